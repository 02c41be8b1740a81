//! `sites/NAME/site.toml` says where a site is.

use super::item::{DESCRIPTION, SITE};
use crate::datasets::folders::file_name;
use crate::datasets::{Found, Layouts, item_folders};
use crate::model::{Item, ItemFile};
use anyhow::Result;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "sites";
pub const FILE: &str = "site.toml";

pub struct SiteLayouts;

impl Layouts for SiteLayouts {
    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let file = files.iter().find(|file| file_name(file) == FILE)?;
    Some(Ok(Item {
        files: vec![ItemFile::unread(DESCRIPTION, file.strip_prefix(root).unwrap_or(file))],
        ..SITE.item(file_name(folder))
    }))
}
