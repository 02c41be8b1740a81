//! Block matching: the sum of absolute differences of the x-Sobel response in a square.

use super::lanes::{BYTES, Framed, WORDS, bytes, distance, luma, sobel, words};
use super::winners::RowCosts;
use crate::kernels::simd::*;
use crate::kernels::{Buffer, band_height};
use crate::model::Plane;
use rayon::prelude::*;

const CAP: u8 = 31;
/// Its sum fits 16 bits.
pub const WIDEST_WINDOW: u32 = 31;

/// What [`disparity`] takes for each thread.
pub fn memory(width: usize, disparities: usize) -> usize {
    4 * (width + 3 * BYTES) * disparities
}

/// With holes. `window` is odd.
pub fn disparity(views: [&Plane; 2], disparities: usize, window: usize) -> Plane {
    let size = views[0].size();
    let responses = views.map(|view| sobel(&luma(view, 1), CAP, disparities + window));
    let mut found = Plane::filled(size, 0.0);
    // Each band starts by summing a whole window.
    let band = band_height(size).max(4 * window);
    found.data_mut().par_chunks_mut(band * size.width).enumerate().for_each(|(index, rows)| {
        match_band(&responses, index * band, rows, disparities, window);
    });
    found
}

fn match_band(
    responses: &[Framed<u8>; 2],
    top: usize,
    rows: &mut [f32],
    disparities: usize,
    window: usize,
) {
    let (width, radius) = (responses[0].size.width, window as isize / 2);
    // For each disparity, the sums over the window's rows, from the column -radius.
    let stride = (width + window).next_multiple_of(BYTES) + WORDS;
    let mut buffer = Buffer::new(stride / WORDS * disparities);
    let columns: &mut [u16] = bytemuck::cast_slice_mut(&mut buffer);
    columns.fill(0);
    let mut costs = RowCosts::new(width, disparities);
    for dy in -radius..radius {
        move_window::<false>(responses, columns, stride, radius, top, [dy, dy]);
    }
    for (y, row) in (top..).zip(rows.chunks_mut(width)) {
        match y == top {
            true => move_window::<false>(responses, columns, stride, radius, y, [radius; 2]),
            false => {
                move_window::<true>(responses, columns, stride, radius, y, [radius, -radius - 1])
            }
        }
        vectorised!(simd => {
            for (line, columns) in costs.lines().zip(columns.chunks_exact(stride)) {
                let line = &mut line[..width.next_multiple_of(WORDS)];
                match window {
                    // A known length unrolls the loop.
                    9 => sum_across(simd, columns, 9, line),
                    _ => sum_across(simd, columns, window, line),
                }
            }
        });
        costs.decide(row);
    }
}

#[inline(always)]
fn sum_across<S: Simd>(simd: S, columns: &[u16], window: usize, line: &mut [u16]) {
    for (index, slot) in line.as_chunks_mut::<WORDS>().0.iter_mut().enumerate() {
        let columns = &columns[index * WORDS..][..WORDS + window - 1];
        let mut sum = words(simd, columns, 0);
        for dx in 1..window {
            sum += words(simd, columns, dx);
        }
        sum.store_array(slot);
    }
}

/// Adds the differences of the row `entering` below `y`, and may take off those of `leaving`.
fn move_window<const DROPS: bool>(
    [left, right]: &[Framed<u8>; 2],
    columns: &mut [u16],
    stride: usize,
    radius: isize,
    y: usize,
    [entering, leaving]: [isize; 2],
) {
    vectorised!(simd => {
        let (new_left, old_left) = (left.row(y, -radius, entering), left.row(y, -radius, leaving));
        for (disparity, line) in columns.chunks_exact_mut(stride).enumerate() {
            let start = -radius - disparity as isize;
            let new_right = right.row(y, start, entering);
            let old_right = right.row(y, start, leaving);
            for (index, sums) in line.as_chunks_mut::<BYTES>().0.iter_mut().enumerate() {
                let x = index * BYTES;
                let mut change = distance(bytes(simd, new_left, x), bytes(simd, new_right, x));
                if DROPS {
                    change -= distance(bytes(simd, old_left, x), bytes(simd, old_right, x));
                }
                let (low, high) = change.cast_signed().widen();
                (words(simd, sums, 0) + low.cast_unsigned()).store_slice(&mut sums[..WORDS]);
                (words(simd, sums, WORDS) + high.cast_unsigned()).store_slice(&mut sums[WORDS..]);
            }
        }
    });
}
