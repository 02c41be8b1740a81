//! Looks for what is wrong with data: in its files, in repeats, and in its truth.

mod duplicates;
mod files;

pub use files::relocate;

use crate::catalog::{Catalog, Part, StoredItem};
use crate::datasets::Neighbours;
use crate::model::text::counted;
use crate::model::{Item, Progress};
use crate::tracks::kinds;
use anyhow::Result;
use rayon::prelude::*;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Finding {
    pub dataset: String,
    /// Empty if it is about the whole dataset.
    pub item: String,
    pub problem: &'static str,
    pub detail: String,
}

#[derive(Default)]
pub struct Verified {
    pub items: usize,
    pub findings: Vec<Finding>,
}

impl Verified {
    pub fn summary(&self) -> String {
        let found = if self.findings.is_empty() {
            "no problem".into()
        } else {
            counted(self.findings.len(), "problem")
        };
        format!("{found} in {}", counted(self.items, "item"))
    }

    fn add(&mut self, part: &Part, item: &str, problem: &'static str, detail: String) {
        self.findings.push(Finding {
            dataset: part.dataset.info.name.clone(),
            item: item.into(),
            problem,
            detail,
        });
    }
}

/// Excluded items are left out. With `trusts_times`, files of unchanged size and time are not read
/// again.
pub fn verify(
    catalog: &mut Catalog,
    data: &[String],
    trusts_times: bool,
    progress: &dyn Progress,
) -> Result<Verified> {
    let (mut verified, mut readable) = (Verified::default(), HashSet::new());
    // A frozen subset cannot be selected while its files differ, and this is what notices their
    // return.
    let parts = match catalog.select(data, progress) {
        Err(_)
            if catalog
                .subsets()?
                .iter()
                .any(|subset| subset.frozen_at.is_some() && data.contains(&subset.name)) =>
        {
            catalog.select(&[], progress)?
        }
        parts => parts?,
    };
    for part in &parts {
        verified.items += part.items.len();
        let root = &part.dataset.info.root;
        if !root.is_dir() {
            verified.add(
                part,
                "",
                "missing",
                format!(
                    "the folder {} is gone; mount it, or `fieldbench relocate` the dataset",
                    root.display()
                ),
            );
            continue;
        }
        let present = files::check(catalog, part, trusts_times, &mut verified, progress)?;
        let measured =
            catalog.measure(&Vec::from_iter(present.iter().map(|stored| stored.id)), progress)?;
        let mut sound = Vec::new();
        for (stored, measured) in present.into_iter().zip(measured) {
            match measured {
                Ok(_) => sound.push(stored),
                Err(cause) => {
                    verified.add(part, &stored.item.name, "unreadable", format!("{cause:#}"))
                }
            }
        }
        readable.extend(sound.iter().map(|stored| stored.id));
        check_truth(catalog, part, &sound, &mut verified, progress)?;
    }
    duplicates::check(catalog, &parts, &readable, &mut verified, progress)?;
    Ok(verified)
}

fn frames(item: &Item) -> Vec<PathBuf> {
    kinds().named(&item.kind).map(|kind| kind.video_frames(item)).unwrap_or_default()
}

/// Each two frames that follow each other.
fn steps(item: &Item) -> Vec<(PathBuf, PathBuf)> {
    frames(item).windows(2).map(|two| (two[0].clone(), two[1].clone())).collect()
}

fn check_truth(
    catalog: &Catalog,
    part: &Part,
    items: &[StoredItem],
    verified: &mut Verified,
    progress: &dyn Progress,
) -> Result<()> {
    let next: HashMap<_, _> =
        catalog.items(&part.dataset)?.iter().flat_map(|stored| steps(&stored.item)).collect();
    let previous: HashMap<_, _> = next.iter().map(|(earlier, later)| (later, earlier)).collect();
    let items = Vec::from_iter(items.iter().map(|stored| &stored.item));
    progress.begin(&format!("Checking the truth of {}", part.dataset.info.name), items.len());
    let examine = |item: &&Item| {
        let own = frames(item);
        let before = own.first().and_then(|first| previous.get(first).map(|path| path.as_path()));
        let after = own.last().and_then(|last| next.get(last).map(PathBuf::as_path));
        let doubt = kinds()
            .named(&item.kind)
            .and_then(|kind| kind.doubt(item, Neighbours { before, after }));
        progress.advance();
        doubt
    };
    for (item, doubt) in items.iter().zip(items.par_iter().map(examine).collect::<Vec<_>>()) {
        match doubt {
            Ok(doubt) => doubt
                .into_iter()
                .for_each(|doubt| verified.add(part, &item.name, doubt.problem, doubt.detail)),
            Err(cause) => verified.add(part, &item.name, "unreadable", format!("{cause:#}")),
        }
    }
    Ok(())
}
