//! Push–pull filling that leaves out the foreground.

use super::blend::SAME_SURFACE;
use crate::model::{Grid, Plane, Size};
use crate::tracks::retarget::frame::{Color, Curve, Light, mix};
use rayon::prelude::*;

/// The farthest surface in a square of pixels.
#[derive(Clone, Copy, Default)]
struct Block {
    light: Light,
    disparity: f32,
    /// From 0 for a hole to 1.
    weight: f32,
}

impl Block {
    fn include(&mut self, other: Self, weight: f32) {
        if weight > 0.0 {
            self.weight += weight;
            self.light = mix(self.light, other.light, weight / self.weight);
            self.disparity += (other.disparity - self.disparity) * weight / self.weight;
        }
    }
}

/// A slanted surface varies more in a larger block.
fn tolerance(level: usize) -> f32 {
    SAME_SURFACE * (1 + level) as f32
}

fn push(size: Size, level: usize, block: impl Fn(usize, usize) -> Block) -> Grid<Block> {
    Grid::from_fn(Size::new(size.width.div_ceil(2), size.height.div_ceil(2)), |x, y| {
        let parts = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[right, down]| {
            block((2 * x + right).min(size.width - 1), (2 * y + down).min(size.height - 1))
        });
        let known = || parts.into_iter().filter(|part| part.weight > 0.0);
        let farthest = known().map(|part| part.disparity).fold(f32::NEG_INFINITY, f32::max);
        let mut whole = Block::default();
        for part in known().filter(|part| part.disparity >= farthest - tolerance(level)) {
            whole.include(part, part.weight);
        }
        Block { weight: whole.weight.min(1.0), ..whole }
    })
}

/// A hole is NaN in `seen`, and takes what lies around it at the disparity that it has in `behind`.
/// Where nothing does, it keeps its colour.
pub fn fill(colors: &mut Grid<Color>, seen: &Plane, behind: &Plane) {
    let curve = Curve::get();
    let mut levels = vec![push(seen.size(), 0, |x, y| {
        let disparity = seen.at(x, y);
        Block {
            light: curve.light(colors.at(x, y)),
            disparity,
            weight: disparity.is_finite().into(),
        }
    })];
    while let Some(last) = levels.last().filter(|last| last.size().pixels() > 1) {
        levels.push(push(last.size(), levels.len(), |x, y| last.at(x, y)));
    }
    colors.data_mut().par_chunks_mut(seen.size().width).enumerate().for_each(|(y, row)| {
        for (x, color) in row.iter_mut().enumerate().filter(|(x, _)| seen.at(*x, y).is_nan()) {
            let mut sum = Block::default();
            for (level, blocks) in (1..).zip(&levels) {
                let found = pull(blocks, level, [x, y], behind.at(x, y));
                sum.include(found, (1.0 - sum.weight) * found.weight);
                if sum.weight > 0.99 {
                    break;
                }
            }
            if sum.weight > 0.0 {
                *color = curve.color(sum.light);
            }
        }
    });
}

/// Bilinear, among the blocks of that disparity.
fn pull(blocks: &Grid<Block>, level: usize, pixel: [usize; 2], disparity: f32) -> Block {
    let [columns, rows] = pixel.map(|place| {
        let place = (place as f32 + 0.5) / (1u64 << level) as f32 - 0.5;
        let first = place.floor();
        [(first as isize, 1.0 - (place - first)), (first as isize + 1, place - first)]
    });
    let mut sum = Block::default();
    for (y, down) in rows {
        for (x, across) in columns {
            let block = blocks.clamped(x, y);
            if (block.disparity - disparity).abs() <= tolerance(level) {
                sum.include(block, across * down * block.weight);
            }
        }
    }
    sum
}
