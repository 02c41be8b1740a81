//! Robust fits of homographies to matches, 16 at once. A homography is the motion of a plane, and
//! of anything far away, so it stays right well beyond the matches that it was fitted to.

use crate::kernels::simd::*;
use glam::Vec2;

/// Places and steps are in units of the picture's longer side.
#[derive(Clone, Copy, Debug, Default)]
pub struct Match {
    pub place: Vec2,
    pub step: Vec2,
    pub weight: f32,
}

/// Each lane moves `origin` + p by `step` + (A (1, p) − p (b · p)) ÷ (1 + b · p).
#[derive(Clone, Copy)]
pub struct Homographies<S: Simd> {
    origin: [Lanes<S>; 2],
    step: [Lanes<S>; 2],
    /// The rows of A, then b.
    terms: [Lanes<S>; 8],
}

impl<S: Simd> Homographies<S> {
    /// Each moves everything as its match does.
    #[inline(always)]
    pub fn through(simd: S, matches: &[Match; LANES]) -> Self {
        let lanes = |part: fn(&Match) -> f32| Block(matches.each_ref().map(part));
        Self {
            origin: [lanes(|it| it.place.x).get(simd), lanes(|it| it.place.y).get(simd)],
            step: [lanes(|it| it.step.x).get(simd), lanes(|it| it.step.y).get(simd)],
            terms: [splat(simd, 0.0); 8],
        }
    }

    /// The origin, the step and the terms of one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> [f32; 12] {
        let mut numbers = [0.0; 12];
        for (number, values) in
            numbers.iter_mut().zip(self.origin.iter().chain(&self.step).chain(&self.terms))
        {
            *number = values[lane];
        }
        numbers
    }

    #[inline(always)]
    pub fn from_lanes(simd: S, lanes: [&[f32; 12]; LANES]) -> Self {
        let mut all = [splat(simd, 0.0); 12];
        for (index, values) in all.iter_mut().enumerate() {
            *values = Block(std::array::from_fn(|lane| lanes[lane][index])).get(simd);
        }
        let [x, y, u, v, terms @ ..] = all;
        Self { origin: [x, y], step: [u, v], terms }
    }

    #[inline(always)]
    pub fn step_at(&self, [x, y]: [Lanes<S>; 2]) -> [Lanes<S>; 2] {
        let (x, y, t) = (x - self.origin[0], y - self.origin[1], &self.terms);
        // Towards its horizon a homography grows without bound.
        let depth = t[6].mul_add(x, t[7] * y).max(-0.5);
        let gain = (depth + 1.0).recip();
        [
            (t[1] - depth).mul_add(x, t[2].mul_add(y, t[0])).mul_add(gain, self.step[0]),
            (t[5] - depth).mul_add(y, t[4].mul_add(x, t[3])).mul_add(gain, self.step[1]),
        ]
    }

    /// Tukey's weight: 1 for a match that is explained exactly, 0 from `tolerance` on.
    #[inline(always)]
    pub fn agreement(&self, place: Vec2, step: Vec2, tolerance: f32) -> Lanes<S> {
        let simd = self.step[0].simd;
        let [u, v] = self.step_at([splat(simd, place.x), splat(simd, place.y)]);
        let (u, v) = (u - step.x, v - step.y);
        let closeness = u.mul_add(u, v * v).mul_add(-tolerance.powi(-2), 1.0).max(0.0);
        closeness * closeness
    }

    /// One step of reweighted least squares on the matches within `radius` of each origin. `ridge`
    /// holds back the slopes, and the perspective, where few matches speak for them.
    #[inline(always)]
    pub fn refit(&mut self, matches: &[Match], radius: f32, tolerance: f32, ridge: [f32; 2]) {
        let zero = splat(self.step[0].simd, 0.0);
        // Sums of 1, x, y, xx, xy and yy, times 1, x′, y′ and x′² + y′², where (x′, y′) is the end.
        let (mut moments, mut right) = ([[zero; 6]; 4], [zero; 8]);
        for found in matches {
            let (x, y) = (-self.origin[0] + found.place.x, -self.origin[1] + found.place.y);
            let is_near = x.mul_add(x, y * y).simd_lt(radius * radius);
            if !is_near.any_true() {
                continue;
            }
            let weight = is_near
                .select(self.agreement(found.place, found.step, tolerance) * found.weight, zero);
            let (u, v) = (-self.step[0] + found.step.x, -self.step[1] + found.step.y);
            let (end_x, end_y, wx, wy) = (x + u, y + v, weight * x, weight * y);
            let powers = [weight, wx, wy, wx * x, wx * y, wy * y];
            let (length, along) =
                (end_x.mul_add(end_x, end_y * end_y), end_x.mul_add(u, end_y * v));
            for (index, power) in powers.into_iter().enumerate() {
                moments[0][index] += power;
                moments[1][index] = power.mul_add(end_x, moments[1][index]);
                moments[2][index] = power.mul_add(end_y, moments[2][index]);
                moments[3][index] = power.mul_add(length, moments[3][index]);
            }
            for index in 0..3 {
                right[index] = powers[index].mul_add(u, right[index]);
                right[3 + index] = powers[index].mul_add(v, right[3 + index]);
            }
            (right[6], right[7]) = (right[6] - wx * along, right[7] - wy * along);
        }
        const PRODUCT: [[usize; 3]; 3] = [[0, 1, 2], [1, 3, 4], [2, 4, 5]];
        let mut normal = [[zero; 8]; 8];
        for (i, products) in PRODUCT.into_iter().enumerate() {
            for (j, product) in products.into_iter().enumerate() {
                (normal[i][j], normal[3 + i][3 + j]) = (moments[0][product], moments[0][product]);
                if j > 0 {
                    (normal[i][5 + j], normal[3 + i][5 + j]) =
                        (-moments[1][product], -moments[2][product]);
                }
                if i > 0 && j > 0 {
                    normal[5 + i][5 + j] = moments[3][product];
                }
            }
        }
        let [slope, perspective] = ridge;
        let ridges = [1e-6, slope, slope, 1e-6, slope, slope, perspective, perspective];
        for (index, ridge) in ridges.into_iter().enumerate() {
            // The share keeps rounding from making the matrix singular.
            normal[index][index] = normal[index][index].mul_add(1.0 + 1e-5, ridge);
        }
        self.terms = solve(normal, right);
    }
}

/// Gaussian elimination on the upper triangle of a positive definite matrix.
#[inline(always)]
fn solve<S: Simd>(mut matrix: [[Lanes<S>; 8]; 8], mut right: [Lanes<S>; 8]) -> [Lanes<S>; 8] {
    for pivot in 0..8 {
        let (upper, known) = (matrix[pivot], right[pivot]);
        for row in pivot + 1..8 {
            let factor = upper[row] / upper[pivot];
            for column in row..8 {
                matrix[row][column] -= factor * upper[column];
            }
            right[row] -= factor * known;
        }
    }
    for row in (0..8).rev() {
        for column in row + 1..8 {
            let known = right[column];
            right[row] -= matrix[row][column] * known;
        }
        right[row] /= matrix[row][row];
    }
    right
}
