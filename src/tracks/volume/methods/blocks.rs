//! The range of values in each block of 8³ voxels, by which empty space is skipped.

use super::peaks::Peaks;
use crate::model::{Volume, Voxels};
use rayon::prelude::*;

pub const SIDE: usize = 8;

/// Along each axis. Rays end at the last voxel, so it starts no block.
pub fn counts(sides: [usize; 3]) -> [usize; 3] {
    sides.map(|side| (side - 1).div_ceil(SIDE))
}

/// The least and the greatest stored number of each block, with a border of one voxel.
pub struct Blocks(Vec<[f32; 2]>);

impl Blocks {
    pub fn of(volume: &Volume) -> Self {
        let sides = volume.lattice.sides;
        Self(match &volume.voxels {
            Voxels::Bytes(values) => ranges(values, sides),
            Voxels::Words(values) => ranges(values, sides),
            Voxels::Floats(values) => ranges(values, sides),
        })
    }

    /// 1 for each block that meets a peak.
    pub fn occupied(&self, peaks: &Peaks, (zero, scale): (f32, f32)) -> Vec<u32> {
        let is_occupied = |&range: &[f32; 2]| {
            let [one, other] = range.map(|stored| ((stored - zero) * scale).clamp(0.0, 1.0));
            range[0] <= range[1] && peaks.meet(one.min(other), one.max(other))
        };
        self.0.iter().map(|range| u32::from(is_occupied(range))).collect()
    }
}

fn ranges<T: Copy + Sync + Into<f32>>(values: &[T], sides: [usize; 3]) -> Vec<[f32; 2]> {
    let counts = counts(sides);
    let covered = |block: usize, axis: usize| {
        (block * SIDE).saturating_sub(1)..(block * SIDE + SIDE + 1).min(sides[axis])
    };
    // A row of blocks at a time, so that the inner loop runs along whole rows. Comparisons leave
    // NaN out.
    let row_of_blocks = |index: usize| {
        let (mut lows, mut highs) =
            (vec![f32::INFINITY; sides[0]], vec![f32::NEG_INFINITY; sides[0]]);
        for z in covered(index / counts[1], 2) {
            for y in covered(index % counts[1], 1) {
                let row = &values[(z * sides[1] + y) * sides[0]..][..sides[0]];
                for ((low, high), &value) in lows.iter_mut().zip(&mut highs).zip(row) {
                    let value: f32 = value.into();
                    *low = if value < *low { value } else { *low };
                    *high = if value > *high { value } else { *high };
                }
            }
        }
        (0..counts[0]).map(move |block| {
            let low = lows[covered(block, 0)].iter().copied().fold(f32::INFINITY, f32::min);
            [low, highs[covered(block, 0)].iter().copied().fold(f32::NEG_INFINITY, f32::max)]
        })
    };
    (0..counts[1] * counts[2]).into_par_iter().flat_map_iter(row_of_blocks).collect()
}
