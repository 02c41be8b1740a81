//! The errors of single points, in 64-bit geometry.

use crate::tracks::screens::setup::Screen;
use glam::{DMat4, DVec2, DVec3};

/// Of a point that lies behind the method's camera.
pub const UNSEEN: f64 = 180.0;

/// A true screen, and the matrix that a method draws on it with.
#[derive(Clone, Copy)]
pub struct Drawn {
    pub screen: Screen,
    pub matrix: DMat4,
}

pub fn degrees_between(a: DVec3, b: DVec3) -> f64 {
    a.cross(b).length().atan2(a.dot(b)).to_degrees()
}

impl Drawn {
    /// `None` behind the camera.
    pub fn normalised(&self, point: DVec3) -> Option<DVec2> {
        let clip = self.matrix * point.extend(1.0);
        Some(DVec2::new(clip.x, clip.y) / clip.w).filter(|it| clip.w > 0.0 && it.is_finite())
    }

    /// Where on the screen's plane the point is drawn.
    pub fn place(&self, point: DVec3) -> Option<DVec3> {
        self.normalised(point).map(|it| self.screen.place(it))
    }

    pub fn angle(&self, eye: DVec3, point: DVec3) -> f64 {
        self.place(point).map_or(UNSEEN, |place| degrees_between(place - eye, point - eye))
    }

    /// Of the points that are drawn at `normalised`, the farther one at this distance from the eye,
    /// or else the nearest to the eye.
    pub fn point_drawn_at(&self, normalised: DVec2, eye: DVec3, distance: f64) -> DVec3 {
        let from_eye = self.matrix * DMat4::from_translation(eye);
        let w = from_eye.row(3);
        let [a, b] = [from_eye.row(0) - normalised.x * w, from_eye.row(1) - normalised.y * w];
        let along = a.truncate().cross(b.truncate());
        let nearest =
            (b.w * a.truncate() - a.w * b.truncate()).cross(along) / along.length_squared();
        let onwards = along.normalize() * along.dot(w.truncate()).signum();
        eye + nearest + onwards * (distance * distance - nearest.length_squared()).max(0.0).sqrt()
    }

    /// The normal of the plane that the eye spans with the image of a short line.
    fn plane_of_line(&self, eye: DVec3, point: DVec3, direction: DVec3) -> Option<DVec3> {
        let (normalised, change) = (self.normalised(point)?, self.matrix * direction.extend(0.0));
        let step = DVec2::new(change.x, change.y) - normalised * change.w;
        let [across, up] = self.screen.edges();
        Some((self.screen.place(normalised) - eye).cross(step.x * across + step.y * up))
    }
}

/// The gap and the kink at a point of the `first` screen's `edge`, for what it draws there at
/// `depth` times the distance.
pub fn at_seam(
    [first, second]: [&Drawn; 2],
    eye: DVec3,
    (normalised, edge): (DVec2, DVec3),
    depth: f64,
) -> [f64; 2] {
    let sight = first.screen.place(normalised) - eye;
    let point = first.point_drawn_at(normalised, eye, depth * sight.length());
    let [own, other] = [first, second].map(|it| it.plane_of_line(eye, point, edge.cross(sight)));
    let (Some(own), Some(other), Some(place)) = (own, other, second.place(point)) else {
        return [UNSEEN; 2];
    };
    let kink = degrees_between(own, other);
    [degrees_between(sight, place - eye), kink.min(180.0 - kink)]
}

/// `sight` leads from between the eyes to the screen, and `axis` from one eye to the other.
pub fn vertical([left, right]: [&Drawn; 2], point: DVec3, sight: DVec3, axis: DVec3) -> f64 {
    let Some((left, right)) = left.place(point).zip(right.place(point)) else { return UNSEEN };
    let across = (right - left).dot(axis.cross(sight).normalize_or_zero());
    across.abs().atan2(sight.length()).to_degrees()
}
