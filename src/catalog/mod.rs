//! The SQLite catalog. All SQL is here.

mod brief;
mod commands;
mod datasets;
mod digests;
mod environments;
mod facts;
mod index;
mod measurements;
mod methods;
mod obstacle;
mod open;
mod results;
mod runs;
mod select;
mod subsets;
#[cfg(test)]
mod tests;
mod upkeep;

pub use brief::Fingerprint;
pub use commands::StoredCommand;
pub use datasets::{Dataset, StoredItem};
pub use digests::DigestReader;
pub use environments::Environment;
pub use facts::{Facts, fact};
pub use index::ItemEntry;
pub use methods::{FROM_TABLE, MethodId, SUBMITTED, StoredMethod};
pub use open::default_path;
pub use results::{Outcome, Provenance, Status, StoredResult};
pub use runs::{Run, RunId, state};
pub use select::{Part, numeric_properties};
pub use subsets::Subset;

use crate::model::Measure;
use anyhow::{Context, Result};
use rusqlite::{Connection, Transaction, TransactionBehavior};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub struct Catalog {
    connection: Connection,
    path: PathBuf,
    measure_ids: HashMap<Measure, i64>,
}

impl Catalog {
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Where the datasets that this program makes are kept, beside the catalog.
    pub fn data_folder(&self) -> PathBuf {
        self.path.with_extension("data")
    }

    /// For what can be worked out again, so it may be deleted at any time.
    pub fn cache_folder(&self) -> PathBuf {
        self.path.with_extension("cache")
    }

    /// Refuses a path whose writing would destroy the catalog.
    pub fn vet_output(&self, path: &Path) -> Result<()> {
        let is_catalog = path
            .canonicalize()
            .is_ok_and(|path| self.path.canonicalize().is_ok_and(|own| own == path));
        anyhow::ensure!(
            !is_catalog,
            "{} is the catalog itself; choose another output",
            path.display()
        );
        Ok(())
    }

    fn read<T>(&self, query: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        query(&self.connection)
            .with_context(|| format!("cannot read the catalog {}", self.path.display()))
    }

    /// Takes the write lock at once: upgrading a read lock would fail instead of waiting its turn.
    fn write<T>(&mut self, change: impl FnOnce(&Transaction) -> Result<T>) -> Result<T> {
        let attempt = || -> Result<T> {
            let transaction =
                self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
            let value = change(&transaction)?;
            transaction.commit()?;
            Ok(value)
        };
        attempt()
            .map_err(|error| obstacle::explain(error, &self.path))
            .with_context(|| format!("cannot write to the catalog {}", self.path.display()))
    }
}
