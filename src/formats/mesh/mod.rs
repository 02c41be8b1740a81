//! Meshes. The readers stream, so that one over its limit is refused before it fills the memory.

mod gltf;
mod lines;
mod obj;
mod ply;
mod polygons;
mod stl;
#[cfg(test)]
mod tests;
mod winding;

use super::disk;
use crate::model::Mesh;
use anyhow::{Result, bail, ensure};
use bytesize::ByteSize;
use glam::{DVec3, Vec3};
use polygons::Polygons;
use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

pub use ply::encode as encode_ply;

pub const MESH_EXTENSIONS: [&str; 5] = ["obj", "ply", "stl", "glb", "gltf"];
const LARGEST_FILE: usize = 512 << 20;

/// All of a file's parts as one mesh of triangles, each wound like its neighbours.
pub struct MeshFile {
    pub mesh: Mesh,
    /// What was subtracted from coordinates that are too large for `f32` to keep the shape.
    pub origin: DVec3,
    /// What was mended or left out.
    pub remarks: Vec<String>,
}

/// As OBJ, without a texture.
pub fn write_mesh(path: &Path, mesh: &Mesh) -> Result<()> {
    disk::write_whole(path, obj::encode(mesh).as_bytes())
}

pub fn read_mesh(path: &Path, most_faces: usize) -> Result<MeshFile> {
    disk::decoding(path, || {
        let length = disk::vetted_length(path)?;
        vet_length(length)?;
        let (file, mut polygons) = (BufReader::new(File::open(path)?), Polygons::new(most_faces));
        match super::extension(path).as_str() {
            "obj" => obj::read(file, &mut polygons)?,
            "ply" => ply::read(file, &mut polygons)?,
            "stl" => stl::read(file, length, &mut polygons)?,
            "gltf" | "glb" => gltf::read(path, &mut polygons)?,
            _ => bail!(super::conversion(path).unwrap_or_else(|| {
                "the name of a mesh must end in .obj, .ply, .stl, .gltf or .glb".into()
            })),
        }
        polygons.finish()
    })
}

/// The vertices of a PLY file, which need no faces.
pub fn read_points(path: &Path) -> Result<Vec<Vec3>> {
    const MOST_FACES: usize = 10_000_000;
    disk::decoding(path, || {
        vet_length(disk::vetted_length(path)?)?;
        let mut polygons = Polygons::new(MOST_FACES);
        ply::read(BufReader::new(File::open(path)?), &mut polygons)?;
        let points = Vec::from_iter(polygons.positions.iter().map(|point| point.as_vec3()));
        ensure!(points.iter().all(|point| point.is_finite()), "a vertex is NaN or infinite");
        Ok(points)
    })
}

/// The other files that hold a part of the mesh's shape.
pub fn mesh_parts(path: &Path) -> Vec<PathBuf> {
    match super::extension(path).as_str() {
        "gltf" => gltf::buffer_files(path).unwrap_or_default(),
        _ => Vec::new(),
    }
}

fn vet_length(length: usize) -> Result<()> {
    let [length, limit] = [length, LARGEST_FILE].map(|bytes| ByteSize(bytes as u64));
    ensure!(length <= limit, "it has {length}, and the limit is {limit}");
    Ok(())
}
