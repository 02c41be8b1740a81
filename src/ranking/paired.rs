//! Which of two methods is better. Leaderboards and comparisons both ask here, and the answer
//! depends on those two methods' scores alone.

use super::wilcoxon::{SignedRank, signed_rank};
use super::{FEWEST_SEQUENCES, SIGNIFICANCE, Tolerance};

/// One method's costs in one measure on the items of one sequence.
#[derive(Clone, Copy, Debug, Default)]
pub struct SequenceCost {
    sum: f64,
    /// The items on which it has a score.
    scored: u32,
}

impl SequenceCost {
    pub fn add(&mut self, cost: f64) {
        self.sum += cost;
        self.scored += 1;
    }

    /// How much higher the `other`'s mean is; infinite if it has scores on fewer items, as a
    /// failure loses to any score. `None` if neither has one.
    fn lead_over(self, other: Self, tolerance: Tolerance) -> Option<f64> {
        if self.scored != other.scored {
            return Some(if self.scored > other.scored { f64::INFINITY } else { -f64::INFINITY });
        }
        let [own, others] = [self, other].map(|it| it.sum / f64::from(self.scored));
        (self.scored > 0).then(|| if tolerance.ties(own, others) { 0.0 } else { others - own })
    }
}

/// Two methods in one measure.
pub struct Test {
    pub sequences: usize,
    /// `None` if they are too few. A positive balance favours the first method.
    pub outcome: Option<SignedRank>,
}

impl Test {
    pub fn new(first: &[SequenceCost], second: &[SequenceCost], tolerance: Tolerance) -> Self {
        let mut leads = Vec::with_capacity(first.len());
        let pairs = first.iter().zip(second);
        leads.extend(pairs.filter_map(|(own, other)| own.lead_over(*other, tolerance)));
        let outcome = (leads.len() >= FEWEST_SEQUENCES).then(|| signed_rank(&leads));
        Self { sequences: leads.len(), outcome }
    }
}

/// Two methods in all measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Finding {
    TooFewSequences,
    /// Each is better in some measure.
    Mixed,
    /// The method that the evidence favours, 0 or 1, and the probability of as much by chance.
    Favours {
        side: usize,
        p: f64,
    },
}

impl Finding {
    /// Simes' test joins the measures, so that trying several earns no significance.
    pub fn of<'a>(tests: impl IntoIterator<Item = &'a Test>) -> Self {
        let outcomes = Vec::from_iter(tests.into_iter().filter_map(|test| test.outcome.as_ref()));
        if outcomes.is_empty() {
            return Self::TooFewSequences;
        }
        let [for_first, for_second] = [1.0, -1.0].map(|sign| {
            let favourable = outcomes.iter().filter(|outcome| sign * outcome.balance > 0.0);
            let mut sorted = Vec::from_iter(favourable.map(|outcome| outcome.p));
            sorted.sort_by(f64::total_cmp);
            sorted
        });
        let wins_one = |sorted: &[f64]| sorted.first().is_some_and(|&p| p < SIGNIFICANCE);
        if wins_one(&for_first) && wins_one(&for_second) {
            return Self::Mixed;
        }
        let [first, second] = [for_first, for_second].map(|sorted| {
            let scaled = |(place, p): (u32, f64)| p * outcomes.len() as f64 / f64::from(place);
            (1..).zip(sorted).map(scaled).fold(1.0, f64::min)
        });
        Self::Favours { side: usize::from(second < first), p: first.min(second) }
    }

    /// The better method, if one is beyond chance as one pair of so many `methods`.
    pub fn winner(self, methods: usize) -> Option<usize> {
        match self {
            Self::Favours { side, p } if p < level(methods) => Some(side),
            _ => None,
        }
    }
}

pub fn pairs(methods: usize) -> usize {
    methods * methods.saturating_sub(1) / 2
}

/// Bonferroni's share of [`SIGNIFICANCE`] for each pair of so many methods. Unlike Holm's, it does
/// not depend on how the other pairs came out.
pub fn level(methods: usize) -> f64 {
    SIGNIFICANCE / pairs(methods).max(1) as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    fn test(first: &[Option<f64>], second: &[Option<f64>]) -> Test {
        let cost = |value: &Option<f64>| {
            let mut cost = SequenceCost::default();
            value.iter().for_each(|&value| cost.add(value));
            cost
        };
        let [first, second] = [first, second].map(|side| Vec::from_iter(side.iter().map(cost)));
        Test::new(&first, &second, Tolerance::SINGLE_PRECISION)
    }

    fn finding(outcomes: &[(f64, f64)]) -> Finding {
        let test = |&(p, balance)| Test { sequences: 9, outcome: Some(SignedRank { p, balance }) };
        Finding::of(&Vec::from_iter(outcomes.iter().map(test)))
    }

    #[test]
    fn a_failure_loses_to_any_score_and_rounding_noise_to_none() {
        let poor = [Some(1e9); 7];
        let mut failing = [None; 7];
        assert_eq!(
            Finding::of(&[test(&failing, &poor)]),
            Finding::Favours { side: 1, p: 1.0 / 64.0 }
        );
        failing[0] = Some(0.0);
        assert_eq!(test(&failing, &[None; 7]).sequences, 1);
        assert_eq!(test(&poor, &[Some(1e9 + 1e-3); 7]).outcome.unwrap().p, 1.0);
    }

    /// Simes' p is the least of `scipy.stats.false_discovery_control`'s.
    #[test]
    fn measures_are_joined_as_simes_does() {
        let favours = |side, p| Finding::Favours { side, p };
        assert_eq!(finding(&[(0.03125, 1.0); 3]), favours(0, 0.03125));
        assert_eq!(finding(&[(0.5, -1.0), (0.03125, -1.0), (0.25, 1.0)]), favours(1, 0.09375));
        assert_eq!(finding(&[(1e-9, 1.0), (0.04, -1.0)]), Finding::Mixed);
        assert_eq!([2, 3].map(|methods| favours(1, 0.03).winner(methods)), [Some(1), None]);
    }
}
