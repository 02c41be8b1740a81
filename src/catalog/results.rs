//! Methods, runs, results and scores.

use super::{Catalog, Dataset, RunId, StoredItem};
use crate::model::{Evaluation, FileStamp, Measure, Method};
use anyhow::Result;
use rusqlite::{Connection, OptionalExtension, Row, params};
use serde::{Deserialize, Serialize};

pub type MethodId = i64;

#[derive(Clone, Debug)]
pub struct StoredMethod {
    pub id: MethodId,
    /// `built-in`, `own` or `submitted`.
    pub origin: String,
    pub method: Method,
}

/// The origin of methods whose results were computed elsewhere.
pub const SUBMITTED: &str = "submitted";
/// The version of a method that is known from a table of scores, which may hold only some of them.
pub const FROM_TABLE: &str = "table";

/// Where and with what a run computes.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Environment {
    pub host: String,
    pub threads: usize,
    pub jobs: usize,
    pub libraries: String,
    #[serde(default)]
    pub hardware: String,
}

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
    /// The item could not be loaded, which is not the method's fault.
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
    Unreadable,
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
}

impl StoredResult {
    pub fn is_current(&self, method: &Method, inputs_hash: &str) -> bool {
        self.version == method.version
            && self.parameters == method.parameters
            && self.inputs_hash == inputs_hash
    }
}

impl Catalog {
    pub fn methods(&self, track: &str) -> Result<Vec<StoredMethod>> {
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT id, origin, name, version, parameters FROM methods WHERE track = ? ORDER \
                 BY name",
            )?;
            let methods = query.query_map([track], |row| {
                let (id, origin, name, version, parameters) = row.try_into()?;
                Ok(StoredMethod {
                    id,
                    origin,
                    method: Method { name, version, parameters, command: None },
                })
            })?;
            Ok(methods.collect::<Result<_, _>>()?)
        })
    }

    pub fn register_methods(
        &mut self,
        track: &str,
        origin: &str,
        methods: &[Method],
    ) -> Result<Vec<MethodId>> {
        self.write(|transaction| {
            let mut upsert = transaction.prepare_cached(
                "INSERT INTO methods (track, name, origin, version, parameters, command) VALUES \
                 (?1, ?2, iif(?6 IS NULL, ?3, 'own'), ?4, ?5, ?6)
                 ON CONFLICT (track, name) DO UPDATE SET origin = excluded.origin, version = ?4, \
                 parameters = ?5, command = ?6 RETURNING id",
            )?;
            let register = |method: &Method| {
                upsert.query_row(
                    params![
                        track,
                        method.name,
                        origin,
                        method.version,
                        method.parameters,
                        method.command.as_ref().map(|command| &command.name)
                    ],
                    |row| row.get(0),
                )
            };
            Ok(methods.iter().map(register).collect::<Result<_, _>>()?)
        })
    }

    pub fn environment_id(&mut self, environment: &Environment) -> Result<i64> {
        let Environment { host, threads, jobs, libraries, hardware } = environment;
        let upsert = "INSERT INTO environments (host, threads, jobs, libraries, hardware) VALUES \
                      (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET host = ?1 RETURNING id";
        self.write(|transaction| {
            Ok(transaction.query_row(
                upsert,
                params![host, *threads as i64, *jobs as i64, libraries, hardware],
                |row| row.get(0),
            )?)
        })
    }

    pub fn environment(&self, id: i64) -> Result<Environment> {
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT host, threads, jobs, libraries, hardware FROM environments WHERE id = ?",
            )?;
            let (host, threads, jobs, libraries, hardware): (_, u32, u32, _, _) =
                query.query_row([id], |row| row.try_into())?;
            Ok(Environment {
                host,
                threads: threads as usize,
                jobs: jobs as usize,
                libraries,
                hardware,
            })
        })
    }

    /// Replaces the method's result on the item, with all its scores or not at all.
    pub fn save_result(
        &mut self,
        Provenance { environment, run }: Provenance,
        item: &StoredItem,
        (method_id, method): (MethodId, &Method),
        outcome: &Outcome,
    ) -> Result<()> {
        let (status, failure, seconds, scores) = match outcome {
            Outcome::Done(evaluation) => ("done", None, evaluation.seconds, &evaluation.scores[..]),
            Outcome::Failed(cause) => ("failed", Some(cause), None, &[][..]),
            Outcome::Unreadable(cause) => ("unreadable", Some(cause), None, &[][..]),
        };
        let lines = |evaluation: &Evaluation| {
            Vec::from_iter(evaluation.warnings.iter().map(|it| it.replace('\n', " "))).join("\n")
        };
        let warnings =
            if let Outcome::Done(evaluation) = outcome { lines(evaluation) } else { String::new() };
        let measures = self.register_measures(
            scores
                .iter()
                .map(|score| Measure::new(score.metric, score.region, score.statistic))
                .collect(),
        )?;
        let inputs_hash = item.item.inputs_hash();
        self.write(|transaction| {
            let count = "UPDATE runs SET done = done + ?2, failed = failed + 1 - ?2 WHERE id = ?1";
            transaction.prepare_cached(count)?.execute(params![run, failure.is_none()])?;
            transaction
                .prepare_cached("DELETE FROM claims WHERE item_id = ? AND method_id = ?")?
                .execute([item.id, method_id])?;
            // An unmounted disk must not cost the results that were computed from it.
            let lacks_files = item.item.files.iter().any(|file| file.stamp == FileStamp::default());
            let is_sound = |result: &StoredResult| {
                result.method_id == method_id
                    && result.status == Status::Done
                    && (lacks_files || result.is_current(method, &inputs_hash))
            };
            if matches!(outcome, Outcome::Unreadable(_))
                && results_of(transaction, item.id)?.iter().any(is_sound)
            {
                return Ok(());
            }
            transaction
                .prepare_cached("DELETE FROM results WHERE item_id = ? AND method_id = ?")?
                .execute([item.id, method_id])?;
            let mut insert = transaction.prepare_cached(
                "INSERT INTO results (item_id, method_id, environment_id, version, parameters, \
                 inputs_hash, status, failure, seconds, warnings)
                 VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            )?;
            let Method { version, parameters, .. } = method;
            let id = insert.insert(params![
                item.id,
                method_id,
                environment,
                version,
                parameters,
                inputs_hash,
                status,
                failure,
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

    /// Calls `found` with the method, the value and the count of each of an item's scores of one
    /// measure.
    pub fn scores_of_measure(
        &self,
        item_id: i64,
        measure_id: i64,
        mut found: impl FnMut(MethodId, f64, u64),
    ) -> Result<()> {
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT method_id, value, count FROM results CROSS JOIN scores ON result_id = \
                 results.id AND measure_id = ?2 WHERE item_id = ?1",
            )?;
            for score in query.query_map([item_id, measure_id], |row| row.try_into())? {
                let (method, value, count): (_, _, i64) = score?;
                found(method, value, count as u64);
            }
            Ok(())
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

pub(super) fn results_of(connection: &Connection, item_id: i64) -> Result<Vec<StoredResult>> {
    let result = |row: &Row| {
        let (id, method_id, environment_id, failure, seconds, version, parameters, inputs_hash) =
            row.try_into()?;
        let warnings = row.get_ref(9)?.as_str()?.lines().map(String::from).collect();
        let status = match row.get_ref(8)?.as_str()? {
            "done" => Status::Done,
            "unreadable" => Status::Unreadable,
            _ => Status::Failed,
        };
        Ok(StoredResult {
            id,
            method_id,
            environment_id,
            status,
            failure,
            seconds,
            warnings,
            version,
            parameters,
            inputs_hash,
        })
    };
    let mut query = connection.prepare_cached(
        "SELECT id, method_id, environment_id, failure, seconds, version, parameters, \
         inputs_hash, status, warnings FROM results WHERE item_id = ?",
    )?;
    Ok(query.query_map([item_id], result)?.collect::<Result<_, _>>()?)
}
