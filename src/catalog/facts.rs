//! What users say of datasets and items: tags, notes, exclusions and free metadata.

use super::{Catalog, Dataset};
use crate::model::text::{Usage, glob_matches};
use anyhow::{Result, ensure};
use rusqlite::params;
use std::collections::BTreeMap;

pub type Facts = BTreeMap<String, String>;

/// The facts that have a meaning of their own. Catalogs store these words.
pub mod fact {
    pub const NOTE: &str = "note";
    /// Its value is the reason.
    pub const EXCLUDED: &str = "excluded";
    /// What Nair et al. (2013) ask a dataset to record.
    pub const ADVISED: [&str; 8] = [
        "temperature",
        "lighting",
        "camera",
        "materials",
        "sensor",
        "software",
        "scene",
        "postprocessing",
    ];

    pub fn assignment(text: &str) -> anyhow::Result<(String, String)> {
        let (name, value) = text
            .split_once('=')
            .ok_or_else(|| super::Usage(format!("'{text}' is not NAME=VALUE")))?;
        Ok((name.trim().into(), value.into()))
    }
}

pub(super) fn words(list: Option<String>) -> Vec<String> {
    list.unwrap_or_default().split_whitespace().map(String::from).collect()
}

fn vet_word(what: &str, word: &str) -> Result<()> {
    let is_word =
        !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c));
    ensure!(is_word, Usage(format!("'{word}' is no {what}; use letters, digits and - _ .")));
    Ok(())
}

/// These items or, without any, the dataset itself.
fn owners(dataset: &Dataset, items: &[i64]) -> (&'static str, Vec<i64>) {
    if items.is_empty() { ("dataset", vec![dataset.id]) } else { ("item", items.into()) }
}

impl Catalog {
    /// Each pattern must select at least one.
    pub fn items_matching(&self, dataset: &Dataset, patterns: &[String]) -> Result<Vec<i64>> {
        let (entries, mut items) = (self.index(dataset)?, Vec::new());
        for pattern in patterns {
            match Vec::from_iter(
                entries
                    .iter()
                    .filter(|entry| glob_matches(pattern, &entry.name))
                    .map(|entry| entry.id),
            ) {
                none if none.is_empty() => items.push(self.item_named(dataset, pattern)?.id),
                some => items.extend(some),
            }
        }
        Ok(items)
    }

    pub fn dataset_tags(&self, dataset: &Dataset) -> Result<Vec<String>> {
        let query = "SELECT group_concat(tag, ' ') FROM dataset_tags WHERE dataset_id = ?";
        self.read(|connection| {
            Ok(words(connection.query_row(query, [dataset.id], |row| row.get(0))?))
        })
    }

    pub fn dataset_facts(&self, dataset: &Dataset) -> Result<Facts> {
        self.read(|connection| {
            let mut query = connection
                .prepare_cached("SELECT name, value FROM dataset_facts WHERE dataset_id = ?")?;
            Ok(query.query_map([dataset.id], |row| row.try_into())?.collect::<Result<_, _>>()?)
        })
    }

    pub fn change_tags(
        &mut self,
        dataset: &Dataset,
        items: &[i64],
        add: &[String],
        remove: &[String],
    ) -> Result<()> {
        add.iter().try_for_each(|tag| vet_word("tag", tag))?;
        let (owner, ids) = owners(dataset, items);
        let changes = [
            (format!("DELETE FROM {owner}_tags WHERE {owner}_id = ? AND tag = ?"), remove),
            (format!("INSERT OR IGNORE INTO {owner}_tags VALUES (?, ?)"), add),
        ];
        self.write(|transaction| {
            for (statement, tags) in &changes {
                for (id, tag) in ids.iter().flat_map(|id| tags.iter().map(move |tag| (id, tag))) {
                    transaction.prepare_cached(statement)?.execute(params![id, tag])?;
                }
            }
            Ok(())
        })
    }

    /// A blank value removes its fact.
    pub fn change_facts(
        &mut self,
        dataset: &Dataset,
        items: &[i64],
        changes: &[(String, String)],
    ) -> Result<()> {
        changes.iter().try_for_each(|(name, _)| vet_word("name for metadata", name))?;
        let (owner, ids) = owners(dataset, items);
        let remove = format!("DELETE FROM {owner}_facts WHERE {owner}_id = ? AND name = ?");
        let set = format!("INSERT OR REPLACE INTO {owner}_facts VALUES (?, ?, ?)");
        self.write(|transaction| {
            for (id, (name, value)) in
                ids.iter().flat_map(|id| changes.iter().map(move |change| (id, change)))
            {
                match value.trim() {
                    "" => transaction.prepare_cached(&remove)?.execute(params![id, name])?,
                    value => transaction.prepare_cached(&set)?.execute(params![id, name, value])?,
                };
            }
            Ok(())
        })
    }
}
