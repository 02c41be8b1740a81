//! How sure a ranking is. Sequences are the units, since the items of one are not independent.

use super::leaderboard::Leaderboard;
use super::scored_items::{ScoredItem, sequence_costs};
use crate::model::text::counted;
use crate::model::{Criterion, Measure};
use crate::ranking::bootstrap::{self, Block};
use crate::ranking::friedman::Friedman;
use crate::ranking::paired::{self, Finding, Test};
use crate::ranking::{FEWEST_SEQUENCES, Tolerance, letters, ranks, wilcoxon};
use rayon::prelude::*;
use std::ops::RangeInclusive;

/// The pairs grow with the square of the methods. So only as many of the best are tested against
/// each other as have this many differences between them, and at least this many.
const MOST_DIFFERENCES: usize = 3_000_000;
const FEWEST_TESTED: usize = 20;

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
    /// comes from, in measures with these `tolerances`.
    pub(super) fn assess(
        &mut self,
        by_rank: &[Block],
        decisive: &[Block],
        tolerances: &[Tolerance],
    ) {
        self.sequences = by_rank.len();
        if self.sequences < FEWEST_SEQUENCES || self.rows.len() < 2 {
            return;
        }
        let Resampling { resamples, seed } = self.query.resampling;
        let ranked = |block: &Block| ranks(&Vec::from_iter(block.sums.iter().copied().map(Some)));
        let (test, intervals) = rayon::join(
            || Friedman::test(&by_rank.par_iter().map(ranked).collect::<Vec<_>>()),
            || bootstrap::intervals(decisive, tolerances, resamples, seed),
        );
        for ((row, interval), &friedman_rank) in
            self.rows.iter_mut().zip(intervals).zip(&test.mean_ranks)
        {
            row.certainty = Some(Certainty { interval, friedman_rank, groups: 0..=0 });
        }
        self.friedman = Some(test);
    }

    /// Gives the assessed rows, which are the `methods`, their letters.
    pub(super) fn find_groups(
        &mut self,
        items: &[ScoredItem],
        methods: &[usize],
        measures: &[(Measure, Criterion)],
    ) {
        let count = methods.len();
        if self.friedman.is_none() || !can_separate(self.sequences, count) {
            return;
        }
        let (order, tolerances) = (self.order(), self.tolerances(measures));
        let best_first = Vec::from_iter(order.iter().map(|&row| methods[row]));
        let costs: Vec<_> = (measures.par_iter().enumerate())
            .map(|(index, (_, criterion))| sequence_costs(items, &best_first, index, criterion))
            .collect();
        let beats = |upper: usize, lower: usize| {
            let tests = costs
                .iter()
                .zip(&tolerances)
                .map(|(costs, &tolerance)| Test::new(&costs[upper], &costs[lower], tolerance));
            Finding::of(&Vec::from_iter(tests)).winner(count) == Some(0)
        };
        let is_affordable = |&tested: &usize| {
            tested <= FEWEST_TESTED
                || paired::pairs(tested) * self.sequences * measures.len() <= MOST_DIFFERENCES
        };
        let tested = (1..=count).take_while(is_affordable).count();
        let beaten_by = |lower: usize| {
            let rivals = if lower < tested { lower } else { 1 };
            Vec::from_iter((0..rivals).map(|upper| beats(upper, lower)))
        };
        let beaten: Vec<_> = (0..count).into_par_iter().with_max_len(1).map(beaten_by).collect();
        let groups = letters::groups(count, |upper, lower| beaten[lower].get(upper) == Some(&true));
        for (row, groups) in order.into_iter().zip(groups) {
            if let Some(certainty) = &mut self.rows[row].certainty {
                certainty.groups = groups;
            }
        }
        self.tested = tested;
    }

    /// What the statistics say, in sentences.
    pub fn verdict(&self) -> Vec<String> {
        let left_out = counted(self.without_truth, "item");
        let basis = format!("Left out for lack of the truth that this needs: {left_out}.");
        self.tests().into_iter().chain((self.without_truth > 0).then_some(basis)).collect()
    }

    fn tests(&self) -> Vec<String> {
        let sequences = counted(self.sequences, "sequence");
        let Some(test) = &self.friedman else {
            let remark = format!(
                "With {sequences}, there are too few to say how sure this order is; that takes \
                 {FEWEST_SEQUENCES}."
            );
            let is_assessed = self.grouped_by.is_none() && !self.query.is_provisional;
            return Vec::from_iter((self.rows.len() > 1 && is_assessed).then_some(remark));
        };
        vec![
            self.meaning_of_groups(test.mean_ranks.len()),
            format!(
                "Friedman's test of whether any differ: chi-squared {:.2}, {}. A method's place \
                 stays in its 95% interval when the sequences are resampled {} times.",
                test.statistic,
                probability(test.p),
                self.query.resampling.resamples
            ),
        ]
    }

    fn meaning_of_groups(&self, methods: usize) -> String {
        let (sequences, pairs) = (self.sequences, counted(paired::pairs(methods), "comparison"));
        if !can_separate(sequences, methods) {
            let needed =
                (sequences..).find(|&more| can_separate(more, methods)).unwrap_or_default();
            let remedy = if methods > 2 { "; `fieldbench compare` makes just one" } else { "" };
            return format!(
                "With {sequences} sequences, winning them all could be chance in {pairs}, \
                 so all share a group; telling any apart takes {needed}{remedy}."
            );
        }
        let limit = match self.tested < methods {
            true => format!(" Below place {}, each is tested only against the first.", self.tested),
            false => String::new(),
        };
        // Without three sequences to spare, losing the three closest leaves it to chance.
        let strictness = match methods > 2 && !can_separate(sequences.saturating_sub(3), methods) {
            true => {
                " With so few sequences that takes winning nearly all, so even far-apart methods \
                 may share a letter; `fieldbench compare` tests one pair."
            }
            false => "",
        };
        format!(
            "Methods that share no letter (a-c is a, b and c) differ beyond chance, by Wilcoxon's \
             test on {sequences} sequences, corrected for {pairs}.{strictness}{limit}"
        )
    }
}

/// Whether winning all the sequences is beyond chance for one of so many methods.
pub(super) fn can_separate(sequences: usize, methods: usize) -> bool {
    wilcoxon::least_p(sequences) < paired::level(methods)
}

#[test]
fn letters_go_on_after_z() {
    assert_eq!([0, 25, 26, 27, 702].map(letter), ["a", "z", "aa", "ab", "aaa"]);
}
