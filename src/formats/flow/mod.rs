//! Flow files, by their extension.

mod flo;
mod flo5;
mod numpy;
mod pfm;
mod png;
#[cfg(test)]
mod tests;

pub use numpy::{is_flow_archive, read_mask as read_npy_mask};
pub use png::{KUBRIC_RANGES, PngCoding, is_flow_png};

use super::{disk, extension, vet_length};
use crate::model::{Flow, Mask};
use anyhow::{Context, Result};
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// What the array is called in a file that may hold several.
const ARRAY: &str = "flow";

/// What a flow file holds.
pub struct FlowFile {
    pub flow: Flow,
    /// From formats that store it with the flow.
    pub occluded: Option<Mask>,
    /// What was assumed in order to read the file, which the user should be told.
    pub assumption: Option<Assumption>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Assumption {
    OtherByteOrder,
    KittiNotVirtual,
}

impl Assumption {
    pub fn text(self) -> &'static str {
        match self {
            Self::OtherByteOrder => {
                "its values are absurd in the byte order that its header states, so it is read in \
                 the other"
            }
            Self::KittiNotVirtual => {
                "it is read as KITTI's flow, but could be Virtual KITTI's, which has another scale"
            }
        }
    }
}

impl From<Flow> for FlowFile {
    fn from(flow: Flow) -> Self {
        Self { flow, occluded: None, assumption: None }
    }
}

struct FlowFormat {
    extension: &'static str,
    /// Refuses a file of this length from its header, before it is read.
    vet: fn(File, usize) -> Result<()>,
    decode: fn(&[u8]) -> Result<FlowFile>,
    encode: fn(&Flow) -> Result<Vec<u8>>,
}

/// The exact formats first.
const FLOW_FORMATS: [FlowFormat; 6] = [
    FlowFormat { extension: "flo", vet: flo::vet, decode: flo::decode, encode: flo::encode },
    FlowFormat { extension: "pfm", vet: pfm::vet, decode: pfm::decode, encode: pfm::encode },
    FlowFormat { extension: "npy", vet: numpy::vet, decode: numpy::decode, encode: numpy::encode },
    FlowFormat { extension: "flo5", vet: flo5::vet, decode: flo5::decode, encode: flo5::encode },
    FlowFormat {
        extension: "npz",
        vet: numpy::vet_archive,
        decode: numpy::decode_archive,
        encode: numpy::encode_archive,
    },
    FlowFormat { extension: "png", vet: png::vet, decode: png::decode, encode: png::encode },
];

pub fn flow_extensions() -> &'static [&'static str] {
    static ALL: std::sync::LazyLock<Vec<&str>> =
        std::sync::LazyLock::new(|| FLOW_FORMATS.iter().map(|format| format.extension).collect());
    &ALL
}

fn flow_format(path: &Path) -> Result<&'static FlowFormat> {
    let extension = extension(path);
    FLOW_FORMATS.iter().find(|format| format.extension == extension).with_context(|| {
        let endings = flow_extensions().join(", .");
        format!("{}: the name of a flow file must end in one of .{endings}", path.display())
    })
}

/// Reads a `.flo`, `.pfm`, `.npy`, `.npz`, `.flo5` or 16-bit `.png` file. A PNG is KITTI's, unless
/// it lies where Virtual KITTI, TartanAir or Kubric put theirs.
pub fn read_flow(path: impl AsRef<Path>) -> Result<Flow> {
    Ok(read(path.as_ref(), None)?.flow)
}

/// `coding` is what the user says of a PNG.
pub fn read(path: &Path, coding: Option<PngCoding>) -> Result<FlowFile> {
    /// A smaller file costs less to read than to open twice.
    const VETTED_FROM: usize = 16 << 20;
    let format = flow_format(path)?;
    disk::decoding(path, || match disk::vetted_length(path)? {
        length @ VETTED_FROM.. => (format.vet)(File::open(path)?, length),
        _ => Ok(()),
    })?;
    disk::read_with(path, |bytes| match format.extension {
        "png" => png::decode_at(bytes, path, coding),
        _ => (format.decode)(bytes),
    })
}

/// Writes a `.flo`, `.pfm`, `.npy`, `.npz`, `.flo5` or KITTI `.png` file, whole or not at all.
pub fn write_flow(path: impl AsRef<Path>, flow: &Flow) -> Result<()> {
    disk::write_whole(path.as_ref(), &encode(path.as_ref(), flow)?)
}

/// In the format that the name's extension picks.
pub fn encode(path: &Path, flow: &Flow) -> Result<Vec<u8>> {
    (flow_format(path)?.encode)(flow).with_context(|| path.display().to_string())
}

/// Enough of a file to hold its header.
fn start_of(file: File) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    file.take(1 << 16).read_to_end(&mut start)?;
    Ok(start)
}

/// u and v of each pixel in turn, NaN where unknown.
fn interleaved(flow: &Flow) -> impl Iterator<Item = f32> {
    let vectors = flow.u.data().iter().zip(flow.v.data());
    vectors.flat_map(|(&u, &v)| if Flow::is_known(u, v) { [u, v] } else { [f32::NAN; 2] })
}
