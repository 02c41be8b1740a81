//! Meshes made ready for shading, and the star.

use crate::model::Mesh;
use bytemuck::{Pod, Zeroable};
use glam::{Vec2, Vec3};
use std::collections::HashMap;

/// The fourth components hold each corner's place in an image: x in `corners` and y in `normals`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Triangle {
    corners: [[f32; 4]; 3],
    normals: [[f32; 4]; 3],
}

impl Triangle {
    pub fn corners(&self) -> [Vec3; 3] {
        self.corners.map(|corner| Vec3::from_slice(&corner))
    }
}

/// The triangles that have an area, shaded smoothly across edges that bend by less than 40°.
pub fn shaded_triangles(mesh: &Mesh) -> Vec<Triangle> {
    /// Bounds the work at the hub of a large fan.
    const MOST_NEIGHBOURS: usize = 64;
    let least_cosine = 40f32.to_radians().cos();
    // By position, since files repeat a vertex wherever its image coordinates jump.
    let key = |corner: Vec3| (corner + 0.0).to_array().map(f32::to_bits);
    let faces = || {
        mesh.triangles.iter().filter_map(|&indices| {
            let [a, b, c] = mesh.corners(indices);
            Some((indices, (b - a).as_dvec3().cross((c - a).as_dvec3()).try_normalize()?.as_vec3()))
        })
    };
    let mut around: HashMap<[u32; 3], Vec<Vec3>> = HashMap::new();
    for (indices, normal) in faces() {
        mesh.corners(indices)
            .into_iter()
            .for_each(|corner| around.entry(key(corner)).or_default().push(normal));
    }
    let shade = |(indices, own): ([u32; 3], Vec3)| {
        let mut triangle = Triangle::zeroed();
        for (slot, index) in indices.into_iter().enumerate() {
            let corner = mesh.positions[index as usize];
            let place = mesh.image_places.get(index as usize).copied().unwrap_or_default();
            let neighbours = around[&key(corner)].iter().take(MOST_NEIGHBOURS);
            let sum: Vec3 = neighbours.filter(|normal| normal.dot(own) > least_cosine).sum();
            triangle.corners[slot] = corner.extend(place.x).into();
            triangle.normals[slot] = sum.normalize_or(own).extend(place.y).into();
        }
        triangle
    };
    faces().map(shade).collect()
}

/// A star of diameter and thickness 1 that faces z. Its notches lie at `inner` times its radius.
pub fn star(points: u32, inner: f32) -> Mesh {
    let count = 2 * points;
    let mut mesh = Mesh::default();
    for depth in [0.5, -0.5] {
        let outline = (0..count).map(|index| {
            let direction =
                Vec2::from_angle(std::f32::consts::TAU * index as f32 / count as f32).perp();
            direction * if index % 2 == 0 { 0.5 } else { 0.5 * inner }
        });
        mesh.positions.extend(outline.chain([Vec2::ZERO]).map(|place| place.extend(depth)));
    }
    let back = count + 1;
    for this in 0..count {
        let next = (this + 1) % count;
        mesh.add_polygon(&[count, this, next]);
        mesh.add_polygon(&[back + count, back + next, back + this]);
        mesh.add_polygon(&[this, back + this, back + next, next]);
    }
    mesh
}
