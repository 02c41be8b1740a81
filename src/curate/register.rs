//! Checks the items that were found on disk and enters the sound ones in the catalog.

use super::understood::understood;
use crate::catalog::{Catalog, Dataset};
use crate::datasets::{Found, Omission};
use crate::formats::disk;
use crate::model::text::counted;
use crate::model::{DatasetInfo, Item, Progress, origin};
use anyhow::{Result, ensure};
use rayon::prelude::*;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;

#[derive(Debug, Default)]
pub struct Registered {
    pub info: DatasetInfo,
    /// The kind of each sound item.
    pub kinds: Vec<String>,
    pub added: usize,
    pub changed: usize,
    /// How the files were read, a line for each group of similar items.
    pub understood: Vec<String>,
    /// Items that the copy has only some files of, and files that no item has. Both are normal.
    pub incomplete: Vec<Omission>,
    /// Items with a bad file.
    pub rejected: Vec<Omission>,
    pub notes: Vec<String>,
}

impl Registered {
    pub fn has_errors(&self) -> bool {
        self.kinds.is_empty() || !self.rejected.is_empty()
    }

    /// What entered the catalog, and what did not and why.
    pub fn lines(&self) -> Vec<String> {
        const EXAMPLES: usize = 5;
        let mut lines = Vec::new();
        let mut say = |line: String| lines.push(line);
        let mut kinds: BTreeMap<&str, usize> = BTreeMap::new();
        self.kinds.iter().for_each(|kind| *kinds.entry(kind).or_default() += 1);
        let contents: Vec<String> =
            kinds.iter().rev().map(|(kind, &count)| counted(count, kind)).collect();
        let news = match (self.added, self.changed) {
            (0, 0) => " (nothing new)".into(),
            (added, 0) if added == self.kinds.len() => String::new(),
            (added, changed) => format!(" ({added} new, {changed} changed)"),
        };
        if contents.is_empty() {
            say(format!("error: {}: nothing complete was found", self.info.root.display()));
        } else {
            say(format!(
                "{}: {}{news}, {} layout, in {}",
                self.info.name,
                contents.join(", "),
                self.info.layout,
                self.info.root.display()
            ));
        }

        self.understood.iter().chain(&self.notes).for_each(|note| say(format!("  {note}")));
        let mut by_reason: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        self.incomplete.iter().for_each(|omission| {
            by_reason.entry(&omission.reason).or_default().push(&omission.name)
        });
        for (reason, names) in by_reason {
            let more = if names.len() > EXAMPLES {
                format!(" and {} more", names.len() - EXAMPLES)
            } else {
                String::new()
            };
            say(format!(
                "  left out, as {reason}: {}{more}",
                names[..names.len().min(EXAMPLES)].join(", ")
            ));
        }
        self.rejected.iter().for_each(|omission| {
            say(format!("error: left out {}: {}", omission.name, omission.reason))
        });
        lines
    }
}

/// What becomes of a dataset's items that were not found this time.
#[derive(Clone, Copy, PartialEq)]
pub enum Absent {
    Keep,
    Remove,
}

/// The dataset of this name, unless it is another one than that in `root`.
pub fn vet_claim(
    catalog: &Catalog,
    name: &str,
    root: &Path,
    claimed_origin: &str,
) -> Result<Option<Dataset>> {
    catalog.vet_not_a_subset(name)?;
    let holder = catalog.datasets()?.into_iter().find(|dataset| dataset.info.name == name);
    if let Some(Dataset { info, .. }) = &holder {
        ensure!(
            info.root == root
                && (info.origin == origin::DERIVED) == (claimed_origin == origin::DERIVED),
            "the name '{name}' is taken by the {} dataset in {}; choose another with --name",
            info.origin,
            info.root.display()
        );
    }
    Ok(holder)
}

/// Enters a dataset in one transaction. Items whose files are untouched are not read again.
pub fn register(
    catalog: &mut Catalog,
    found: Found,
    absent: Absent,
    progress: &dyn Progress,
) -> Result<Registered> {
    let Found { info, items, incomplete, notes } = found;
    crate::model::text::vet_name("dataset", &info.name)?;
    let key = |item: &Item| (item.kind.clone(), item.name.clone());
    let mut stored = HashMap::new();
    if let Some(dataset) = vet_claim(catalog, &info.name, &info.root, &info.origin)? {
        ensure!(
            info.origin != origin::DERIVED || dataset.info.layout == info.layout,
            "the name '{}' is taken by a dataset with the channels {}; choose another with --name",
            info.name,
            dataset.info.layout
        );
        stored
            .extend(catalog.items(&dataset)?.into_iter().map(|stored| (key(&stored.item), stored)));
    }

    progress.begin(&format!("Checking {}", info.name), items.len());
    let paired: Vec<_> = items
        .into_iter()
        .map(|item| (stored.remove(&key(&item)).map(|it| it.item), item))
        .collect();
    let inspect = |(earlier, mut item): (Option<Item>, Item)| {
        let checked = check(&mut item, earlier.as_ref());
        progress.advance();
        (item, earlier, checked)
    };
    let inspected: Vec<_> = paired.into_par_iter().map(inspect).collect();

    let mut report = Registered { info, incomplete, notes, ..Registered::default() };
    if report.info.origin == origin::IMPORTED {
        let sound = inspected.iter().filter(|(_, _, checked)| checked.is_ok());
        report.understood = understood(sound.map(|(item, _, _)| item));
    }
    let mut unsaved = Vec::new();
    for (item, earlier, checked) in inspected {
        if let Err(cause) = checked {
            let name = format!("{} {}", item.kind, item.name);
            report.rejected.push(Omission { name, reason: format!("{cause:#}") });
            continue;
        }
        report.kinds.push(item.kind.clone());
        report.added += usize::from(earlier.is_none());
        report.changed +=
            usize::from(earlier.as_ref().is_some_and(|it| it.inputs_hash() != item.inputs_hash()));
        if earlier.as_ref() != Some(&item) {
            unsaved.push(item);
        }
    }
    let gone: Vec<i64> =
        stored.values().map(|stored| stored.id).filter(|_| absent == Absent::Remove).collect();
    if !unsaved.is_empty() || !gone.is_empty() {
        catalog.save_dataset(&report.info, &unsaved, &gone)?;
    }
    Ok(report)
}

fn check(item: &mut Item, earlier: Option<&Item>) -> Result<()> {
    let known: HashMap<&str, _> = earlier
        .iter()
        .flat_map(|earlier| &earlier.files)
        .map(|file| (file.path.as_str(), &file.stamp))
        .collect();
    for file in &mut item.files {
        file.stamp =
            disk::stamp(&item.root.join(&file.path), known.get(file.path.as_str()).copied())?;
    }
    // A run records the new hash of a damaged file too, and marks the item by clearing its size.
    let proven = earlier
        .filter(|earlier| earlier.size.pixels() > 0 && earlier.inputs_hash() == item.inputs_hash());
    item.size =
        proven.map_or_else(|| crate::tracks::kinds().validate(item), |earlier| Ok(earlier.size))?;
    Ok(())
}
