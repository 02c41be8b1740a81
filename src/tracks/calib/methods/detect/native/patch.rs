//! The pixels around a point, compared with those opposite. They are held as one run, row after
//! row, so that an offset and its opposite lie equally far from the middle of it.

use super::super::grey::Level;
use super::fit::LeastSquares;
use crate::kernels::simd::{Block, LANES, Lanes, counting, splat, vectorised};
use fearless_simd::prelude::*;
use glam::{DMat2, DVec2};

const TAPS: usize = 6;

pub struct Patch {
    /// From the middle to the edge, across and down.
    reach: [usize; 2],
    stride: usize,
    pixels: Vec<f32>,
    /// Blurred, after a margin of one vector.
    values: Vec<f32>,
    /// For the run from the middle on.
    pairs: Vec<Pairs>,
}

/// Offsets from the centre; the opposite ones are implied.
struct Pairs {
    offset: [Block; 2],
    weight: Block,
    /// Of each pair's midpoint, by the bend of the edges.
    shift: [Block; 2],
}

pub struct Fit {
    pub step: DVec2,
    /// The slope of the light, as a share of it.
    pub shading: DVec2,
    /// Root mean squares of the differences between opposite sides, and of the pattern.
    pub miss: f64,
    pub contrast: f64,
    /// How firmly the pattern holds the centre in each direction, as a quadratic form.
    pub firmness: DMat2,
}

impl Patch {
    /// `shape` is its outline as a covariance. The columns of `bends` are shifts for the squares of
    /// the coordinates that `to_board` gives.
    pub fn new(shape: DMat2, to_board: DMat2, bends: DMat2) -> Self {
        let reach = [shape.x_axis.x, shape.y_axis.y].map(|square| square.sqrt() as usize + 1);
        let [stride, rows] = reach.map(|reach| 2 * reach + TAPS);
        let room = vec![0.0; stride * rows + 3 * LANES];
        let mut patch = Self { reach, stride, pixels: room.clone(), values: room, pairs: vec![] };
        vectorised!(simd => patch.lay_out(simd, shape.inverse(), to_board, bends));
        patch
    }

    #[inline(always)]
    fn lay_out<S: Simd>(&mut self, simd: S, within: DMat2, to_board: DMat2, bends: DMat2) {
        let ([right, down], stride) = (self.reach, self.stride as f32);
        let count = (down - 1) * self.stride + right;
        self.pairs.reserve(count.div_ceil(LANES));
        for first in (0..count).step_by(LANES) {
            let index = counting(simd, first);
            let y = ((index + (right as f32 + 0.5)) / stride).floor();
            let x = index - y * stride;
            let ([a, b], [u, v]) = (times(within, [x, y]), times(to_board, [x, y]));
            let weight = (splat(simd, 1.0) - a * x - b * y).max(splat(simd, 0.0));
            let [p, q] = times(bends, [u * u, v * v]);
            let (offset, shift) = ([stored(x), stored(y)], [stored(p), stored(q)]);
            self.pairs.push(Pairs { offset, weight: stored(weight), shift });
        }
    }

    /// Takes the picture around a point, blurred by a Gaussian that is centred between pixels.
    /// Unlike interpolation, that treats the noise alike wherever the point is.
    pub fn fill(&mut self, level: Level, at: DVec2) {
        let (whole, size, stride) = (at.floor(), level.plane.size(), self.stride);
        let [left, top] = [0, 1].map(|axis| whole[axis] as isize - self.reach[axis] as isize - 2);
        let rows = 2 * self.reach[1] + TAPS;
        for (y, target) in (top..).zip(self.pixels.chunks_exact_mut(stride)).take(rows) {
            let row = level.plane.row(y.clamp(0, size.height as isize - 1) as usize);
            match usize::try_from(left).ok().and_then(|left| row.get(left..left + stride)) {
                Some(source) => target.copy_from_slice(source),
                None => (left..).zip(target).for_each(|(x, it)| *it = level.plane.clamped(x, y)),
            }
        }
        let (across, down) = (taps(at.x - whole.x), taps(at.y - whole.y));
        let length = (rows + 1 - TAPS) * stride;
        vectorised!(simd => {
            for first in (0..length).step_by(LANES) {
                weighed(simd, &self.pixels[first..], stride, down)
                    .store_slice(&mut self.values[LANES + first..][..LANES]);
            }
            for first in (LANES..LANES + length).step_by(LANES) {
                weighed(simd, &self.values[first..], 1, across)
                    .store_slice(&mut self.values[first..][..LANES]);
            }
        });
    }

    /// One step of Gauss–Newton. Pairs that differ by more than `tolerance` count less.
    pub fn fit(&self, shading: DVec2, tolerance: f64) -> Option<Fit> {
        let (products, [total, misses, sum, squares]) =
            vectorised!(simd => self.sums(simd, shading, tolerance.powi(-2) as f32));
        let ridge = [1e-6, 1e-6, 1e-3, 1e-3];
        let [x, y, shading @ ..] = LeastSquares::of_products(&products, ridge).solve()?;
        let contrast = (squares / total - (sum / total).powi(2)).sqrt();
        let (step, miss) = (DVec2::new(x, y), (misses / total).sqrt());
        let firmness = DMat2::from_cols_array(&[0, 1, 1, 2].map(|place| products[place]));
        (contrast > 0.0).then_some(Fit { step, shading: shading.into(), miss, contrast, firmness })
    }

    /// The lower triangle of the products of four slopes and the difference; then the weights, the
    /// squared misses, the values and their squares.
    #[inline(always)]
    fn sums<S: Simd>(&self, simd: S, shading: DVec2, strictness: f32) -> ([f64; 14], [f64; 4]) {
        let middle = LANES + self.reach[1] * self.stride + self.reach[0];
        let (zero, shading, base) = (splat(simd, 0.0), shading.as_vec2(), self.values[middle]);
        let (mut products, mut totals) = ([zero; 14], [zero; 4]);
        for (index, pairs) in self.pairs.iter().enumerate() {
            let one = self.sample(simd, middle + index * LANES);
            let other = self.sample(simd, middle + 1 - (index + 1) * LANES);
            let other = [other[0].reverse(), other[1].reverse(), other[2].reverse()];
            let (x, y) = ((other[1] - one[1]) * 0.5, (other[2] - one[2]) * 0.5);
            let mean = (one[0] + other[0]) * 0.5;
            let bent = x * pairs.shift[0].get(simd) + y * pairs.shift[1].get(simd);
            let lit = [pairs.offset[0].get(simd) * mean, pairs.offset[1].get(simd) * mean];
            let terms = [x, y, lit[0], lit[1], one[0] - other[0] - bent];
            let miss = terms[4] - lit[0] * shading.x - lit[1] * shading.y;
            let (share, miss, mean) = (pairs.weight.get(simd), miss * miss, mean - base);
            let (weight, mut place) = (share / (miss * strictness + 1.0), 0);
            for row in 0..5 {
                let weighted = weight * terms[row];
                for &term in &terms[..(row + 1).min(4)] {
                    products[place] += weighted * term;
                    place += 1;
                }
            }
            totals[0] += share;
            totals[1] += share * miss;
            totals[2] += share * mean;
            totals[3] += share * mean * mean;
        }
        (added(products), added(totals))
    }

    /// The values from an index on, and twice their slopes.
    #[inline(always)]
    fn sample<S: Simd>(&self, simd: S, index: usize) -> [Lanes<S>; 3] {
        let (stride, near) = (self.stride, &self.values[index - self.stride..]);
        let across = load(simd, near, stride + 1) - load(simd, near, stride - 1);
        [load(simd, near, stride), across, load(simd, near, 2 * stride) - load(simd, near, 0)]
    }
}

fn taps(fraction: f64) -> [f32; TAPS] {
    const SIGMA: f32 = 0.8;
    let weight = |tap: usize| (-0.5 * ((tap as f32 - 2.0 - fraction as f32) / SIGMA).powi(2)).exp();
    let weights: [f32; TAPS] = std::array::from_fn(weight);
    let total: f32 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32], first: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &values[first..][..LANES])
}

#[inline(always)]
fn stored<S: Simd>(values: Lanes<S>) -> Block {
    let mut block = Block([0.0; LANES]);
    block.set(values);
    block
}

#[inline(always)]
fn weighed<S: Simd>(simd: S, values: &[f32], stride: usize, weights: [f32; TAPS]) -> Lanes<S> {
    let mut sum = splat(simd, 0.0);
    for (tap, weight) in weights.into_iter().enumerate() {
        sum += load(simd, values, tap * stride) * weight;
    }
    sum
}

#[inline(always)]
fn times<S: Simd>(matrix: DMat2, [x, y]: [Lanes<S>; 2]) -> [Lanes<S>; 2] {
    let [a, b, c, d] = matrix.as_mat2().to_cols_array();
    [x * a + y * c, x * b + y * d]
}

#[inline(always)]
fn added<S: Simd, const N: usize>(lanes: [Lanes<S>; N]) -> [f64; N] {
    let mut sums = [0.0; N];
    for (sum, values) in sums.iter_mut().zip(lanes) {
        *sum = values.reduce_sum().into();
    }
    sums
}
