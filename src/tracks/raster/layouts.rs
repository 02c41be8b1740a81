//! `primitives/NAME/primitives.toml` says which primitives an item has.

use super::item::{CORNERS, DESCRIPTION, PRIMITIVES, Primitives};
use crate::datasets::folders::file_name;
use crate::datasets::{Found, Layouts, item_folders};
use crate::model::{Item, ItemFile};
use anyhow::Result;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "primitives";
pub const FILE: &str = "primitives.toml";

pub struct PrimitiveLayouts;

impl Layouts for PrimitiveLayouts {
    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let file = files.iter().find(|file| file_name(file) == FILE)?;
    Some(Primitives::read(file).map(|primitives| Item {
        files: vec![ItemFile::unread(DESCRIPTION, file.strip_prefix(root).unwrap_or(file))],
        properties: [(CORNERS.into(), primitives.corners.to_string())].into(),
        ..PRIMITIVES.item(file_name(folder))
    }))
}
