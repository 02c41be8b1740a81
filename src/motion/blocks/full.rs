//! Full search. A vector holds 16 neighbouring steps, and each cell's sum serves all blocks around
//! it.

use super::{CELL, Cost, Search, length_penalty};
use crate::kernels::simd::*;
use crate::model::{Grid, Plane, Size};
use bytemuck::Zeroable;
use glam::IVec2;
use rayon::prelude::*;

/// The cells that one task searches; their pixels and sums fit the cache.
const TILE: Size = Size::new(24, 20);

pub fn steps(search: &Search) -> Grid<IVec2> {
    let statistics = (search.cost == Cost::Correlation).then(|| Statistics::new(search));
    let cells = search.cells;
    let corners: Vec<_> = (0..cells.height)
        .step_by(TILE.height)
        .flat_map(|y| (0..cells.width).step_by(TILE.width).map(move |x| (x, y)))
        .collect();
    let statistics = statistics.as_ref();
    let tiles: Vec<_> = corners
        .into_par_iter()
        .map(|corner| vectorised!(simd => tile(simd, search, statistics, corner)))
        .collect();
    let across = cells.width.div_ceil(TILE.width);
    Grid::from_fn(cells, |x, y| {
        tiles[y / TILE.height * across + x / TILE.width].at(x % TILE.width, y % TILE.height)
    })
}

/// What correlation needs besides the products.
pub struct Statistics {
    /// Each cell's block in the first frame.
    pub sums: Plane,
    /// The block that starts at each pixel of the second frame.
    pub means: Plane,
    pub inverse_norms: Plane,
}

impl Statistics {
    pub fn new(search: &Search) -> Self {
        let (second, side) = (&search.frames[1], search.side());
        let (sums, squares) = rayon::join(
            || block_sums(second, side),
            || block_sums(&second.map(|it| it * it), side),
        );
        let pixels = (side * side) as f32;
        let own =
            |x, y| vectorised!(simd => search.block_sum(simd, search.corner(x), search.corner(y)));
        Self {
            sums: Plane::from_fn(search.cells, own),
            means: sums.map(|sum| sum / pixels),
            inverse_norms: squares.zip_map(&sums, |squares, sum| {
                ((squares - sum * (sum / pixels)).max(0.0) + pixels).sqrt().recip()
            }),
        }
    }
}

/// Of the square that starts at each pixel; 0 where it does not fit.
fn block_sums(plane: &Plane, side: usize) -> Plane {
    let (size, mut sums) = (plane.size(), Plane::filled(plane.size(), 0.0));
    let mut columns = vec![0i32; size.width];
    for y in 0..size.height {
        columns.iter_mut().zip(plane.row(y)).for_each(|(sum, &value)| *sum += value as i32);
        let Some(top) = (y + 1).checked_sub(side) else { continue };
        let mut sum: i32 = columns[..side - 1].iter().sum();
        for (slot, window) in sums.row_mut(top).iter_mut().zip(columns.windows(side)) {
            sum += window[side - 1];
            *slot = sum as f32;
            sum -= window[0];
        }
        columns.iter_mut().zip(plane.row(top)).for_each(|(sum, &value)| *sum -= value as i32);
    }
    sums
}

#[inline(always)]
fn tile<S: Simd>(
    simd: S,
    search: &Search,
    statistics: Option<&Statistics>,
    (left, top): (usize, usize),
) -> Grid<IVec2> {
    let size = Size::new(
        TILE.width.min(search.cells.width - left),
        TILE.height.min(search.cells.height - top),
    );
    let (extra, range) = (2 * search.margin, search.range as i32);
    let outer = Size::new(size.width + extra, size.height + extra);
    let mut sums = vec![Block::zeroed(); outer.pixels()];
    let mut best = Grid::filled(size, (f32::INFINITY, IVec2::ZERO));
    for first in (-range..=range)
        .flat_map(|dy| (-range..=range).step_by(LANES).map(move |dx| IVec2::new(dx, dy)))
    {
        let (dx, dy) = (first.x as isize, first.y as isize);
        for (index, sum) in sums.iter_mut().enumerate() {
            let (x, y) = (
                search.corner(left + index % outer.width),
                search.corner(top + index / outer.width),
            );
            sum.set(cell_sum(
                simd,
                search,
                (x, y),
                (x.wrapping_add_signed(dx), y.wrapping_add_signed(dy)),
            ));
        }
        let steps = counting(simd, 0) + first.x as f32;
        let penalty = (steps.abs() + first.y.abs() as f32) * length_penalty(IVec2::X);
        let penalty = steps.simd_le(range as f32).select(penalty, splat(simd, f32::INFINITY));
        for (index, best) in best.data_mut().iter_mut().enumerate() {
            let (x, y) = (index % size.width, index / size.width);
            let mut cost = splat(simd, 0.0);
            for row in y..=y + extra {
                for sum in &sums[row * outer.width + x..][..=extra] {
                    cost += sum.get(simd);
                }
            }
            if let Some(Statistics { sums, means, inverse_norms }) = statistics {
                let (column, row) = (
                    search.corner(left + x).wrapping_add_signed(dx),
                    search.corner(top + y).wrapping_add_signed(dy),
                );
                let mean = Lanes::from_slice(simd, &means.row(row)[column..][..LANES]);
                cost = (mean * sums.at(left + x, top + y) - cost)
                    * Lanes::from_slice(simd, &inverse_norms.row(row)[column..][..LANES]);
            }
            cost += penalty;
            if cost.simd_lt(best.0).any_true() {
                let least = cost.reduce_min();
                *best = (
                    least,
                    first + IVec2::X * cost.simd_eq(least).to_bitmask().trailing_zeros() as i32,
                );
            }
        }
    }
    best.map(|(_, step)| step)
}

/// For the cell at `from`, against those at `to` and the 15 places to its right.
#[inline(always)]
fn cell_sum<S: Simd>(
    simd: S,
    search: &Search,
    from: (usize, usize),
    to: (usize, usize),
) -> Lanes<S> {
    let mut sums = [splat(simd, 0.0); 4];
    for dy in 0..CELL {
        let first = &search.frames[0].row(from.1 + dy)[from.0..][..CELL];
        let second = &search.frames[1].row(to.1 + dy)[to.0..][..CELL + LANES - 1];
        for dx in 0..CELL {
            let (a, b, sum) = (
                splat(simd, first[dx]),
                Lanes::from_slice(simd, &second[dx..][..LANES]),
                sums[dx % 4],
            );
            sums[dx % 4] = match search.cost {
                Cost::AbsoluteDifferences => sum + (a - b).abs(),
                Cost::Census => {
                    sum + (a.to_bits() ^ b.to_bits()).count_ones().to_float::<Lanes<S>>()
                }
                Cost::Correlation => a.mul_add(b, sum),
            };
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}
