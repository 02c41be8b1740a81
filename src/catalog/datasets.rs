//! Datasets, their items and their files.

use super::Catalog;
use crate::model::text::{natural_order, unknown_name};
use crate::model::{DatasetInfo, FileStamp, Item, ItemFile, Size};
use anyhow::{Context, Result, ensure};
use rusqlite::{Connection, Row, params};
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq)]
pub struct Dataset {
    pub id: i64,
    pub info: DatasetInfo,
}

#[derive(Clone, Debug, PartialEq)]
pub struct StoredItem {
    pub id: i64,
    pub item: Item,
}

impl Catalog {
    pub fn datasets(&self) -> Result<Vec<Dataset>> {
        let dataset = |row: &Row| {
            let (id, name, root, origin, layout, licence, citation): (_, _, String, _, _, _, _) =
                row.try_into()?;
            Ok(Dataset {
                id,
                info: DatasetInfo {
                    name,
                    root: PathBuf::from(root),
                    origin,
                    layout,
                    licence,
                    citation,
                },
            })
        };
        let query = "SELECT id, name, root, origin, layout, licence, citation FROM datasets";
        let mut all: Vec<Dataset> = self.read(|connection| {
            Ok(connection.prepare(query)?.query_map([], dataset)?.collect::<Result<_, _>>()?)
        })?;
        all.sort_by(|a, b| natural_order(&a.info.name, &b.info.name));
        Ok(all)
    }

    pub fn dataset(&self, name: &str) -> Result<Dataset> {
        let all = self.datasets()?;
        let found = all.iter().find(|dataset| dataset.info.name == name).cloned();
        Ok(found.ok_or_else(|| {
            unknown_name("dataset", name, all.iter().map(|dataset| &dataset.info.name))
        })?)
    }

    /// How many items of each kind a dataset has.
    pub fn item_counts(&self, dataset: &Dataset) -> Result<Vec<(String, usize)>> {
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT kind, count(*) FROM items WHERE dataset_id = ? GROUP BY kind ORDER BY \
                 kind DESC",
            )?;
            let counts = query
                .query_map([dataset.id], |row| Ok((row.get(0)?, row.get::<_, i64>(1)? as usize)))?;
            Ok(counts.collect::<Result<_, _>>()?)
        })
    }

    /// In the order of the index.
    pub fn item_ids(&self, dataset: &Dataset) -> Result<Vec<i64>> {
        Ok(self.index(dataset)?.into_iter().map(|entry| entry.id).collect())
    }

    pub fn items(&self, dataset: &Dataset) -> Result<Vec<StoredItem>> {
        self.items_with_ids(&self.item_ids(dataset)?)
    }

    pub fn item(&self, id: i64) -> Result<StoredItem> {
        Ok(self.items_with_ids(&[id])?.swap_remove(0))
    }

    /// In the order of the `ids`, and in two queries however many they are.
    pub fn items_with_ids(&self, ids: &[i64]) -> Result<Vec<StoredItem>> {
        let list = serde_json::to_string(ids)?;
        self.read(|connection| {
            let mut query = connection.prepare_cached(
                "SELECT items.id, kind, items.name, sequence, width, height, properties, datasets.root
                 FROM json_each(?) AS list CROSS JOIN items ON items.id = list.value
                 CROSS JOIN datasets ON datasets.id = dataset_id",
            )?;
            let mut items = query.query_and_then([&list], bare_item)?.collect::<Result<Vec<_>>>()?;
            ensure!(items.iter().map(|it| it.id).eq(ids.iter().copied()), "an item is gone");
            let mut query = connection.prepare_cached(
                "SELECT list.key, position, role, files.path, size, modified_ns, hash
                 FROM json_each(?) AS list CROSS JOIN item_files ON item_id = list.value
                 CROSS JOIN files ON files.id = file_id",
            )?;
            let mut rows = query.query([&list])?;
            while let Some(row) = rows.next()? {
                let (index, position, role, path, size, modified_ns, hash): (u32, u32, _, _, _, _, _) =
                    row.try_into()?;
                let files = &mut items[index as usize].item.files;
                ensure!(position as usize >= files.len(), "an item's files are out of order");
                files.push(ItemFile { role, path, stamp: FileStamp { size, modified_ns, hash } });
            }
            Ok(items)
        })
    }

    /// Adds the dataset if its name is new, adds or updates `items`, and removes the items with the
    /// ids `gone` and their results, all or nothing.
    pub fn save_dataset(&mut self, info: &DatasetInfo, items: &[Item], gone: &[i64]) -> Result<()> {
        let root = info.root.to_str().with_context(|| {
            format!("{}: the path is not UTF-8; rename it", info.root.display())
        })?;
        self.write(|transaction| {
            let id: i64 = transaction.query_row(
                "INSERT INTO datasets (name, root, origin, layout, licence, citation) VALUES (?1, \
                 ?2, ?3, ?4, ?5, ?6)
                 ON CONFLICT (name) DO UPDATE SET root = ?2, citation = iif(?3 = 'imported' AND \
                 citation != '', citation, ?6) RETURNING id",
                params![info.name, root, info.origin, info.layout, info.licence, info.citation],
                |row| row.get(0),
            )?;
            items.iter().try_for_each(|item| save_item(transaction, id, item))?;
            for item_id in gone {
                transaction.execute("DELETE FROM items WHERE id = ?", [item_id])?;
            }
            let unused = "DELETE FROM files
                WHERE dataset_id = ? AND NOT EXISTS (SELECT 1 FROM item_files WHERE file_id = \
                          files.id)";
            Ok(transaction.execute(unused, [id]).map(drop)?)
        })
    }

    /// Records that an item's files have changed on disk.
    pub fn update_item(&mut self, dataset: &Dataset, item: &Item) -> Result<()> {
        self.write(|transaction| save_item(transaction, dataset.id, item))
    }
}

/// Without its files.
fn bare_item(row: &Row) -> Result<StoredItem> {
    let (id, kind, name, sequence, width, height): (_, _, _, _, u32, u32) = row.try_into()?;
    let item = Item {
        kind,
        name,
        sequence,
        size: Size::new(width as usize, height as usize),
        properties: serde_json::from_str(row.get_ref(6)?.as_str()?)?,
        root: row.get_ref(7)?.as_str()?.into(),
        files: Vec::new(),
    };
    Ok(StoredItem { id, item })
}

fn save_item(connection: &Connection, dataset_id: i64, item: &Item) -> Result<()> {
    let properties = serde_json::to_string(&item.properties)?;
    let mut upsert = connection.prepare_cached(
        "INSERT INTO items (dataset_id, kind, name, sequence, width, height, properties) VALUES \
         (?1, ?2, ?3, ?4, ?5, ?6, ?7)
         ON CONFLICT (dataset_id, kind, name) DO UPDATE SET sequence = ?4, width = ?5, height = \
         ?6, properties = ?7 RETURNING id",
    )?;
    let values = params![
        dataset_id,
        item.kind,
        item.name,
        item.sequence,
        item.size.width as i64,
        item.size.height as i64,
        properties
    ];
    let item_id: i64 = upsert.query_row(values, |row| row.get(0))?;
    connection.prepare_cached("DELETE FROM item_files WHERE item_id = ?")?.execute([item_id])?;
    for (position, ItemFile { role, path, stamp }) in (0i64..).zip(&item.files) {
        let mut upsert = connection.prepare_cached(
            "INSERT INTO files (dataset_id, path, size, modified_ns, hash) VALUES (?1, ?2, ?3, \
             ?4, ?5)
             ON CONFLICT (dataset_id, path) DO UPDATE SET size = ?3, modified_ns = ?4, hash = ?5 \
             RETURNING id",
        )?;
        let file_id: i64 = upsert.query_row(
            params![dataset_id, path, stamp.size, stamp.modified_ns, stamp.hash],
            |row| row.get(0),
        )?;
        let mut link = connection.prepare_cached(
            "INSERT INTO item_files (item_id, position, role, file_id) VALUES (?, ?, ?, ?)",
        )?;
        link.execute(params![item_id, position, role, file_id])?;
    }
    Ok(())
}
