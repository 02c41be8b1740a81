//! Builds leaderboards for the screens, and keeps each track's latest for the next that asks.

use crate::catalog::{Catalog, state};
use crate::model::NoProgress;
use crate::report::leaderboard::{Leaderboard, Query};
use crate::runner::runs;
use crate::tracks::Track;
use anyhow::Result;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

/// By track, each with its generation.
type Latest = HashMap<&'static str, (usize, Arc<Leaderboard>)>;

/// A clone shares the leaderboards, and keeps the generation at which it was made.
#[derive(Clone, Default)]
pub struct Boards {
    /// Counts the times that the catalog may have changed.
    pub generation: usize,
    latest: Arc<Mutex<Latest>>,
}

fn running_methods(catalog: &Catalog, track: &'static dyn Track) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for run in catalog.runs()?.into_iter().filter(|run| run.state == state::RUNNING) {
        let request = runs::request_of(&run)?;
        if request.track == track.name() && runs::observed(catalog, run)?.state == state::RUNNING {
            let methods = catalog.method_list(track)?.select(&request.methods);
            names.extend(methods.into_iter().flatten().map(|method| method.name));
        }
    }
    Ok(names)
}

impl Boards {
    /// It reads the catalog, so it is not for the UI thread.
    pub fn get(
        &self,
        catalog: &Catalog,
        track: &'static dyn Track,
        query: Query,
    ) -> Result<Arc<Leaderboard>> {
        let query = Query { running: running_methods(catalog, track)?, ..query };
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        let board = Arc::new(match latest.get(track.name()).filter(|it| it.0 == self.generation) {
            Some((_, board)) if board.query == query => return Ok(board.clone()),
            Some((_, board)) => board.rebuild(catalog, &query, &NoProgress)?,
            None => Leaderboard::build(catalog, track, &query, &NoProgress)?,
        });
        latest.insert(track.name(), (self.generation, board.clone()));
        Ok(board)
    }
}
