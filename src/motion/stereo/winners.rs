//! From the costs of a row's pixels at every disparity to their disparities.

use super::lanes::{BYTES, WORDS, Words, words};
use crate::kernels::Buffer;
use crate::kernels::simd::*;

pub struct RowCosts {
    /// A line of `stride` costs for each disparity.
    costs: Buffer,
    stride: usize,
    width: usize,
    /// Of each left pixel: the winner, and the costs before, at and after it.
    left: [Vec<u16>; 4],
    /// The winner of each right pixel.
    right: Vec<u16>,
}

impl RowCosts {
    pub fn new(width: usize, disparities: usize) -> Self {
        let stride = width.next_multiple_of(BYTES) + WORDS;
        let (costs, line) = (Buffer::new(stride / WORDS * disparities), vec![0; stride]);
        Self { costs, stride, width, left: [(); 4].map(|()| line.clone()), right: line }
    }

    /// For each disparity in turn. A line has room for whole vectors.
    #[inline(always)]
    pub fn lines(&mut self) -> std::slice::ChunksExactMut<'_, u16> {
        bytemuck::cast_slice_mut(&mut self.costs).chunks_exact_mut(self.stride)
    }

    /// The least cost wins, and of equals the smaller disparity. A parabola through its neighbours
    /// refines it. A pixel is NaN if its match is outside the right view, or the winner there
    /// differs by over 1.
    pub fn decide(&mut self, disparities: &mut [f32]) {
        let width = self.width;
        vectorised!(simd => {
            for line in self.lines() {
                line[width..width + WORDS].fill(u16::MAX);
            }
            for x in (0..width).step_by(WORDS) {
                self.find_winners(simd, x);
            }
            let last = (self.lines().len() - 1) as u16;
            let [winners, before, least, after] = self.left.each_ref().map(|it| &it[..width]);
            let disparities = &mut disparities[..width];
            for x in 0..width {
                let (before, least, after) = (before[x] as f32, least[x] as f32, after[x] as f32);
                let offset = (before - after) / (2.0 * (before + after - 2.0 * least));
                let is_inner = (winners[x] != 0) & (winners[x] != last);
                disparities[x] = f32::from(winners[x]) + if is_inner { offset } else { 0.0 };
            }
            for (x, (disparity, &winner)) in disparities.iter_mut().zip(winners).enumerate() {
                let other = self.right.get(x.wrapping_sub(winner.into()));
                let agrees = other.is_some_and(|other| other.abs_diff(winner) <= 1);
                *disparity = std::hint::select_unpredictable(agrees, *disparity, f32::NAN);
            }
        });
    }

    #[inline(always)]
    fn find_winners<S: Simd>(&mut self, simd: S, x: usize) {
        let (costs, stride): (&[u16], _) = (bytemuck::cast_slice(&self.costs), self.stride);
        let count = costs.len() / stride;
        let (zero, most) = (Words::splat(simd, 0), Words::splat(simd, u16::MAX));
        let (mut winner, mut before, mut least, mut after) = (zero, most, most, most);
        let (mut disparity, mut previous, mut has_won) = (zero, most, zero.simd_eq(most));
        for line in 0..count {
            let cost = words(simd, costs, line * stride + x);
            after = has_won.select(cost, after);
            has_won = cost.simd_lt(least);
            (winner, before) =
                (has_won.select(disparity, winner), has_won.select(previous, before));
            (least, previous, disparity) = (least.min(cost), cost, disparity + 1);
        }
        for (line, values) in self.left.iter_mut().zip([winner, before, least, after]) {
            values.store_slice(&mut line[x..x + WORDS]);
        }
        (winner, least, disparity) = (zero, most, zero);
        for line in 0..count.min(self.width - x) {
            let cost = words(simd, costs, line * stride + x + line);
            winner = cost.simd_lt(least).select(disparity, winner);
            (least, disparity) = (least.min(cost), disparity + 1);
        }
        winner.store_slice(&mut self.right[x..x + WORDS]);
    }
}
