//! Keeping the matches that lead back and have others like them.

use super::extent;
use super::features::{Features, OUTSIDE};
use super::search::Field;
use crate::kernels::simd::*;
use crate::model::{Grid, Size};
use glam::{IVec2, Vec2};

/// A match has half the weight if its cost rises by only this much a pixel away, plus this share of
/// the cost itself.
const FLAT: f32 = 300.0;
const FLAT_SHARE: f32 = 0.05;
/// A match whose cost rises less along one axis than this share of the rise along the other lies on
/// stripes. It could be anywhere along them, and aliasing would choose.
const STRIPED: f32 = 0.08;
const SMALLEST_GROUP: usize = 6;

/// The match of one patch.
#[derive(Clone, Copy, Debug, Default)]
pub struct Seed {
    /// In pixels of the level that was searched.
    pub step: Vec2,
    /// 0 for no match.
    pub weight: f32,
}

pub fn seeds([forward, backward]: [&Field; 2], [source, target]: [&Features; 2]) -> Grid<Seed> {
    let grid = forward.steps.size();
    let (to_grid, mut seeds) =
        (extent(grid) / extent(source.size()), Grid::filled(grid, Seed::default()));
    vectorised!(simd => for y in 0..grid.height {
        for (x, seed) in seeds.row_mut(y).iter_mut().enumerate() {
            let (here, step) = (forward.anchor(x, y), forward.steps.at(x, y));
            let (end, cell) = (here + step, ((here + step).as_vec2() * to_grid).as_ivec2());
            if (step + backward.steps.clamped(cell.x as isize, cell.y as isize)).abs().max_element() > 1 {
                continue;
            }
            let wanted = source.patch(simd, here);
            let own = target.cost(&wanted, end);
            let (mut fraction, mut rise) = (Vec2::ZERO, Vec2::ZERO);
            for (axis, nudge) in IVec2::AXES.into_iter().enumerate() {
                let (before, after) = (target.cost(&wanted, end - nudge), target.cost(&wanted, end + nudge));
                if before.max(after) < OUTSIDE {
                    // The tip of the V through the three costs, which cannot be below 0.
                    rise[axis] = before.max(after).saturating_sub(own) as f32;
                    let drop = (0.5 * (before as f32 - after as f32)).clamp(-(own as f32), own as f32);
                    fraction[axis] = (drop / rise[axis].max(1.0)).clamp(-0.5, 0.5);
                }
            }
            let sharpness = rise.min_element() + 1.0;
            if own < OUTSIDE && sharpness >= STRIPED * rise.max_element() {
                let weight = sharpness / (sharpness + FLAT + FLAT_SHARE * own as f32);
                *seed = Seed { step: step.as_vec2() + fraction, weight };
            }
        }
    });
    drop_small_groups(&mut seeds, &forward.steps);
    seeds
}

/// Wrong matches that lead back by chance come in small groups.
fn drop_small_groups(seeds: &mut Grid<Seed>, steps: &Grid<IVec2>) {
    let (Size { width, height }, steps, seeds) = (steps.size(), steps.data(), seeds.data_mut());
    let mut is_waiting: Vec<bool> = seeds.iter().map(|seed| seed.weight > 0.0).collect();
    let mut group = Vec::new();
    for start in 0..steps.len() {
        if !std::mem::take(&mut is_waiting[start]) {
            continue;
        }
        group.clear();
        group.push((start % width, start / width));
        let mut visited = 0;
        while let Some(&(x, y)) = group.get(visited) {
            visited += 1;
            let step = steps[y * width + x];
            for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
                if x < width
                    && y < height
                    && is_waiting[y * width + x]
                    && (steps[y * width + x] - step).abs().max_element() <= 1
                {
                    is_waiting[y * width + x] = false;
                    group.push((x, y));
                }
            }
        }
        if group.len() < SMALLEST_GROUP {
            group.iter().for_each(|(x, y)| seeds[y * width + x] = Seed::default());
        }
    }
}
