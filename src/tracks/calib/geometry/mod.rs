//! Corners, poses and the lens that explains them. Methods and the judge both build on this.

pub mod adjust;
pub mod homography;
pub mod pose;
mod prior;

pub use pose::Pose;
pub use prior::Prior;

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

fn half_of(board: &Board) -> DVec2 {
    board.point(board.count() - 1).max(board.point(2 * board.grid().0 - 1)) / 2.0
}

impl Corner {
    pub fn of(board: &Board, index: usize, pixel: DVec2) -> Self {
        let half = half_of(board);
        Self { place: (board.point(index) - half) / half.max_element(), pixel }
    }
}

/// The unit of places and poses.
pub fn metres_per_unit(board: &Board) -> f64 {
    half_of(board).max_element() * board.pitch_mm / 1000.0
}

/// Those of a detector's views that show the board.
pub fn found(views: &[Vec<Corner>]) -> Vec<&View> {
    views.iter().map(Vec::as_slice).filter(|view| !view.is_empty()).collect()
}

/// How much of each of the `warp_terms` a board has.
pub type Warp = [f64; WARP];
pub const WARP: usize = 4;

/// A board bends and twists, and printers scale along the paper differently than across it.
fn warp_terms(DVec2 { x, y }: DVec2) -> [DVec3; WARP] {
    [DVec3::Z * x * x, DVec3::Z * x * y, DVec3::Z * y * y, DVec3::new(x, -y, 0.0)]
}

/// In the board's frame.
pub fn board_point(warp: Option<Warp>, place: DVec2) -> DVec3 {
    let terms = warp.into_iter().flatten().zip(warp_terms(place));
    terms.fold(place.extend(0.0), |point, (amount, term)| point + amount * term)
}

/// By the formula alone, and far off for a point that the model cannot see.
pub fn pixel_of(lens: &Lens, point: DVec3) -> DVec2 {
    const FAR: DVec2 = DVec2::splat(1e6);
    lens.image(point).map_or(FAR, |pixel| pixel.clamp(-FAR, FAR))
}

/// A lens looking at a board of some shape.
#[derive(Clone, Copy)]
pub struct Setup<'a> {
    pub lens: &'a Lens,
    /// `None` for an ideal board.
    pub warp: Option<Warp>,
}

impl<'a> Setup<'a> {
    pub fn flat(lens: &'a Lens) -> Self {
        Self { lens, warp: None }
    }

    /// From each corner to where the lens puts it.
    pub fn residuals(self, view: &View, pose: Pose) -> impl Iterator<Item = DVec2> {
        view.iter().map(move |corner| {
            pixel_of(self.lens, pose.apply(board_point(self.warp, corner.place))) - corner.pixel
        })
    }

    pub fn squared_error(self, view: &View, pose: Pose) -> f64 {
        self.residuals(view, pose).map(DVec2::length_squared).sum()
    }

    /// The pose of least squared error for each view.
    pub fn poses(self, views: &[&View]) -> Vec<Pose> {
        let projection = Projection::new(self.lens.clone());
        views.iter().map(|view| pose::find(self, view, |pixel| projection.ray(pixel))).collect()
    }
}

/// What a method found. Only the lens is scored; the rest says how sure it is.
#[derive(Clone, Debug)]
pub struct Calibration {
    pub lens: Lens,
    /// `None` if the board was taken to be ideal.
    pub warp: Option<Warp>,
    /// `None` after plain least squares.
    pub prior: Option<Prior>,
}

impl Calibration {
    pub fn plain(lens: Lens) -> Self {
        Self { lens, warp: None, prior: None }
    }

    pub fn setup(&self) -> Setup<'_> {
        Setup { lens: &self.lens, warp: self.warp }
    }
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values = Vec::from_iter(values);
    let middle = values.len() / 2;
    if values.is_empty() {
        f64::NAN
    } else {
        *values.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}
