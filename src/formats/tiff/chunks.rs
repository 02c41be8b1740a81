//! The samples of one strip or tile.

use super::REMEDY;
use crate::formats::compression;
use crate::formats::samples::{Number, SampleType};
use crate::model::{Image, Size};
use anyhow::{Context, Result, anyhow, bail, ensure};
use std::io::Read;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

pub const FAX: u64 = 4;
const LZW: u64 = 5;
const JPEG: u64 = 7;
const PACK_BITS: u64 = 32773;
const XZ: u64 = 34925;
const ZSTANDARD: u64 = 50000;
const WEBP: u64 = 50001;

#[derive(Clone)]
pub struct Coding {
    pub compression: u64,
    pub predictor: u64,
    /// Whether each byte has its lowest bit first.
    pub is_reversed: bool,
    pub sample: SampleType,
    pub bits: usize,
    /// Those that are interleaved in one chunk.
    pub bands: usize,
    /// The pixels that share their Cb and Cr.
    pub subsampling: Size,
    pub is_rgb: bool,
    pub jpeg_tables: Vec<u8>,
}

fn damaged(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow!("the file is truncated or damaged ({cause})")
}

impl Coding {
    fn is_subsampled(&self) -> bool {
        self.subsampling.pixels() > 1 && self.compression != JPEG
    }

    /// In bytes, uncompressed.
    pub fn length(&self, size: Size) -> usize {
        if self.is_subsampled() {
            let Size { width, height } = self.subsampling;
            return size.width.div_ceil(width)
                * size.height.div_ceil(height)
                * (width * height + 2);
        }
        (size.width * self.bands * self.bits).div_ceil(8) * size.height
    }

    pub fn best_ratio(&self) -> usize {
        match self.compression {
            1 => 1,
            FAX | XZ | ZSTANDARD | WEBP => 1 << 15,
            _ => 4096,
        }
    }

    /// The chunk may hold `most_rows`, of which those in `size` belong to the picture.
    pub fn decode(
        &self,
        mut bytes: Vec<u8>,
        size: Size,
        most_rows: usize,
        visit_row: &mut dyn FnMut(usize, &[f32]),
    ) -> Result<()> {
        if self.is_reversed && self.compression != JPEG {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        let (length, whole) = (self.length(size), Size::new(size.width, most_rows));
        // Reading to the end lets the decoder compare its checksum.
        let drain = |stream: &mut dyn Read| {
            let mut bytes = Vec::new();
            let read = stream.take(self.length(whole) as u64 + 1).read_to_end(&mut bytes);
            read.map(|_| bytes).map_err(damaged)
        };
        let bytes = match self.compression {
            1 => bytes,
            LZW => lzw(&bytes, length)?,
            JPEG => self.jpeg(&bytes, whole)?,
            8 | 32946 => drain(&mut flate2::bufread::ZlibDecoder::new(&*bytes))?,
            PACK_BITS => unpack_runs(&bytes, length),
            XZ => drain(&mut compression::xz(&*bytes))?,
            ZSTANDARD => drain(&mut compression::zstandard(&*bytes))?,
            WEBP => self.webp(&bytes, whole)?,
            other => bail!("TIFF with the compression {other} is not read; {REMEDY}"),
        };
        self.visit_rows(bytes, size, visit_row)
    }

    pub fn visit_rows(
        &self,
        mut bytes: Vec<u8>,
        size: Size,
        visit_row: &mut dyn FnMut(usize, &[f32]),
    ) -> Result<()> {
        ensure!(bytes.len() >= self.length(size), damaged("a strip or a tile is too short"));
        if self.is_subsampled() {
            ensure!(
                (self.bands, self.bits, self.predictor) == (3, 8, 1),
                "this kind of subsampled YCbCr is not read; {REMEDY}"
            );
            bytes = self.spread_chroma(&bytes, size);
        }
        let mut samples = vec![0.0; size.width * self.bands];
        let rows = bytes.chunks_exact_mut((samples.len() * self.bits).div_ceil(8));
        for (y, row) in rows.take(size.height).enumerate() {
            self.read_row(row, &mut samples)?;
            visit_row(y, &samples);
        }
        Ok(())
    }

    fn read_row(&self, row: &mut [u8], samples: &mut [f32]) -> Result<()> {
        let (kind, count) = (self.sample, samples.len());
        // Only the general compressors know predictors.
        let is_predicted = !matches!(self.compression, JPEG | WEBP | FAX);
        match (if is_predicted { self.predictor } else { 1 }, self.bits % 8) {
            (1, 0) => {
                let values = row.chunks_exact(kind.bytes).map(|bytes| kind.value(bytes) as f32);
                samples.iter_mut().zip(values).for_each(|(sample, value)| *sample = value);
            }
            // The high bit comes first, whatever the file's byte order.
            (1, _) => {
                for (index, sample) in samples.iter_mut().enumerate() {
                    let (byte, bit) = (index * self.bits / 8, index * self.bits % 8);
                    let at = |step: usize| row.get(byte + step).copied().unwrap_or(0);
                    let window = u32::from_be_bytes([at(0), at(1), at(2), 0]);
                    *sample = (window << bit >> (32 - self.bits)) as f32;
                }
            }
            // Each sample is the difference from its left neighbour.
            (2, 0) => {
                for band in 0..self.bands {
                    let mut sum = 0u64;
                    for index in (band..count).step_by(self.bands) {
                        sum = sum.wrapping_add(kind.bits(&row[index * kind.bytes..]));
                        samples[index] = kind.value_of(sum) as f32;
                    }
                }
            }
            // The high bytes of all samples come first, and each byte is such a difference.
            (3, 0) if kind.number == Number::Float => {
                for index in self.bands..row.len() {
                    row[index] = row[index].wrapping_add(row[index - self.bands]);
                }
                for (index, sample) in samples.iter_mut().enumerate() {
                    let bytes = row[index..].iter().step_by(count);
                    let bits = bytes.fold(0, |bits, &byte| bits << 8 | u64::from(byte));
                    *sample = kind.value_of(bits) as f32;
                }
            }
            (predictor, _) => {
                bail!(
                    "TIFF with {} bits and predictor {predictor} is not read; {REMEDY}",
                    self.bits
                )
            }
        }
        Ok(())
    }

    /// A block is stored as its lumas, then one Cb and one Cr.
    fn spread_chroma(&self, blocks: &[u8], size: Size) -> Vec<u8> {
        let Size { width, height } = self.subsampling;
        let (lumas, across) = (width * height, size.width.div_ceil(width));
        let pixel = |index: usize| {
            let (x, y) = (index % size.width, index / size.width);
            let block = &blocks[(y / height * across + x / width) * (lumas + 2)..];
            [block[y % height * width + x % width], block[lumas], block[lumas + 1]]
        };
        (0..size.pixels()).flat_map(pixel).collect()
    }

    fn jpeg(&self, bytes: &[u8], size: Size) -> Result<Vec<u8>> {
        ensure!(self.bits == 8, "TIFF with JPEG of {} bits is not read; {REMEDY}", self.bits);
        let whole = match self.jpeg_tables.strip_suffix(&[0xFF, 0xD9]) {
            Some(tables) => [tables, bytes.get(2..).unwrap_or_default()].concat(),
            None => bytes.to_vec(),
        };
        let options = DecoderOptions::default()
            .set_strict_mode(true)
            .set_max_width(size.width)
            .set_max_height(size.height);
        let failed = |cause| anyhow!("its JPEG is damaged or not read ({cause}); {REMEDY}");
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&whole), options);
        decoder.decode_headers().map_err(failed)?;
        let stored = decoder.input_colorspace().context("its JPEG has no header")?;
        ensure!(
            decoder.dimensions().is_some_and(|(width, _)| width == size.width)
                && stored.num_components() == self.bands,
            damaged("a JPEG has another size than its strip or tile")
        );
        // The page's tags say what the bands mean, unless the stream says so itself.
        let is_jfif = bytes.get(6..10) == Some(b"JFIF");
        let converts = self.is_rgb && is_jfif && stored == ColorSpace::YCbCr;
        let wanted = if converts { ColorSpace::RGB } else { stored };
        decoder.set_options(options.jpeg_set_out_colorspace(wanted));
        decoder.decode().map_err(failed)
    }

    fn webp(&self, bytes: &[u8], size: Size) -> Result<Vec<u8>> {
        let Image { mut channels, depth } = crate::formats::picture::decode_raster(bytes)?.image;
        let own = channels[0].size();
        ensure!(
            own.width == size.width && self.bits == 8 && self.bands <= 4,
            damaged("a WebP has another size than its strip or tile")
        );
        // Alpha that is opaque throughout is not stored.
        channels.resize(self.bands, crate::model::Plane::filled(own, 255.0));
        Ok(Image { channels, depth }.interleaved(|value| value as u8))
    }
}

/// Ends at `length`, since many files lack the code for the end.
fn lzw(mut bytes: &[u8], length: usize) -> Result<Vec<u8>> {
    let configuration =
        weezl::decode::Configuration::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    let (mut decoded, mut filled) = (vec![0; length], 0);
    while filled < length {
        let step = decoder.decode_bytes(bytes, &mut decoded[filled..]);
        (bytes, filled) = (&bytes[step.consumed_in..], filled + step.consumed_out);
        if !matches!(step.status.map_err(damaged)?, weezl::LzwStatus::Ok) {
            break;
        }
    }
    decoded.truncate(filled);
    Ok(decoded)
}

/// PackBits.
fn unpack_runs(bytes: &[u8], length: usize) -> Vec<u8> {
    let (mut bytes, mut unpacked) = (bytes.iter().copied(), Vec::new());
    while let Some(code) = bytes.next().map(usize::from).filter(|_| unpacked.len() < length) {
        match code {
            ..128 => unpacked.extend(bytes.by_ref().take(code + 1)),
            128 => {}
            _ => unpacked.extend(bytes.next().into_iter().cycle().take(257 - code)),
        }
    }
    unpacked
}
