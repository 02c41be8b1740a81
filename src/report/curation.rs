//! Tables of what is known of items, of metadata and of subsets.

use super::table::{Table, Value};
use crate::catalog::{Catalog, Dataset, Facts, ItemEntry, fact, numeric_properties};
use crate::model::Progress;
use crate::model::text::unknown_name;
use anyhow::Result;
use std::collections::{BTreeMap, HashSet};

pub struct MeasuredItem {
    pub dataset: String,
    pub entry: ItemEntry,
    pub properties: BTreeMap<String, f64>,
}

impl MeasuredItem {
    pub fn number(&self, property: &str) -> Option<f64> {
        self.entry.own_number(property).or(self.properties.get(property).copied())
    }
}

/// The items that pass a filter, excluded ones too. Given a property, those with most of it come
/// first.
pub fn measured_items(
    catalog: &Catalog,
    data: &[String],
    filter: &str,
    sort: Option<&str>,
    progress: &dyn Progress,
) -> Result<Vec<MeasuredItem>> {
    if let Some(name) = sort.filter(|name| !numeric_properties().contains(name)) {
        anyhow::bail!(unknown_name("property", name, numeric_properties()));
    }
    let (filter, mut items) = (catalog.parse_filter(filter)?, Vec::new());
    for part in catalog.select(data, progress)? {
        let (mut entries, chosen) = (
            catalog.index(&part.dataset)?,
            HashSet::<&i64>::from_iter(part.items.iter().chain(&part.excluded)),
        );
        entries.retain(|entry| chosen.contains(&entry.id));
        let entries = catalog.filtered(&part.dataset, entries, &filter, progress)?;
        let measured =
            catalog.measure(&Vec::from_iter(entries.iter().map(|entry| entry.id)), progress)?;
        for (entry, measured) in entries.into_iter().zip(measured) {
            let properties = measured
                .inspect_err(|cause| progress.warn(&format!("{cause:#}")))
                .unwrap_or_default()
                .properties;
            items.push(MeasuredItem { dataset: part.dataset.info.name.clone(), entry, properties });
        }
    }
    if let Some(name) = sort {
        items.sort_by(|a, b| {
            b.number(name).partial_cmp(&a.number(name)).unwrap_or(std::cmp::Ordering::Equal)
        });
    }
    Ok(items)
}

pub fn remarks(facts: &Facts) -> [Value; 2] {
    [fact::NOTE, fact::EXCLUDED]
        .map(|name| Value::Text(facts.get(name).cloned().unwrap_or_default()))
}

pub fn properties(items: &[MeasuredItem]) -> Table {
    let (names, texts) = (numeric_properties(), ["tags", fact::NOTE, fact::EXCLUDED]);
    let row = |item: &MeasuredItem| {
        let mut row =
            Vec::from([&item.dataset, &item.entry.name, &item.entry.kind].map(Value::text));
        row.extend(names.iter().map(|name| {
            item.entry
                .own_number(name)
                .map_or(Value::number(item.number(name)), |side| Value::Count(side as u64))
        }));
        row.push(Value::Text(item.entry.tags.join(" ")));
        row.into_iter().chain(remarks(&item.entry.facts)).collect()
    };
    Table::new(&[&["dataset", "item", "kind"], &names[..], &texts].concat(), items.iter().map(row))
}

/// Of these items or, without any, of the dataset with the advised names that it lacks.
pub fn metadata(catalog: &Catalog, dataset: &Dataset, items: &[i64]) -> Result<Table> {
    let mut own = Facts::from_iter(fact::ADVISED.map(|name| (name.into(), String::new())));
    own.extend(catalog.dataset_facts(dataset)?);
    let (items, mut owners) = (HashSet::<&i64>::from_iter(items), vec![(String::new(), own)]);
    if !items.is_empty() {
        owners = catalog
            .index(dataset)?
            .into_iter()
            .filter(|entry| items.contains(&entry.id))
            .map(|entry| (entry.name, entry.facts))
            .collect();
    }
    let rows = owners.iter().flat_map(|(item, facts)| {
        facts.iter().map(move |(name, value)| {
            [&dataset.info.name, item, name, value].map(Value::text).into()
        })
    });
    Ok(Table::new(&["dataset", "item", "name", "value"], rows))
}

pub fn subsets(catalog: &Catalog, progress: &dyn Progress) -> Result<Table> {
    let rows = catalog.subsets()?.into_iter().map(|subset| {
        let parts = catalog
            .members(&subset, progress)
            .inspect_err(|cause| progress.warn(&format!("{cause:#}")));
        let items = parts.map_or(Value::Missing, |parts| {
            Value::Count(parts.iter().map(|part| part.items.len() as u64).sum())
        });
        vec![
            Value::Text(subset.name),
            items,
            Value::Text(subset.filter),
            Value::Text(subset.frozen_at.unwrap_or_default()),
        ]
    });
    Ok(Table::new(&["subset", "items", "filter", "frozen"], rows))
}
