//! Scores files that a method produced elsewhere.

use super::record::{Recorder, Tally, environment};
use super::workers::{contained, keep_estimate};
use crate::catalog::{Catalog, Outcome, Provenance, SUBMITTED, StoredItem};
use crate::datasets::submission::match_files;
use crate::datasets::{ImportOptions, folders};
use crate::model::text::{Usage, counted, unknown_name};
use crate::model::{Method, Progress};
use crate::tracks::{OutputFiles, TRACKS, Track};
use anyhow::{Result, bail, ensure};
use rayon::prelude::*;
use std::path::{Path, PathBuf};

/// What the user says about the files.
pub struct Declared {
    /// They were made without this data.
    pub is_independent: bool,
    /// What integer pictures are divided by.
    pub scale: Option<f64>,
}

/// If `import` with these options names a method's output, submits it and says how to rank it.
/// `starter` gives the name of a track's starter, which it makes if the catalog lacks it.
pub fn import_output(
    catalog: &mut Catalog,
    path: &Path,
    name: Option<&str>,
    options: &ImportOptions,
    starter: fn(&mut Catalog, &dyn Track, &dyn Progress) -> Result<String>,
    progress: &dyn Progress,
) -> Result<Option<String>> {
    for &track in TRACKS {
        let Some(item) = track.imported_output(path, options)? else { continue };
        let (name, data) =
            (name.unwrap_or(folders::stem(path)), starter(catalog, track, progress)?);
        ensure!(
            catalog.method_list(track)?.method(name).is_err(),
            Usage(format!("there is a method '{name}' already; choose another with --name"))
        );
        let declared = Declared { is_independent: false, scale: None };
        let tally = submit(catalog, track, path, (&data, Some(item)), name, declared, progress)?;
        ensure!(tally.failed == 0, "{} could not be scored on {data}", path.display());
        return Ok(Some(format!(
            "{name} is scored as a method on {data}/{item}; `fieldbench run {0}` adds the others, \
             and `fieldbench rank {0} --item {item}` ranks them",
            track.name()
        )));
    }
    Ok(None)
}

pub fn submit(
    catalog: &mut Catalog,
    track: &'static dyn Track,
    folder: &Path,
    (data, only_item): (&str, Option<&str>),
    name: &str,
    Declared { is_independent, scale }: Declared,
    progress: &dyn Progress,
) -> Result<Tally> {
    crate::model::text::vet_name("method", name)?;
    let Some(OutputFiles { extensions, are_several }) = track.output_files() else {
        bail!(Usage(format!(
            "the track {} takes no files; `fieldbench merge` takes scores",
            track.name()
        )));
    };
    ensure!(
        scale.is_none() || track.takes_scale(),
        Usage(format!("the files of the track {} have no --scale", track.name()))
    );
    ensure!(
        catalog.method_list(track)?.method(name).is_err(),
        Usage(format!("'{name}' is a built-in method or has a command; submit under another name"))
    );
    ensure!(
        !name.starts_with('@'),
        Usage("a method's name cannot start with @, which marks a set of methods".into())
    );
    let (parts, mut items) = (catalog.select(&[data.into()], progress)?, Vec::new());
    for part in &parts {
        // The files of excluded items are scored too, since they may be gone when the items are let
        // in again.
        for &id in part.items.iter().chain(&part.excluded) {
            items.extend(
                Some((&part.dataset, catalog.item(id)?))
                    .filter(|(_, stored)| track.accepts(&stored.item)),
            );
        }
    }
    if let Some(wanted) = only_item {
        let unknown = unknown_name("item", wanted, items.iter().map(|it| &it.1.item.name));
        items.retain(|(_, stored)| stored.item.name == wanted);
        ensure!(!items.is_empty(), unknown);
    }
    ensure!(
        !items.is_empty(),
        "dataset '{data}' has no items with truth for the track {}",
        track.name()
    );

    let names: Vec<&str> = items.iter().map(|(_, stored)| stored.item.name.as_str()).collect();
    let mut seen = std::collections::HashSet::new();
    if let Some(name) = names.iter().find(|&name| !seen.insert(name)) {
        bail!(
            "'{data}' has an item {name} in each of two datasets; submit for one dataset at a time"
        );
    }
    let wanted = Vec::from_iter(items.iter().map(|(_, stored)| &stored.item));
    let matches = match_files(folder, &wanted, extensions, crate::tracks::kinds())?;
    let missing: Vec<&str> = names
        .iter()
        .zip(&matches.files)
        .filter(|(_, files)| files.is_empty())
        .map(|(name, _)| *name)
        .collect();
    ensure!(
        missing.len() < names.len(),
        "{}: no file is named after an item of '{data}', such as {}.{}",
        folder.display(),
        names[0],
        extensions[0]
    );
    if let Some(example) = missing.first() {
        progress.warn(&format!(
            "there is no file for {}, such as {example}; earlier results there are kept",
            counted(missing.len(), "item")
        ));
    }
    if let Some(example) = matches.unmatched.first() {
        progress.warn(&format!(
            "no item is named like {}, such as {}",
            counted(matches.unmatched.len(), "file"),
            example.display()
        ));
    }

    let mut tasks = Vec::new();
    for ((dataset, item), files) in items.iter_mut().zip(matches.files) {
        if let ([one, other, ..], false) = (&files[..], are_several) {
            bail!(
                "{} and {} are both named after {}; keep one",
                one.display(),
                other.display(),
                item.item.name
            )
        }
        if !files.is_empty() {
            super::plan::refresh(catalog, dataset, item, progress)?;
            tasks.push((&*item, files));
        }
    }
    let method = Method::new(name, "1", "");
    let method = (
        catalog.register_methods(track.name(), SUBMITTED, std::slice::from_ref(&method))?[0],
        method,
    );
    let provenance = Provenance {
        environment: catalog.environment_id(&environment(&Default::default()))?,
        run: None,
    };
    let (cache, estimates) = (catalog.cache_folder(), catalog.estimates()?);
    let mut recorder = Recorder::new(catalog, progress);
    progress.begin(&format!("Scoring {name}"), tasks.len());
    let score = |(stored, files): &(&StoredItem, Vec<PathBuf>)| match contained(|| {
        track.open(&stored.item, &cache)
    }) {
        Ok(mut case) => Outcome::from(contained(|| {
            if let Some(scale) = scale {
                case.set_scale(scale);
            }
            let mut evaluation = match is_independent {
                true => case.score_independent_files(files)?,
                false => case.score_files(files)?,
            };
            if let Err(cause) =
                keep_estimate(&estimates, track.name(), &stored.item, &method.1, &mut evaluation)
            {
                progress.warn(&format!("{cause:#}"));
            }
            Ok(evaluation)
        })),
        Err(cause) => Outcome::Unreadable(format!("{cause:#}")),
    };
    for batch in tasks.chunks(16 * super::cores()) {
        let outcomes: Vec<Outcome> = batch
            .par_iter()
            .map(|task| super::damage::attributed(score(task), &task.0.item, &method.1))
            .collect();
        batch.iter().zip(outcomes).try_for_each(|((stored, _), outcome)| {
            recorder.save(provenance, stored, &method, &outcome)
        })?;
    }
    recorder.catalog.renew_digests()?;
    estimates.trim_to(estimates.limit).map(|_| recorder.tally)
}
