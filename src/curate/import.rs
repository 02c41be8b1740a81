//! Brings a user's files into the catalog.

use super::make::own_folder;
use super::register::{Absent, Registered, register};
use crate::calibrate::detect;
use crate::camera::Board;
use crate::catalog::Catalog;
use crate::datasets::sequence::{self, CaptureOptions};
use crate::datasets::{self, Found, Omission, calibration, lenses, models, owned_folder};
use crate::formats::{self, camera, disk, video};
use crate::model::text::Usage;
use crate::model::{Display, Progress, origin, role};
use anyhow::{Context, Result, bail, ensure};
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub struct Options {
    pub name: Option<String>,
    /// The name if just one dataset is found; several keep their own.
    pub sole_name: Option<String>,
    /// The files are the exposures of a field-sequential camera.
    pub capture: Option<CaptureOptions>,
    /// The files are pictures of this board.
    pub board: Option<Board>,
    /// The files are meshes or textures, to be judged on this display.
    pub display: Option<Display>,
    /// For a camera file.
    pub hints: camera::Hints,
}

pub fn import(
    catalog: &mut Catalog,
    path: &Path,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Vec<Registered>> {
    let (name, capture) = (options.name.as_deref(), options.capture.as_ref());
    if path.is_file() && formats::archive::stem(path).is_some() {
        return super::archives::import_archives(catalog, &[path.into()], options, progress);
    }
    if path.is_file() && options.board.is_none() && camera::EXTENSIONS.contains(&formats::extension(path).as_str()) {
        return import_cameras(catalog, path, options, progress).map(|report| vec![report]);
    }
    let camera::Hints { name: None, size: None, is_fisheye: false } = options.hints else {
        bail!(Usage(format!("--camera, --size and --fisheye are for camera files, and {} is none", path.display())));
    };
    if !path.is_dir() && video::is_video(path) {
        return import_video(catalog, path, name, capture, progress).map(|report| vec![report]);
    }
    let (found, mut unreadable) = match &options.board {
        Some(board) => find_sets(path, board, progress).map(|(found, unreadable)| (vec![found], unreadable))?,
        None if options.display.is_some() || (path.is_file() && capture.is_none() && is_model(path)) => {
            let found = models::discover(path, Some(&options.display.unwrap_or_default()))?;
            found
                .map(|(found, unreadable)| (vec![found], unreadable))
                .with_context(|| format!("{}: it holds no mesh and no picture", path.display()))?
        }
        None => (find(path, capture, progress)?, Vec::new()),
    };
    if name.is_some() && found.len() > 1 {
        bail!(Usage(format!(
            "{} holds {} datasets, so one --name cannot name them; import them one by one",
            path.display(),
            found.len()
        )));
    }
    let (known, name) = (catalog.datasets()?, name.or(options.sole_name.as_deref().filter(|_| found.len() == 1)));
    let enter = |mut found: Found| {
        // Stacks that are imported one by one share their folder, but not their dataset.
        let earlier = known.iter().map(|dataset| &dataset.info).find(|info| {
            let is_alike = [role::CAPTURE, calibration::FOLDER, models::FOLDER]
                .iter()
                .all(|&it| (info.layout == it) == (found.info.layout == it));
            info.root == found.info.root && info.origin != origin::DERIVED && path.is_dir() && is_alike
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

fn is_model(path: &Path) -> bool {
    models::is_mesh(path)
        || (formats::IMAGE_EXTENSIONS.contains(&formats::extension(path).as_str()) && !formats::is_stack(path))
}

/// The sets that show the board, and what had to be left out.
fn find_sets(path: &Path, board: &Board, progress: &dyn Progress) -> Result<(Found, Vec<Omission>)> {
    let (mut found, mut rejected) = calibration::discover_sets(path, board)?;
    if detect::require_opencv().is_ok() {
        progress.begin("Looking for the board", found.items.len());
        for item in std::mem::take(&mut found.items) {
            match detect::explain_absence(&item, board)? {
                Some(reason) => rejected.push(Omission { name: item.name, reason }),
                None => found.items.push(item),
            }
            progress.advance();
        }
    }
    Ok((found, rejected))
}

fn import_cameras(
    catalog: &mut Catalog,
    path: &Path,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Registered> {
    camera::read_all(path, &options.hints)?;
    let mut notes = Vec::new();
    let write = |stage: &Path| lenses::write_cameras(path, &options.hints, stage).map(|written| notes = written);
    let (name, folder) = unpack(catalog, path, options.name.as_deref(), write)?;
    let mut found =
        datasets::discover(&folder)?.0.pop().with_context(|| format!("{}: its files are gone", folder.display()))?;
    (found.info.name, found.notes) = (name, notes);
    register(catalog, found, Absent::Remove, progress)
}

/// Fills a folder beside the catalog with what `write` makes of one file, and returns the dataset's name with it.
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
        ensure!(earlier == source, "the name '{name}' is taken by {}; choose another with --name", earlier.trim());
    }
    owned_folder::fill(&folder, |stage| {
        write(stage)?;
        disk::write_whole(&stage.join("source.txt"), source.as_bytes())
    })?;
    Ok((name.into(), folder))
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
    let (mut found, unreadable) = datasets::discover(path)?;
    if found.is_empty() {
        found.extend(models::discover(path, None)?.map(|(meshes, _)| meshes));
    }
    for Omission { name, reason } in unreadable {
        progress.warn(&format!("skipped {name}: {reason}"));
    }
    ensure!(
        !found.is_empty(),
        "{}: no dataset was found; it needs a known layout, numbered frames or meshes, and videos are imported one by one (see `fieldbench import --help`)",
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
    progress.begin(&format!("Decoding {}", path.display()), 1);
    let (name, folder) = unpack(catalog, path, name, |stage| video::extract_frames(path, stage, capture.is_some()))?;
    let mut found = find(&folder, capture, progress)?.swap_remove(0);
    (found.info.name, found.info.layout) = (name, LAYOUT.into());
    register(catalog, found, Absent::Remove, progress)
}
