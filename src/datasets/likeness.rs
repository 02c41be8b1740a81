//! Finds pictures that are the same but for size, compression, noise or exposure.

use crate::model::{Grid, Plane, Size};
use rayon::prelude::*;

const SIDE: usize = 32;

/// The picture's means over 32×32 cells, stretched to the bytes' range. Empty for a flat or tiny
/// picture.
pub fn thumbnail(luma: &Plane) -> Vec<u8> {
    let Size { width, height } = luma.size();
    if width.min(height) < SIDE {
        return Vec::new();
    }
    let mean = |x: usize, y: usize| {
        let [columns, rows] = [(x, width), (y, height)]
            .map(|(cell, length)| cell * length / SIDE..(cell + 1) * length / SIDE);
        let count = (columns.len() * rows.len()) as f32;
        rows.flat_map(|y| &luma.row(y)[columns.clone()]).sum::<f32>() / count
    };
    let means = Grid::from_fn(Size::new(SIDE, SIDE), mean);
    let (low, high) = Plane::range([&means]);
    means
        .data()
        .iter()
        .filter(|_| high > low)
        .map(|mean| (255.0 * (mean - low) / (high - low)).round() as u8)
        .collect()
}

/// Which of 8×8 blocks are brighter than their median. It rules out nearly all pairs at a glance.
fn signature(thumbnail: &[u8]) -> u64 {
    let mut sums = [0u32; 64];
    (0..).zip(thumbnail).for_each(|(index, &value): (usize, _)| {
        sums[index / SIDE / 4 * 8 + index % SIDE / 4] += u32::from(value)
    });
    let median = *sums.clone().select_nth_unstable(32).1;
    sums.iter().fold(0, |bits, &sum| bits << 1 | u64::from(sum > median))
}

/// Of the steps between neighbouring cells, since two views of any street share their coarse
/// layout.
fn correlation(one: &[u8], other: &[u8]) -> f64 {
    let mut sums = [0i64; 3];
    for offset in [1, SIDE] {
        for index in (0..SIDE * SIDE - offset).filter(|index| offset > 1 || index % SIDE + 1 < SIDE)
        {
            let [a, b] = [one, other]
                .map(|cells| i64::from(cells[index + offset]) - i64::from(cells[index]));
            sums = [sums[0] + a * b, sums[1] + a * a, sums[2] + b * b];
        }
    }
    sums[0] as f64 / (sums[1] as f64 * sums[2] as f64).sqrt()
}

/// For each thumbnail, the first earlier one that looks the same and that `may_pair` lets through.
pub fn twins(
    thumbnails: &[&[u8]],
    may_pair: impl Fn(usize, usize) -> bool + Sync,
) -> Vec<Option<usize>> {
    const LIKENESS: f64 = 0.97;
    let signatures = Vec::from_iter(
        thumbnails.iter().map(|cells| (cells.len() == SIDE * SIDE).then(|| signature(cells))),
    );
    let twin = |index: usize| {
        let own = signatures[index]?;
        (0..index).find(|&other| {
            signatures[other].is_some_and(|bits| (bits ^ own).count_ones() <= 12)
                && may_pair(index, other)
                && correlation(thumbnails[index], thumbnails[other]) > LIKENESS
        })
    };
    (0..thumbnails.len()).into_par_iter().map(twin).collect()
}
