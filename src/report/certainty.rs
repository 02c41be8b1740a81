//! How sure a ranking is. Sequences are the units, since the items of one are not independent.

use super::leaderboard::Leaderboard;
use crate::model::text::counted;
use crate::ranking::bootstrap::{self, Block};
use crate::ranking::friedman::Friedman;
use crate::ranking::{FEWEST_SEQUENCES, SIGNIFICANCE, ranks};
use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Resampling {
    pub resamples: usize,
    pub seed: u64,
}

impl Default for Resampling {
    fn default() -> Self {
        Self { resamples: 1000, seed: 0 }
    }
}

/// Of one row.
#[derive(Clone, Debug)]
pub struct Certainty {
    /// The places between which it stays in 95% of the resamples.
    pub interval: [f64; 2],
    /// The mean over the sequences of its rank in each.
    pub friedman_rank: f64,
    /// The groups that it is in, which are always consecutive.
    pub groups: RangeInclusive<usize>,
}

impl Certainty {
    /// Such as `a` or `b-d`.
    pub fn letters(&self) -> String {
        let (first, last) = (letter(*self.groups.start()), letter(*self.groups.end()));
        if first == last { first } else { format!("{first}-{last}") }
    }
}

/// `a` to `z`, then `aa`.
fn letter(group: usize) -> String {
    (group / 26).checked_sub(1).map(letter).unwrap_or_default()
        + &char::from(b'a' + (group % 26) as u8).to_string()
}

pub fn probability(p: f64) -> String {
    if p < 0.001 { "p < 0.001".into() } else { format!("p = {p:.3}") }
}

impl Leaderboard {
    /// `by_rank` holds each sequence's sums of ranks, and `decisive` what the order of the rows
    /// comes from.
    pub(super) fn assess(
        &mut self,
        by_rank: &[Block],
        decisive: &[Block],
        Resampling { resamples, seed }: Resampling,
    ) {
        self.sequences = by_rank.len();
        if self.sequences < FEWEST_SEQUENCES || self.rows.len() < 2 {
            return;
        }
        let ranked = |block: &Block| ranks(&Vec::from_iter(block.sums.iter().copied().map(Some)));
        let test = Friedman::test(&Vec::from_iter(by_rank.iter().map(ranked)));
        let (groups, intervals) =
            (test.groups(), bootstrap::intervals(decisive, self.rows.len(), resamples, seed));
        for ((row, interval), &friedman_rank) in
            self.rows.iter_mut().zip(intervals).zip(&test.mean_ranks)
        {
            let first = groups.partition_point(|group| *group.end() < friedman_rank);
            let last = groups.partition_point(|group| *group.start() <= friedman_rank) - 1;
            row.certainty = Some(Certainty { interval, friedman_rank, groups: first..=last });
        }
        self.friedman = Some(test);
    }

    /// What the statistics say, in sentences.
    pub fn verdict(&self) -> Vec<String> {
        let sequences = counted(self.sequences, "sequence");
        let Some(test) = &self.friedman else {
            let remark = format!(
                "With {sequences}, there are too few to say how sure this order is; that takes \
                 {FEWEST_SEQUENCES}."
            );
            return Vec::from_iter(
                (self.rows.len() > 1 && self.grouped_by.is_none()).then_some(remark),
            );
        };
        let finding = if test.p < SIGNIFICANCE {
            format!(
                "Nemenyi's critical difference is {:.2}: methods that share a group's letter \
                 cannot be told apart",
                test.critical_difference
            )
        } else {
            "No method can be told apart from another".into()
        };
        vec![
            format!(
                "Friedman's test on {sequences}: chi-squared {:.2}, {}. {finding}.",
                test.statistic,
                probability(test.p)
            ),
            format!(
                "A method's place stays in its 95% interval when the sequences are resampled {} \
                 times.",
                self.query.resampling.resamples
            ),
        ]
    }
}

#[test]
fn letters_go_on_after_z() {
    assert_eq!([0, 25, 26, 27, 702].map(letter), ["a", "z", "aa", "ab", "aaa"]);
}
