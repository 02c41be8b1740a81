//! The laws that move a place on the chart along its radius.
//!
//! The wide-angle laws are published for a point (x, y, z) at the distance d. A place of squared
//! radius s on the stereographic chart is the (x, y) of the point with z = 1 − s/4 and d = 1 + s/4,
//! so they hold all the way round.

use std::f64::consts::PI;

/// `lens_vertex.wgsl` knows them by their numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Radial {
    None = 0,
    Unified = 1,
    DoubleSphere = 2,
    ExtendedUnified = 3,
    FieldOfView = 4,
    SixPowers = 5,
    Division = 6,
}

/// What a place is multiplied by, with its derivatives.
pub struct Factor {
    pub value: f64,
    /// By the squared radius.
    pub by_square: f64,
    pub by_coefficient: [f64; 6],
}

impl Factor {
    /// From its reciprocal and the derivatives of that. There is no image beyond its root.
    fn dividing(divisor: f64, by_square: f64, [first, second]: [f64; 2]) -> Self {
        let value = if divisor > 0.0 { divisor.recip() } else { f64::NAN };
        let slope = -value * value;
        let by_coefficient = [slope * first, slope * second, 0.0, 0.0, 0.0, 0.0];
        Self { value, by_square: slope * by_square, by_coefficient }
    }
}

impl Radial {
    /// Coefficients to start a fit from, and so also their number.
    pub fn neutral(self) -> &'static [f64] {
        match self {
            Self::None => &[],
            Self::Unified | Self::FieldOfView => &[1.0],
            Self::DoubleSphere => &[0.0, 0.5],
            Self::ExtendedUnified => &[0.5, 1.0],
            Self::SixPowers => &[0.0; 6],
            Self::Division => &[0.0],
        }
    }

    /// The condition on the coefficients, if they break it.
    pub fn broken_condition(self, coefficients: &[f64]) -> Option<&'static str> {
        let is_share = |alpha| (0.0..=1.0).contains(&alpha);
        let (holds, condition) = match (self, coefficients) {
            (Self::Unified, &[xi, ..]) => (xi > -1.0, "xi above -1"),
            (Self::DoubleSphere, &[xi, alpha]) => {
                (xi > -1.0 && is_share(alpha), "xi above -1 and alpha from 0 to 1")
            }
            (Self::ExtendedUnified, &[alpha, beta]) => {
                (is_share(alpha) && beta > 0.0, "alpha from 0 to 1 and beta above 0")
            }
            (Self::FieldOfView, &[w]) => (w.abs() < PI, "w in radians, below pi"),
            _ => return None,
        };
        (!holds).then_some(condition)
    }

    /// At the squared radius `s`. It is NaN where the law has no image.
    #[inline]
    pub fn factor(self, coefficients: &[f64], s: f64) -> Factor {
        let (z, d) = (1.0 - s / 4.0, 1.0 + s / 4.0);
        let shifted = |xi: f64| (1.0 + xi + (xi - 1.0) * s / 4.0, (xi - 1.0) / 4.0);
        match (self, coefficients) {
            (Self::Unified, &[xi, ..]) => {
                let (depth, by_square) = shifted(xi);
                Factor::dividing(depth, by_square, [d, 0.0])
            }
            (Self::DoubleSphere, &[xi, alpha, ..]) => {
                let (depth, by_square) = shifted(xi);
                let distance = (s + depth * depth).sqrt();
                let by_depth = alpha * depth / distance + 1.0 - alpha;
                Factor::dividing(
                    alpha * distance + (1.0 - alpha) * depth,
                    alpha / (2.0 * distance) + by_depth * by_square,
                    [by_depth * d, distance - depth],
                )
            }
            (Self::ExtendedUnified, &[alpha, beta, ..]) => {
                let distance = (beta * s + z * z).sqrt();
                let half = alpha / (2.0 * distance);
                Factor::dividing(
                    alpha * distance + (1.0 - alpha) * z,
                    half * (beta - z / 2.0) - (1.0 - alpha) / 4.0,
                    [distance - z, half * s],
                )
            }
            // The limit for w → 0 is a pinhole.
            (Self::FieldOfView, &[w, ..]) if w.abs() < 1e-8 => Factor::dividing(z, -0.25, [0.0; 2]),
            (Self::FieldOfView, &[w, ..]) => {
                let (t, radius) = (2.0 * (w / 2.0).tan(), s.sqrt());
                let (spread, is_on_axis) = (w * (t * t * s + z * z), s < 1e-20);
                let value = if is_on_axis { t / w } else { (t * radius).atan2(z) / (w * radius) };
                let by_square = if is_on_axis { 0.0 } else { (t * d / spread - value) / (2.0 * s) };
                let by_w = z * (1.0 + t * t / 4.0) / spread - value / w;
                Factor { value, by_square, by_coefficient: [by_w, 0.0, 0.0, 0.0, 0.0, 0.0] }
            }
            (Self::SixPowers, _) => {
                let mut factor = Factor { value: 1.0, by_square: 0.0, by_coefficient: [0.0; 6] };
                let mut power = 1.0;
                for (index, k) in coefficients[..6].iter().enumerate() {
                    factor.by_square += k * (index + 1) as f64 * power;
                    power *= s;
                    factor.value += k * power;
                    factor.by_coefficient[index] = power;
                }
                factor
            }
            // The model is given by its inverse, r = r′ / (1 + k r′²).
            (Self::Division, &[k, ..]) => {
                let root = (1.0 - 4.0 * k * s).sqrt();
                Factor::dividing((1.0 + root) / 2.0, -k / root, [-s / root, 0.0])
            }
            _ => Factor { value: 1.0, by_square: 0.0, by_coefficient: [0.0; 6] },
        }
    }
}
