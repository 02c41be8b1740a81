//! Datasets that the program makes: generated and derived ones.

use super::register::{Absent, Registered, register, vet_claim};
use crate::catalog::Catalog;
use crate::datasets::recipe::Recipe;
use crate::datasets::{self, Derivation, owned_folder};
use crate::formats::disk;
use crate::gpu::Gpu;
use crate::model::{Progress, origin};
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};

/// The catalog learns of the dataset only when all its files are in place.
pub fn generate(
    catalog: &mut Catalog,
    recipe: &Recipe,
    name: Option<&str>,
    output: Option<&Path>,
    progress: &dyn Progress,
) -> Result<Registered> {
    let name = name.unwrap_or(&recipe.name);
    if !recipe.shots.is_empty() {
        // Better to lack an adapter before a folder is made.
        Gpu::shared()?;
    }
    let folder = own_folder(catalog, name, output, origin::GENERATED)?;
    owned_folder::fill(&folder, owned_folder::purpose::GENERATED, |stage| {
        datasets::generate::write(recipe, stage, progress)
    })?;
    let found = crate::tracks::kinds()
        .discover(&folder)?
        .0
        .into_iter()
        .find(|found| found.info.root == folder);
    let mut found =
        found.with_context(|| format!("{}: the rendered files are gone", folder.display()))?;
    found.info.name = name.into();
    found.info.origin = origin::GENERATED.into();
    found.info.licence.clear();
    let size = if recipe.source.is_small { ", small" } else { "" };
    found.info.citation = format!("fieldbench, recipe {}, seed {}{size}", recipe.name, recipe.seed);
    register(catalog, found, Absent::Remove, progress)
}

pub fn derive(
    catalog: &mut Catalog,
    derivation: &Derivation,
    source: &str,
    choice: &str,
    name: Option<&str>,
    progress: &dyn Progress,
) -> Result<Registered> {
    let name = name.map_or_else(|| format!("{source}-{choice}"), String::from);
    let source = catalog.dataset(source)?;
    let items = catalog.items(&source)?.into_iter().map(|stored| stored.item).collect();
    register(
        catalog,
        (derivation.derive)(&source.info, items, choice, &name)?,
        Absent::Keep,
        progress,
    )
}

/// Creates the folder for a dataset's files, if no other dataset has that folder or that name.
pub(super) fn own_folder(
    catalog: &Catalog,
    name: &str,
    chosen: Option<&Path>,
    origin: &str,
) -> Result<PathBuf> {
    crate::model::text::vet_name("dataset", name)?;
    let known = catalog.datasets()?;
    let earlier = known
        .iter()
        .find(|dataset| dataset.info.name == name && dataset.info.origin == origin::GENERATED);
    let folder = match (chosen, earlier) {
        (Some(chosen), _) => chosen.to_owned(),
        (None, Some(earlier)) if origin == origin::GENERATED => earlier.info.root.clone(),
        _ => free_folder(catalog, name)?,
    };
    let existed = folder.exists();
    disk::create_folder(&folder)?;
    let folder = folder.canonicalize().with_context(|| folder.display().to_string())?;
    let vet = || {
        vet_claim(catalog, name, &folder, origin)?;
        let mut others = known
            .iter()
            .map(|it| &it.info)
            .filter(|it| it.name != name && it.origin != origin::DERIVED);
        match others.find(|other| other.root == folder) {
            Some(other) => bail!(
                "{} holds the dataset '{}'; choose another folder",
                folder.display(),
                other.name
            ),
            None => Ok(()),
        }
    };
    vet().inspect_err(|_| drop((!existed).then(|| std::fs::remove_dir(&folder))))?;
    Ok(folder)
}

/// The folder beside the catalog for a dataset's files. A renamed dataset may still hold the usual
/// one.
pub(super) fn free_folder(catalog: &Catalog, name: &str) -> Result<PathBuf> {
    let known = catalog.datasets()?;
    let is_free = |folder: &PathBuf| {
        let real = folder.canonicalize().unwrap_or(folder.clone());
        let holders =
            Vec::from_iter(known.iter().filter(|dataset| dataset.info.root.starts_with(&real)));
        holders.is_empty() || holders.iter().any(|dataset| dataset.info.name == name)
    };
    let numbered = |number: usize| {
        folder_name(name) + &if number > 1 { format!("-{number}") } else { String::new() }
    };
    (1..)
        .map(|number| catalog.data_folder().join(numbered(number)))
        .find(is_free)
        .context("every folder is taken")
}

/// A name is any text, so it gets a hash where it had to be changed to be safe in a path.
fn folder_name(name: &str) -> String {
    let safe: String = name
        .chars()
        .take(50)
        .map(|c| if c.is_alphanumeric() || c == '_' { c } else { '-' })
        .collect();
    if safe == name {
        safe
    } else {
        format!("{safe}-{}", &blake3::hash(name.as_bytes()).to_hex()[..8])
    }
}
