//! Ranks, and how sure they are.

pub mod bootstrap;
pub mod effects;
pub mod friedman;
pub mod letters;
pub mod paired;
pub mod two_samples;
pub mod wilcoxon;

pub const SIGNIFICANCE: f64 = 0.05;
/// With fewer, resamples are mostly alike and the tests' approximations fail.
pub const FEWEST_SEQUENCES: usize = 5;

/// The sum of t³ − t over each group of t equal ranks, by which ties lessen a rank statistic's
/// variance.
fn tie_term(ranks: &[f64]) -> f64 {
    let mut sorted = ranks.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted.chunk_by(PartialEq::eq).map(|tied| (tied.len() as f64).powi(3) - tied.len() as f64).sum()
}

/// For each pair of costs, whether no other is as low in both and lower in one.
pub fn pareto_front(costs: &[Option<(f64, f64)>]) -> Vec<bool> {
    let is_beaten = |own: (f64, f64)| {
        costs.iter().flatten().any(|&other| other.0 <= own.0 && other.1 <= own.1 && other != own)
    };
    costs.iter().map(|own| own.is_some_and(|own| !is_beaten(own))).collect()
}

/// The relative difference up to which two scores are the same but for rounding.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tolerance(pub f64);

impl Tolerance {
    /// Of pictures and flow, which are kept in 32 bits.
    pub const SINGLE_PRECISION: Self = Self(2.0 * f32::EPSILON as f64);
    /// What rounding leaves of a score that should be 0.
    const RESIDUE: f64 = 1e-12;

    /// An infinite value ties only with itself.
    pub fn ties(self, one: f64, other: f64) -> bool {
        one == other || (one - other).abs() <= Self::RESIDUE + self.0 * one.abs().min(other.abs())
    }
}

/// Ranks from 1, the smallest value first. Equal values share the mean of their ranks, and so do
/// failures (`None`), which come last.
pub fn ranks(values: &[Option<f64>]) -> Vec<f64> {
    ranks_with(values, |one, other| one == other)
}

/// As [`ranks`], with ties for values that differ only by rounding.
pub fn ranks_within(values: &[Option<f64>], tolerance: Tolerance) -> Vec<f64> {
    ranks_with(values, |one, other| tolerance.ties(one, other))
}

/// A rank counts the better values and half of the tied ones. So whether two tie never depends on
/// a third that lies between them.
fn ranks_with(values: &[Option<f64>], ties: impl Fn(f64, f64) -> bool) -> Vec<f64> {
    let keyed = values.iter().map(|value| value.unwrap_or(f64::INFINITY)).zip(0..);
    let mut sorted: Vec<(f64, usize)> = keyed.collect();
    sorted.sort_unstable_by_key(|&(value, _)| ordered_bits(value));
    let mut ranks = vec![0.0; values.len()];
    let (mut first_tied, mut last_tied) = (0, 0);
    for (place, &(value, index)) in sorted.iter().enumerate() {
        while first_tied < place && !ties(sorted[first_tied].0, value) {
            first_tied += 1;
        }
        last_tied = last_tied.max(place);
        while sorted.get(last_tied + 1).is_some_and(|next| ties(value, next.0)) {
            last_tied += 1;
        }
        ranks[index] = (first_tied + last_tied) as f64 / 2.0 + 1.0;
    }
    ranks
}

/// Integers in the order of `f64::total_cmp`.
fn ordered_bits(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    bits ^ ((bits >> 63) & i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_front_keeps_equals_and_drops_what_is_beaten() {
        let costs = [
            Some((1.0, 9.0)),
            Some((2.0, 9.0)),
            Some((3.0, 2.0)),
            Some((3.0, 2.0)),
            Some((4.0, 3.0)),
            None,
        ];
        assert_eq!(pareto_front(&costs), [true, false, true, true, false, false]);
    }

    #[test]
    fn rounding_noise_ties_and_a_real_difference_does_not() {
        let values = [0.1 + 0.2, 0.3, f64::from(0.3f32), 0.300001, 0.0, 1e-17].map(Some);
        let ranks = ranks_within(&values, Tolerance::SINGLE_PRECISION);
        assert_eq!(ranks, [4.0, 4.0, 4.0, 6.0, 1.5, 1.5]);
        assert_eq!(ranks_within(&[Some(1e300), None], Tolerance(0.1)), [1.0, 2.0]);
    }

    #[test]
    fn a_value_between_two_others_does_not_tie_them() {
        assert_eq!(ranks_within(&[1.0, 1.08, 1.16].map(Some), Tolerance(0.1)), [1.5, 2.0, 2.5]);
    }

    #[test]
    fn ties_share_and_failures_come_last() {
        let values = [Some(0.3), None, Some(0.0), Some(0.3), None, Some(-0.0), Some(9.0)];
        assert_eq!(ranks(&values), [3.5, 6.5, 1.5, 3.5, 6.5, 1.5, 5.0]);
    }
}
