//! Triangle meshes.

use super::Image;
use glam::{Vec2, Vec3};

#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// For each position its place in an image, from (0, 0) at the top left to (1, 1); or empty.
    pub image_places: Vec<Vec2>,
    /// The texture that came with the mesh.
    pub image: Option<Image>,
}

impl Mesh {
    /// With its corners on the unit sphere.
    pub fn icosahedron() -> Self {
        let corner = |index: usize| {
            let mut corner = Vec3::ZERO;
            corner[index / 4] = [1.0, -1.0][index % 2];
            corner[(index / 4 + 1) % 3] = [1.0, -1.0][index / 2 % 2] * (1.0 + 5f32.sqrt()) / 2.0;
            corner.normalize()
        };
        let mut mesh = Self { positions: (0..12).map(corner).collect(), ..Self::default() };
        let is_face = |&face: &[u32; 3]| {
            let [a, b, c] = mesh.corners(face);
            face[0] < face[1].min(face[2])
                && a.dot(b).min(b.dot(c)).min(c.dot(a)) > 0.4
                && a.cross(b).dot(c) > 0.1
        };
        mesh.triangles = (0..12 * 12 * 12)
            .map(|index| [index / 144, index / 12 % 12, index % 12])
            .filter(is_face)
            .collect();
        mesh
    }

    /// An icosahedron whose faces are split in four this many times.
    pub fn icosphere(levels: u32) -> Self {
        let split = |coarse: Self, _| {
            let quarters = |&face: &[u32; 3]| {
                let [a, b, c] = coarse.corners(face);
                let [ab, bc, ca] = [a + b, b + c, c + a].map(Vec3::normalize);
                [ab, bc, ca, a, ab, ca, b, bc, ab, c, ca, bc]
            };
            let triangles = (0..4 * coarse.triangles.len() as u32)
                .map(|face| [0, 1, 2].map(|corner| 3 * face + corner))
                .collect();
            Self {
                positions: coarse.triangles.iter().flat_map(quarters).collect(),
                triangles,
                ..Self::default()
            }
            .welded()
        };
        (0..levels).fold(Self::icosahedron(), split)
    }

    /// The bare shape: one vertex for each position in use, and no face that has one twice.
    pub fn welded(&self) -> Self {
        let (mut mesh, mut numbers) = (Self::default(), std::collections::HashMap::new());
        for [a, b, c] in self
            .triangles
            .iter()
            .map(|&face| self.corners(face))
            .filter(|[a, b, c]| a != b && b != c && c != a)
        {
            let face = [a, b, c].map(|corner| {
                *numbers.entry((corner + 0.0).to_array().map(f32::to_bits)).or_insert_with(|| {
                    mesh.positions.push(corner);
                    mesh.positions.len() as u32 - 1
                })
            });
            mesh.triangles.push(face);
        }
        mesh
    }

    /// Splits a convex polygon into a fan.
    pub fn add_polygon(&mut self, corners: &[u32]) {
        self.triangles
            .extend(corners.windows(2).skip(1).map(|edge| [corners[0], edge[0], edge[1]]));
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|index| self.positions[index as usize])
    }

    /// The least and the greatest corner of the box around the triangles.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let corners = self.triangles.iter().flat_map(|&triangle| self.corners(triangle));
        corners.fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(low, high), corner| {
            (low.min(corner), high.max(corner))
        })
    }
}
