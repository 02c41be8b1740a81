//! Importing a dataset from archives, which are unpacked into a folder of its own.

use super::import::{Options, import};
use super::make::free_folder;
use super::register::Registered;
use crate::catalog::Catalog;
use crate::datasets::owned_folder::{self, SOURCES, purpose};
use crate::formats::{archive, disk};
use crate::model::text::Usage;
use crate::model::{Progress, origin};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

/// The folder for a dataset's unpacked files, if its name and that folder are free or its own.
pub(super) fn target(catalog: &Catalog, name: &str, chosen: Option<&Path>) -> Result<PathBuf> {
    crate::model::text::vet_name("dataset", name)?;
    catalog.vet_not_a_subset(name)?;
    let folder = chosen
        .map_or_else(|| free_folder(catalog, name), |chosen| Ok(std::path::absolute(chosen)?))?;
    let folder = folder.canonicalize().unwrap_or(folder);
    if let Ok(holder) = catalog.dataset(name).map(|dataset| dataset.info) {
        ensure!(
            holder.origin == origin::IMPORTED && holder.root.starts_with(&folder),
            "the name '{name}' is taken by the {} dataset in {}; choose another with --name",
            holder.origin,
            holder.root.display()
        );
    }
    Ok(folder)
}

pub fn import_archives(
    catalog: &mut Catalog,
    archives: &[PathBuf],
    options: &Options,
    progress: &dyn Progress,
) -> Result<Vec<Registered>> {
    let stem = |path: &PathBuf| {
        let refusal = || {
            Usage(format!(
                "{} is no {}; other things are imported one by one",
                path.display(),
                archive::KINDS
            ))
        };
        archive::stem(path).map(String::from).ok_or_else(refusal)
    };
    let stems = archives.iter().map(stem).collect::<Result<Vec<_>, _>>()?;
    let name = options.name.as_ref().or(stems.first()).context("no archive is named")?;
    let folder = target(catalog, name, None)?;
    let sources = archives.iter().map(|path| {
        Ok(path.canonicalize().with_context(|| path.display().to_string())?.display().to_string())
    });
    unpack_and_import(
        catalog,
        archives,
        &sources.collect::<Result<Vec<_>>>()?,
        &folder,
        name,
        options,
        progress,
    )
}

/// Archives from other `sources` may join the earlier ones in the folder, but never take their
/// place.
pub(super) fn unpack_and_import(
    catalog: &mut Catalog,
    archives: &[PathBuf],
    sources: &[String],
    folder: &Path,
    name: &str,
    options: &Options,
    progress: &dyn Progress,
) -> Result<Vec<Registered>> {
    let earlier = std::fs::read_to_string(folder.join(SOURCES)).unwrap_or_default();
    if let Some(other) =
        earlier.lines().find(|earlier| sources.iter().all(|source| source != earlier))
    {
        let is_used =
            catalog.datasets()?.iter().any(|dataset| dataset.info.root.starts_with(folder));
        ensure!(
            !is_used,
            "'{name}' was unpacked from {other}; name that archive too, or choose another --name"
        );
    }
    owned_folder::fill(folder, purpose::UNPACKED, |stage| {
        archives.iter().try_for_each(|path| archive::unpack(path, stage, progress))
    })?;
    disk::write_whole(&folder.join(SOURCES), sources.join("\n").as_bytes())?;
    import(
        catalog,
        folder,
        &Options { name: None, sole_name: Some(name.into()), ..options.clone() },
        progress,
    )
}
