//! Which datasets and methods a report is about.

use crate::catalog::{Catalog, Dataset, StoredItem, StoredMethod, StoredResult};
use crate::model::text::{glob_matches, unknown_name};
use crate::tracks::Track;
use anyhow::{Result, ensure};

pub struct Selection {
    pub track: &'static dyn Track,
    pub datasets: Vec<Dataset>,
    /// With this release's version and parameters, so that results of others count as stale.
    pub methods: Vec<StoredMethod>,
}

impl Selection {
    /// With no `patterns`, the methods that have results in the data; with no `data`, the datasets
    /// in which the methods have results.
    pub fn new(catalog: &Catalog, track: &'static dyn Track, data: &[String], patterns: &[String]) -> Result<Self> {
        let mut datasets = catalog.select_datasets(data)?;
        let mut methods = catalog.methods(track.name())?;
        let no_results = || {
            format!("there are no {0} results for this selection; compute some with `fieldbench run {0}`", track.name())
        };
        ensure!(!methods.is_empty(), no_results());
        let roster = catalog.roster(track)?;
        if !patterns.is_empty() {
            let mut globs = Vec::new();
            for pattern in patterns {
                let spelling = |text: String| roster.method(&text).map_or(text, |method| method.name);
                let mut expanded: Vec<String> = roster
                    .expand(pattern)
                    .or_else(|cause| if pattern.starts_with('@') { Err(cause) } else { Ok(Vec::new()) })?;
                expanded = expanded.into_iter().map(spelling).chain([pattern.clone()]).collect();
                if !methods.iter().any(|stored| expanded.iter().any(|glob| glob_matches(glob, &stored.method.name))) {
                    return Err(unknown_name(
                        "method with results",
                        pattern,
                        methods.iter().map(|stored| &stored.method.name),
                    )
                    .into());
                }
                globs.extend(expanded);
            }
            methods.retain(|stored| globs.iter().any(|glob| glob_matches(glob, &stored.method.name)));
        }

        let (mut used_datasets, mut used_methods) = (Vec::new(), Vec::new());
        for dataset in &datasets {
            for stored in &methods {
                if catalog.has_results(dataset, stored.id)? {
                    used_datasets.push(dataset.id);
                    used_methods.push(stored.id);
                }
            }
        }
        ensure!(!used_methods.is_empty(), no_results());
        datasets.retain(|dataset| !data.is_empty() || used_datasets.contains(&dataset.id));
        methods.retain(|stored| !patterns.is_empty() || used_methods.contains(&stored.id));
        for stored in methods.iter_mut().filter(|stored| stored.origin != "submitted") {
            if let Ok(method) = roster.method(&stored.method.name) {
                stored.method = method;
            }
        }
        Ok(Self { track, datasets, methods })
    }

    /// Each method's result on the item, if it has a current one.
    pub fn current_results(&self, catalog: &Catalog, item: &StoredItem) -> Result<Vec<Option<StoredResult>>> {
        let inputs_hash = item.item.inputs_hash();
        let mut results: std::collections::HashMap<_, _> =
            catalog.results(item.id)?.into_iter().map(|result| (result.method_id, result)).collect();
        let current = |stored: &StoredMethod| {
            results.remove(&stored.id).filter(|result| result.is_current(&stored.method, &inputs_hash))
        };
        Ok(self.methods.iter().map(current).collect())
    }
}
