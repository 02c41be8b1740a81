//! Matches of small patches at any distance, which find motion that a pyramid loses.
//!
//! A grid of patches is matched from coarse to fine by PatchMatch, in both directions. Matches that
//! do not lead back are replaced by the nearest one that does.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, columns, map_planes, median};
use crate::model::{Grid, Plane, Size};
use glam::{IVec2, Vec2};
use std::collections::VecDeque;

const PATCH: usize = 8;
/// Pixels from one patch to the next.
const STRIDE: usize = 3;
/// The shorter side of the coarsest level that is searched.
const COARSEST: usize = 24;

/// A patch with a cost above this may show something too small for the coarser levels, so it also
/// tries this many distant places.
const POOR_MATCH: u32 = 3000;
const FAR_TRIES: usize = 24;

/// On a coarse grid over the whole picture.
pub struct Matches {
    /// In steps of that grid.
    pub flow: [PaddedPlane; 2],
    /// 1 where the match leads back, else 0.
    pub confidence: PaddedPlane,
}

/// Each pixel's gradient, relative to the contrast around it, with half a patch of border.
struct Features {
    size: Size,
    bytes: Vec<u8>,
}

type Patch = [[u8; 2 * PATCH]; PATCH];

impl Features {
    fn new(padded: &PaddedPlane) -> Self {
        /// In grey levels: fainter gradients are not amplified.
        const NOISE: f32 = 1.0;
        let size = padded.size();
        let [along_x, along_y, length] = PaddedPlane::build(
            size,
            |y, [along_x, along_y, length]| {
                vectorised!(simd => for (x, length) in columns(length) {
                    let [above, row, below] = padded.rows(y);
                    let (dx, dy) = (row.at(simd, x, 1) - row.at(simd, x, -1), below.at(simd, x, 0) - above.at(simd, x, 0));
                    along_x[x / LANES].set(dx);
                    along_y[x / LANES].set(dy);
                    length.set(dx.abs() + dy.abs());
                });
            },
        );
        let [along_x, along_y] = map_planes!(contrast = blur(&length, 2.0), dx = along_x, dy = along_y => {
            let gain = (contrast + 2.0 * NOISE).recip() * 80.0;
            [dx.mul_add(gain, 128.0), dy.mul_add(gain, 128.0)]
        });
        let mut bytes = vec![128; 2 * (size.width + PATCH) * (size.height + PATCH)];
        for (y, row) in
            bytes.chunks_mut(2 * (size.width + PATCH)).skip(PATCH / 2).take(size.height).enumerate()
        {
            let gradients = along_x.pixels(y).iter().zip(along_y.pixels(y));
            row[PATCH..]
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(gradients)
                .for_each(|(pair, (&dx, &dy))| *pair = [dx as u8, dy as u8]);
        }
        Self { size, bytes }
    }

    #[inline(always)]
    fn patch(&self, at: IVec2) -> Patch {
        let stride = 2 * (self.size.width + PATCH);
        let rows = &self.bytes[at.y as usize * stride + 2 * at.x as usize..];
        std::array::from_fn(|row| {
            *rows[row * stride..].first_chunk().expect("the patch is inside the border")
        })
    }

    #[inline(always)]
    fn cost(&self, wanted: &Patch, at: IVec2) -> u32 {
        if at.x as usize >= self.size.width || at.y as usize >= self.size.height {
            return u32::MAX;
        }
        distance(wanted, &self.patch(at))
    }
}

/// Kept apart, the compiler turns this into the processor's sum of absolute differences.
#[inline(never)]
fn distance(a: &Patch, b: &Patch) -> u32 {
    a.as_flattened()
        .iter()
        .zip(b.as_flattened())
        .map(|(&a, &b)| (i32::from(a) - i32::from(b)).unsigned_abs())
        .sum()
}

fn grid_size(size: Size) -> Size {
    Size::new(size.width.div_ceil(STRIDE), size.height.div_ceil(STRIDE))
}

fn extent(size: Size) -> Vec2 {
    Vec2::new(size.width as f32, size.height as f32)
}

/// The pixel that a point of the grid stands on.
fn anchor(x: usize, y: usize, size: Size) -> IVec2 {
    IVec2::new(
        (x * STRIDE + STRIDE / 2).min(size.width - 1) as i32,
        (y * STRIDE + STRIDE / 2).min(size.height - 1) as i32,
    )
}

/// Levels run from coarse to fine.
fn search(from: &[Features], to: &[Features]) -> Grid<IVec2> {
    let mut steps = Grid::filled(Size::new(1, 1), IVec2::ZERO);
    let mut random = 0x2545_f491_4f6c_dd1d_u64;
    for (level, (source, target)) in from.iter().zip(to).enumerate() {
        let (size, grid) = (source.size, grid_size(source.size));
        let growth = extent(size) / extent(from[level.saturating_sub(1)].size);
        let coarser = steps.size();
        steps = Grid::from_fn(grid, |x, y| {
            (steps.at(x * coarser.width / grid.width, y * coarser.height / grid.height).as_vec2()
                * growth)
                .round()
                .as_ivec2()
        });
        let mut costs = vec![u32::MAX; grid.pixels()];
        let widest = size.width.max(size.height) as i32 / 3;
        let (passes, reach) = if level == 0 { (6, widest) } else { (2, 12) };
        for pass in 0..passes {
            let behind = if pass % 2 == 0 { -1 } else { 1 };
            let ordered =
                |index: usize, count: usize| if pass % 2 == 0 { index } else { count - 1 - index };
            for (x, y) in (0..grid.height).flat_map(|y| (0..grid.width).map(move |x| (x, y))) {
                let (x, y) = (ordered(x, grid.width), ordered(y, grid.height));
                let (here, index) = (anchor(x, y, size), y * grid.width + x);
                let wanted = source.patch(here);
                let mut best = (costs[index], steps.at(x, y));
                let offer = |best: &mut (u32, IVec2), step: IVec2| {
                    if step != best.1 || best.0 == u32::MAX {
                        // The shorter of two equal matches wins, so that blank areas stand still.
                        let cost = target
                            .cost(&wanted, here + step)
                            .saturating_add(step.abs().element_sum() as u32);
                        *best = if cost < best.0 { (cost, step) } else { *best };
                    }
                };
                offer(&mut best, steps.at(x, y));
                offer(&mut best, steps.clamped(x as isize + behind, y as isize));
                offer(&mut best, steps.clamped(x as isize, y as isize + behind));
                let far_tries = if best.0 > POOR_MATCH { FAR_TRIES } else { 0 };
                let near = std::iter::successors(Some(reach), |radius| Some(radius / 3))
                    .take_while(|radius| *radius > 1);
                for radius in std::iter::repeat_n(widest, far_tries).chain(near) {
                    random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                    let draw = |shift: u32| {
                        ((((random >> shift) & 0xffff) as i32 * (2 * radius + 1)) >> 16) - radius
                    };
                    let step = best.1 + IVec2::new(draw(32), draw(48));
                    offer(&mut best, step);
                }
                for nudge in [IVec2::X, IVec2::Y, IVec2::NEG_X, IVec2::NEG_Y] {
                    let step = best.1 + nudge;
                    offer(&mut best, step);
                }
                (costs[index], steps.data_mut()[index]) = best;
            }
        }
    }
    steps
}

impl Matches {
    /// From two pyramids, down to the level that has at most `finest` times the full width.
    pub fn find(firsts: &[PaddedPlane], seconds: &[PaddedPlane], finest: f32) -> Self {
        let mut widest = firsts[0].size().width as f32 * finest * 1.05;
        let mut chosen = Vec::new();
        for (index, size) in firsts.iter().map(PaddedPlane::size).enumerate() {
            let is_needed = chosen.is_empty() && index + 1 == firsts.len();
            if is_needed
                || (size.width as f32 <= widest
                    && (chosen.is_empty() || size.width.min(size.height) >= COARSEST))
            {
                chosen.push(index);
                widest = size.width as f32 * 0.57;
            }
        }
        let describe = |levels: &[PaddedPlane]| {
            chosen.iter().rev().map(|&index| Features::new(&levels[index])).collect::<Vec<_>>()
        };
        let (from, to) = rayon::join(|| describe(firsts), || describe(seconds));
        let (forward, backward) = rayon::join(|| search(&from, &to), || search(&to, &from));
        let (source, target) = (&from[from.len() - 1], &to[to.len() - 1]);

        let mut steps = Grid::from_fn(forward.size(), |x, y| {
            let (here, step) = (anchor(x, y, source.size), forward.at(x, y));
            let cell = (here + step) / STRIDE as i32;
            let leads_back =
                (step + backward.clamped(cell.x as isize, cell.y as isize)).abs().max_element()
                    <= 1;
            leads_back.then(|| step.as_vec2() + fraction(&source.patch(here), target, here + step))
        });
        let confidence = PaddedPlane::from_plane(&steps.map(|step| f32::from(step.is_some())));
        fill_from_nearest(&mut steps);
        let to_grid = extent(steps.size()) / extent(source.size);
        let component =
            |axis: usize| -> Plane { steps.map(|step| (step.unwrap_or_default() * to_grid)[axis]) };
        Self {
            flow: [0, 1].map(|axis| median(&PaddedPlane::from_plane(&component(axis)))),
            confidence,
        }
    }
}

/// The tip of the V through the costs on either side of a match.
fn fraction(wanted: &Patch, target: &Features, at: IVec2) -> Vec2 {
    let own = target.cost(wanted, at) as f32;
    let tip = |axis: IVec2| match [at - axis, at + axis].map(|at| target.cost(wanted, at)) {
        [u32::MAX, _] | [_, u32::MAX] => 0.0,
        [before, after] => (0.5 * (before as f32 - after as f32)
            / (before.max(after) as f32 - own).max(1.0))
        .clamp(-0.5, 0.5),
    };
    Vec2::new(tip(IVec2::X), tip(IVec2::Y))
}

fn fill_from_nearest(steps: &mut Grid<Option<Vec2>>) {
    let Size { width, height } = steps.size();
    let steps = steps.data_mut();
    let mut rim: VecDeque<usize> =
        (0..steps.len()).filter(|&index| steps[index].is_some()).collect();
    while let Some(index) = rim.pop_front() {
        let (x, y) = (index % width, index / width);
        for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            if x < width && y < height && steps[y * width + x].is_none() {
                steps[y * width + x] = steps[index];
                rim.push_back(y * width + x);
            }
        }
    }
}
