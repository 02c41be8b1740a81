//! Where to hold the board next: the pose whose view would lower the uncertainty most.

use super::Review;
use crate::camera::Camera;
use crate::tracks::calib::geometry::{Corner, Pose, View};
use glam::{DQuat, DVec2, DVec3};

const TILT_DEGREES: f64 = 40.0;
const PLACES: [&str; 9] = [
    "at the top left",
    "at the top",
    "at the top right",
    "on the left",
    "in the middle",
    "on the right",
    "at the bottom left",
    "at the bottom",
    "at the bottom right",
];
/// The edge that a turn about each axis takes away from the camera.
const TILTS: [(&str, DVec3); 4] =
    [("left", DVec3::Y), ("right", DVec3::NEG_Y), ("lower", DVec3::X), ("upper", DVec3::NEG_X)];

impl Review {
    /// The board facing a pixel, as far out towards it as it is wholly in view.
    fn trial(&self, board: &View, aim: DVec2, axis: DVec3) -> Option<(Vec<Corner>, Pose)> {
        let Camera { projection, size } = &self.camera;
        let middle = (DVec2::new(size.width as f64, size.height as f64) - 1.0) / 2.0;
        let mut distances = Vec::from_iter(self.poses.iter().map(|it| it.translation.length()));
        distances.sort_by(f64::total_cmp);
        let at = |(distance, out): (f64, f64)| {
            let ray = projection.ray(middle + middle * aim * out)?;
            let tilt = DQuat::from_axis_angle(axis, TILT_DEGREES.to_radians());
            let rotation = DQuat::from_rotation_arc(DVec3::Z, ray) * tilt;
            let pose = Pose { rotation, translation: ray * distance };
            let corner = |corner: &Corner| {
                let point = pose.apply(corner.place.extend(0.0));
                let pixel = projection.project(point).filter(|&it| self.camera.contains(it))?;
                self.is_in_view(point).then_some(Corner { pixel, ..*corner })
            };
            Some((board.iter().map(corner).collect::<Option<_>>()?, pose))
        };
        let tries = [1.0, 1.3, 1.7, 2.2].into_iter().flat_map(|further| {
            let distance = further * distances[distances.len() / 2];
            (4..=9).rev().map(move |tenths| (distance, f64::from(tenths) / 10.0))
        });
        tries.into_iter().find_map(at)
    }

    /// `board` is the view with the most corners.
    pub fn advice(&self, board: &View) -> Option<String> {
        let rays = Vec::from_iter(self.rays().map(|(ray, _)| ray));
        let gain = self.uncertainty.as_ref()?.gains(&rays);
        let trials = (0..PLACES.len()).flat_map(|place| TILTS.map(|tilt| (place, tilt)));
        let tried = trials.filter_map(|(place, (edge, axis))| {
            let aim = DVec2::new((place % 3) as f64, (place / 3) as f64) - 1.0;
            let (view, pose) = self.trial(board, aim, axis)?;
            Some((gain(&view, pose)?, PLACES[place], edge))
        });
        let (gain, place, edge) = tried.max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(format!(
            "next, hold the board {place} of the picture, its {edge} edge tilted away by \
             {TILT_DEGREES}°; that lowers the uncertainty by about {:.0}%",
            100.0 * gain
        ))
    }
}
