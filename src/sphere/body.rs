//! Ellipsoids of revolution, and the latitudes that carry them to a sphere.

use crate::model::text::Usage;
use glam::{DVec2, DVec3};
use std::f64::consts::{PI, TAU};

/// The unit vector at a longitude and a latitude in radians.
pub fn direction(longitude: f64, latitude: f64) -> DVec3 {
    let (sin, cos) = latitude.sin_cos();
    (DVec2::from_angle(longitude) * cos).extend(sin)
}

/// So many directions that cover the sphere evenly, from north to south.
pub fn spiral(count: usize) -> impl Iterator<Item = DVec3> {
    let golden_angle = PI * (3.0 - 5f64.sqrt());
    (0..count).map(move |index| {
        let z = 1.0 - (2 * index + 1) as f64 / count as f64;
        (DVec2::from_angle(golden_angle * index as f64) * (1.0 - z * z).sqrt()).extend(z)
    })
}

/// In radians.
pub fn longitude_latitude(direction: DVec3) -> DVec2 {
    DVec2::new(direction.y.atan2(direction.x), direction.z.atan2(direction.truncate().length()))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Body {
    pub equatorial: f64,
    pub polar: f64,
}

impl Body {
    pub const UNIT_SPHERE: Self = Self { equatorial: 1.0, polar: 1.0 };
    /// WGS 84 with an equatorial radius of 1.
    pub const UNIT_EARTH: Self = Self { equatorial: 1.0, polar: 1.0 - 1.0 / 298.257223563 };
    const NAMED: [(&str, Self); 3] = [
        ("earth", Self { equatorial: 6378137.0, polar: 6378137.0 * Self::UNIT_EARTH.polar }),
        ("mars", Self { equatorial: 3396190.0, polar: 3376200.0 }),
        ("moon", Self { equatorial: 1737400.0, polar: 1737400.0 }),
    ];

    pub fn squared_eccentricity(self) -> f64 {
        1.0 - (self.polar / self.equatorial).powi(2)
    }

    /// The point of the surface that has this normal.
    #[inline]
    pub fn ground(self, normal: DVec3) -> DVec3 {
        let e2 = self.squared_eccentricity();
        normal.with_z((1.0 - e2) * normal.z)
            * (self.equatorial / (1.0 - e2 * normal.z * normal.z).sqrt())
    }

    pub fn area(self) -> f64 {
        match self.squared_eccentricity() {
            0.0 => 4.0 * PI * self.equatorial.powi(2),
            e2 => TAU * self.polar.powi(2) * zone(e2, 1.0),
        }
    }
}

/// A name, or both radii in metres.
impl std::str::FromStr for Body {
    type Err = Usage;

    fn from_str(text: &str) -> Result<Self, Usage> {
        if let Some((_, body)) = Self::NAMED.iter().find(|(name, _)| *name == text) {
            return Ok(*body);
        }
        let radii = text.split_once(',').and_then(|(equatorial, polar)| {
            Some(Self {
                equatorial: equatorial.trim().parse().ok()?,
                polar: polar.trim().parse().ok()?,
            })
        });
        let body = radii.ok_or_else(|| {
            Usage(format!("'{text}' is no body; write earth, mars, moon, or two radii as A,B"))
        })?;
        let Self { equatorial, polar } = body;
        if (1.0..=1e9).contains(&equatorial) && (equatorial / 2.0..=equatorial).contains(&polar) {
            return Ok(body);
        }
        Err(Usage(format!(
            "'{text}' is no body: the equatorial radius comes first and has 1 to 1e9 metres, and \
             the polar one is at most as long and at least half as long"
        )))
    }
}

/// Proportional to the area between the equator and the latitude whose sine is `s`.
fn zone(e2: f64, s: f64) -> f64 {
    s / (1.0 - e2 * s * s) + (e2.sqrt() * s).atanh() / e2.sqrt()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Latitude {
    Geocentric,
    Geodetic,
    Parametric,
    ApproximatelyAuthalic,
    Authalic,
}

impl Latitude {
    pub const NAMES: [&str; 5] =
        ["geocentric", "geodetic", "parametric", "approx-authalic", "authalic"];
    pub const ALL: [Self; 5] = [
        Self::Geocentric,
        Self::Geodetic,
        Self::Parametric,
        Self::ApproximatelyAuthalic,
        Self::Authalic,
    ];

    pub(super) fn on(self, body: Body) -> Shift {
        let e2 = body.squared_eccentricity();
        match self {
            _ if e2 == 0.0 => Shift::None,
            Self::Geodetic => Shift::None,
            Self::Geocentric => Shift::Tangent(1.0 - e2),
            Self::Parametric => Shift::Tangent((1.0 - e2).sqrt()),
            Self::ApproximatelyAuthalic => Shift::Tangent((1.0 - e2).powf(2.0 / 3.0)),
            Self::Authalic => Shift::Authalic { e2, whole: zone(e2, 1.0) },
        }
    }
}

/// Between an ellipsoid's normals and a sphere's directions.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shift {
    None,
    /// The factor on the latitude's tangent.
    Tangent(f64),
    Authalic {
        e2: f64,
        whole: f64,
    },
}

impl Shift {
    #[inline]
    pub fn to_sphere(self, normal: DVec3) -> DVec3 {
        match self {
            Self::None => normal,
            Self::Tangent(factor) => normal.with_z(normal.z * factor).normalize(),
            Self::Authalic { e2, whole } => (normal.truncate()
                * cosine_ratio(e2, whole, normal.z.abs()))
            .extend(zone(e2, normal.z) / whole),
        }
    }

    #[inline]
    pub fn to_normal(self, direction: DVec3) -> DVec3 {
        match self {
            Self::None => direction,
            Self::Tangent(factor) => direction.with_z(direction.z / factor).normalize(),
            Self::Authalic { e2, whole } => {
                let (wanted, mut sine) = (direction.z.abs() * whole, direction.z.abs());
                for _ in 0..20 {
                    let step = (zone(e2, sine) - wanted) * (1.0 - e2 * sine * sine).powi(2) / 2.0;
                    sine = (sine - step).min(1.0);
                    if step.abs() < 1e-9 {
                        break;
                    }
                }
                (direction.truncate() / cosine_ratio(e2, whole, sine))
                    .extend(sine.copysign(direction.z))
            }
        }
    }
}

/// The authalic latitude's cosine over the geodetic one's, whose sine is `s` ≥ 0. Taking the
/// cosines from the sines would lose half the digits at the poles.
fn cosine_ratio(e2: f64, whole: f64, s: f64) -> f64 {
    let argument = e2.sqrt() * (1.0 - s) / (1.0 - e2 * s);
    let growth = if argument.abs() < 1e-8 { 1.0 } else { argument.atanh() / argument };
    // The polar cap's area over 1 − s.
    let cap = (1.0 + e2 * s) / ((1.0 - e2) * (1.0 - e2 * s * s)) + growth / (1.0 - e2 * s);
    (cap / whole * (1.0 + zone(e2, s) / whole) / (1.0 + s)).sqrt()
}
