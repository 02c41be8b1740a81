//! Chaudhuri et al. (1989): the best fit of a short, straight Gaussian valley.

use crate::kernels::mirrored::{MirroredPlane, lanes_at};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, columns};
use crate::model::Plane;
use std::f64::consts::PI;

const ANGLES: u32 = 12;

/// It stands for itself and for the one opposite.
struct Tap {
    dx: isize,
    dy: isize,
    weight: f32,
}

/// The taps sum to 0 with the centre's, so each can weigh a difference from the centre.
fn kernel(sigma: f64, length: f64, reach: isize, angle: f64) -> Vec<Tap> {
    /// Keeps a pixel that is exactly on the edge, whatever the rounding.
    const SLACK: f64 = 1e-9;
    let (sin, cos) = angle.sin_cos();
    let half = (0..=reach).flat_map(|dy| (-reach..=reach).map(move |dx| (dx, dy)));
    let depths = half.filter(|&(dx, dy)| dy > 0 || dx > 0).filter_map(|(dx, dy)| {
        let (x, y) = (dx as f64, dy as f64);
        let (across, along) = (x * cos + y * sin, y * cos - x * sin);
        (across.abs() <= 3.0 * sigma + SLACK && along.abs() <= length / 2.0 + SLACK)
            .then(|| (dx, dy, (-0.5 * (across / sigma).powi(2)).exp()))
    });
    let depths = Vec::from_iter(depths);
    let total = 1.0 + 2.0 * depths.iter().map(|it| it.2).sum::<f64>();
    let mean = total / (1 + 2 * depths.len()) as f64;
    depths
        .into_iter()
        .map(|(dx, dy, depth)| Tap { dx, dy, weight: (mean - depth) as f32 })
        .collect()
}

pub fn respond(picture: &Plane, sigma: f32, length: f32) -> Plane {
    let (sigma, length) = (f64::from(sigma), f64::from(length));
    let reach = (3.0 * sigma).hypot(length / 2.0).ceil() as isize;
    let at_angle = |step| kernel(sigma, length, reach, PI * f64::from(step) / f64::from(ANGLES));
    let kernels = Vec::from_iter((0..ANGLES).map(at_angle));
    let picture = MirroredPlane::new(picture, reach as usize);
    let [strength] = PaddedPlane::build(picture.size, |y, [row]| {
        let rows = Vec::from_iter((0..=reach).map(|dy| [picture.row(y, -dy), picture.row(y, dy)]));
        vectorised!(simd => for (x, slot) in columns(row) {
            let x = picture.margin + x;
            let (twice, mut best) = (lanes_at(simd, rows[0][0], x) * 2.0, splat(simd, 0.0));
            for kernel in &kernels {
                let mut sum = splat(simd, 0.0);
                for &Tap { dx, dy, weight } in kernel {
                    let [above, below] = rows[dy as usize];
                    let pair = lanes_at(simd, above, x.wrapping_add_signed(-dx))
                        + lanes_at(simd, below, x.wrapping_add_signed(dx));
                    sum = (pair - twice).mul_add(weight, sum);
                }
                best = best.max(sum);
            }
            slot.set(best);
        })
    });
    strength.to_plane()
}
