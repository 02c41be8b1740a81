//! The exact picture of a point, a segment or a triangle in a square window.

use glam::{DMat4, DQuat, DVec2, DVec3, DVec4};

const NEAR: f64 = 0.01;
const FAR: f64 = 10.0;

/// A camera at the origin. Unlike the others, it looks along −z with y up, as graphics interfaces
/// do.
#[derive(Clone, Copy)]
pub struct Frustum {
    /// To clip space, with depths from 0 to 1.
    pub matrix: DMat4,
    pub side: usize,
}

impl Frustum {
    pub fn new(orientation: DQuat, degrees: f64, side: usize) -> Self {
        let (focal, depth) = (1.0 / (degrees.to_radians() / 2.0).tan(), FAR / (NEAR - FAR));
        let projection = DMat4::from_cols(
            DVec4::X * focal,
            DVec4::Y * focal,
            DVec4::new(0.0, 0.0, depth, -1.0),
            DVec4::Z * depth * NEAR,
        );
        Self { matrix: projection * DMat4::from_quat(orientation), side }
    }

    /// The corners of what is visible, in pixels; none if nothing is.
    pub fn picture(&self, corners: impl Iterator<Item = DVec3>) -> Vec<DVec2> {
        let mut points = Vec::from_iter(corners.map(|corner| self.matrix * corner.extend(1.0)));
        let is_closed = points.len() > 2;
        for plane in [
            DVec4::Z,
            DVec4::W - DVec4::Z,
            DVec4::W + DVec4::X,
            DVec4::W - DVec4::X,
            DVec4::W + DVec4::Y,
            DVec4::W - DVec4::Y,
        ] {
            let mut kept = Vec::new();
            for (index, &from) in points.iter().enumerate() {
                let to =
                    *points.get(index + 1).unwrap_or(if is_closed { &points[0] } else { &from });
                let (here, there) = (plane.dot(from), plane.dot(to));
                kept.extend((here >= 0.0).then_some(from));
                kept.extend(
                    ((here >= 0.0) != (there >= 0.0)).then(|| from.lerp(to, here / (here - there))),
                );
            }
            points = kept;
        }
        points
            .iter()
            .map(|point| {
                (DVec2::new(point.x, -point.y) / point.w + 1.0) * self.side as f64 / 2.0 - 0.5
            })
            .collect()
    }
}

#[test]
fn what_lies_behind_the_camera_and_beside_the_window_is_cut_off() {
    let view = Frustum::new(DQuat::IDENTITY, 90.0, 100);
    let segment =
        view.picture([DVec3::new(0.0, 0.25, -0.5), DVec3::new(0.0, 0.25, 0.5)].into_iter());
    assert!(
        segment.len() == 2
            && segment[0].distance(DVec2::new(49.5, 24.5))
                + segment[1].distance(DVec2::new(49.5, -0.5))
                < 1e-9
    );
    assert!(view.picture([DVec3::Z].into_iter()).is_empty());
}
