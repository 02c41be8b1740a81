//! Finds the datasets at or below a path, whichever level of them it points at.

use super::folders::{self, Folders, file_name};
use super::layouts::{KNOWN, Layout, PLAIN, Sighting, Spot, Wanted};
use super::{Found, Omission};
use crate::model::text::natural_order;
use crate::model::{DatasetInfo, Item, ItemFile, kind, origin, role};
use anyhow::{Context, Result, ensure};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Two frames are a pair; a clip starts at three.
const SHORTEST_CLIP: usize = 3;

struct Gathered {
    layout: &'static Layout,
    pairs: BTreeMap<String, Wanted>,
    sequences: BTreeMap<String, BTreeMap<u64, PathBuf>>,
}

/// The datasets, and the files and folders that could not be looked at.
pub fn discover(path: &Path) -> Result<(Vec<Found>, Vec<Omission>)> {
    let top = folders::absolute(path)?;
    ensure!(top.is_dir(), "{}: this is a file; import the folder that holds the dataset", path.display());
    let (mut files, mut unreadable) = folders::walk(&top, usize::MAX);
    let mut described = super::sequence::take_described(&mut files);
    described.extend(super::item_folders::take(&mut files));
    let folders = Folders::default();
    let mut datasets = BTreeMap::new();
    let mut others = Vec::new();
    for file in &files {
        let spot = Spot::new(file, &top, &folders);
        match KNOWN.iter().find_map(|layout| Some((layout, (layout.recognise)(&spot)?))) {
            Some((layout, sighting)) => gather(&mut datasets, layout, sighting, file),
            None => others.push(spot),
        }
    }
    // Beside a known layout, other pictures are mostly visualisations and further kinds of truth.
    if datasets.is_empty() && described.is_empty() {
        for spot in &others {
            if let Some(sighting) = (PLAIN.recognise)(spot) {
                gather(&mut datasets, &PLAIN, sighting, spot.file);
            }
        }
    } else {
        let mut outside: Vec<_> =
            others.iter().filter(|spot| !datasets.keys().any(|root| spot.file.starts_with(root))).collect();
        outside.dedup_by_key(|spot| spot.folder(0));
        let reason = "it is outside the datasets that were recognised; import it by itself";
        unreadable.extend(
            outside.iter().map(|spot| Omission { name: spot.folder(0).display().to_string(), reason: reason.into() }),
        );
    }
    let found = datasets.into_iter().map(|(root, gathered)| assemble(&root, gathered, &folders));
    let mut found: Vec<Found> = found.collect::<Result<_>>()?;
    for part in described {
        let mut part = part?;
        match found.iter_mut().find(|other| other.info.root == part.info.root) {
            Some(other) => other.items.append(&mut part.items),
            None => found.push(part),
        }
    }
    Ok((found, unreadable))
}

fn gather(datasets: &mut BTreeMap<PathBuf, Gathered>, layout: &'static Layout, sighting: Sighting, file: &Path) {
    let gathered = datasets.entry(sighting.root).or_insert(Gathered {
        layout,
        pairs: BTreeMap::new(),
        sequences: BTreeMap::new(),
    });
    for pair in sighting.pairs {
        gathered.pairs.entry(pair.name.clone()).or_insert(pair);
    }
    if let Some((sequence, number)) = sighting.frame {
        gathered.sequences.entry(sequence).or_default().entry(number).or_insert_with(|| file.to_owned());
    }
}

fn assemble(root: &Path, gathered: Gathered, folders: &Folders) -> Result<Found> {
    let real_root = root.canonicalize().with_context(|| root.display().to_string())?;
    let item = |kind: &str, name: &str, sequence: &str, files: Vec<(&str, PathBuf)>| Item {
        kind: kind.into(),
        name: name.into(),
        sequence: sequence.into(),
        root: real_root.clone(),
        files: files
            .into_iter()
            .map(|(role, path)| ItemFile::unread(role, path.strip_prefix(root).unwrap_or(&path)))
            .collect(),
        ..Item::default()
    };
    let (mut items, mut incomplete) = (Vec::new(), Vec::new());
    for pair in gathered.pairs.values() {
        match pair.resolve(folders) {
            Ok(Some(files)) => items.push(item(kind::PAIR, &pair.name, &pair.sequence, files)),
            Ok(None) => {}
            Err(reason) => incomplete.push(Omission { name: pair.name.clone(), reason }),
        }
    }
    for (sequence, frames) in &gathered.sequences {
        let frames: Vec<_> = frames.iter().collect();
        let runs = frames.chunk_by(|a, b| a.0 + 1 == *b.0);
        for (index, run) in runs.filter(|run| run.len() >= SHORTEST_CLIP).enumerate() {
            let name = if index == 0 { sequence.clone() } else { format!("{sequence}@{}", run[0].0) };
            items.push(item(
                kind::CLIP,
                &name,
                sequence,
                run.iter().map(|&(_, path)| (role::FRAME, path.clone())).collect(),
            ));
        }
    }
    incomplete.sort_by(|a, b| natural_order(&a.name, &b.name));
    let Layout { name, licence, citation, .. } = gathered.layout;
    let info = DatasetInfo {
        name: file_name(root).into(),
        root: real_root.clone(),
        origin: origin::IMPORTED.into(),
        layout: (*name).into(),
        licence: (*licence).into(),
        citation: (*citation).into(),
    };
    Ok(Found { info, items, incomplete, notes: Vec::new() })
}
