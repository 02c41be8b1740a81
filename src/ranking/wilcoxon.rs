//! Wilcoxon's signed-rank test, with the choices of `scipy.stats.wilcoxon`'s defaults.

use super::{ranks, tie_term};
use statrs::distribution::{ContinuousCDF, Normal};

/// The two-sided probability of differences this one-sided if neither side were better. Zeros are
/// dropped.
pub fn signed_rank(differences: &[f64]) -> f64 {
    let signed = Vec::from_iter(differences.iter().filter(|&&difference| difference != 0.0));
    let ranks = ranks(&Vec::from_iter(signed.iter().map(|difference| Some(difference.abs()))));
    let (n, ties) = (signed.len() as f64, tie_term(&ranks));
    let positive: f64 = ranks
        .iter()
        .zip(&signed)
        .filter(|(_, difference)| ***difference > 0.0)
        .map(|(rank, _)| rank)
        .sum();
    let smaller = positive.min(n * (n + 1.0) / 2.0 - positive);
    let is_plain = ties == 0.0 && signed.len() == differences.len();
    let tail = if signed.is_empty() || differences.len() <= if is_plain { 50 } else { 13 } {
        exact_tail(&ranks, smaller)
    } else {
        let deviation = ((n * (n + 1.0) * (2.0 * n + 1.0) - ties / 2.0) / 24.0).sqrt();
        Normal::standard().cdf((smaller - n * (n + 1.0) / 4.0) / deviation)
    };
    (2.0 * tail).min(1.0)
}

/// The probability that a random half of the ranks sums to at most `limit`. Doubled, all are whole.
fn exact_tail(ranks: &[f64], limit: f64) -> f64 {
    let mut chances = vec![0.0; (2.0 * limit) as usize + 1];
    chances[0] = 1.0;
    for rank in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for sum in (0..chances.len()).rev() {
            chances[sum] =
                (chances[sum] + sum.checked_sub(rank).map_or(0.0, |rest| chances[rest])) / 2.0;
        }
    }
    chances.iter().sum()
}

/// The values are those of SciPy 1.17, on both sides of each change of its method.
#[test]
fn the_test_is_scipys_with_ties_and_zeros() {
    type Difference = fn(i32) -> f64;
    let distinct: Difference = |index| f64::from(index * 37 % 101) - 38.25;
    let tied: Difference = |index| f64::from(index * 5 % 7 - 2);
    let one_zero: Difference =
        |index| f64::from(index - 3) * if index % 4 == 0 { -1.01 } else { 1.0 };
    for (count, difference, expected) in [
        (12, distinct, 0.5693359375),
        (50, distinct, 0.013686934524772099),
        (51, distinct, 0.016412659022979767),
        (13, tied, 0.1044921875),
        (14, tied, 0.09661420844785218),
        (40, tied, 0.005458311015312246),
        (20, one_zero, 0.034606895285196004),
        (30, |_| 0.0, 1.0),
    ] {
        let p = signed_rank(&Vec::from_iter((0..count).map(difference)));
        assert!((p / expected - 1.0).abs() < 1e-9, "{count}: {p}");
    }
}
