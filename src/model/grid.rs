//! Row-major two-dimensional arrays.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use std::fmt;

/// The largest picture or flow field that is read or made.
pub const MAX_PIXELS: usize = 100_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub const fn new(width: usize, height: usize) -> Self {
        Self { width, height }
    }

    /// Vets a size that a file or a user claims, before anything is allocated for it.
    pub fn checked(width: impl Into<i128>, height: impl Into<i128>) -> Result<Self> {
        let (width, height) = (width.into(), height.into());
        ensure!(width > 0 && height > 0, "the size {width}×{height} is impossible");
        ensure!(
            width.saturating_mul(height) <= MAX_PIXELS as i128,
            "the size {width}×{height} is over the limit of {} megapixels",
            MAX_PIXELS / 1_000_000
        );
        Ok(Self::new(width as usize, height as usize))
    }

    pub const fn pixels(self) -> usize {
        self.width * self.height
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}×{}", self.width, self.height)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Grid<T> {
    size: Size,
    data: Vec<T>,
}

pub type Plane = Grid<f32>;
pub type Mask = Grid<bool>;

impl<T: Copy> Grid<T> {
    pub fn new(size: Size, data: Vec<T>) -> Self {
        assert_eq!(data.len(), size.pixels(), "a {size} grid got the wrong number of values");
        Self { size, data }
    }

    pub fn filled(size: Size, value: T) -> Self {
        Self::new(size, vec![value; size.pixels()])
    }

    pub fn from_fn(size: Size, mut value: impl FnMut(usize, usize) -> T) -> Self {
        let mut data = Vec::with_capacity(size.pixels());
        for y in 0..size.height {
            data.extend((0..size.width).map(|x| value(x, y)));
        }
        Self::new(size, data)
    }

    pub fn size(&self) -> Size {
        self.size
    }

    pub fn data(&self) -> &[T] {
        &self.data
    }

    pub fn data_mut(&mut self) -> &mut [T] {
        &mut self.data
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[T] {
        &self.data[y * self.size.width..][..self.size.width]
    }

    #[inline(always)]
    pub fn row_mut(&mut self, y: usize) -> &mut [T] {
        &mut self.data[y * self.size.width..][..self.size.width]
    }

    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> T {
        self.data[y * self.size.width + x]
    }

    /// The value at the nearest position inside the grid.
    #[inline(always)]
    pub fn clamped(&self, x: isize, y: isize) -> T {
        let x = x.clamp(0, self.size.width as isize - 1);
        let y = y.clamp(0, self.size.height as isize - 1);
        self.at(x as usize, y as usize)
    }

    pub fn map<U: Copy>(&self, convert: impl Fn(T) -> U) -> Grid<U> {
        Grid::new(self.size, self.data.iter().map(|&value| convert(value)).collect())
    }

    pub fn zip_map<U: Copy, V: Copy>(
        &self,
        other: &Grid<U>,
        combine: impl Fn(T, U) -> V,
    ) -> Grid<V> {
        assert_eq!(self.size, other.size);
        Grid::new(
            self.size,
            self.data.iter().zip(&other.data).map(|(&a, &b)| combine(a, b)).collect(),
        )
    }
}

impl Plane {
    /// The means of square blocks, without those that the edge cuts.
    pub fn binned(&self, side: usize) -> Self {
        let mut means =
            Self::filled(Size::new(self.size.width / side, self.size.height / side), 0.0);
        for y in 0..means.size.height * side {
            let blocks = self
                .row(y)
                .chunks(side)
                .map(|block| block.iter().sum::<f32>() / (side * side) as f32);
            means.row_mut(y / side).iter_mut().zip(blocks).for_each(|(mean, part)| *mean += part);
        }
        means
    }

    /// Outside the plane, its edge goes on.
    pub fn bilinear(&self, x: f32, y: f32) -> f32 {
        let (left, top) = (x.floor(), y.floor());
        let row = |y: isize| {
            let a = self.clamped(left as isize, y);
            let b = self.clamped((left as isize).saturating_add(1), y);
            a + (b - a) * (x - left)
        };
        let (upper, lower) = (row(top as isize), row((top as isize).saturating_add(1)));
        upper + (lower - upper) * (y - top)
    }

    /// The least and the greatest value of several planes.
    pub fn range<'a>(planes: impl IntoIterator<Item = &'a Plane>) -> (f32, f32) {
        let values = planes.into_iter().flat_map(|plane| &plane.data);
        values.fold((f32::INFINITY, f32::NEG_INFINITY), |(low, high), &value| {
            (low.min(value), high.max(value))
        })
    }
}
