//! Vectors of small integers, and pictures laid out for them. A lane is always a pixel, so a search
//! of any length wastes none, and a minimum over disparities never crosses lanes.

use crate::kernels::Buffer;
use crate::kernels::simd::*;
use crate::model::{Plane, Size};
use bytemuck::{Pod, cast_slice, cast_slice_mut};
use fearless_simd::{u8x64, u16x32};
use std::marker::PhantomData;

pub const BYTES: usize = 64;
pub const WORDS: usize = 32;
pub type Bytes<S> = u8x64<S>;
pub type Words<S> = u16x32<S>;
/// A vector of bytes in memory.
pub type Cell = [u8; BYTES];

#[inline(always)]
pub fn get<S: Simd>(simd: S, cell: &Cell) -> Bytes<S> {
    Bytes::load_array_ref(simd, cell)
}

#[inline(always)]
pub fn bytes<S: Simd>(simd: S, row: &[u8], x: usize) -> Bytes<S> {
    Bytes::from_slice(simd, &row[x..x + BYTES])
}

#[inline(always)]
pub fn words<S: Simd>(simd: S, row: &[u16], x: usize) -> Words<S> {
    Words::from_slice(simd, &row[x..x + WORDS])
}

#[inline(always)]
pub fn distance<S: Simd, V: SimdInt<S>>(a: V, b: V) -> V {
    a.max(b) - a.min(b)
}

/// Exchanges the rows and columns of squares. `rows` has 64 equally long ones, and each holds a
/// cell of every square.
pub fn transpose(rows: &mut [Cell]) {
    let squares = rows.len() / BYTES;
    vectorised!(simd => {
        let mut half = [Bytes::splat(simd, 0); BYTES];
        for square in 0..squares {
            let mut group = [half[0]; 8];
            for first in 0..8 {
                for (index, slot) in group.iter_mut().enumerate() {
                    *slot = get(simd, &rows[square + (first + 8 * index) * squares]);
                }
                half[8 * first..][..8].copy_from_slice(&zip(zip(zip(group))));
            }
            for first in 0..8 {
                for (index, slot) in group.iter_mut().enumerate() {
                    *slot = half[first + 8 * index];
                }
                for (index, values) in zip(zip(zip(group))).iter().enumerate() {
                    values.store_array(&mut rows[square + (8 * first + index) * squares]);
                }
            }
        }
    });
}

/// For each column of the 64 rows from `top`, a cell of each picture, whose lanes are those rows.
pub fn columns<const N: usize>(pictures: &[Framed<u8>; N], top: usize) -> Vec<[Cell; N]> {
    let mut columns = vec![[[0; BYTES]; N]; pictures[0].size.width.next_multiple_of(BYTES)];
    for (x, square) in (0..).step_by(BYTES).zip(columns.chunks_mut(BYTES)) {
        for (y, cells) in (top..).zip(square.iter_mut()) {
            for (cell, picture) in cells.iter_mut().zip(pictures) {
                cell.copy_from_slice(&picture.row(y, 0, 0)[x..x + BYTES]);
            }
        }
        transpose(square.as_flattened_mut());
    }
    columns
}

/// Moves one bit of the row's index into the column's. Six rounds transpose a square, and three at
/// a time need only eight vectors, which stay in registers.
#[inline(always)]
fn zip<S: Simd>([a, b, c, d, e, f, g, h]: [Bytes<S>; 8]) -> [Bytes<S>; 8] {
    let (ae, bf, cg, dh) = (a.interleave(e), b.interleave(f), c.interleave(g), d.interleave(h));
    [ae.0, ae.1, bf.0, bf.1, cg.0, cg.1, dh.0, dh.1]
}

/// A picture whose border pixels repeat outwards.
pub struct Framed<T> {
    samples: Buffer,
    sample: PhantomData<T>,
    pub size: Size,
    /// Columns before the first. After the last there are these and a vector more.
    margin: usize,
    stride: usize,
}

impl<T: Pod> Framed<T> {
    /// With arbitrary contents.
    pub fn blank(size: Size, margin: usize) -> Self {
        let stride = size.width + 2 * margin + BYTES;
        let samples = Buffer::new((stride * size.height * size_of::<T>()).div_ceil(BYTES));
        Self { samples, sample: PhantomData, size, margin, stride }
    }

    /// With room for a vector past the row's end.
    #[inline(always)]
    pub fn write_row(&mut self, y: usize) -> &mut [T] {
        &mut cast_slice_mut(&mut self.samples)[y * self.stride..][self.margin..self.stride]
    }

    /// After all rows have been written.
    pub fn repeat_border(&mut self) {
        let (start, end) = (self.margin, self.margin + self.size.width);
        for row in cast_slice_mut::<_, T>(&mut self.samples).chunks_exact_mut(self.stride) {
            let (first, last) = (row[start], row[end - 1]);
            row[..start].fill(first);
            row[end..].fill(last);
        }
    }

    /// The row `dy` below `y`, from the column `dx`.
    #[inline(always)]
    pub fn row(&self, y: usize, dx: isize, dy: isize) -> &[T] {
        let y = y.saturating_add_signed(dy).min(self.size.height - 1);
        &cast_slice(&self.samples)[y * self.stride..]
            [self.margin.wrapping_add_signed(dx)..self.stride]
    }
}

impl Framed<u16> {
    /// The values times `factor`, rounded and held to 0 to `most`.
    pub fn of(plane: &Plane, factor: f32, most: u16, margin: usize) -> Self {
        /// Adding it leaves the rounded value in the low bits.
        const ROUNDING: f32 = (1 << 23) as f32;
        let mut framed = Self::blank(plane.size(), margin);
        vectorised!(_simd => {
            for y in 0..plane.size().height {
                for (slot, value) in framed.write_row(y).iter_mut().zip(plane.row(y)) {
                    let held = (value * factor).max(0.0).min(most.into());
                    *slot = (held + ROUNDING).to_bits() as u16;
                }
            }
        });
        framed.repeat_border();
        framed
    }
}

/// Luma keeps this many steps to a grey level: that of a colour picture has more than 8 bits.
pub const LUMA_STEPS: u16 = 16;

pub fn luma(plane: &Plane, margin: usize) -> Framed<u16> {
    Framed::of(plane, LUMA_STEPS.into(), 255 * LUMA_STEPS, margin)
}

/// The x-Sobel response in grey levels, clamped to ±`cap`, plus `cap`.
pub fn sobel(luma: &Framed<u16>, cap: u8, margin: usize) -> Framed<u8> {
    let (mut response, cap) = (Framed::blank(luma.size, margin), u16::from(cap));
    vectorised!(simd => {
        for y in 0..luma.size.height {
            let rows = [-1, 0, 1].map(|dy| luma.row(y, -1, dy));
            let output = response.write_row(y);
            for x in (0..luma.size.width).step_by(WORDS) {
                let mut sides = [Words::splat(simd, 0); 2];
                for (side, x) in sides.iter_mut().zip([x, x + 2]) {
                    let middle = words(simd, rows[1], x);
                    *side = words(simd, rows[0], x) + middle + middle + words(simd, rows[2], x);
                }
                let raised = sides[1] + (cap * LUMA_STEPS + LUMA_STEPS / 2);
                let value = (raised.saturating_sub(sides[0]) >> LUMA_STEPS.ilog2()).min(2 * cap);
                value.narrow(value).split().0.store_slice(&mut output[x..x + WORDS]);
            }
        }
    });
    response.repeat_border();
    response
}
