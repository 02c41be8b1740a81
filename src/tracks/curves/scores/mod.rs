//! The judge.

mod matching;
pub mod midline;
pub mod pixels;
pub mod structure;

use super::metrics::*;
use crate::model::{Evaluation, Mask, Metric, Plane, Region, Score, Size, Statistic};
use anyhow::{Result, ensure};
use midline::{Point, midline};
use pixels::{Confusion, Responses, count};
use rayon::prelude::*;
use structure::{Factors, Matched, Pair, match_midlines};

/// From this response on a pixel is true or inside a mask, and unless the user says otherwise,
/// found.
pub const THRESHOLD: f32 = 0.5;

pub fn binary(response: &Plane) -> Mask {
    response.map(|value| value >= THRESHOLD)
}

/// What the user should know of a response that is not blank, yet nowhere reaches the threshold.
pub fn faintness(response: &Plane, threshold: f32) -> Option<String> {
    let (_, high) = Plane::range([response]);
    (high > 0.0 && high < threshold).then(|| {
        format!("its largest value is {high:.3} of 1, and a pixel counts from {threshold}")
    })
}

pub fn true_percent(curves: &Mask) -> f64 {
    100.0 * count(curves) as f64 / curves.size().pixels() as f64
}

/// Curves cover little of a picture, and some datasets draw them black on white.
pub fn inversion(curves: &Mask) -> Option<String> {
    let percent = true_percent(curves);
    (percent > 50.0)
        .then(|| format!("{percent:.0}% of the pixels are true, so the labels may be inverted"))
}

/// The truth within one region.
pub struct RegionTruth {
    region: Region,
    pub inside: Mask,
    /// Clear outside the region.
    pub truth: Mask,
    pub midline: Vec<Point>,
    pixels: u64,
    factors: Factors,
}

impl RegionTruth {
    /// In the field of view, if there is one.
    pub fn new(truth: &Mask, field_of_view: Option<&Mask>, factors: Factors) -> Self {
        let region = if field_of_view.is_some() { FIELD_OF_VIEW } else { Region::ALL };
        let inside = field_of_view.cloned().unwrap_or_else(|| Mask::filled(truth.size(), true));
        let truth = truth.zip_map(&inside, |is_true, is_inside| is_true & is_inside);
        Self { region, pixels: count(&inside), midline: midline(&truth), inside, truth, factors }
    }

    pub fn found(&self, response: &Plane, threshold: f32) -> Mask {
        response.zip_map(&self.inside, |value, is_inside| (value >= threshold) & is_inside)
    }

    pub fn responses(&self, response: &Plane) -> Responses {
        Responses::new(response, &self.truth, &self.inside)
    }

    pub fn matched(&self, found: &Mask) -> Result<Matched> {
        match_midlines(&self.midline, &midline(found), self.factors)
    }

    /// The structural false and true positive rate, in percent.
    pub fn rates(&self, matched: &Matched) -> [f64; 2] {
        let (real, pixels) = (self.midline.len() as f64, self.pixels as f64);
        [matched.spurious.len() as f64 / (pixels - real), matched.pairs.len() as f64 / real]
            .map(|share| 100.0 * share)
    }

    fn score(&self, response: &Plane, threshold: f32) -> Result<Vec<Score>> {
        let found = self.found(response, threshold);
        let (mut scores, structure) = rayon::join(
            || self.pixel_scores(response, &found),
            || (!self.midline.is_empty()).then(|| self.matched(&found)).transpose(),
        );
        scores.extend(structure?.iter().flat_map(|matched| self.structure_scores(matched)));
        // A ratio whose denominator is 0 has no score.
        scores.retain(|score| score.value.is_finite());
        Ok(scores)
    }

    fn percent(&self, metric: &Metric, statistic: Statistic, part: u64, whole: u64) -> Score {
        metric.score(self.region, statistic, 100.0 * part as f64 / whole as f64, whole)
    }

    fn pixel_scores(&self, response: &Plane, found: &Mask) -> Vec<Score> {
        let confusion = Confusion::new(found, &self.truth, self.pixels);
        let Confusion { true_positives: hits, false_positives: extra, .. } = confusion;
        let Confusion { false_negatives: lacking, true_negatives: ground, .. } = confusion;
        let ratios = [
            (RECALL, hits, hits + lacking),
            (FALL_OUT, extra, extra + ground),
            (PRECISION, hits, hits + extra),
            (F1, 2 * hits, 2 * hits + extra + lacking),
            (ACCURACY, hits + ground, self.pixels),
        ];
        let responses = self.responses(response);
        let area = responses.are_soft().then(|| (AREA, responses.area()));
        let others = [(CORRELATION, confusion.correlation())].into_iter().chain(area);
        let others =
            others.map(|(it, share)| PIXEL.score(self.region, it, 100.0 * share, self.pixels));
        let ratios = ratios.map(|(it, part, whole)| self.percent(&PIXEL, it, part, whole));
        ratios.into_iter().chain(others).collect()
    }

    fn structure_scores(&self, Matched { pairs, missed, spurious }: &Matched) -> Vec<Score> {
        let [hits, lacking, extra] =
            [pairs.len(), missed.len(), spurious.len()].map(|it| it as u64);
        let (real, found) = (hits + lacking, hits + extra);
        let ratios = [
            (RECALL, hits, real),
            (FALL_OUT, extra, self.pixels - real),
            (PRECISION, hits, found),
            (F1, 2 * hits, real + found),
        ];
        let mean = |error: fn(&Pair) -> f64| pairs.iter().map(error).sum::<f64>() / hits as f64;
        let others = [
            (PAIRS, hits as f64, real),
            (EXTRA, extra as f64, found),
            (LACKING, lacking as f64, real),
            (COST, mean(|pair| pair.cost), hits),
            (POSITION, mean(Pair::distance), hits),
            (WIDTH, mean(|pair| pair.width_error().abs()), hits),
        ];
        let mut scores =
            Vec::from(ratios.map(|(it, part, whole)| self.percent(&STRUCTURE, it, part, whole)));
        scores.extend(
            others.map(|(it, value, count)| STRUCTURE.score(self.region, it, value, count)),
        );
        for (metric, points) in [(&MISSED, missed), (&SPURIOUS, spurious)] {
            let classes = WIDTH_CLASSES.into_iter().zip(width_classes(points));
            scores.extend(
                classes.map(|(it, part)| self.percent(metric, it, part, points.len() as u64)),
            );
        }
        scores
    }
}

/// How many points fall into each of the [`WIDTH_CLASSES`].
pub fn width_classes(points: &[Point]) -> [u64; 4] {
    let mut counts = [0; 4];
    for point in points {
        counts[[2.0, 3.0, 4.0].iter().filter(|&&end| point.width > end).count()] += 1;
    }
    counts
}

pub struct Judge(Vec<RegionTruth>);

impl Judge {
    pub fn new(truth: &Mask, field_of_view: Option<&Mask>, factors: Factors) -> Self {
        let masks = Vec::from_iter([None].into_iter().chain(field_of_view.map(Some)));
        Self(masks.into_par_iter().map(|mask| RegionTruth::new(truth, mask, factors)).collect())
    }

    pub fn score(&self, response: &Plane, threshold: f32) -> Result<Evaluation> {
        let (size, expected) = (response.size(), self.0[0].truth.size());
        let is_transposed = size == Size::new(expected.height, expected.width);
        ensure!(
            size == expected,
            "its size is {size}, but the truth's is {expected}{}",
            if is_transposed { "; it is transposed: rows come first" } else { "" }
        );
        let scores = self.0.par_iter().map(|region| region.score(response, threshold));
        let scores = scores.collect::<Result<Vec<_>>>()?.concat();
        let empty = self.0.iter().find(|region| region.midline.is_empty()).map(|it| {
            let place = if it.region == Region::ALL { "" } else { " in the field of view" };
            format!("the truth is empty{place}: there are only pixel scores")
        });
        let faint = faintness(response, threshold).map(|it| format!("nothing is found: {it}"));
        let inverted = self.0.iter().take(1).flat_map(|region| {
            let found = region.found(response, threshold);
            [("truth", &region.truth), ("estimate", &found)]
                .map(|(name, curves)| Some(format!("in the {name}, {}", inversion(curves)?)))
        });
        let warnings = [empty, faint].into_iter().chain(inverted).flatten().collect();
        Ok(Evaluation { warnings, ..scores.into() })
    }
}
