//! Range and amplitude from the four phase images of a continuous-wave Time-of-Flight camera.
//!
//! Image i is proportional to cos(φ + i·90°), where φ = 4π · range · frequency / c.

use crate::model::Plane;
use std::f64::consts::TAU;

/// In metres a second.
pub const LIGHT_SPEED: f64 = 299_792_458.0;
pub const PHASES: usize = 4;

/// The range in metres at which the phase wraps.
pub fn unambiguous_range(megahertz: f64) -> f64 {
    LIGHT_SPEED / (2e6 * megahertz)
}

fn from_phasors(phases: &[Plane], convert: impl Fn(f64, f64) -> f64) -> Plane {
    Plane::from_fn(phases[0].size(), |x, y| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|phase| f64::from(phases[phase].at(x, y)));
        convert((a - c) / 2.0, (d - b) / 2.0) as f32
    })
}

/// In metres along each pixel's ray; 0 where no light returns.
pub fn range(phases: &[Plane], megahertz: f64) -> Plane {
    from_phasors(phases, |cosine, sine| {
        sine.atan2(cosine).rem_euclid(TAU) / TAU * unambiguous_range(megahertz)
    })
}

/// In the unit of the phase images.
pub fn amplitude(phases: &[Plane]) -> Plane {
    from_phasors(phases, f64::hypot)
}
