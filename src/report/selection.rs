//! Which datasets and methods a report is about.

use crate::catalog::{Catalog, Part, StoredItem, StoredMethod, StoredResult, fact};
use crate::model::Progress;
use crate::model::text::{glob_matches, unknown_name};
use crate::tracks::Track;
use anyhow::{Context, Result};
use std::collections::{BTreeMap, HashSet};

#[derive(Clone)]
pub struct Selection {
    pub track: &'static dyn Track,
    pub parts: Vec<Part>,
    /// With this release's version and parameters, so that results of others count as stale.
    pub methods: Vec<StoredMethod>,
}

impl Selection {
    /// With no `patterns`, the methods that have results in the data; with no `data`, the datasets
    /// in which the methods have results.
    pub fn new(
        catalog: &Catalog,
        track: &'static dyn Track,
        data: &[String],
        patterns: &[String],
        progress: &dyn Progress,
    ) -> Result<Self> {
        Self::with_results(catalog, track, data, patterns, progress)?.with_context(|| {
            format!(
                "there are no {0} results for this selection; compute some with `fieldbench run \
                 {0}`",
                track.name()
            )
        })
    }

    /// As [`Self::new`], but `None` if there are no results.
    pub fn with_results(
        catalog: &Catalog,
        track: &'static dyn Track,
        data: &[String],
        patterns: &[String],
        progress: &dyn Progress,
    ) -> Result<Option<Self>> {
        let mut methods = catalog.current_methods(track)?;
        let mut parts = match data {
            [] => catalog.select_with_results(track.name())?,
            _ => catalog.select(data, progress)?,
        };
        if methods.is_empty() {
            return Ok(None);
        }
        let method_list = catalog.method_list(track)?;
        if !patterns.is_empty() {
            let mut globs = Vec::new();
            for pattern in patterns {
                let spelling =
                    |text: String| method_list.method(&text).map_or(text, |method| method.name);
                let is_set = pattern.starts_with('@')
                    && !methods.iter().any(|stored| glob_matches(pattern, &stored.method.name));
                let mut expanded: Vec<String> = method_list
                    .expand(pattern)
                    .or_else(|cause| if is_set { Err(cause) } else { Ok(Vec::new()) })?;
                expanded = expanded.into_iter().map(spelling).chain([pattern.clone()]).collect();
                if !methods.iter().any(|stored| {
                    expanded.iter().any(|glob| glob_matches(glob, &stored.method.name))
                }) {
                    return Err(unknown_name(
                        "method with results",
                        pattern,
                        methods.iter().map(|stored| &stored.method.name),
                    )
                    .into());
                }
                globs.extend(expanded);
            }
            methods
                .retain(|stored| globs.iter().any(|glob| glob_matches(glob, &stored.method.name)));
        }

        let (mut used_datasets, mut used_methods) = (HashSet::new(), HashSet::new());
        for Part { dataset, .. } in &parts {
            for stored in &methods {
                let is_open =
                    !used_datasets.contains(&dataset.id) || !used_methods.contains(&stored.id);
                if is_open && catalog.has_results(dataset, stored.id)? {
                    used_datasets.insert(dataset.id);
                    used_methods.insert(stored.id);
                }
            }
        }
        parts.retain(|part| !data.is_empty() || used_datasets.contains(&part.dataset.id));
        methods.retain(|stored| !patterns.is_empty() || used_methods.contains(&stored.id));
        Ok((!used_methods.is_empty()).then_some(Self { track, parts, methods }))
    }

    /// The excluded items that the track would score, by their reason.
    pub fn exclusions(&self, catalog: &Catalog) -> Result<Vec<String>> {
        let mut notes = Vec::new();
        for part in self.parts.iter().filter(|part| !part.excluded.is_empty()) {
            let (mut reasons, ids) = (
                BTreeMap::<String, Vec<String>>::new(),
                HashSet::<&i64>::from_iter(&part.excluded),
            );
            for mut entry in
                catalog.index(&part.dataset)?.into_iter().filter(|entry| ids.contains(&entry.id))
            {
                if self.track.accepts(&catalog.item(entry.id)?.item) {
                    reasons
                        .entry(entry.facts.remove(fact::EXCLUDED).unwrap_or_default())
                        .or_default()
                        .push(entry.name);
                }
            }
            notes.extend(reasons.iter().map(|(reason, names)| {
                let more = if names.len() > 1 {
                    format!(" and {} more", names.len() - 1)
                } else {
                    String::new()
                };
                format!("excluded from {}: {}{more} ({reason})", part.dataset.info.name, names[0])
            }));
        }
        Ok(notes)
    }

    /// Each method's result on the item, if it has a current one.
    pub fn current_results(
        &self,
        catalog: &Catalog,
        item: &StoredItem,
    ) -> Result<Vec<Option<StoredResult>>> {
        let inputs_hash = item.item.inputs_hash();
        let mut results: std::collections::HashMap<_, _> = catalog
            .results(item.id)?
            .into_iter()
            .map(|result| (result.method_id, result))
            .collect();
        let current = |stored: &StoredMethod| {
            results
                .remove(&stored.id)
                .filter(|result| result.is_current(&stored.method, &inputs_hash))
        };
        Ok(self.methods.iter().map(current).collect())
    }
}
