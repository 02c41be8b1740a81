//! PatchMatch on one level: each patch tries its neighbours' steps and walks downhill.

use super::features::{Features, OUTSIDE, Patch};
use super::{extent, nearest_neighbours};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, resize_flow};
use crate::model::{Grid, Size};
use glam::{IVec2, Vec2};

/// The cost of each pixel by which a step strays from the expected one, so that blank areas and
/// straight edges keep that; the same without a guess; and the most that straying costs.
const PULL: u32 = 30;
const FIRST_PULL: u32 = 10;
const STRONGEST_PULL: u32 = 300;
/// A patch with a cost above this may show something too small for the coarser levels, so it also
/// tries distant places, and random ones within a radius.
const POOR_MATCH: u32 = 3000;
const TRIES: usize = 2;
const RADIUS: i32 = 4;
/// The cost of leaving the picture as expected. Only a fair match keeps such a patch inside.
const LEAVING: u32 = 4000;

/// The best step of each patch of a grid that covers a level evenly.
pub struct Field {
    pub steps: Grid<IVec2>,
    /// The x of each column of patches and the y of each row.
    anchors: [Vec<i32>; 2],
}

/// What a level hands to the next.
pub struct Guess {
    /// Of the level.
    pub size: Size,
    /// The best steps, right or wrong.
    pub found: Grid<IVec2>,
    /// The interpolation of those that were kept, in steps of the grid.
    pub expected: [PaddedPlane; 2],
}

impl Field {
    /// Without a guess, the search starts from no motion.
    pub fn search(
        frames: [&Features; 2],
        guess: Option<&Guess>,
        stride: usize,
        passes: usize,
    ) -> Self {
        let size = frames[0].size();
        let grid = Size::new(size.width.div_ceil(stride), size.height.div_ceil(stride));
        let anchors =
            [(size.width, grid.width), (size.height, grid.height)].map(|(length, count)| {
                let centre = |index: usize| ((2 * index + 1) * length + count) / (2 * count);
                (0..count).map(|index| centre(index).min(length - 1) as i32).collect()
            });
        let mut expected = Grid::filled(grid, IVec2::ZERO);
        let mut field = Self { steps: expected.clone(), anchors };
        if let Some(guess) = guess {
            let (growth, spacing) =
                (extent(size) / extent(guess.size), extent(size) / extent(grid));
            field.steps =
                nearest_neighbours(&guess.found.map(|step| rounded(step.as_vec2() * growth)), grid);
            let [u, v] = resize_flow(&guess.expected, grid);
            for y in 0..grid.height {
                for ((step, &u), &v) in
                    expected.row_mut(y).iter_mut().zip(u.pixels(y)).zip(v.pixels(y))
                {
                    *step = rounded((Vec2::new(u, v) * spacing).clamp(-extent(size), extent(size)));
                }
            }
        }
        let mut costs = vec![u32::MAX; grid.pixels()];
        for pass in 0..passes {
            field.sweep(&mut costs, &expected, frames, pass, guess.is_some());
        }
        field
    }

    /// The pixel that a patch stands on.
    #[inline(always)]
    pub fn anchor(&self, x: usize, y: usize) -> IVec2 {
        IVec2::new(self.anchors[0][x], self.anchors[1][y])
    }

    /// One pass over the grid, forwards or backwards in turn.
    fn sweep(
        &mut self,
        costs: &mut [u32],
        expected: &Grid<IVec2>,
        [source, target]: [&Features; 2],
        pass: usize,
        has_guess: bool,
    ) {
        let (grid, behind) = (self.steps.size(), if pass.is_multiple_of(2) { -1 } else { 1 });
        let ordered =
            |index: usize, count: usize| if behind < 0 { index } else { count - 1 - index };
        let pull = if has_guess { PULL } else { FIRST_PULL };
        let mut random = 0x2545_f491_4f6c_dd1d_u64 + pass as u64;
        vectorised!(simd => for row in 0..grid.height {
            for column in 0..grid.width {
                let (x, y) = (ordered(column, grid.width), ordered(row, grid.height));
                let (here, index, step) = (self.anchor(x, y), y * grid.width + x, self.steps.at(x, y));
                let (wanted, expected) = (source.patch(simd, here), expected.at(x, y));
                let mut best = Best { target, wanted, here, expected, pull, step, cost: costs[index] };
                if pass == 0 {
                    best.offer(expected);
                    if best.cost >= OUTSIDE {
                        best.cost = LEAVING;
                    }
                    best.offer_each(&[step]);
                }
                let (x, y) = (x as isize, y as isize);
                best.offer_each(&[
                    self.steps.clamped(x + behind, y),
                    self.steps.clamped(x, y + behind),
                    self.steps.clamped(x - 2 * behind, y),
                    self.steps.clamped(x, y - 2 * behind),
                ]);
                for _ in 0..if best.cost > POOR_MATCH { TRIES } else { 0 } {
                    random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                    let draws = IVec2::new((random >> 48) as i32, (random >> 32) as i32 & 0xffff);
                    let far = source.index.step_to(&target.index, here + (draws & 3) - 2);
                    best.offer_each(&[far, best.step + ((draws * (2 * RADIUS + 1)) >> 16) - RADIUS]);
                }
                if pass == 0 || best.step != step {
                    best.walk_downhill();
                }
                (costs[index], self.steps.data_mut()[index]) = (best.cost, best.step);
            }
        });
    }
}

/// Faster than `round`, which is a call on the baseline instruction set.
#[inline(always)]
fn rounded(vector: Vec2) -> IVec2 {
    (vector + Vec2::splat(0.5).copysign(vector)).as_ivec2()
}

/// The search for one patch.
struct Best<'a, S: Simd> {
    target: &'a Features,
    wanted: Patch<S>,
    here: IVec2,
    expected: IVec2,
    pull: u32,
    step: IVec2,
    cost: u32,
}

impl<S: Simd> Best<'_, S> {
    #[inline(always)]
    fn offer(&mut self, step: IVec2) {
        let strayed = (step - self.expected).abs().element_sum() as u32;
        let cost = self.target.cost(&self.wanted, self.here + step)
            + strayed.saturating_mul(self.pull).min(STRONGEST_PULL);
        if cost < self.cost {
            (self.cost, self.step) = (cost, step);
        }
    }

    #[inline(always)]
    fn offer_each(&mut self, steps: &[IVec2]) {
        for &step in steps {
            if step != self.step {
                self.offer(step);
            }
        }
    }

    #[inline(always)]
    fn walk_downhill(&mut self) {
        let mut before = self.step;
        for _ in 0..4 {
            let from = self.step;
            for nudge in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
                if from + nudge != before {
                    self.offer(from + nudge);
                }
            }
            if self.step == from {
                return;
            }
            before = from;
        }
    }
}
