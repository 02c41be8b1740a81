//! Bars, as a picture.

use super::legend::{letter_dots, short};
use super::{Legend, Picture, Rgb};
use crate::model::{Grid, Plane, Size};

const SIZE: Size = Size::new(640, 400);
/// The strip for the ends and the middle of the range.
const LABELS: usize = 16;

/// The shares of equal bins from `low` to `high`. With a second histogram, that hangs below the
/// first.
pub fn histogram(upper: &[f32], lower: Option<&[f32]>, (low, high): (f64, f64)) -> Picture {
    let tallest = upper
        .iter()
        .chain(lower.into_iter().flatten())
        .fold(1e-9, |tallest, &share| share.max(tallest));
    let axis = (SIZE.height - LABELS) / if lower.is_some() { 2 } else { 1 };
    let (bin, bar) = (
        |x: usize| x * upper.len() / SIZE.width,
        |share: f32| (share / tallest * (axis - 8) as f32).ceil() as usize,
    );
    let share = |x: usize, y: usize| lower.filter(|_| y >= axis).unwrap_or(upper)[bin(x)];
    let color = |x: usize, y: usize| -> Rgb {
        match (y.abs_diff(axis), bin(x) == bin(x + 1)) {
            (0, _) => [235; 3],
            (height, true) if y < axis && height <= bar(share(x, y)) => [86, 180, 233],
            (depth, true) if y > axis && lower.is_some() && depth <= bar(share(x, y)) => {
                [230, 159, 0]
            }
            _ => [16; 3],
        }
    };
    let mut colors = Grid::from_fn(SIZE, color);
    for step in 0..=4 {
        let text = short((low + (high - low) * step as f64 / 4.0) as f32).to_string();
        let left =
            (SIZE.width * step / 4).saturating_sub(4 * text.len()).min(SIZE.width - 8 * text.len());
        letter_dots(&text).for_each(|(x, y)| {
            colors.row_mut(SIZE.height - 12 + y as usize)[left + x as usize] = [235; 3]
        });
    }
    let value = Plane::from_fn(SIZE, |x, _| {
        (low + (high - low) * (bin(x) as f64 + 0.5) / upper.len() as f64) as f32
    });
    let values = vec![
        ("bin".into(), value),
        ("percent".into(), Plane::from_fn(SIZE, |x, y| 100.0 * share(x, y))),
    ];
    Picture { colors, values, legend: Legend::None, caption: String::new(), marks: Vec::new() }
}
