//! Renaming, moving and removing datasets, and copying the catalog. None of it touches a dataset's
//! files.

use super::{Catalog, Dataset};
use crate::model::Progress;
use crate::model::filter::Filter;
use crate::model::text::{Usage, counted, glob_matches};
use anyhow::{Context, Result, ensure};
use rusqlite::params;
use std::path::Path;

impl Catalog {
    pub fn rename_dataset(
        &mut self,
        dataset: &Dataset,
        name: &str,
        progress: &dyn Progress,
    ) -> Result<()> {
        ensure!(
            !name.trim().is_empty(),
            Usage("the dataset needs a name that is not blank".into())
        );
        ensure!(
            self.dataset(name).is_err(),
            "the name '{name}' is taken by a dataset; choose another"
        );
        self.vet_not_a_subset(name)?;
        self.write(|transaction| {
            // Runs name their data, and can be resumed later.
            let in_runs = "UPDATE runs SET request = json_set(request, '$.data',
                (SELECT json_group_array(iif(value = ?1, ?2, value)) FROM json_each(request, \
                           '$.data')))";
            let frozen = "UPDATE OR REPLACE frozen_items SET dataset = ?2 WHERE dataset = ?1";
            for statement in ["UPDATE datasets SET name = ?2 WHERE name = ?1", frozen, in_runs] {
                transaction.execute(statement, [&dataset.info.name, name])?;
            }
            Ok(())
        })?;
        for subset in self.subsets()?.iter().filter(|subset| subset.frozen_at.is_none()) {
            let filter = Filter::parse(&subset.filter, &super::numeric_properties())?;
            if filter
                .globs("dataset")
                .iter()
                .any(|glob| glob_matches(glob, &dataset.info.name) != glob_matches(glob, name))
            {
                progress.warn(&format!(
                    "the subset '{}' goes by the dataset's name; save it again: {}",
                    subset.name, subset.filter
                ));
            }
        }
        Ok(())
    }

    pub fn credit_dataset(&mut self, name: &str, licence: &str, citation: &str) -> Result<()> {
        let update = "UPDATE datasets SET licence = ?2, citation = ?3 WHERE name = ?1";
        self.write(|transaction| {
            Ok(transaction.execute(update, [name, licence, citation]).map(drop)?)
        })
    }

    pub fn move_datasets(&mut self, datasets: &[Dataset], root: &Path) -> Result<()> {
        let root = root
            .to_str()
            .with_context(|| format!("{}: the path is not UTF-8; rename it", root.display()))?;
        self.write(|transaction| {
            let mut update = transaction.prepare("UPDATE datasets SET root = ? WHERE id = ?")?;
            Ok(datasets
                .iter()
                .try_for_each(|dataset| update.execute(params![root, dataset.id]).map(drop))?)
        })
    }

    /// Returns what to tell the user. A dataset that has results takes `with_results`.
    pub fn remove_dataset(&mut self, dataset: &Dataset, with_results: bool) -> Result<String> {
        let query = "SELECT count(*) FROM items CROSS JOIN results ON item_id = items.id WHERE \
                     dataset_id = ?";
        let results = self.read(|connection| {
            Ok(connection.query_row(query, [dataset.id], |row| row.get::<_, u32>(0))?)
        })? as usize;
        ensure!(
            with_results || results == 0,
            "'{}' has {}; add --results to delete them too, or `fieldbench exclude` it instead",
            dataset.info.name,
            counted(results, "result")
        );
        self.write(|transaction| {
            Ok(transaction.execute("DELETE FROM datasets WHERE id = ?", [dataset.id])?)
        })?;
        Ok(format!(
            "removed {} with {}; its files stay in {}",
            dataset.info.name,
            counted(results, "result"),
            dataset.info.root.display()
        ))
    }

    /// A consistent copy, also while runs are writing. It never replaces a file.
    pub fn back_up(&self, target: &Path) -> Result<()> {
        ensure!(self.path.exists(), "there is no catalog at {}", self.path.display());
        ensure!(!target.exists(), "{} exists already; choose another name", target.display());
        let copy = || {
            let target = std::path::absolute(target)?;
            let stage = tempfile::tempdir_in(target.parent().unwrap_or(&target))?;
            let staged = stage.path().join("copy");
            super::open::copy_whole(&self.connection, &mut rusqlite::Connection::open(&staged)?)?;
            std::fs::File::open(&staged)?.sync_all()?;
            anyhow::Ok(std::fs::rename(staged, target)?)
        };
        copy().with_context(|| format!("cannot write {}", target.display()))
    }
}
