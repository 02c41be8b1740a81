//! Wilcoxon's signed-rank test, with the choices of `scipy.stats.wilcoxon`'s defaults.

use statrs::distribution::{ContinuousCDF, Normal};
use std::sync::OnceLock;

/// Up to so many differences, p is exact if none are equal or 0.
const EXACT: usize = 50;
/// Up to so many, it is exact in any case.
const EXACT_WITH_TIES: usize = 13;

pub struct SignedRank {
    /// The two-sided probability of differences this one-sided if neither side were better.
    pub p: f64,
    /// The sum of the positive differences' ranks less that of the negative ones'.
    pub balance: f64,
}

/// Zeros are dropped.
pub fn signed_rank(differences: &[f64]) -> SignedRank {
    // With the sign as the lowest bit, these sort by size.
    let signed = differences.iter().filter(|&&difference| difference != 0.0);
    let mut sorted = Vec::from_iter(signed.map(|difference| difference.to_bits().rotate_left(1)));
    sorted.sort_unstable();
    let is_few = differences.len() <= EXACT_WITH_TIES;
    let (mut ahead, mut negative, mut ties, mut few_ranks) = (0.0, 0.0, 0.0, Vec::new());
    for tied in sorted.chunk_by(|one, other| one >> 1 == other >> 1) {
        let count = tied.len() as f64;
        let rank = ahead + (count + 1.0) / 2.0;
        negative += rank * tied.iter().filter(|&bits| bits & 1 == 1).count() as f64;
        ties += count * count * count - count;
        ahead += count;
        if is_few {
            few_ranks.extend(tied.iter().map(|_| rank));
        }
    }
    let (n, total) = (ahead, ahead * (ahead + 1.0) / 2.0);
    let smaller = negative.min(total - negative);
    let is_plain = ties == 0.0 && sorted.len() == differences.len();
    let tail = if sorted.is_empty() || (is_plain && sorted.len() <= EXACT) {
        plain_tails(sorted.len())[(2.0 * smaller) as usize]
    } else if is_few {
        exact_tails(&few_ranks)[(2.0 * smaller) as usize]
    } else {
        let deviation = ((n * (n + 1.0) * (2.0 * n + 1.0) - ties / 2.0) / 24.0).sqrt();
        Normal::standard().cdf((smaller - total / 2.0) / deviation)
    };
    SignedRank { p: (2.0 * tail).min(1.0), balance: total - 2.0 * negative }
}

/// The exact p of one side winning all of so many differences.
pub fn least_p(count: usize) -> f64 {
    2.0 * 0.5f64.powf(count as f64)
}

/// [`exact_tails`] of the ranks 1 to `count`. A leaderboard asks for the same ones many times.
fn plain_tails(count: usize) -> &'static [f64] {
    static TAILS: [OnceLock<Vec<f64>>; EXACT + 1] = [const { OnceLock::new() }; EXACT + 1];
    TAILS[count].get_or_init(|| exact_tails(&Vec::from_iter((1..=count).map(|rank| rank as f64))))
}

/// For each doubled sum up to half of the total, the probability that a random half of the ranks
/// sums to no more. Doubled, all ranks are whole.
fn exact_tails(ranks: &[f64]) -> Vec<f64> {
    let mut tails = vec![1.0; ranks.iter().sum::<f64>() as usize + 1];
    for rank in ranks.iter().map(|rank| (2.0 * rank) as usize) {
        for sum in (0..tails.len()).rev() {
            tails[sum] = (tails[sum] + sum.checked_sub(rank).map_or(0.0, |rest| tails[rest])) / 2.0;
        }
    }
    tails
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
        let p = signed_rank(&Vec::from_iter((0..count).map(difference))).p;
        assert!((p / expected - 1.0).abs() < 1e-9, "{count}: {p}");
    }
}
