//! The reference in another channel's contrast. It guides matching, and fills in what no exposure
//! saw.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, map_planes, resize};
use crate::tracks::fs::methods::fields::{blur_widely, halved, mean};

/// In squared levels: a fainter variance of the reference tells nothing of the gain.
const NOISE: f32 = 8.0;

/// A straight line of the reference, fitted to the trusted `values` within some 2^(`halvings` + 1)
/// pixels. Where there are none, ever wider surroundings take over.
pub fn imitation(
    reference: &PaddedPlane,
    values: &PaddedPlane,
    trust: &PaddedPlane,
    halvings: u32,
) -> PaddedPlane {
    let moments = map_planes!(x = reference, y = values, trust = trust => {
        let (x, y, weight) = (x - 128.0, y - 128.0, trust + 1e-9);
        [weight, weight * x, weight * y, weight * x * x, weight * x * y]
    });
    let [weight, x, y, xx, xy] = moments.map(|moment| {
        let small = halved(&moment, halvings);
        let whole = mean(&small) * 1e-4;
        let [pooled] = map_planes!(near = blur(&small, 2.0), far = blur_widely(&small, 12.0) => [far.mul_add(0.02, near + whole)]);
        pooled
    });
    let [gain, offset] = map_planes!(weight = weight, x = x, y = y, xx = xx, xy = xy => {
        let (x, y) = (x / weight, y / weight);
        let gain = (xy / weight - x * y) / ((xx / weight - x * x).max(0.0) + NOISE);
        [gain, y + 128.0 - gain * (x + 128.0)]
    })
    .map(|plane| resize(&plane, reference.size(), 1.0));
    let [imitation] =
        map_planes!(x = reference, gain = gain, offset = offset => [x.mul_add(gain, offset)]);
    imitation
}
