//! Works out which results are still to be computed.

use super::workers::{Setup, share_work};
use super::{Redo, Request, own};
use crate::catalog::{Catalog, Dataset, MethodId, Part, Run, Status, StoredItem, StoredResult};
use crate::formats::disk;
use crate::model::{Method, Progress};
use crate::tracks::{self, Track};
use anyhow::{Result, ensure};
use std::collections::HashMap;

/// The methods that are due on one item. Items stay in the catalog until their turn comes.
#[derive(Clone)]
pub(super) struct Task {
    pub item_id: i64,
    /// Indices into the plan's methods.
    pub methods: Vec<u32>,
    /// Another run had claimed them.
    pub is_deferred: bool,
}

pub struct Plan {
    /// With the datasets that it came to.
    pub request: Request,
    track: &'static dyn Track,
    pub(super) methods: Vec<(MethodId, Method)>,
    pub(super) tasks: Vec<Task>,
    /// Results that need no computing.
    pub current: usize,
    /// Those of the current results that are failures.
    pub failed_earlier: usize,
    /// Results that cannot exist, as the method is not defined for the item.
    pub unsuited: usize,
}

impl Plan {
    pub fn new(catalog: &mut Catalog, request: Request, progress: &dyn Progress) -> Result<Self> {
        Self::build(catalog, request, i64::MAX, progress)
    }

    /// What a run still lacks.
    pub fn of_run(catalog: &mut Catalog, run: &Run, progress: &dyn Progress) -> Result<Self> {
        Self::build(catalog, super::runs::request_of(run)?, run.newest_result, progress)
    }

    fn build(
        catalog: &mut Catalog,
        request: Request,
        newest_result: i64,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let track = tracks::named(&request.track)?;
        own::refresh_all(catalog)?;
        let mut methods = catalog.method_list(track)?.runnable(&request.methods, progress)?;
        if request.methods.is_empty() {
            methods.retain(|method| {
                own::require_trust(method)
                    .inspect_err(|cause| progress.warn(&format!("left out, as {cause}")))
                    .is_ok()
            });
        }
        methods.iter().try_for_each(own::require_trust)?;
        let (parts, is_chosen) =
            (catalog.select(&request.data, progress)?, !request.data.is_empty());
        ensure!(
            !catalog.datasets()?.is_empty(),
            "the catalog has no datasets; add one with `fieldbench import PATH`, or try \
             `fieldbench demo`"
        );
        methods.sort_by_cached_key(|method| track.shared_work(method));
        let methods = catalog
            .register_methods(track.name(), "built-in", &methods)?
            .into_iter()
            .zip(methods)
            .collect();
        let mut plan = Self {
            request,
            track,
            methods,
            tasks: Vec::new(),
            current: 0,
            failed_earlier: 0,
            unsuited: 0,
        };
        let mut used = Vec::new();
        for Part { dataset, items, excluded, is_named } in &parts {
            let mut accepted = false;
            for &id in items {
                let mut item = catalog.item(id)?;
                if track.accepts(&item.item) {
                    accepted = true;
                    refresh(catalog, dataset, &mut item, progress)?;
                    plan.add(catalog, &item, newest_result)?;
                }
            }
            ensure!(
                accepted || !is_named,
                "dataset '{}' has no items with truth for the track {}{}",
                dataset.info.name,
                track.name(),
                if excluded.is_empty() { "" } else { " that are not excluded" }
            );
            used.extend(accepted.then(|| dataset.info.name.clone()));
        }
        ensure!(
            !used.is_empty(),
            "no {} has items with truth for the track {}; `fieldbench datasets` shows what there \
             is",
            if is_chosen { "selected subset" } else { "dataset" },
            track.name()
        );
        if !is_chosen {
            plan.request.data = used;
        }
        ensure!(
            plan.due() + plan.current > 0,
            "{} is not defined for any selected item; `fieldbench methods {}` says what it needs",
            plan.methods.first().map_or("the selection", |(_, method)| &method.name),
            track.name()
        );
        Ok(plan)
    }

    pub fn due(&self) -> usize {
        self.tasks.iter().map(|task| task.methods.len()).sum()
    }

    fn add(&mut self, catalog: &Catalog, item: &StoredItem, newest_result: i64) -> Result<()> {
        let results: HashMap<_, _> = catalog
            .results(item.id)?
            .into_iter()
            .map(|result| (result.method_id, result))
            .collect();
        let (inputs_hash, mut due) = (item.item.inputs_hash(), Vec::new());
        let default_set = self.track.sets()[0].0;
        let is_default =
            self.request.methods.iter().all(|it| [default_set, "@own"].contains(&&**it));
        for (index, (id, method)) in (0..).zip(&self.methods) {
            if !is_due(self.request.redo, method, &inputs_hash, results.get(id), newest_result) {
                self.current += 1;
                self.failed_earlier += usize::from(results[id].status != Status::Done);
            } else if is_default && !self.track.is_usual(method, &item.item) {
                continue;
            } else if self.track.suits(method, &item.item) {
                due.push(index);
            } else {
                self.unsuited += 1;
            }
        }
        if !due.is_empty() {
            self.tasks.push(Task { item_id: item.id, methods: due, is_deferred: false });
        }
        Ok(())
    }

    /// An item's methods stay together to share its loading, unless that leaves fewer tasks than
    /// `wanted`.
    pub(super) fn split(&mut self, wanted: usize) {
        let parts = wanted.div_ceil(self.tasks.len().max(1));
        let split = |task: &Task| -> Vec<Task> {
            let method = |index: &u32| &self.methods[*index as usize].1;
            let batches: Vec<&[u32]> = task
                .methods
                .chunk_by(|a, b| share_work(self.track, method(a), method(b)))
                .collect();
            batches
                .chunks(batches.len().div_ceil(parts))
                .map(|batches| Task { methods: batches.concat(), ..*task })
                .collect()
        };
        if parts > 1 {
            self.tasks = self.tasks.iter().flat_map(split).collect();
        }
    }

    pub(super) fn setup(&self, catalog: &Catalog) -> Result<Setup> {
        Ok(Setup::new(
            self.track,
            &self.request.resources,
            catalog.cache_folder(),
            catalog.estimates()?,
        ))
    }
}

/// A current result after `newest_result` came since the run began, and is never done again.
pub(super) fn is_due(
    redo: Redo,
    method: &Method,
    inputs_hash: &str,
    result: Option<&StoredResult>,
    newest_result: i64,
) -> bool {
    result.filter(|result| result.is_current(method, inputs_hash)).is_none_or(|result| {
        let is_kept = matches!(
            (result.status, redo),
            (Status::Done, Redo::Nothing | Redo::Failed) | (Status::Failed, Redo::Nothing)
        );
        !is_kept && result.id <= newest_result
    })
}

/// Brings the item's hashes up to date, so that results from its earlier files count as stale.
pub(super) fn refresh(
    catalog: &mut Catalog,
    dataset: &Dataset,
    stored: &mut StoredItem,
    progress: &dyn Progress,
) -> Result<()> {
    let mut item = stored.item.clone();
    for file in &mut item.files {
        // A missing file keeps its hash: the disk may only be unmounted, and loading will say so.
        if let Ok(stamp) = disk::stamp(&item.root.join(&file.path), Some(&file.stamp)) {
            file.stamp = stamp;
        }
    }
    if item.inputs_hash() != stored.item.inputs_hash() {
        progress.warn(&format!(
            "the files of {} in {} have changed; its results are out of date",
            item.name, dataset.info.name
        ));
        item.size = crate::tracks::kinds().validate(&item).unwrap_or_default();
    }
    if item != stored.item {
        catalog.update_item(dataset, &item)?;
        stored.item = item;
    }
    Ok(())
}
