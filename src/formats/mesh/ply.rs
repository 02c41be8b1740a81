//! Stanford PLY meshes, as text or binary.

use crate::model::Mesh;
use anyhow::{Context, Result, anyhow, ensure};
use glam::Vec3;
use ply_rs_bw::parser::Parser;
use ply_rs_bw::ply::{Property, PropertyAccess, PropertyAccessResult};

/// A vertex or a face. The crate's own element is a map, which takes several times the memory.
#[derive(Default)]
struct Element {
    axes: [Option<f32>; 3],
    corners: Option<Box<[u32]>>,
}

impl PropertyAccess for Element {
    fn new() -> Self {
        Self::default()
    }

    fn set_property(&mut self, name: &str, value: Property) -> PropertyAccessResult {
        match (name, ["x", "y", "z"].iter().position(|&axis| axis == name)) {
            (_, Some(axis)) => self.axes[axis] = value.to_f32_lossy(),
            ("vertex_indices" | "vertex_index", _) => {
                self.corners = value.to_u32_list().map(Vec::into)
            }
            _ => return PropertyAccessResult::Ignored,
        }
        PropertyAccessResult::Set
    }
}

pub fn decode(bytes: &[u8]) -> Result<Mesh> {
    if encoding_rs::Encoding::for_bom(bytes).is_some() {
        return decode(super::text::decode(bytes)?.trim_start_matches('\u{feff}').as_bytes());
    }
    ensure!(bytes.starts_with(b"ply"), "wrong magic number: a PLY file starts with ply");
    let damaged = |cause| anyhow!("the PLY file is truncated or damaged ({cause})");
    let (parser, mut room) = (Parser::<Element>::new(), bytes.len());
    for element in parser.read_ply_header(&mut &*bytes).map_err(damaged)?.elements.values() {
        room = room.checked_sub(element.count).with_context(|| {
            format!("the header claims more {} elements than the file can hold", element.name)
        })?;
    }
    let ply = parser.read_ply(&mut &*bytes).map_err(damaged)?;
    let elements = |name: &str| ply.payload.get(name).into_iter().flatten();
    let mut mesh = Mesh::default();
    for vertex in elements("vertex") {
        let [x, y, z] = vertex.axes.map(|axis| axis.context("a vertex lacks x, y or z"));
        mesh.positions.push(Vec3::new(x?, y?, z?));
    }
    for face in elements("face") {
        mesh.add_polygon(
            face.corners.as_ref().context("a face has no valid list of vertex indices")?,
        );
    }
    Ok(mesh)
}
