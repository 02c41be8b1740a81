//! Downloading, unpacking and importing a public dataset.

mod connection;
mod download;

use super::archives::{target, unpack_and_import};
use super::import::Options;
use super::register::Registered;
use crate::catalog::Catalog;
use crate::datasets::owned_folder;
use crate::datasets::public::{PublicDataset, file_name};
use crate::formats::disk;
use crate::model::Progress;
use anyhow::{Context, Result};
use std::path::Path;

/// The caller has shown the terms. What was downloaded stays until the dataset is in the catalog.
pub fn fetch(
    catalog: &mut Catalog,
    public: &PublicDataset,
    name: Option<&str>,
    output: Option<&Path>,
    progress: &dyn Progress,
) -> Result<Vec<Registered>> {
    let name = name.unwrap_or(&public.name);
    let folder = target(catalog, name, output)?;
    owned_folder::vet(&folder, owned_folder::purpose::UNPACKED)?;
    // Hidden, so that no import finds it.
    let downloads = folder.join(".fieldbench-downloads");
    disk::create_folder(&downloads)?;
    let _lock = owned_folder::lock(&downloads)?;
    let mut archives = Vec::new();
    for address in &public.archives {
        let path = downloads
            .join(&blake3::hash(address.as_bytes()).to_hex()[..8])
            .join(file_name(address));
        download::download(address, &path, progress)
            .with_context(|| format!("cannot download {address}"))?;
        archives.push(path);
    }
    let reports = unpack_and_import(
        catalog,
        &archives,
        &public.archives,
        &folder,
        name,
        &Options::default(),
        progress,
    )
    .with_context(|| {
        format!(
            "the downloads are kept in {}; delete that to download them again",
            downloads.display()
        )
    })?;
    for report in reports.iter().filter(|report| !report.kinds.is_empty()) {
        catalog.credit_dataset(&report.info.name, &public.terms, &public.citation)?;
    }
    if !reports.iter().any(Registered::has_errors) {
        std::fs::remove_dir_all(&downloads)
            .with_context(|| format!("cannot remove {}", downloads.display()))?;
    }
    Ok(reports)
}
