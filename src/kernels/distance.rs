//! The exact Euclidean distance transform, after Meijster et al. (2000).

use crate::model::{Grid, Mask};
use rayon::prelude::*;

const NONE: u32 = u32::MAX;

/// For each pixel, the x and y of the nearest one that is set. `None` if none is.
pub fn nearest(mask: &Mask) -> Option<Grid<[u32; 2]>> {
    mask.data().contains(&true).then_some(())?;
    let (size, rows) = (mask.size(), nearest_rows(mask));
    let mut found = Grid::filled(size, [0; 2]);
    let band = super::band_height(size);
    found.data_mut().par_chunks_mut(band * size.width).enumerate().for_each(|(index, lines)| {
        let mut envelope = Vec::new();
        for (y, line) in (index * band..).zip(lines.chunks_mut(size.width)) {
            along_row(rows.row(y), y as i64, &mut envelope, line);
        }
    });
    Some(found)
}

/// From (x, y) to a pixel that [`nearest`] names.
pub fn squared_distance(x: usize, y: usize, [to_x, to_y]: [u32; 2]) -> u64 {
    (x as u64).abs_diff(to_x.into()).pow(2) + (y as u64).abs_diff(to_y.into()).pow(2)
}

/// The row of the nearest set pixel in each pixel's own column.
fn nearest_rows(mask: &Mask) -> Grid<u32> {
    let size = mask.size();
    let (mut rows, mut last) = (Grid::filled(size, NONE), vec![NONE; size.width]);
    for y in 0..size.height {
        for (last, &is_set) in last.iter_mut().zip(mask.row(y)) {
            *last = if is_set { y as u32 } else { *last };
        }
        rows.row_mut(y).copy_from_slice(&last);
    }
    for y in (0..size.height).rev() {
        let here = y as u32;
        for (row, below) in rows.row_mut(y).iter_mut().zip(&mut last) {
            *row = if below.abs_diff(here) < row.abs_diff(here) { *below } else { *row };
            *below = *row;
        }
    }
    rows
}

/// A column's squared distance is a parabola over x. `envelope` takes those that are lowest
/// somewhere, each with its height and the x from which it is.
fn along_row(rows: &[u32], y: i64, envelope: &mut Vec<[i64; 3]>, line: &mut [[u32; 2]]) {
    envelope.clear();
    let is_set = |x: usize| rows.get(x).is_some_and(|&row| i64::from(row) == y);
    for (x, &row) in rows.iter().enumerate() {
        // The inside of a run is nearest only to itself.
        if row == NONE || is_set(x) && is_set(x + 1) && is_set(x.wrapping_sub(1)) {
            continue;
        }
        let (x, height) = (x as i64, (i64::from(row) - y).pow(2));
        while envelope.last().is_some_and(|&[other, own, from]| {
            (from - other).pow(2) + own > (from - x).pow(2) + height
        }) {
            envelope.pop();
        }
        let from = envelope.last().map_or(0, |&[other, own, _]| {
            1 + (x * x - other * other + height - own) / (2 * (x - other))
        });
        if from < rows.len() as i64 {
            envelope.push([x, height, from]);
        }
    }
    let mut end = line.len();
    for &[x, _, from] in envelope.iter().rev() {
        line[from as usize..end].fill([x as u32, rows[x as usize]]);
        end = from as usize;
    }
    for (x, slot) in line.iter_mut().enumerate().filter(|&(x, _)| is_set(x)) {
        *slot = [x as u32, y as u32];
    }
}

#[test]
fn no_set_pixel_is_nearer_than_the_one_named() {
    use crate::model::Size;
    use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (width, height, share) in [(37, 23, 0.01), (23, 37, 0.2), (30, 30, 0.9), (1, 50, 0.1)] {
        let mask = Mask::from_fn(Size::new(width, height), |_, _| random.random_bool(share));
        let places = Vec::from_iter((0..width * height).map(|it| (it % width, it / width)));
        let set = places.iter().filter(|&&(x, y)| mask.at(x, y));
        let found = nearest(&mask).unwrap();
        for &(x, y) in &places {
            let least = set.clone().map(|to| squared_distance(x, y, [to.0 as u32, to.1 as u32]));
            let [to_x, to_y] = found.at(x, y);
            assert!(mask.at(to_x as usize, to_y as usize));
            assert_eq!(Some(squared_distance(x, y, [to_x, to_y])), least.min());
        }
    }
    assert!(nearest(&Mask::filled(Size::new(3, 3), false)).is_none());
}
