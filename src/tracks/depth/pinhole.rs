//! Between pixels with depth and points in the camera's frame.

use crate::model::Grid;
use nalgebra::Vector3;

/// fx, fy, cx and cy.
#[derive(Clone, Copy, Debug)]
pub struct Intrinsics(pub [f64; 4]);

impl Intrinsics {
    #[inline]
    pub fn point(self, x: usize, y: usize, depth: f64) -> Vector3<f64> {
        let [fx, fy, cx, cy] = self.0;
        Vector3::new((x as f64 - cx) / fx * depth, (y as f64 - cy) / fy * depth, depth)
    }

    /// Of a point in front of the camera.
    #[inline]
    pub fn pixel(self, point: Vector3<f64>) -> [f64; 2] {
        let [fx, fy, cx, cy] = self.0;
        [fx * point.x / point.z + cx, fy * point.y / point.z + cy]
    }

    /// The range along a pixel's ray for a depth of 1.
    pub fn ray_length(self, x: usize, y: usize) -> f64 {
        self.point(x, y, 1.0).norm()
    }

    pub fn depth_of(self, range: &Grid<f64>) -> Grid<f64> {
        Grid::from_fn(range.size(), |x, y| range.at(x, y) / self.ray_length(x, y))
    }

    pub fn range_of(self, depth: &Grid<f64>) -> Grid<f64> {
        Grid::from_fn(depth.size(), |x, y| depth.at(x, y) * self.ray_length(x, y))
    }
}
