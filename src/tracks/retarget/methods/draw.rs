//! Draws one input into the target's pixels on the CPU, a band of rows at a time. A pixel notes
//! which place of the input it shows; colours come later.

use super::triangles::{Band, RUN, Run};
use crate::kernels::simd::vectorised;
use crate::model::Plane;
use crate::tracks::retarget::frame::whole;
use crate::tracks::retarget::geometry::Motion;
use rayon::prelude::*;
use std::ops::Range;

/// Rows that are drawn together. Those of both inputs stay in the cache.
pub const BAND: usize = 16;
/// A cell covers a pixel that it misses by this, so that rounding loses none at a surface's end.
const SLACK: f32 = 1.0 / 256.0;

/// `shaders/stereo_mesh.wgsl` writes the same.
#[repr(C)]
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Fragment {
    pub source: [f32; 2],
    pub disparity: f32,
    /// The higher hides the lower, whatever their disparities.
    pub rank: u32,
}

impl Fragment {
    pub const EMPTY: Self = Self { source: [0.0; 2], disparity: 0.0, rank: 0 };
    /// Of a cell that spans a step in depth, and so has no weight.
    pub const STRETCHED: u32 = 1;
    pub const SOLID: u32 = 2;

    #[inline(always)]
    pub fn offer(&mut self, [x, y, disparity]: [f32; 3], rank: u32) {
        if rank > self.rank || (rank == self.rank && disparity < self.disparity) {
            *self = Self { source: [x, y], disparity, rank };
        }
    }
}

#[derive(Clone, Copy)]
pub enum Primitive {
    /// Each pixel goes to the nearest one.
    Points,
    /// A grid with a vertex a pixel.
    Cells { threshold: f32, draws_stretched: bool },
}

pub struct Drawing<'a> {
    /// Known everywhere.
    disparity: &'a Plane,
    motion: Motion,
    primitive: Primitive,
    /// Where rows move: for each band, the top left pixels of the runs that reach it.
    runs: Vec<Vec<[u32; 2]>>,
}

impl<'a> Drawing<'a> {
    pub fn new(disparity: &'a Plane, motion: Motion, primitive: Primitive) -> Self {
        let runs = if motion.keeps_rows() { Vec::new() } else { sort_runs(disparity, motion) };
        Self { disparity, motion, primitive, runs }
    }

    /// `band` has the rows from `top` on, which is a multiple of [`BAND`].
    pub fn draw(&self, top: usize, band: &mut [Fragment]) {
        band.fill(Fragment::EMPTY);
        if self.motion.keeps_rows() {
            vectorised!(_ => self.draw_rows(top, band))
        } else {
            vectorised!(_ => self.draw_runs(top, band))
        }
    }

    #[inline(always)]
    fn draw_rows(&self, top: usize, band: &mut [Fragment]) {
        let width = self.disparity.size().width;
        let mut slides = vec![0.0; width];
        // The columns that each cell covers.
        let mut spans = vec![[0; 2]; width - 1];
        for (y, row) in (top..).zip(band.chunks_mut(width)) {
            let (disparities, y) = (self.disparity.row(y), y as f32);
            for (slide, &disparity) in slides.iter_mut().zip(disparities) {
                *slide = self.motion.slide(disparity);
            }
            let Primitive::Cells { threshold, draws_stretched } = self.primitive else {
                for (x, (slide, &disparity)) in (0..).zip(slides.iter().zip(disparities)) {
                    if let Some(column) = nearest(x as f32 + slide, 0..width) {
                        row[column].offer([x as f32, y, disparity], Fragment::SOLID);
                    }
                }
                continue;
            };
            let widest = if draws_stretched { f32::INFINITY } else { threshold };
            for (x, span) in spans.iter_mut().enumerate() {
                let (step, from) = (slides[x + 1] - slides[x], x as i32 as f32 + slides[x]);
                let to = from + (1.0 + step);
                let [first, end] = cover(least(from, to), most(from, to), 0.0, width as f32);
                *span = if step.abs() <= widest { [whole(first), whole(end)] } else { [0; 2] };
            }
            let cells = slides.windows(2).zip(disparities.windows(2));
            for ((x, &[first, end]), (slides, ends)) in (0..).zip(&spans).zip(cells) {
                let (x, step) = (x as f32, slides[1] - slides[0]);
                let rank =
                    if step.abs() <= threshold { Fragment::SOLID } else { Fragment::STRETCHED };
                for column in first..end {
                    // A cell without length gives NaN, and so 0.
                    let share =
                        least(most((column as f32 - x - slides[0]) / (1.0 + step), 0.0), 1.0);
                    let disparity = ends[0] + (ends[1] - ends[0]) * share;
                    row[column as usize].offer([x + share, y, disparity], rank);
                }
            }
        }
    }

    #[inline(always)]
    fn draw_runs(&self, top: usize, band: &mut [Fragment]) {
        let width = self.disparity.size().width;
        let mut canvas = Band { rows: top..top + band.len() / width, width, fragments: band };
        for &[left, y] in &self.runs[top / BAND] {
            let run = Run::new(self.disparity, &self.motion, left as usize, y as usize);
            match self.primitive {
                Primitive::Points => run.draw_points(&mut canvas),
                Primitive::Cells { threshold, draws_stretched } => {
                    run.draw_cells(&mut canvas, threshold, draws_stretched)
                }
            }
        }
    }
}

// Unlike `min` and `max` these are one instruction each. With a NaN they give `b`.
#[inline(always)]
pub fn least(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn most(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn nearest(place: f32, within: Range<usize>) -> Option<usize> {
    let pixel = (place + 0.5).floor();
    (pixel >= within.start as f32 && pixel < within.end as f32).then_some(whole(pixel) as usize)
}

/// The first of the pixels from `low` to `high` and the one after their last, within `start..end`.
#[inline(always)]
pub fn cover(low: f32, high: f32, start: f32, end: f32) -> [f32; 2] {
    let (first, after) = ((low - SLACK).ceil(), (high + SLACK).floor() + 1.0);
    [least(most(first, start), end), least(most(after, start), end)]
}

#[inline(always)]
pub fn covered(low: f32, high: f32, within: Range<usize>) -> Range<usize> {
    let [first, end] = cover(low, high, within.start as f32, within.end as f32);
    whole(first) as usize..whole(end) as usize
}

fn sort_runs(disparity: &Plane, motion: Motion) -> Vec<Vec<[u32; 2]>> {
    let size = disparity.size();
    let lefts = || (0..size.width - 1).step_by(RUN);
    let extents_of = |y: usize| {
        let heights = Vec::from_iter(
            disparity.row(y).iter().map(|&it| motion.forward([0.0, y as f32], it)[1]),
        );
        let extent = |left: usize| {
            let run = heights[left..size.width.min(left + RUN + 1)].iter();
            run.fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), &height| {
                (least(height, low), most(height, high))
            })
        };
        Vec::from_iter(lefts().map(extent))
    };
    let extents: Vec<_> = (0..size.height).into_par_iter().map(extents_of).collect();
    let mut bands = vec![Vec::new(); size.height.div_ceil(BAND)];
    for (y, rows) in extents.windows(2).enumerate() {
        for ((left, upper), lower) in lefts().zip(&rows[0]).zip(&rows[1]) {
            // A point reaches half a pixel.
            let rows =
                covered(upper.0.min(lower.0) - 0.5, upper.1.max(lower.1) + 0.5, 0..size.height);
            if !rows.is_empty() {
                let reached = &mut bands[rows.start / BAND..rows.end.div_ceil(BAND)];
                reached.iter_mut().for_each(|band| band.push([left as u32, y as u32]));
            }
        }
    }
    bands
}
