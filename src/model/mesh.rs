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
    /// Splits a convex polygon into a fan.
    pub fn add_polygon(&mut self, corners: &[u32]) {
        self.triangles.extend(corners.windows(2).skip(1).map(|edge| [corners[0], edge[0], edge[1]]));
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|index| self.positions[index as usize])
    }

    /// The least and the greatest corner of the box around the triangles.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        let corners = self.triangles.iter().flat_map(|&triangle| self.corners(triangle));
        corners.fold((Vec3::INFINITY, Vec3::NEG_INFINITY), |(low, high), corner| (low.min(corner), high.max(corner)))
    }
}
