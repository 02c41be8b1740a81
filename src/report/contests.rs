//! Picks the item to rank, in a track whose items are ranked apart.

use super::leaderboard::Query;
use super::results::{ItemResults, Results};
use crate::catalog::SUBMITTED;
use crate::tracks::{Contest, Track};

impl Query {
    /// With the contest's scores, unless the user chose some.
    pub(super) fn for_contest(&self, contest: Option<&Contest>) -> (Vec<String>, Vec<String>) {
        let usual = |own: &[String], usual: &[&str]| match own {
            [] => usual.iter().map(ToString::to_string).collect(),
            _ => own.to_vec(),
        };
        match contest.filter(|_| self.by.is_empty()) {
            Some(contest) => (usual(&[], contest.by), usual(&self.regions, contest.regions)),
            None => (self.by.clone(), self.regions.clone()),
        }
    }
}

impl Results {
    /// Keeps the items of the contest that has most of the user's submitted files, or else most
    /// results. One that lacks the chosen scores comes last.
    pub(super) fn keep_one_contest(&mut self, query: &Query) {
        let (track, methods) = (self.selection.track, &self.selection.methods);
        let chosen =
            if query.by.is_empty() { Ok(Vec::new()) } else { track.measures(&query.by, &[]) };
        let chosen = chosen.unwrap_or_default();
        let weight = |contest: &Contest| {
            let items = || self.items.iter().filter(|it| it.item.name == contest.item);
            let entries = || items().flat_map(|it| it.states.iter().zip(methods));
            let entries = || entries().filter(|(state, _)| state.entry().is_some());
            let can_rank = |it: &ItemResults| chosen.iter().all(|by| has(track, it, by.1.metric));
            let submitted = entries().filter(|(_, stored)| stored.origin == SUBMITTED).count();
            let count = entries().count();
            items().next().map(|first| (count > 0, can_rank(first), submitted, count))
        };
        let held = Vec::from_iter(track.contests().iter().filter(|it| weight(it).is_some()));
        let Some(&contest) = held.iter().rev().max_by_key(|it| weight(it)) else { return };
        let has_results = |it: &&&Contest| weight(it).is_some_and(|weight| weight.0);
        let others = held.iter().filter(has_results).map(|it| it.item);
        self.other_contests = others.filter(|&name| name != contest.item).collect();
        self.items.retain(|it| it.item.name == contest.item);
        self.contest = Some(contest);
    }

    pub(super) fn contest_note(&self) -> Option<String> {
        let ranked = self.contest.filter(|_| !self.other_contests.is_empty())?.item;
        let others = self.other_contests.join(", ");
        Some(format!("this ranks the item {ranked} alone; --item picks another: {others}"))
    }
}

fn has(track: &dyn Track, results: &ItemResults, metric: &crate::model::Metric) -> bool {
    *metric == crate::model::Metric::TIME || track.can_score(&results.item, metric)
}
