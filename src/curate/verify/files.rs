//! Whether a dataset's files are still those that the catalog knows, in their place or in a new
//! one.

use super::Verified;
use crate::catalog::{Catalog, Part, StoredItem};
use crate::formats::disk;
use crate::model::text::counted;
use crate::model::{FileStamp, Progress};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use std::collections::BTreeMap;
use std::path::Path;

/// Each file below `root` by its relative path: its stamp in the catalog, and now.
fn restamp(
    items: &[StoredItem],
    root: &Path,
    trusts_times: bool,
    progress: &dyn Progress,
) -> BTreeMap<String, (FileStamp, Result<FileStamp>)> {
    let known: BTreeMap<_, _> = items
        .iter()
        .flat_map(|stored| &stored.item.files)
        .map(|file| (&file.path, &file.stamp))
        .collect();
    progress.begin(&format!("Reading {}", root.display()), known.len());
    let stamp = |(path, known): (&String, &FileStamp)| {
        let now = disk::stamp(&root.join(path), trusts_times.then_some(known));
        progress.advance();
        (path.clone(), (known.clone(), now))
    };
    known.into_par_iter().map(stamp).collect()
}

/// Records what has changed, and returns the items that have all their files.
pub fn check(
    catalog: &mut Catalog,
    part: &Part,
    trusts_times: bool,
    verified: &mut Verified,
    progress: &dyn Progress,
) -> Result<Vec<StoredItem>> {
    let items = part.items.iter().map(|&id| catalog.item(id)).collect::<Result<Vec<_>>>()?;
    let (stamps, mut present) =
        (restamp(&items, &part.dataset.info.root, trusts_times, progress), Vec::new());
    for StoredItem { id, item: known } in items {
        let (mut item, mut is_whole) = (known.clone(), true);
        for file in &mut item.files {
            match &stamps[&file.path].1 {
                Ok(stamp)
                    if stamp.hash != file.stamp.hash && file.stamp != FileStamp::default() =>
                {
                    verified.add(
                        part,
                        &known.name,
                        "changed",
                        format!(
                            "{} has other contents; results from the earlier ones are stale",
                            file.path
                        ),
                    )
                }
                Ok(_) => {}
                Err(cause) => {
                    verified.add(
                        part,
                        &known.name,
                        "missing",
                        format!("{cause:#}; its results are stale until it is back and verified"),
                    );
                    is_whole = false;
                }
            }
            file.stamp = stamps[&file.path].1.as_ref().ok().cloned().unwrap_or_default();
        }
        if is_whole && item.inputs_hash() != known.inputs_hash() {
            let size = crate::tracks::kinds().validate(&item);
            if let Err(cause) = &size {
                verified.add(part, &item.name, "unreadable", format!("{cause:#}"));
            }
            (is_whole, item.size) = (size.is_ok(), size.unwrap_or_default());
        }
        if item != known {
            catalog.update_item(&part.dataset, &item)?;
        }
        present.extend(is_whole.then_some(StoredItem { id, item }));
    }
    Ok(present)
}

/// Points a dataset, and those derived from it, at the folder that now holds its files. Returns
/// what to tell the user.
pub fn relocate(
    catalog: &mut Catalog,
    name: &str,
    root: &Path,
    progress: &dyn Progress,
) -> Result<String> {
    let dataset = catalog.dataset(name)?;
    let root = root.canonicalize().with_context(|| root.display().to_string())?;
    let stamps = restamp(&catalog.items(&dataset)?, &root, true, progress);
    let is_same = |(known, now): &(FileStamp, Result<FileStamp>)| {
        now.as_ref().is_ok_and(|now| now.hash == known.hash || known.hash.is_empty())
    };
    let others =
        Vec::from_iter(stamps.iter().filter(|(_, stamps)| !is_same(stamps)).map(|(path, _)| path));
    ensure!(
        2 * others.len() < stamps.len().max(1),
        "{} does not hold '{name}': {} of its {} files are missing or differ, such as {}",
        root.display(),
        others.len(),
        stamps.len(),
        others[0]
    );
    let is_derived =
        |other: &crate::catalog::Dataset| other.info.origin == crate::model::origin::DERIVED;
    let mut moved = catalog.datasets()?;
    moved.retain(|other| {
        other.id == dataset.id
            || (other.info.root == dataset.info.root && (is_derived(other) || is_derived(&dataset)))
    });
    catalog.move_datasets(&moved, &root)?;
    if !others.is_empty() {
        progress.warn(&format!(
            "{} missing or different there, such as {}; `fieldbench verify` lists them",
            counted(others.len(), "file"),
            others[0]
        ));
    }
    Ok(format!(
        "{}: now in {}",
        Vec::from_iter(moved.iter().map(|it| it.info.name.as_str())).join(", "),
        root.display()
    ))
}
