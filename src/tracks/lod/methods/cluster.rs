//! Rossignac and Borrel's clustering: all vertices in one cell of a grid become their mean.

use crate::model::Mesh;
use glam::{IVec3, Vec3};
use std::collections::{HashMap, HashSet};

/// On about the finest grid that leaves at most `budget` faces.
pub fn clustered(mesh: &Mesh, budget: usize) -> Mesh {
    let (low, high) = mesh.bounds();
    let cells = |across: f32| -> Vec<IVec3> {
        mesh.positions
            .iter()
            .map(|&position| ((position - low) / (high - low).max_element() * across).as_ivec3())
            .collect()
    };
    let survives = |cells: &[IVec3], triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|index| cells[index as usize]);
        a != b && b != c && c != a
    };
    let (mut coarse, mut fine) = (0.5f32, 1e4f32);
    for _ in 0..14 {
        let middle = (coarse * fine).sqrt();
        let cells = cells(middle);
        let faces = mesh.triangles.iter().filter(|triangle| survives(&cells, triangle)).count();
        *(if faces <= budget { &mut coarse } else { &mut fine }) = middle;
    }
    let (cells, mut sums, mut seen) =
        (cells(coarse), HashMap::<IVec3, (Vec3, f32)>::new(), HashSet::new());
    for (cell, &position) in cells.iter().zip(&mesh.positions) {
        let sum = sums.entry(*cell).or_default();
        *sum = (sum.0 + position, sum.1 + 1.0);
    }
    let is_new = |triangle: &[u32; 3]| {
        let mut corners = triangle.map(|index| cells[index as usize].to_array());
        corners.sort_unstable();
        seen.insert(corners)
    };
    let triangles = mesh
        .triangles
        .iter()
        .copied()
        .filter(|triangle| survives(&cells, triangle))
        .filter(is_new)
        .collect();
    Mesh {
        positions: cells.iter().map(|cell| sums[cell].0 / sums[cell].1).collect(),
        triangles,
        ..Mesh::default()
    }
    .welded()
}
