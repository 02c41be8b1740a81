//! The methods that have run, or whose results came from elsewhere.

use super::Catalog;
use crate::model::Method;
use anyhow::Result;
use rusqlite::params;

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
}
