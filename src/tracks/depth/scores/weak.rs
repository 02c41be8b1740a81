//! The measures of Nair et al. (2013) for truth that is itself uncertain.

use super::{Sample, Truth, mean};
use crate::model::{Plane, Region, Score};
use crate::tracks::depth::metrics::{AREA, KEPT, LIKELIHOOD, WEAK, WITHIN};
use std::f64::consts::TAU;

/// For each confidence, from the highest on: how many pixels have at least that, and the sum of
/// their errors.
pub struct Sparsification(Vec<(usize, f64)>);

impl Sparsification {
    pub(super) fn new(samples: &[Sample], confidence: &Plane) -> Self {
        let mut pixels =
            Vec::from_iter(samples.iter().map(|it| (confidence.data()[it.index], it.error())));
        pixels.sort_by(|a, b| b.0.total_cmp(&a.0));
        let levels = pixels.chunk_by(|a, b| a.0 == b.0).scan((0, 0.0), |total, tied| {
            *total = (total.0 + tied.len(), total.1 + tied.iter().map(|it| it.1).sum::<f64>());
            Some(*total)
        });
        Self(levels.collect())
    }

    /// The mean error of the most trusted `percent`, with all that tie with the last of them.
    pub fn keeping(&self, percent: usize) -> f64 {
        let wanted = (percent * self.0[self.0.len() - 1].0).div_ceil(100);
        let (count, sum) = self.0[self.0.partition_point(|&(count, _)| count < wanted)];
        sum / count as f64
    }
}

pub(super) fn scores(region: Region, samples: &[Sample], truth: &Truth) -> Vec<Score> {
    let mut figures = Vec::new();
    if let Some(confidence) = &truth.confidence {
        let curve = Sparsification::new(samples, confidence);
        figures.extend(KEPT.map(|(statistic, percent)| (statistic, curve.keeping(percent))));
        figures.push((AREA, mean((1..21).map(|step| curve.keeping(5 * step)))));
    }
    if let Some(sigma) = &truth.sigma {
        let pairs = || samples.iter().map(|it| (it.error(), sigma.data()[it.index]));
        let surprise =
            |(error, sigma): (f64, f64)| 0.5 * (error / sigma).powi(2) + (sigma * TAU.sqrt()).ln();
        figures.push((LIKELIHOOD, mean(pairs().map(surprise))));
        let is_within = pairs().map(|(error, sigma)| (error <= 2.0 * sigma + super::SLACK).into());
        figures.push((WITHIN, 100.0 * mean(is_within)));
    }
    let score = |(statistic, value)| WEAK.score(region, statistic, value, samples.len() as u64);
    figures.into_iter().map(score).collect()
}
