//! Light listings for browsing.

use super::facts::words;
use super::{Catalog, Dataset, Facts, MethodId};
use crate::model::Size;
use crate::model::text::{natural_order, unknown_name};
use anyhow::Result;

/// An item without its files.
#[derive(Clone, Debug)]
pub struct ItemEntry {
    pub id: i64,
    pub kind: String,
    pub name: String,
    pub sequence: String,
    pub size: Size,
    pub tags: Vec<String>,
    pub facts: Facts,
}

impl ItemEntry {
    /// Among items of one name, the least is meant unless something says otherwise.
    pub fn precedence(&self) -> usize {
        crate::tracks::kinds().iter().take_while(|kind| kind.name() != self.kind).count()
    }

    /// The properties that need no measuring.
    pub fn own_number(&self, property: &str) -> Option<f64> {
        [("width", self.size.width), ("height", self.size.height)]
            .iter()
            .find(|it| it.0 == property)
            .map(|it| it.1 as f64)
    }
}

impl Catalog {
    /// In natural order, with clips after the kinds that are scored.
    pub fn index(&self, dataset: &Dataset) -> Result<Vec<ItemEntry>> {
        let mut entries: Vec<ItemEntry> = self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT id, kind, name, sequence, width, height, (SELECT group_concat(tag, ' ') \
                 FROM item_tags WHERE item_id = id),
                 (SELECT json_group_object(name, value) FROM item_facts WHERE item_id = id) FROM \
                 items WHERE dataset_id = ?",
            )?;
            let entries = query.query_and_then([dataset.id], |row| {
                let (id, kind, name, sequence, width, height, tags): (_, _, _, _, u32, u32, _) =
                    row.try_into()?;
                let (size, facts) =
                    (Size::new(width as usize, height as usize), row.get_ref(7)?.as_str()?);
                Ok(ItemEntry {
                    id,
                    kind,
                    name,
                    sequence,
                    size,
                    tags: words(tags),
                    facts: serde_json::from_str(facts)?,
                })
            })?;
            entries.collect::<Result<_>>()
        })?;
        entries.sort_by(|a, b| b.kind.cmp(&a.kind).then_with(|| natural_order(&a.name, &b.name)));
        Ok(entries)
    }

    /// The first of [`Self::items_named`].
    pub fn item_named(&self, dataset: &Dataset, name: &str) -> Result<ItemEntry> {
        Ok(self.items_named(dataset, name)?.swap_remove(0))
    }

    /// At least one. Items of several kinds may share a name; they come in the order of their tracks.
    pub fn items_named(&self, dataset: &Dataset, name: &str) -> Result<Vec<ItemEntry>> {
        let mut entries = self.index(dataset)?;
        let mut found = Vec::from_iter(entries.extract_if(.., |entry| entry.name == name));
        if found.is_empty() {
            return Err(unknown_name("item", name, entries.iter().map(|entry| &entry.name)).into());
        }
        found.sort_by_key(ItemEntry::precedence);
        Ok(found)
    }

    /// One item of each kind.
    pub fn samples(&self, dataset: &Dataset) -> Result<Vec<i64>> {
        let query =
            "SELECT min(id) FROM items WHERE dataset_id = ? GROUP BY kind ORDER BY kind DESC";
        self.read(|connection| {
            Ok(connection
                .prepare_cached(query)?
                .query_map([dataset.id], |row| row.get(0))?
                .collect::<Result<_, _>>()?)
        })
    }

    /// From some of the method's results, if it has any.
    pub fn seconds_a_pixel(&self, method: MethodId) -> Result<Option<f64>> {
        let query = "SELECT avg(seconds / (width * height)) FROM (SELECT item_id, seconds FROM \
                     results WHERE method_id = ? LIMIT 50) JOIN items ON id = item_id";
        self.read(|connection| {
            Ok(connection.prepare_cached(query)?.query_row([method], |row| row.get(0))?)
        })
    }

    /// Changes whenever another connection has written.
    pub fn revision(&self) -> Result<i64> {
        self.read(|connection| {
            Ok(connection.prepare_cached("PRAGMA data_version")?.query_row([], |row| row.get(0))?)
        })
    }
}
