//! Files that hold any number of exposures: pictures, multi-page TIFF, `.npy` and `.npz`.

use super::npy::Array;
use super::{disk, npz, tiff};
use crate::model::Image;
use anyhow::{Context, Result, bail};
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

type Pages = Box<dyn Iterator<Item = Result<Image>>>;

pub fn is_stack(path: &Path) -> bool {
    let extension = super::extension(path);
    super::IMAGE_EXTENSIONS.iter().chain(&["npy", "npz"]).any(|known| *known == extension)
}

/// The file's grey or RGB pages in order, up to the first error. An array whose last axis has the
/// length `channels` keeps them there.
pub fn read_pages(
    path: &Path,
    channels: usize,
) -> Result<impl Iterator<Item = Result<Image>> + use<>> {
    read_pages_of(path, Some(channels))
}

/// Without `channels`, the shorter outer axis of an array holds them.
pub fn read_pages_of(
    path: &Path,
    channels: Option<usize>,
) -> Result<impl Iterator<Item = Result<Image>> + use<>> {
    let mut pages = Some(disk::decoding(path, || open(path, channels))?);
    let path = path.to_owned();
    Ok(std::iter::from_fn(move || {
        let source = pages.as_mut()?;
        let page = disk::decoding(&path, || {
            source.next().map(|page| super::require_finite(page?)).transpose()
        });
        page.inspect_err(|_| pages = None).transpose()
    }))
}

fn open(path: &Path, channels: Option<usize>) -> Result<Pages> {
    let length = disk::vetted_length(path)?;
    let file = || File::open(path).map(BufReader::new);
    Ok(match super::extension(path).as_str() {
        "tif" | "tiff" => Box::new(tiff::pages(file()?, length)?),
        "npy" => array_pages(Array::open(File::open(path)?, length)?, channels)?,
        "npz" => Box::new(npz::arrays(file()?)?.flat_map(move |member| {
            let pages = member.and_then(|(name, array)| {
                array_pages(array, channels).context(format!("array '{name}'"))
            });
            pages.unwrap_or_else(|cause| Box::new([Err(cause)].into_iter()))
        })),
        _ => Box::new(
            [super::decode_image(&disk::read_at_most(path, disk::LARGEST_FILE)?)].into_iter(),
        ),
    })
}

fn array_pages(array: Array<'static>, channels: Option<usize>) -> Result<Pages> {
    let shape = array.shape.clone();
    let channels = channels.or(shape.first().min(shape.last()).copied()).unwrap_or(1);
    let rows = match shape[..] {
        [first, _, last] | [_, first, _, last] if first == channels && last == channels => {
            bail!(
                "the shape {shape:?} could have its channels first or last; save one array for \
                 each exposure"
            )
        }
        [_, _, last] | [_, _, _, last] if last == channels || last == 1 => shape.len() - 3,
        [_, _] | [_, _, (5..)] => shape.len() - 2,
        [_, second, _, _] if second == channels || second == 1 => 2,
        _ => bail!(
            "the shape is {shape:?}; {channels} channels need H×W, T×H×W, or N = {channels} in \
             H×W×N, T×N×H×W or T×H×W×N"
        ),
    };
    let other_axes: Vec<usize> =
        (0..shape.len()).rev().filter(|&axis| axis != rows && axis != rows + 1).collect();
    let count = other_axes.iter().map(|&axis| shape[axis]).product();
    Ok(Box::new((0..count).map(move |mut rest: usize| {
        let mut place = Vec::new();
        for &axis in &other_axes {
            place.push((axis, rest % shape[axis]));
            rest /= shape[axis];
        }
        Ok(Image { channels: vec![array.plane(rows, &place)?], depth: array.depth() })
    })))
}
