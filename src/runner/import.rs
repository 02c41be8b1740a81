//! Brings a user's files into the catalog.

use super::make::own_folder;
use super::register::{Absent, Registered, register};
use crate::catalog::Catalog;
use crate::datasets::sequence::{self, CaptureOptions};
use crate::datasets::{self, Found, Omission, owned_folder};
use crate::formats::{self, disk, video};
use crate::model::text::Usage;
use crate::model::{Progress, origin, role};
use anyhow::{Result, bail, ensure};
use std::path::Path;

/// With `capture`, the files are the exposures of a field-sequential camera.
pub fn import(
    catalog: &mut Catalog,
    path: &Path,
    name: Option<&str>,
    capture: Option<&CaptureOptions>,
    progress: &dyn Progress,
) -> Result<Vec<Registered>> {
    if !path.is_dir() && video::is_video(path) {
        return import_video(catalog, path, name, capture, progress).map(|report| vec![report]);
    }
    let found = find(path, capture, progress)?;
    if name.is_some() && found.len() > 1 {
        bail!(Usage(format!(
            "{} holds {} datasets, so one --name cannot name them; import them one by one",
            path.display(),
            found.len()
        )));
    }
    let known = catalog.datasets()?;
    let enter = |mut found: Found| {
        // Stacks that are imported one by one share their folder, but not their dataset.
        let earlier = known.iter().map(|dataset| &dataset.info).find(|info| {
            let is_capture = |layout: &str| layout == role::CAPTURE;
            let is_alike = is_capture(&info.layout) == is_capture(&found.info.layout);
            info.root == found.info.root && info.origin != origin::DERIVED && path.is_dir() && is_alike
        });
        if let Some(name) = name.or(earlier.map(|info| info.name.as_str())) {
            found.info.name = name.into();
        }
        register(catalog, found, Absent::Keep, progress)
    };
    found.into_iter().map(enter).collect()
}

fn find(path: &Path, capture: Option<&CaptureOptions>, progress: &dyn Progress) -> Result<Vec<Found>> {
    if let Some(options) = capture {
        let is_described = |folder: &Path| folder.join(sequence::FOLDER).join(role::CAPTURE).is_dir();
        if !is_described(path)
            && !path.parent().is_some_and(|above| path.ends_with(sequence::FOLDER) && is_described(above))
        {
            return Ok(vec![sequence::discover_captures(path, options)?]);
        }
        progress.warn("--channels is not used: each sequence there has its own sensor.json");
    }
    if path.is_file() && formats::is_stack(path) {
        bail!("{}: for a stack of exposures, give --channels; for a dataset, import its folder", path.display());
    }
    let (found, unreadable) = datasets::discover(path)?;
    for Omission { name, reason } in unreadable {
        progress.warn(&format!("skipped {name}: {reason}"));
    }
    ensure!(
        !found.is_empty(),
        "{}: no dataset was found; it needs a known layout or numbered frames, and videos are imported one by one (see `fieldbench import --help`)",
        path.display()
    );
    Ok(found)
}

/// The frames are decoded once and kept beside the catalog, so results never depend on a decoder.
fn import_video(
    catalog: &mut Catalog,
    path: &Path,
    name: Option<&str>,
    capture: Option<&CaptureOptions>,
    progress: &dyn Progress,
) -> Result<Registered> {
    const LAYOUT: &str = "video";
    disk::decoding(path, || disk::vetted_length(path))?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = name.unwrap_or(&stem);
    let folder = own_folder(catalog, name, None, origin::IMPORTED)?;
    let source = format!("{}\n", path.canonicalize()?.display());
    if let Ok(earlier) = std::fs::read_to_string(folder.join("source.txt")) {
        ensure!(earlier == source, "the name '{name}' is taken by {}; choose another with --name", earlier.trim());
    }
    progress.begin(&format!("Decoding {}", path.display()), 1);
    owned_folder::fill(&folder, |stage| {
        video::extract_frames(path, stage, capture.is_some())?;
        disk::write_whole(&stage.join("source.txt"), source.as_bytes())
    })?;
    let mut found = find(&folder, capture, progress)?.swap_remove(0);
    (found.info.name, found.info.layout) = (name.into(), LAYOUT.into());
    register(catalog, found, Absent::Remove, progress)
}
