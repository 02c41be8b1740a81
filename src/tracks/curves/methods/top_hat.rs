//! The black top-hat: how far a closing with a disc raises each pixel.

use crate::kernels::mirrored::{MirroredPlane, lanes_at};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, columns, map_planes};
use crate::model::Plane;

/// Of the Gaussian that comes first, without which a closing follows the noise.
const SIGMA: f32 = 1.0;

pub fn respond(picture: &Plane, radius: usize) -> Plane {
    let smooth = blur(&PaddedPlane::from_plane(picture), SIGMA);
    // An erosion is the negated dilation of the negative.
    let closed = negated_dilation(&negated_dilation(&smooth, radius), radius);
    let [strength] = map_planes!(closed = closed, smooth = smooth => [(closed - smooth).max(0.0)]);
    strength.to_plane()
}

/// A disc's columns grow towards its middle, so each extends the maxima of the one before.
fn negated_dilation(picture: &PaddedPlane, radius: usize) -> PaddedPlane {
    let picture = MirroredPlane::new(picture, radius);
    let [dilated] = PaddedPlane::build(picture.size, |y, [row]| {
        let (mut tallest, mut reached) = (picture.row(y, 0).to_vec(), 0);
        row.fill(Block([f32::INFINITY; LANES]));
        vectorised!(simd => for dx in (0..=radius).rev() {
            while reached < (radius * radius - dx * dx).isqrt() as isize {
                reached += 1;
                let (above, below) = (picture.row(y, -reached), picture.row(y, reached));
                for (x, slot) in columns(tallest.as_chunks_mut::<LANES>().0) {
                    let outer = lanes_at(simd, above, x).max(lanes_at(simd, below, x));
                    outer.max(lanes_at(simd, slot, 0)).store_array(slot);
                }
            }
            for (x, slot) in columns(row) {
                let x = picture.margin + x;
                let sides = lanes_at(simd, &tallest, x - dx).max(lanes_at(simd, &tallest, x + dx));
                slot.set(slot.get(simd).min(-sides));
            }
        })
    });
    dilated
}
