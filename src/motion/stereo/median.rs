//! Medians of a map of disparity that has no holes.

use super::lanes::{Framed, LUMA_STEPS, WORDS, Words, distance, luma, words};
use crate::kernels::simd::*;
use crate::model::{Plane, Size};
use rayon::prelude::*;

/// Without the standard one's care for NaN, which costs three instructions.
#[inline(always)]
fn ordered(a: f32, b: f32) -> (f32, f32) {
    (if a < b { a } else { b }, if a > b { a } else { b })
}

#[inline(always)]
fn sorted([a, b, c]: [&[f32]; 3], x: usize) -> [f32; 3] {
    sorted_three(a[x], b[x], c[x])
}

#[inline(always)]
fn sorted_three(a: f32, b: f32, c: f32) -> [f32; 3] {
    let (low, high) = ordered(a, b);
    let (middle, high) = ordered(high, c);
    let (low, middle) = ordered(low, middle);
    [low, middle, high]
}

/// Of each 3×3 square.
pub fn median(disparity: &mut Plane) {
    let Size { width, height } = disparity.size();
    // The least, the middle and the greatest of each column, from the column -1.
    let mut lines = [(); 3].map(|()| vec![0.0; width + 2]);
    let (mut above, mut output) = (disparity.row(0).to_vec(), vec![0.0; width]);
    for y in 0..height {
        let rows = [&above, disparity.row(y), disparity.row((y + 1).min(height - 1))];
        vectorised!(_simd => median_of_row(rows, &mut lines, &mut output));
        disparity.row_mut(y).swap_with_slice(&mut output);
        std::mem::swap(&mut above, &mut output);
    }
}

#[inline(always)]
fn median_of_row([above, own, below]: [&[f32]; 3], lines: &mut [Vec<f32>; 3], output: &mut [f32]) {
    let width = output.len();
    let rows = [&above[..width], &own[..width], &below[..width]];
    let [low, middle, high] = lines;
    let (inner_low, inner_high) = (&mut low[1..][..width], &mut high[1..][..width]);
    let inner_middle = &mut middle[1..][..width];
    for x in 0..width {
        [inner_low[x], inner_middle[x], inner_high[x]] = sorted(rows, x);
    }
    for line in [&mut *low, middle, high] {
        (line[0], line[width + 1]) = (line[1], line[width]);
    }
    let (low, middle, high) = (shifted(low, width), shifted(middle, width), shifted(high, width));
    for (x, slot) in (0..width).zip(&mut output[..width]) {
        *slot = sorted_three(sorted(low, x)[2], sorted(middle, x)[1], sorted(high, x)[0])[1];
    }
}

#[inline(always)]
fn shifted(line: &[f32], width: usize) -> [&[f32]; 3] {
    [&line[..width], &line[1..][..width], &line[2..][..width]]
}

const SIDE: usize = 7;
const SAMPLES: usize = SIDE * SIDE;
/// Along each axis: close together near the pixel, and reaching far.
pub const OFFSETS: [isize; SIDE] = [-7, -4, -2, 0, 2, 4, 7];
const MARGIN: usize = OFFSETS[SIDE - 1] as usize;
/// To a pixel of disparity.
const STEPS: u16 = 16;
/// A neighbour whose luma differs by this much has no weight.
const RANGE: u16 = 16 * LUMA_STEPS;

/// The median of 49 neighbours, in sixteenths of a pixel. One weighs (1 − its difference in luma ÷
/// 16)², so the map's edges move to those of the `view`.
pub fn guided_median(disparity: &mut Plane, view: &Plane) {
    let values = Framed::of(disparity, STEPS.into(), u16::MAX - 1, MARGIN);
    let (guide, width) = (luma(view, MARGIN), view.size().width);
    disparity.data_mut().par_chunks_mut(width).enumerate().for_each(|(y, row)| {
        let [values, guide] =
            [&values, &guide].map(|it| OFFSETS.map(|dy| it.row(y, -(MARGIN as isize), dy)));
        vectorised!(simd => {
            let mut samples = [(Words::splat(simd, 0), Words::splat(simd, 0)); SAMPLES];
            for (x, output) in (0..).step_by(WORDS).zip(row.chunks_mut(WORDS)) {
                let centre = words(simd, guide[SIDE / 2], x + MARGIN);
                for (line, samples) in samples.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
                    let values = &values[line][x..][..WORDS + 2 * MARGIN];
                    let guide = &guide[line][x..][..WORDS + 2 * MARGIN];
                    for (sample, dx) in samples.iter_mut().zip(OFFSETS) {
                        let at = MARGIN.wrapping_add_signed(dx);
                        let contrast = distance(words(simd, guide, at), centre);
                        let likeness = Words::splat(simd, RANGE).saturating_sub(contrast) >> 1;
                        *sample = (words(simd, values, at), (likeness * likeness) >> 4);
                    }
                }
                for (slot, &value) in output.iter_mut().zip(weighted_median(&samples).as_array()) {
                    *slot = f32::from(value) / f32::from(STEPS);
                }
            }
        });
    });
}

/// The least value up to which lies half the weight, by bisection.
#[inline(always)]
fn weighted_median<S: Simd>(samples: &[(Words<S>, Words<S>); SAMPLES]) -> Words<S> {
    let (mut low, mut high) = (samples[0].0, samples[0].0);
    let zero = Words::splat(low.simd, 0);
    let mut total = zero;
    for &(value, weight) in samples {
        (low, high, total) = (low.min(value), high.max(value), total + weight);
    }
    while low.simd_lt(high).any_true() {
        let (middle, mut sums) = (low + ((high - low) >> 1), [zero; 2]);
        for (index, &(value, weight)) in samples.iter().enumerate() {
            sums[index % 2] += value.simd_le(middle).select(weight, zero);
        }
        let is_lower = (sums[0] + sums[1]).simd_ge(total >> 1);
        (low, high) = (is_lower.select(low, middle + 1), is_lower.select(middle, high));
    }
    low
}
