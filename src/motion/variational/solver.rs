//! Chambolle and Pock's primal-dual iteration on one linearised problem.
//!
//! The dual and the primal step are one pass, in place. Several iterations sweep down the picture
//! together, each a row behind the one before, so that rows are fetched into the cache once for
//! all.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blocks};
use crate::model::Size;
use bytemuck::{Pod, Zeroable};
use rayon::prelude::*;

/// The most iterations in one sweep, and the bytes of cache that a sweep may fill.
const DEEPEST_SWEEP: usize = 10;
const CACHE_BYTES: usize = 600_000;

/// One unknown of 16 pixels.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Unknown {
    pub value: Block,
    /// The value, extrapolated by its last step.
    pub lead: Block,
    /// The dual variables of its differences to the right and downwards.
    pub dual: [Block; 2],
}

/// All that an iteration needs of 16 pixels, side by side in memory. The unknowns are u and v, then
/// either the change in illumination (`N` = 3) or the slopes of u and v (`N` = 6).
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Cell<const N: usize> {
    pub unknowns: [Unknown; N],
    /// The strength of the links to the right and downwards; 0 across the border.
    pub links: [Block; 2],
    /// The data term, as [`Proximal`] describes it.
    pub data: [Block; 5],
}

// SAFETY: every field is made of `Block`s, which are plain floats of one alignment, so there is no
// padding. The derive macros cannot see that for a generic length.
unsafe impl<const N: usize> Zeroable for Cell<N> {}
unsafe impl<const N: usize> Pod for Cell<N> {}

/// How the data term pulls the unknowns.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Proximal {
    /// For one linear residual. `data` is its three coefficients, its constant, and the gain from
    /// the residual to a step along the coefficients, which `limit` bounds.
    Residual { limit: f32 },
    /// For a quadratic form. `data` is a symmetric matrix (uu, uv, vv) and an offset.
    Affine,
}

#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub primal: f32,
    pub dual: f32,
    /// Shrinks the dual variables, which rounds the regulariser off as Huber's norm does.
    pub keep: f32,
    /// Bounds the length of the whole gradient, as total variation does, not each difference.
    pub is_isotropic: bool,
    /// The weight of the slopes' own differences.
    pub second_order: f32,
    pub proximal: Proximal,
}

/// Slopes are far smaller than flow, so their steps are smaller by this factor, and their duals'
/// larger.
pub const SLOPE_STEP: f32 = 0.05;

pub struct Problem<'a, const N: usize> {
    pub size: Size,
    pub cells: &'a mut [Cell<N>],
}

impl<const N: usize> Problem<'_, N> {
    pub fn for_each_row(&mut self, visit: impl Fn(usize, &mut [Cell<N>]) + Sync) {
        let (width, band) = (blocks(self.size), crate::kernels::band_height(self.size));
        self.cells.par_chunks_mut(width * band).enumerate().for_each(|(index, rows)| {
            (index * band..).zip(rows.chunks_mut(width)).for_each(|(y, row)| visit(y, row));
        });
    }

    pub fn values<const COUNT: usize>(&self, first: usize) -> [PaddedPlane; COUNT] {
        let width = blocks(self.size);
        PaddedPlane::build(self.size, |y, mut rows| {
            vectorised!(simd => for (index, cell) in self.cells[y * width..][..width].iter().enumerate() {
                for (row, unknown) in rows.iter_mut().zip(&cell.unknowns[first..]) {
                    row[index].set(unknown.value.get(simd));
                }
            });
        })
    }

    pub fn iterate(&mut self, iterations: usize, steps: &Steps) {
        let sweeps = iterations.div_ceil(DEEPEST_SWEEP);
        (0..sweeps).for_each(|sweep| self.sweep((iterations + sweep) / sweeps, steps));
    }

    /// Each thread's band narrows by a row at both ends with every iteration, so it needs nothing
    /// from its neighbours. The wedges that this leaves between the bands follow. A row needs
    /// the new duals of the one above, so the row where a wedge meets the band below it takes
    /// half a step in each.
    fn sweep(&mut self, depth: usize, steps: &Steps) {
        let (width, height) = (blocks(self.size), self.size.height);
        let bands = rayon::current_num_threads()
            .min(height / (4 * depth))
            .min(self.size.pixels() / 4096)
            .max(1);
        let band = height.div_ceil(bands);
        let bands = height.div_ceil(band);
        self.cells.par_chunks_mut(band * width).enumerate().for_each(|(index, cells)| {
            let (is_first, is_last, rows) = (index == 0, index + 1 == bands, cells.len() / width);
            let span = |done: usize| {
                (if is_first { 0 } else { done }, if is_last { rows } else { rows - done - 1 })
            };
            let half = |y: usize, done: usize| (!is_first && y == done).then_some(Half::Dual);
            wavefront(cells, width, depth, span, half, steps);
        });
        if bands > 1 {
            self.cells[band / 2 * width..].par_chunks_mut(band * width).take(bands - 1).for_each(
                |cells| {
                    let (seam, rows) = (band - band / 2, cells.len() / width);
                    let half = |y: usize, done: usize| (y == seam + done).then_some(Half::Primal);
                    wavefront(
                        cells,
                        width,
                        depth,
                        |done| (seam - done - 1, (seam + done + 1).min(rows)),
                        half,
                        steps,
                    );
                },
            );
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Half {
    Dual,
    Primal,
}

/// Runs `depth` iterations, each on the rows that `span` gives for it. Wide pictures are cut into
/// strips, which lean left by a block with every iteration.
fn wavefront<const N: usize>(
    cells: &mut [Cell<N>],
    width: usize,
    depth: usize,
    span: impl Fn(usize) -> (usize, usize),
    half: impl Fn(usize, usize) -> Option<Half>,
    steps: &Steps,
) {
    let widest = (CACHE_BYTES / ((depth + 2) * size_of::<Cell<N>>())).max(DEEPEST_SWEEP);
    let (strips, border) = (width.div_ceil(widest), vec![Cell::zeroed(); width]);
    let fronts = span(0).0.min(span(depth - 1).0)..span(0).1.max(span(depth - 1).1) + depth;
    for strip in 0..strips {
        for (front, done) in fronts
            .clone()
            .flat_map(|front| (0..depth.min(front + 1)).map(move |done| (front, done)))
        {
            let (y, (top, bottom)) = (front - done, span(done));
            if !(top..bottom).contains(&y) {
                continue;
            }
            let edge = |strip: usize| {
                if strip == strips { width } else { (strip * width / strips).saturating_sub(done) }
            };
            let (earlier, rest) = cells.split_at_mut(y * width);
            let (row, later) = rest.split_at_mut(width);
            let rows = (
                earlier.rchunks(width).next().unwrap_or(&border),
                row,
                later.get(..width).unwrap_or(&border),
            );
            update_row(rows, edge(strip)..edge(strip + 1), half(y, done), steps);
        }
    }
}

type Rows<'a, const N: usize> = (&'a [Cell<N>], &'a mut [Cell<N>], &'a [Cell<N>]);

fn update_row<const N: usize>(
    rows: Rows<N>,
    columns: std::ops::Range<usize>,
    only: Option<Half>,
    steps: &Steps,
) {
    vectorised!(simd => match (steps.is_isotropic, steps.proximal) {
        (true, Proximal::Affine) if N == 2 => update::<_, N, true, true>(simd, rows, columns, only, steps),
        (true, _) if N == 2 => update::<_, N, true, false>(simd, rows, columns, only, steps),
        (_, Proximal::Affine) => update::<_, N, false, true>(simd, rows, columns, only, steps),
        _ => update::<_, N, false, false>(simd, rows, columns, only, steps),
    });
}

#[inline(always)]
fn update<S: Simd, const N: usize, const IS_ISOTROPIC: bool, const IS_AFFINE: bool>(
    simd: S,
    (above, row, below): Rows<N>,
    columns: std::ops::Range<usize>,
    only: Option<Half>,
    steps: &Steps,
) {
    let (zero, Steps { primal, dual: dual_step, keep, second_order, .. }) =
        (splat(simd, 0.0), *steps);
    let limit =
        splat(simd, if let Proximal::Residual { limit } = steps.proximal { limit } else { 0.0 });
    let mut left = [zero; N];
    if let Some(before) = columns.start.checked_sub(1) {
        for (left, unknown) in left.iter_mut().zip(&row[before].unknowns) {
            *left = unknown.dual[0].get(simd);
        }
    }
    let last = row.len() - 1;
    for x in columns {
        let (cell, right, up, down) = (&row[x], &row[(x + 1).min(last)], &above[x], &below[x]);
        let links = [cell.links[0].get(simd), cell.links[1].get(simd)];
        let mut duals = [[zero; 2]; N];
        for (index, duals) in duals.iter_mut().enumerate() {
            let (own, is_slope) = (&cell.unknowns[index], N == 6 && index >= 2);
            let lead = own.lead.get(simd);
            let beside = lead.slide::<1>(right.unknowns[index].lead.get(simd));
            let differences = [beside - lead, down.unknowns[index].lead.get(simd) - lead];
            for axis in 0..2 {
                let (mut difference, mut bound, mut step) =
                    (differences[axis], links[axis], dual_step);
                if is_slope {
                    (bound, step) = (bound * second_order, step / SLOPE_STEP);
                } else if N == 6 {
                    difference -= cell.unknowns[2 + 2 * index + axis].lead.get(simd);
                }
                let moved = difference.mul_add(step, own.dual[axis].get(simd)) * keep;
                duals[axis] =
                    if IS_ISOTROPIC { moved * bound } else { moved.min(bound).max(-bound) };
            }
        }
        if IS_ISOTROPIC {
            let [[a, b], [c, d]] = [duals[0], duals[1]];
            let shrink = inverse_root((a.mul_add(a, b * b) + c.mul_add(c, d * d)).max(1.0));
            (duals[0], duals[1]) = ([a * shrink, b * shrink], [c * shrink, d * shrink]);
        }

        if only == Some(Half::Primal) {
            for (duals, unknown) in duals.iter_mut().zip(&cell.unknowns) {
                *duals = [unknown.dual[0].get(simd), unknown.dual[1].get(simd)];
            }
        }

        let mut values = [zero; N];
        for index in 0..N {
            let [across, downwards] = duals[index];
            let mut force = (across - left[index].slide::<15>(across))
                + (downwards - up.unknowns[index].dual[1].get(simd));
            if N == 6 && index >= 2 {
                force = (force + duals[index / 2 - 1][index % 2]) * SLOPE_STEP;
            }
            values[index] = force.mul_add(primal, cell.unknowns[index].value.get(simd));
            left[index] = across;
        }
        let data = &cell.data;
        if IS_AFFINE {
            let (u, v, mixed) = (values[0], values[1], data[1].get(simd));
            values[0] = data[0].get(simd).mul_add(u, mixed.mul_add(v, data[3].get(simd)));
            values[1] = data[2].get(simd).mul_add(v, mixed.mul_add(u, data[4].get(simd)));
        } else {
            let involved = if N == 3 { 3 } else { 2 };
            let mut residual = data[3].get(simd);
            for index in 0..involved {
                residual = data[index].get(simd).mul_add(values[index], residual);
            }
            let step = (residual * data[4].get(simd)).min(limit).max(-limit);
            for index in 0..involved {
                values[index] -= step * data[index].get(simd);
            }
        }
        for (index, unknown) in row[x].unknowns.iter_mut().enumerate() {
            if only != Some(Half::Dual) {
                unknown.lead.set(values[index].mul_sub(2.0, unknown.value.get(simd)));
                unknown.value.set(values[index]);
            }
            unknown.dual[0].set(duals[index][0]);
            unknown.dual[1].set(duals[index][1]);
        }
    }
}
