//! From the names of datasets and subsets, and from filters, to items.

use super::{Catalog, Dataset, Facts, ItemEntry, fact};
use crate::datasets::properties::Measured;
use crate::model::Progress;
use crate::model::filter::{Candidate, Filter, METADATA};
use crate::model::text::{glob_matches, unknown_name};
use anyhow::{Result, bail, ensure};
use std::collections::HashSet;

/// The selected items of one dataset.
#[derive(Clone, Debug)]
pub struct Part {
    pub dataset: Dataset,
    /// In the order of the index.
    pub items: Vec<i64>,
    /// Items that only their exclusion keeps out.
    pub excluded: Vec<i64>,
    /// The user named this very dataset.
    pub is_named: bool,
}

/// An item with all that a filter can ask of it.
pub struct Described<'a> {
    dataset: &'a str,
    /// The dataset's tags and facts hold for its items too.
    inherited: &'a (Vec<String>, Facts),
    entry: &'a ItemEntry,
    measured: Option<&'a Measured>,
}

impl Candidate for Described<'_> {
    fn texts(&self, field: &str) -> Vec<&str> {
        let (entry, (tags, facts)) = (self.entry, self.inherited);
        match field {
            "tag" => entry.tags.iter().chain(tags).map(String::as_str).collect(),
            "dataset" => vec![self.dataset],
            "item" => vec![&entry.name],
            "sequence" => vec![&entry.sequence],
            "kind" => vec![&entry.kind],
            _ => {
                let name = field.strip_prefix(METADATA).unwrap_or(field);
                entry.facts.get(name).or(facts.get(name)).map(String::as_str).into_iter().collect()
            }
        }
    }

    fn number(&self, property: &str) -> Option<Option<f64>> {
        self.entry
            .own_number(property)
            .map(Some)
            .or(self.measured.map(|it| it.properties.get(property).copied()))
    }
}

/// All that can be compared with a number.
pub fn numeric_properties() -> Vec<&'static str> {
    ["width", "height"].into_iter().chain(crate::tracks::kinds().properties()).collect()
}

impl Catalog {
    /// A dataset that it names must exist, lest a renamed one silently drop out.
    pub fn parse_filter(&self, text: &str) -> Result<Filter> {
        let filter = Filter::parse(text, &numeric_properties())?;
        let names = Vec::from_iter(self.datasets()?.into_iter().map(|dataset| dataset.info.name));
        match filter
            .globs("dataset")
            .into_iter()
            .find(|glob| !names.iter().any(|name| glob_matches(glob, name)))
        {
            Some(glob) => bail!(unknown_name("dataset", glob, names)),
            None => Ok(filter),
        }
    }

    /// Those of a dataset's `entries` that the filter admits. Only what decides the answer is
    /// measured.
    pub fn filtered(
        &self,
        dataset: &Dataset,
        entries: Vec<ItemEntry>,
        filter: &Filter,
        progress: &dyn Progress,
    ) -> Result<Vec<ItemEntry>> {
        let inherited = (self.dataset_tags(dataset)?, self.dataset_facts(dataset)?);
        let admits = |entry: &ItemEntry, measured: Option<&Measured>| {
            filter.admits(&Described {
                dataset: &dataset.info.name,
                inherited: &inherited,
                entry,
                measured,
            })
        };
        let open = Vec::from_iter(
            entries.iter().filter(|entry| admits(entry, None).is_none()).map(|entry| entry.id),
        );
        let (mut measurements, mut admitted) =
            (self.measure(&open, progress)?.into_iter(), Vec::new());
        for entry in entries {
            let answer = match admits(&entry, None) {
                None => match measurements.next().transpose() {
                    // Excluding an item is the way to set a damaged one aside.
                    Err(_) if entry.facts.contains_key(fact::EXCLUDED) => None,
                    measured => admits(&entry, measured?.as_ref()),
                },
                settled => settled,
            };
            admitted.extend((answer == Some(true)).then_some(entry));
        }
        Ok(admitted)
    }

    /// The items of these datasets and subsets, each once; with no names, of all datasets.
    pub fn select(&self, names: &[String], progress: &dyn Progress) -> Result<Vec<Part>> {
        let (datasets, subsets) = (self.datasets()?, self.subsets()?);
        if names.is_empty() {
            return self.admitted(&Filter::All(Vec::new()), progress);
        }
        let mut parts: Vec<Part> = Vec::new();
        for name in names {
            let found = if let Some(dataset) =
                datasets.iter().find(|dataset| dataset.info.name == *name)
            {
                if let Some(reason) = self.dataset_facts(dataset)?.get(fact::EXCLUDED) {
                    bail!(
                        "the dataset '{name}' is excluded ({reason}); `fieldbench include` lets \
                         it in again"
                    );
                }
                vec![Part { is_named: true, ..Part::of(dataset.clone(), &self.index(dataset)?) }]
            } else if let Some(subset) = subsets.iter().find(|subset| subset.name == *name) {
                let parts = self.members(subset, progress)?;
                ensure!(
                    parts.iter().any(|part| !part.items.is_empty()),
                    "no item is in the subset '{name}' ({})",
                    subset.filter
                );
                parts
            } else {
                let known = datasets
                    .iter()
                    .map(|dataset| &dataset.info.name)
                    .chain(subsets.iter().map(|subset| &subset.name));
                bail!(unknown_name(
                    if subsets.is_empty() { "dataset" } else { "dataset or subset" },
                    name,
                    known
                ));
            };
            for new in found {
                match parts.iter_mut().find(|part| part.dataset.id == new.dataset.id) {
                    Some(part) => part.unite(new, &self.item_ids(&part.dataset)?),
                    None => parts.push(new),
                }
            }
        }
        Ok(parts)
    }

    /// The datasets that are not excluded and have results of the track, whole.
    pub fn select_with_results(&self, track: &str) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for dataset in self.datasets()? {
            if !self.dataset_facts(&dataset)?.contains_key(fact::EXCLUDED)
                && self.has_results_of_track(&dataset, track)?
            {
                let entries = self.index(&dataset)?;
                parts.push(Part::of(dataset, &entries));
            }
        }
        Ok(parts)
    }

    /// Over all datasets that are not excluded.
    pub(super) fn admitted(&self, filter: &Filter, progress: &dyn Progress) -> Result<Vec<Part>> {
        let mut parts = Vec::new();
        for dataset in self.datasets()? {
            if !self.dataset_facts(&dataset)?.contains_key(fact::EXCLUDED) {
                let entries = self.filtered(&dataset, self.index(&dataset)?, filter, progress)?;
                parts.extend((!entries.is_empty()).then(|| Part::of(dataset, &entries)));
            }
        }
        Ok(parts)
    }
}

impl Part {
    fn of(dataset: Dataset, entries: &[ItemEntry]) -> Self {
        let those = |excluded: bool| {
            entries
                .iter()
                .filter(|it| it.facts.contains_key(fact::EXCLUDED) == excluded)
                .map(|it| it.id)
                .collect()
        };
        Self { dataset, items: those(false), excluded: those(true), is_named: false }
    }

    fn unite(&mut self, other: Self, order: &[i64]) {
        let items: HashSet<i64> = self.items.iter().chain(&other.items).copied().collect();
        let excluded: HashSet<i64> = self.excluded.iter().chain(&other.excluded).copied().collect();
        self.items = order.iter().copied().filter(|id| items.contains(id)).collect();
        self.excluded = order
            .iter()
            .copied()
            .filter(|id| excluded.contains(id) && !items.contains(id))
            .collect();
        self.is_named |= other.is_named;
    }
}
