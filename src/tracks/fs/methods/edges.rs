//! How well two channels agree, judged by the directions of their edges. That needs no truth, and
//! holds whatever the gain or the sign of the contrast.

use super::fields::{Field, halved, inside, mean};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, columns, map_planes, warp_linear};
use crate::model::Size;

/// Each pixel's gradient with its angle doubled, so that opposite gradients are equal. Its length
/// nears 1 where it is much steeper than the picture's mean.
pub struct Edges(pub [PaddedPlane; 2]);

/// Central differences along x and y.
pub fn slopes(plane: &PaddedPlane) -> [PaddedPlane; 2] {
    PaddedPlane::build(plane.size(), |y, [along_x, along_y]| {
        let [above, own, below] = plane.rows(y);
        vectorised!(simd => for ((x, along_x), along_y) in columns(along_x).zip(along_y) {
            along_x.set((own.at(simd, x, 1) - own.at(simd, x, -1)) * 0.5);
            along_y.set((below.at(simd, x, 0) - above.at(simd, x, 0)) * 0.5);
        });
    })
}

impl Edges {
    pub fn new(plane: &PaddedPlane) -> Self {
        let [along_x, along_y] = slopes(&blur(plane, 0.7));
        let [length] = map_planes!(x = along_x, y = along_y => [x.abs() + y.abs()]);
        let gain = 1.0 / mean(&length).max(1e-20);
        Self(map_planes!(x = along_x, y = along_y => {
            let (x, y) = (x * gain, y * gain);
            let scale = x.mul_add(x, y.mul_add(y, 0.3)).recip();
            [(x * x - y * y) * scale, x * y * scale * 2.0]
        }))
    }

    /// The correlation of the two, with each pixel's weight: 1 for the same edges, and about 0 for
    /// unrelated ones. `None` if either has no edge there.
    pub fn agreement(&self, other: &Self, weight: &PaddedPlane) -> Option<f32> {
        let [mixed, own, others] =
            map_planes!(a = self.0[0], b = self.0[1], c = other.0[0], d = other.0[1], weight = weight =>
                [a.mul_add(c, b * d) * weight, a.mul_add(a, b * b) * weight, c.mul_add(c, d * d) * weight])
            .map(|plane| mean(&plane));
        (own.min(others) > 1e-9).then(|| mixed / (own * others).sqrt())
    }
}

/// About the most agreement that one transform finds between unrelated pictures of this size.
pub fn chance(size: Size) -> f32 {
    0.03 + 15.0 / (size.pixels() as f32).sqrt()
}

/// Whether the steps lead to the same edges, more than a dense flow can arrange between unrelated
/// pictures. Blank ones count as matched.
pub fn are_matched(first: &PaddedPlane, second: &PaddedPlane, steps: &Field) -> bool {
    let [found] = warp_linear([second], steps);
    let [first, found] = [first, &found].map(|picture| Edges::new(&halved(picture, 1)));
    let inside = halved(&inside(steps), 1);
    first.agreement(&found, &inside).is_none_or(|it| it > 0.2 + chance(inside.size()).min(0.4))
}
