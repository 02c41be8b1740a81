//! The cost of matching two pixels: the Hamming distance of their census words, plus the difference
//! of their gradients. Neighbours that look unlike the left pixel probably lie on another surface,
//! and do not count.

use super::lanes::{
    BYTES, Bytes, Cell, Framed, LUMA_STEPS, WORDS, Words, bytes, columns, distance, get, sobel,
    words,
};
use crate::kernels::simd::*;

/// Bytes in a census word.
const PLANES: usize = 3;
/// Wide, since only detail along a row tells disparities apart, and low, since disparity changes
/// fastest down a floor.
#[rustfmt::skip]
pub const NEIGHBOURS: [(isize, isize); 8 * PLANES] = [
    (0, -2),
    (-4, -1), (-2, -1), (-1, -1), (0, -1), (1, -1), (2, -1), (4, -1),
    (-5, 0), (-3, 0), (-2, 0), (-1, 0), (1, 0), (2, 0), (3, 0), (5, 0),
    (-4, 1), (-2, 1), (-1, 1), (0, 1), (1, 1), (2, 1), (4, 1),
    (0, 2),
];
pub const REACH: usize = 5;
/// A neighbour is alike if it differs by at most the mean of all, plus these grey levels.
const ALIKE_WITHIN: u16 = 4;
const GRADIENT_CAP: u8 = 63;
const MOST_FOR_GRADIENT: u8 = 12;
/// Of a match outside the right view. It is between a good match and a chance one, so that paths
/// carry their disparity to the border.
const OUTSIDE: u8 = 22;

type Planes = [Framed<u8>; PLANES];
/// Bytes that describe a right pixel: its census word and its gradient.
const RIGHT: usize = PLANES + 1;
/// A left one has its alike neighbours too.
const LEFT: usize = RIGHT + PLANES;

pub struct Costs {
    left: [Framed<u8>; LEFT],
    right: [Framed<u8>; RIGHT],
    disparities: usize,
}

/// The same for 64 rows, which are the lanes.
pub struct ColumnCosts {
    left: Vec<[Cell; LEFT]>,
    right: Vec<[Cell; RIGHT]>,
}

/// A bit for each neighbour: whether it is darker, or with `LIKENESS` whether it is alike.
fn describe<const LIKENESS: bool>(luma: &Framed<u16>, margin: usize) -> Planes {
    const COUNT: u16 = NEIGHBOURS.len() as u16;
    let mut planes = [(); PLANES].map(|()| Framed::blank(luma.size, margin));
    vectorised!(simd => {
        for y in 0..luma.size.height {
            let rows = NEIGHBOURS.map(|(dx, dy)| luma.row(y, dx, dy));
            for x in (0..luma.size.width).step_by(WORDS) {
                let centre = words(simd, luma.row(y, 0, 0), x);
                // Halves keep the sum within 16 bits.
                let mut limit = Words::splat(simd, COUNT * ALIKE_WITHIN * LUMA_STEPS / 2);
                if LIKENESS {
                    for row in rows {
                        limit += distance(words(simd, row, x), centre) >> 1;
                    }
                }
                for (plane, rows) in planes.iter_mut().zip(rows.as_chunks::<8>().0) {
                    let mut bits = Words::splat(simd, 0);
                    for row in rows {
                        let other = words(simd, row, x);
                        let is_set = match LIKENESS {
                            true => ((distance(other, centre) >> 1) * COUNT).simd_le(limit),
                            false => other.simd_lt(centre),
                        };
                        bits += bits;
                        bits = is_set.select(bits + 1, bits);
                    }
                    bits.narrow(bits).split().0.store_slice(&mut plane.write_row(y)[x..x + WORDS]);
                }
            }
        }
    });
    planes
}

#[inline(always)]
fn cost<S: Simd>(left: &[Bytes<S>; LEFT], right: &[Bytes<S>; RIGHT]) -> Bytes<S> {
    let mut bits = Bytes::splat(left[0].simd, 0);
    for plane in 0..PLANES {
        bits += ((left[plane] ^ right[plane]) & left[RIGHT + plane]).count_ones();
    }
    bits + bits + distance(left[PLANES], right[PLANES]).min(MOST_FOR_GRADIENT)
}

impl Costs {
    /// The views need a margin of [`REACH`].
    pub fn new([left, right]: [&Framed<u16>; 2], disparities: usize) -> Self {
        let ([a, b, c], [d, e, f]) = (describe::<false>(left, 0), describe::<true>(left, 0));
        let [g, h, i] = describe::<false>(right, disparities);
        Self {
            left: [a, b, c, sobel(left, GRADIENT_CAP, 0), d, e, f],
            right: [g, h, i, sobel(right, GRADIENT_CAP, disparities)],
            disparities,
        }
    }

    /// For each vector of the row's pixels, a cell for each disparity. Past the row's end all
    /// disparities cost the same, so a path that comes from there brings nothing.
    pub fn of_row(&self, y: usize, cells: &mut [Cell]) {
        let (width, last) = (self.left[0].size.width, self.disparities - 1);
        vectorised!(simd => {
            let lane = Bytes::from_fn(simd, |lane| lane as u8);
            let (mut left, mut right, mut rows) = ([lane; LEFT], [lane; RIGHT], [&[][..]; RIGHT]);
            for (block, cells) in cells.chunks_exact_mut(self.disparities).enumerate() {
                let x = block * BYTES;
                for (slot, plane) in left.iter_mut().zip(&self.left) {
                    *slot = bytes(simd, plane.row(y, 0, 0), x);
                }
                for (slot, plane) in rows.iter_mut().zip(&self.right) {
                    *slot = &plane.row(y, -(last as isize), 0)[x..][..last + BYTES];
                }
                let is_real = lane.simd_lt((width - x).min(BYTES) as u8);
                for (disparity, cell) in cells.iter_mut().enumerate() {
                    for plane in 0..RIGHT {
                        right[plane] = bytes(simd, rows[plane], last - disparity);
                    }
                    let is_inside = match disparity.checked_sub(x) {
                        Some(first) => is_real & lane.simd_ge(first.min(BYTES) as u8),
                        None => is_real,
                    };
                    let outside = Bytes::splat(simd, OUTSIDE);
                    is_inside.select(cost(&left, &right), outside).store_array(cell);
                }
            }
        });
    }

    pub fn of_columns(&self, top: usize) -> ColumnCosts {
        ColumnCosts { left: columns(&self.left, top), right: columns(&self.right, top) }
    }
}

impl ColumnCosts {
    /// A cell for each disparity.
    #[inline(always)]
    pub fn of_column<S: Simd>(&self, simd: S, x: usize, cells: &mut [Cell]) {
        let zero = Bytes::splat(simd, 0);
        let (mut left, mut right) = ([zero; LEFT], [zero; RIGHT]);
        for (slot, cell) in left.iter_mut().zip(&self.left[x]) {
            *slot = get(simd, cell);
        }
        let (inside, outside) = cells.split_at_mut(cells.len().min(x + 1));
        for (cell, other) in inside.iter_mut().zip(self.right[..=x].iter().rev()) {
            for plane in 0..RIGHT {
                right[plane] = get(simd, &other[plane]);
            }
            cost(&left, &right).store_array(cell);
        }
        outside.fill([OUTSIDE; BYTES]);
    }
}
