//! A hash table from what a pixel's surroundings look like to its place. It proposes matches at any
//! distance for objects that are too small for the coarser levels.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, columns};
use glam::IVec2;

/// Each bit of a key says which of two pixels, given by their offsets, is the brighter.
#[rustfmt::skip]
const COMPARISONS: [[isize; 4]; 16] = [
    [-3, 0, 0, 0], [0, -3, 0, 0], [3, 1, 0, 1], [1, 3, 1, 0],
    [-2, -2, 2, -2], [2, 2, -2, 2], [-2, -1, -2, 3], [2, 1, 2, -3],
    [-1, -1, -3, -3], [1, -1, 3, -2], [-1, 1, -3, 2], [1, 1, 3, 3],
    [-1, -3, -1, -1], [3, -1, 3, 2], [0, 2, -1, 0], [-3, -1, -1, -2],
];

pub struct Index {
    keys: PaddedPlane,
    /// For each key, the last pixel that has it.
    places: Vec<[u16; 2]>,
}

impl Index {
    pub fn new(picture: &PaddedPlane) -> Self {
        let size = picture.size();
        let bits = (size.pixels().ilog2() as usize + 1).min(COMPARISONS.len());
        let [keys] = PaddedPlane::build(size, |y, [row]| {
            let rows = picture.rows::<7>(y);
            row.fill(Block([0.0; LANES]));
            vectorised!(simd => for &[ax, ay, bx, by] in &COMPARISONS[..bits] {
                let (a, b) = (rows[(3 + ay) as usize], rows[(3 + by) as usize]);
                for (x, slot) in columns(row) {
                    let doubled = slot.get(simd) * 2.0;
                    slot.set(a.at(simd, x, ax).simd_gt(b.at(simd, x, bx)).select(doubled + 1.0, doubled));
                }
            });
        });
        let mut places = vec![[0; 2]; 1 << bits];
        for y in 0..size.height {
            for (x, &key) in keys.pixels(y).iter().enumerate() {
                places[whole(key)] = [x as u16, y as u16];
            }
        }
        Self { keys, places }
    }

    /// The step from `at` to a pixel that looks alike in `other`, which has the same size.
    #[inline(always)]
    pub fn step_to(&self, other: &Self, at: IVec2) -> IVec2 {
        let size = self.keys.size();
        let at = at.max(IVec2::ZERO).min(IVec2::new(size.width as i32, size.height as i32) - 1);
        let [x, y] = other.places[whole(self.keys.pixels(at.y as usize)[at.x as usize])];
        IVec2::new(x.into(), y.into()) - at
    }
}

/// A key as a number. Adding 2²³ leaves it in the low bits, which is faster than a cast.
#[inline(always)]
fn whole(key: f32) -> usize {
    usize::from((key + 8_388_608.0).to_bits() as u16)
}
