//! How a mesh, which is a shared kind of item, is loaded and lit here.

use crate::datasets::meshes::{MESH_FILE, read_fitted};
use crate::model::{Item, Plane};
use crate::render::scan::{Shading, Surface, Viewpoint};
use anyhow::Result;
use glam::DVec3;

/// Pixels along each side of textures and views.
pub const SIDE: usize = 512;
/// The light stays with the mesh, so that a texture's shading holds for every view.
const LIGHT: DVec3 = DVec3::new(1.0, 2.0, 3.0);

pub fn load(item: &Item) -> Result<Surface> {
    Ok(Surface::new(read_fitted(&item.required_path(MESH_FILE)?, None)?.0))
}

pub fn draw_mesh(surface: &Surface, view: &Viewpoint) -> Plane {
    surface.draw(view, Shading::Gouraud, LIGHT)
}
