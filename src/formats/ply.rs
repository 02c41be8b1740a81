//! Stanford PLY meshes, as text or binary.

use crate::model::Mesh;
use anyhow::{Context, Result, anyhow, ensure};
use glam::Vec3;
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::DefaultElement;

pub fn decode(bytes: &[u8]) -> Result<Mesh> {
    if encoding_rs::Encoding::for_bom(bytes).is_some() {
        return decode(super::text::decode(bytes)?.trim_start_matches('\u{feff}').as_bytes());
    }
    ensure!(bytes.starts_with(b"ply"), "wrong magic number: a PLY file starts with ply");
    let damaged = |cause| anyhow!("the PLY file is truncated or damaged ({cause})");
    let parser = Parser::<DefaultElement>::new();
    for element in parser.read_ply_header(&mut &*bytes).map_err(damaged)?.elements.values() {
        ensure!(
            element.count <= bytes.len(),
            "the header claims more {} elements than the file can hold",
            element.name
        );
    }
    let ply = parser.read_ply(&mut &*bytes).map_err(damaged)?;
    let elements = |name: &str| ply.payload.get(name).into_iter().flatten();
    let mut mesh = Mesh::default();
    for vertex in elements("vertex") {
        let axis =
            |name: &str| vertex.get(name).and_then(|value| value.to_f32_lossy()).context("a vertex lacks x, y or z");
        mesh.positions.push(Vec3::new(axis("x")?, axis("y")?, axis("z")?));
    }
    for face in elements("face") {
        let corners = face.get("vertex_indices").or(face.get("vertex_index")).and_then(|list| list.to_u32_list());
        mesh.add_polygon(&corners.context("a face has no valid list of vertex indices")?);
    }
    Ok(mesh)
}
