//! `uses/KIND/use.toml` is an item. A map's own file is imported as a method, not as an item.

use super::item::{DESCRIPTION, KIND, MapKind, USE, Use};
use crate::datasets::folders::file_name;
use crate::datasets::{Found, Layouts, arguments_of, item_folders};
use crate::model::{Item, ItemFile};
use anyhow::Result;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "uses";
pub const FILE: &str = "use.toml";

#[derive(Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct KindOption {
    /// The file is a colour map, to be ranked among those of this kind
    #[arg(long)]
    pub kind: Option<MapKind>,
}

pub struct UseLayouts;

impl Layouts for UseLayouts {
    fn description(&self) -> &'static str {
        "With --kind, a colour table becomes a method of the track colormap."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<KindOption>()
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let file = files.iter().find(|file| file_name(file) == FILE)?;
    Some(Use::read(file).map(|it| Item {
        files: vec![ItemFile::unread(DESCRIPTION, file.strip_prefix(root).unwrap_or(file))],
        properties: [(KIND.into(), it.kind.name().into())].into(),
        ..USE.item(file_name(folder))
    }))
}
