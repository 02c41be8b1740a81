//! Where the board is in one view, for a known lens.

use super::{Corner, Setup, View, board_point, homography};
use glam::{DMat3, DQuat, DVec2, DVec3};
use nalgebra::{Matrix6, Vector6};
use std::f64::consts::PI;

/// From the board's frame to a camera's, or from one camera's to another's.
#[derive(Clone, Copy, Debug)]
pub struct Pose {
    pub rotation: DQuat,
    pub translation: DVec3,
}

/// How a pixel changes as its point turns about each axis, at the end of `arm`.
pub fn turn_slopes([x, y, z]: [DVec2; 3], arm: DVec3) -> [DVec2; 3] {
    [z * arm.y - y * arm.z, x * arm.z - z * arm.x, y * arm.x - x * arm.y]
}

impl Pose {
    pub const IDENTITY: Self = Self { rotation: DQuat::IDENTITY, translation: DVec3::ZERO };

    pub fn apply(&self, point: DVec3) -> DVec3 {
        self.rotation * point + self.translation
    }

    /// Does `first`, and then this.
    pub fn after(&self, first: Self) -> Self {
        Self {
            rotation: self.rotation * first.rotation,
            translation: self.apply(first.translation),
        }
    }

    pub fn inverse(&self) -> Self {
        let rotation = self.rotation.inverse();
        Self { rotation, translation: rotation * -self.translation }
    }

    /// Turned about the board's middle by the first three values, and shifted by the others.
    pub(super) fn moved(&self, step: &[f64]) -> Self {
        let rotation =
            (DQuat::from_scaled_axis(DVec3::from_slice(step)) * self.rotation).normalize();
        Self { rotation, translation: self.translation + DVec3::from_slice(&step[3..]) }
    }

    /// How the pixel of a point that this pose has placed changes with each value of a step.
    pub(super) fn slopes(&self, point: DVec3, by_point: [DVec2; 3]) -> [DVec2; 6] {
        let ([a, b, c], [x, y, z]) = (turn_slopes(by_point, point - self.translation), by_point);
        [a, b, c, x, y, z]
    }

    /// From afar, a board that leans the other way looks almost the same.
    fn leaning_back(&self) -> Self {
        let turn = DQuat::from_axis_angle(self.translation.normalize_or(DVec3::Z), PI);
        Self { rotation: turn * self.rotation * DQuat::from_rotation_z(PI), ..*self }
    }
}

/// In closed form, from the corners that have a ray.
pub fn estimate(view: &View, ray: impl Fn(DVec2) -> Option<DVec3>) -> Option<Pose> {
    // About its own middle, a small part of a board gives as good a pose as a whole one.
    let middle = view.iter().map(|corner| corner.place).sum::<DVec2>() / view.len() as f64;
    let pair = |corner: &Corner| Some((corner.place - middle, ray(corner.pixel)?));
    let map = homography::to_rays(&Vec::from_iter(view.iter().filter_map(pair)))?;
    let (x, y) = (map.x_axis.try_normalize()?, map.y_axis.try_normalize()?);
    let (sum, difference) = ((x + y).try_normalize()?, (x - y).try_normalize()?);
    let (x, y) = ((sum + difference).normalize(), (sum - difference).normalize());
    let rotation = DQuat::from_mat3(&DMat3::from_cols(x, y, x.cross(y)));
    let centre = map.z_axis / map.x_axis.length().midpoint(map.y_axis.length());
    Some(Pose { rotation, translation: centre - rotation * middle.extend(0.0) })
}

pub fn find(setup: Setup, view: &View, ray: impl Fn(DVec2) -> Option<DVec3>) -> Pose {
    let lens = setup.lens;
    let undistorted = |pixel| Some(lens.direction((pixel - lens.centre()) / lens.axial_focal()));
    let starts = [estimate(view, ray), estimate(view, undistorted)].into_iter().flatten();
    let found =
        starts.flat_map(|pose| [pose, pose.leaning_back()]).map(|pose| refine(setup, view, pose));
    let ahead = Pose { translation: DVec3::Z * 4.0, ..Pose::IDENTITY };
    found.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(ahead, |(pose, _)| pose)
}

/// The nearest pose of least squared error, and that error.
pub fn refine(setup: Setup, view: &View, mut pose: Pose) -> (Pose, f64) {
    let (mut cost, mut damping) = (setup.squared_error(view, pose), 1e-6);
    for _ in 0..60 {
        let (mut normal, mut gradient) = (Matrix6::zeros(), Vector6::zeros());
        for &Corner { place, pixel: seen } in view {
            let point = pose.apply(board_point(setup.warp, place));
            let Some(image) = setup.lens.slopes(point, |_, _| {}) else { continue };
            let slopes = pose.slopes(point, image.by_point);
            for axis in 0..2 {
                let row = Vector6::from(slopes.map(|slope| slope[axis]));
                normal += row * row.transpose();
                gradient += row * (seen - image.pixel)[axis];
            }
        }
        normal.set_diagonal(&(normal.diagonal() * (1.0 + damping)));
        let Some(factors) = normal.cholesky() else { break };
        let next = pose.moved(factors.solve(&gradient).as_slice());
        let next_cost = setup.squared_error(view, next);
        let gain = cost - next_cost;
        if gain > 0.0 {
            (pose, cost, damping) = (next, next_cost, damping / 10.0);
        } else {
            damping = (damping * 100.0).max(1e-4);
        }
        if gain.abs() <= 1e-10 * cost {
            break;
        }
    }
    (pose, cost)
}
