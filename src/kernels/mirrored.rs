//! Planes mirrored beyond their border, for filters that reach further than a block.

use super::filter::mirrored;
use super::simd::*;
use super::{Buffer, Rows, blocks};
use crate::model::Size;
use rayon::prelude::*;

pub struct MirroredPlane {
    pub size: Size,
    /// The pixels before each row's first, and at least as many after its last block.
    pub margin: usize,
    /// The blocks of a row with its margins.
    pub stride: usize,
    buffer: Buffer,
}

impl MirroredPlane {
    pub fn new(plane: &impl Rows, reach: usize) -> Self {
        let (size, margin) = (plane.size(), reach.next_multiple_of(LANES));
        let stride = blocks(size) + 2 * margin / LANES;
        let mut buffer = Buffer::new(stride * size.height);
        buffer.par_chunks_mut(stride).enumerate().with_min_len(64).for_each(|(y, row)| {
            let (row, pixels): (&mut [f32], _) = (bytemuck::cast_slice_mut(row), plane.pixels(y));
            row[margin..][..size.width].copy_from_slice(pixels);
            for x in (0..margin).chain(margin + size.width..row.len()) {
                row[x] = pixels[mirrored(x as isize - margin as isize, size.width)];
            }
        });
        Self { size, margin, stride, buffer }
    }

    /// The row `dy` below `y`, with its margins.
    #[inline(always)]
    pub fn row(&self, y: usize, dy: isize) -> &[f32] {
        let y = mirrored(y as isize + dy, self.size.height);
        bytemuck::cast_slice(&self.buffer[y * self.stride..][..self.stride])
    }
}

/// The values from `x` on.
#[inline(always)]
pub fn lanes_at<S: Simd>(simd: S, row: &[f32], x: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &row[x..x + LANES])
}
