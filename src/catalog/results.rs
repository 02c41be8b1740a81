//! Methods, runs, results and scores.

use super::{Catalog, Dataset, StoredItem};
use crate::model::{Evaluation, Measure, Method};
use anyhow::Result;
use rusqlite::{OptionalExtension, Row, params};

pub type MethodId = i64;
pub type RunId = i64;

#[derive(Clone, Debug)]
pub struct StoredMethod {
    pub id: MethodId,
    /// `built-in` or `submitted`.
    pub origin: String,
    pub method: Method,
}

/// Where and with what a run computes.
#[derive(Clone, Debug, PartialEq)]
pub struct Environment {
    pub host: String,
    pub threads: usize,
    pub jobs: usize,
    pub libraries: String,
}

pub enum Outcome {
    Done(Evaluation),
    Failed(String),
    /// The item could not be loaded, which is not the method's fault.
    Unreadable(String),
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
    pub run_id: RunId,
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
        self.version == method.version && self.parameters == method.parameters && self.inputs_hash == inputs_hash
    }
}

impl Catalog {
    pub fn methods(&self, track: &str) -> Result<Vec<StoredMethod>> {
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT id, origin, name, version, parameters FROM methods WHERE track = ? ORDER BY name",
            )?;
            let methods = query.query_map([track], |row| {
                let (id, origin, name, version, parameters) = row.try_into()?;
                Ok(StoredMethod { id, origin, method: Method { name, version, parameters } })
            })?;
            Ok(methods.collect::<Result<_, _>>()?)
        })
    }

    pub fn register_methods(&mut self, track: &str, origin: &str, methods: &[Method]) -> Result<Vec<MethodId>> {
        self.write(|transaction| {
            let mut upsert = transaction.prepare_cached(
                "INSERT INTO methods (track, name, origin, version, parameters) VALUES (?1, ?2, ?3, ?4, ?5)
                 ON CONFLICT (track, name) DO UPDATE SET origin = ?3, version = ?4, parameters = ?5 RETURNING id",
            )?;
            let register = |method: &Method| {
                upsert
                    .query_row(params![track, method.name, origin, method.version, method.parameters], |row| row.get(0))
            };
            Ok(methods.iter().map(register).collect::<Result<_, _>>()?)
        })
    }

    pub fn start_run(&mut self, track: &str, environment: &Environment) -> Result<RunId> {
        let Environment { host, threads, jobs, libraries } = environment;
        let insert = "INSERT INTO runs (track, host, threads, jobs, libraries) VALUES (?, ?, ?, ?, ?) RETURNING id";
        self.write(|transaction| {
            Ok(transaction.query_row(
                insert,
                params![track, host, *threads as i64, *jobs as i64, libraries],
                |row| row.get(0),
            )?)
        })
    }

    pub fn run_environment(&self, run: RunId) -> Result<Environment> {
        self.read(|connection| {
            let mut query =
                connection.prepare_cached("SELECT host, threads, jobs, libraries FROM runs WHERE id = ?")?;
            let (host, threads, jobs, libraries): (_, u32, u32, _) = query.query_row([run], |row| row.try_into())?;
            Ok(Environment { host, threads: threads as usize, jobs: jobs as usize, libraries })
        })
    }

    /// Replaces the method's result on the item, with all its scores or not at all.
    pub fn save_result(
        &mut self,
        run: RunId,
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
        let warnings = if let Outcome::Done(evaluation) = outcome { lines(evaluation) } else { String::new() };
        let measures = self.register_measures(
            scores.iter().map(|score| Measure::new(score.metric, score.region, score.statistic)).collect(),
        )?;
        self.write(|transaction| {
            transaction.prepare_cached("DELETE FROM results WHERE item_id = ? AND method_id = ?")?.execute([item.id, method_id])?;
            let mut insert = transaction.prepare_cached(
                "INSERT INTO results (item_id, method_id, run_id, version, parameters, inputs_hash, status, failure, seconds, warnings)
                 VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            )?;
            let inputs_hash = item.item.inputs_hash();
            let id = insert.insert(params![item.id, method_id, run, method.version, method.parameters, inputs_hash, status, failure, seconds, warnings])?;
            let mut insert = transaction.prepare_cached("INSERT INTO scores (result_id, measure_id, value, count) VALUES (?, ?, ?, ?)")?;
            for (score, measure) in scores.iter().zip(measures) {
                insert.execute(params![id, measure, score.value, score.count as i64])?;
            }
            Ok(())
        })
    }

    fn register_measures(&mut self, measures: Vec<Measure>) -> Result<Vec<i64>> {
        let new: Vec<&Measure> = measures.iter().filter(|measure| !self.measure_ids.contains_key(measure)).collect();
        if !new.is_empty() {
            let ids: Vec<i64> = self.write(|transaction| {
                let mut upsert = transaction.prepare_cached(
                    "INSERT INTO measures (metric, region, statistic) VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET metric = ?1 RETURNING id",
                )?;
                let names = new.iter().map(|measure| [&measure.metric, &measure.region, &measure.statistic]);
                Ok(names.map(|names| upsert.query_row(names, |row| row.get(0))).collect::<Result<_, _>>()?)
            })?;
            self.measure_ids.extend(new.into_iter().cloned().zip(ids));
        }
        Ok(measures.iter().map(|measure| self.measure_ids[measure]).collect())
    }

    pub fn has_results(&self, dataset: &Dataset, method: MethodId) -> Result<bool> {
        let query = "SELECT 1 FROM items CROSS JOIN results ON item_id = items.id WHERE dataset_id = ? AND method_id = ? LIMIT 1";
        self.read(|connection| Ok(connection.prepare_cached(query)?.exists([dataset.id, method])?))
    }

    /// An item's results, current or not, of all methods.
    pub fn results(&self, item_id: i64) -> Result<Vec<StoredResult>> {
        let result = |row: &Row| {
            let (id, method_id, run_id, failure, seconds, version, parameters, inputs_hash) = row.try_into()?;
            let warnings = row.get_ref(9)?.as_str()?.lines().map(String::from).collect();
            let status = match row.get_ref(8)?.as_str()? {
                "done" => Status::Done,
                "unreadable" => Status::Unreadable,
                _ => Status::Failed,
            };
            Ok(StoredResult {
                id,
                method_id,
                run_id,
                status,
                failure,
                seconds,
                warnings,
                version,
                parameters,
                inputs_hash,
            })
        };
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT id, method_id, run_id, failure, seconds, version, parameters, inputs_hash, status, warnings FROM results WHERE item_id = ?",
            )?;
            Ok(query.query_map([item_id], result)?.collect::<Result<_, _>>()?)
        })
    }

    /// `None` if no result has ever had this measure.
    pub fn measure_id(&self, measure: &Measure) -> Result<Option<i64>> {
        let query = "SELECT id FROM measures WHERE metric = ? AND region = ? AND statistic = ?";
        self.read(|connection| {
            Ok(connection
                .query_row(query, [&measure.metric, &measure.region, &measure.statistic], |row| row.get(0))
                .optional()?)
        })
    }

    /// Calls `found` with the method, the value and the count of each of an item's scores of one measure.
    pub fn scores_of_measure(
        &self,
        item_id: i64,
        measure_id: i64,
        mut found: impl FnMut(MethodId, f64, u64),
    ) -> Result<()> {
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT method_id, value, count FROM results CROSS JOIN scores ON result_id = results.id AND measure_id = ?2 WHERE item_id = ?1",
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
                "SELECT metric, region, statistic, value, count FROM scores JOIN measures ON measures.id = measure_id
                 WHERE result_id = ? ORDER BY measure_id",
            )?;
            let scores = query.query_map([result.id], |row| {
                let (metric, region, statistic, value, count): (_, _, _, _, i64) = row.try_into()?;
                Ok((Measure { metric, region, statistic }, value, count as u64))
            })?;
            Ok(scores.collect::<Result<_, _>>()?)
        })?;
        scores.extend(result.seconds.map(|seconds| (Measure::time(), seconds, 1)));
        Ok(scores)
    }

    /// Runs `queries` against one unchanging state of the catalog, which also spares a lock for each.
    pub fn snapshot<T>(&self, queries: impl FnOnce() -> Result<T>) -> Result<T> {
        let _transaction = self.read(|_| Ok(self.connection.unchecked_transaction()?))?;
        queries()
    }
}
