//! Files that hold any number of exposures: pictures, TIFF, FITS, SER, ENVI, `.npy` and `.npz`.

use super::npy::Array;
use super::raster::Raster;
use super::{disk, envi, fits, npz, ser, tiff};
use crate::model::{Depth, Image};
use anyhow::{Context, Result, bail};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

pub(super) type Pages = Box<dyn Iterator<Item = Result<Raster>>>;

/// Of files that are never a single picture.
const EXTENSIONS: [&str; 9] = ["npy", "npz", "fits", "fit", "fts", "ser", "hdr", "btf", "tf8"];

/// What a file says about its samples.
#[derive(Clone, Debug, Default)]
pub struct Facts {
    /// The white level, if the file states one that its depth does not.
    pub white: Option<f32>,
    /// 0 if only reading them tells.
    pub pages: usize,
    /// How it was understood, for the user to check.
    pub remarks: Vec<String>,
}

impl Facts {
    pub(super) fn remark(&mut self, text: String) {
        if !self.remarks.contains(&text) {
            self.remarks.push(text);
        }
    }
}

pub fn is_stack(path: &Path) -> bool {
    let extension = super::extension(path);
    super::IMAGE_EXTENSIONS.iter().chain(&EXTENSIONS).any(|known| *known == extension)
}

/// The file's pages in the order of exposure, upright and with their samples as stored, up to the
/// first error. An array whose last axis has the length `channels` keeps them there.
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
    let mut pages = Some(disk::decoding(path, || open(path, channels))?.1);
    let path = path.to_owned();
    Ok(std::iter::from_fn(move || {
        let source = pages.as_mut()?;
        let page = disk::decoding(&path, || {
            source.next().map(|page| super::require_finite(page?.into_bands(channels)?)).transpose()
        });
        page.inspect_err(|_| pages = None).transpose()
    }))
}

/// From the file's header and its first page.
pub fn read_facts(path: &Path, channels: Option<usize>) -> Result<Facts> {
    disk::decoding(path, || {
        let (mut facts, mut pages) = open(path, channels)?;
        let first = pages.next().context("it is empty")??;
        facts.white = facts.white.or(first.largest).filter(|_| first.image.depth != Depth::Eight);
        if first.is_turned() {
            facts.remark(format!("turned upright by the EXIF orientation {}", first.orientation));
        }
        if first.alpha_is_channel(channels) {
            facts.remark("the band that is marked as alpha is the last channel".into());
        } else if first.has_alpha {
            facts.remark("alpha is left out".into());
        }
        Ok(facts)
    })
}

fn open(path: &Path, channels: Option<usize>) -> Result<(Facts, Pages)> {
    let length = disk::vetted_length(path)?;
    let file = File::open(path)?;
    match super::extension(path).as_str() {
        "fits" | "fit" | "fts" => fits::open(file, length, channels),
        "ser" => ser::open(file, length),
        "hdr" => envi::open(path, channels),
        "npy" => array_pages(Array::open(file, length)?, channels),
        "npz" => {
            let pages = npz::arrays(BufReader::new(file))?.flat_map(move |member| {
                let pages = member.and_then(|(name, array)| {
                    array_pages(array, channels).context(format!("array '{name}'"))
                });
                pages.map_or_else(|cause| Box::new([Err(cause)].into_iter()) as Pages, |it| it.1)
            });
            Ok((Facts::default(), Box::new(pages)))
        }
        _ => {
            if let Some(header) = envi::header_file(path) {
                return envi::open(&header, channels);
            }
            let mut file = BufReader::new(file);
            if tiff::is_tiff(file.fill_buf()?) {
                return tiff::open(file, length, channels);
            }
            let page = super::decode_file(path, &disk::read_at_most(path, disk::LARGEST_FILE)?)?;
            Ok((Facts { pages: 1, ..Facts::default() }, Box::new([Ok(page)].into_iter())))
        }
    }
}

/// Where an array has its exposures.
pub(super) struct Planes {
    shape: Vec<usize>,
    /// The axis of the rows. That of the columns is the next.
    pub rows: usize,
}

impl Planes {
    pub fn of(shape: &[usize], channels: Option<usize>) -> Result<Self> {
        let channels = channels.or(shape.first().min(shape.last()).copied()).unwrap_or(1);
        let rows = match *shape {
            [first, _, last] | [_, first, _, last] if first == channels && last == channels => {
                bail!(
                    "the shape {shape:?} could have its channels first or last; save one array \
                     for each exposure"
                )
            }
            [_, _, last] | [_, _, _, last] if last == channels || last == 1 => shape.len() - 3,
            [_, _] | [_, _, (5..)] => shape.len() - 2,
            [_, second, _, _] if second == channels || second == 1 => 2,
            _ => bail!(
                "the shape is {shape:?}; {channels} channels need H×W, T×H×W, or N = {channels} \
                 in H×W×N, T×N×H×W or T×H×W×N"
            ),
        };
        Ok(Self { shape: shape.into(), rows })
    }

    /// The fastest first.
    fn other_axes(&self) -> impl Iterator<Item = usize> {
        (0..self.shape.len()).rev().filter(|&axis| axis != self.rows && axis != self.rows + 1)
    }

    pub fn count(&self) -> usize {
        self.other_axes().map(|axis| self.shape[axis]).product()
    }

    /// The exposure's index along each of the other axes.
    pub fn place(&self, mut index: usize) -> Vec<(usize, usize)> {
        let along = |axis: usize| {
            let own = index % self.shape[axis];
            index /= self.shape[axis];
            (axis, own)
        };
        self.other_axes().map(along).collect()
    }
}

fn array_pages(array: Array<'static>, channels: Option<usize>) -> Result<(Facts, Pages)> {
    let planes = Planes::of(&array.shape, channels)?;
    let facts = Facts { pages: planes.count(), ..Facts::default() };
    let pages = (0..planes.count()).map(move |index| {
        let plane = array.plane(planes.rows, &planes.place(index))?;
        Ok(Image { channels: vec![plane], depth: array.depth() }.into())
    });
    Ok((facts, Box::new(pages)))
}
