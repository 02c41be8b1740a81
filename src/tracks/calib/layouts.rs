//! Calibration sets: the pictures of one board in one folder.

use super::folders::{self, file_name, is_image};
use super::{Found, Omission, SameSize};
use crate::camera::{Board, Camera};
use crate::formats;
use crate::formats::camera::{Hints, read_one};
use crate::model::{Item, ItemFile, Size, kind, role};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "calibration";
/// Holds the board's spelling, so that a rendered set needs no `--board`.
pub const BOARD_FILE: &str = "board.txt";
pub const TRUTH_FILE: &str = "truth.yaml";
const BOARD: &str = "board";

pub fn board_of(item: &Item) -> Result<Board> {
    item.properties.get(BOARD).with_context(|| format!("item {} has no board; import it again", item.name))?.parse()
}

pub fn true_camera(item: &Item) -> Result<Option<Camera>> {
    let read = |path: PathBuf| {
        Ok(Camera::new(
            item.size,
            read_one(&path, &Hints { size: Some(item.size), ..Hints::default() })?.required_lens()?,
        ))
    };
    item.path(role::CAMERA).map(read).transpose()
}

fn item<'a>(name: &str, board: &Board, root: &Path, files: impl Iterator<Item = &'a PathBuf>) -> Item {
    let entry = |file: &PathBuf| {
        let role = if file_name(file) == TRUTH_FILE { role::CAMERA } else { is_image(file).then_some(role::VIEW)? };
        Some(ItemFile::unread(role, file.strip_prefix(root).unwrap_or(file)))
    };
    let properties = [(BOARD.into(), board.to_string())].into();
    Item { files: files.filter_map(entry).collect(), properties, ..Item::named(kind::CALIBRATION, name) }
}

/// The item in `folder`, if its `files` name their board.
pub fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let description = files.iter().find(|file| file_name(file) == BOARD_FILE)?;
    let board = formats::text::read_value(description);
    Some(board.map(|board| item(file_name(folder), &board, root, files.iter())))
}

/// One set for each folder of pictures at or below `path`, and the pictures that cannot be read.
pub fn discover_sets(path: &Path, board: &Board) -> Result<(Found, Vec<Omission>)> {
    let top = folders::absolute(path)?;
    ensure!(top.is_dir(), "{}: this is a file; import the folder that holds the pictures of the board", path.display());
    let (files, mut unreadable) = folders::walk(&top, usize::MAX);
    let pictures = files.par_iter().filter(|file| is_image(file));
    let sizes: Vec<_> = pictures.map(|file| (file, formats::read_image(file).map(|image| image.size()))).collect();
    let mut sets: BTreeMap<&Path, Vec<(&PathBuf, Size)>> = BTreeMap::new();
    for (file, size) in sizes {
        match size {
            Ok(size) => sets.entry(file.parent().unwrap_or(&top)).or_default().push((file, size)),
            Err(cause) => unreadable.push(Omission { name: file_name(file).into(), reason: format!("{cause:#}") }),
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
        incomplete.extend(views.iter().filter(|(_, size)| *size != usual).map(|(file, size)| Omission {
            name: file.strip_prefix(&top).unwrap_or(file).display().to_string(),
            reason: format!("the size is {size} and not {usual}"),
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
    let info = super::imported(&top, root, FOLDER);
    Ok((Found { info, items, incomplete, notes: Vec::new() }, unreadable))
}

pub fn validate(item: &Item) -> Result<Size> {
    board_of(item)?;
    let mut sizes = SameSize::default();
    item.paths(role::VIEW).try_for_each(|path| sizes.check(&path, formats::read_image(&path)?.size()))?;
    ensure!(item.has(role::VIEW), "it has no pictures");
    true_camera(&Item { size: sizes.size(), ..item.clone() }).map(|_| sizes.size())
}
