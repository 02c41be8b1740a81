//! Writes what a recipe makes without a scene.

use super::recipe::Specimen;
use super::{models, primitives};
use crate::formats::{disk, write_image, write_mesh};
use crate::render::seeded;
use anyhow::Result;
use std::path::Path;

impl Specimen {
    pub(super) fn write(&self, name: &str, seed: u64, root: &Path) -> Result<()> {
        let folder =
            root.join(if let Self::Primitives(_) = self { primitives::FOLDER } else { models::FOLDER }).join(name);
        let (mesh, texture, random) = (folder.join("mesh.obj"), folder.join("texture.png"), &mut seeded(seed, name));
        disk::create_folder(&folder)?;
        let display = match self {
            Self::Primitives(set) => {
                return disk::write_whole(&folder.join(primitives::FILE), toml::to_string(set)?.as_bytes());
            }
            Self::Shape(shape, levels, display) => write_mesh(&mesh, &shape(*levels, random)).map(|()| display),
            Self::Mesh(own, display) => write_mesh(&mesh, own).map(|()| display),
            Self::Pattern(pattern, side, display) => write_image(&texture, &pattern(*side, random)).map(|()| display),
            Self::Texture(own, display) => write_image(&texture, own).map(|()| display),
        };
        disk::write_whole(&folder.join(models::DISPLAY_FILE), format!("{}\n", display?).as_bytes())
    }
}
