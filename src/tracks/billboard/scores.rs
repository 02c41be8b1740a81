//! Where a billboard is seen from, and how much it differs from its mesh.

use super::item::SIDE;
use crate::model::{Plane, Size};
use crate::render::scan::{BACKGROUND, Viewpoint};
use glam::DVec3;

pub const ANGLES: usize = 14;

/// Six meridians at 30° north and south, and the poles.
pub fn angle(index: usize) -> DVec3 {
    let latitude = f64::to_radians(if index < 12 {
        [30.0, -30.0][index / 6]
    } else {
        [90.0, -90.0][index - 12]
    });
    let (sin, cos) = f64::to_radians(60.0 * (index % 6) as f64).sin_cos();
    DVec3::new(sin * latitude.cos(), latitude.sin(), cos * latitude.cos())
}

pub fn viewpoint(direction: DVec3, field: f64, distance: usize) -> Viewpoint {
    Viewpoint::new(direction, Some(field), f64::from(1 << distance) / 2.0, Size::new(SIDE, SIDE))
}

pub fn level(light: f32) -> i32 {
    (255.0 * light + 0.5) as i32
}

/// The sum over the pixels of |ΔR| + |ΔG| + |ΔB| in 8 bits, and its mean over the box around all
/// that is not background.
pub fn errors(real: &Plane, shown: &Plane) -> [f64; 2] {
    let (mut total, mut low, mut high) = (0, [usize::MAX; 2], [0; 2]);
    for y in 0..real.size().height {
        for (x, levels) in real
            .row(y)
            .iter()
            .zip(shown.row(y))
            .map(|(&real, &shown)| [level(real), level(shown)])
            .enumerate()
        {
            if levels != [level(BACKGROUND); 2] {
                total += 3 * u64::from(levels[0].abs_diff(levels[1]));
                (low, high) =
                    ([low[0].min(x), low[1].min(y)], [high[0].max(x + 1), high[1].max(y + 1)]);
            }
        }
    }
    [
        total as f64
            / (high[0].saturating_sub(low[0]) * high[1].saturating_sub(low[1])).max(1) as f64,
        total as f64,
    ]
}

#[test]
fn the_average_is_over_the_box_around_both() {
    let dot = |at: (usize, usize)| {
        Plane::from_fn(
            Size::new(9, 9),
            |x, y| if (x, y) == at { 105.0 / 255.0 } else { BACKGROUND },
        )
    };
    assert_eq!(errors(&dot((2, 3)), &dot((6, 4))), [60.0, 600.0]);
}
