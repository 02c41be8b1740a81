//! The grid's cells as pairs of triangles, for mappings that move pixels out of their rows. Nearly
//! all are as small as a pixel, so a run of them is tested against its pixels at once.

use super::draw::{Fragment, cover, covered, least, most, nearest};
use crate::model::Plane;
use crate::tracks::retarget::frame::whole;
use crate::tracks::retarget::geometry::Motion;
use std::ops::Range;

/// Neighbouring cells of one row.
pub const RUN: usize = 32;
/// A triangle covers a pixel that it misses by this share of its sides.
const MARGIN: f32 = 1e-3;
/// A triangle whose box is wider or higher is drawn by itself.
const SMALL: f32 = 3.0;

/// Some rows of the target.
pub struct Band<'a> {
    pub rows: Range<usize>,
    pub width: usize,
    pub fragments: &'a mut [Fragment],
}

impl Band<'_> {
    #[inline(always)]
    fn pixel(&mut self, x: usize, y: usize) -> &mut Fragment {
        &mut self.fragments[(y - self.rows.start) * self.width + x]
    }
}

/// One of each part for every vertex above, or below, a run. Those that do not exist, or lie behind
/// the new rig, are NaN.
struct Vertices {
    x: [f32; RUN + 1],
    y: [f32; RUN + 1],
    zoom: [f32; RUN + 1],
    disparity: [f32; RUN + 1],
}

pub struct Run {
    /// Its first pixel in the input.
    origin: [f32; 2],
    rows: [Vertices; 2],
}

#[derive(Clone, Copy)]
struct Vertex {
    place: [f32; 2],
    /// x, y and disparity in the input.
    source: [f32; 3],
    zoom: f32,
}

impl Vertices {
    #[inline(always)]
    fn new(disparities: &Plane, motion: &Motion, left: usize, y: usize) -> Self {
        let (row, unset) = (&disparities.row(y)[left..], [f32::NAN; RUN + 1]);
        let mut all = Self { x: unset, y: unset, zoom: unset, disparity: unset };
        match row.first_chunk() {
            Some(chunk) => all.disparity = *chunk,
            None => all.disparity[..row.len()].copy_from_slice(row),
        }
        for index in 0..=RUN {
            let (x, disparity) = (left as f32 + index as f32, all.disparity[index]);
            [all.x[index], all.y[index]] = motion.forward([x, y as f32], disparity);
            all.zoom[index] = motion.zoom(disparity);
        }
        all
    }
}

impl Run {
    #[inline(always)]
    pub fn new(disparities: &Plane, motion: &Motion, left: usize, y: usize) -> Self {
        let upper = Vertices::new(disparities, motion, left, y);
        let lower = Vertices::new(disparities, motion, left, y + 1);
        Self { origin: [left as f32, y as f32], rows: [upper, lower] }
    }

    #[inline(always)]
    fn vertex(&self, index: usize, row: usize) -> Vertex {
        let (all, [left, top]) = (&self.rows[row], self.origin);
        Vertex {
            place: [all.x[index], all.y[index]],
            source: [left + index as f32, top + row as f32, all.disparity[index]],
            zoom: all.zoom[index],
        }
    }

    /// A cell's upper right triangle, or its lower left.
    #[inline(always)]
    fn triangle<const IS_LOWER: bool>(&self, cell: usize) -> Triangle {
        let corner = if IS_LOWER { self.vertex(cell, 1) } else { self.vertex(cell + 1, 0) };
        Triangle([self.vertex(cell, 0), corner, self.vertex(cell + 1, 1)])
    }

    #[inline(always)]
    pub fn draw_points(&self, band: &mut Band) {
        for row in 0..2 {
            for index in 0..=RUN {
                let Vertex { place: [x, y], source, .. } = self.vertex(index, row);
                if let Some((x, y)) = nearest(x, 0..band.width).zip(nearest(y, band.rows.clone())) {
                    band.pixel(x, y).offer(source, Fragment::SOLID);
                }
            }
        }
    }

    #[inline(always)]
    pub fn draw_cells(&self, band: &mut Band, threshold: f32, draws_stretched: bool) {
        self.draw_triangles::<false>(band, threshold, draws_stretched);
        self.draw_triangles::<true>(band, threshold, draws_stretched);
    }

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "these loops become vector instructions")]
    fn draw_triangles<const IS_LOWER: bool>(
        &self,
        band: &mut Band,
        threshold: f32,
        draws_stretched: bool,
    ) {
        let (width, top, bottom) =
            (band.width as f32, band.rows.start as f32, band.rows.end as f32);
        let widest = if draws_stretched { f32::INFINITY } else { threshold };
        // The boxes of the small, solid ones, and a bit for each of the others that is drawn.
        let [mut lefts, mut tops, mut widths, mut heights, mut per_areas] = [[0.0; RUN]; 5];
        let (mut others, mut most_columns, mut most_rows) = (0u32, 0, 0);
        for cell in 0..RUN {
            let triangle = self.triangle::<IS_LOWER>(cell);
            let ([low, high], tear) = (triangle.bounds(), triangle.tear());
            let [left, right] = cover(low[0], high[0], 0.0, width);
            let [upper, lower] = cover(low[1], high[1], top, bottom);
            let is_drawn = (tear <= widest) & (left < right) & (upper < lower);
            let is_small =
                is_drawn & (tear <= threshold) & (most(right - left, lower - upper) <= SMALL);
            others |= u32::from(is_drawn & !is_small) << cell;
            (lefts[cell], tops[cell], per_areas[cell]) = (left, upper, triangle.per_area());
            widths[cell] = if is_small { right - left } else { 0.0 };
            heights[cell] = if is_small { lower - upper } else { 0.0 };
            most_columns = most_columns.max(whole(widths[cell]));
            most_rows = most_rows.max(whole(heights[cell]));
        }
        for down in 0..most_rows {
            for across in 0..most_columns {
                let (across, down) = (across as f32, down as f32);
                let (mut sources, mut indices, mut hits) = ([[0.0; RUN]; 3], [0; RUN], 0u32);
                for cell in 0..RUN {
                    let (triangle, pixel) = (
                        self.triangle::<IS_LOWER>(cell),
                        [lefts[cell] + across, tops[cell] + down],
                    );
                    let weights = triangle.weights(pixel, per_areas[cell]);
                    hits |= u32::from(
                        (across < widths[cell]) & (down < heights[cell]) & is_inside(weights),
                    ) << cell;
                    [sources[0][cell], sources[1][cell], sources[2][cell]] =
                        triangle.source(weights);
                    indices[cell] = whole((pixel[1] - top) * width + pixel[0]);
                }
                for cell in set_bits(hits) {
                    let source = [sources[0][cell], sources[1][cell], sources[2][cell]];
                    band.fragments[indices[cell] as usize].offer(source, Fragment::SOLID);
                }
            }
        }
        for cell in set_bits(others) {
            let triangle = self.triangle::<IS_LOWER>(cell);
            triangle.draw(
                band,
                if triangle.tear() <= threshold { Fragment::SOLID } else { Fragment::STRETCHED },
            );
        }
    }
}

#[inline(always)]
fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then_some(bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lowest
    })
}

#[inline(always)]
fn is_inside([of_b, of_c]: [f32; 2]) -> bool {
    (of_b >= -MARGIN) & (of_c >= -MARGIN) & (of_b + of_c <= 1.0 + MARGIN)
}

/// By how much two vertices' displacements differ, less what the zoom does to a frontal surface.
#[inline(always)]
fn tear(a: Vertex, b: Vertex) -> f32 {
    let across = b.place[0] - a.place[0] - a.zoom * (b.source[0] - a.source[0]);
    let down = b.place[1] - a.place[1] - a.zoom * (b.source[1] - a.source[1]);
    most(across.abs(), down.abs())
}

/// The corners a, b and c.
#[derive(Clone, Copy)]
struct Triangle([Vertex; 3]);

impl Triangle {
    /// NaN if any corner is.
    #[inline(always)]
    fn tear(self) -> f32 {
        let [a, b, c] = self.0;
        most(tear(a, c), most(tear(a, b), tear(b, c))) + 0.0 * a.zoom
    }

    #[inline(always)]
    fn bounds(self) -> [[f32; 2]; 2] {
        let [a, b, c] = [self.0[0].place, self.0[1].place, self.0[2].place];
        [
            [least(a[0], least(b[0], c[0])), least(a[1], least(b[1], c[1]))],
            [most(a[0], most(b[0], c[0])), most(a[1], most(b[1], c[1]))],
        ]
    }

    /// From a to a point.
    #[inline(always)]
    fn to(self, [x, y]: [f32; 2]) -> [f32; 2] {
        [x - self.0[0].place[0], y - self.0[0].place[1]]
    }

    #[inline(always)]
    fn per_area(self) -> f32 {
        cross(self.to(self.0[1].place), self.to(self.0[2].place)).recip()
    }

    /// Those of b and of c.
    #[inline(always)]
    fn weights(self, pixel: [f32; 2], per_area: f32) -> [f32; 2] {
        let (b, c, pixel) = (self.to(self.0[1].place), self.to(self.0[2].place), self.to(pixel));
        [cross(pixel, c) * per_area, cross(b, pixel) * per_area]
    }

    #[inline(always)]
    fn source(self, [of_b, of_c]: [f32; 2]) -> [f32; 3] {
        let [a, b, c] = [self.0[0].source, self.0[1].source, self.0[2].source];
        [
            a[0] + of_b * (b[0] - a[0]) + of_c * (c[0] - a[0]),
            a[1] + of_b * (b[1] - a[1]) + of_c * (c[1] - a[1]),
            a[2] + of_b * (b[2] - a[2]) + of_c * (c[2] - a[2]),
        ]
    }

    /// A long, thin triangle covers little of its box, so each row is cut to its sides.
    #[inline(always)]
    fn draw(self, band: &mut Band, rank: u32) {
        let ([low, high], per_area, left) = (self.bounds(), self.per_area(), self.0[0].place[0]);
        let slopes =
            [self.to(self.0[2].place)[1] * per_area, -self.to(self.0[1].place)[1] * per_area];
        for y in covered(low[1], high[1], band.rows.clone()) {
            let (starts, mut from, mut to) =
                (self.weights([left, y as f32], per_area), low[0], high[0]);
            let of_a = (1.0 - starts[0] - starts[1], -slopes[0] - slopes[1]);
            for (start, slope) in [(starts[0], slopes[0]), (starts[1], slopes[1]), of_a] {
                let side = left - (start + MARGIN) / slope;
                if slope > 0.0 {
                    from = most(side, from);
                } else if slope < 0.0 {
                    to = least(side, to);
                }
            }
            for x in covered(from, to, 0..band.width) {
                let weights = self.weights([x as f32, y as f32], per_area);
                if is_inside(weights) {
                    band.pixel(x, y).offer(self.source(weights), rank);
                }
            }
        }
    }
}

#[inline(always)]
fn cross(a: [f32; 2], b: [f32; 2]) -> f32 {
    a[0] * b[1] - a[1] * b[0]
}
