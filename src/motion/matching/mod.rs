//! Matches of small patches at any distance, which find motion that a pyramid loses.
//!
//! As in Bailer et al.'s Flow Fields, a grid of patches is matched from coarse to fine, in both
//! directions. Matches that do not lead back, or have too few like them, are dropped, and the rest
//! are interpolated along the picture's edges. Each level starts from that interpolation.

mod affine;
mod consistency;
mod features;
mod homography;
mod index;
mod interpolation;
mod search;
mod surfaces;
#[cfg(test)]
mod tests;

use crate::kernels::simd::LANES;
use crate::kernels::{PaddedPlane, blur, pyramid, resize, resize_flow, shrunk};
use crate::model::{Grid, Size};
use consistency::seeds;
use features::Features;
use glam::Vec2;
use rayon::prelude::*;
use search::{Field, Guess};

/// The shorter side of the coarsest level that is searched.
const COARSEST: usize = 20;
/// The passes on that level, which has no guess to start from.
const FIRST_PASSES: usize = 4;
/// Unrelated frames leave up to about this share of their patches matched by chance.
const CHANCE: f32 = 0.05;

/// The help lines of the variational presets say what the fields mean.
#[derive(Clone, Copy, Debug)]
pub struct Matcher {
    pub stride: usize,
    pub taper: usize,
    pub passes: usize,
    pub rounds: usize,
    pub support: usize,
    pub planes: usize,
}

/// On a coarse grid over the whole picture.
pub struct Matches {
    /// In steps of that grid.
    pub flow: [PaddedPlane; 2],
    /// The share of the patches nearby whose match was kept.
    pub density: PaddedPlane,
}

impl Matches {
    /// The flow and the density.
    pub fn at_size(&self, size: Size) -> ([PaddedPlane; 2], PaddedPlane) {
        (resize_flow(&self.flow, size), resize(&self.density, size, 1.0))
    }
}

impl Matcher {
    /// Searches down to `share` of the frames' size. `None` if no more matches than by chance.
    pub fn find(&self, frames: [&PaddedPlane; 2], share: f32) -> Option<Matches> {
        let describe = |frame: &PaddedPlane| -> Vec<Features> {
            let levels = pyramid(shrunk(frame, share), 0.5, COARSEST);
            levels.into_par_iter().map(Features::new).collect()
        };
        let (from, to) = rayon::join(|| describe(frames[0]), || describe(frames[1]));
        let coarse = |level: usize| Self {
            // On a small level, a wide grid leaves an object too few patches to pass the filter.
            stride: self.stride.saturating_sub(self.taper * level).max(2),
            passes: 2,
            support: self.support.min(3),
            planes: LANES,
            ..*self
        };
        let mut guesses = [None, None];
        for level in (1..from.len()).rev().chain(std::iter::repeat_n(0, self.rounds - 1)) {
            let (effort, frames) =
                (if level == 0 { *self } else { coarse(level) }, [&from[level], &to[level]]);
            let fields = effort.search(frames, &guesses);
            let guess = |own: usize| {
                let (field, frames) = (&fields[own], [frames[own], frames[1 - own]]);
                let seeds = seeds([field, &fields[1 - own]], frames);
                let expected = effort.interpolate(&seeds, &frames[0].picture);
                Some(Guess { found: field.steps.clone(), size: frames[0].size(), expected })
            };
            guesses = rayon::join(|| guess(0), || guess(1)).into();
        }

        let frames = [&from[0], &to[0]];
        let seeds = seeds(self.search(frames, &guesses).each_ref(), frames);
        let kept = seeds.map(|seed| f32::from(seed.weight > 0.0));
        let count = seeds.data().iter().filter(|seed| seed.weight > 0.0).count();
        (count as f32 > CHANCE * kept.size().pixels() as f32).then(|| Matches {
            flow: self.interpolate(&seeds, &frames[0].picture),
            density: blur(&PaddedPlane::from_plane(&kept), 1.0),
        })
    }

    /// Forwards and backwards.
    fn search(&self, [from, to]: [&Features; 2], guesses: &[Option<Guess>; 2]) -> [Field; 2] {
        let search = |frames, guess: &Option<Guess>| {
            let passes = if guess.is_some() { self.passes } else { FIRST_PASSES };
            Field::search(frames, guess.as_ref(), self.stride, passes)
        };
        rayon::join(|| search([from, to], &guesses[0]), || search([to, from], &guesses[1])).into()
    }
}

/// The grid at another size.
fn nearest_neighbours<T: Copy>(grid: &Grid<T>, size: Size) -> Grid<T> {
    let Size { width, height } = grid.size();
    let columns: Vec<usize> =
        (0..size.width).map(|x| (2 * x + 1) * width / (2 * size.width)).collect();
    let mut values = Vec::with_capacity(size.pixels());
    for y in 0..size.height {
        let row = grid.row((2 * y + 1) * height / (2 * size.height));
        values.extend(columns.iter().map(|&x| row[x]));
    }
    Grid::new(size, values)
}

fn extent(size: Size) -> Vec2 {
    Vec2::new(size.width as f32, size.height as f32)
}
