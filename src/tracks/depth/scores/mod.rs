//! The judge of a depth map. Maps are in metres, with NaN where they are unknown.

mod plane;
mod weak;

pub use weak::Sparsification;

use super::metrics::*;
use super::pinhole::Intrinsics;
use crate::formats::map::scale_warning;
use crate::metrics::{dilate, median, percentile};
use crate::model::{Evaluation, Grid, Mask, Metric, Plane, Region, Score, Statistic};
use anyhow::{Result, ensure};

/// In metres. Depths in whole millimetres land exactly on thresholds, where rounding would decide.
pub const SLACK: f64 = 1e-6;

/// All have one size, and some depth is known.
pub struct Truth {
    pub depth: Grid<f64>,
    /// From 0 to 1 where the depth is known.
    pub confidence: Option<Plane>,
    /// Above 0 where the depth is known.
    pub sigma: Option<Grid<f64>>,
    /// The pixels of one flat surface.
    pub flat: Option<(Mask, Intrinsics)>,
}

impl Truth {
    pub fn new(depth: Grid<f64>) -> Result<Self> {
        ensure!(depth.data().iter().any(|it| !it.is_nan()), "the truth is unknown at every pixel");
        Ok(Self { depth, confidence: None, sigma: None, flat: None })
    }

    /// The known pixels within the 5×5 square around a jump.
    pub fn edges(&self) -> Mask {
        let depth = &self.depth;
        let jumps = Mask::from_fn(depth.size(), |x, y| {
            let (own, x, y) = (depth.at(x, y), x as isize, y as isize);
            let next = [depth.clamped(x + 1, y), depth.clamped(x, y + 1)];
            next.iter().any(|&other| (own - other).abs() > 0.05 * own.min(other) + SLACK)
        });
        dilate(&jumps, 2).zip_map(depth, |is_near, depth| is_near && !depth.is_nan())
    }
}

pub struct Judge {
    pub truth: Truth,
    /// Each region that has pixels, with their indices.
    regions: Vec<(Region, Vec<u32>)>,
}

/// A pixel that has both an estimate and truth.
#[derive(Clone, Copy)]
struct Sample {
    index: usize,
    estimate: f64,
    truth: f64,
}

impl Sample {
    fn error(self) -> f64 {
        (self.estimate - self.truth).abs()
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values.iter().copied());
    mean(values.iter().map(|value| (value - centre).powi(2))).sqrt()
}

impl Judge {
    pub fn new(truth: Truth) -> Self {
        let (edges, depths) = (truth.edges(), truth.depth.data());
        let known =
            Vec::from_iter((0..depths.len() as u32).filter(|&at| !depths[at as usize].is_nan()));
        let (edge, interior) = known.iter().partition(|&&at| edges.data()[at as usize]);
        let mut regions = vec![(Region::ALL, known), (EDGE, edge), (INTERIOR, interior)];
        regions.retain(|(_, pixels)| !pixels.is_empty());
        Self { truth, regions }
    }

    fn samples(&self, estimate: &Grid<f64>, pixels: &[u32]) -> Vec<Sample> {
        let sample = |&index: &u32| {
            let index = index as usize;
            Sample {
                index,
                estimate: estimate.data()[index],
                truth: self.truth.depth.data()[index],
            }
        };
        pixels.iter().map(sample).filter(|it| !it.estimate.is_nan()).collect()
    }

    pub fn score(&self, estimate: &Grid<f64>) -> Result<Evaluation> {
        let (size, truth) = (estimate.size(), &self.truth);
        ensure!(
            size == truth.depth.size(),
            "the estimate's size is {size}, but the truth's is {}",
            truth.depth.size()
        );
        let mut evaluation = Evaluation::default();
        evaluation.warnings.extend(scale_warning(estimate, &truth.depth));
        for (region, pixels) in &self.regions {
            let samples = self.samples(estimate, pixels);
            evaluation.scores.extend(shares(*region, &samples, pixels.len()));
            if !samples.is_empty() {
                evaluation.scores.extend(errors(*region, &samples));
                evaluation.scores.extend(weak::scores(*region, &samples, truth));
            }
        }
        if let Some((mask, camera)) = &truth.flat {
            match plane::scores(estimate, &truth.depth, mask, *camera) {
                Ok(scores) => evaluation.scores.extend(scores),
                Err(cause) => evaluation.warnings.push(format!("it has no plane: {cause}")),
            }
        }
        Ok(evaluation)
    }

    /// Nair et al. call truth weak unless it is ten times as exact as what it judges.
    pub fn weakness(&self, scores: &[Score]) -> Option<String> {
        let (sigma, error) = (self.truth.sigma.as_ref()?, ERROR.find(Region::ALL, MEAN, scores)?);
        let known = self.regions[0].1.iter().map(|&index| sigma.data()[index as usize]);
        let sigma = median(&mut Vec::from_iter(known));
        (sigma > error / 10.0).then(|| {
            format!(
                "this is weak truth: its median σ of {sigma:.4} m is over a tenth of the mean \
                 error of {error:.4} m"
            )
        })
    }

    /// Over all pixels. `None` without a confidence or an estimate.
    pub fn sparsification(&self, estimate: &Grid<f64>) -> Option<Sparsification> {
        let samples = self.samples(estimate, &self.regions[0].1);
        let confidence = self.truth.confidence.as_ref().filter(|_| !samples.is_empty())?;
        Some(Sparsification::new(&samples, confidence))
    }
}

/// Of all `pixels` of a region, so that a hole counts.
fn shares(region: Region, samples: &[Sample], pixels: usize) -> impl Iterator<Item = Score> {
    let bad = BAD.map(|(statistic, limit)| {
        (statistic, pixels - samples.iter().filter(|it| it.error() <= limit + SLACK).count())
    });
    [(DENSITY, samples.len())].into_iter().chain(bad).map(move |(statistic, count)| {
        ERROR.score(region, statistic, 100.0 * count as f64 / pixels as f64, pixels as u64)
    })
}

fn errors(region: Region, samples: &[Sample]) -> Vec<Score> {
    let mut scores = Vec::new();
    let mut add = |metric: Metric, statistic: Statistic, value: f64| {
        scores.push(metric.score(region, statistic, value, samples.len() as u64))
    };
    let each = |of: fn(Sample) -> f64| Vec::from_iter(samples.iter().map(|&sample| of(sample)));
    let average = |values: &[f64]| mean(values.iter().copied());
    let root_mean_square = |values: &[f64]| mean(values.iter().map(|it| it * it)).sqrt();

    let mut errors = each(Sample::error);
    add(ERROR, MEAN, average(&errors));
    add(ERROR, ROOT_MEAN_SQUARE, root_mean_square(&errors));
    for (statistic, percent) in PERCENTILES {
        add(ERROR, statistic, percentile(&mut errors, percent));
    }
    let signed = each(|it| it.estimate - it.truth);
    add(SIGNED, BIAS, average(&signed));
    add(SIGNED, DEVIATION, deviation(&signed));
    let inverse = each(|it| (1000.0 / it.estimate - 1000.0 / it.truth).abs());
    add(INVERSE, MEAN, average(&inverse));
    add(INVERSE, ROOT_MEAN_SQUARE, root_mean_square(&inverse));
    add(RELATIVE, MEAN, average(&each(|it| it.error() / it.truth)));
    add(RELATIVE, SCALE_INVARIANT, 100.0 * deviation(&each(|it| (it.estimate / it.truth).ln())));
    let factors = each(|it| (it.estimate / it.truth).max(it.truth / it.estimate));
    for (statistic, limit) in DELTAS.into_iter().zip([1.25, 1.5625, 1.953125]) {
        add(RELATIVE, statistic, 100.0 * mean(factors.iter().map(|&it| (it < limit).into())));
    }
    scores
}
