//! Wavefront OBJ meshes. Their material files are not read.

use crate::model::Mesh;
use anyhow::{Result, anyhow};
use glam::{Vec2, Vec3};

pub fn encode(mesh: &Mesh) -> String {
    let vertices = mesh.positions.iter().map(|Vec3 { x, y, z }| format!("v {x} {y} {z}\n"));
    vertices
        .chain(mesh.triangles.iter().map(|[a, b, c]| format!("f {} {} {}\n", a + 1, b + 1, c + 1)))
        .collect()
}

pub fn decode(bytes: &[u8]) -> Result<Mesh> {
    // Comments and names come in any 8-bit encoding, and neither is used.
    let text = match encoding_rs::Encoding::for_bom(bytes) {
        Some(_) => super::text::decode(bytes)?,
        None => super::text::decode(String::from_utf8_lossy(bytes).as_bytes())?,
    };
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &tobj::GPU_LOAD_OPTIONS, |_| {
        Ok(Default::default())
    })
    .map_err(|cause| anyhow!("the OBJ file is damaged ({cause})"))?;
    let is_mapped =
        models.iter().all(|model| model.mesh.texcoords.len() * 3 == model.mesh.positions.len() * 2);
    let mut mesh = Mesh::default();
    for tobj::Model { mesh: part, .. } in models {
        let first = mesh.positions.len() as u32;
        mesh.triangles.extend(
            part.indices
                .as_chunks::<3>()
                .0
                .iter()
                .map(|corners| corners.map(|index| first + index)),
        );
        mesh.positions.extend(part.positions.chunks_exact(3).map(Vec3::from_slice));
        if is_mapped {
            mesh.image_places.extend(
                part.texcoords.chunks_exact(2).map(|place| Vec2::new(place[0], 1.0 - place[1])),
            );
        }
    }
    Ok(mesh)
}
