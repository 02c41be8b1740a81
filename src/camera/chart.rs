//! Maps from directions to a plane. They have no parameters, and near the axis all are (x/z, y/z).

use glam::{DVec2, DVec3};
use std::f64::consts::{FRAC_PI_2, PI};

/// `lens_vertex.wgsl` knows them by their numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Chart {
    /// The radius is tan θ, for the angle θ to the axis.
    Perspective = 0,
    /// θ
    Angular = 1,
    /// 2 tan(θ/2)
    Stereographic = 2,
}

impl Chart {
    /// The place is (x, y) times this.
    fn scale(self, point: DVec3) -> Option<f64> {
        let aside = point.truncate().length_squared();
        match self {
            Self::Angular if aside > 0.0 => Some(aside.sqrt().atan2(point.z) / aside.sqrt()),
            // Behind the camera, the plain sum of length and z would cancel.
            Self::Stereographic if point.z <= 0.0 && aside > 0.0 => {
                Some(2.0 * (point.length() - point.z) / aside)
            }
            Self::Stereographic => (point.z > 0.0).then(|| 2.0 / (point.length() + point.z)),
            _ => (point.z > 0.0).then(|| point.z.recip()),
        }
    }

    /// `None` for a direction that is not on the chart.
    pub fn place(self, point: DVec3) -> Option<DVec2> {
        match self {
            Self::Perspective => (point.z > 0.0).then(|| point.truncate() / point.z),
            _ => Some(point.truncate() * self.scale(point)?),
        }
    }

    /// The place, and its derivatives by x, y and z.
    pub fn slopes(self, point: DVec3) -> Option<(DVec2, [DVec2; 3])> {
        let (across, scale) = (point.truncate(), self.scale(point)?);
        let aside = across.length_squared();
        let gradient = match self {
            Self::Angular if aside > 0.0 => {
                let squared = point.length_squared();
                (across * ((point.z / squared - scale) / aside)).extend(-1.0 / squared)
            }
            Self::Stereographic => (across * (scale / 2.0)).extend(1.0) * (-scale / point.length()),
            _ => DVec3::Z * (-scale * scale),
        };
        let [x, y, z] = gradient.to_array().map(|slope| across * slope);
        Some((across * scale, [x + DVec2::X * scale, y + DVec2::Y * scale, z]))
    }

    /// The unit direction at a place.
    pub fn direction(self, place: DVec2) -> DVec3 {
        let radius = place.length();
        match self {
            Self::Angular if radius > 0.0 => (place * (radius.sin() / radius)).extend(radius.cos()),
            Self::Stereographic => place.extend(1.0 - radius * radius / 4.0).normalize(),
            _ => place.extend(1.0).normalize(),
        }
    }

    /// At this share of the widest angle that the chart has.
    pub fn radius(self, share: f64) -> f64 {
        match self {
            Self::Perspective => (share * FRAC_PI_2).tan(),
            Self::Angular => share * PI,
            Self::Stereographic => 2.0 * (share * FRAC_PI_2).tan(),
        }
    }
}
