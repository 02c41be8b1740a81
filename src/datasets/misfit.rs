//! How well true motion explains two pictures, by warping one onto the other.

use super::properties::brightness;
use crate::model::{Image, Plane};

/// Another reading must leave less than this share of the truth's own misfit, and of a wrong
/// flow's.
pub const CLEARLY_BETTER: f32 = 0.8;

/// Fine detail, without the noise of single pixels and without changes of lighting.
pub fn texture(image: &Image) -> Plane {
    let boxed = |plane: &Plane, radius: isize| {
        let pass = |plane: &Plane, right: isize, down: isize| {
            Plane::from_fn(plane.size(), |x, y| {
                let values = (-radius..=radius)
                    .map(|step| plane.clamped(x as isize + step * right, y as isize + step * down));
                values.sum::<f32>() / (2 * radius + 1) as f32
            })
        };
        pass(&pass(plane, 1, 0), 0, 1)
    };
    let fine = boxed(&brightness(image), 1);
    fine.zip_map(&boxed(&fine, 4), |fine, coarse| fine - coarse)
}

/// The warping error as a share of that with vectors 3 px off: near 0 for the right flow and near 1
/// for a wrong one, whatever the texture of the pixels that it is known at.
pub fn misfit(
    first: &Plane,
    second: &Plane,
    vector: impl Fn(usize, usize) -> Option<(f32, f32)>,
) -> Option<f32> {
    const OFF: f32 = 3.0;
    const SAMPLES: usize = 40_000;
    let size = first.size();
    let stride = (size.pixels() / SAMPLES).isqrt().max(1);
    let is_inside = |place: f32, length: usize| (OFF..length as f32 - OFF - 1.0).contains(&place);
    let (mut own, mut off, mut count) = (0.0, 0.0, 0);
    for (x, y) in (0..size.height)
        .step_by(stride)
        .flat_map(|y| (0..size.width).step_by(stride).map(move |x| (x, y)))
    {
        let target = vector(x, y).map(|(u, v)| (x as f32 + u, y as f32 + v));
        let Some((to_x, to_y)) =
            target.filter(|to| is_inside(to.0, size.width) && is_inside(to.1, size.height))
        else {
            continue;
        };
        // The root keeps occlusions from outweighing the rest.
        let error = |(right, down): (f32, f32)| {
            (first.at(x, y) - second.bilinear(to_x + right, to_y + down)).abs().sqrt()
        };
        own += error((0.0, 0.0));
        off +=
            [(OFF, 0.0), (-OFF, 0.0), (0.0, OFF), (0.0, -OFF)].map(error).iter().sum::<f32>() / 4.0;
        count += 1;
    }
    (count >= 300 && off > 0.1 * count as f32).then(|| (own / off).powi(2))
}
