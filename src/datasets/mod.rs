//! Where items come from, and the contracts that each kind of item meets.

pub mod clip;
pub mod depth_sequence;
mod discover;
pub mod folders;
pub mod generate;
pub mod item_folders;
mod kind;
pub mod layout;
mod layouts;
pub mod likeness;
pub mod meshes;
pub mod misfit;
mod outputs;
pub mod owned_folder;
pub mod properties;
pub mod public;
pub mod recipe;
pub mod submission;
pub mod synthetic;
pub mod views;

pub use kind::{Derivation, Doubt, Kind, Kinds, Neighbours};
pub use layouts::{Converter, ImportOptions, Layouts, arguments_of};
pub use outputs::{DEFAULT_LIMIT, OutputCache};

use crate::formats;
use crate::model::text::counted;
use crate::model::{DatasetInfo, Depth, Image, Item, Size, origin};
use anyhow::{Result, ensure};
use std::path::Path;

/// A file of `datasets/` that is built into the program: its name and its text.
pub type Embedded = (&'static str, &'static str);

/// A dataset that is not in the catalog yet. Its items have neither sizes nor file stamps.
pub struct Found {
    pub info: DatasetInfo,
    pub items: Vec<Item>,
    pub incomplete: Vec<Omission>,
    /// Choices that were made for the user, who should check them.
    pub notes: Vec<String>,
}

/// A dataset that is named after `folder`, whose real path is `root`.
pub fn imported(folder: &Path, root: std::path::PathBuf, layout: &str) -> DatasetInfo {
    let (name, origin) = (folders::file_name(folder).into(), origin::IMPORTED.into());
    DatasetInfo { name, root, origin, layout: layout.into(), ..DatasetInfo::default() }
}

/// Such as `640×480 px, 8-bit RGB`, for [`Kind::describe`].
pub fn describe_image(image: &Image) -> String {
    let channels = match image.channels.len() {
        1 => "grey".into(),
        3 => "RGB".into(),
        count => format!("in {}", counted(count, "channel")),
    };
    format!("{} px, {} {channels}", image.size(), describe_depth(image.depth))
}

/// What else was done to read a frame at this `size`, each part after a semicolon.
pub fn describe_reading(path: &Path, size: Size) -> String {
    let facts = formats::read_facts(path, Some(3)).unwrap_or_default();
    let turned = facts.remarks.into_iter().find(|remark| remark.contains("EXIF")).map(|remark| {
        match formats::read_upright(path).is_ok_and(|image| image.size() == size) {
            true => remark,
            false => "the EXIF orientation is ignored, as only the stored rows fit".into(),
        }
    });
    let pages =
        (facts.pages > 1).then(|| format!("only the first of {} pages is used", facts.pages));
    turned.into_iter().chain(pages).map(|remark| format!("; {remark}")).collect()
}

pub fn describe_depth(depth: Depth) -> &'static str {
    match depth {
        Depth::Eight => "8-bit",
        Depth::Sixteen => "16-bit",
        Depth::Float => "float",
    }
}

/// Something that was left out, and why.
#[derive(Clone, Debug, PartialEq)]
pub struct Omission {
    pub name: String,
    pub reason: String,
}

/// Checks that files have the size of the first one.
#[derive(Default)]
pub struct SameSize(Option<(String, Size)>);

impl SameSize {
    pub fn check(&mut self, path: &Path, size: Size) -> Result<()> {
        let (first, expected) = self.0.get_or_insert_with(|| (path.display().to_string(), size));
        ensure!(
            size == *expected,
            "{}: its size is {size}, but {first} is {expected}",
            path.display()
        );
        Ok(())
    }

    pub fn size(&self) -> Size {
        self.0.as_ref().map(|(_, size)| *size).unwrap_or_default()
    }
}
