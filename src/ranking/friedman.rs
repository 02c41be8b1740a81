//! Whether methods differ at all (Friedman), and which do (Nemenyi), as Demšar (2006) advises.

use super::{SIGNIFICANCE, tie_term};
use statrs::distribution::{ChiSquared, Continuous, ContinuousCDF, Normal};
use std::f64::consts::SQRT_2;
use std::ops::RangeInclusive;

#[derive(Clone, Debug)]
pub struct Friedman {
    pub statistic: f64,
    pub p: f64,
    pub mean_ranks: Vec<f64>,
    /// Mean ranks that are further apart differ significantly.
    pub critical_difference: f64,
}

impl Friedman {
    /// Each block holds the ranks of two or more methods.
    pub fn test(blocks: &[Vec<f64>]) -> Self {
        let (n, k) = (blocks.len() as f64, blocks[0].len() as f64);
        let mean = |method: usize| blocks.iter().map(|ranks| ranks[method]).sum::<f64>() / n;
        let mean_ranks = Vec::from_iter((0..blocks[0].len()).map(mean));
        let spread: f64 = mean_ranks.iter().map(|rank| (rank - (k + 1.0) / 2.0).powi(2)).sum();
        let untied =
            1.0 - blocks.iter().map(|ranks| tie_term(ranks)).sum::<f64>() / (n * k * (k * k - 1.0));
        let statistic =
            if spread > 0.0 { 12.0 * n / (k * (k + 1.0)) * spread / untied } else { 0.0 };
        let p = ChiSquared::new(k - 1.0).map_or(1.0, |law| law.sf(statistic));
        let critical_difference = critical_range(k) / SQRT_2 * (k * (k + 1.0) / (6.0 * n)).sqrt();
        Self { statistic, p, mean_ranks, critical_difference }
    }

    /// The mean ranks that each largest group of indistinguishable methods spans, the best group
    /// first.
    pub fn groups(&self) -> Vec<RangeInclusive<f64>> {
        let mut sorted = self.mean_ranks.clone();
        sorted.sort_by(f64::total_cmp);
        let reach = if self.p < SIGNIFICANCE { self.critical_difference } else { f64::INFINITY };
        let last_within =
            |first: f64| sorted[sorted.partition_point(|rank| rank - first <= reach) - 1];
        let mut groups = Vec::from_iter(sorted.iter().map(|&first| first..=last_within(first)));
        groups.dedup_by_key(|group| *group.end());
        groups
    }
}

/// What the range of `count` standard normal values exceeds with probability `SIGNIFICANCE`.
fn critical_range(count: f64) -> f64 {
    const STEP: f64 = 1.0 / 32.0;
    let normal = Normal::standard();
    let stays_within = |range: f64| {
        let density = |largest: f64| {
            normal.pdf(largest)
                * (normal.cdf(largest) - normal.cdf(largest - range)).powf(count - 1.0)
        };
        count * STEP * (-288..=288).map(|step| density(f64::from(step) * STEP)).sum::<f64>()
    };
    let (mut low, mut high) = (0.0, 16.0);
    for _ in 0..44 {
        let middle = (low + high) / 2.0;
        *(if stays_within(middle) < 1.0 - SIGNIFICANCE { &mut low } else { &mut high }) = middle;
    }
    high
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From `scipy.stats.studentized_range.ppf(0.95, k, inf)` of SciPy 1.17.
    #[test]
    fn the_critical_range_is_scipys() {
        for (count, range) in [
            (2, 2.771807648699355),
            (3, 3.314493155398122),
            (10, 4.474124221725907),
            (400, 6.884636036530587),
        ] {
            assert!(
                (critical_range(count.into()) - range).abs() < 1e-8,
                "{count}: {}",
                critical_range(count.into())
            );
        }
    }

    /// From `scipy.stats.friedmanchisquare` on the same values.
    #[test]
    fn the_test_is_scipys_with_ties() {
        let value = |block: i32, method: i32| {
            Some(f64::from((block * 7 + method * 3 + block * method) % 5 + method / 2))
        };
        let ranked = |block| {
            crate::ranking::ranks(&Vec::from_iter((0..5).map(|method| value(block, method))))
        };
        let test = Friedman::test(&Vec::from_iter((0..9).map(ranked)));
        assert!(
            (test.statistic - 22.4578313253012).abs() < 1e-11
                && (test.p / 0.00016245453516011094 - 1.0).abs() < 1e-9
        );
    }

    #[test]
    fn groups_overlap_and_equals_form_one() {
        // With 4 methods on 6 sequences, the critical difference is 1.91.
        assert_eq!(
            Friedman::test(&vec![vec![1.0, 2.0, 3.0, 4.0]; 6]).groups(),
            [1.0..=2.0, 2.0..=3.0, 3.0..=4.0]
        );
        let equals = Friedman::test(&vec![vec![1.5, 1.5]; 6]);
        assert_eq!((equals.p, equals.groups()), (1.0, vec![1.5..=1.5]));
    }
}
