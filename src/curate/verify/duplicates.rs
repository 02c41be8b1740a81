//! Items that repeat others, in their own dataset or in any other.

use super::Verified;
use crate::catalog::{Catalog, Part};
use crate::datasets::likeness;
use crate::model::{Item, ItemFile, Progress, Role, origin};
use crate::tracks::kinds;
use anyhow::Result;
use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::path::Path;

struct Known<'a> {
    part: &'a Part,
    item: Item,
    thumbnail: Vec<u8>,
    is_checked: bool,
}

/// Reports on the `checked` items of `parts`.
pub fn check(
    catalog: &Catalog,
    parts: &[Part],
    checked: &HashSet<i64>,
    verified: &mut Verified,
    progress: &dyn Progress,
) -> Result<()> {
    let (everything, mut all) = (catalog.select(&[], progress)?, Vec::new());
    let selected: HashSet<i64> = parts.iter().flat_map(|part| part.items.iter().copied()).collect();
    // A derived dataset repeats its source on purpose.
    for part in everything.iter().filter(|part| part.dataset.info.origin != origin::DERIVED) {
        let ids = Vec::from_iter(
            part.items.iter().copied().filter(|id| checked.contains(id) || !selected.contains(id)),
        );
        for (&id, measured) in ids.iter().zip(catalog.measure(&ids, progress)?) {
            let thumbnail = measured.map(|measured| measured.thumbnail).unwrap_or_default();
            all.push(Known {
                part,
                item: catalog.item(id)?.item,
                thumbnail,
                is_checked: checked.contains(&id),
            });
        }
    }
    // Of two alike, the later is reported.
    all.sort_by_key(|known| known.is_checked);
    let (classes, scenes) = (
        numbered(all.iter().map(|known| &known.item.kind)),
        numbered(all.iter().map(|known| scene(&known.item))),
    );
    let is_unrelated = |one: usize, other: usize| {
        all[one].is_checked && classes[one] == classes[other] && scenes[one] != scenes[other]
    };
    let twins = likeness::twins(
        &Vec::from_iter(all.iter().map(|known| &known.thumbnail[..])),
        is_unrelated,
    );
    let firsts = numbered(
        all.iter().map(|Known { item, .. }| (&item.kind, &item.properties, contents(item))),
    );
    for ((index, Known { part, item, is_checked, .. }), first) in all.iter().enumerate().zip(firsts)
    {
        let name = |other: usize| {
            format!("{} of '{}'", all[other].item.name, all[other].part.dataset.info.name)
        };
        match twins[index] {
            _ if !is_checked => continue,
            _ if first != index => verified.add(
                part,
                &item.name,
                "duplicate",
                format!("this {} has the same pictures as {}", item.kind, name(first)),
            ),
            Some(twin) => verified.add(
                part,
                &item.name,
                "near duplicate",
                format!("this {} looks like {}", item.kind, name(twin)),
            ),
            None => {}
        }
        let mut earlier_files = HashMap::new();
        for file in item
            .files
            .iter()
            .filter(|file| role_of(item, file).is_some_and(|role| role.is_distinct))
        {
            if let Some(earlier) = earlier_files.insert(&file.stamp.hash, &file.path) {
                verified.add(
                    part,
                    &item.name,
                    "duplicate",
                    format!("{} is the same picture as {earlier}", file.path),
                );
            }
        }
    }
    Ok(())
}

fn role_of(item: &Item, file: &ItemFile) -> Option<Role> {
    kinds().roles(item).iter().copied().find(|&role| file.is(role))
}

/// The hashes of what a method is given.
fn contents(item: &Item) -> Vec<&str> {
    let is_input = |file: &&ItemFile| !role_of(item, file).is_some_and(|role| role.is_truth);
    item.files.iter().filter(is_input).map(|file| file.stamp.hash.as_str()).collect()
}

/// Frames of one sequence and passes of one scene look alike by design.
fn scene(item: &Item) -> (&Path, Vec<&str>) {
    (
        &item.root,
        item.sequence.split('/').filter(|part| !["clean", "final"].contains(part)).collect(),
    )
}

/// A number for each key, the same for equal ones.
fn numbered<T: Hash + Eq>(keys: impl Iterator<Item = T>) -> Vec<usize> {
    let mut firsts = HashMap::new();
    keys.enumerate().map(|(index, key)| *firsts.entry(key).or_insert(index)).collect()
}
