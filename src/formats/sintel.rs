//! The depth and camera files of MPI Sintel, which start like `.flo` files.

use crate::model::{Plane, Size};
use anyhow::{Context, Result, ensure};
use glam::{DAffine3, DMat3, DMat4};

const MAGIC: &[u8] = b"PIEH";

/// `.dpt`: width, height, then floats row by row.
pub fn encode_depth(depth: &Plane) -> Vec<u8> {
    let size =
        [depth.size().width, depth.size().height].map(|length| (length as i32).to_le_bytes());
    let values = depth.data().iter().flat_map(|value| value.to_le_bytes());
    MAGIC.iter().chain(size.as_flattened()).copied().chain(values).collect()
}

pub fn decode_depth(bytes: &[u8]) -> Result<Plane> {
    ensure!(bytes.starts_with(MAGIC), "wrong magic number: a .dpt file starts with PIEH");
    let (header, samples) = bytes
        .split_first_chunk::<12>()
        .context("the file is truncated: it ends inside its header")?;
    let [width, height] = [1, 2].map(|index| i32::from_le_bytes(header.as_chunks().0[index]));
    let size = Size::checked(width, height)?;
    super::vet_length(size, 4, samples.len())?;
    Ok(Plane::new(size, samples.as_chunks().0.iter().map(|&it| f32::from_le_bytes(it)).collect()))
}

/// `.cam`: the 3×3 camera matrix and the 3×4 map from the world to the camera, as doubles row by
/// row.
pub fn encode_camera(intrinsics: DMat3, world_to_camera: DAffine3) -> Vec<u8> {
    let extrinsics = DMat4::from(world_to_camera).transpose().to_cols_array();
    let values =
        intrinsics.transpose().to_cols_array().into_iter().chain(extrinsics.into_iter().take(12));
    MAGIC.iter().copied().chain(values.flat_map(f64::to_le_bytes)).collect()
}
