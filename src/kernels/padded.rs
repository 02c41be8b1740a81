//! Planes laid out for vectors: aligned rows whose edge pixels repeat for a block on either side,
//! so that stencils need no special case at the border.

use super::Buffer;
use super::simd::*;
use crate::model::{Plane, Size};
use rayon::prelude::*;

pub struct PaddedPlane {
    size: Size,
    buffer: Buffer,
}

/// A row with its margins.
#[derive(Clone, Copy)]
pub struct Row<'a>(pub(super) &'a [f32]);

/// A block with the blocks to its left and right.
#[derive(Clone, Copy)]
pub struct Window<'a>(&'a [f32; 3 * LANES]);

type Fill<'a, const N: usize> = dyn Fn(usize, [&mut [Block]; N]) + Sync + 'a;

/// A plane with or without margins.
pub trait Rows: Sync {
    fn size(&self) -> Size;
    fn pixels(&self, y: usize) -> &[f32];
}

impl Rows for Plane {
    fn size(&self) -> Size {
        self.size()
    }

    fn pixels(&self, y: usize) -> &[f32] {
        self.row(y)
    }
}

impl Rows for PaddedPlane {
    fn size(&self) -> Size {
        self.size
    }

    fn pixels(&self, y: usize) -> &[f32] {
        self.pixels(y)
    }
}

/// How many blocks hold a row.
pub fn blocks(size: Size) -> usize {
    size.width.div_ceil(LANES)
}

/// Each block of a row with the x of its first pixel.
#[inline(always)]
pub fn columns<T>(row: &mut [T]) -> impl Iterator<Item = (usize, &mut T)> {
    row.iter_mut().enumerate().map(|(index, block)| (index * LANES, block))
}

/// The rows that one task takes: enough to outweigh handing it over.
pub fn band_height(size: Size) -> usize {
    const LEAST_PIXELS: usize = 8192;
    match rayon::current_num_threads() {
        1 => size.height,
        threads => size.height.div_ceil(4 * threads).max(LEAST_PIXELS.div_ceil(size.width)),
    }
}

impl PaddedPlane {
    /// Calls `fill` for every y, in parallel. It must set all blocks of the rows that it is given.
    pub fn build<const N: usize>(
        size: Size,
        fill: impl Fn(usize, [&mut [Block]; N]) + Sync,
    ) -> [Self; N] {
        Self::build_with(size, &fill)
    }

    /// An indirect call a row spares compiling the threads' code again for every kernel.
    fn build_with<const N: usize>(size: Size, fill: &Fill<N>) -> [Self; N] {
        let (stride, band) = (blocks(size) + 2, band_height(size));
        let mut padded_planes =
            std::array::from_fn(|_| Self { size, buffer: Buffer::new(stride * size.height) });
        let mut parts =
            padded_planes.each_mut().map(|padded| padded.buffer.chunks_mut(stride * band));
        let tops = (0..size.height).step_by(band);
        let bands: Vec<_> = tops
            .map(|top| (top, parts.each_mut().map(|part| part.next().unwrap_or_default())))
            .collect();
        bands.into_par_iter().for_each(|(top, mut band)| {
            for index in 0..band[0].len() / stride {
                fill(
                    top + index,
                    band.each_mut().map(|rows| &mut rows[index * stride + 1..][..stride - 2]),
                );
                for rows in &mut band {
                    let row: &mut [f32] =
                        bytemuck::cast_slice_mut(&mut rows[index * stride..][..stride]);
                    let (first, last) = (row[LANES], row[LANES + size.width - 1]);
                    row[..LANES].fill(first);
                    row[LANES + size.width..].fill(last);
                }
            }
        });
        padded_planes
    }

    pub fn filled(size: Size, value: f32) -> Self {
        let [padded] = Self::build(size, |_, [row]| row.fill(Block([value; LANES])));
        padded
    }

    pub fn from_plane(plane: &impl Rows) -> Self {
        let size = plane.size();
        let [padded] = Self::build(size, |y, [row]| {
            bytemuck::cast_slice_mut(row)[..size.width].copy_from_slice(plane.pixels(y))
        });
        padded
    }

    pub fn to_plane(&self) -> Plane {
        let mut values = Vec::with_capacity(self.size.pixels());
        (0..self.size.height).for_each(|y| values.extend_from_slice(self.pixels(y)));
        Plane::new(self.size, values)
    }

    #[inline(always)]
    pub fn size(&self) -> Size {
        self.size
    }

    /// The row `dy` below `y`, or the nearest one that exists.
    #[inline(always)]
    pub fn row(&self, y: usize, dy: isize) -> Row<'_> {
        let (stride, y) =
            (blocks(self.size) + 2, y.saturating_add_signed(dy).min(self.size.height - 1));
        Row(bytemuck::cast_slice(&self.buffer[y * stride..][..stride]))
    }

    /// The `N` rows centred on `y`.
    #[inline(always)]
    pub fn rows<const N: usize>(&self, y: usize) -> [Row<'_>; N] {
        std::array::from_fn(|index| self.row(y, index as isize - N as isize / 2))
    }

    /// A row without its margins.
    #[inline(always)]
    pub fn pixels(&self, y: usize) -> &[f32] {
        &self.row(y, 0).0[LANES..][..self.size.width]
    }

    /// All rows with their margins, and the step from one to the next.
    #[inline(always)]
    pub fn with_margins(&self) -> (&[f32], usize) {
        (bytemuck::cast_slice(&self.buffer), (blocks(self.size) + 2) * LANES)
    }
}

impl Clone for PaddedPlane {
    fn clone(&self) -> Self {
        let mut buffer = Buffer::new(self.buffer.len());
        buffer.copy_from_slice(&self.buffer);
        Self { size: self.size, buffer }
    }
}

impl<'a> Row<'a> {
    /// The pixels from `x + dx` on, where `dx` is at most a block either way.
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, x: usize, dx: isize) -> Lanes<S> {
        self.window(x).at(simd, dx)
    }

    #[inline(always)]
    pub fn window(self, x: usize) -> Window<'a> {
        Window(self.0[x..].first_chunk().expect("x is inside the row"))
    }
}

impl Window<'_> {
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, dx: isize) -> Lanes<S> {
        Lanes::from_slice(simd, &self.0[LANES.wrapping_add_signed(dx)..][..LANES])
    }
}

/// PaddedPlanes computed pixel by pixel: `map_planes!(a = first, b = second => [a + b, a - b])`.
macro_rules! map_planes {
    ($first:ident = $source:expr $(, $name:ident = $padded:expr)* => $values:expr) => {{
        let ($first, $($name,)*): (&PaddedPlane, $($crate::kernels::map_planes!(@padded $name),)*) = (&$source, $(&$padded,)*);
        PaddedPlane::build($first.size(), |y, mut rows| vectorised!(simd => {
            let ($first, $($name,)*) = ($first.row(y, 0), $($name.row(y, 0),)*);
            for index in 0..rows[0].len() {
                let ($first, $($name,)*) = ($first.at(simd, index * LANES, 0), $($name.at(simd, index * LANES, 0),)*);
                let values = $values;
                for slot in 0..values.len() {
                    rows[slot][index].set(values[slot]);
                }
            }
        }))
    }};
    (@padded $name:ident) => { &PaddedPlane };
}
pub(crate) use map_planes;
