//! Scores files that a method produced elsewhere.

use super::execute::{Recorder, Resources, Tally, in_parallel};
use crate::catalog::Catalog;
use crate::datasets::submission::match_files;
use crate::model::text::{Usage, counted};
use crate::model::{Method, Progress};
use crate::tracks::Track;
use anyhow::{Result, bail, ensure};
use std::path::Path;

pub fn submit(
    catalog: &mut Catalog,
    track: &'static dyn Track,
    folder: &Path,
    data: &str,
    name: &str,
    progress: &dyn Progress,
) -> Result<Tally> {
    super::vet_name("method", name)?;
    ensure!(track.method(name).is_err(), Usage(format!("'{name}' is a built-in method; submit under another name")));
    ensure!(!name.starts_with('@'), Usage("a method's name cannot start with @, which marks a set of methods".into()));
    let dataset = catalog.dataset(data)?;
    let mut items = catalog.items(&dataset)?;
    items.retain(|stored| track.accepts(&stored.item));
    ensure!(!items.is_empty(), "dataset '{data}' has no items with truth for the track {}", track.name());

    let names: Vec<&str> = items.iter().map(|stored| stored.item.name.as_str()).collect();
    let extensions = track.submission_extensions();
    let matches = match_files(folder, &names, &extensions)?;
    let missing: Vec<&str> =
        names.iter().zip(&matches.files).filter(|(_, files)| files.is_empty()).map(|(name, _)| *name).collect();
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
    for (item, files) in items.iter_mut().zip(matches.files) {
        match &files[..] {
            [] => {}
            [file] => {
                super::plan::refresh(catalog, &dataset, item, progress)?;
                tasks.push((item.id, file.clone()));
            }
            [one, other, ..] => {
                bail!("{} and {} are both named after {}; keep one", one.display(), other.display(), item.item.name)
            }
        }
    }
    let method = Method { name: name.into(), version: "1".into(), parameters: String::new() };
    let method = (catalog.register_methods(track.name(), "submitted", std::slice::from_ref(&method))?[0], method);
    let resources = Resources::new(None, None);
    let recorder = Recorder::start(catalog, track, resources, progress)?;
    progress.begin(&format!("Scoring {name}"), tasks.len());
    in_parallel(&tasks, resources, |(item_id, file)| {
        recorder.work(*item_id, &[&method], |case, _| vec![case.score_file(file)])
    })?;
    Ok(recorder.tally())
}
