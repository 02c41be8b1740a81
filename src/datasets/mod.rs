//! Where items come from: layouts on disk, derivation and generation.

pub mod calibration;
mod discover;
mod folders;
pub mod generate;
mod item_folders;
mod layouts;
pub mod lenses;
pub mod models;
pub mod owned_folder;
pub mod pair;
pub mod primitives;
pub mod public;
pub mod recipe;
pub mod sequence;
mod shapes;
mod specimens;
pub mod submission;
pub mod synthetic;

pub use discover::discover;

use crate::formats;
use crate::model::{DatasetInfo, Item, Size, kind, origin, role};
use anyhow::{Result, bail, ensure};
use std::path::Path;

/// A dataset that is not in the catalog yet. Its items have neither sizes nor file stamps.
pub struct Found {
    pub info: DatasetInfo,
    pub items: Vec<Item>,
    pub incomplete: Vec<Omission>,
    /// Choices that were made for the user, who should check them.
    pub notes: Vec<String>,
}

/// A dataset that is named after `folder`, whose real path is `root`.
fn imported(folder: &Path, root: std::path::PathBuf, layout: &str) -> DatasetInfo {
    let (name, origin) = (folders::file_name(folder).into(), origin::IMPORTED.into());
    DatasetInfo { name, root, origin, layout: layout.into(), ..DatasetInfo::default() }
}

/// Something that was left out, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct Omission {
    pub name: String,
    pub reason: String,
}

/// Reads all of an item's files to prove that they are whole and agree, and returns their size.
pub fn validate(item: &Item) -> Result<Size> {
    match item.kind.as_str() {
        kind::PAIR => Ok(pair::Pair::load(item)?.first.size()),
        kind::CLIP => {
            let mut sizes = SameSize::default();
            for path in item.paths(role::FRAME) {
                sizes.check(&path, formats::read_image(&path)?.size())?;
            }
            Ok(sizes.size())
        }
        kind::SEQUENCE => sequence::validate(item),
        kind::LENS => Ok(lenses::load(item)?.0.scene.lens.size),
        kind::CALIBRATION => calibration::validate(item),
        kind::PRIMITIVES => primitives::validate(item),
        kind::MESH | kind::TEXTURE => models::validate(item),
        other => bail!("items of kind '{other}' are unknown to this release"),
    }
}

/// Checks that files have the size of the first one.
#[derive(Default)]
pub struct SameSize(Option<(String, Size)>);

impl SameSize {
    pub fn check(&mut self, path: &Path, size: Size) -> Result<()> {
        let (first, expected) = self.0.get_or_insert_with(|| (path.display().to_string(), size));
        ensure!(size == *expected, "{}: its size is {size}, but {first} is {expected}", path.display());
        Ok(())
    }

    pub fn size(&self) -> Size {
        self.0.as_ref().map(|(_, size)| *size).unwrap_or_default()
    }
}
