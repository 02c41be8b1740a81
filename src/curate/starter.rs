//! The data that makes the program useful with nothing downloaded.

use super::{Registered, import, make};
use crate::catalog::Catalog;
use crate::datasets::recipe::{Recipe, RecipeText};
use crate::gpu::Gpu;
use crate::model::text::Usage;
use crate::model::{NoProgress, Progress};
use crate::tracks::{self, Family, FlatStarter, MethodList, TRACKS, Track};
use anyhow::Result;

/// Those that a newcomer is shown first.
pub fn main_tracks() -> Vec<&'static dyn Track> {
    TRACKS.iter().copied().filter(|track| track.family() <= Family::Cameras).collect()
}

fn name_of(track: &dyn Track) -> String {
    format!("{}-starter", track.name())
}

fn is_present(catalog: &Catalog, name: &str) -> bool {
    catalog.dataset(name).is_ok_and(|dataset| dataset.info.root.is_dir())
}

fn recipe(name: &str, is_small: bool) -> Result<Recipe> {
    RecipeText { is_small, ..RecipeText::find(name, &tracks::recipes())? }
        .parse(None, tracks::kinds())
}

/// The name of the track's starter, which is made if the catalog lacks it.
pub fn dataset(
    catalog: &mut Catalog,
    track: &dyn Track,
    progress: &dyn Progress,
) -> Result<String> {
    let name = name_of(track);
    if !is_present(catalog, &name) {
        make::generate(catalog, &recipe(&name, false)?, None, None, progress)?;
    }
    Ok(name)
}

/// Makes the tracks' datasets that the catalog lacks, and returns each track with its dataset.
pub fn make(
    catalog: &mut Catalog,
    tracks: &[&'static dyn Track],
    progress: &dyn Progress,
    mut announce: impl FnMut(Registered),
) -> Result<Vec<(&'static dyn Track, String)>> {
    let can_run = |track: &&&'static dyn Track| {
        let methods = MethodList::new(**track, Vec::new()).runnable(&[], &NoProgress);
        methods
            .inspect_err(|cause| {
                progress.warn(&format!("left out the track {}, as {cause}", track.name()))
            })
            .is_ok()
    };
    let usable = tracks.iter().filter(can_run);
    let starters: Vec<_> = usable.map(|&track| (track, name_of(track))).collect();
    for (_, name) in &starters {
        if is_present(catalog, name) {
            continue;
        }
        match Gpu::shared() {
            Ok(_) => {
                let recipe = recipe(name, true)?;
                let mut report = make::generate(catalog, &recipe, None, None, progress)?;
                report.understood.clear();
                report.notes.extend((!recipe.shots.is_empty()).then(|| {
                    format!("at half size; `fieldbench generate {name}` renders it in full")
                }));
                announce(report);
            }
            Err(cause) if cause.is::<Usage>() => return Err(cause),
            Err(cause) => {
                let flat = tracks.iter().find_map(|&track| Some((track, track.flat_starter()?)));
                let Some((track, FlatStarter { name, write })) = flat else { return Err(cause) };
                progress.warn(&format!(
                    "showing only {}, on flat textures, as {cause:#}",
                    track.name()
                ));
                let folder = catalog.data_folder().join(name);
                write(&folder)?;
                let options = import::Options { name: Some(name.into()), ..Default::default() };
                import::import(catalog, &folder, &options, progress)?
                    .into_iter()
                    .for_each(announce);
                return Ok(vec![(track, name.into())]);
            }
        }
    }
    Ok(starters)
}
