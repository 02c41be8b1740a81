//! Block matching. The picture is cut into cells of 8×8 pixels, and each cell takes the step that
//! fits a block of cells around it best.

mod full;
mod gpu;
mod predicted;
#[cfg(test)]
mod tests;

use super::{Estimator, Family};
use crate::gpu::Gpu;
use crate::kernels::simd::*;
use crate::model::{Flow, Grid, Parameter, Plane, Settings, Size};
use anyhow::Result;
use fearless_simd::{f32x8, u32x8};
use glam::{IVec2, Vec2};
use rayon::prelude::*;

const CELL: usize = 8;

const PARAMETERS: [Parameter; 3] = [
    Parameter::choice("cost", &["sad", "census", "ncc"], "how two blocks are compared"),
    Parameter::whole("range", 20, 1, 128, "the longest step along each axis, px"),
    Parameter::whole("margin", 1, 0, 3, "cells of 8 px that a block adds on each side of its own"),
];

/// In the order of the parameter's choices, and numbered as in the shader.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Cost {
    AbsoluteDifferences,
    Census,
    Correlation,
}

/// Two frames as whole numbers, whose sums are exact in any order. So every processor and adapter
/// finds the same step. Both have a border that holds all blocks and steps.
struct Search {
    cost: Cost,
    range: usize,
    margin: usize,
    cells: Size,
    frames: [Plane; 2],
}

pub fn estimators() -> [Estimator; 3] {
    [
        Estimator::new("block-match", "full search for each block's step", Family::Native, full),
        Estimator::new(
            "block-match-fast",
            "block matching from predicted steps",
            Family::Native,
            fast,
        ),
        Estimator::new(
            "block-match-gpu",
            "block-match with its search in compute shaders",
            Family::Gpu,
            on_gpu,
        ),
    ]
    .map(|estimator| estimator.with(Settings::new(PARAMETERS.into())))
}

fn full(first: &Plane, second: &Plane, settings: &Settings) -> Result<Flow> {
    let search = Search::new([first, second], settings, settings.whole("range"));
    Ok(search.to_flow(&full::steps(&search), first.size()))
}

fn on_gpu(first: &Plane, second: &Plane, settings: &Settings) -> Result<Flow> {
    let search = Search::new([first, second], settings, settings.whole("range"));
    Ok(search.to_flow(&gpu::steps(Gpu::shared()?, &search)?, first.size()))
}

fn fast(first: &Plane, second: &Plane, settings: &Settings) -> Result<Flow> {
    let (search, steps) = predicted::steps([first, second], settings, settings.whole("range"));
    Ok(search.to_flow(&steps, first.size()))
}

impl Search {
    fn new(frames: [&Plane; 2], settings: &Settings, range: usize) -> Self {
        let cost =
            [Cost::AbsoluteDifferences, Cost::Census, Cost::Correlation][settings.whole("cost")];
        let (size, margin) = (frames[0].size(), settings.whole("margin"));
        let cells = Size::new(size.width.div_ceil(CELL), size.height.div_ceil(CELL));
        // One more step for the fractions, and a vector's width of slack for the last steps of a
        // row.
        let border = margin * CELL + range + 1;
        let padded =
            Size::new(cells.width * CELL + 2 * border + LANES, cells.height * CELL + 2 * border);
        let prepare = |plane: &Plane| {
            let plane = match cost {
                Cost::AbsoluteDifferences => plane.map(|value| (value * 4.0 + 0.5) as i32 as f32),
                Cost::Correlation => plane.map(|value| ((value + 0.5) as i32 - 128) as f32),
                Cost::Census => census(plane),
            };
            with_border(&plane, padded, border)
        };
        Self {
            cost,
            range,
            margin,
            cells,
            frames: rayon::join(|| prepare(frames[0]), || prepare(frames[1])).into(),
        }
    }

    fn side(&self) -> usize {
        (2 * self.margin + 1) * CELL
    }

    /// Where a cell's block starts in the frames, along one axis.
    fn corner(&self, cell: usize) -> usize {
        cell * CELL + self.range + 1
    }

    /// The cost of one step of one cell; lower is better.
    #[inline(always)]
    fn cost<S: Simd>(&self, simd: S, (x, y): (usize, usize), step: IVec2) -> f32 {
        let (left, top, side) = (self.corner(x), self.corner(y), self.side());
        let mut sums = [f32x8::splat(simd, 0.0); 3];
        for row in top..top + side {
            let first = &self.frames[0].row(row)[left..][..side];
            let second = &self.frames[1].row(row.wrapping_add_signed(step.y as isize))
                [left.wrapping_add_signed(step.x as isize)..][..side];
            for (a, b) in first.as_chunks::<CELL>().0.iter().zip(second.as_chunks::<CELL>().0) {
                let (a, b) = (f32x8::load_array_ref(simd, a), f32x8::load_array_ref(simd, b));
                match self.cost {
                    Cost::AbsoluteDifferences => sums[0] += (a - b).abs(),
                    Cost::Census => {
                        sums[0] += (a.to_bits() ^ b.to_bits() as u32x8<S>)
                            .count_ones()
                            .to_float::<f32x8<S>>()
                    }
                    Cost::Correlation => {
                        sums = [a.mul_add(b, sums[0]), sums[1] + b, b.mul_add(b, sums[2])]
                    }
                }
            }
        }
        match self.cost {
            Cost::Correlation => {
                let (own, pixels) = (self.block_sum(simd, left, top), (side * side) as f32);
                let [product, sum, squares] =
                    [sums[0].reduce_sum(), sums[1].reduce_sum(), sums[2].reduce_sum()];
                (own * (sum / pixels) - product)
                    / ((squares - sum * (sum / pixels)).max(0.0) + pixels).sqrt()
            }
            _ => sums[0].reduce_sum(),
        }
    }

    #[inline(always)]
    fn block_sum<S: Simd>(&self, simd: S, left: usize, top: usize) -> f32 {
        let mut sum = f32x8::splat(simd, 0.0);
        for row in top..top + self.side() {
            for values in self.frames[0].row(row)[left..][..self.side()].as_chunks::<CELL>().0 {
                sum += f32x8::load_array_ref(simd, values);
            }
        }
        sum.reduce_sum()
    }

    /// Adds to each step a fraction from the costs beside it, and interpolates between the cells.
    fn to_flow(&self, steps: &Grid<IVec2>, size: Size) -> Flow {
        let exact = per_cell(self.cells, |x, y| {
            let step = steps.at(x, y);
            vectorised!(simd => {
                let (own, mut exact) = (self.cost(simd, (x, y), step), step.as_vec2());
                for axis in [IVec2::X, IVec2::Y] {
                    let rises = [self.cost(simd, (x, y), step - axis) - own, self.cost(simd, (x, y), step + axis) - own];
                    // Correlation has a round minimum; the others have a V.
                    let slope = if self.cost == Cost::Correlation { rises[0] + rises[1] } else { rises[0].max(rises[1]) };
                    if slope > 0.0 && own != 0.0 {
                        exact += axis.as_vec2() * (0.5 * (rises[0] - rises[1]) / slope).clamp(-0.5, 0.5);
                    }
                }
                exact
            })
        });
        let component = |pick: fn(Vec2) -> f32| {
            let cells = crate::kernels::PaddedPlane::from_plane(&exact.map(pick));
            let whole = crate::kernels::resize(
                &cells,
                Size::new(self.cells.width * CELL, self.cells.height * CELL),
                1.0,
            );
            Plane::new(
                size,
                (0..size.height).flat_map(|y| &whole.pixels(y)[..size.width]).copied().collect(),
            )
        };
        Flow { u: component(|step| step.x), v: component(|step| step.y) }
    }
}

/// Added to a cost, it makes the shorter of two equal steps win.
fn length_penalty(step: IVec2) -> f32 {
    step.abs().element_sum() as f32 / 16.0
}

fn per_cell<T: Copy + Send>(cells: Size, value: impl Fn(usize, usize) -> T + Sync) -> Grid<T> {
    let indices = (0..cells.pixels()).into_par_iter().with_min_len(64);
    Grid::new(cells, indices.map(|index| value(index % cells.width, index / cells.width)).collect())
}

fn with_border(plane: &Plane, size: Size, border: usize) -> Plane {
    let mut values = Vec::with_capacity(size.pixels());
    for y in 0..size.height {
        let row = plane.row(y.saturating_sub(border).min(plane.size().height - 1));
        values.extend(std::iter::repeat_n(row[0], border));
        values.extend_from_slice(row);
        values.resize((y + 1) * size.width, row[row.len() - 1]);
    }
    Plane::new(size, values)
}

/// For each of eight neighbours two pixels away, a bit that says whether it is brighter. The bits
/// stand in the mantissa of 1.0, so that they pass through code for floats unharmed.
fn census(plane: &Plane) -> Plane {
    let size = plane.size();
    let padded = with_border(plane, Size::new(size.width + 4, size.height + 4), 2);
    let mut codes = Plane::filled(size, 1.0);
    for y in 0..size.height {
        for (bit, (dx, dy)) in
            [(0, 0), (2, 0), (4, 0), (0, 2), (4, 2), (0, 4), (2, 4), (4, 4)].into_iter().enumerate()
        {
            for ((code, own), other) in
                codes.row_mut(y).iter_mut().zip(plane.row(y)).zip(&padded.row(y + dy)[dx..])
            {
                *code = f32::from_bits(code.to_bits() | u32::from(other > own) << bit);
            }
        }
    }
    codes
}
