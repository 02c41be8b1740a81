//! NIfTI-1 in one file, plain or gzipped.

use super::voxels::unpacking_failed;
use super::{Header, Packing, Source, three_axes};
use crate::formats::samples::{Number, SampleType};
use anyhow::{Result, bail, ensure};
use flate2::bufread::MultiGzDecoder;
use glam::{DMat3, DQuat, DVec3};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

const LENGTH: usize = 348;

struct Record {
    bytes: Vec<u8>,
    big_endian: bool,
}

impl Record {
    fn short(&self, at: usize) -> i16 {
        let sample = SampleType { number: Number::Signed, bytes: 2, big_endian: self.big_endian };
        sample.value(&self.bytes[at..]) as i16
    }

    fn float(&self, at: usize) -> f64 {
        let sample = SampleType { number: Number::Float, bytes: 4, big_endian: self.big_endian };
        sample.value(&self.bytes[at..])
    }

    fn vector(&self, at: usize) -> DVec3 {
        [0, 4, 8].map(|offset| self.float(at + offset)).into()
    }

    /// By the sform, or else by the qform, or else by the spacing alone.
    fn steps(&self) -> DMat3 {
        let (qform, sform, spacing) = (self.short(252), self.short(254), self.vector(80));
        if sform > 0 {
            return DMat3::from_cols(self.vector(280), self.vector(296), self.vector(312))
                .transpose();
        }
        if qform <= 0 {
            return DMat3::from_diagonal(spacing);
        }
        let axis = self.vector(256);
        let turn = DQuat::from_vec4(axis.extend((1.0 - axis.length_squared()).max(0.0).sqrt()));
        let handedness = if self.float(76) < 0.0 { -1.0 } else { 1.0 };
        DMat3::from_quat(turn.normalize())
            * DMat3::from_diagonal(spacing.abs() * DVec3::new(1.0, 1.0, handedness))
    }

    fn sample(&self) -> Result<SampleType> {
        let (number, bytes) = match self.short(70) {
            2 => (Number::Unsigned, 1),
            4 => (Number::Signed, 2),
            8 => (Number::Signed, 4),
            16 => (Number::Float, 4),
            64 => (Number::Float, 8),
            256 => (Number::Signed, 1),
            512 => (Number::Unsigned, 2),
            768 => (Number::Unsigned, 4),
            1024 => (Number::Signed, 8),
            1280 => (Number::Unsigned, 8),
            128 | 2304 => bail!("it holds colours, which are vector data, not one scalar a voxel"),
            32 | 1792 | 2048 => {
                bail!("it holds complex numbers, which are vector data, not one scalar a voxel")
            }
            other => bail!("its datatype {other} is no integer or float of up to 64 bits"),
        };
        Ok(SampleType { number, bytes, big_endian: self.big_endian })
    }
}

pub fn header(path: &Path) -> Result<Header> {
    let mut file = BufReader::new(File::open(path)?);
    let is_packed = file.fill_buf()?.starts_with(b"\x1f\x8b");
    let stream: Box<dyn Read> =
        if is_packed { Box::new(MultiGzDecoder::new(file)) } else { Box::new(file) };
    let mut bytes = Vec::new();
    stream.take(LENGTH as u64).read_to_end(&mut bytes).map_err(unpacking_failed)?;
    let big_endian = match bytes[..] {
        [0x5c, 1, 0, 0, ..] => false,
        [0, 0, 1, 0x5c, ..] => true,
        [0x1c, 2, 0, 0, ..] | [0, 0, 2, 0x1c, ..] => bail!("it is NIfTI-2; save it as NIfTI-1"),
        _ => bail!("wrong magic number: this is no NIfTI-1 file"),
    };
    ensure!(bytes.len() == LENGTH, "the file is truncated: it ends inside its header");
    ensure!(
        bytes[344..347] == *b"n+1",
        "it is the header of a pair of files, or of Analyze; save it as one .nii file"
    );
    let record = Record { bytes, big_endian };
    let rank = record.short(40);
    ensure!((1..=7).contains(&rank), "its header is damaged: it claims {rank} axes");
    let lengths = (1..=rank as usize).map(|axis| record.short(40 + 2 * axis).max(0) as u64);
    let sides = three_axes(&Vec::from_iter(lengths))?;
    let offset = record.float(108);
    ensure!(
        offset >= 0.0 && offset.fract() == 0.0,
        "its vox_offset {offset} is no place in a file"
    );
    let source = Source {
        packing: if is_packed { Packing::Deflated } else { Packing::Plain },
        // Four bytes that announce extensions follow the header.
        skip: Some((offset as u64).max(LENGTH as u64 + 4)),
        ..Source::plain(0)
    };
    let mut header = Header::new(sides, record.steps(), record.sample()?, source)?;
    let (slope, intercept) = (record.float(112), record.float(116));
    if slope.is_finite() && slope != 0.0 {
        ensure!(
            intercept.is_finite(),
            "its scl_slope is {slope}, but its scl_inter is {intercept}"
        );
        header.scaling = (slope, intercept);
    }
    Ok(header)
}
