//! A flat screen, and the view of it that is correct for an eye.

use crate::model::Size;
use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};

pub const NEAR: f64 = 0.1;
pub const FAR: f64 = 100.0;

/// The outer corners of its pixels: bottom left, bottom right and top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Screen(pub [DVec3; 3]);

/// Left, right, bottom and top on the near plane.
#[derive(Clone, Copy, Debug)]
pub struct Frustum(pub [f64; 4]);

impl Frustum {
    /// For a picture of these sides straight ahead at this distance.
    pub fn centred(sides: DVec2, distance: f64) -> Self {
        let half = sides * NEAR / (2.0 * distance);
        Self([-half.x, half.x, -half.y, half.y])
    }

    /// Depth runs from 0 to 1.
    pub fn projection(self) -> DMat4 {
        let [left, right, bottom, top] = self.0;
        DMat4::from_cols_array_2d(&[
            [2.0 * NEAR / (right - left), 0.0, (right + left) / (right - left), 0.0],
            [0.0, 2.0 * NEAR / (top - bottom), (top + bottom) / (top - bottom), 0.0],
            [0.0, 0.0, FAR / (NEAR - FAR), NEAR * FAR / (NEAR - FAR)],
            [0.0, 0.0, -1.0, 0.0],
        ])
        .transpose()
    }

    /// Across and up, in degrees.
    pub fn field_of_view(self) -> DVec2 {
        let [left, right, bottom, top] = self.0.map(|side| side.atan2(NEAR).to_degrees());
        DVec2::new(right - left, top - bottom)
    }
}

impl Screen {
    /// To the right and upwards, at their full lengths.
    pub fn edges(self) -> [DVec3; 2] {
        [self.0[1] - self.0[0], self.0[2] - self.0[0]]
    }

    pub fn sides(self) -> DVec2 {
        self.edges().map(DVec3::length).into()
    }

    /// Right, up, and towards the observer.
    pub fn axes(self) -> DMat3 {
        let [right, up] = self.edges().map(DVec3::normalize);
        DMat3::from_cols(right, up, right.cross(up).normalize())
    }

    /// From its plane; negative behind it.
    pub fn distance(self, eye: DVec3) -> f64 {
        (eye - self.0[0]).dot(self.axes().z_axis)
    }

    /// The point of its plane at normalised coordinates, which go from −1 to 1, with y up.
    pub fn place(self, normalised: DVec2) -> DVec3 {
        let ([across, up], share) = (self.edges(), (normalised + 1.0) / 2.0);
        self.0[0] + share.x * across + share.y * up
    }

    /// The normalised coordinates at which a ray meets its plane, and after how many times
    /// `direction`.
    pub fn meet(self, origin: DVec3, direction: DVec3) -> Option<(DVec2, f64)> {
        let [across, up] = self.edges();
        let (normal, start) = (across.cross(up), origin - self.0[0]);
        let along = -start.dot(normal) / direction.dot(normal);
        let inside = start + along * direction;
        let share = DVec2::new(inside.cross(up).dot(normal), across.cross(inside).dot(normal));
        (along > 0.0 && along.is_finite())
            .then(|| (2.0 * share / normal.length_squared() - 1.0, along))
    }

    /// Into the frame of an eye with these axes. They need not be quite at right angles.
    pub fn view_along(axes: DMat3, eye: DVec3) -> DMat4 {
        DMat4::from_mat3(axes.inverse()) * DMat4::from_translation(-eye)
    }

    /// It follows the screen, and not the head's orientation.
    pub fn view(self, eye: DVec3) -> DMat4 {
        Self::view_along(self.axes(), eye)
    }

    pub fn frustum(self, eye: DVec3) -> Frustum {
        let [a, b, c] = self.0.map(|corner| self.view(eye).transform_point3(corner));
        Frustum((DVec4::new(a.x, b.x, a.y, c.y) * NEAR / self.distance(eye)).into())
    }

    /// The angle of a pixel at these normalised coordinates: the larger of its width and height.
    pub fn arcmin(self, size: Size, eye: DVec3, normalised: DVec2) -> f64 {
        let angle = |half: DVec2| {
            let [from, to] = [normalised - half, normalised + half].map(|it| self.place(it) - eye);
            60.0 * from.cross(to).length().atan2(from.dot(to)).to_degrees()
        };
        angle(DVec2::X / size.width as f64).max(angle(DVec2::Y / size.height as f64))
    }

    /// The normalised coordinates of its point that is nearest to the eye.
    pub fn nearest(self, eye: DVec3) -> DVec2 {
        let foot = self.meet(eye, -self.axes().z_axis).unwrap_or_default().0;
        foot.clamp(DVec2::NEG_ONE, DVec2::ONE)
    }
}
