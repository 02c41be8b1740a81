//! What each method's results on some items come to, and each track's.

use super::Selection;
use super::results::{Change, Results, State};
use super::scored_items::ScoredItem;
use super::table::{Table, Value};
use crate::catalog::Catalog;
use crate::model::NoProgress;
use crate::tracks::Track;
use anyhow::Result;
use std::collections::BTreeSet;

/// Of one method.
#[derive(Clone, Default)]
pub struct Tally {
    pub counts: Counts,
    /// Why its stale results are.
    pub changes: BTreeSet<Change>,
    /// Of its results that have a time.
    pub environments: Vec<i64>,
    seconds: f64,
    timed: usize,
}

/// Each result that could exist is in one of the four.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    /// With scores.
    pub current: usize,
    /// Current too, but failures.
    pub failed: usize,
    pub stale: usize,
    pub missing: usize,
}

impl Counts {
    pub fn finished(&self) -> usize {
        self.current + self.failed
    }

    pub fn possible(&self) -> usize {
        self.finished() + self.stale + self.missing
    }

    fn add(&mut self, state: &State) {
        match state {
            State::Current(entry) if entry.succeeded => self.current += 1,
            State::Current(_) => self.failed += 1,
            State::Stale(_) => self.stale += 1,
            State::Missing => self.missing += 1,
            State::Unsuited => {}
        }
    }
}

impl Tally {
    /// One for each of the selection's methods.
    pub fn of_methods(items: &[ScoredItem], selection: &Selection) -> Vec<Self> {
        let mut tallies = vec![Self::default(); selection.methods.len()];
        for item in items {
            for (method, (tally, state)) in tallies.iter_mut().zip(&item.results.states).enumerate()
            {
                let is_lacking = state.entry().is_some() && item.entry(method).is_none();
                tally.add(if is_lacking { &State::Missing } else { state });
            }
        }
        tallies
    }

    fn add(&mut self, state: &State) {
        self.counts.add(state);
        if let State::Stale(change) = state {
            self.changes.insert(*change);
        }
        if let Some((entry, seconds)) = state.entry().and_then(|it| Some((it, it.seconds?))) {
            self.seconds += seconds;
            self.timed += 1;
            if !self.environments.contains(&entry.environment) {
                self.environments.push(entry.environment);
            }
        }
    }

    pub fn mean_seconds(&self) -> Option<f64> {
        (self.timed > 0).then(|| self.seconds / self.timed as f64)
    }
}

/// The name and counts of each method.
pub(super) fn counts_of(results: &Results) -> Vec<(String, Counts)> {
    let methods = results.selection.methods.iter();
    let mut all = Vec::from_iter(methods.map(|it| (it.method.name.clone(), Counts::default())));
    for item in &results.items {
        all.iter_mut().zip(&item.states).for_each(|((_, counts), state)| counts.add(state));
    }
    all
}

/// Over the datasets that have any results. No score is read.
pub fn table(catalog: &Catalog, tracks: &[&'static dyn Track]) -> Result<Table> {
    let mut rows = Vec::new();
    for &track in tracks {
        let Some(selection) = Selection::with_results(catalog, track, &[], &[], &NoProgress)?
        else {
            continue;
        };
        let results = Results::of(catalog, selection)?;
        for (method, Counts { current, failed, stale, missing }) in counts_of(&results) {
            let mut row = vec![Value::text(track.name()), Value::Text(method)];
            row.extend([current, failed, stale, missing].map(|count| Value::Count(count as u64)));
            rows.push(row);
        }
    }
    Ok(Table::new(&["track", "method", "current", "failed", "stale", "missing"], rows))
}
