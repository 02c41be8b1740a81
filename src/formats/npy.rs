//! NumPy's `.npy` arrays.

use super::samples::{Number, SampleType};
use crate::model::{Depth, Plane, Size};
use anyhow::{Context, Result, bail, ensure};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar, WriterBuilder};
use std::borrow::Cow;
use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::os::unix::fs::FileExt;
use std::path::Path;

/// A view of an array's bytes, in whatever type and order they were saved.
pub struct Array<'a> {
    pub shape: Vec<usize>,
    strides: Vec<usize>,
    bytes: Cow<'a, [u8]>,
    /// Where the planes are read from, if `bytes` are only its start.
    file: Option<File>,
    header_length: usize,
    element: (TypeChar, usize),
    big_endian: bool,
}

impl<'a> Array<'a> {
    pub fn parse(bytes: impl Into<Cow<'a, [u8]>>) -> Result<Self> {
        let bytes = bytes.into();
        let length = bytes.len();
        Self::parse_start(bytes, length)
    }

    /// Leaves the planes on the disk until they are asked for.
    pub fn open(mut file: File, length: usize) -> Result<Self> {
        let mut start = Vec::new();
        (&file).take(1 << 17).read_to_end(&mut start)?;
        let mut array = Self::parse_start(start.into(), length)?;
        // In Fortran order each plane is spread over the whole file.
        if array.strides.last() == Some(&1) {
            array.file = Some(file);
        } else {
            file.read_to_end(array.bytes.to_mut())
                .context("cannot read an array in Fortran order whole")?;
        }
        Ok(array)
    }

    /// The shape of an array of `length` bytes, from its header alone.
    pub fn shape_of(source: impl Read, length: usize) -> Result<Vec<usize>> {
        Ok(Self::header_of(source, length)?.shape)
    }

    /// It has no planes to give.
    pub fn header_of(source: impl Read, length: usize) -> Result<Self> {
        let mut start = Vec::new();
        source.take(1 << 17).read_to_end(&mut start)?;
        Self::parse_start(start.into(), length)
    }

    /// Where the samples start in the file, their type, and whether the first axis runs fastest.
    pub(super) fn storage(&self) -> (usize, SampleType, bool) {
        let number = match self.element.0 {
            TypeChar::Float => Number::Float,
            TypeChar::Int => Number::Signed,
            _ => Number::Unsigned,
        };
        let sample = SampleType { number, bytes: self.element.1, big_endian: self.big_endian };
        (self.header_length, sample, self.strides.first() < self.strides.last())
    }

    fn parse_start(bytes: Cow<'a, [u8]>, length: usize) -> Result<Self> {
        ensure!(bytes.starts_with(b"\x93NUMPY"), "wrong magic number: this is no .npy file");
        vet_header(&bytes)?;
        let mut payload = &*bytes;
        let header = NpyHeader::from_reader(&mut payload)
            .map_err(|_| anyhow::anyhow!("the .npy header is damaged"))?;
        let DType::Plain(element) = header.dtype() else {
            bail!("the array holds records, not numbers")
        };
        let (kind, width) = (element.type_char(), element.size_field() as usize);
        let readable = matches!(
            (kind, width),
            (TypeChar::Float, 2 | 4 | 8)
                | (TypeChar::Int | TypeChar::Uint, 1 | 2 | 4 | 8)
                | (TypeChar::Bool, 1)
        );
        ensure!(
            readable,
            "the array's type {element} is neither integer nor float of up to 64 bits"
        );

        let shape: Vec<usize> = header.shape().iter().map(|&length| length as usize).collect();
        let needed = shape.iter().fold(width, |bytes, &length| bytes.saturating_mul(length));
        ensure!(needed > 0, "the array is empty");
        let header_length = bytes.len() - payload.len();
        ensure!(
            needed.checked_add(header_length) == Some(length),
            "the file is truncated or its header is wrong: shape {shape:?} needs {needed} bytes, \
             and there are {}",
            length.saturating_sub(header_length)
        );
        let stride = |axis: usize| match header.order() {
            Order::C => shape[axis + 1..].iter().product(),
            Order::Fortran => shape[..axis].iter().product(),
        };
        let strides = (0..shape.len()).map(stride).collect();
        Ok(Self {
            shape,
            strides,
            header_length,
            bytes,
            file: None,
            element: (kind, width),
            big_endian: element.endianness() == Endianness::Big,
        })
    }

    pub fn depth(&self) -> Depth {
        match self.element {
            (TypeChar::Uint, 1) => Depth::Eight,
            (TypeChar::Uint, 2) => Depth::Sixteen,
            _ => Depth::Float,
        }
    }

    pub fn holds_floats(&self) -> bool {
        self.element.0 == TypeChar::Float
    }

    pub fn holds_doubles(&self) -> bool {
        self.element == (TypeChar::Float, 8)
    }

    /// Drops leading axes of length 1, such as a network's batch, down to `rank` axes.
    pub fn squeeze(&mut self, rank: usize) {
        while self.shape.len() > rank && self.shape[0] == 1 {
            self.shape.remove(0);
            self.strides.remove(0);
        }
    }

    /// The plane spanned by `rows` and the axis after it, at the given `(axis, index)` places.
    pub fn plane(&self, rows: usize, fixed: &[(usize, usize)]) -> Result<Plane> {
        let size = Size::checked(self.shape[rows + 1] as u64, self.shape[rows] as u64)?;
        let start: usize = fixed.iter().map(|&(axis, index)| index * self.strides[axis]).sum();
        let offset = |x: usize, y: usize| {
            (y * self.strides[rows] + x * self.strides[rows + 1]) * self.element.1
        };
        let end = offset(size.width - 1, size.height - 1) + self.element.1;
        let bytes = self.span(self.header_length + start * self.element.1, end)?;
        Ok(Plane::from_fn(size, |x, y| self.value(&bytes[offset(x, y)..])))
    }

    /// An array that is one plane, apart from axes of length 1.
    pub fn into_plane(mut self) -> Result<Plane> {
        self.squeeze(2);
        match self.shape[..] {
            [_, _] | [_, _, 1] => self.plane(0, &[]),
            _ => bail!("the array's shape is {:?}, and must be H×W", self.shape),
        }
    }

    /// All values in C order, with the 64 bits of those that have them.
    pub fn doubles(&self) -> Result<Vec<f64>> {
        let (count, width) = (self.shape.iter().product::<usize>(), self.element.1);
        let bytes = self.span(self.header_length, count * width)?;
        let value = |mut index: usize| {
            let mut offset = 0;
            for (length, stride) in self.shape.iter().zip(&self.strides).rev() {
                (offset, index) = (offset + index % length * stride, index / length);
            }
            match (self.element, &bytes[offset * width..]) {
                ((TypeChar::Float, 8), bytes) => f64::from_bits(self.bits(bytes)),
                (_, bytes) => self.value(bytes).into(),
            }
        };
        Ok((0..count).map(value).collect())
    }

    fn span(&self, start: usize, length: usize) -> Result<Cow<'_, [u8]>> {
        let Some(file) = &self.file else {
            return Ok(self
                .bytes
                .get(start..start + length)
                .context("the file is truncated")?
                .into());
        };
        ensure!(length <= super::disk::LARGEST_FILE, "one image of the array is too large");
        let mut bytes = vec![0; length];
        file.read_exact_at(&mut bytes, start as u64)?;
        Ok(bytes.into())
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let bytes = bytes[..self.element.1].iter();
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) }
    }

    fn value(&self, bytes: &[u8]) -> f32 {
        let ((kind, width), bits) = (self.element, self.bits(bytes));
        let spare = 64 - 8 * width;
        match (kind, width) {
            (TypeChar::Float, 2) => half::f16::from_bits(bits as u16).to_f32(),
            (TypeChar::Float, 4) => f32::from_bits(bits as u32),
            (TypeChar::Float, _) => f64::from_bits(bits) as f32,
            (TypeChar::Int, _) => ((bits << spare) as i64 >> spare) as f32,
            _ => bits as f32,
        }
    }
}

/// The header's parser allocates what the file claims and backtracks over nested brackets.
fn vet_header(bytes: &[u8]) -> Result<()> {
    let (start, length) = match bytes[6..] {
        [1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
        [_, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
        _ => bail!("the file is truncated: it ends inside its header"),
    };
    let header = bytes[start..]
        .get(..length as usize)
        .context("the file is truncated: it ends inside its header")?;
    let brackets = header.iter().filter(|byte| b"([{".contains(byte)).count();
    ensure!(
        brackets <= 2 && header.trim_ascii_end().len() <= 512,
        "the array holds records, not numbers, or its header is damaged"
    );
    Ok(())
}

/// A float32 array in C order.
pub fn encode(shape: &[usize], values: impl IntoIterator<Item = f32>) -> Result<Vec<u8>> {
    encode_as(shape, values)
}

/// An array of the values' own type in C order.
pub fn encode_as<T: npyz::AutoSerialize>(
    shape: &[usize],
    values: impl IntoIterator<Item = T>,
) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream(&mut bytes, shape, values).map(|()| bytes)
}

/// The same into a new file, for an array that is too large to hold once more.
pub fn write(path: &Path, shape: &[usize], values: impl IntoIterator<Item = f32>) -> Result<()> {
    let write = || {
        let mut file = BufWriter::new(File::create_new(path)?);
        stream(&mut file, shape, values)?;
        anyhow::Ok(file.flush()?)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

fn stream<T: npyz::AutoSerialize>(
    out: impl Write,
    shape: &[usize],
    values: impl IntoIterator<Item = T>,
) -> Result<()> {
    let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
    let mut writer =
        npyz::WriteOptions::<T>::new().default_dtype().shape(&shape).writer(out).begin_nd()?;
    writer.extend(values)?;
    Ok(writer.finish()?)
}
