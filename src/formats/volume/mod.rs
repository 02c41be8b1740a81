//! Files of scalar volumes. Each format's header becomes a [`Header`], and one reader takes the
//! voxels from there, a piece at a time.

mod fields;
mod metaimage;
mod nifti;
mod nrrd;
mod raw;
mod voxels;

pub use nrrd::encode;
pub use raw::RawShape;

use super::samples::{Number, SampleType};
use super::{disk, extension, npy};
use crate::model::{Lattice, Volume};
use anyhow::{Context, Result, bail, ensure};
use bytesize::ByteSize;
use glam::{DMat3, DVec3};
use std::fs::File;
use std::path::{Path, PathBuf};

/// Of the voxels in memory.
const MOST_BYTES: u64 = 4 << 30;
/// From corner to corner, in units of the smallest spacing. A ray's cost grows with it.
const LONGEST_DIAGONAL: f64 = 16_384.0;
/// The cosine between two axes that rounding in a header explains.
const MOST_SHEAR: f64 = 2e-3;

#[derive(Clone, Copy, PartialEq)]
enum Packing {
    Plain,
    /// Either gzip or zlib.
    Deflated,
    Bzip2,
}

/// Where the voxels are.
struct Source {
    /// If it is not the header's own.
    file: Option<PathBuf>,
    /// What comes before the packed data: bytes, and then lines.
    start: u64,
    lines: u64,
    packing: Packing,
    /// Bytes before the voxels, after unpacking. With `None` they end with the file.
    skip: Option<u64>,
}

impl Source {
    fn plain(start: u64) -> Self {
        Self { file: None, start, lines: 0, packing: Packing::Plain, skip: Some(0) }
    }
}

pub struct Header {
    pub lattice: Lattice,
    /// The file states none, so it is 1.
    lacks_spacing: bool,
    /// More data follows the last voxel, as loading has shown.
    pub has_surplus: bool,
    sample: SampleType,
    /// Slope and intercept.
    scaling: (f64, f64),
    /// z runs fastest in the file.
    is_transposed: bool,
    source: Source,
}

fn is_nifti(path: &Path) -> bool {
    extension(path) == "nii"
        || extension(path) == "gz" && extension(&path.with_extension("")) == "nii"
}

/// Whether its name alone says so. That of a NumPy array does not.
pub fn is_volume(path: &Path) -> bool {
    match extension(path).as_str() {
        "nrrd" | "nhdr" | "mha" | "mhd" => true,
        "raw" => RawShape::in_name(path).is_some(),
        _ => is_nifti(path),
    }
}

/// Whether it is a NumPy array of three axes, none of which could be a picture's channels.
pub fn is_volume_array(path: &Path) -> bool {
    extension(path) == "npy"
        && Header::read(path, None).is_ok_and(|it| it.lattice.sides.iter().all(|&side| side > 4))
}

impl Header {
    /// `raw` says what a file without a header holds.
    pub fn read(path: &Path, raw: Option<&RawShape>) -> Result<Self> {
        disk::decoding(path, || {
            let length = disk::vetted_length(path)?;
            let has_header =
                extension(path) == "npy" || extension(path) != "raw" && is_volume(path);
            ensure!(raw.is_none() || !has_header, "it has a header, so --raw does not apply");
            match (extension(path).as_str(), raw) {
                (_, Some(shape)) => shape.header(length),
                ("nrrd" | "nhdr", _) => nrrd::header(path),
                ("mha" | "mhd", _) => metaimage::header(path),
                ("npy", _) => array_header(path, length),
                ("raw", _) => RawShape::in_name(path)
                    .context(
                        "a raw file needs its size and type: give --raw 103x94x161:u16be, or name \
                         it like foot_256x256x256_uint8.raw",
                    )?
                    .header(length),
                _ if is_nifti(path) => nifti::header(path),
                _ => bail!(
                    super::conversion(path).unwrap_or(
                        "a volume is a .nrrd, .nhdr, .nii, .nii.gz, .mha, .mhd, .raw or .npy file"
                            .into()
                    )
                ),
            }
        })
    }

    /// `steps` lead from a voxel to its neighbours along x, y and z.
    fn new(sides: [u64; 3], steps: DMat3, sample: SampleType, source: Source) -> Result<Self> {
        let size = sides.map(|side| side.to_string()).join("×");
        ensure!(
            sides.iter().all(|&side| side >= 2),
            "its size is {size}, and a volume needs at least two voxels along each axis"
        );
        let bytes = sides.iter().fold(stored_width(sample), |all, &side| side.saturating_mul(all));
        ensure!(
            bytes <= MOST_BYTES,
            "its {size} voxels take {}, and the limit is {}",
            ByteSize(bytes),
            ByteSize(MOST_BYTES)
        );
        let columns = [steps.x_axis, steps.y_axis, steps.z_axis];
        let spacing = DVec3::from(columns.map(DVec3::length));
        ensure!(
            spacing.is_finite() && spacing.min_element() > 0.0,
            "its spacing is {} {} {}, and each must be above 0",
            spacing.x,
            spacing.y,
            spacing.z
        );
        let [x, y, z] = columns.map(|step| step / step.length());
        let shear = [x.dot(y), y.dot(z), z.dot(x)].map(f64::abs).into_iter().fold(0.0, f64::max);
        ensure!(
            shear <= MOST_SHEAR,
            "its axes are sheared by {:.1}°; resample it on axes at right angles",
            shear.min(1.0).asin().to_degrees()
        );
        let sides = sides.map(|side| side as usize);
        let lattice = Lattice { sides, spacing, axes: DMat3::from_cols(x, y, z) };
        let diagonal = lattice.extent().length();
        ensure!(
            diagonal <= LONGEST_DIAGONAL,
            "its diagonal is {diagonal:.0} times its smallest spacing, and the limit is \
             {LONGEST_DIAGONAL}"
        );
        let (lacks_spacing, has_surplus, is_transposed) = (false, false, false);
        Ok(Self {
            lattice,
            lacks_spacing,
            has_surplus,
            sample,
            scaling: (1.0, 0.0),
            is_transposed,
            source,
        })
    }

    /// What was assumed or ignored.
    pub fn remarks(&self) -> impl Iterator<Item = &'static str> {
        let surplus =
            "more data follows the last voxel, and is ignored; check the size and the type";
        let spacing = self.lacks_spacing.then_some("it states no spacing, so 1 is assumed");
        spacing.into_iter().chain(self.has_surplus.then_some(surplus))
    }

    /// What the voxels take in memory.
    pub fn bytes(&self) -> u64 {
        self.lattice.count() as u64 * stored_width(self.sample)
    }

    /// Such as `u16`.
    pub fn type_name(&self) -> String {
        let letter = match self.sample.number {
            Number::Unsigned => 'u',
            Number::Signed => 'i',
            Number::Float => 'f',
        };
        format!("{letter}{}", 8 * self.sample.bytes)
    }

    /// The file that holds the voxels, if that is another.
    pub fn data_file(&self) -> Option<&Path> {
        self.source.file.as_deref()
    }

    /// `path` is that of the header.
    pub fn load(&mut self, path: &Path) -> Result<Volume> {
        disk::decoding(path, || match self.source.file.clone() {
            Some(file) => voxels::read(self, &file)
                .with_context(|| format!("its data file {}", file.display())),
            None => voxels::read(self, path),
        })
    }
}

/// Integers of up to 16 bits stay as they are, and all else becomes a 32-bit float.
fn stored_width(sample: SampleType) -> u64 {
    if sample.number != Number::Float && sample.bytes <= 2 { sample.bytes as u64 } else { 4 }
}

/// The three axes of space, without further ones of length 1.
fn three_axes(lengths: &[u64]) -> Result<[u64; 3]> {
    let count = lengths.len();
    let (&space, further) =
        lengths.split_first_chunk().with_context(|| format!("it has {count} axes, not three"))?;
    ensure!(
        further.iter().all(|&length| length == 1),
        "its size is {}: it has a fourth axis, of time or of vector data, and only one scalar a \
         voxel is read",
        Vec::from_iter(lengths.iter().map(u64::to_string)).join("×")
    );
    Ok(space)
}

fn array_header(path: &Path, length: usize) -> Result<Header> {
    let mut array = npy::Array::header_of(File::open(path)?, length)?;
    array.squeeze(3);
    let [z, y, x] = three_axes(&Vec::from_iter(array.shape.iter().map(|&side| side as u64)))?;
    let (start, sample, is_transposed) = array.storage();
    let header = Header::new([x, y, z], DMat3::IDENTITY, sample, Source::plain(start as u64))?;
    Ok(Header { is_transposed, ..header })
}
