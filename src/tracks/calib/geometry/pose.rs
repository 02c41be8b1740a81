//! Where the board is in one view, for a known lens.

use super::{Calibration, Corner, View, homography};
use crate::camera::Lens;
use glam::{DMat3, DQuat, DVec2, DVec3};
use nalgebra::{Matrix6, Vector6};
use std::f64::consts::PI;

/// From the board's frame to the camera's.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub rotation: DQuat,
    pub translation: DVec3,
}

impl Pose {
    pub fn apply(&self, point: DVec3) -> DVec3 {
        self.rotation * point + self.translation
    }

    /// Turned about the board's middle by the first three values, and shifted by the others.
    pub(super) fn moved(&self, step: &[f64]) -> Self {
        let rotation =
            (DQuat::from_scaled_axis(DVec3::from_slice(step)) * self.rotation).normalize();
        Self { rotation, translation: self.translation + DVec3::from_slice(&step[3..]) }
    }

    /// How the pixel of `point`, in the camera's frame, changes with each value of a step.
    pub(super) fn slopes(&self, lens: &Lens, point: DVec3, pixel: DVec2) -> [DVec2; 6] {
        let step = 1e-8 * point.length();
        let [x, y, z] =
            DVec3::AXES.map(|axis| (Calibration::pixel(lens, point + axis * step) - pixel) / step);
        let arm = point - self.translation;
        [z * arm.y - y * arm.z, x * arm.z - z * arm.x, y * arm.x - x * arm.y, x, y, z]
    }

    /// From afar, a board that leans the other way looks almost the same.
    fn leaning_back(&self) -> Self {
        let turn = DQuat::from_axis_angle(self.translation.normalize_or(DVec3::Z), PI);
        Self { rotation: turn * self.rotation * DQuat::from_rotation_z(PI), ..*self }
    }
}

/// In closed form, from the corners that have a ray.
pub fn estimate(view: &View, ray: impl Fn(DVec2) -> Option<DVec3>) -> Option<Pose> {
    let pairs: Vec<_> =
        view.iter().filter_map(|corner| Some((corner.place, ray(corner.pixel)?))).collect();
    let map = homography::to_rays(&pairs)?;
    let (x, y) = (map.x_axis.try_normalize()?, map.y_axis.try_normalize()?);
    let (sum, difference) = ((x + y).try_normalize()?, (x - y).try_normalize()?);
    let (x, y) = ((sum + difference).normalize(), (sum - difference).normalize());
    let translation = map.z_axis / map.x_axis.length().midpoint(map.y_axis.length());
    Some(Pose { rotation: DQuat::from_mat3(&DMat3::from_cols(x, y, x.cross(y))), translation })
}

pub fn find(calibration: &Calibration, view: &View, ray: impl Fn(DVec2) -> Option<DVec3>) -> Pose {
    let undistorted = |pixel| {
        Some(
            calibration
                .lens
                .direction((pixel - calibration.lens.centre()) / calibration.lens.focal()),
        )
    };
    let starts = [estimate(view, ray), estimate(view, undistorted)].into_iter().flatten();
    let found = starts
        .flat_map(|pose| [pose, pose.leaning_back()])
        .map(|pose| refine(calibration, view, pose));
    let ahead = Pose { rotation: DQuat::IDENTITY, translation: DVec3::Z * 4.0 };
    found.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(ahead, |(pose, _)| pose)
}

/// The nearest pose of least squared error, and that error.
pub fn refine(calibration: &Calibration, view: &View, mut pose: Pose) -> (Pose, f64) {
    let cost_of =
        |pose: &Pose| calibration.residuals(view, pose).map(DVec2::length_squared).sum::<f64>();
    let (mut cost, mut damping) = (cost_of(&pose), 1e-6);
    for _ in 0..60 {
        let (mut normal, mut gradient) = (Matrix6::zeros(), Vector6::zeros());
        for &Corner { place, pixel: seen } in view {
            let point = pose.apply(calibration.point(place));
            let pixel = Calibration::pixel(&calibration.lens, point);
            let slopes = pose.slopes(&calibration.lens, point, pixel);
            for axis in 0..2 {
                let row = Vector6::from(slopes.map(|slope| slope[axis]));
                normal += row * row.transpose();
                gradient += row * (seen - pixel)[axis];
            }
        }
        normal.set_diagonal(&(normal.diagonal() * (1.0 + damping)));
        let Some(next) =
            normal.cholesky().map(|factors| pose.moved(factors.solve(&gradient).as_slice()))
        else {
            break;
        };
        let gain = cost - cost_of(&next);
        if gain > 0.0 {
            (pose, cost, damping) = (next, cost_of(&next), damping / 10.0);
        } else {
            damping = (damping * 100.0).max(1e-4);
        }
        if gain.abs() <= 1e-11 * cost {
            break;
        }
    }
    (pose, cost)
}
