//! The cost of matching two pixels: the Hamming distance of their census words, plus the difference
//! of their gradients. Neighbours that look unlike the left pixel probably lie on another surface,
//! and do not count.

use super::lanes::{
    BYTES, Bytes, Cell, Framed, LUMA_STEPS, WORDS, Words, bytes, distance, sobel, words,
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

pub struct Costs {
    left: Planes,
    right: Planes,
    alike: Planes,
    gradients: [Framed<u8>; 2],
    disparities: usize,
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

impl Costs {
    /// The views need a margin of [`REACH`].
    pub fn new([left, right]: [&Framed<u16>; 2], disparities: usize) -> Self {
        Self {
            left: describe::<false>(left, 0),
            right: describe::<false>(right, disparities),
            alike: describe::<true>(left, 0),
            gradients: [sobel(left, GRADIENT_CAP, 0), sobel(right, GRADIENT_CAP, disparities)],
            disparities,
        }
    }

    /// For each vector of the row's pixels, a cell for each disparity. Past the row's end all
    /// disparities cost the same, so a path that comes from there brings nothing.
    pub fn of_row(&self, y: usize, cells: &mut [Cell]) {
        let (width, last) = (self.left[0].size.width, self.disparities - 1);
        let (start, length) = (-(last as isize), last + BYTES);
        vectorised!(simd => {
            let lane = Bytes::from_fn(simd, |lane| lane as u8);
            for (block, cells) in cells.chunks_exact_mut(self.disparities).enumerate() {
                let x = block * BYTES;
                let (mut own, mut alike) = ([lane; PLANES], [lane; PLANES]);
                let mut others = [&[][..]; PLANES];
                for plane in 0..PLANES {
                    own[plane] = bytes(simd, self.left[plane].row(y, 0, 0), x);
                    alike[plane] = bytes(simd, self.alike[plane].row(y, 0, 0), x);
                    others[plane] = &self.right[plane].row(y, start, 0)[x..][..length];
                }
                let gradient = bytes(simd, self.gradients[0].row(y, 0, 0), x);
                let gradients = &self.gradients[1].row(y, start, 0)[x..][..length];
                let is_real = lane.simd_lt((width - x).min(BYTES) as u8);
                for (disparity, cell) in cells.iter_mut().enumerate() {
                    let (at, mut bits) = (last - disparity, Bytes::splat(simd, 0));
                    for plane in 0..PLANES {
                        let differing = own[plane] ^ bytes(simd, others[plane], at);
                        bits += (differing & alike[plane]).count_ones();
                    }
                    let change = distance(gradient, bytes(simd, gradients, at));
                    let cost = bits + bits + change.min(MOST_FOR_GRADIENT);
                    let is_inside = match disparity.checked_sub(x) {
                        Some(first) => is_real & lane.simd_ge(first.min(BYTES) as u8),
                        None => is_real,
                    };
                    is_inside.select(cost, Bytes::splat(simd, OUTSIDE)).store_array(cell);
                }
            }
        });
    }
}
