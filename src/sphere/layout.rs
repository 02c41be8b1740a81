//! The shapes of maps, and the frames of their faces.

use glam::{DMat3, DVec2, DVec3};
use std::f64::consts::PI;

pub const FACE_NAMES: [&str; 6] = ["front", "right", "back", "left", "top", "bottom"];
const TOP: usize = 4;

/// Each face's right, up and centre in the world.
const FRAMES: [DMat3; 6] = [
    DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X),
    DMat3::from_cols(DVec3::NEG_X, DVec3::Z, DVec3::Y),
    DMat3::from_cols(DVec3::NEG_Y, DVec3::Z, DVec3::NEG_X),
    DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
    DMat3::from_cols(DVec3::Y, DVec3::NEG_X, DVec3::Z),
    DMat3::from_cols(DVec3::Y, DVec3::X, DVec3::NEG_Z),
];

/// What a map shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Domain {
    Sphere,
    Hemisphere,
    /// The unit disc, as vectors with z = 0.
    Flat,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    Cube,
    Square,
    Disc,
    /// Twice as wide as high.
    Rectangle,
}

/// Y is up, and both run from −1 to 1; on a rectangle X runs from −2 to 2.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MapPoint {
    pub face: usize,
    pub at: DVec2,
}

impl MapPoint {
    pub fn is_polar(face: usize) -> bool {
        face >= TOP
    }
}

impl Layout {
    pub fn faces(self) -> usize {
        if self == Self::Cube { 6 } else { 1 }
    }

    /// A face's width over its height.
    pub fn aspect(self) -> usize {
        if self == Self::Rectangle { 2 } else { 1 }
    }

    /// Of the part that shows something.
    pub fn area(self) -> f64 {
        if self == Self::Disc { PI } else { (4 * self.faces() * self.aspect()) as f64 }
    }

    /// The height of a face at which the whole map has about so many texels, unused ones included.
    pub fn side_for(self, texels: f64) -> usize {
        ((texels / (self.faces() * self.aspect()) as f64).sqrt().round() as usize).max(1)
    }

    /// From a position in a face of `side` rows, where the top-left texel's centre is (0, 0).
    pub fn point_at(self, side: usize, texel: DVec2) -> DVec2 {
        let share = (2.0 * texel + 1.0) / side as f64;
        DVec2::new(share.x - self.aspect() as f64, 1.0 - share.y)
    }

    pub fn texel_at(self, side: usize, point: DVec2) -> DVec2 {
        DVec2::new(point.x + self.aspect() as f64, 1.0 - point.y) * (side as f64 / 2.0) - 0.5
    }

    pub(super) fn frame(self, face: usize) -> DMat3 {
        match self {
            Self::Cube | Self::Rectangle => FRAMES[face],
            Self::Square | Self::Disc => FRAMES[TOP],
        }
    }
}

/// Of the first `faces` of a cube, the one whose centre is nearest. A tie goes to the first.
pub(super) fn nearest_face(direction: DVec3, faces: usize) -> usize {
    /// The sine and the cosine of 45° differ in their last bit.
    const TIE: f64 = 4e-16;
    let DVec3 { x, y, z } = direction;
    let heights = [x, y, -x, -y, z, -z];
    (1..faces).fold(0, |best, face| if heights[face] > heights[best] + TIE { face } else { best })
}
