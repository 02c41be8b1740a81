//! Corners of known cameras, for tests.

use super::geometry::{Corner, Pose, Setup, Warp, board_point, pixel_of};
use super::item::Board;
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use glam::{DQuat, DVec2, DVec3};
use rand::RngExt;
use rand_distr::StandardNormal;

pub const SIZE: Size = Size { width: 800, height: 600 };
pub const BENT: Warp = [0.01, -0.004, 0.006, 0.001];

pub fn lens(model: LensModel, matrix: [f64; 4], coefficients: &[f64]) -> Lens {
    Lens::new(model, matrix, coefficients).unwrap()
}

pub fn barrel() -> Lens {
    lens(LensModel::OpenCv5, [510.0, 500.0, 420.0, 280.0], &[-0.25, 0.08, 0.002, -0.001, -0.01])
}

/// Twelve, up to `spread` radians off the axis.
pub fn poses(spread: f64) -> Vec<Pose> {
    let pose = |index: i32| {
        let around = |turns: f64| DVec2::from_angle(turns * f64::from(index)).extend(0.0);
        let aim = DQuat::from_axis_angle(around(2.4), spread * f64::from(index % 3) / 2.0);
        let rotation = aim * DQuat::from_axis_angle(around(1.1), 0.5);
        Pose { rotation, translation: aim * DVec3::Z * 3.0 }
    };
    (0..12).map(pose).collect()
}

/// A source of Gaussian noise in the plane, of unit variance.
pub fn noise(seed: u64) -> impl FnMut() -> DVec2 {
    let mut random = crate::render::seeded(seed, "corners");
    move || DVec2::new(random.sample(StandardNormal), random.sample(StandardNormal))
}

/// Views of a 9×6 board, with errors of the standard deviation `error`.
pub fn photograph(truth: Setup, poses: &[Pose], error: f64, seed: u64) -> Vec<Vec<Corner>> {
    let (board, mut noise): (Board, _) = ("chess:9x6".parse().unwrap(), noise(seed));
    let view = |pose: &Pose| {
        let corner = |index| {
            let place = Corner::of(&board, index, DVec2::ZERO).place;
            let pixel = pixel_of(truth.lens, pose.apply(board_point(truth.warp, place)));
            Corner { place, pixel: pixel + noise() * error }
        };
        (0..board.count()).map(corner).collect()
    };
    poses.iter().map(view).collect()
}
