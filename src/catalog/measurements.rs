//! Items' measured properties, worked out when they are first needed.

use super::{Catalog, StoredItem};
use crate::datasets::properties::{Measured, VERSION};
use crate::model::{Progress, contain_panic};
use crate::tracks::kinds;
use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rusqlite::{OptionalExtension, params};

impl Catalog {
    /// An error of one item says why it cannot be measured.
    pub fn measure(&self, ids: &[i64], progress: &dyn Progress) -> Result<Vec<Result<Measured>>> {
        let (mut all, mut due) = (Vec::new(), Vec::new());
        for (index, &id) in ids.iter().enumerate() {
            let item = self.item(id)?;
            let stored = self.stored_measurement(&item)?;
            due.extend(stored.is_none().then_some((index, item)));
            all.push(Ok(stored.unwrap_or_default()));
        }
        if !due.is_empty() {
            progress.begin("Measuring", due.len());
        }
        let cache = self.cache_folder();
        let measure = |(_, StoredItem { item, .. }): &(usize, StoredItem)| {
            let measured = contain_panic(|| kinds().measure(item, &cache))
                .unwrap_or_else(|cause| bail!("{cause}"));
            progress.advance();
            measured.with_context(|| format!("cannot measure {}", item.name))
        };
        for batch in due.chunks(64) {
            for ((index, item), measured) in
                batch.iter().zip(batch.par_iter().map(measure).collect::<Vec<_>>())
            {
                // A catalog that cannot be written still answers, only more slowly the next time.
                let _ = measured.as_ref().map(|measured| self.keep_measurement(item, measured));
                all[*index] = measured;
            }
        }
        Ok(all)
    }

    fn stored_measurement(&self, item: &StoredItem) -> Result<Option<Measured>> {
        let query = "SELECT properties, thumbnail FROM measurements WHERE item_id = ? AND \
                     inputs_hash = ? AND version = ?";
        self.read(|connection| {
            let key = params![item.id, item.item.inputs_hash(), VERSION];
            let row: Option<(String, _)> = connection
                .prepare_cached(query)?
                .query_row(key, |row| row.try_into())
                .optional()?;
            row.map(|(text, thumbnail)| {
                Ok(Measured { properties: serde_json::from_str(&text)?, thumbnail })
            })
            .transpose()
        })
    }

    fn keep_measurement(&self, item: &StoredItem, measured: &Measured) -> Result<usize> {
        let properties = serde_json::to_string(&measured.properties)?;
        let mut insert = self
            .connection
            .prepare_cached("INSERT OR REPLACE INTO measurements VALUES (?, ?, ?, ?, ?)")?;
        Ok(insert.execute(params![
            item.id,
            item.item.inputs_hash(),
            VERSION,
            properties,
            measured.thumbnail
        ])?)
    }
}
