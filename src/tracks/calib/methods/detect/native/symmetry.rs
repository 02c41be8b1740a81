//! The point about which a picture is symmetric. A corner between four squares is such a point
//! whatever the slant, the blur, the tone curve and the spread of the ink.

use super::super::grey::Pyramid;
use super::fit::stretches;
use super::patch::Patch;
use glam::{DMat2, DVec2};

/// An ellipse around a corner.
#[derive(Clone, Copy)]
pub struct Window {
    /// The board's axes, at the length of the ellipse's radius.
    pub axes: DMat2,
    /// How far the edge along each axis has left its tangent at that radius.
    pub bends: [DVec2; 2],
}

#[derive(Clone, Copy)]
pub struct Centre {
    pub pixel: DVec2,
    /// What differs between opposite sides, over the contrast. 0 is perfect.
    pub asymmetry: f64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Care {
    Rough,
    Exact,
}

/// No corner is found nearer to the picture's edge, in pixels.
pub const MARGIN: f64 = 3.5;

/// The centre near `start`, unless it is further away than `leash` times the window's radius.
pub fn centre(
    pyramid: &Pyramid,
    start: DVec2,
    window: Window,
    leash: f64,
    care: Care,
) -> Option<Centre> {
    // The least radius that a coarser level must leave, the last step in its pixels, the steps.
    let (radius, precision, steps) =
        if care == Care::Rough { (3.0, 0.08, 8) } else { (9.0, 0.004, 10) };
    let room = Some(pyramid.room(start)).filter(|room| room.min_element() >= MARGIN)?;
    let shape = outline(window.axes, room - 1.0, 3.0);
    let level = pyramid.with_pixels_up_to(stretches(shape).0.sqrt() / radius);
    let shape = outline(window.axes / level.scale, (room - 1.0) / level.scale, 3.0);
    let bends = DMat2::from_cols(window.bends[0], window.bends[1]) / level.scale;
    let mut patch = Patch::new(shape, window.axes.inverse() * level.scale, bends);
    let within = shape.inverse();
    let (first, mut shading) = (level.local(start), DVec2::ZERO);
    let (mut at, mut tolerance) = (first, f64::INFINITY);
    for _ in 0..steps {
        patch.fill(level, at);
        let fit = patch.fit(shading, tolerance)?;
        (at, shading) = (at + fit.step.clamp_length_max(1.5), fit.shading);
        if (at - first).dot(within * (at - first)) > leash * leash {
            return None;
        }
        if fit.step.length() < precision {
            let pixel = level.in_full(at);
            let is_inside = pyramid.room(pixel).min_element() >= MARGIN;
            // A stripe is symmetric about all of its middle line.
            let (loose, firm) = stretches(window.axes.transpose() * fit.firmness * window.axes);
            return (is_inside && loose > 0.06 * firm)
                .then_some(Centre { pixel, asymmetry: fit.miss / fit.contrast });
        }
        if care == Care::Exact {
            tolerance = (4.0 * fit.miss).max(0.1 * fit.contrast);
        }
    }
    None
}

/// The ellipse of the axes as a covariance, widened to the least radius and narrowed to the room.
fn outline(axes: DMat2, room: DVec2, least: f64) -> DMat2 {
    let (narrow, _) = stretches(axes);
    let widening = DMat2::IDENTITY * (least * least - narrow * narrow).max(0.0);
    let mut shape = axes * axes.transpose() + widening;
    for (axis, room) in [DVec2::X, DVec2::Y].into_iter().zip(room.to_array()) {
        let limit = room.min(4.0 * narrow.max(least));
        let excess = (limit.powi(-2) - axis.dot(shape * axis).recip()).max(0.0);
        shape = (shape.inverse() + DMat2::from_diagonal(axis * excess)).inverse();
    }
    shape
}
