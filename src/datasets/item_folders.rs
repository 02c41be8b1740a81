//! Items that say what they are: `GROUP/NAME/` below a dataset's root holds all files of one.

use super::Found;
use super::folders::file_name;
use crate::model::Item;
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// From the root, an item's folder and its files to the item, if they are one.
type Describe = fn(&Path, &Path, &[PathBuf]) -> Option<Result<Item>>;

/// Takes the files of such items out of `files`, and makes a dataset of each item.
pub fn take(files: &mut Vec<PathBuf>, group: &str, describe: Describe) -> Vec<Result<Found>> {
    let mut folders: BTreeMap<&Path, Vec<PathBuf>> = BTreeMap::new();
    let is_in_group =
        |folder: &&Path| folder.parent().is_some_and(|above| file_name(above) == group);
    for (folder, file) in
        files.iter().filter_map(|file| Some((file.parent().filter(is_in_group)?, file)))
    {
        folders.entry(folder).or_default().push(file.clone());
    }
    let describe = |(folder, own): (&Path, Vec<PathBuf>)| {
        let root = folder.ancestors().nth(2)?;
        let found = describe(root, folder, &own)?.and_then(|item| {
            let real_root = root.canonicalize().with_context(|| root.display().to_string())?;
            let items = vec![Item { root: real_root.clone(), ..item }];
            let info = super::imported(root, real_root, group);
            Ok(Found { info, items, incomplete: Vec::new(), notes: Vec::new() })
        });
        Some((folder.to_owned(), found))
    };
    let described: BTreeMap<PathBuf, Result<Found>> =
        folders.into_iter().filter_map(describe).collect();
    files.retain(|file| !file.parent().is_some_and(|folder| described.contains_key(folder)));
    described.into_values().collect()
}
