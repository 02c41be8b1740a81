//! From the errors of single primitives to scores and histograms.

mod errors;

pub use errors::errors;

use super::item::{Primitives, VIEWS};
use super::metrics::{
    self, CLASSES, CONTRASTS, COUNT, ERRORS, FISHER, LEVENE, SAME, STUDENT, UNITS,
};
use crate::model::{Depth, Image, Plane, Score, Size, Statistic};
use crate::ranking::two_samples::{fisher, levene, student};
use errors::Errors;

type Test = fn(&[f64], &[f64]) -> Option<f64>;
const TESTS: [(Statistic, Test); 3] = [(STUDENT, student), (FISHER, fisher), (LEVENE, levene)];
pub const BINS: usize = 80;

/// Of one view under one orientation.
#[derive(Default)]
pub struct Samples {
    counts: [u64; 5],
    /// Unsigned and signed, of the truly visible.
    errors: [Vec<f64>; 2],
}

impl Samples {
    pub fn add(
        &mut self,
        is_in_view: bool,
        is_drawn: bool,
        is_multiple: bool,
        errors: impl FnOnce() -> Errors,
    ) {
        let class = match (is_in_view, is_drawn) {
            _ if is_multiple => 4,
            (true, true) => 0,
            (false, false) => 1,
            (false, true) => 2,
            (true, false) => 3,
        };
        self.counts[class] += 1;
        if class == 0 {
            let Errors { unsigned, signed } = errors();
            self.errors[0].push(unsigned);
            self.errors[1].push(signed);
        }
    }
}

fn both([one, other]: &[Samples; 2], sign: usize) -> Vec<f64> {
    [&one.errors[sign][..], &other.errors[sign]].concat()
}

/// Interpolated, as NumPy does.
fn quantile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    sorted[place as usize]
        + (sorted[place.ceil() as usize] - sorted[place as usize]) * place.fract()
}

/// `groups` are the views A to D.
pub fn scores(primitives: &Primitives, groups: &[[Samples; 2]]) -> Vec<Score> {
    let (mut scores, dimensions) = (Vec::new(), if primitives.corners == 3 { 2 } else { 1 });
    for ((pair, region), (_, side)) in groups.iter().zip(metrics::VIEWS).zip(VIEWS) {
        for (sign, metric) in
            ERRORS[primitives.corners - 1].iter().enumerate().filter(|_| !both(pair, 0).is_empty())
        {
            let mut errors = both(pair, sign);
            errors.sort_unstable_by(f64::total_cmp);
            let (figures, count) = (
                [quantile(&errors, 0.5), quantile(&errors, 0.75) - quantile(&errors, 0.25)],
                errors.len() as u64,
            );
            for (names, unit) in UNITS.into_iter().zip([1.0, 1.0 / side as f64, primitives.pitch]) {
                let score = |(statistic, figure): (_, f64)| {
                    metric.score(region, statistic, figure * f64::powi(unit, dimensions), count)
                };
                scores.extend(names.into_iter().zip(figures).map(score));
            }
        }
        for (class, statistic) in CLASSES.into_iter().enumerate() {
            let value = (pair[0].counts[class] + pair[1].counts[class]) as f64;
            scores.push(COUNT.score(region, statistic, value, 2 * primitives.count as u64));
        }
    }
    let orientations =
        groups.iter().map(|pair| pair.each_ref().map(|samples| samples.errors[0].clone()));
    let views = [[0, 1], [2, 3], [0, 2], [1, 3]]
        .map(|views: [usize; 2]| views.map(|view| both(&groups[view], 0)));
    for (region, [one, other]) in CONTRASTS
        .into_iter()
        .zip(orientations.chain(views))
        .filter(|(_, two)| two.iter().all(|it| it.len() > 1))
    {
        let count = (one.len() + other.len()) as u64;
        scores.extend(TESTS.iter().filter_map(|&(statistic, test)| {
            Some(SAME.score(region, statistic, test(&one, &other)?, count))
        }));
    }
    scores
}

/// What a histogram spans, in pixels. It is the same for every method.
pub fn range(corners: usize, sign: usize, view: usize) -> (f64, f64) {
    let side = VIEWS[view].1 as f64;
    match (corners, sign) {
        (1, _) => (0.0, 0.8),
        (2, 0) => (0.0, 0.5),
        (2, _) => (0.0, 8.0 / side),
        (_, 0) => (0.0, 0.6 * side),
        _ => (-8.0, 8.0),
    }
}

/// A row of shares for each view of the unsigned errors, then of the signed. The outer bins take
/// what lies beyond.
pub fn histograms(corners: usize, groups: &[[Samples; 2]]) -> Image {
    let mut shares = Plane::filled(Size::new(BINS, 2 * groups.len()), 0.0);
    for row in 0..shares.size().height {
        let (sign, view) = (row / groups.len(), row % groups.len());
        let (errors, (low, high)) = (both(&groups[view], sign), range(corners, sign, view));
        for error in &errors {
            shares.row_mut(row)
                [(((error - low) / (high - low) * BINS as f64) as usize).min(BINS - 1)] +=
                1.0 / errors.len() as f32;
        }
    }
    Image { channels: vec![shares], depth: Depth::Float }
}
