//! Semi-global matching (Hirschmüller, 2008): costs are carried along straight paths, with a
//! penalty where the disparity changes.
//!
//! Costs are cheaper to compute again than to store, and sums are kept for only a strip of 64 rows.
//! A first sweep upwards keeps the state of the rising paths below each strip, from which they go
//! on when the strip's turn comes.

use super::census::{ColumnCosts, Costs, REACH};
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
/// Of a pixel's own cost. What the paths along its row add has 2, and the other paths 1.
const OWN_WEIGHT: u16 = 6;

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
    let rows = STRIP + 3 * size.height.div_ceil(STRIP) + 7;
    rows * (size.width + 3 * BYTES) * (disparities + 1)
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
    let mut lines = [(); 2].map(|()| Cells(Buffer::new(sweeper.blocks * disparities)));
    let [own, sums] = lines.each_mut().map(Cells::all);
    let advance = |state: &mut Cells, y: usize, dy: isize, own: &mut [Cell], sums: &mut [Cell]| {
        costs.of_row(y, own);
        sweeper.advance(state.all(), y, dy, own, sums);
    };

    let mut starts = vec![sweeper.start()];
    for top in (STRIP..size.height).step_by(STRIP).rev() {
        let mut state = sweeper.start();
        state.all().copy_from_slice(starts.last_mut().expect("there is one").all());
        for y in (top..size.height.min(top + STRIP)).rev() {
            advance(&mut state, y, 1, own, sums);
        }
        starts.push(state);
    }

    let mut strip = Strip::new(sweeper.blocks, disparities);
    let mut totals = RowCosts::new(size.width, disparities);
    let (mut found, mut from_above) = (Plane::filled(size, 0.0), sweeper.start());
    for (top, mut from_below) in (0..).step_by(STRIP).zip(starts.into_iter().rev()) {
        let rows = top..size.height.min(top + STRIP);
        sweeper.along_rows(top, &costs.of_columns(top), &mut strip);
        for y in rows.clone().rev() {
            advance(&mut from_below, y, 1, own, sums);
            strip.add_rising(y - top, sums);
        }
        for y in rows {
            advance(&mut from_above, y, -1, own, sums);
            strip.total(y - top, own, sums, &mut totals);
            totals.decide(found.row_mut(y));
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

    /// Starts the strip at `top` with the two paths along its rows. They take a column at a time.
    fn along_rows(&self, top: usize, costs: &ColumnCosts, strip: &mut Strip) {
        let (count, width) = (self.disparities, self.luma.size.width);
        let mut buffers = [count + 1, count].map(Cells::zeroed);
        let [state, own] = buffers.each_mut().map(Cells::all);
        // Between each column and the one before it.
        let mut contrasts = vec![[0; BYTES]; self.blocks * BYTES + 1];
        for (block, square) in contrasts.chunks_exact_mut(STRIP).enumerate() {
            vectorised!(simd => {
                for (y, cell) in (top..).zip(square.iter_mut()) {
                    let rows = [self.luma.row(y, 0, 0), self.luma.row(y, -1, 0)];
                    contrast(simd, rows, block * BYTES).store_array(cell);
                }
            });
            transpose(square);
        }
        vectorised!(simd => {
            for (x, contrast) in contrasts[..width].iter().enumerate() {
                costs.of_column(simd, x, own);
                let penalties = self.penalties(get(simd, contrast));
                step::<_, 0, false>(state, &[], own, strip.column(x), penalties);
            }
            state.fill([0; BYTES]);
            for x in (0..width).rev() {
                costs.of_column(simd, x, own);
                let penalties = self.penalties(get(simd, &contrasts[x + 1]));
                step::<_, 0, true>(state, &[], own, strip.column(x), penalties);
                if x % BYTES == 0 {
                    strip.turn(x / BYTES);
                }
            }
        });
    }
}

/// What the paths along the rows and those from below add to a strip's costs, a byte each. It is
/// made of squares of 64×64 pixels, which hold columns until they are turned, and then rows.
struct Strip {
    cells: Cells,
    disparities: usize,
    /// Odd, which spreads a square over the cache.
    pitch: usize,
}

impl Strip {
    fn new(blocks: usize, disparities: usize) -> Self {
        let pitch = disparities | 1;
        Self { cells: Cells(Buffer::new(blocks * STRIP * pitch)), disparities, pitch }
    }

    #[inline(always)]
    fn column(&mut self, x: usize) -> &mut [Cell] {
        &mut self.cells.all()[x * self.pitch..][..self.disparities]
    }

    #[inline(always)]
    fn row(&mut self, block: usize, row: usize) -> &mut [Cell] {
        self.column(block * STRIP + row)
    }

    fn turn(&mut self, block: usize) {
        transpose(&mut self.cells.all()[block * STRIP * self.pitch..][..STRIP * self.pitch]);
    }

    /// Leaves a quarter of the weighted sum, which fits a byte.
    fn add_rising(&mut self, row: usize, sums: &[Cell]) {
        vectorised!(simd => {
            for (block, sums) in sums.chunks_exact(self.disparities).enumerate() {
                for (cell, sum) in self.row(block, row).iter_mut().zip(sums) {
                    ((get(simd, cell) >> 1) + (get(simd, sum) >> 2)).store_array(cell);
                }
            }
        });
    }

    fn total(&mut self, row: usize, own: &[Cell], falling: &[Cell], totals: &mut RowCosts) {
        let blocks = own.chunks_exact(self.disparities).zip(falling.chunks_exact(self.disparities));
        vectorised!(simd => {
            for (block, (own, falling)) in blocks.enumerate() {
                let parts = own.iter().zip(falling).zip(self.row(block, row));
                for (((own, falling), others), line) in parts.zip(totals.lines()) {
                    let (own, falling) = (get(simd, own).widen(), get(simd, falling).widen());
                    let others = get(simd, others).widen();
                    let (low, high) = line[block * BYTES..][..BYTES].split_at_mut(WORDS);
                    (own.0 * OWN_WEIGHT + (others.0 << 2) + falling.0).store_slice(low);
                    (own.1 * OWN_WEIGHT + (others.1 << 2) + falling.1).store_slice(high);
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
