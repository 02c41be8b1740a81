//! Results and their scores.

use super::{Catalog, Dataset, MethodId, RunId, StoredItem, environments};
use crate::model::{Evaluation, Measure, Method};
use anyhow::Result;
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

#[derive(Clone, Copy)]
pub struct Provenance {
    pub environment: i64,
    /// The run whose progress the result counts towards.
    pub run: Option<RunId>,
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Done(Evaluation),
    Failed(String),
    /// The item's files are at fault, so this is nobody's result.
    Unreadable(String),
}

impl Outcome {
    pub fn cause(&self) -> Option<&str> {
        match self {
            Self::Done(_) => None,
            Self::Failed(cause) | Self::Unreadable(cause) => Some(cause),
        }
    }
}

impl From<Result<Evaluation>> for Outcome {
    fn from(result: Result<Evaluation>) -> Self {
        let lost = result
            .iter()
            .flat_map(|evaluation| &evaluation.scores)
            .find(|score| !score.value.is_finite());
        match (
            lost.map(|score| format!("its {}.{} is not finite", score.metric, score.statistic)),
            result,
        ) {
            (Some(cause), _) => Self::Failed(cause),
            (_, Ok(evaluation)) => Self::Done(evaluation),
            (_, Err(cause)) => Self::Failed(format!("{cause:#}")),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Done,
    Failed,
}

#[derive(Clone, Debug)]
pub struct StoredResult {
    pub id: i64,
    pub method_id: MethodId,
    pub environment_id: i64,
    pub status: Status,
    pub failure: Option<String>,
    pub seconds: Option<f64>,
    pub warnings: Vec<String>,
    version: String,
    parameters: String,
    inputs_hash: String,
    /// Whether its track's scoring has kept its version since.
    is_scored_as_now: bool,
}

impl StoredResult {
    pub fn is_current(&self, method: &Method, inputs_hash: &str) -> bool {
        self.version == method.version
            && self.parameters == method.parameters
            && self.inputs_hash == inputs_hash
            && self.is_scored_as_now
    }
}

impl Catalog {
    /// Replaces the method's result on the item, with all its scores or not at all. If the item
    /// was unreadable, that is noted of the item, and any earlier result stays.
    pub fn save_result(
        &mut self,
        Provenance { environment, run }: Provenance,
        item: &StoredItem,
        (method_id, method): (MethodId, &Method),
        outcome: &Outcome,
    ) -> Result<()> {
        let nothing = Evaluation::default();
        let (status, evaluation) = match outcome {
            Outcome::Done(evaluation) => ("done", evaluation),
            Outcome::Failed(_) | Outcome::Unreadable(_) => ("failed", &nothing),
        };
        let Evaluation { scores, seconds, warnings, adapter, .. } = evaluation;
        let warnings = Vec::from_iter(warnings.iter().map(|it| it.replace('\n', " "))).join("\n");
        let measures = self.register_measures(
            scores
                .iter()
                .map(|score| Measure::new(score.metric, score.region, score.statistic))
                .collect(),
        )?;
        let inputs_hash = item.item.inputs_hash();
        self.write(|transaction| {
            let count = "UPDATE runs SET done = done + ?2, failed = failed + 1 - ?2 WHERE id = ?1";
            transaction.prepare_cached(count)?.execute(params![run, outcome.cause().is_none()])?;
            transaction
                .prepare_cached("DELETE FROM claims WHERE item_id = ? AND method_id = ?")?
                .execute([item.id, method_id])?;
            let track: String = transaction
                .prepare_cached("SELECT track FROM methods WHERE id = ?")?
                .query_row([method_id], |row| row.get(0))?;
            if let Outcome::Unreadable(cause) = outcome {
                transaction
                    .prepare_cached("INSERT OR REPLACE INTO unreadable_items VALUES (?, ?, ?)")?
                    .execute(params![item.id, track, cause])?;
                return Ok(());
            }
            transaction
                .prepare_cached("DELETE FROM unreadable_items WHERE item_id = ? AND track = ?")?
                .execute(params![item.id, track])?;
            transaction
                .prepare_cached("DELETE FROM results WHERE item_id = ? AND method_id = ?")?
                .execute([item.id, method_id])?;
            let environment = match adapter {
                Some(adapter) => environments::with_adapter(transaction, environment, adapter)?,
                None => environment,
            };
            let mut insert = transaction.prepare_cached(
                "INSERT INTO results (item_id, method_id, environment_id, version, parameters,
                 inputs_hash, scoring, status, failure, seconds, warnings)
                 VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            )?;
            let id = insert.insert(params![
                item.id,
                method_id,
                environment,
                method.version,
                method.parameters,
                inputs_hash,
                scoring_version(&track),
                status,
                outcome.cause(),
                seconds,
                warnings
            ])?;
            let mut insert = transaction.prepare_cached(
                "INSERT INTO scores (result_id, measure_id, value, count) VALUES (?, ?, ?, ?)",
            )?;
            for (score, measure) in scores.iter().zip(measures) {
                insert.execute(params![id, measure, score.value, score.count as i64])?;
            }
            Ok(())
        })
    }

    /// By their ids, the items that the track could not load at its last attempt, with the cause.
    pub fn unreadable_items(&self, track: &str) -> Result<HashMap<i64, String>> {
        self.read(|connection| {
            let mut query = connection
                .prepare_cached("SELECT item_id, cause FROM unreadable_items WHERE track = ?")?;
            Ok(query.query_map([track], |row| row.try_into())?.collect::<Result<_, _>>()?)
        })
    }

    fn register_measures(&mut self, measures: Vec<Measure>) -> Result<Vec<i64>> {
        let new: Vec<&Measure> =
            measures.iter().filter(|measure| !self.measure_ids.contains_key(measure)).collect();
        if !new.is_empty() {
            let ids: Vec<i64> = self.write(|transaction| {
                let mut upsert = transaction.prepare_cached(
                    "INSERT INTO measures (metric, region, statistic) VALUES (?1, ?2, ?3) ON \
                     CONFLICT DO UPDATE SET metric = ?1 RETURNING id",
                )?;
                let names = new
                    .iter()
                    .map(|measure| [&measure.metric, &measure.region, &measure.statistic]);
                Ok(names
                    .map(|names| upsert.query_row(names, |row| row.get(0)))
                    .collect::<Result<_, _>>()?)
            })?;
            self.measure_ids.extend(new.into_iter().cloned().zip(ids));
        }
        Ok(measures.iter().map(|measure| self.measure_ids[measure]).collect())
    }

    pub(super) fn has_results_of_track(&self, dataset: &Dataset, track: &str) -> Result<bool> {
        // The methods are asked first, which settles it for a track that has never run.
        let query = "SELECT 1 FROM items CROSS JOIN results ON item_id = items.id
            WHERE EXISTS (SELECT 1 FROM methods WHERE track = ?2) AND dataset_id = ?1
            AND +method_id IN (SELECT id FROM methods WHERE track = ?2) LIMIT 1";
        self.read(|connection| {
            Ok(connection.prepare_cached(query)?.exists(params![dataset.id, track])?)
        })
    }

    pub fn has_results(&self, dataset: &Dataset, method: MethodId) -> Result<bool> {
        let query = "SELECT 1 FROM items CROSS JOIN results ON item_id = items.id WHERE \
                     dataset_id = ? AND method_id = ? LIMIT 1";
        self.read(|connection| {
            Ok(connection.prepare_cached(query)?.exists([dataset.id, method])?)
        })
    }

    /// An item's results, current or not, of all methods.
    pub fn results(&self, item_id: i64) -> Result<Vec<StoredResult>> {
        self.read(|connection| results_of(connection, item_id))
    }

    /// `None` if no result has ever had this measure.
    pub fn measure_id(&self, measure: &Measure) -> Result<Option<i64>> {
        let query = "SELECT id FROM measures WHERE metric = ? AND region = ? AND statistic = ?";
        self.read(|connection| {
            Ok(connection
                .query_row(query, [&measure.metric, &measure.region, &measure.statistic], |row| {
                    row.get(0)
                })
                .optional()?)
        })
    }

    pub fn warnings(&self, result_id: i64) -> Result<Vec<String>> {
        self.read(|connection| {
            let mut query =
                connection.prepare_cached("SELECT warnings FROM results WHERE id = ?")?;
            let text: String = query.query_row([result_id], |row| row.get(0))?;
            Ok(text.lines().map(String::from).collect())
        })
    }

    /// All of a result's scores with their counts, its time last.
    pub fn scores(&self, result: &StoredResult) -> Result<Vec<(Measure, f64, u64)>> {
        let mut scores: Vec<_> = self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT metric, region, statistic, value, count FROM scores JOIN measures ON \
                 measures.id = measure_id
                 WHERE result_id = ? ORDER BY measure_id",
            )?;
            let scores = query.query_map([result.id], |row| {
                let (metric, region, statistic, value, count): (_, _, _, _, i64) =
                    row.try_into()?;
                Ok((Measure { metric, region, statistic }, value, count as u64))
            })?;
            Ok(scores.collect::<Result<_, _>>()?)
        })?;
        scores.extend(result.seconds.map(|seconds| (Measure::time(), seconds, 1)));
        Ok(scores)
    }

    /// Runs `queries` against one unchanging state of the catalog, which also spares a lock for
    /// each.
    pub fn snapshot<T>(&self, queries: impl FnOnce() -> Result<T>) -> Result<T> {
        let _transaction = self.read(|_| Ok(self.connection.unchecked_transaction()?))?;
        queries()
    }
}

/// A newer release may have stored results of a track that this one lacks.
fn scoring_version(track: &str) -> u32 {
    crate::tracks::named(track).map_or(0, |track| track.scoring_version())
}

pub(super) fn results_of(connection: &Connection, item_id: i64) -> Result<Vec<StoredResult>> {
    let result = |row: &Row| {
        let (id, method_id, environment_id, failure, seconds, version, parameters, inputs_hash) =
            row.try_into()?;
        let failure: Option<String> = failure;
        Ok(StoredResult {
            id,
            method_id,
            environment_id,
            status: if failure.is_none() { Status::Done } else { Status::Failed },
            failure,
            seconds,
            warnings: row.get_ref(8)?.as_str()?.lines().map(String::from).collect(),
            version,
            parameters,
            inputs_hash,
            is_scored_as_now: scoring_version(row.get_ref(9)?.as_str()?)
                == row.get::<_, u32>(10)?,
        })
    };
    let mut query = connection.prepare_cached(
        "SELECT results.id, method_id, environment_id, failure, seconds, results.version,
         results.parameters, inputs_hash, warnings, track, scoring
         FROM results CROSS JOIN methods ON methods.id = method_id
         WHERE item_id = ? AND status != 'unreadable'",
    )?;
    Ok(query.query_map([item_id], result)?.collect::<Result<_, _>>()?)
}
