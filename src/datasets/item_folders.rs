//! Items that say what they are: `GROUP/NAME/` below a dataset's root holds all files of one.

use super::folders::file_name;
use super::{Found, calibration, lenses, models, primitives};
use crate::model::Item;
use anyhow::{Context, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// From the root, an item's folder and its files to the item, if they are one.
type Describe = fn(&Path, &Path, &[PathBuf]) -> Option<Result<Item>>;

const GROUPS: [(&str, Describe); 4] = [
    (lenses::FOLDER, lenses::describe),
    (calibration::FOLDER, calibration::describe),
    (primitives::FOLDER, primitives::describe),
    (models::FOLDER, models::describe),
];

/// Takes the files of such items out of `files`, and makes a dataset of each item.
pub fn take(files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
    let mut folders: BTreeMap<&Path, Vec<PathBuf>> = BTreeMap::new();
    let group_of = |folder: &Path| {
        GROUPS.into_iter().find(|(name, _)| folder.parent().is_some_and(|group| file_name(group) == *name))
    };
    for (folder, file) in
        files.iter().filter_map(|file| Some((file.parent().filter(|folder| group_of(folder).is_some())?, file)))
    {
        folders.entry(folder).or_default().push(file.clone());
    }
    let describe = |(folder, own): (&Path, Vec<PathBuf>)| {
        let ((layout, describe), root) = (group_of(folder)?, folder.ancestors().nth(2)?);
        let found = describe(root, folder, &own)?.and_then(|item| {
            let real_root = root.canonicalize().with_context(|| root.display().to_string())?;
            let items = vec![Item { root: real_root.clone(), ..item }];
            let info = super::imported(root, real_root, layout);
            Ok(Found { info, items, incomplete: Vec::new(), notes: Vec::new() })
        });
        Some((folder.to_owned(), found))
    };
    let described: BTreeMap<PathBuf, Result<Found>> = folders.into_iter().filter_map(describe).collect();
    files.retain(|file| !file.parent().is_some_and(|folder| described.contains_key(folder)));
    described.into_values().collect()
}
