//! Corners, poses and the lens that explains them. Methods and the judge both build on this.

pub mod adjust;
pub mod homography;
pub mod pose;

pub use adjust::deviations;
pub use pose::Pose;

use super::item::Board;
use crate::camera::{Lens, Projection};
use glam::{DVec2, DVec3};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Corner {
    /// On the board, from its middle, in units of half its longer side.
    pub place: DVec2,
    pub pixel: DVec2,
}

/// The corners or circle centres that one picture shows.
pub type View = [Corner];

impl Corner {
    pub fn of(board: &Board, index: usize, pixel: DVec2) -> Self {
        let half = board.point(board.count() - 1).max(board.point(2 * board.grid().0 - 1)) / 2.0;
        Self { place: (board.point(index) - half) / half.max_element(), pixel }
    }
}

#[derive(Clone, Debug)]
pub struct Calibration {
    pub lens: Lens,
    /// How much of each of the `warp_terms` the board has. `None` if it is taken to be ideal.
    pub warp: Option<[f64; WARP]>,
}

impl Calibration {
    pub fn flat(lens: Lens) -> Self {
        Self { lens, warp: None }
    }

    pub fn point(&self, place: DVec2) -> DVec3 {
        let terms = self.warp.into_iter().flatten().zip(warp_terms(place));
        terms.fold(place.extend(0.0), |point, (amount, term)| point + amount * term)
    }

    /// By the formula alone, and far off for a point that the model cannot see.
    pub fn pixel(lens: &Lens, point: DVec3) -> DVec2 {
        const FAR: DVec2 = DVec2::splat(1e6);
        lens.chart(point)
            .map(|place| lens.pixel(place))
            .filter(|pixel| pixel.is_finite())
            .map_or(FAR, |pixel| pixel.clamp(-FAR, FAR))
    }

    /// From each corner to where the calibration puts it.
    pub fn residuals(&self, view: &View, pose: &Pose) -> impl Iterator<Item = DVec2> {
        view.iter().map(|corner| {
            Self::pixel(&self.lens, pose.apply(self.point(corner.place))) - corner.pixel
        })
    }

    /// The pose of least squared error for each view.
    pub fn poses(&self, views: &[&View]) -> Vec<Pose> {
        let projection = Projection::new(self.lens.clone());
        views.iter().map(|view| pose::find(self, view, |pixel| projection.ray(pixel))).collect()
    }

    /// The same for one view, from a pose that is close to it.
    pub fn pose_near(&self, view: &View, start: Pose) -> Pose {
        pose::refine(self, view, start).0
    }
}

pub const WARP: usize = 4;

/// A board bends and twists, and printers scale along the paper differently than across it.
fn warp_terms(DVec2 { x, y }: DVec2) -> [DVec3; WARP] {
    [DVec3::Z * x * x, DVec3::Z * x * y, DVec3::Z * y * y, DVec3::new(x, -y, 0.0)]
}
