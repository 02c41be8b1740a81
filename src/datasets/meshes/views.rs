//! A mesh as its display shows it, from all around.

use super::{MESH_FILE, read_fitted};
use crate::datasets::views::{Subject, View, view};
use crate::model::{Depth, Image, Plane, Size};
use crate::paint::{self, Picture};
use crate::render::scan::{Shading, Surface, Viewpoint};
use anyhow::Result;
use glam::DVec3;

pub const CAMERAS: usize = 24;
/// Between a picture's stored values and its light.
pub const GAMMA: f32 = 2.2;
const FIELD_OF_VIEW: f64 = 30.0;

/// The vertices of a rhombicuboctahedron, starting with one in front and a little above.
fn camera(index: usize) -> DVec3 {
    let mut corner = DVec3::ONE;
    corner[2 - index / 8] += std::f64::consts::SQRT_2;
    corner * DVec3::from([0, 1, 2].map(|axis| if index >> axis & 1 == 1 { -1.0 } else { 1.0 }))
}

/// Linear light, as large as fits the screen. The mesh is lit from the camera.
pub fn draw(surface: &Surface, index: usize, screen: Size, shading: Shading) -> Plane {
    surface.draw(
        &Viewpoint::new(camera(index), Some(FIELD_OF_VIEW), 1.0, screen),
        shading,
        camera(index),
    )
}

/// Of linear light.
pub fn photo(channels: &[Plane]) -> Picture {
    let channels = channels
        .iter()
        .map(|plane| plane.map(|light| (255.0 * light.powf(1.0 / GAMMA)).round()))
        .collect();
    paint::photo(Image { channels, depth: Depth::Eight }, None)
}

pub(super) fn of_item() -> Vec<View> {
    vec![view("original", CAMERAS, original)]
}

fn original(subject: &Subject, camera: usize) -> Result<Picture> {
    let surface = Surface::new(read_fitted(&subject.item.required_path(MESH_FILE)?, None)?.0);
    let light = draw(&surface, camera, subject.item.size, Shading::Phong);
    Ok(photo(&[light]).captioned(format!("{} faces", surface.mesh.triangles.len())))
}

#[test]
fn the_cameras_are_24_with_four_neighbours_each() {
    assert!((0..24).all(|own| {
        (0..24).filter(|&other| (camera(own).distance(camera(other)) - 2.0).abs() < 1e-9).count()
            == 4
    }));
}
