//! Between the disc and the square, and between the sphere and the disc (Lambers 2016).

use super::conformal;
use glam::{DVec2, DVec3, Vec2Swizzles};
use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, PI, SQRT_2};

/// Rounding may leave an argument just below 0 at a border.
pub(super) fn root(value: f64) -> f64 {
    if value < 0.0 { 0.0 } else { value.sqrt() }
}

/// Extends a map of the octant 0 ≤ y ≤ x, without its origin, by mirroring and swapping.
pub(super) fn by_octant(point: DVec2, map: impl FnOnce(DVec2) -> DVec2) -> DVec2 {
    let size = point.abs();
    if size.max_element() < 1e-150 {
        return point;
    }
    if size.y > size.x { map(size.yx()).yx() } else { map(size) }.copysign(point)
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Planar {
    Stretch,
    Concentric,
    Squircle,
    Elliptical,
    Conformal,
}

impl Planar {
    pub fn to_square(self, disc: DVec2) -> DVec2 {
        match self {
            Self::Stretch => by_octant(disc, |it| it * (it.length() / it.x)),
            Self::Concentric => by_octant(disc, |it| {
                DVec2::new(1.0, (it.y / it.x).atan() / FRAC_PI_4) * it.length()
            }),
            Self::Squircle => by_octant(disc, |it| {
                let product = 4.0 * (it.x * it.y).powi(2) / it.length_squared();
                it * (2.0 / (1.0 + root(1.0 - product))).sqrt()
            }),
            Self::Elliptical => {
                let first = |DVec2 { x: u, y: v }| {
                    let (sum, step) = (2.0 + u * u - v * v, 2.0 * SQRT_2 * u);
                    (root(sum + step) - root(sum - step)) / 2.0
                };
                DVec2::new(first(disc), first(disc.yx()))
            }
            Self::Conformal => conformal::to_square(disc),
        }
    }

    pub fn to_disc(self, square: DVec2) -> DVec2 {
        match self {
            Self::Stretch => by_octant(square, |it| it * (it.x / it.length())),
            Self::Concentric => {
                by_octant(square, |it| DVec2::from_angle(FRAC_PI_4 * it.y / it.x) * it.x)
            }
            Self::Squircle => {
                by_octant(square, |it| it * root(1.0 - (it.x * it.y).powi(2) / it.length_squared()))
            }
            Self::Elliptical => square * square.yx().map(|other| root(1.0 - other * other / 2.0)),
            Self::Conformal => conformal::to_disc(square),
        }
    }
}

/// How a disc's radius grows with the angle from its centre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Radial {
    Lambert,
    Breusing,
    Equidistant,
    Stereographic,
    Mixture(f64),
}

impl Radial {
    pub fn reaches_far_pole(self) -> bool {
        !matches!(self, Self::Stereographic | Self::Mixture(_))
    }

    fn radius(self, angle: f64) -> f64 {
        match self {
            Self::Lambert => (angle / 2.0).sin(),
            Self::Breusing => (angle / 4.0).tan(),
            Self::Equidistant => angle,
            Self::Stereographic => (angle / 2.0).tan(),
            Self::Mixture(beta) => {
                let tangent = (angle / 2.0).tan();
                tangent / (1.0 + beta * tangent * tangent).sqrt()
            }
        }
    }

    fn angle(self, radius: f64) -> f64 {
        match self {
            Self::Lambert => 2.0 * radius.min(1.0).asin(),
            Self::Breusing => 4.0 * radius.atan(),
            Self::Equidistant => radius,
            Self::Stereographic => 2.0 * radius.atan(),
            Self::Mixture(beta) => 2.0 * (radius / (1.0 - beta * radius * radius).sqrt()).atan(),
        }
    }
}

/// A sphere or a hemisphere around z in the unit disc.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Azimuthal {
    radial: Radial,
    /// The angle at the rim, and its radius before scaling.
    rim: (f64, f64),
}

impl Azimuthal {
    pub fn new(radial: Radial, is_hemisphere: bool) -> Self {
        let angle = if is_hemisphere { FRAC_PI_2 } else { PI };
        Self { radial, rim: (angle, radial.radius(angle)) }
    }

    pub fn is_hemisphere(self) -> bool {
        self.rim.0 < PI
    }

    /// What lies beyond a hemisphere lands outside the disc.
    pub fn forward(self, direction: DVec3) -> DVec2 {
        let (sideways, (widest, rim)) = (direction.truncate(), self.rim);
        let angle = sideways.length().atan2(direction.z);
        let radius = if angle > widest { angle / widest } else { self.radial.radius(angle) / rim };
        sideways.normalize_or(DVec2::X) * radius
    }

    pub fn inverse(self, point: DVec2) -> DVec3 {
        let (sin, cos) = self.radial.angle(point.length().min(1.0) * self.rim.1).sin_cos();
        (point.normalize_or(DVec2::X) * sin).extend(cos)
    }
}
