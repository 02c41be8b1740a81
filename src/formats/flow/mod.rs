//! Flow files, by their extension.

mod flo;
mod kitti;
mod numpy;
mod pfm;
#[cfg(test)]
mod tests;

use super::{disk, extension};
use crate::model::Flow;
use anyhow::{Context, Result, bail};
use std::path::Path;

struct FlowFormat {
    extension: &'static str,
    decode: fn(&[u8]) -> Result<Flow>,
    encode: fn(&Flow) -> Result<Vec<u8>>,
}

/// The exact formats first.
const FLOW_FORMATS: [FlowFormat; 4] = [
    FlowFormat { extension: "flo", decode: flo::decode, encode: flo::encode },
    FlowFormat { extension: "pfm", decode: pfm::decode_flow, encode: pfm::encode_flow },
    FlowFormat { extension: "npy", decode: numpy::decode_flow, encode: numpy::encode_flow },
    FlowFormat { extension: "png", decode: kitti::decode, encode: kitti::encode },
];

pub fn flow_extensions() -> &'static [&'static str] {
    static ALL: std::sync::LazyLock<Vec<&str>> =
        std::sync::LazyLock::new(|| FLOW_FORMATS.iter().map(|format| format.extension).collect());
    &ALL
}

fn flow_format(path: &Path) -> Result<&'static FlowFormat> {
    let extension = extension(path);
    match FLOW_FORMATS.iter().find(|format| format.extension == extension) {
        Some(format) => Ok(format),
        None => bail!(
            "{}: the name of a flow file must end in .flo, .pfm, .npy or .png",
            path.display()
        ),
    }
}

/// Reads a `.flo`, `.pfm`, `.npy` or KITTI `.png` file.
pub fn read_flow(path: impl AsRef<Path>) -> Result<Flow> {
    disk::read_with(path.as_ref(), flow_format(path.as_ref())?.decode)
}

/// Writes a `.flo`, `.pfm`, `.npy` or KITTI `.png` file, whole or not at all.
pub fn write_flow(path: impl AsRef<Path>, flow: &Flow) -> Result<()> {
    disk::write_whole(path.as_ref(), &encode(path.as_ref(), flow)?)
}

/// In the format that the name's extension picks.
pub fn encode(path: &Path, flow: &Flow) -> Result<Vec<u8>> {
    (flow_format(path)?.encode)(flow).with_context(|| path.display().to_string())
}
