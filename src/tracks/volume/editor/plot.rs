//! The peaks in their colours over the logarithmic histogram.

use crate::model::{Grid, Size};
use crate::paint::Rgb;
use crate::tracks::volume::item::histogram::{BINS, Histogram};
use crate::tracks::volume::item::transfer::Peak;
use glam::Vec3;

const BACKGROUND: f32 = 16.0;
const BARS: f32 = 96.0;

/// Peaks are drawn to the square root of their height, since those of a few percent matter much.
/// The selected one is solid, with a white crest; a muted one is faint.
pub fn peaks_over_histogram(
    peaks: &[Peak],
    selected: Option<usize>,
    histogram: &Histogram,
    size: Size,
) -> Grid<Rgb> {
    let logarithm = |counts: &[u64]| (counts.iter().copied().max().unwrap_or(0) as f64).ln_1p();
    let (rows, tallest) = (size.height as f64, logarithm(&histogram.0).max(1.0));
    let crest = (rows / 100.0).max(1.0);
    let column = |x: usize| {
        let first = x * BINS / size.width;
        let bar = logarithm(&histogram.0[first..((x + 1) * BINS / size.width).max(first + 1)]);
        // The highest point within the column, so that no narrow peak is lost.
        let [left, right] = [x, x + 1].map(|edge| edge as f64 / size.width as f64);
        let top = |peak: &Peak| (peak.at(peak.center.clamp(left, right)).sqrt() * rows).ceil();
        (bar / tallest * rows, Vec::from_iter(peaks.iter().map(top)))
    };
    let columns = Vec::from_iter((0..size.width).map(column));
    Grid::from_fn(size, |x, y| {
        let ((bar, tops), level) = (&columns[x], rows - y as f64 - 0.5);
        let mut color = Vec3::splat(if level < *bar { BARS } else { BACKGROUND });
        for (index, (peak, &top)) in peaks.iter().zip(tops).enumerate().filter(|it| level < *it.1.1)
        {
            let (own, is_selected) =
                (Vec3::from(peak.color.bytes().map(f32::from)), selected == Some(index));
            color = match (peak.enabled, is_selected) {
                (_, true) if level > top - crest && top > crest => Vec3::splat(255.0),
                (false, _) => color.lerp(own, 0.2),
                (true, true) => color.lerp(own, 0.9),
                (true, false) => color.lerp(own, 0.65),
            };
        }
        color.to_array().map(|level| level as u8)
    })
}
