//! One file format a file. Decoders work on bytes.

pub mod archive;
pub mod camera;
pub mod disk;
mod exr;
pub mod flow;
mod gltf;
pub mod npy;
pub mod npz;
mod obj;
pub mod output;
mod picture;
mod ply;
pub mod score_table;
pub mod sintel;
mod stack;
#[cfg(test)]
mod tests;
pub mod text;
mod tiff;
pub mod video;
pub mod video_frames;

pub use flow::{flow_extensions, read_flow, write_flow};
pub use stack::{is_stack, read_pages, read_pages_of};

use crate::model::{Depth, Image, Mask, Mesh, Size};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

pub const IMAGE_EXTENSIONS: [&str; 11] =
    ["png", "ppm", "pgm", "pnm", "pbm", "tif", "tiff", "exr", "bmp", "jpg", "jpeg"];

/// In lower case; empty if there is none.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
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

pub const MESH_EXTENSIONS: [&str; 4] = ["obj", "ply", "glb", "gltf"];

/// As OBJ, without a texture.
pub fn write_mesh(path: &Path, mesh: &Mesh) -> Result<()> {
    disk::write_whole(path, obj::encode(mesh).as_bytes())
}

/// Reads an OBJ, PLY or glTF file as one mesh.
pub fn read_mesh(path: &Path) -> Result<Mesh> {
    disk::read_within(path, 512 << 20, |bytes| {
        let mesh = match extension(path).as_str() {
            "obj" => obj::decode(bytes)?,
            "ply" => ply::decode(bytes)?,
            "gltf" | "glb" => gltf::decode(bytes, path.parent())?,
            _ => bail!("the name of a mesh must end in .obj, .ply, .gltf or .glb"),
        };
        ensure!(!mesh.triangles.is_empty(), "the mesh has no faces");
        let count = mesh.positions.len();
        if let Some(index) =
            mesh.triangles.as_flattened().iter().find(|&&index| index as usize >= count)
        {
            bail!("a face uses vertex {index}, but there are only {count}");
        }
        ensure!(
            mesh.positions.iter().all(|position| position.is_finite()),
            "a vertex is NaN or infinite"
        );
        Ok(mesh)
    })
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
