//! Filters of depth pictures. An unknown pixel, NaN, enters no mean and stays unknown.

use crate::kernels::band_height;
use crate::model::{Grid, Plane, Size};
use rayon::prelude::*;
use std::ops::Range;

/// `value` gets a buffer of its own, and the place and depth of each known pixel.
fn map_known<T: Copy + Send + Sync>(
    depth: &Plane,
    unknown: T,
    value: impl Fn(&mut Vec<f32>, usize, usize, f32) -> T + Sync,
) -> Grid<T> {
    let (size, band) = (depth.size(), band_height(depth.size()));
    let mut values = Grid::filled(size, unknown);
    values.data_mut().par_chunks_mut(band * size.width).enumerate().for_each(|(index, rows)| {
        let mut buffer = Vec::new();
        for (y, row) in (index * band..).zip(rows.chunks_mut(size.width)) {
            for (x, (slot, &own)) in row.iter_mut().zip(depth.row(y)).enumerate() {
                if !own.is_nan() {
                    *slot = value(&mut buffer, x, y, own);
                }
            }
        }
    });
    values
}

/// The columns and rows of a square, as far as they are inside.
fn square(size: Size, x: usize, y: usize, radius: usize) -> [Range<usize>; 2] {
    [(x, size.width), (y, size.height)]
        .map(|(at, length)| at.saturating_sub(radius)..length.min(at + radius + 1))
}

/// Of two middle values, the one that is nearer to the camera.
pub fn median(depth: &Plane, window: usize) -> Plane {
    map_known(depth, f32::NAN, |values, x, y, _| {
        let [columns, rows] = square(depth.size(), x, y, window / 2);
        values.clear();
        rows.for_each(|y| values.extend_from_slice(&depth.row(y)[columns.clone()]));
        let known = values.iter().filter(|value| !value.is_nan()).count();
        // Positive floats are in the order of their bits, and NaN comes after them.
        let bits: &mut [u32] = bytemuck::cast_slice_mut(values);
        f32::from_bits(*bits.select_nth_unstable((known - 1) / 2).1)
    })
}

/// A pixel flies if it lies between its two neighbours along some line, over `jump` × its depth
/// from each. With `fills` it takes the closest depth within 5×5 that does not fly.
pub fn flying_pixels(depth: &Plane, jump: f32, fills: bool) -> Plane {
    let size = depth.size();
    let grounded = map_known(depth, f32::NAN, |_, x, y, own| {
        let step = |dx: isize, dy: isize| {
            let (x, y) = (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy));
            if x < size.width && y < size.height { depth.at(x, y) - own } else { f32::NAN }
        };
        let flies = [(1, 0), (0, 1), (1, 1), (1, -1)].into_iter().any(|(dx, dy)| {
            let (one, other) = (step(dx, dy), step(-dx, -dy));
            one.min(other) < -jump * own && one.max(other) > jump * own
        });
        if flies { f32::NAN } else { own }
    });
    if !fills {
        return grounded;
    }
    map_known(depth, f32::NAN, |_, x, y, own| {
        if !grounded.at(x, y).is_nan() {
            return own;
        }
        let [columns, rows] = square(size, x, y, 2);
        let around = rows.flat_map(|y| &grounded.row(y)[columns.clone()]).filter(|it| !it.is_nan());
        let closest = around
            .min_by(|a, b| (*a - own).abs().total_cmp(&(*b - own).abs()).then(a.total_cmp(b)));
        closest.copied().unwrap_or(f32::NAN)
    })
}

/// Known where the last picture is.
pub fn temporal_mean(pictures: &[Plane]) -> Plane {
    map_known(&pictures[pictures.len() - 1], f32::NAN, |_, x, y, _| {
        let known = pictures.iter().map(|picture| picture.at(x, y)).filter(|it| !it.is_nan());
        let (sum, count) =
            known.fold((0.0, 0.0), |(sum, count), it| (sum + f64::from(it), count + 1.0));
        (sum / count) as f32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOLE: f32 = f32::NAN;

    fn row(values: &[f32]) -> Plane {
        Plane::new(Size::new(values.len(), 1), values.into())
    }

    #[track_caller]
    fn assert_is(found: Plane, expected: &[f32]) {
        assert_eq!(format!("{:?}", found.data()), format!("{expected:?}"));
    }

    #[test]
    fn the_median_skips_holes_and_takes_the_nearer_of_two() {
        assert_is(median(&row(&[4.0, 1.0, 9.0, HOLE, 2.0]), 3), &[1.0, 4.0, 1.0, HOLE, 2.0]);
    }

    #[test]
    fn a_pixel_between_two_surfaces_joins_the_closer() {
        let depth = row(&[1.0, 1.0, 1.7, 2.0, 2.0, 3.0, HOLE, 1.0, 1.01, 1.02]);
        let mut expected = [1.0, 1.0, 2.0, 2.0, 2.0, 3.0, HOLE, 1.0, 1.01, 1.02];
        assert_is(flying_pixels(&depth, 0.02, true), &expected);
        expected[2] = HOLE;
        assert_is(flying_pixels(&depth, 0.02, false), &expected);
    }

    #[test]
    fn the_mean_over_time_fills_no_hole() {
        let pictures = [row(&[1.0, HOLE, 5.0]), row(&[2.0, 3.0, HOLE])];
        assert_is(temporal_mean(&pictures), &[1.5, 3.0, HOLE]);
    }
}
