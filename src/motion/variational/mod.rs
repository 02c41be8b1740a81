//! The coarse-to-fine core that all variational estimators share.

mod data;
mod gpu;
mod level;
mod presets;
mod repair;
mod solver;
#[cfg(test)]
mod tests;

pub use presets::estimators;

use super::matching::Matcher;
use crate::kernels::simd::*;
use crate::kernels::{
    PaddedPlane, Spline, blur, imitate, map_planes, median, pyramid, resize, resize_flow,
};
use crate::model::Size;
use data::{Data, Guide};
use level::Level;
use repair::{BestFlow, MARGIN, MATCH_MARGIN};

/// The shorter side of the coarsest level, in pixels.
const COARSEST: usize = 12;
/// On levels with a shorter side than this, the weighted median's window would erase whole objects.
const SMALLEST_SHARPENED: usize = 60;
/// Matches challenge the flow on levels of these sizes, relative to the frames.
const SEEDED: std::ops::RangeInclusive<f32> = 0.05..=0.55;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Regulariser {
    TotalVariation,
    /// Weaker across the picture's edges.
    Huber {
        edge: f32,
    },
    /// Total generalised variation: `alpha` weighs changes in the flow's slopes.
    SecondOrder {
        edge: f32,
        alpha: f32,
    },
}

/// What is known of the flow beforehand.
pub struct Prior<'a> {
    pub flow: &'a [PaddedPlane; 2],
    /// How strongly the estimate is drawn to it. Only data terms with several residuals feel this.
    pub pull: f32,
    /// Levels of the pyramid, which bound how far the estimate can move from it.
    pub levels: usize,
    /// Above 0, the frames may differ in contrast, even in its sign, as long as the relation
    /// between them is linear within a Gaussian of this many pixels.
    pub window: f32,
}

/// The help lines in `presets` say what the fields mean.
#[derive(Clone, Copy, Debug)]
pub struct Model {
    data: Data,
    regulariser: Regulariser,
    warps: usize,
    iterations: usize,
    scale: f32,
    resolution: f32,
    boost: f32,
    smoothing: f32,
    highpass: f32,
    search: f32,
    matcher: Matcher,
    start: f32,
    spread: f32,
    sharpen: f32,
    beta: f32,
}

impl Model {
    /// The size of the finest level relative to frames of this size.
    fn resolution(&self, full: Size) -> f32 {
        self.resolution.max(4.0 * COARSEST as f32 / full.width.min(full.height) as f32).min(1.0)
    }

    /// The frames are `resolution` times the full size, and so is the result. `refine` improves the
    /// flow on one level.
    fn descend(
        &self,
        [first, second]: [PaddedPlane; 2],
        resolution: f32,
        prior: Option<&Prior>,
        mut refine: impl FnMut(&Level, [PaddedPlane; 2]) -> [PaddedPlane; 2],
    ) -> [PaddedPlane; 2] {
        let finest = first.size();
        let matches = (self.search > 0.0)
            .then(|| self.matcher.find([&first, &second], self.search / resolution))
            .flatten();
        let start = matches.as_ref().filter(|_| self.start > 0.0 && prior.is_none());
        let shortest = match start {
            Some(_) => {
                let share = (0.95 * self.start / resolution).min(1.0);
                COARSEST.max((finest.width.min(finest.height) as f32 * share) as usize)
            }
            None => COARSEST,
        };
        let levels = |frame: PaddedPlane| pyramid(frame, self.scale, shortest);
        let (mut firsts, mut seconds) = rayon::join(|| levels(first), || levels(second));
        let depth = prior.map_or(usize::MAX, |prior| prior.levels);
        firsts.truncate(depth);
        seconds.truncate(depth);
        let mut flow = match prior.map(|prior| prior.flow).or(start.map(|matches| &matches.flow)) {
            Some(flow) => flow.clone(),
            None => [(); 2].map(|()| PaddedPlane::filled(Size::new(1, 1), 0.0)),
        };
        while let (Some(picture), Some(next)) = (firsts.pop(), seconds.pop()) {
            let (size, above_finest) = (picture.size(), self.scale.powi(firsts.len() as i32));
            let share = resolution * above_finest;
            let (mut first, second) = rayon::join(
                || self.texture(&picture, share),
                || Spline::new(&self.texture(&next, share)),
            );
            let edges = blur(&picture, 0.6);
            drop((picture, next));
            flow = resize_flow(&flow, size);

            let (mut guide, expected) = (None, prior.map(|prior| resize_flow(prior.flow, size)));
            if let Some(window) = prior.map(|prior| prior.window).filter(|window| *window > 0.0) {
                first = imitate(&first, &second.warp(&flow), window, 4.0);
            }
            let seeds = matches.as_ref().filter(|_| start.is_none() && SEEDED.contains(&share));
            let seeds = seeds.map(|matches| matches.at_size(size));
            if let Some((rival, density)) = seeds.as_ref().filter(|_| prior.is_none()) {
                flow = repair::fill_gaps(&flow, rival, density, 0.5, share);
            }
            if seeds.is_some() || share <= self.spread {
                let mut best_flow = BestFlow::new(&first, &second, flow);
                expected.iter().for_each(|rival| best_flow.challenge(rival, MARGIN));
                if let Some((rival, density)) = seeds {
                    best_flow
                        .challenge(&rival, if prior.is_some() { MARGIN } else { MATCH_MARGIN });
                    guide = (self.beta > 0.0)
                        .then(|| Guide { flow: rival, weight: resize(&density, size, self.beta) });
                }
                if share <= self.spread {
                    best_flow.challenge_by_neighbours();
                }
                flow = best_flow.flow.each_ref().map(median);
            }

            if let Some((prior, flow)) = prior.zip(expected) {
                guide = Some(Guide { flow, weight: PaddedPlane::filled(size, prior.pull) });
            }

            let warps =
                (self.warps as f32 * above_finest.powf(-self.boost).min(32.0)).round() as usize;
            flow = refine(
                &Level {
                    model: self,
                    first: &first,
                    second: &second,
                    edges: &edges,
                    guide,
                    warps,
                    finest,
                },
                flow,
            );
            if share <= self.sharpen && size.width.min(size.height) >= SMALLEST_SHARPENED {
                flow = repair::sharpen(&flow, &edges, &first, &second.warp(&flow));
            }
        }
        if let Some(matches) = matches.filter(|_| prior.is_none()) {
            // Deep in a gap, the regulariser has only flattened the slopes.
            let (matched, density) = matches.at_size(finest);
            flow = repair::fill_gaps(&flow, &matched, &density, 0.03, 0.5 * resolution);
        }
        flow
    }

    /// What the data term compares. Coarse levels keep more of their shading, which is all they
    /// have.
    fn texture(&self, picture: &PaddedPlane, share: f32) -> PaddedPlane {
        let smooth = if share == 1.0 && self.smoothing > 0.0 {
            blur(picture, self.smoothing)
        } else {
            picture.clone()
        };
        if self.highpass == 0.0 {
            return smooth;
        }
        let removed = self.highpass * share.powf(0.3);
        let [texture] = map_planes!(value = smooth, around = blur(picture, 1.9) => [around.mul_add(-removed, value)]);
        texture
    }
}
