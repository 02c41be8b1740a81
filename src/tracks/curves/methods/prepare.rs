//! What all detectors do before and after their own work.

use crate::kernels::distance::nearest;
use crate::model::{Image, Mask, Plane, Size};
use crate::tracks::curves::item::{Scene, Subject};

/// The field of view is shrunk by this, since a mask's edge lies within the dark rim.
const RIM: usize = 3;
/// A retina without a mask is where red exceeds this, of 255.
const LEAST_RED: f32 = 40.0;

/// The picture on 0–255 with dark curves. Outside the field of view it takes the nearest value
/// inside, or the rim would be the strongest curve.
pub fn dark_curves(photo: &Image, field_of_view: Option<&Mask>, scene: Scene) -> Plane {
    let picture = scene.dark_curves(photo);
    let lit = (field_of_view.is_none() && scene.subject == Subject::Retina).then(|| {
        let least = LEAST_RED * photo.depth.white() / 255.0;
        photo.rgb()[0].map(|red| red > least)
    });
    match field_of_view.or(lit.as_ref()).and_then(|mask| nearest(&shrunk(mask))) {
        Some(sources) => sources.map(|[x, y]| picture.at(x as usize, y as usize)),
        None => picture,
    }
}

/// Clears a disc around each clear pixel, a run of them at a time.
fn shrunk(mask: &Mask) -> Mask {
    let (Size { width, height }, mut shrunk) = (mask.size(), mask.clone());
    for y in 0..height {
        let mut end = 0;
        for run in mask.row(y).chunk_by(PartialEq::eq) {
            end += run.len();
            for other in (y.saturating_sub(RIM)..height.min(y + RIM + 1)).filter(|_| !run[0]) {
                let reach = (RIM * RIM - other.abs_diff(y).pow(2)).isqrt();
                let columns = (end - run.len()).saturating_sub(reach)..width.min(end + reach);
                shrunk.row_mut(other)[columns].fill(false);
            }
        }
    }
    shrunk
}

/// r / (r + t), where t is the strength that `share` percent of the field of view exceed. So 0.5
/// decides, and the order of the pixels stays.
pub fn decided(mut strength: Plane, field_of_view: Option<&Mask>, share: f32) -> Plane {
    // The bits of floats that are not negative are in their order, and compare faster.
    let mut inside = Vec::from_iter(strength.data().iter().map(|value| value.abs().to_bits()));
    if let Some(mask) = field_of_view {
        let mut is_inside = mask.data().iter();
        inside.retain(|_| is_inside.next() == Some(&true));
    }
    let place = (1.0 - f64::from(share) / 100.0) * (inside.len() - 1) as f64;
    let level = f32::from_bits(*inside.select_nth_unstable(place.ceil() as usize).1);
    for value in strength.data_mut() {
        *value = if *value > 0.0 { *value / (*value + level) } else { 0.0 };
    }
    strength
}
