//! The sets in folders of pictures: one for each folder and camera.

use super::{Gathered, TRUTH_FILE, cameras, item};
use crate::datasets::Omission;
use crate::datasets::folders::{self, file_name, is_image, stem};
use crate::formats::read_image;
use crate::model::text::counted;
use crate::model::{Item, Progress, Size};
use crate::tracks::calib::item::Board;
use crate::tracks::calib::methods::detect::{Detections, Finding, find_natively};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

struct Picture {
    path: PathBuf,
    size: Size,
    finding: Finding,
}

#[derive(Default)]
pub struct Sets {
    pub gathered: Gathered,
    /// Pictures that belong to no set.
    pub strays: Vec<Omission>,
    /// Pictures that cannot be read, and sets that do not show the board.
    pub rejected: Vec<Omission>,
}

/// Those at or below `path`. Each picture is read once.
pub fn find_sets(
    path: &Path,
    board: &Board,
    is_one_camera: bool,
    progress: &dyn Progress,
) -> Result<Sets> {
    let top = folders::absolute(path)?;
    ensure!(
        top.is_dir(),
        "{}: this is a file; give a video, or the folder that holds the pictures of the board",
        path.display()
    );
    let root = top.canonicalize().with_context(|| top.display().to_string())?;
    let (files, rejected) = folders::walk(&top, usize::MAX);
    let mut sets = Sets { rejected, ..Sets::default() };
    let by_folder = search(&files, board, &mut sets.rejected, progress);
    ensure!(
        !by_folder.is_empty() || !sets.rejected.is_empty(),
        "{}: it holds no pictures; a video is given by its own path",
        path.display()
    );
    let inside = |path: &Path| path.strip_prefix(&top).unwrap_or(path).display().to_string();
    for (folder, pictures) in by_folder {
        let stems = Vec::from_iter(pictures.iter().map(|picture| stem(&picture.path)));
        let (groups, strays) = match is_one_camera {
            true => (vec![(String::new(), Vec::from_iter(0..stems.len()))], Vec::new()),
            false => cameras::split(&stems),
        };
        sets.strays.extend(strays.iter().map(|&index| Omission {
            name: inside(&pictures[index].path),
            reason: "the name suggests another camera (--one-camera overrules that)".into(),
        }));
        let named = |camera: &str| match (inside(folder), camera) {
            (below, "") if below.is_empty() => file_name(&top).into(),
            (below, "") => below,
            (below, _) if below.is_empty() => camera.into(),
            (below, _) => format!("{below}/{camera}"),
        };
        if groups.len() > 1 {
            let each = groups.iter().map(|(camera, members)| {
                let (count, first) = (counted(members.len(), "picture"), &pictures[members[0]]);
                format!("{} ({count}, from {})", named(camera), file_name(&first.path))
            });
            sets.gathered.notes.push(format!(
                "the names tell {} cameras apart: {}; --one-camera makes them one",
                groups.len(),
                Vec::from_iter(each).join(", ")
            ));
        }
        let truth = files.iter().find(|it| groups.len() == 1 && **it == folder.join(TRUTH_FILE));
        for (camera, members) in &groups {
            let own = Vec::from_iter(members.iter().map(|&index| &pictures[index]));
            let size = usual_size(&own);
            let (kept, odd): (Vec<_>, Vec<_>) = own.into_iter().partition(|it| it.size == size);
            sets.strays.extend(odd.iter().map(|picture| Omission {
                name: inside(&picture.path),
                reason: format!("the size is {} and not {size}", picture.size),
            }));
            let (paths, findings): (Vec<_>, Vec<_>) =
                kept.iter().map(|it| (it.path.clone(), it.finding.clone())).unzip();
            let name = named(camera);
            match Detections::vetted(&paths, board, findings) {
                Ok(detections) => {
                    let set = item(&name, board, &top, paths.iter().chain(truth));
                    let unused =
                        detections.unused(&paths).into_iter().chain(cut_off(&detections, board));
                    sets.gathered.notes.extend(unused.map(|line| format!("{name}: {line}")));
                    sets.gathered.sets.push((Item { root: root.clone(), size, ..set }, detections));
                }
                Err(cause) => sets.rejected.push(Omission { name, reason: format!("{cause:#}") }),
            }
        }
    }
    Ok(sets)
}

/// The pictures of each folder, with what they show.
fn search<'a>(
    files: &'a [PathBuf],
    board: &Board,
    unreadable: &mut Vec<Omission>,
    progress: &dyn Progress,
) -> BTreeMap<&'a Path, Vec<Picture>> {
    let paths = Vec::from_iter(files.iter().filter(|file| is_image(file)));
    progress.begin("Looking for the board", paths.len());
    let searched = |path: &&PathBuf| {
        let picture = read_image(path).map(|image| Picture {
            path: path.into(),
            size: image.size(),
            finding: find_natively(image, board).0,
        });
        progress.advance();
        picture
    };
    let pictures: Vec<_> = paths.par_iter().map(searched).collect();
    let mut by_folder: BTreeMap<&Path, Vec<Picture>> = BTreeMap::new();
    for (path, picture) in paths.into_iter().zip(pictures) {
        match picture {
            Ok(picture) => {
                by_folder.entry(path.parent().unwrap_or(path)).or_default().push(picture)
            }
            Err(cause) => unreadable
                .push(Omission { name: file_name(path).into(), reason: format!("{cause:#}") }),
        }
    }
    by_folder
}

/// OpenCV's detectors will miss these.
fn cut_off(detections: &Detections, board: &Board) -> Option<String> {
    let is_part = |finding: &&Finding| {
        finding.outcome.as_ref().is_ok_and(|seen| seen.points.len() < board.count())
            && finding.grid.is_some_and(|grid| grid.is_cut_off)
    };
    let count = Some(detections.findings.iter().filter(is_part).count()).filter(|&it| it > 0)?;
    Some(format!(
        "the board is cut off in {}; the detector native uses the part in view",
        counted(count, "picture")
    ))
}

/// That of most pictures, or else the first one's.
fn usual_size(pictures: &[&Picture]) -> Size {
    let sizes = pictures.iter().map(|picture| picture.size);
    let count = |size: &Size| sizes.clone().filter(|other| other == size).count();
    sizes.clone().rev().max_by_key(count).unwrap_or_default()
}
