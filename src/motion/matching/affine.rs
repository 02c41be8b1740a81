//! Robust fits of affine motion to weighted matches, for 16 nodes at once.

use crate::kernels::simd::*;

/// In a fit, the present motion counts as a sample of this weight, and its slopes as a spread of
/// this many square steps.
const INERTIA: f32 = 0.02;
const STIFFNESS: f32 = 1.0;

/// A match as a node sees it.
#[derive(Clone, Copy)]
pub struct Sample<S: Simd> {
    /// From the node, in steps of its grid.
    pub offset: [f32; 2],
    pub step: [Lanes<S>; 2],
    pub weight: Lanes<S>,
}

/// For u and for v: the value at the node, and the slopes along x and y.
#[derive(Clone, Copy)]
pub struct Affine<S: Simd>(pub [[Lanes<S>; 3]; 2]);

impl<S: Simd> Affine<S> {
    #[inline(always)]
    fn misses(&self, sample: &Sample<S>) -> [Lanes<S>; 2] {
        let ([x, y], [u, v]) = (sample.offset, &self.0);
        [
            sample.step[0] - u[1].mul_add(x, u[2].mul_add(y, u[0])),
            sample.step[1] - v[1].mul_add(x, v[2].mul_add(y, v[0])),
        ]
    }

    /// The weight of the samples that it explains to within `tolerance`.
    #[inline(always)]
    pub fn support(&self, samples: &[Sample<S>], tolerance: f32) -> Lanes<S> {
        let (mut sum, scale) = (splat(self.0[0][0].simd, 0.0), -tolerance.powi(-2));
        for sample in samples {
            let [u, v] = self.misses(sample);
            sum = u.mul_add(u, v * v).mul_add(scale, 1.0).max(0.0).mul_add(sample.weight, sum);
        }
        sum
    }

    /// The step at the node after one round of reweighted least squares with Tukey's weights.
    #[inline(always)]
    pub fn refitted(&self, samples: &[Sample<S>], tolerance: f32) -> [Lanes<S>; 2] {
        let (zero, scale) = (splat(self.0[0][0].simd, 0.0), -tolerance.powi(-2));
        let [mut total, mut x, mut y, mut xx, mut xy, mut yy] =
            [zero + INERTIA, zero, zero, zero, zero, zero];
        let mut sums = [[zero; 3]; 2];
        for sample in samples {
            let (misses, [dx, dy]) = (self.misses(sample), sample.offset);
            let closeness =
                misses[0].mul_add(misses[0], misses[1] * misses[1]).mul_add(scale, 1.0).max(0.0);
            let weight = closeness * closeness * sample.weight;
            let (weighted_x, weighted_y) = (weight * dx, weight * dy);
            (total, x, y) = (total + weight, x + weighted_x, y + weighted_y);
            (xx, xy) = (weighted_x.mul_add(dx, xx), weighted_x.mul_add(dy, xy));
            yy = weighted_y.mul_add(dy, yy);
            for (sums, miss) in sums.iter_mut().zip(misses) {
                *sums = [
                    weight.mul_add(miss, sums[0]),
                    weighted_x.mul_add(miss, sums[1]),
                    weighted_y.mul_add(miss, sums[2]),
                ];
            }
        }
        let share = total.recip();
        let (x, y) = (x * share, y * share);
        let (xx, xy, yy) =
            (xx * share - x * x + STIFFNESS, xy * share - x * y, yy * share - y * y + STIFFNESS);
        let inverse = (xx * yy - xy * xy).recip();
        let mut steps = [self.0[0][0], self.0[1][0]];
        for (step, sums) in steps.iter_mut().zip(sums) {
            let mean = sums[0] * share;
            let (along_x, along_y) = (sums[1] * share - mean * x, sums[2] * share - mean * y);
            let slopes =
                [(yy * along_x - xy * along_y) * inverse, (xx * along_y - xy * along_x) * inverse];
            *step += mean - slopes[0] * x - slopes[1] * y;
        }
        steps
    }

    #[inline(always)]
    pub fn replace_where(&mut self, mask: fearless_simd::mask32x16<S>, rival: &Self) {
        for (own, &rival) in self.0.as_flattened_mut().iter_mut().zip(rival.0.as_flattened()) {
            *own = mask.select(rival, *own);
        }
    }
}
