//! Moves an image's pixels.

use crate::camera::Camera;
use crate::kernels::{PaddedPlane, Spline};
use crate::model::{Image, Plane};
use glam::DVec2;

/// Each pixel takes the value at its `source`, by a cubic spline, and is black if there is none.
pub fn remap(
    image: &Image,
    camera: &Camera,
    source: impl Fn(DVec2) -> Option<DVec2> + Sync,
) -> Image {
    let steps = camera.for_each_pixel(|pixel| {
        source(pixel).filter(|&from| camera.contains(from)).map(|from| (from - pixel).as_vec2())
    });
    let flow = [0, 1]
        .map(|axis| PaddedPlane::from_plane(&steps.map(|step| step.unwrap_or_default()[axis])));
    let moved = |plane: &Plane| {
        let warped = Spline::new(&PaddedPlane::from_plane(plane)).warp(&flow).to_plane();
        warped.zip_map(&steps, |value, step| step.map_or(0.0, |_| value))
    };
    Image { channels: image.channels.iter().map(moved).collect(), depth: image.depth }
}
