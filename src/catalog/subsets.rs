//! Saved filters. A frozen one keeps the very items that it had.

use super::{Catalog, Part};
use crate::model::Progress;
use crate::model::text::{Usage, counted, unknown_name};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;

#[derive(Clone, Debug)]
pub struct Subset {
    pub name: String,
    pub filter: String,
    pub frozen_at: Option<String>,
}

impl Catalog {
    pub fn subsets(&self) -> Result<Vec<Subset>> {
        self.read(|connection| {
            let mut query = connection
                .prepare_cached("SELECT name, filter, frozen_at FROM subsets ORDER BY name")?;
            let rows = query.query_map([], |row| {
                row.try_into().map(|(name, filter, frozen_at)| Subset { name, filter, frozen_at })
            })?;
            Ok(rows.collect::<Result<_, _>>()?)
        })
    }

    fn subset(&self, name: &str) -> Result<Subset> {
        let all = self.subsets()?;
        let found = all.iter().find(|subset| subset.name == name).cloned();
        Ok(found
            .ok_or_else(|| unknown_name("subset", name, all.iter().map(|subset| &subset.name)))?)
    }

    /// Datasets and subsets share their names, as `--data` takes both.
    pub fn vet_not_a_subset(&self, name: &str) -> Result<()> {
        ensure!(
            self.subset(name).is_err(),
            "the name '{name}' is taken by a subset; choose another"
        );
        Ok(())
    }

    /// Returns how many items it has now.
    pub fn save_subset(
        &mut self,
        name: &str,
        filter: &str,
        progress: &dyn Progress,
    ) -> Result<usize> {
        ensure!(!name.trim().is_empty(), Usage("the subset needs a name that is not blank".into()));
        ensure!(
            self.dataset(name).is_err(),
            "the name '{name}' is taken by a dataset; choose another"
        );
        let is_frozen = self.subset(name).is_ok_and(|subset| subset.frozen_at.is_some());
        ensure!(
            !is_frozen,
            "the subset '{name}' is frozen; choose another name, or remove it first"
        );
        let items = self
            .admitted(&self.parse_filter(filter)?, progress)?
            .iter()
            .map(|part| part.items.len())
            .sum();
        ensure!(items > 0, "no item matches {filter}; `fieldbench items` shows their properties");
        let upsert = "INSERT INTO subsets (name, filter) VALUES (?1, ?2) ON CONFLICT DO UPDATE \
                      SET filter = ?2";
        self.write(|transaction| {
            Ok(transaction.execute(upsert, [name, filter.trim()]).map(|_| items)?)
        })
    }

    /// Returns how many items it has.
    pub fn freeze_subset(&mut self, name: &str, progress: &dyn Progress) -> Result<usize> {
        let (subset, mut rows) = (self.subset(name)?, Vec::new());
        for Part { dataset, items, .. } in self.select(&[subset.name], progress)? {
            for id in items {
                let item = self.item(id)?.item;
                rows.push([
                    name.into(),
                    dataset.info.name.clone(),
                    item.kind.clone(),
                    item.name.clone(),
                    item.inputs_hash(),
                ]);
            }
        }
        self.write(|transaction| {
            let mut insert =
                transaction.prepare("INSERT OR IGNORE INTO frozen_items VALUES (?, ?, ?, ?, ?)")?;
            rows.iter().try_for_each(|row| insert.execute(row.each_ref()).map(drop))?;
            let mark = "UPDATE subsets SET frozen_at = strftime('%Y-%m-%dT%H:%M:%SZ') WHERE name \
                        = ? AND frozen_at IS NULL";
            Ok(transaction.execute(mark, [name]).map(|_| rows.len())?)
        })
    }

    pub fn remove_subset(&mut self, name: &str) -> Result<()> {
        self.subset(name)?;
        self.write(|transaction| {
            Ok(transaction.execute("DELETE FROM subsets WHERE name = ?", [name]).map(drop)?)
        })
    }

    /// Later tags and exclusions do not change a frozen subset, and it refuses to work with other
    /// data.
    pub fn members(&self, subset: &Subset, progress: &dyn Progress) -> Result<Vec<Part>> {
        let name = &subset.name;
        if subset.frozen_at.is_none() {
            return self.admitted(
                &self.parse_filter(&subset.filter).with_context(|| format!("subset '{name}'"))?,
                progress,
            );
        }
        let mut wanted: HashMap<[String; 3], String> = self.read(|connection| {
            let mut query = connection.prepare(
                "SELECT dataset, kind, item, inputs_hash FROM frozen_items WHERE subset = ?",
            )?;
            let rows = query.query_map([name], |row| {
                Ok(([row.get(0)?, row.get(1)?, row.get(2)?], row.get(3)?))
            })?;
            Ok(rows.collect::<Result<_, _>>()?)
        })?;
        let mut parts = Vec::new();
        for dataset in self.datasets()? {
            let mut items = Vec::new();
            for entry in self.index(&dataset)? {
                let key = [dataset.info.name.clone(), entry.kind, entry.name];
                if wanted.contains_key(&key)
                    && wanted[&key] == self.item(entry.id)?.item.inputs_hash()
                {
                    wanted.remove(&key);
                    items.push(entry.id);
                }
            }
            parts.extend((!items.is_empty()).then_some(Part {
                dataset,
                items,
                excluded: Vec::new(),
                is_named: false,
            }));
        }
        match wanted.keys().min() {
            None => Ok(parts),
            Some([dataset, _, item]) => anyhow::bail!(
                "the frozen subset '{name}' has {} that changed or went, such as {item} of \
                 '{dataset}'; restore the files and run `fieldbench verify`, or save another \
                 subset",
                counted(wanted.len(), "item")
            ),
        }
    }
}
