//! One file format a file. Decoders work on bytes; only this file and `disk` touch the disk.

pub mod disk;
mod exr;
mod flo;
mod kitti;
mod npy;
mod pfm;
mod picture;
#[cfg(test)]
mod tests;
mod tiff;

use crate::model::{Flow, Image, Mask, Size};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

pub const IMAGE_EXTENSIONS: [&str; 11] =
    ["png", "ppm", "pgm", "pnm", "pbm", "tif", "tiff", "exr", "bmp", "jpg", "jpeg"];

struct FlowFormat {
    extension: &'static str,
    decode: fn(&[u8]) -> Result<Flow>,
    encode: fn(&Flow) -> Result<Vec<u8>>,
}

/// The exact formats first.
const FLOW_FORMATS: [FlowFormat; 4] = [
    FlowFormat { extension: "flo", decode: flo::decode, encode: flo::encode },
    FlowFormat { extension: "pfm", decode: pfm::decode_flow, encode: pfm::encode_flow },
    FlowFormat { extension: "npy", decode: npy::decode_flow, encode: npy::encode_flow },
    FlowFormat { extension: "png", decode: kitti::decode, encode: kitti::encode },
];

pub fn flow_extensions() -> [&'static str; 4] {
    FLOW_FORMATS.each_ref().map(|format| format.extension)
}

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn flow_format(path: &Path) -> Result<&'static FlowFormat> {
    let extension = extension(path);
    match FLOW_FORMATS.iter().find(|format| format.extension == extension) {
        Some(format) => Ok(format),
        None => bail!("{}: the name of a flow file must end in .flo, .pfm, .npy or .png", path.display()),
    }
}

/// Reads a `.flo`, `.pfm`, `.npy` or KITTI `.png` file.
pub fn read_flow(path: impl AsRef<Path>) -> Result<Flow> {
    disk::read_with(path.as_ref(), flow_format(path.as_ref())?.decode)
}

/// Writes a `.flo`, `.pfm`, `.npy` or KITTI `.png` file, whole or not at all.
pub fn write_flow(path: impl AsRef<Path>, flow: &Flow) -> Result<()> {
    let path = path.as_ref();
    let bytes = (flow_format(path)?.encode)(flow).with_context(|| path.display().to_string())?;
    disk::write_whole(path, &bytes)
}

/// Reads a picture by its content, whatever its name, as grey or RGB. Alpha is dropped.
pub fn read_image(path: &Path) -> Result<Image> {
    disk::read_with(path, decode_image)
}

fn decode_image(bytes: &[u8]) -> Result<Image> {
    let image = if tiff::is_tiff(bytes) {
        tiff::decode(bytes)?
    } else if exr::is_exr(bytes) {
        exr::decode(bytes)?
    } else {
        picture::decode(bytes)?
    };
    require_finite(image)
}

fn require_finite(image: Image) -> Result<Image> {
    let finite =
        image.channels.iter().all(|plane| plane.data().iter().fold(true, |all, value| all & value.is_finite()));
    ensure!(finite, "the image has samples that are NaN or infinite");
    Ok(image)
}

/// Any pixel that is not black is set.
pub fn read_mask(path: &Path) -> Result<Mask> {
    Ok(read_image(path)?.luma_255().map(|luma| luma != 0.0))
}

/// Writes PNG for integer samples and TIFF for any, by the name's extension.
pub fn write_image(path: &Path, image: &Image) -> Result<()> {
    let bytes = match extension(path).as_str() {
        "png" => picture::encode_png(image),
        "tif" | "tiff" => tiff::encode(std::slice::from_ref(image)),
        _ => Err(anyhow::anyhow!("pictures are written as .png or .tiff")),
    };
    disk::write_whole(path, &bytes.with_context(|| path.display().to_string())?)
}

/// Refuses a header that promises more than the file can hold at the format's best compression.
fn require_room(size: Size, needed_bytes: usize, present_bytes: usize) -> Result<()> {
    ensure!(
        needed_bytes <= present_bytes,
        "the file is truncated or its header is wrong: {size} pixels need at least {needed_bytes} bytes, and there are {present_bytes}"
    );
    Ok(())
}

/// The samples of an uncompressed file, which must be exactly as many as its header says.
fn exact_payload(size: Size, bytes_per_pixel: usize, payload: &[u8]) -> Result<&[u8]> {
    let needed = size.pixels().saturating_mul(bytes_per_pixel);
    require_room(size, needed, payload.len())?;
    ensure!(
        payload.len() == needed,
        "the header says {size} pixels, but {} more bytes follow them",
        payload.len() - needed
    );
    Ok(payload)
}
