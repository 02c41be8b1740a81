//! Ways to make do with fewer faces.

use super::{cluster, subdivision};
use crate::model::Mesh;
use crate::model::text::{Usage, choose};
use anyhow::{Result, ensure};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Simplifier {
    Quadric,
    Cluster,
    Loop,
}

impl Simplifier {
    pub const ALL: [Self; 3] = [Self::Quadric, Self::Cluster, Self::Loop];

    pub fn name(self) -> &'static str {
        ["quadric", "cluster", "loop"][self as usize]
    }

    pub fn named(name: &str) -> Result<Self, Usage> {
        choose("simplifier", name, Self::ALL, Self::name)
    }

    pub fn summary(self) -> &'static str {
        [
            "Quadric edge collapses, by meshoptimizer",
            "Vertex clustering on a grid",
            "Loop-wavelet levels; for subdivision meshes",
        ][self as usize]
    }

    /// A mesh for each budget of faces that it can keep to. `mesh` is welded.
    pub fn levels(self, mesh: &Mesh, budgets: &[usize]) -> Result<Vec<Mesh>> {
        match self {
            Self::Quadric => budgets.iter().map(|&budget| collapsed(mesh, budget)).collect(),
            Self::Cluster => {
                Ok(budgets.iter().map(|&budget| cluster::clustered(mesh, budget)).collect())
            }
            Self::Loop => {
                let levels = subdivision::wavelet_levels(mesh);
                ensure!(!levels.is_empty(), "the mesh is no subdivision of a coarser one");
                Ok(levels)
            }
        }
    }
}

fn collapsed(mesh: &Mesh, budget: usize) -> Result<Mesh> {
    let positions = Vec::from_iter(mesh.positions.iter().map(|position| position.to_array()));
    let vertices = meshopt::VertexDataAdapter::new(
        bytemuck::cast_slice(&positions),
        size_of::<[f32; 3]>(),
        0,
    )?;
    let options = meshopt::SimplifyOptions::None;
    let indices = meshopt::simplify(
        mesh.triangles.as_flattened(),
        &vertices,
        3 * budget,
        f32::MAX,
        options,
        None,
    );
    Ok(Mesh {
        positions: mesh.positions.clone(),
        triangles: indices.as_chunks().0.into(),
        ..Mesh::default()
    }
    .welded())
}
