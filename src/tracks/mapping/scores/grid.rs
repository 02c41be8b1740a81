//! The points of a face at which distortion is measured.

use crate::sphere::{Layout, MapPoint};
use glam::{DVec2, DVec3, Vec2Swizzles};

/// Samples along a face's height.
pub const SIDE: usize = 512;
/// Of the central differences.
pub const STEP: f64 = 1e-6;
/// A sample, and then its neighbours to the right, left, above and below.
pub const STENCIL: usize = 5;

pub struct Grid {
    layout: Layout,
    /// The texel centres row by row, and then on a cube the rim.
    pub points: Vec<DVec2>,
    /// For each texel, its place among the points.
    indices: Vec<Option<u32>>,
    centres: usize,
}

impl Grid {
    pub fn new(layout: Layout) -> Self {
        let (width, inside) = (SIDE * layout.aspect(), 1.0 - 2.0 * STEP);
        let (mut points, mut indices) = (Vec::new(), Vec::new());
        for index in 0..width * SIDE {
            let texel = DVec2::new((index % width) as f64, (index / width) as f64);
            // The shift keeps the differences on one side of a crease along a diagonal.
            let point = layout.point_at(SIDE, texel) + DVec2::X * 4.0 * STEP;
            let is_shown = layout != Layout::Disc || point.length() < inside;
            indices.push(is_shown.then_some(points.len() as u32));
            points.extend(is_shown.then_some(point));
        }
        let centres = points.len();
        for index in (0..=SIDE).filter(|_| layout == Layout::Cube) {
            let along = (2.0 * index as f64 / SIDE as f64 - 1.0) * (1.0 - 6.0 * STEP);
            let [right, left] = [inside, -inside].map(|x| DVec2::new(x, along));
            points.extend([right, left, right.yx(), left.yx()]);
        }
        Self { layout, points, indices, centres }
    }

    /// Such a point counts only for the least and the greatest value.
    pub fn is_rim(&self, index: usize) -> bool {
        index >= self.centres
    }

    /// All that is asked of an inverse: each point's stencil, and last that of the face's centre.
    pub fn stencils(&self, face: usize) -> Vec<MapPoint> {
        let steps = [DVec2::ZERO, DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y];
        let points = self.points.iter().chain([&DVec2::ZERO]);
        points.flat_map(|at| steps.map(|step| MapPoint { face, at: at + step * STEP })).collect()
    }

    /// The area of the unit sphere that the whole map shows, given the inverse of the
    /// [`Self::stencils`]. It is negative for a mirrored map.
    pub fn covered_area(&self, directions: &[DVec3]) -> f64 {
        let stencils = directions.chunks(STENCIL).take(self.centres);
        let sum: f64 = stencils.map(|it| (it[1] - it[2]).cross(it[3] - it[4]).dot(it[0])).sum();
        sum * self.layout.faces() as f64 / (STEP * SIDE as f64).powi(2)
    }

    /// The height of a face in the pictures of a result.
    pub fn pictured_side(&self) -> usize {
        if self.layout == Layout::Cube { SIDE / 4 } else { SIDE / 2 }
    }

    /// The points that such a picture shows, row by row.
    pub fn pictured(&self) -> impl Iterator<Item = Option<usize>> {
        let step = SIDE / self.pictured_side();
        let rows = self.indices.chunks(SIDE * self.layout.aspect()).skip(step / 2).step_by(step);
        let indices = rows.flat_map(move |row| row.iter().skip(step / 2).step_by(step));
        indices.map(|index| index.map(|index| index as usize))
    }
}
