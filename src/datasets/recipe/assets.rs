//! The meshes and images that a recipe names, each read once.

use super::fields::Value;
use crate::formats;
use crate::model::{Image, Mesh};
use anyhow::Result;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Default)]
pub struct Assets {
    folder: PathBuf,
    meshes: HashMap<PathBuf, Arc<Mesh>>,
    images: HashMap<PathBuf, Arc<Image>>,
}

impl Assets {
    pub fn beside(recipe: &Path) -> Self {
        Self { folder: recipe.parent().unwrap_or(Path::new("")).into(), ..Self::default() }
    }

    pub fn path(&self, name: Value) -> Result<PathBuf> {
        Ok(self.folder.join(name.text()?))
    }

    pub fn mesh(&mut self, name: Value) -> Result<Arc<Mesh>> {
        load(&mut self.meshes, &self.folder, name, formats::read_mesh)
    }

    pub fn image(&mut self, name: Value) -> Result<Arc<Image>> {
        load(&mut self.images, &self.folder, name, formats::read_image)
    }
}

fn load<T>(
    known: &mut HashMap<PathBuf, Arc<T>>,
    folder: &Path,
    name: Value,
    read: fn(&Path) -> Result<T>,
) -> Result<Arc<T>> {
    let path = folder.join(name.text()?);
    if let Some(asset) = known.get(&path) {
        return Ok(asset.clone());
    }
    let asset = Arc::new(read(&path).map_err(|cause| name.error(format!("{cause:#}")))?);
    known.insert(path, asset.clone());
    Ok(asset)
}
