//! Median filters.

use super::simd::*;
use super::{PaddedPlane, columns};

/// Sorts `values` as far as these pairs of places do.
macro_rules! exchange {
    ($values:ident: $($low:literal $high:literal),*) => {
        $(($values[$low], $values[$high]) = ($values[$low].min($values[$high]), $values[$low].max($values[$high]));)*
    };
}

#[inline(always)]
fn middle_of_three<S: Simd>(a: Lanes<S>, b: Lanes<S>, c: Lanes<S>) -> Lanes<S> {
    a.min(b).max(a.max(b).min(c))
}

#[inline(always)]
fn sorted_five<S: Simd>(mut values: [Lanes<S>; 5]) -> [Lanes<S>; 5] {
    exchange!(values: 0 1, 3 4, 2 4, 2 3, 1 4, 0 3, 0 2, 1 3, 1 2);
    values
}

/// The five columns around `here`, from the sorted columns of three blocks, sorted in turn.
#[inline(always)]
fn sorted_across<S: Simd>(before: Lanes<S>, here: Lanes<S>, after: Lanes<S>) -> [Lanes<S>; 5] {
    sorted_five([
        before.slide::<14>(here),
        before.slide::<15>(here),
        here,
        here.slide::<1>(after),
        here.slide::<2>(after),
    ])
}

#[inline(always)]
fn sorted_column<S: Simd>(simd: S, rows: &[super::Row; 5], x: usize, dx: isize) -> [Lanes<S>; 5] {
    let mut column = [splat(simd, 0.0); 5];
    for (value, row) in column.iter_mut().zip(rows) {
        *value = row.at(simd, x, dx);
    }
    sorted_five(column)
}

/// The median of each 5×5 square.
pub fn median(padded: &PaddedPlane) -> PaddedPlane {
    let [filtered] = PaddedPlane::build(padded.size(), |y, [row]| {
        vectorised!(simd => {
            let rows = &padded.rows::<5>(y);
            let (mut before, mut here) = (sorted_column(simd, rows, 0, -16), sorted_column(simd, rows, 0, 0));
            for (x, slot) in columns(row) {
                let after = sorted_column(simd, rows, x, 16);
                // With columns and rows sorted, the median is the middle one of three from the middle
                // diagonals: the greatest above, the median on, and the least below the main one.
                let a = sorted_across(before[0], here[0], after[0]);
                let b = sorted_across(before[1], here[1], after[1]);
                let c = sorted_across(before[2], here[2], after[2]);
                let d = sorted_across(before[3], here[3], after[3]);
                let e = sorted_across(before[4], here[4], after[4]);
                let above = a[3].max(b[2]).max(c[1].max(d[0]));
                let below = b[4].min(c[3]).min(d[2].min(e[1]));
                slot.set(middle_of_three(above, sorted_five([a[4], b[3], c[2], d[1], e[0]])[2], below));
                (before, here) = (here, after);
            }
        });
    });
    filtered
}

const SIDE: usize = 7;
const SAMPLES: usize = SIDE * SIDE;
/// Offsets along each axis: close together near the pixel, and reaching far.
pub const OFFSETS: [isize; SIDE] = [-7, -4, -2, 0, 2, 4, 7];
/// Pixels between the five values that give a slope.
pub const SLOPE_STEP: isize = 7;
/// Each halves the interval that holds the median.
pub const BISECTIONS: usize = 6;

/// Replaces each component, where it varies by over `least_spread` nearby, by the weighted median
/// of 49 neighbours, each less the [`slope`] on the way to it. One weighs `trust` ÷ (1 + (its difference in `guide` ÷ `contrast`)²)².
pub fn weighted_median(
    flow: &[PaddedPlane; 2],
    guide: &PaddedPlane,
    trust: &PaddedPlane,
    contrast: f32,
    least_spread: f32,
) -> [PaddedPlane; 2] {
    PaddedPlane::build(guide.size(), |y, mut outputs| {
        let far = flow
            .each_ref()
            .map(|padded| [-2, -1, 0, 1, 2].map(|step| padded.row(y, step * SLOPE_STEP)));
        let [u, v, guide, trust] =
            [&flow[0], &flow[1], guide, trust].map(|padded| OFFSETS.map(|dy| padded.row(y, dy)));
        vectorised!(simd => {
            let (mut weights, mut values) = ([splat(simd, 0.0); SAMPLES], [splat(simd, 0.0); SAMPLES]);
            for index in 0..outputs[0].len() {
                let x = index * LANES;
                let mut spread = splat(simd, 0.0);
                let mut slopes = [[spread; 2]; 2];
                for (axis, rows) in [&u, &v].into_iter().enumerate() {
                    let own = rows[3].at(simd, x, 0);
                    outputs[axis][index].set(own);
                    let (mut across, mut down) = ([own; 5], [own; 5]);
                    for step in 0..5 {
                        across[step] = rows[3].at(simd, x, (step as isize - 2) * SLOPE_STEP);
                        down[step] = far[axis][step].at(simd, x, 0);
                    }
                    slopes[axis] = [slope(across), slope(down)];
                    for (row, dx) in [(1, -4), (1, 4), (5, -4), (5, 4)] {
                        spread = spread.max((rows[row].at(simd, x, dx) - own).abs());
                    }
                }
                let varies = spread.simd_gt(least_spread);
                if !varies.any_true() {
                    continue;
                }
                let (own, mut total) = (guide[3].at(simd, x, 0), splat(simd, 0.0));
                for (row, weights) in weights.as_chunks_mut::<SIDE>().0.iter_mut().enumerate() {
                    let (guide, trust) = (guide[row].window(x), trust[row].window(x));
                    for (weight, dx) in weights.iter_mut().zip(OFFSETS) {
                        let difference = (guide.at(simd, dx) - own) * contrast.recip();
                        let likeness = difference.mul_add(difference, 1.0).approximate_recip();
                        *weight = likeness * likeness * trust.at(simd, dx);
                        total += *weight;
                    }
                }
                for ((rows, output), [across, down]) in [&u, &v].into_iter().zip(&mut outputs).zip(slopes) {
                    for ((row, values), dy) in rows.iter().zip(values.as_chunks_mut::<SIDE>().0).zip(OFFSETS) {
                        let (window, rise) = (row.window(x), down * dy as f32);
                        for (value, dx) in values.iter_mut().zip(OFFSETS) {
                            *value = window.at(simd, dx) - across.mul_add(dx as f32, rise);
                        }
                    }
                    output[index].set(varies.select(bisect(&values, &weights, total * 0.5), values[SAMPLES / 2]));
                }
            }
        });
    })
}

/// The gentlest of the four slopes between five values if all have one sign, else 0. So a ramp has its
/// slope, which uneven weights would turn into stairs, and a smeared edge has none.
#[inline(always)]
fn slope<S: Simd>([a, b, c, d, e]: [Lanes<S>; 5]) -> Lanes<S> {
    let steps = [b - a, c - b, d - c, e - d];
    let least = steps[0].min(steps[1]).min(steps[2].min(steps[3]));
    let greatest = steps[0].max(steps[1]).max(steps[2].max(steps[3]));
    (least.max(0.0) + greatest.min(0.0)) * (SLOPE_STEP as f32).recip()
}

/// The mean of the values in the last interval, which holds the weighted median.
#[inline(always)]
fn bisect<S: Simd>(
    values: &[Lanes<S>; SAMPLES],
    weights: &[Lanes<S>; SAMPLES],
    half: Lanes<S>,
) -> Lanes<S> {
    let (mut low, mut high, zero) = (values[0], values[0], splat(half.simd, 0.0));
    for &value in values {
        (low, high) = (low.min(value), high.max(value));
    }
    for _ in 0..BISECTIONS {
        let middle = (low + high) * 0.5;
        let mut sums = [zero; SIDE];
        for (values, weights) in
            values.as_chunks::<SIDE>().0.iter().zip(weights.as_chunks::<SIDE>().0)
        {
            for column in 0..SIDE {
                sums[column] = values[column]
                    .simd_le(middle)
                    .select(sums[column] + weights[column], sums[column]);
            }
        }
        let is_lower = ((sums[0] + sums[1]) + (sums[2] + sums[3]) + (sums[4] + sums[5] + sums[6]))
            .simd_ge(half);
        (low, high) = (is_lower.select(low, middle), is_lower.select(middle, high));
    }
    let (mut sum, mut total) = (zero, zero);
    for (&value, &weight) in values.iter().zip(weights) {
        let weight = (value.simd_ge(low) & value.simd_le(high)).select(weight, zero);
        (sum, total) = ((value - low).mul_add(weight, sum), total + weight);
    }
    low + sum / total.max(1e-30)
}
