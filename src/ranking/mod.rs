//! Ranks, and how sure they are.

pub mod bootstrap;
pub mod effects;
pub mod friedman;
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

/// Ranks from 1, the smallest value first. Equal values share the mean of their ranks, and so do
/// failures (`None`), which come last.
pub fn ranks(values: &[Option<f64>]) -> Vec<f64> {
    let key = |index: usize| values[index].unwrap_or(f64::INFINITY);
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| key(a).total_cmp(&key(b)));
    let mut ranks = vec![0.0; values.len()];
    let mut ahead = 0;
    for tied in order.chunk_by(|&a, &b| key(a) == key(b)) {
        for &index in tied {
            ranks[index] = ahead as f64 + (tied.len() + 1) as f64 / 2.0;
        }
        ahead += tied.len();
    }
    ranks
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
    fn ties_share_and_failures_come_last() {
        let values = [Some(0.3), None, Some(0.0), Some(0.3), None, Some(-0.0), Some(9.0)];
        assert_eq!(ranks(&values), [3.5, 6.5, 1.5, 3.5, 6.5, 1.5, 5.0]);
    }
}
