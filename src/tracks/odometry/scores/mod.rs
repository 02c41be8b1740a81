//! The judge.

mod alignment;
mod pairs;
mod path;
mod scene;

pub use alignment::Fit;
pub use pairs::{DEFAULT_MAX_DIFF, Pairs};
pub use path::{angle, score_path};
pub use scene::{TrueScene, score_masks};

use super::estimate::Estimate;
use super::metrics::{ICP, ITERATIONS, LOST};
use crate::model::{Region, Score};

pub fn score_work(estimate: &Estimate) -> Vec<Score> {
    let frames = estimate.tracked();
    let iterations: usize = frames.iter().map(|entry| entry.iterations).sum();
    let lost = frames.iter().filter(|entry| entry.is_lost).count();
    let mean = |(statistic, sum): (_, usize)| {
        ICP.score(Region::ALL, statistic, sum as f64 / frames.len() as f64, frames.len() as u64)
    };
    let sums = [(ITERATIONS, iterations), (LOST, 100 * lost)];
    sums.into_iter().filter(|_| !frames.is_empty()).map(mean).collect()
}
