//! Works out which results are still to be computed.

use crate::catalog::{Catalog, Dataset, MethodId, Status, StoredItem};
use crate::formats::disk;
use crate::model::{Method, Progress};
use crate::tracks::Track;
use anyhow::{Result, ensure};

/// Which current results are computed again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Redo {
    Nothing,
    Failed,
    Everything,
}

/// The methods that are due on one item. Items stay in the catalog until their turn comes.
#[derive(Clone)]
pub(super) struct Task {
    pub item_id: i64,
    /// Indices into the plan's methods.
    pub methods: Vec<u32>,
}

pub struct Plan {
    pub(super) track: &'static dyn Track,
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
    pub fn new(
        catalog: &mut Catalog,
        track: &'static dyn Track,
        data: &[String],
        mut methods: Vec<Method>,
        redo: Redo,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let datasets = catalog.select_datasets(data)?;
        ensure!(
            !datasets.is_empty(),
            "the catalog has no datasets; add one with `fieldbench import PATH`, or try `fieldbench demo`"
        );
        methods.sort_by_cached_key(|method| track.shared_work(method));
        let ids = catalog.register_methods(track.name(), "built-in", &methods)?;
        let mut plan = Self {
            track,
            methods: ids.into_iter().zip(methods).collect(),
            tasks: Vec::new(),
            current: 0,
            failed_earlier: 0,
            unsuited: 0,
        };
        let mut any_item = false;
        for dataset in &datasets {
            let mut accepted = false;
            for id in catalog.item_ids(dataset)? {
                let mut item = catalog.item(id)?;
                if track.accepts(&item.item) {
                    accepted = true;
                    refresh(catalog, dataset, &mut item, progress)?;
                    plan.add(catalog, &item, redo)?;
                }
            }
            ensure!(
                accepted || data.is_empty(),
                "dataset '{}' has no items with truth for the track {}",
                dataset.info.name,
                track.name()
            );
            any_item |= accepted;
        }
        ensure!(
            any_item,
            "no dataset has items with truth for the track {}; `fieldbench datasets` shows what there is",
            track.name()
        );
        ensure!(
            plan.due() + plan.current > 0,
            "{} is not defined for any selected item; `fieldbench methods {}` says what it needs",
            plan.methods[0].1.name,
            track.name()
        );
        Ok(plan)
    }

    pub fn due(&self) -> usize {
        self.tasks.iter().map(|task| task.methods.len()).sum()
    }

    fn add(&mut self, catalog: &Catalog, item: &StoredItem, redo: Redo) -> Result<()> {
        let (results, inputs_hash) = (catalog.results(item.id)?, item.item.inputs_hash());
        let mut due = Vec::new();
        for (index, (id, method)) in (0..).zip(&self.methods) {
            let current =
                results.iter().find(|result| result.method_id == *id && result.is_current(method, &inputs_hash));
            match (current.map(|result| result.status), redo) {
                (Some(Status::Done), Redo::Nothing | Redo::Failed) => self.current += 1,
                (Some(Status::Failed), Redo::Nothing) => {
                    self.current += 1;
                    self.failed_earlier += 1;
                }
                _ if !self.track.suits(method, &item.item) => self.unsuited += 1,
                _ => due.push(index),
            }
        }
        if !due.is_empty() {
            self.tasks.push(Task { item_id: item.id, methods: due });
        }
        Ok(())
    }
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
        item.size = crate::datasets::validate(&item).unwrap_or_default();
    }
    if item != stored.item {
        catalog.update_item(dataset, &item)?;
        stored.item = item;
    }
    Ok(())
}
