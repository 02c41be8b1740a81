//! Semi-global matching (Hirschmüller, 2008): costs are carried along straight paths, with a
//! penalty where the disparity changes.
//!
//! Only a strip of 64 rows has its costs in memory. A first sweep upwards keeps the state of the
//! rising paths below each strip, from which they go on when the strip's turn comes.

use super::census::{Costs, REACH};
use super::lanes::{
    BYTES, Bytes, Cell, Framed, LUMA_STEPS, WORDS, distance, get, luma, transpose, words,
};
use super::winners::RowCosts;
use crate::kernels::Buffer;
use crate::kernels::simd::*;
use crate::model::{Plane, Size};

/// As many rows as a vector has lanes, since the paths along rows take a row a lane.
const STRIP: usize = BYTES;
const HALVING_CONTRAST: f32 = 8.0;
/// The weights of a pixel's own cost and of what the paths along its row add. Those of the other
/// paths are 1.
const OWN_WEIGHT: u16 = 6;
const ROW_WEIGHT: u16 = 2;

#[derive(Clone, Copy)]
pub struct Penalties {
    /// For a step of one disparity.
    pub small: u8,
    /// For a larger one, between pixels of equal luma.
    pub large: u8,
    pub has_diagonals: bool,
}

impl Penalties {
    /// For a jump between pixels whose luma differs by each number of grey levels. Surfaces mostly
    /// end at edges, so there it sinks to twice the small penalty.
    fn by_contrast(self) -> Cell {
        let (large, floor) = (f32::from(self.large), self.small.saturating_mul(2).min(self.large));
        std::array::from_fn(|contrast| {
            let share = (1.0 + (contrast as f32 / HALVING_CONTRAST).powi(2)).recip();
            floor + ((large - f32::from(floor)) * share).round() as u8
        })
    }
}

struct Cells(Buffer);

impl Cells {
    fn zeroed(length: usize) -> Self {
        let mut cells = Self(Buffer::new(length));
        cells.all().fill([0; BYTES]);
        cells
    }

    #[inline(always)]
    fn all(&mut self) -> &mut [Cell] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// What [`disparity`] takes for costs.
pub fn memory(size: Size, disparities: usize) -> usize {
    let rows = 3 * STRIP + 3 * size.height.div_ceil(STRIP) + 6;
    (rows * (size.width + 3 * BYTES) + 2 * STRIP * BYTES) * (disparities + 1)
}

struct Sweeper {
    luma: Framed<u16>,
    disparities: usize,
    /// Vectors in a row.
    blocks: usize,
    small: u8,
    large_by_contrast: Cell,
    /// The steps along x of the paths that rise or fall.
    slants: &'static [isize],
}

/// With holes.
pub fn disparity(views: [&Plane; 2], disparities: usize, penalties: Penalties) -> Plane {
    let size = views[0].size();
    let [left, right] = views.map(|view| luma(view, REACH));
    let costs = Costs::new([&left, &right], disparities);
    let sweeper = Sweeper {
        luma: left,
        disparities,
        blocks: size.width.div_ceil(BYTES),
        small: penalties.small,
        large_by_contrast: penalties.by_contrast(),
        slants: if penalties.has_diagonals { &[0, -1, 1] } else { &[0] },
    };
    let length = sweeper.blocks * disparities;
    // An odd stride spreads a column's cells over the cache.
    let stride = length | 1;
    let mut buffers = [STRIP, STRIP, STRIP, 1].map(|rows| Cells(Buffer::new(rows * stride)));
    let [own, rising, across, falling] = buffers.each_mut().map(Cells::all);

    let mut starts = vec![sweeper.start()];
    for top in (STRIP..size.height).step_by(STRIP).rev() {
        let mut state = sweeper.start();
        state.all().copy_from_slice(starts.last_mut().expect("there is one").all());
        for y in (top..size.height.min(top + STRIP)).rev() {
            costs.of_row(y, &mut own[..length]);
            sweeper.advance(state.all(), y, 1, &own[..length], falling);
        }
        starts.push(state);
    }

    let (mut found, mut totals) =
        (Plane::filled(size, 0.0), RowCosts::new(size.width, disparities));
    let mut from_above = sweeper.start();
    for (top, mut from_below) in (0..).step_by(STRIP).zip(starts.into_iter().rev()) {
        let height = STRIP.min(size.height - top);
        let cells = |row: usize| row * stride..row * stride + length;
        for row in (0..height).rev() {
            costs.of_row(top + row, &mut own[cells(row)]);
            sweeper.advance(
                from_below.all(),
                top + row,
                1,
                &own[cells(row)],
                &mut rising[cells(row)],
            );
        }
        sweeper.along_rows(top, own, across, stride);
        for row in 0..height {
            sweeper.advance(from_above.all(), top + row, -1, &own[cells(row)], falling);
            sweeper.total(
                [&own[cells(row)], &rising[cells(row)], falling, &across[cells(row)]],
                &mut totals,
            );
            totals.decide(found.row_mut(top + row));
        }
    }
    found
}

impl Sweeper {
    /// For each slant, and each vector of a row with an empty one at either end: the paths' costs
    /// at each disparity, and their least.
    fn start(&self) -> Cells {
        Cells::zeroed(self.slants.len() * (self.blocks + 2) * (self.disparities + 1))
    }

    /// The small and the large one.
    #[inline(always)]
    fn penalties<S: Simd>(&self, contrast: Bytes<S>) -> [Bytes<S>; 2] {
        let simd = contrast.simd;
        [Bytes::splat(simd, self.small), get(simd, &self.large_by_contrast).swizzle_dyn(contrast)]
    }

    /// Takes the paths on to the row `y` from the one `dy` below it, and sums what they add to its
    /// `costs`.
    fn advance(&self, state: &mut [Cell], y: usize, dy: isize, costs: &[Cell], sums: &mut [Cell]) {
        let (count, span) = (self.disparities, self.disparities + 1);
        let states = state.chunks_exact_mut((self.blocks + 2) * span);
        vectorised!(simd => {
            for (&dx, state) in self.slants.iter().zip(states) {
                let rows = [self.luma.row(y, 0, 0), self.luma.row(y, dx, dy)];
                for index in 0..self.blocks {
                    // In this order a neighbour is read before it is overwritten.
                    let block = if dx < 0 { self.blocks - 1 - index } else { index };
                    let penalties = self.penalties(contrast(simd, rows, block * BYTES));
                    let (before, rest) = state[block * span..].split_at_mut(span);
                    let (own, after) = rest.split_at_mut(span);
                    let cells = block * count..(block + 1) * count;
                    let (costs, sums) = (&costs[cells.clone()], &mut sums[cells]);
                    match dx {
                        0 => step::<_, 0, false>(own, before, costs, sums, penalties),
                        -1 => step::<_, -1, true>(own, before, costs, sums, penalties),
                        _ => step::<_, 1, true>(own, &after[..span], costs, sums, penalties),
                    }
                }
            }
        });
    }

    /// The two paths along the rows of the strip at `top`. Each square of pixels is turned, so that
    /// its rows become lanes.
    fn along_rows(&self, top: usize, costs: &[Cell], sums: &mut [Cell], stride: usize) {
        let count = self.disparities;
        let (mut state, pitch) = (Cells::zeroed(count + 1), count | 1);
        let [mut turned, mut added] = [(); 2].map(|()| Cells(Buffer::new(BYTES * pitch)));
        let (state, turned, added) = (state.all(), turned.all(), added.all());
        let mut contrasts = [[0; BYTES]; BYTES];
        for (dx, is_second) in [(-1, false), (1, true)] {
            state.fill([0; BYTES]);
            for index in 0..self.blocks {
                let block = if dx < 0 { index } else { self.blocks - 1 - index };
                let mut upright = [[0; BYTES]; STRIP];
                vectorised!(simd => {
                    for (y, cell) in (top..).zip(&mut upright) {
                        let rows = [self.luma.row(y, 0, 0), self.luma.row(y, dx, 0)];
                        contrast(simd, rows, block * BYTES).store_array(cell);
                    }
                });
                transpose::<false>(1, (&upright, 1), (&mut contrasts, 1));
                transpose::<false>(count, (&costs[block * count..], stride), (turned, pitch));
                vectorised!(simd => {
                    for index in 0..BYTES {
                        let x = if dx < 0 { index } else { BYTES - 1 - index };
                        let costs = &turned[x * pitch..][..count];
                        let penalties = self.penalties(get(simd, &contrasts[x]));
                        step::<_, 0, false>(state, &[], costs, &mut added[x * pitch..], penalties);
                    }
                });
                let transpose = if is_second { transpose::<true> } else { transpose::<false> };
                transpose(count, (added, pitch), (&mut sums[block * count..], stride));
            }
        }
    }

    fn total(&self, [own, rising, falling, across]: [&[Cell]; 4], totals: &mut RowCosts) {
        vectorised!(simd => {
            for block in 0..self.blocks {
                for (at, line) in (block * self.disparities..).zip(totals.lines()) {
                    let own = get(simd, &own[at]).widen();
                    let across = get(simd, &across[at]).widen();
                    let upright = get(simd, &rising[at]).widening_add(get(simd, &falling[at]));
                    let (low, high) = line[block * BYTES..][..BYTES].split_at_mut(WORDS);
                    (own.0 * OWN_WEIGHT + across.0 * ROW_WEIGHT + upright.0).store_slice(low);
                    (own.1 * OWN_WEIGHT + across.1 * ROW_WEIGHT + upright.1).store_slice(high);
                }
            }
        });
    }
}

/// The difference of two rows of luma in grey levels, up to 63.
#[inline(always)]
fn contrast<S: Simd>(simd: S, [one, other]: [&[u16]; 2], x: usize) -> Bytes<S> {
    let low = distance(words(simd, one, x), words(simd, other, x)) >> LUMA_STEPS.ilog2();
    let high = distance(words(simd, one, x + WORDS), words(simd, other, x + WORDS));
    low.narrow(high >> LUMA_STEPS.ilog2()).min(BYTES as u8 - 1)
}

/// What the pixels `DX` beside those of `own` hold. The one at the end is in `neighbour`.
#[inline(always)]
fn beside<S: Simd, const DX: isize>(
    simd: S,
    own: &[Cell],
    neighbour: &[Cell],
    at: usize,
) -> Bytes<S> {
    match DX {
        0 => get(simd, &own[at]),
        -1 => get(simd, &neighbour[at]).slide::<{ BYTES - 1 }>(get(simd, &own[at])),
        _ => get(simd, &own[at]).slide::<1>(get(simd, &neighbour[at])),
    }
}

/// Takes 64 paths one pixel on: L(d) = C(d) + min(L′(d), L′(d ± 1) + small, min L′ + large) − min L′.
/// L − C goes into `sums`, or with `ADDS` onto them. All sums stop at 255.
#[inline(always)]
fn step<S: Simd, const DX: isize, const ADDS: bool>(
    state: &mut [Cell],
    neighbour: &[Cell],
    costs: &[Cell],
    sums: &mut [Cell],
    [small, large]: [Bytes<S>; 2],
) {
    let (simd, count) = (small.simd, costs.len());
    let (state, sums) = (&mut state[..count + 1], &mut sums[..count]);
    let (most, floor) =
        (Bytes::splat(simd, u8::MAX), beside::<S, DX>(simd, state, neighbour, count));
    let (mut below, mut here) = (most, beside::<S, DX>(simd, state, neighbour, 0));
    let mut least = most;
    for at in 0..count {
        let above =
            if at + 1 < count { beside::<S, DX>(simd, state, neighbour, at + 1) } else { most };
        let carried = (here.min(below.min(above).saturating_add(small)) - floor).min(large);
        let cost = get(simd, &costs[at]).saturating_add(carried);
        cost.store_array(&mut state[at]);
        let sum = if ADDS { get(simd, &sums[at]).saturating_add(carried) } else { carried };
        sum.store_array(&mut sums[at]);
        (below, here, least) = (here, above, least.min(cost));
    }
    least.store_array(&mut state[count]);
}
