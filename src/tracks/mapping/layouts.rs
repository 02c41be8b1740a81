//! `surfaces/NAME/surface.toml` names a bare shape, and `--panorama` takes pictures where they lie.

use super::item::{DESCRIPTION, DOMAIN, MASK, PANORAMA, SHAPE, Shape};
use crate::datasets::folders::{self, file_name, is_image, stem};
use crate::datasets::{
    Found, ImportOptions, Layouts, Omission, arguments_of, imported, item_folders,
};
use crate::formats;
use crate::model::text::Usage;
use crate::model::{Item, ItemFile, Progress};
use anyhow::{Context, Result, ensure};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

pub const FOLDER: &str = "surfaces";
pub const FILE: &str = "surface.toml";
const LAYOUT: &str = "equirectangular";

#[derive(clap::Args, Default)]
struct Options {
    /// The picture, or each of a folder, shows the whole sphere in 2:1 equirectangular form
    #[arg(long)]
    panorama: bool,
    /// With --panorama, a 2:1 picture that is not 0 on the part that is ranked
    #[arg(long, value_name = "FILE")]
    mask: Option<PathBuf>,
}

pub struct DomainLayouts;

impl Layouts for DomainLayouts {
    fn description(&self) -> &'static str {
        "With --panorama, an equirectangular picture becomes an item of the track mapping."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<Options>()
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        _: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let Options { panorama, mask } = options.get()?;
        ensure!(panorama || mask.is_none(), Usage("--mask goes with --panorama".into()));
        panorama.then(|| find_panoramas(path, mask.as_deref())).transpose()
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(LAYOUT)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        item_folders::take(files, FOLDER, describe)
    }
}

fn describe(root: &Path, folder: &Path, files: &[PathBuf]) -> Option<Result<Item>> {
    let file = files.iter().find(|file| file_name(file) == FILE)?;
    Some(Shape::read(file).map(|shape| Item {
        files: vec![ItemFile::unread(DESCRIPTION, file.strip_prefix(root).unwrap_or(file))],
        properties: [(SHAPE.into(), shape.name().into())].into(),
        ..DOMAIN.item(file_name(folder))
    }))
}

/// With the links in its folder followed, and its own name kept.
fn real(path: &Path) -> Result<PathBuf> {
    let path = folders::absolute(path)?;
    let folder = path.parent().filter(|_| !path.is_dir());
    let real =
        folder.unwrap_or(&path).canonicalize().with_context(|| path.display().to_string())?;
    Ok(if folder.is_some() { real.join(file_name(&path)) } else { real })
}

fn find_panoramas(path: &Path, mask: Option<&Path>) -> Result<(Found, Vec<Omission>)> {
    let (top, mask) = (real(path)?, mask.map(real).transpose()?);
    let (mut files, mut unreadable) = (vec![top.clone()], Vec::new());
    let mut folder = top.parent().unwrap_or(&top);
    if top.is_dir() {
        ((files, unreadable), folder) = (folders::walk(&top, usize::MAX), &top);
        files.retain(|file| {
            (is_image(file) || formats::extension(file) == "hdr") && Some(file) != mask.as_ref()
        });
        ensure!(!files.is_empty(), "{}: it holds no pictures", path.display());
    }
    let holds_mask = |above: &&Path| mask.as_ref().is_none_or(|mask| mask.starts_with(above));
    let root = folder.ancestors().find(holds_mask).unwrap_or(folder);
    let mut namesakes = HashMap::<PathBuf, usize>::new();
    files.iter().for_each(|file| *namesakes.entry(file.with_extension("")).or_default() += 1);
    let item = |file: &PathBuf| {
        let whole = file.strip_prefix(folder).unwrap_or(file);
        let is_alone = namesakes[&file.with_extension("")] == 1;
        let name = if is_alone { whole.with_extension("") } else { whole.to_owned() };
        let own = [(PANORAMA, file)].into_iter().chain(mask.iter().map(|mask| (MASK, mask)));
        Item {
            root: root.into(),
            files: own
                .map(|(role, it)| ItemFile::unread(role, it.strip_prefix(root).unwrap_or(it)))
                .collect(),
            ..DOMAIN.item(&name.to_string_lossy())
        }
    };
    let (items, mut info) = (files.iter().map(item).collect(), imported(&top, root.into(), LAYOUT));
    if !top.is_dir() {
        info.name = stem(&top).into();
    }
    Ok((Found { info, items, incomplete: Vec::new(), notes: Vec::new() }, unreadable))
}
