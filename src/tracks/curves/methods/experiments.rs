//! The changes to the truth with which Jiang et al. (2012) show what pixel scores cannot tell apart.

use crate::kernels::distance::{nearest, squared_distance};
use crate::model::Mask;
use crate::tracks::curves::scores::midline::midline;

/// Flips the first pixels, in reading order, that are `from` and qualify: at most `share` percent
/// of all that are `from`.
fn flipped(truth: &Mask, from: bool, share: f32, qualifies: impl Fn(usize, usize) -> bool) -> Mask {
    let all = truth.data().iter().filter(|&&is_true| is_true == from).count();
    // In whole numbers, since 14.9 has no exact float and the count is rounded down.
    let mut left = all * (f64::from(share) * 1e4).round() as usize / 1_000_000;
    Mask::from_fn(truth.size(), |x, y| {
        let is_flipped = left > 0 && truth.at(x, y) == from && qualifies(x, y);
        left -= usize::from(is_flipped);
        truth.at(x, y) != is_flipped
    })
}

/// Whether one of the four neighbours differs. Beyond the picture nothing is true.
fn is_at_outline(truth: &Mask, x: usize, y: usize) -> bool {
    let size = truth.size();
    [(x + 1, y), (x.wrapping_sub(1), y), (x, y + 1), (x, y.wrapping_sub(1))]
        .into_iter()
        .any(|(u, v)| (u < size.width && v < size.height && truth.at(u, v)) != truth.at(x, y))
}

pub fn thin(truth: &Mask, share: f32) -> Mask {
    let mut is_on_midline = Mask::filled(truth.size(), false);
    midline(truth).iter().for_each(|point| is_on_midline.row_mut(point.y)[point.x] = true);
    flipped(truth, true, share, |x, y| !is_on_midline.at(x, y) && is_at_outline(truth, x, y))
}

pub fn delete(truth: &Mask, share: f32) -> Mask {
    flipped(truth, true, share, |_, _| true)
}

pub fn expand(truth: &Mask, share: f32) -> Mask {
    flipped(truth, false, share, |x, y| is_at_outline(truth, x, y))
}

/// Diagonal bars, more than 8 px from any true pixel.
pub fn insert(truth: &Mask, share: f32) -> Mask {
    let nearest = nearest(truth);
    let is_far =
        |x, y| nearest.as_ref().is_none_or(|it| squared_distance(x, y, it.at(x, y)) > 8 * 8);
    flipped(truth, false, share, |x, y| (x + y) % 64 < 7 && is_far(x, y))
}

pub fn shift(truth: &Mask) -> Mask {
    Mask::from_fn(truth.size(), |x, y| x > 0 && truth.at(x - 1, y))
}
