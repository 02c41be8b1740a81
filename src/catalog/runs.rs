//! Runs, and their claims on results.

use super::results::results_of;
use super::{Catalog, MethodId, StoredResult};
use anyhow::{Context, Result};
use rusqlite::{OptionalExtension, Row, params};
use std::path::PathBuf;

pub type RunId = i64;

/// What a run last said of itself. Catalogs store these words.
pub mod state {
    pub const RUNNING: &str = "running";
    /// Its shards are computed elsewhere.
    pub const SHARDED: &str = "sharded";
    pub const DONE: &str = "done";
    pub const CANCELLED: &str = "cancelled";
    pub const INTERRUPTED: &str = "interrupted";
}

#[derive(Clone, Debug)]
pub struct Run {
    pub id: RunId,
    /// JSON.
    pub request: String,
    pub state: String,
    /// The id of the newest result when the run was created.
    pub newest_result: i64,
    pub started_at: String,
    pub done: u32,
    pub failed: u32,
    pub total: u32,
    /// Seconds that the rest will take at the pace since it was last resumed.
    pub seconds_left: Option<f64>,
}

fn run(row: &Row) -> rusqlite::Result<Run> {
    let (id, request, state, newest_result, started_at, done, failed, total, seconds_left) =
        row.try_into()?;
    Ok(Run { id, request, state, newest_result, started_at, done, failed, total, seconds_left })
}

const SELECT: &str = "SELECT id, request, state, newest_result, started_at, done, failed, total,
    (unixepoch('subsec') - resumed_at) * (total - done - failed) / (done + failed - \
                      finished_at_resume) FROM runs";

/// Indices into the methods that were asked for.
#[derive(Default)]
pub struct Claim {
    pub granted: Vec<usize>,
    /// Another run is computing these.
    pub taken: Vec<usize>,
}

impl Catalog {
    /// For a run's log, lock and shards.
    pub fn run_folder(&self, id: RunId) -> PathBuf {
        self.path.with_extension("runs").join(id.to_string())
    }

    /// Nobody sees the run before `prepare` has succeeded.
    pub fn create_run<T>(
        &mut self,
        request: &str,
        prepare: impl FnOnce(PathBuf) -> Result<T>,
    ) -> Result<(RunId, T)> {
        let insert = "INSERT INTO runs (request, state, newest_result) SELECT ?, ?, \
                      coalesce(max(id), 0) FROM results RETURNING id";
        let folder = self.run_folder(0);
        self.write(|transaction| {
            let id: RunId =
                transaction.query_row(insert, [request, state::RUNNING], |row| row.get(0))?;
            Ok((id, prepare(folder.with_file_name(id.to_string()))?))
        })
    }

    /// The newest first.
    pub fn runs(&self) -> Result<Vec<Run>> {
        self.read(|connection| {
            Ok(connection
                .prepare_cached(&format!("{SELECT} ORDER BY id DESC"))?
                .query_map([], run)?
                .collect::<Result<_, _>>()?)
        })
    }

    pub fn run(&self, id: RunId) -> Result<Run> {
        let found = self.read(|connection| {
            Ok(connection
                .prepare_cached(&format!("{SELECT} WHERE id = ?"))?
                .query_row([id], run)
                .optional()?)
        })?;
        found.with_context(|| format!("there is no run {id}; `fieldbench runs` lists them"))
    }

    /// Starts the clock on `due` more results.
    pub fn resume_run(&mut self, id: RunId, state: &str, due: usize) -> Result<()> {
        let update = "UPDATE runs SET state = ?2, total = done + failed + ?3, finished_at_resume \
                      = done + failed, resumed_at = unixepoch('subsec') WHERE id = ?1";
        self.write(|transaction| {
            Ok(transaction.execute(update, params![id, state, due as i64]).map(drop)?)
        })
    }

    pub fn cancel_run(&mut self, id: RunId) -> Result<()> {
        let update = "UPDATE runs SET state = ? WHERE id = ? AND state != ?";
        self.write(|transaction| {
            Ok(transaction.execute(update, params![state::CANCELLED, id, state::DONE]).map(drop)?)
        })
    }

    pub fn end_run(&mut self, id: RunId, state: &str) -> Result<()> {
        self.write(|transaction| {
            transaction.execute("DELETE FROM claims WHERE run_id = ?", [id])?;
            // Other runs may have done part of its work.
            let update = "UPDATE runs SET state = ?2, total = iif(?2 = ?3, done + failed, total) \
                          WHERE id = ?1";
            Ok(transaction.execute(update, params![id, state, state::DONE]).map(drop)?)
        })
    }

    /// Reserves those of an item's `methods` that are still due and that no living run has
    /// reserved.
    pub fn claim(
        &mut self,
        run: RunId,
        item_id: i64,
        methods: &[MethodId],
        is_due: impl Fn(usize, Option<&StoredResult>) -> bool,
        mut is_alive: impl FnMut(RunId) -> bool,
    ) -> Result<Claim> {
        self.write(|transaction| {
            let (results, mut claim) = (results_of(transaction, item_id)?, Claim::default());
            let mut holder = transaction
                .prepare_cached("SELECT run_id FROM claims WHERE item_id = ? AND method_id = ?")?;
            let mut insert =
                transaction.prepare_cached("INSERT OR REPLACE INTO claims VALUES (?, ?, ?)")?;
            for (index, &method) in methods.iter().enumerate() {
                if !is_due(index, results.iter().find(|result| result.method_id == method)) {
                    continue;
                }
                if holder
                    .query_row([item_id, method], |row| row.get(0))
                    .optional()?
                    .is_some_and(|other| other != run && is_alive(other))
                {
                    claim.taken.push(index);
                } else {
                    insert.execute([item_id, method, run])?;
                    claim.granted.push(index);
                }
            }
            Ok(claim)
        })
    }
}
