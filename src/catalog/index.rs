//! Light listings for browsing, and tags.

use super::{Catalog, Dataset, MethodId};
use crate::model::Size;
use crate::model::text::{Usage, natural_order, unknown_name};
use anyhow::{Result, ensure};
use rusqlite::params;

/// An item without its files.
#[derive(Clone, Debug)]
pub struct ItemEntry {
    pub id: i64,
    pub kind: String,
    pub name: String,
    pub sequence: String,
    pub size: Size,
    pub tags: Vec<String>,
}

fn words(list: Option<String>) -> Vec<String> {
    list.unwrap_or_default().split_whitespace().map(String::from).collect()
}

impl Catalog {
    /// In natural order, with clips after the kinds that are scored.
    pub fn index(&self, dataset: &Dataset) -> Result<Vec<ItemEntry>> {
        let mut entries: Vec<ItemEntry> = self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT id, kind, name, sequence, width, height, (SELECT group_concat(tag, ' ') FROM item_tags WHERE item_id = id) FROM items WHERE dataset_id = ?",
            )?;
            let entries = query.query_map([dataset.id], |row| {
                let (id, kind, name, sequence, width, height, tags): (_, _, _, _, u32, u32, _) = row.try_into()?;
                Ok(ItemEntry { id, kind, name, sequence, size: Size::new(width as usize, height as usize), tags: words(tags) })
            })?;
            Ok(entries.collect::<Result<_, _>>()?)
        })?;
        entries.sort_by(|a, b| b.kind.cmp(&a.kind).then_with(|| natural_order(&a.name, &b.name)));
        Ok(entries)
    }

    /// A clip may share its name with a pair; then this is the pair.
    pub fn item_named(&self, dataset: &Dataset, name: &str) -> Result<ItemEntry> {
        let entries = self.index(dataset)?;
        let found = entries.iter().find(|entry| entry.name == name).cloned();
        Ok(found.ok_or_else(|| unknown_name("item", name, entries.iter().map(|entry| &entry.name)))?)
    }

    /// One item of each kind.
    pub fn samples(&self, dataset: &Dataset) -> Result<Vec<i64>> {
        let query = "SELECT min(id) FROM items WHERE dataset_id = ? GROUP BY kind ORDER BY kind DESC";
        self.read(|connection| {
            Ok(connection
                .prepare_cached(query)?
                .query_map([dataset.id], |row| row.get(0))?
                .collect::<Result<_, _>>()?)
        })
    }

    pub fn dataset_tags(&self, dataset: &Dataset) -> Result<Vec<String>> {
        let query = "SELECT group_concat(tag, ' ') FROM dataset_tags WHERE dataset_id = ?";
        self.read(|connection| Ok(words(connection.query_row(query, [dataset.id], |row| row.get(0))?)))
    }

    /// Of these items, or without any of the dataset itself.
    pub fn change_tags(&mut self, dataset: &Dataset, items: &[i64], add: &[String], remove: &[String]) -> Result<()> {
        for tag in add {
            let is_word = !tag.is_empty() && tag.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c));
            ensure!(is_word, Usage(format!("'{tag}' is no tag; use letters, digits and - _ .")));
        }
        let (owner, ids) = if items.is_empty() { ("dataset", &[dataset.id][..]) } else { ("item", items) };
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

    /// From some of the method's results, if it has any.
    pub fn seconds_a_pixel(&self, method: MethodId) -> Result<Option<f64>> {
        let query = "SELECT avg(seconds / (width * height)) FROM (SELECT item_id, seconds FROM results WHERE method_id = ? LIMIT 50) JOIN items ON id = item_id";
        self.read(|connection| Ok(connection.prepare_cached(query)?.query_row([method], |row| row.get(0))?))
    }

    /// Changes whenever another connection has written.
    pub fn revision(&self) -> Result<i64> {
        self.read(|connection| Ok(connection.prepare_cached("PRAGMA data_version")?.query_row([], |row| row.get(0))?))
    }
}
