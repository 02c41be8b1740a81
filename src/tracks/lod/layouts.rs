//! Pictures become textures where no mesh is found.

use super::item::{TEXTURE, TEXTURE_FILE};
use crate::datasets::folders::is_image;
use crate::datasets::meshes::layouts::{DisplayOption, FOLDER, ModelFiles};
use crate::datasets::{Found, ImportOptions, Layouts, Omission, item_folders};
use crate::formats::is_stack;
use crate::model::Progress;
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};

const PICTURES: ModelFiles =
    ModelFiles { kind: TEXTURE, role: TEXTURE_FILE, is_one: is_image, complete: |_, _, _| {} };

pub struct TextureLayouts;

impl Layouts for TextureLayouts {
    fn description(&self) -> &'static str {
        "With --display, pictures are textures for the track lod."
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let DisplayOption { display } = options.get()?;
        if display.is_none() && !(path.is_file() && is_image(path) && !is_stack(path)) {
            return Ok(None);
        }
        let found = PICTURES.discover(path, &display.unwrap_or_default())?;
        found
            .map(Some)
            .with_context(|| format!("{}: it holds no mesh and no picture", path.display()))
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, |root, folder, files| {
            PICTURES.describe(root, folder, files)
        })
    }
}
