//! One file format a file. Decoders work on bytes.

pub mod archive;
pub mod camera;
pub mod color_table;
mod compression;
mod conversions;
mod cube;
pub mod disk;
pub mod envi;
mod exr;
mod fits;
pub mod flow;
pub mod map;
mod mat;
mod mesh;
pub mod npy;
pub mod npz;
pub mod output;
mod pfm;
mod picture;
pub mod pixels;
mod raster;
pub mod response;
mod samples;
pub mod score_table;
mod seg;
mod ser;
pub mod sintel;
mod stack;
mod stated_size;
#[cfg(test)]
mod tests;
pub mod text;
mod tiff;
pub mod trajectory;
pub mod video;
pub mod video_frames;
pub mod video_writer;
pub mod volume;

pub use compression::gunzipped;
pub use conversions::conversion;
pub use flow::{flow_extensions, read_flow, write_flow};
pub use mesh::{
    MESH_EXTENSIONS, MeshFile, encode_ply, mesh_parts, read_mesh, read_points, write_mesh,
};
pub use stack::{is_stack, read_facts, read_pages, read_pages_of};
pub use stated_size::stated_size;

use crate::model::{Depth, Image, Mask, Size};
use anyhow::{Context, Result, ensure};
use raster::Raster;
use std::path::Path;

pub const IMAGE_EXTENSIONS: [&str; 13] =
    ["png", "ppm", "pgm", "pnm", "pbm", "tif", "tiff", "exr", "bmp", "jpg", "jpeg", "webp", "gif"];

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The same, of what a `.gz` file holds.
pub fn unpacked_extension(path: &Path) -> String {
    match extension(path) {
        packed if packed == "gz" => extension(&path.with_extension("")),
        other => other,
    }
}

/// Reads a picture by its content, whatever its name, as grey or RGB. Alpha is dropped, and the rows
/// stay as the sensor gave them.
pub fn read_image(path: &Path) -> Result<Image> {
    disk::read_with(path, |bytes| require_finite(decode_file(path, bytes)?.into_picture()?))
}

/// As viewers show it: turned by its EXIF orientation.
pub fn read_upright(path: &Path) -> Result<Image> {
    disk::read_with(path, |bytes| {
        require_finite(decode_file(path, bytes)?.upright().into_picture()?)
    })
}

/// Upright, unless only the stored rows have the `size` of the frame's truth.
pub fn read_frame(path: &Path, size: Size) -> Result<Image> {
    let upright = read_upright(path)?;
    let is_sideways =
        upright.size() != size && upright.size() == Size::new(size.height, size.width);
    if is_sideways { read_image(path) } else { Ok(upright) }
}

fn decode_image(bytes: &[u8]) -> Result<Image> {
    require_finite(decode_raster(bytes)?.into_picture()?)
}

fn decode_file(path: &Path, bytes: &[u8]) -> Result<Raster> {
    match conversion(path) {
        // Raw files are TIFF, and their first page is a thumbnail.
        Some(remedy) if image::guess_format(bytes).is_err() || tiff::is_tiff(bytes) => {
            anyhow::bail!(remedy)
        }
        _ => decode_raster(&gunzipped(bytes)?),
    }
}

fn decode_raster(bytes: &[u8]) -> Result<Raster> {
    if tiff::is_tiff(bytes) {
        tiff::decode(bytes)
    } else if exr::is_exr(bytes) {
        exr::decode(bytes).map(Raster::from)
    } else {
        picture::decode_raster(bytes)
    }
}

fn require_finite(image: Image) -> Result<Image> {
    let finite = image
        .channels
        .iter()
        .all(|plane| plane.data().iter().fold(true, |all, value| all & value.is_finite()));
    ensure!(finite, "the image has samples that are NaN or infinite");
    Ok(image)
}

/// Any pixel that is not black is set.
pub fn read_mask(path: &Path) -> Result<Mask> {
    Ok(read_image(path)?.luma_255().map(|luma| luma != 0.0))
}

pub fn write_image(path: &Path, image: &Image) -> Result<()> {
    disk::write_whole(path, &encode_image(path, image)?)
}

/// PNG for integer samples and TIFF for any, by the name's extension.
pub fn encode_image(path: &Path, image: &Image) -> Result<Vec<u8>> {
    let bytes = match extension(path).as_str() {
        "png" => picture::encode_png(image),
        "tif" | "tiff" => tiff::encode(std::slice::from_ref(image)),
        _ => Err(anyhow::anyhow!("pictures are written as .png or .tiff")),
    };
    bytes.with_context(|| path.display().to_string())
}

pub fn write_mask(path: &Path, mask: &Mask) -> Result<()> {
    write_image(
        path,
        &Image {
            channels: vec![mask.map(|set| if set { 255.0 } else { 0.0 })],
            depth: Depth::Eight,
        },
    )
}

/// Writes three integer channels as an RGB PNG, and any others as a TIFF with one page a channel.
/// `stem` gets the extension.
pub fn write_channels(stem: &Path, image: &Image) -> Result<()> {
    let named = |extension: &str| stem.with_added_extension(extension);
    if image.channels.len() == 3 && image.depth != Depth::Float {
        return write_image(&named("png"), image);
    }
    let page =
        |plane: &crate::model::Plane| Image { channels: vec![plane.clone()], depth: image.depth };
    disk::write_whole(
        &named("tiff"),
        &tiff::encode(&image.channels.iter().map(page).collect::<Vec<_>>())?,
    )
}

/// Refuses a header that promises more than the file can hold at the format's best compression.
fn require_room(size: Size, needed_bytes: usize, present_bytes: usize) -> Result<()> {
    ensure!(
        needed_bytes <= present_bytes,
        "the file is truncated or its header is wrong: {size} pixels need at least {needed_bytes} \
         bytes, and there are {present_bytes}"
    );
    Ok(())
}

/// The samples of an uncompressed file must be exactly as many as its header says.
fn vet_length(size: Size, bytes_per_pixel: usize, present: usize) -> Result<()> {
    let needed = size.pixels() * bytes_per_pixel;
    require_room(size, needed, present)?;
    ensure!(
        present == needed,
        "the header says {size} pixels, but {} more bytes follow them",
        present - needed
    );
    Ok(())
}
