//! Brings a user's files into the catalog.

use super::make::own_folder;
use super::register::{Absent, Registered, register};
use super::unused;
use crate::catalog::Catalog;
use crate::datasets::{Converter, Found, ImportOptions, Omission, owned_folder};
use crate::formats::{self, disk, video};
use crate::model::text::Usage;
use crate::model::{Progress, origin};
use crate::tracks::kinds;
use anyhow::{Result, bail, ensure};
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub struct Options {
    pub name: Option<String>,
    /// The name if just one dataset is found; several keep their own.
    pub sole_name: Option<String>,
    pub of_kinds: ImportOptions,
}

pub fn import(
    catalog: &mut Catalog,
    path: &Path,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Vec<Registered>> {
    let name = options.name.as_deref();
    options.of_kinds.track().map(|track| crate::tracks::named(track)).transpose()?;
    if path.is_file() && formats::archive::stem(path).is_some() {
        return super::archives::import_archives(catalog, &[path.into()], options, progress);
    }
    for layouts in kinds().layouts() {
        if let Some(convert) = layouts.converter(path, &options.of_kinds)? {
            return import_converted(catalog, path, name, convert, progress)
                .map(|report| vec![report]);
        }
    }
    if !path.is_dir() && video::is_video(path) {
        return import_video(catalog, path, options, progress).map(|report| vec![report]);
    }
    if let Some(remedy) = formats::conversion(path).filter(|_| path.is_file()) {
        bail!("{}: {remedy}", path.display());
    }
    let (mut found, mut unreadable) = find(path, &options.of_kinds, progress)?;
    unused::add_to(&mut found, path, &unreadable);
    if name.is_some() && found.len() > 1 {
        bail!(Usage(format!(
            "{} holds {} datasets, so one --name cannot name them; import them one by one",
            path.display(),
            found.len()
        )));
    }
    let (known, name) =
        (catalog.datasets()?, name.or(options.sole_name.as_deref().filter(|_| found.len() == 1)));
    let enter = |mut found: Found| {
        // Stacks that are imported one by one share their folder, but not their dataset.
        let earlier = known.iter().map(|dataset| &dataset.info).find(|info| {
            let is_alike = kinds()
                .layouts()
                .filter_map(|layouts| layouts.requested_layout())
                .all(|it| (info.layout == it) == (found.info.layout == it));
            info.root == found.info.root
                && info.origin != origin::DERIVED
                && path.is_dir()
                && is_alike
        });
        if let Some(name) = name.or(earlier.map(|info| info.name.as_str())) {
            found.info.name = name.into();
        }
        let mut report = register(catalog, found, Absent::Keep, progress)?;
        report.rejected.append(&mut unreadable);
        Ok(report)
    };
    found.into_iter().map(enter).collect()
}

fn import_converted(
    catalog: &mut Catalog,
    path: &Path,
    name: Option<&str>,
    convert: Converter,
    progress: &dyn Progress,
) -> Result<Registered> {
    let mut notes = Vec::new();
    let (name, folder) =
        unpack(catalog, path, name, |stage| convert(stage).map(|written| notes = written))?;
    let mut found = kinds().discover_written(&folder)?;
    (found.info.name, found.notes) = (name, notes);
    register(catalog, found, Absent::Remove, progress)
}

/// Fills a folder beside the catalog with what `write` makes of one file, and returns the dataset's
/// name with it.
fn unpack(
    catalog: &Catalog,
    path: &Path,
    name: Option<&str>,
    write: impl FnOnce(&Path) -> Result<()>,
) -> Result<(String, PathBuf)> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = name.unwrap_or(&stem);
    let folder = own_folder(catalog, name, None, origin::IMPORTED)?;
    let source = format!("{}\n", path.canonicalize()?.display());
    if let Ok(earlier) = std::fs::read_to_string(folder.join("source.txt")) {
        ensure!(
            earlier == source,
            "the name '{name}' is taken by {}; choose another with --name",
            earlier.trim()
        );
    }
    owned_folder::fill(&folder, owned_folder::purpose::DECODED, |stage| {
        write(stage)?;
        disk::write_whole(&stage.join("source.txt"), source.as_bytes())
    })?;
    Ok((name.into(), folder))
}

/// The datasets, and what had to be left out of them.
fn find(
    path: &Path,
    options: &ImportOptions,
    progress: &dyn Progress,
) -> Result<(Vec<Found>, Vec<Omission>)> {
    for layouts in kinds().layouts() {
        if let Some((found, rejected)) = layouts.requested(path, options, progress)? {
            return Ok((vec![found], rejected));
        }
    }
    let (mut found, mut unreadable) = kinds().discover_with(path, options.camera_file())?;
    for layouts in kinds().layouts() {
        // A stray array looks like true flow without frames, and must not hide what lies beside it.
        if found.iter().all(|found| found.items.is_empty())
            && let Some(other) = layouts.last_resort(path)?
        {
            unreadable.extend(found.drain(..).flat_map(|found| found.incomplete));
            found.push(other);
        }
    }
    for Omission { name, reason } in unreadable {
        progress.warn(&format!("skipped {name}: {reason}"));
    }
    ensure!(
        !found.is_empty(),
        "{}: no dataset was found; it needs a known layout, numbered frames or meshes, and videos \
         are imported one by one (see `fieldbench import --help`){}",
        path.display(),
        unused::unreadable_example(path).map(|example| format!("; {example}")).unwrap_or_default()
    );
    Ok((found, Vec::new()))
}

/// The frames are decoded once and kept beside the catalog, so results never depend on a decoder.
fn import_video(
    catalog: &mut Catalog,
    path: &Path,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Registered> {
    const LAYOUT: &str = "video";
    disk::decoding(path, || disk::vetted_length(path))?;
    progress.begin(&format!("Decoding {}", path.display()), 1);
    let channels = kinds().layouts().find_map(|layouts| layouts.video_channels(&options.of_kinds));
    let mut notes = Vec::new();
    let (name, folder) = unpack(catalog, path, options.name.as_deref(), |stage| {
        video::extract_frames(path, stage, channels).map(|written| notes = written)
    })?;
    let mut found = find(&folder, &options.of_kinds, progress)?.0.swap_remove(0);
    (found.info.name, found.info.layout) = (name, LAYOUT.into());
    found.notes.append(&mut notes);
    register(catalog, found, Absent::Remove, progress)
}
