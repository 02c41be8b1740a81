//! The data that makes the program useful with nothing downloaded.

use super::{Registered, import, make};
use crate::catalog::Catalog;
use crate::datasets::recipe::RecipeText;
use crate::gpu::Gpu;
use crate::model::text::Usage;
use crate::model::{NoProgress, Progress};
use crate::ranking::FEWEST_SEQUENCES;
use crate::tracks::{self, FlatStarter, MethodList, TRACKS, Track};
use anyhow::Result;

/// Makes the datasets that the catalog lacks, and returns each track with its dataset.
pub fn make(
    catalog: &mut Catalog,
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
    let usable = TRACKS.iter().filter(can_run);
    let starters: Vec<_> =
        usable.map(|&track| (track, format!("{}-starter", track.name()))).collect();
    for (index, (_, name)) in starters.iter().enumerate() {
        if catalog.dataset(name).is_ok_and(|dataset| dataset.info.root.is_dir()) {
            continue;
        }
        match Gpu::shared() {
            Ok(_) => {
                let mut recipe =
                    RecipeText::find(name, &tracks::recipes())?.parse(None, tracks::kinds())?;
                let all = recipe.shots.len();
                // The first leaderboard gets enough sequences for its statistics.
                recipe.shots.truncate(if index == 0 { FEWEST_SEQUENCES } else { 1 });
                let mut report = make::generate(catalog, &recipe, None, None, progress)?;
                let kept = recipe.shots.len();
                report.notes.extend((kept < all).then(|| {
                    format!("{kept} of {all} scenes; `fieldbench generate {name}` renders all")
                }));
                announce(report);
            }
            Err(cause) if cause.is::<Usage>() => return Err(cause),
            Err(cause) => {
                let flat = TRACKS.iter().find_map(|&track| Some((track, track.flat_starter()?)));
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
