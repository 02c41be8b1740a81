//! Fills what no input shows, and disparities that are not known.

use super::pyramid;
use crate::model::{Grid, Plane, Size};
use crate::tracks::retarget::frame::{Color, Curve, mix};
use rayon::prelude::*;
use std::ops::Range;

/// A new view with its holes, which are black unless a stretched cell covers them.
pub struct Canvas {
    pub colors: Grid<Color>,
    /// That of the shot. It is finite except in holes.
    pub disparity: Plane,
}

impl Canvas {
    pub const EMPTY: f32 = f32::NAN;
    pub const STRETCHED: f32 = f32::INFINITY;

    pub fn new(size: Size) -> Self {
        Self { colors: Grid::filled(size, [0; 3]), disparity: Plane::filled(size, 0.0) }
    }

    pub fn holes(&self) -> usize {
        self.disparity.data().iter().filter(|it| !it.is_finite()).count()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fill {
    Stretch,
    Background,
    Pyramid,
    None,
}

impl Fill {
    pub const ALL: [Self; 4] = [Self::Stretch, Self::Background, Self::Pyramid, Self::None];

    pub fn name(self) -> &'static str {
        match self {
            Self::Stretch => "stretch",
            Self::Background => "background",
            Self::Pyramid => "pyramid",
            Self::None => "none",
        }
    }

    pub fn summary(self) -> &'static str {
        match self {
            Self::Stretch => "holes are spanned",
            Self::Background => "holes repeat their farther side",
            Self::Pyramid => "holes get the blurred farther side",
            Self::None => "holes stay black",
        }
    }

    /// Unless the mapping `keeps_rows`, there may be borders above and below too.
    pub fn apply(self, mut canvas: Canvas, keeps_rows: bool) -> Grid<Color> {
        if self == Self::None {
            return canvas.colors;
        }
        let seen = (self == Self::Pyramid).then(|| canvas.disparity.clone());
        if !keeps_rows {
            extend_columns(&mut canvas);
        }
        let Canvas { mut colors, disparity } = canvas;
        let (width, curve) = (colors.size().width, Curve::get());
        let rows = colors.data_mut().par_chunks_mut(width).zip(disparity.data().par_chunks(width));
        rows.for_each(|(colors, disparities)| {
            for Gap { pixels, farther } in gaps(disparities) {
                let is_inside = pixels.start > 0 && pixels.end < width;
                if self != Self::Stretch || !is_inside {
                    let color = colors[farther];
                    colors[pixels].fill(color);
                    continue;
                }
                // What a cell across the gap would show, for the warps that have none.
                let (before, after) = (pixels.start - 1, pixels.end);
                let [from, to] = [before, after].map(|x| curve.light(colors[x]));
                for x in pixels {
                    colors[x] =
                        curve.color(mix(from, to, (x - before) as f32 / (after - before) as f32));
                }
            }
        });
        copy_rows(&mut colors, &empty_rows(&disparity));
        if let Some(seen) = seen {
            pyramid::fill(&mut colors, &seen, &filled(disparity));
        }
        colors
    }
}

/// A pixel of the border repeats the last one of its column, if that is nearer than its row's.
fn extend_columns(Canvas { colors, disparity }: &mut Canvas) {
    let Size { width, height } = disparity.size();
    let mut copies = Vec::new();
    for is_from_below in [false, true] {
        let row_at = |depth: usize| if is_from_below { height - 1 - depth } else { depth };
        // How many rows of each column are empty, and the empty ends of each of those rows.
        let (mut depths, mut open) = (vec![height; width], Vec::from_iter(0..width));
        let mut insides = Vec::new();
        while !open.is_empty() && insides.len() < height / 2 {
            let row = disparity.row(row_at(insides.len()));
            for x in open.extract_if(.., |x| !row[*x].is_nan()) {
                depths[x] = insides.len();
            }
            let is_known = |value: &f32| !value.is_nan();
            insides.push(row.iter().position(is_known).zip(row.iter().rposition(is_known)));
        }
        for (x, &own) in depths.iter().enumerate().filter(|(_, own)| **own < height) {
            let along_row = |depth: usize| {
                insides[depth].map_or(usize::MAX, |(first, last)| {
                    first.saturating_sub(x).max(x.saturating_sub(last))
                })
            };
            let nearer = (0..own).filter(|&depth| own - depth < along_row(depth));
            copies.extend(
                nearer.map(|depth| [row_at(own), row_at(depth)].map(|y| (y * width + x) as u32)),
            );
        }
    }
    for [from, to] in copies {
        let (from, to) = (from as usize, to as usize);
        colors.data_mut()[to] = colors.data()[from];
        disparity.data_mut()[to] = disparity.data()[from];
    }
}

struct Gap {
    pixels: Range<usize>,
    /// Of its one or two neighbours.
    farther: usize,
}

/// From `start` on. Most of a row is known, and is passed over a vector at a time.
fn first_unknown(row: &[f32], mut start: usize) -> Option<usize> {
    while let Some(chunk) = row[start..].first_chunk::<32>() {
        let mut has_any = false;
        for value in chunk {
            has_any |= value.is_nan();
        }
        if has_any {
            break;
        }
        start += chunk.len();
    }
    (start..row.len()).find(|&x| row[x].is_nan())
}

/// The runs of NaN in a row that has anything else.
fn gaps(row: &[f32]) -> Vec<Gap> {
    let (mut gaps, mut end) = (Vec::new(), 0);
    while let Some(start) = first_unknown(row, end) {
        end = (start..row.len()).find(|&x| !row[x].is_nan()).unwrap_or(row.len());
        let neighbours = start.checked_sub(1).into_iter().chain((end < row.len()).then_some(end));
        let farther = neighbours.max_by(|&a, &b| row[a].total_cmp(&row[b]));
        gaps.extend(farther.map(|farther| Gap { pixels: start..end, farther }));
    }
    gaps
}

/// Each row that is all NaN, with the nearest that is not.
fn empty_rows(disparity: &Plane) -> Vec<[usize; 2]> {
    let (empty, others): (Vec<usize>, Vec<usize>) =
        (0..disparity.size().height).partition(|&y| disparity.row(y).iter().all(|it| it.is_nan()));
    let with_nearest = |y: usize| {
        let next = others.partition_point(|&other| other < y);
        let around = &others[next.saturating_sub(1)..others.len().min(next + 1)];
        Some([y, *around.iter().min_by_key(|other| other.abs_diff(y))?])
    };
    empty.into_iter().filter_map(with_nearest).collect()
}

fn copy_rows<T: Copy>(grid: &mut Grid<T>, rows: &[[usize; 2]]) {
    let width = grid.size().width;
    for [to, from] in rows {
        grid.data_mut().copy_within(from * width..(from + 1) * width, to * width);
    }
}

/// An unknown disparity takes its farther row neighbour's, and an unknown row the nearest row's.
pub fn filled(mut disparity: Plane) -> Plane {
    let (width, empty) = (disparity.size().width, empty_rows(&disparity));
    disparity.data_mut().par_chunks_mut(width).for_each(|row| {
        for Gap { pixels, farther } in gaps(row) {
            let value = row[farther];
            row[pixels].fill(value);
        }
    });
    copy_rows(&mut disparity, &empty);
    disparity
}
