//! Image textures as the shader reads them: linear, at every halving of their size.

use crate::model::{Depth, Grid, Image, Size};
use glam::Vec3;

/// Red, green, blue and luminance.
pub type Texel = [u16; 4];

pub fn append_levels(texels: &mut Vec<Texel>, image: &Image) {
    // Float pictures are linear already.
    let gamma = if image.depth == Depth::Float { 1.0 } else { 2.2 };
    let planes = image.rgb();
    let linear = |x, y| {
        planes
            .map(|plane| (plane.at(x, y) / image.depth.white()).clamp(0.0, 1.0).powf(gamma))
            .into()
    };
    let mut level: Grid<Vec3> = Grid::from_fn(image.size(), linear);
    loop {
        texels.extend(level.data().iter().map(|color| {
            let luminance = color.dot(Vec3::new(0.299, 0.587, 0.114));
            color.extend(luminance).to_array().map(|value| (value * 65535.0).round() as u16)
        }));
        let size = level.size();
        if size.pixels() == 1 {
            return;
        }
        level =
            Grid::from_fn(Size::new(size.width.div_ceil(2), size.height.div_ceil(2)), |x, y| {
                (0..4)
                    .map(|corner| {
                        level.clamped(2 * x as isize + corner % 2, 2 * y as isize + corner / 2)
                    })
                    .sum::<Vec3>()
                    / 4.0
            });
    }
}
