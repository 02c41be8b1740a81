//! The meshes and images that a recipe names, each read once.

use super::fields::Value;
use crate::formats;
use crate::model::{Image, Mesh};
use anyhow::Result;
use glam::DVec3;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// More than fit into the buffers of a graphics adapter.
const MOST_FACES: usize = 20_000_000;

#[derive(Default)]
pub struct Assets {
    folder: PathBuf,
    meshes: HashMap<PathBuf, (Arc<Mesh>, DVec3)>,
    images: HashMap<PathBuf, Arc<Image>>,
}

impl Assets {
    pub fn beside(recipe: &Path) -> Self {
        Self { folder: recipe.parent().unwrap_or(Path::new("")).into(), ..Self::default() }
    }

    pub fn path(&self, name: Value) -> Result<PathBuf> {
        Ok(self.folder.join(name.text()?))
    }

    /// With the point of the file's coordinates that is the mesh's origin.
    pub fn mesh(&mut self, name: Value) -> Result<(Arc<Mesh>, DVec3)> {
        load(&mut self.meshes, &self.folder, name, |path| {
            formats::read_mesh(path, MOST_FACES).map(|file| (Arc::new(file.mesh), file.origin))
        })
    }

    pub fn image(&mut self, name: Value) -> Result<Arc<Image>> {
        load(&mut self.images, &self.folder, name, |path| formats::read_upright(path).map(Arc::new))
    }
}

fn load<T: Clone>(
    known: &mut HashMap<PathBuf, T>,
    folder: &Path,
    name: Value,
    read: fn(&Path) -> Result<T>,
) -> Result<T> {
    let path = folder.join(name.text()?);
    if let Some(asset) = known.get(&path) {
        return Ok(asset.clone());
    }
    let asset = read(&path).map_err(|cause| name.error(format!("{cause:#}")))?;
    known.insert(path, asset.clone());
    Ok(asset)
}
