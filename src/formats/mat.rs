//! One numeric matrix out of a structure in a MATLAB file of version 5, compressed or not.

use super::compression::unpacked;
use super::samples::{Number, SampleType};
use crate::model::{Plane, Size};
use anyhow::{Context, Result, bail, ensure};
use flate2::bufread::ZlibDecoder;

const HEADER: usize = 128;
const TRUNCATED: &str = "the file is truncated or damaged: it ends inside a variable";

/// The types of element.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

/// The classes of matrix.
const CELL: usize = 1;
const STRUCTURE: usize = 2;
const NUMERIC: std::ops::RangeInclusive<usize> = 6..=15;
const IS_COMPLEX: usize = 1 << 11;

pub fn is_mat(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB ")
}

/// `variable.field`. The structure may be the only content of a cell.
pub fn decode_field(bytes: &[u8], variable: &str, field: &str) -> Result<Plane> {
    let (header, body) =
        bytes.split_at_checked(HEADER).context("the file is truncated: it ends in its header")?;
    let big_endian = match header[HEADER - 4..] {
        [0, 1, b'I', b'M'] => false,
        [1, 0, b'M', b'I'] => true,
        _ => bail!("this is no MATLAB file of version 5; save it with `save -v7`"),
    };
    let mut elements = Elements { bytes: body, big_endian };
    while !elements.bytes.is_empty() {
        let (mut kind, mut content) = elements.take()?;
        let inflated;
        if kind == COMPRESSED {
            inflated = unpacked(|| ZlibDecoder::new(content.bytes))?;
            (kind, content) = Elements { bytes: &inflated, big_endian }.take()?;
        }
        // Objects have other heads, and none of them is what is wanted.
        let matrix = Matrix::read(content).ok().filter(|_| kind == MATRIX);
        if let Some(matrix) = matrix.filter(|it| it.name == variable.as_bytes()) {
            let plane = matrix.unwrapped().and_then(|it| it.field(field)?.plane());
            return plane.with_context(|| format!("{variable}.{field}"));
        }
    }
    bail!("it has no variable {variable}, or is truncated")
}

#[derive(Clone, Copy)]
struct Elements<'a> {
    bytes: &'a [u8],
    big_endian: bool,
}

impl Elements<'_> {
    /// The bytes as numbers of 32 bits.
    fn word(&self, index: usize) -> Result<usize> {
        let bytes = self.bytes.get(4 * index..4 * index + 4).context(TRUNCATED)?;
        let word = SampleType { number: Number::Unsigned, bytes: 4, big_endian: self.big_endian };
        Ok(word.bits(bytes) as usize)
    }

    /// The next one's type and content.
    fn take(&mut self) -> Result<(usize, Self)> {
        // A small element has its length in the upper half of its type.
        let (kind, start, length) = match self.word(0)? {
            kind @ ..0x1_0000 => (kind, 8, self.word(1)?),
            both => (both & 0xffff, 4, both >> 16),
        };
        let bytes = self.bytes.get(start..start + length).context(TRUNCATED)?;
        let end = (start + length).next_multiple_of(if kind == COMPRESSED { 1 } else { 8 });
        self.bytes = self.bytes.get(end..).unwrap_or_default();
        Ok((kind, Self { bytes, ..*self }))
    }
}

struct Matrix<'a> {
    flags: usize,
    /// Rows and columns, if it has just those.
    shape: Option<[usize; 2]>,
    name: &'a [u8],
    content: Elements<'a>,
}

impl<'a> Matrix<'a> {
    fn read(mut content: Elements<'a>) -> Result<Self> {
        ensure!(!content.bytes.is_empty(), "it is empty");
        let (flags, sides, name) = (content.take()?.1, content.take()?.1, content.take()?.1);
        let shape = Some([sides.word(0)?, sides.word(1)?]).filter(|_| sides.bytes.len() == 8);
        Ok(Self { flags: flags.word(0)?, shape, name: name.bytes, content })
    }

    fn class(&self) -> usize {
        self.flags & 0xff
    }

    fn unwrapped(mut self) -> Result<Self> {
        match (self.class(), self.shape) {
            (CELL, Some([1, 1])) => Self::read(self.content.take()?.1),
            (CELL, _) => bail!("the variable is a cell of several or none; keep one"),
            _ => Ok(self),
        }
    }

    fn field(mut self, name: &str) -> Result<Self> {
        ensure!(
            (self.class(), self.shape) == (STRUCTURE, Some([1, 1])),
            "the variable is not a single structure"
        );
        let (length, names) = (self.content.take()?.1.word(0)?, self.content.take()?.1.bytes);
        for padded in names.chunks(length.max(1)) {
            let (_, value) = self.content.take()?;
            if padded.split(|&byte| byte == 0).next() == Some(name.as_bytes()) {
                return Self::read(value);
            }
        }
        bail!("there is no such field")
    }

    fn plane(mut self) -> Result<Plane> {
        let is_real = NUMERIC.contains(&self.class()) && self.flags & IS_COMPLEX == 0;
        let [rows, columns] = (self.shape.filter(|_| is_real))
            .context("it is no full matrix of real numbers in rows and columns")?;
        let size = Size::checked(columns as u64, rows as u64)?;
        // Whatever its class, a matrix is stored in the smallest type that holds its values.
        let (kind, Elements { bytes: values, big_endian }) = self.content.take()?;
        let (number, bytes) = match kind {
            1 | 3 | 5 => (Number::Signed, 1 << (kind / 2)),
            2 | 4 | 6 => (Number::Unsigned, 1 << (kind / 2 - 1)),
            7 => (Number::Float, 4),
            9 => (Number::Float, 8),
            12 => (Number::Signed, 8),
            13 => (Number::Unsigned, 8),
            _ => bail!("the file is damaged: the type {kind} holds no numbers"),
        };
        super::require_room(size, size.pixels() * bytes, values.len())?;
        let sample = SampleType { number, bytes, big_endian };
        Ok(Plane::from_fn(size, |x, y| sample.value(&values[(x * rows + y) * bytes..]) as f32))
    }
}
