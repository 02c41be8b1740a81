//! Where and with what results were computed.

use super::Catalog;
use anyhow::Result;
use rusqlite::{Connection, params};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Environment {
    pub host: String,
    /// For each method. 0 if it is unknown.
    pub threads: usize,
    /// Methods that ran at a time.
    pub jobs: usize,
    pub libraries: String,
    #[serde(default)]
    pub hardware: String,
    /// The graphics adapter, if one was used.
    #[serde(default)]
    pub adapter: String,
}

impl Catalog {
    pub fn environment_id(&mut self, environment: &Environment) -> Result<i64> {
        self.write(|transaction| register(transaction, environment))
    }

    pub fn environment(&self, id: i64) -> Result<Environment> {
        self.read(|connection| stored(connection, id))
    }
}

/// The id of the environment that differs from this one in its adapter alone.
pub(super) fn with_adapter(connection: &Connection, id: i64, adapter: &str) -> Result<i64> {
    register(connection, &Environment { adapter: adapter.into(), ..stored(connection, id)? })
}

fn register(connection: &Connection, environment: &Environment) -> Result<i64> {
    let Environment { host, threads, jobs, libraries, hardware, adapter } = environment;
    let mut upsert = connection.prepare_cached(
        "INSERT INTO environments (host, threads, jobs, libraries, hardware, adapter)
         VALUES (?1, ?2, ?3, ?4, ?5, ?6) ON CONFLICT DO UPDATE SET host = ?1 RETURNING id",
    )?;
    let values = params![host, *threads as i64, *jobs as i64, libraries, hardware, adapter];
    Ok(upsert.query_row(values, |row| row.get(0))?)
}

fn stored(connection: &Connection, id: i64) -> Result<Environment> {
    let mut query = connection.prepare_cached(
        "SELECT host, threads, jobs, libraries, hardware, adapter FROM environments WHERE id = ?",
    )?;
    let (host, threads, jobs, libraries, hardware, adapter): (_, u32, u32, _, _, _) =
        query.query_row([id], |row| row.try_into())?;
    let (threads, jobs) = (threads as usize, jobs as usize);
    Ok(Environment { host, threads, jobs, libraries, hardware, adapter })
}
