//! Items of one file that is judged on a display: loose files, or `models/NAME/` with a
//! description.

use super::{BUFFER, DISPLAY, MESH, MESH_FILE, SUBDIVISION, is_mesh, read_fitted};
use crate::datasets::folders::{self, file_name, is_image, stem};
use crate::datasets::{
    Found, ImportOptions, Kind, Layouts, Omission, arguments_of, imported, item_folders,
};
use crate::formats;
use crate::model::{Display, Item, ItemFile, Progress, Role, subdivision};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "models";
/// Holds the display's spelling, so that a generated item needs no `--display`.
pub const DISPLAY_FILE: &str = "display.txt";

#[derive(clap::Args, Default)]
pub struct DisplayOption {
    /// For meshes and textures, the display that they are judged on [default:
    /// 320x240:0.25mm:0.5m:100cd]
    #[arg(long)]
    pub display: Option<Display>,
}

/// A type of file that is an item by itself.
pub struct ModelFiles {
    pub kind: &'static dyn Kind,
    pub role: Role,
    pub is_one: fn(&Path) -> bool,
    /// Adds what else the item of this file has. The last argument is the dataset's root.
    pub complete: fn(&mut Item, &Path, &Path),
}

const MESHES: ModelFiles = ModelFiles { kind: MESH, role: MESH_FILE, is_one: is_mesh, complete };

fn complete(item: &mut Item, file: &Path, root: &Path) {
    let parts = formats::mesh_parts(file).into_iter().filter(|part| part.is_file());
    item.files
        .extend(parts.filter_map(|it| Some(ItemFile::unread(BUFFER, it.strip_prefix(root).ok()?))));
    // A file that cannot be read is reported when the item is checked.
    if read_fitted(file, None)
        .is_ok_and(|(mesh, _)| subdivision::coarser(&mesh.triangles).is_some())
    {
        item.properties.insert(SUBDIVISION.into(), String::new());
    }
}

impl ModelFiles {
    fn item(&self, name: &str, root: &Path, file: &Path, display: &Display) -> Item {
        let mut item = Item {
            root: root.into(),
            properties: [(DISPLAY.into(), display.to_string())].into(),
            files: vec![ItemFile::unread(self.role, file.strip_prefix(root).unwrap_or(file))],
            ..self.kind.item(name)
        };
        (self.complete)(&mut item, file, root);
        item
    }

    /// The item in `folder`, if its `files` name their display.
    pub fn describe(&self, root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
        let description = files.iter().find(|file| file_name(file) == DISPLAY_FILE)?;
        let file = files
            .iter()
            .find(|file| is_mesh(file) || is_image(file))
            .filter(|file| (self.is_one)(file))?;
        let display = formats::text::read_value(description);
        Some(display.map(|display| self.item(file_name(folder), root, file, &display)))
    }

    /// One file, or those in a folder. `None` if there are none.
    pub fn discover(
        &self,
        path: &Path,
        display: &Display,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let top = folders::absolute(path)?;
        let (mut files, unreadable) = folders::walk(&top, usize::MAX);
        files.retain(|file| (self.is_one)(file));
        if files.is_empty() {
            return Ok(None);
        }
        let folder = top.parent().filter(|_| top.is_file()).unwrap_or(&top);
        let root = folder.canonicalize().with_context(|| folder.display().to_string())?;
        let mut namesakes = std::collections::HashMap::<PathBuf, usize>::new();
        files.iter().for_each(|file| *namesakes.entry(file.with_extension("")).or_default() += 1);
        let described = |file: &PathBuf| {
            let whole = file.strip_prefix(folder).unwrap_or(file);
            let name = if namesakes[&file.with_extension("")] > 1 {
                whole.to_owned()
            } else {
                whole.with_extension("")
            };
            Item { root: root.clone(), ..self.item(&name.to_string_lossy(), folder, file, display) }
        };
        let (items, mut info) =
            (files.iter().map(described).collect(), imported(&top, root.clone(), FOLDER));
        if top.is_file() {
            info.name = stem(&top).into();
        }
        Ok(Some((Found { info, items, incomplete: Vec::new(), notes: Vec::new() }, unreadable)))
    }
}

pub(super) struct MeshLayouts;

impl Layouts for MeshLayouts {
    fn description(&self) -> &'static str {
        "A mesh, or each mesh of a folder, becomes an item."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<DisplayOption>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let DisplayOption { display } = options.get()?;
        if display.is_none() && !(path.is_file() && is_mesh(path)) {
            return Ok(None);
        }
        MESHES.discover(path, &display.unwrap_or_default())
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(FOLDER)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, |root, folder, files| {
            MESHES.describe(root, folder, files)
        })
    }

    fn last_resort(&self, path: &Path) -> Result<Option<Found>> {
        Ok(MESHES.discover(path, &Display::default())?.map(|(meshes, _)| meshes))
    }
}
