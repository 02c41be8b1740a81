//! Uncompressed planes in a file, which are read one at a time.

use super::samples::SampleType;
use crate::model::{Plane, Size};
use anyhow::{Result, ensure};
use std::fs::File;
use std::os::unix::fs::FileExt;

/// An array whose last axis is the fastest.
#[derive(Clone)]
pub struct Cube {
    pub start: usize,
    pub shape: Vec<usize>,
    pub sample: SampleType,
}

impl Cube {
    /// The offset of the first byte after it.
    pub fn end(&self) -> usize {
        let length = self.shape.iter().fold(self.sample.bytes, |all, &it| all.saturating_mul(it));
        length.saturating_add(self.start)
    }

    pub fn vet_within(&self, length: usize) -> Result<()> {
        ensure!(
            self.end() <= length,
            "the file is truncated or its header is wrong: the shape {:?} needs {} bytes, and \
             there are {length}",
            self.shape,
            self.end()
        );
        Ok(())
    }

    /// The plane along the axes of rows and of columns, at the given `(axis, index)` places.
    pub fn plane(
        &self,
        file: &File,
        [rows, columns]: [usize; 2],
        fixed: &[(usize, usize)],
        convert: impl Fn(f64) -> f64,
    ) -> Result<Plane> {
        let size = Size::checked(self.shape[columns] as u64, self.shape[rows] as u64)?;
        let step =
            |axis: usize| self.shape[axis + 1..].iter().product::<usize>() * self.sample.bytes;
        let start = self.start + fixed.iter().map(|&(axis, at)| at * step(axis)).sum::<usize>();
        let length = (size.width - 1) * step(columns) + self.sample.bytes;
        ensure!(length <= super::disk::LARGEST_FILE, "one row of it is too large");
        let (mut row, mut values) = (vec![0; length], Vec::with_capacity(size.pixels()));
        for y in 0..size.height {
            file.read_exact_at(&mut row, (start + y * step(rows)) as u64)?;
            values
                .extend(row.chunks(step(columns)).map(|it| convert(self.sample.value(it)) as f32));
        }
        Ok(Plane::new(size, values))
    }
}
