//! The statistics of one metric's samples.

use crate::model::{Metric, Region, Score, Statistic};
use crate::tracks::mapping::metrics::{GREATEST, LEAST, MAX_DEVIATION, MEAN, RATIO};

#[derive(Clone, Copy)]
pub struct Tally {
    /// Without the rim.
    count: u64,
    sum: f64,
    /// Of the deviations from 1.
    squares: f64,
    farthest: f64,
    /// With the rim.
    extremes: (f64, f64),
    rim_count: u64,
}

impl Default for Tally {
    fn default() -> Self {
        let extremes = (f64::INFINITY, f64::NEG_INFINITY);
        Self { count: 0, sum: 0.0, squares: 0.0, farthest: 0.0, extremes, rim_count: 0 }
    }
}

impl Tally {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    #[inline]
    pub fn add(&mut self, value: f64, is_rim: bool) {
        self.extremes = (self.extremes.0.min(value), self.extremes.1.max(value));
        if is_rim {
            self.rim_count += 1;
        } else {
            self.count += 1;
            self.sum += value;
            self.squares += (value - 1.0).powi(2);
            self.farthest = self.farthest.max((value - 1.0).abs());
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.rim_count += other.rim_count;
        self.sum += other.sum;
        self.squares += other.squares;
        self.farthest = self.farthest.max(other.farthest);
        self.extremes =
            (self.extremes.0.min(other.extremes.0), self.extremes.1.max(other.extremes.1));
    }

    pub fn score(&self, metric: &Metric, region: Region, statistic: Statistic) -> Score {
        let ((least, greatest), with_rim) = (self.extremes, self.count + self.rim_count);
        let (value, count) = match statistic {
            LEAST => (least, with_rim),
            GREATEST => (greatest, with_rim),
            RATIO => (greatest / least, with_rim),
            MEAN => (self.sum / self.count as f64, self.count),
            MAX_DEVIATION => (self.farthest, self.count),
            _ => ((self.squares / self.count as f64).sqrt(), self.count),
        };
        metric.score(region, statistic, value, count)
    }
}
