//! Where a track stands: its leader, and what is still to be computed.

use super::Selection;
use super::leaderboard::Leaderboard;
use super::results::Results;
use super::tally::counts_of;
use crate::catalog::{Catalog, SUBMITTED};
use crate::model::NoProgress;
use crate::tracks::Track;
use anyhow::Result;
use std::sync::Arc;

#[derive(Clone, Debug, Default)]
pub struct Overview {
    /// Those that have results.
    pub datasets: Vec<String>,
    /// Several, if they tie.
    pub leaders: Vec<String>,
    /// The leaderboard's answer, or why there is no leaderboard.
    pub answer: String,
    pub failed: usize,
    pub stale: usize,
    pub missing: usize,
    /// The methods whose stale and missing results a run can compute.
    pub due: Vec<String>,
}

impl Overview {
    /// `board` makes the track's usual leaderboard.
    pub fn of(
        catalog: &Catalog,
        track: &'static dyn Track,
        board: impl FnOnce() -> Result<Arc<Leaderboard>>,
    ) -> Result<Self> {
        if catalog.methods(track.name())?.is_empty() {
            return Ok(Self::default());
        }
        let mut overview = Self::default();
        match board() {
            Ok(board) => {
                let leaders = board.rows.iter().take_while(|row| row.rank == board.rows[0].rank);
                overview.leaders = leaders.map(|row| row.method.clone()).collect();
                overview.answer = board.answer.join(" ");
                overview.count(&board.results);
            }
            Err(cause) => {
                if let Some(it) = Selection::with_results(catalog, track, &[], &[], &NoProgress)? {
                    overview.answer = format!("There is no leaderboard: {cause:#}");
                    overview.count(&Results::of(catalog, it)?);
                }
            }
        }
        Ok(overview)
    }

    fn count(&mut self, results: &Results) {
        let Selection { parts, methods, .. } = &results.selection;
        self.datasets = parts.iter().map(|part| part.dataset.info.name.clone()).collect();
        for ((name, counts), stored) in counts_of(results).into_iter().zip(methods) {
            self.failed += counts.failed;
            self.stale += counts.stale;
            self.missing += counts.missing;
            let is_due = counts.stale + counts.missing > 0 && stored.origin != SUBMITTED;
            self.due.extend(is_due.then_some(name));
        }
    }
}
