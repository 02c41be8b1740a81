//! Calibration sets: the pictures of one board in one folder.

use super::item::{BOARD, Board, CALIBRATION_SET, TRUE_CAMERA, VIEW};
use super::methods::detect;
use crate::datasets::folders::{self, file_name, is_image};
use crate::datasets::{
    Found, ImportOptions, Layouts, Omission, arguments_of, imported, item_folders,
};
use crate::formats;
use crate::model::{Item, ItemFile, Progress, Size};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "calibration";
/// Holds the board's spelling, so that a rendered set needs no `--board`.
pub const BOARD_FILE: &str = "board.txt";
pub const TRUTH_FILE: &str = "truth.yaml";

#[derive(clap::Args, Default)]
struct BoardOption {
    /// The board in the pictures: chess:9x6:25mm (inner corners), circles:10x8:20mm,
    /// acircles:4x11:20mm or charuco:8x8:25mm:19mm:4X4_1000 (squares)
    #[arg(long)]
    board: Option<Board>,
}

pub struct SetLayouts;

impl Layouts for SetLayouts {
    fn description(&self) -> &'static str {
        "With --board, each folder of pictures is a calibration set."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<BoardOption>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        progress: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let BoardOption { board } = options.get()?;
        board.map(|board| find_sets(path, &board, progress)).transpose()
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(FOLDER)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

/// The sets that show the board, and what had to be left out.
fn find_sets(
    path: &Path,
    board: &Board,
    progress: &dyn Progress,
) -> Result<(Found, Vec<Omission>)> {
    let (mut found, mut rejected) = discover_sets(path, board)?;
    if crate::external::opencv::version().is_ok() {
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

fn item<'a>(
    name: &str,
    board: &Board,
    root: &Path,
    files: impl Iterator<Item = &'a PathBuf>,
) -> Item {
    let entry = |file: &PathBuf| {
        let role = if file_name(file) == TRUTH_FILE {
            TRUE_CAMERA
        } else {
            is_image(file).then_some(VIEW)?
        };
        Some(ItemFile::unread(role, file.strip_prefix(root).unwrap_or(file)))
    };
    let properties = [(BOARD.into(), board.to_string())].into();
    Item { files: files.filter_map(entry).collect(), properties, ..CALIBRATION_SET.item(name) }
}

/// The item in `folder`, if its `files` name their board.
fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let description = files.iter().find(|file| file_name(file) == BOARD_FILE)?;
    let board = formats::text::read_value(description);
    Some(board.map(|board| item(file_name(folder), &board, root, files.iter())))
}

/// One set for each folder of pictures at or below `path`, and the pictures that cannot be read.
fn discover_sets(path: &Path, board: &Board) -> Result<(Found, Vec<Omission>)> {
    let top = folders::absolute(path)?;
    ensure!(
        top.is_dir(),
        "{}: this is a file; import the folder that holds the pictures of the board",
        path.display()
    );
    let (files, mut unreadable) = folders::walk(&top, usize::MAX);
    let pictures = files.par_iter().filter(|file| is_image(file));
    let sizes: Vec<_> =
        pictures.map(|file| (file, formats::read_image(file).map(|image| image.size()))).collect();
    let mut sets: BTreeMap<&Path, Vec<(&PathBuf, Size)>> = BTreeMap::new();
    for (file, size) in sizes {
        match size {
            Ok(size) => sets.entry(file.parent().unwrap_or(&top)).or_default().push((file, size)),
            Err(cause) => unreadable
                .push(Omission { name: file_name(file).into(), reason: format!("{cause:#}") }),
        }
    }
    ensure!(!sets.is_empty() || !unreadable.is_empty(), "{}: it holds no pictures", path.display());
    let root = top.canonicalize().with_context(|| top.display().to_string())?;
    let (mut items, mut incomplete) = (Vec::new(), Vec::new());
    for (folder, views) in sets {
        let sizes = views.iter().map(|&(_, size)| size);
        let usual = sizes
            .clone()
            .rev()
            .max_by_key(|&size| sizes.clone().filter(|&other| other == size).count())
            .unwrap_or_default();
        incomplete.extend(views.iter().filter(|(_, size)| *size != usual).map(|(file, size)| {
            Omission {
                name: file.strip_prefix(&top).unwrap_or(file).display().to_string(),
                reason: format!("the size is {size} and not {usual}"),
            }
        }));
        let name = folder
            .strip_prefix(&top)
            .ok()
            .and_then(Path::to_str)
            .filter(|name| !name.is_empty())
            .unwrap_or(file_name(&top));
        let truth = files.iter().filter(|file| **file == folder.join(TRUTH_FILE));
        let kept = views.iter().filter(|(_, size)| *size == usual).map(|(file, _)| *file);
        items.push(Item { root: root.clone(), ..item(name, board, &top, kept.chain(truth)) });
    }
    let info = imported(&top, root, FOLDER);
    Ok((Found { info, items, incomplete, notes: Vec::new() }, unreadable))
}
