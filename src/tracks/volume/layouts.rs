//! Volumes on disk: loose files, or `volumes/NAME/` with a transfer file.

use super::item::generate::{FOLDER, TRANSFER_FILE};
use super::item::setup::Setup;
use super::item::{RAW, TRANSFER, VOLUME, VOLUME_FILE, VOXELS_FILE};
use crate::datasets::folders::{self, file_name};
use crate::datasets::{
    Found, ImportOptions, Layouts, Omission, arguments_of, imported, item_folders,
};
use crate::formats::extension;
use crate::formats::volume::{Header, RawShape, is_volume, is_volume_array};
use crate::model::{Item, ItemFile, Progress};
use anyhow::{Context, Result, ensure};
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

#[derive(clap::Args, Default)]
struct VolumeOptions {
    /// For volumes, the transfer function as the editor saves it [default: peaks by the histogram]
    #[arg(long, value_name = "FILE.toml")]
    transfer: Option<PathBuf>,
    /// The size and type of raw volumes, such as 103x94x161:u16be
    #[arg(long, value_name = "SHAPE")]
    raw: Option<RawShape>,
}

fn item(
    name: &str,
    root: &Path,
    file: &Path,
    setup: &Setup,
    raw: Option<&RawShape>,
) -> Result<Item> {
    let mut item = Item { root: root.into(), ..VOLUME.item(name) };
    // Only what a result depends on, so that a saved view makes none stale.
    let setup = Setup { method: None, step: None, view: None, ..setup.clone() };
    item.properties.insert(TRANSFER.into(), setup.text()?);
    item.properties.extend(raw.map(|shape| (RAW.into(), shape.to_string())));
    item.files.push(ItemFile::unread(VOLUME_FILE, file.strip_prefix(root).unwrap_or(file)));
    // A header that cannot be read is reported when the item is checked.
    let header = Header::read(file, raw).ok();
    let data = header.as_ref().and_then(Header::data_file);
    item.files
        .extend(data.map(|it| ItemFile::unread(VOXELS_FILE, it.strip_prefix(root).unwrap_or(it))));
    Ok(item)
}

/// Without the endings of a volume.
pub fn bare(file: &Path) -> PathBuf {
    let shorter = file.with_extension("");
    if extension(file) == "gz" { shorter.with_extension("") } else { shorter }
}

/// One file, or those in a folder. `None` if there are none.
fn discover(path: &Path, options: &VolumeOptions) -> Result<Option<(Found, Vec<Omission>)>> {
    let (top, raw) = (folders::absolute(path)?, options.raw.as_ref());
    let setup = options.transfer.as_deref().map(Setup::read).transpose()?.unwrap_or_default();
    let (mut files, unreadable) = folders::walk(&top, usize::MAX);
    if top.is_dir() {
        let headers = files.iter().filter(|file| is_volume(file));
        let data_of = |file: &PathBuf| Some(Header::read(file, None).ok()?.data_file()?.to_owned());
        let claimed: HashSet<PathBuf> = headers.filter_map(data_of).collect();
        files.retain(|file| match raw {
            _ if claimed.contains(file) => false,
            Some(_) => extension(file) == "raw",
            None => is_volume(file) || options.transfer.is_some() && is_volume_array(file),
        });
    }
    if files.is_empty() {
        return Ok(None);
    }
    let folder = top.parent().filter(|_| top.is_file()).unwrap_or(&top);
    let root = folder.canonicalize().with_context(|| folder.display().to_string())?;
    let mut namesakes = HashMap::<PathBuf, usize>::new();
    files.iter().for_each(|file| *namesakes.entry(bare(file)).or_default() += 1);
    let described = |file: &PathBuf| {
        let whole = file.strip_prefix(folder).unwrap_or(file);
        let name = if namesakes[&bare(file)] > 1 { whole.into() } else { bare(whole) };
        let item = item(&name.to_string_lossy(), folder, file, &setup, raw)?;
        Ok(Item { root: root.clone(), ..item })
    };
    let items = files.iter().map(described).collect::<Result<_>>()?;
    let (mut info, mut notes) = (imported(&top, root.clone(), FOLDER), Vec::new());
    if top.is_file() {
        info.name = file_name(&bare(&top)).into();
    }
    if extension(&top) == "npy" && options.transfer.is_none() {
        notes.push(
            "the array is taken as a volume; for a stack of exposures, give --channels".into(),
        );
    }
    Ok(Some((Found { info, items, incomplete: Vec::new(), notes }, unreadable)))
}

pub struct VolumeLayouts;

impl Layouts for VolumeLayouts {
    fn description(&self) -> &'static str {
        "A volume (NRRD, NIfTI, MetaImage, raw or NumPy), or each of a folder, becomes an item."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<VolumeOptions>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let own: VolumeOptions = options.get()?;
        let is_one = || is_volume(path) || extension(path) == "raw" || is_volume_array(path);
        if own.transfer.is_none() && own.raw.is_none() && !(path.is_file() && is_one()) {
            return Ok(None);
        }
        let found = discover(path, &own)?;
        ensure!(found.is_some(), "{}: no volume was found", path.display());
        Ok(found)
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(FOLDER)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, |root, folder, files| {
            let transfer = files.iter().find(|file| file_name(file) == TRANSFER_FILE)?;
            let file = files.iter().find(|file| is_volume(file))?;
            Some(
                Setup::read(transfer).and_then(|it| item(file_name(folder), root, file, &it, None)),
            )
        })
    }

    fn last_resort(&self, path: &Path) -> Result<Option<Found>> {
        Ok(discover(path, &VolumeOptions::default())?.map(|(found, _)| found))
    }
}
