//! Friedman's test of whether methods differ at all.

use super::tie_term;
use statrs::distribution::{ChiSquared, ContinuousCDF};

#[derive(Clone, Debug)]
pub struct Friedman {
    pub statistic: f64,
    pub p: f64,
    pub mean_ranks: Vec<f64>,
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
        Self { statistic, p, mean_ranks }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
    fn equals_do_not_differ() {
        assert_eq!(Friedman::test(&vec![vec![1.5, 1.5]; 6]).p, 1.0);
    }
}
