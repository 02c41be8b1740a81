//! Checks the items that were found on disk and enters the sound ones in the catalog.

use crate::catalog::Catalog;
use crate::datasets::{self, Found, Omission};
use crate::formats::disk;
use crate::model::text::Usage;
use crate::model::{DatasetInfo, Item, Progress};
use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use std::collections::HashMap;
use std::path::Path;

#[derive(Debug, Default)]
pub struct Imported {
    pub info: DatasetInfo,
    /// The kind of each sound item.
    pub kinds: Vec<String>,
    pub added: usize,
    pub changed: usize,
    /// Items that the copy has only some files of, which is normal.
    pub incomplete: Vec<Omission>,
    /// Items with a bad file.
    pub rejected: Vec<Omission>,
}

pub fn import(
    catalog: &mut Catalog,
    path: &Path,
    name: Option<&str>,
    progress: &dyn Progress,
) -> Result<Vec<Imported>> {
    let (found, unreadable) = datasets::discover(path)?;
    for Omission { name, reason } in unreadable {
        progress.warn(&format!("skipped {name}: {reason}"));
    }
    ensure!(
        !found.is_empty(),
        "{}: no dataset was found; it needs a known layout, or numbered frames with true flow beside them (see `fieldbench import --help`)",
        path.display()
    );
    if name.is_some() && found.len() > 1 {
        bail!(Usage(format!(
            "{} holds {} datasets, so one --name cannot name them; import them one by one",
            path.display(),
            found.len()
        )));
    }
    let known = catalog.datasets()?;
    let enter = |mut found: Found| {
        let earlier =
            known.iter().find(|dataset| dataset.info.root == found.info.root && dataset.info.origin != "derived");
        if let Some(name) = name.or(earlier.map(|dataset| dataset.info.name.as_str())) {
            found.info.name = name.into();
        }
        register(catalog, found, progress)
    };
    found.into_iter().map(enter).collect()
}

/// Enters a dataset in one transaction. Items whose files are untouched are not read again.
pub fn register(catalog: &mut Catalog, found: Found, progress: &dyn Progress) -> Result<Imported> {
    let Found { info, items, incomplete } = found;
    super::vet_name("dataset", &info.name)?;
    let mut stored = HashMap::new();
    if let Some(dataset) = catalog.datasets()?.into_iter().find(|dataset| dataset.info.name == info.name) {
        ensure!(
            dataset.info.root == info.root,
            "the name '{}' is taken by the dataset in {}; choose another with --name",
            info.name,
            dataset.info.root.display()
        );
        stored.extend(
            catalog
                .items(&dataset)?
                .into_iter()
                .map(|stored| ((stored.item.kind.clone(), stored.item.name.clone()), stored.item)),
        );
    }

    progress.begin(&format!("Checking {}", info.name), items.len());
    let inspect = |mut item: Item| {
        let earlier = stored.get(&(item.kind.clone(), item.name.clone()));
        let checked = check(&mut item, earlier);
        progress.advance();
        (item, earlier, checked)
    };
    let inspected: Vec<_> = items.into_par_iter().map(inspect).collect();

    let mut report = Imported { info, incomplete, ..Imported::default() };
    let mut unsaved = Vec::new();
    for (item, earlier, checked) in inspected {
        if let Err(cause) = checked {
            report
                .rejected
                .push(Omission { name: format!("{} {}", item.kind, item.name), reason: format!("{cause:#}") });
            continue;
        }
        report.kinds.push(item.kind.clone());
        report.added += usize::from(earlier.is_none());
        report.changed += usize::from(earlier.is_some_and(|earlier| earlier.inputs_hash() != item.inputs_hash()));
        if earlier != Some(&item) {
            unsaved.push(item);
        }
    }
    if !unsaved.is_empty() {
        catalog.save_dataset(&report.info, &unsaved)?;
    }
    Ok(report)
}

fn check(item: &mut Item, earlier: Option<&Item>) -> Result<()> {
    let known: HashMap<&str, _> =
        earlier.iter().flat_map(|earlier| &earlier.files).map(|file| (file.path.as_str(), &file.stamp)).collect();
    for file in &mut item.files {
        file.stamp = disk::stamp(&item.root.join(&file.path), known.get(file.path.as_str()).copied())?;
    }
    // A run records the new hash of a damaged file too, and marks the item by clearing its size.
    let proven = earlier.filter(|earlier| earlier.size.pixels() > 0 && earlier.inputs_hash() == item.inputs_hash());
    item.size = proven.map_or_else(|| datasets::validate(item), |earlier| Ok(earlier.size))?;
    Ok(())
}
