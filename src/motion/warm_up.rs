//! Input for a method's first, untimed use.

use crate::model::{Plane, Size};

/// A small textured frame, moved left by `shift` pixels. It is large enough for a pyramid and for
/// several threads.
pub fn warm_up_frame(shift: usize) -> Plane {
    Plane::from_fn(Size::new(80, 64), |x, y| {
        128.0 + 100.0 * (0.4 * (x + shift) as f32).sin() * (0.3 * y as f32).cos()
    })
}
