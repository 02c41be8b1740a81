//! TIFF, read directly because the `image` crate lacks grey floats, signed samples, palettes and
//! pages.

use crate::model::{Depth, Image, Plane, Size};
use anyhow::{Context, Result, anyhow, bail};
use std::io::{Cursor, Read, Seek};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::encoder::{TiffEncoder, colortype};
use tiff::{ColorType, tags::Tag};

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

pub fn is_tiff(bytes: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"].iter().any(|magic| bytes.starts_with(*magic))
}

/// The first page.
pub fn decode(bytes: &[u8]) -> Result<Image> {
    let mut reader = open(Cursor::new(bytes), bytes.len())?;
    match reader.find_tag_unsigned::<u16>(Tag::PhotometricInterpretation).map_err(damaged)? {
        Some(3) => decode_palette(&mut reader, bytes),
        _ => decode_page(&mut reader, bytes.len()),
    }
}

fn damaged(error: tiff::TiffError) -> anyhow::Error {
    match error {
        tiff::TiffError::UnsupportedError(cause) => {
            anyhow!("this kind of TIFF is not supported ({cause})")
        }
        other => anyhow!("the file is truncated or damaged ({other})"),
    }
}

/// Every page in turn, read only when it is asked for.
pub fn pages(
    source: impl Read + Seek,
    file_bytes: usize,
) -> Result<impl Iterator<Item = Result<Image>>> {
    let mut reader = open(source, file_bytes)?;
    let description = reader.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let claims_more = description.starts_with("ImageJ") && description.contains("images=");
    anyhow::ensure!(
        reader.more_images() || !claims_more || description.lines().any(|line| line == "images=1"),
        "this ImageJ stack lists only its first page, as those over 4 GB do; save it as BigTIFF \
         or as single frames"
    );
    let mut is_first = true;
    Ok(std::iter::from_fn(move || {
        let step = if std::mem::take(&mut is_first) {
            Ok(())
        } else {
            reader.more_images().then(|| reader.next_image())?
        };
        Some(step.map_err(damaged).and_then(|()| decode_page(&mut reader, file_bytes)))
    }))
}

fn open<R: Read + Seek>(source: R, file_bytes: usize) -> Result<Decoder<R>> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = file_bytes.saturating_mul(4096);
    limits.intermediate_buffer_size = file_bytes;
    Ok(Decoder::new(source).map_err(damaged)?.with_limits(limits))
}

fn decode_page(reader: &mut Decoder<impl Read + Seek>, file_bytes: usize) -> Result<Image> {
    let (width, height) = reader.dimensions().map_err(damaged)?;
    let size = Size::checked(width, height)?;
    let colour = reader.colortype().map_err(damaged)?;
    let bits = usize::from(colour.bit_depth());
    let (samples, kept) = match colour {
        ColorType::Gray(_) => (1, 1),
        ColorType::GrayA(_) | ColorType::Multiband { num_samples: 2, .. } => (2, 1),
        ColorType::RGB(_) => (3, 3),
        ColorType::RGBA(_) => (4, 3),
        other => bail!("TIFF colour type {other:?} is not supported; save it as grey or RGB"),
    };
    let uncompressed =
        reader.find_tag_unsigned::<u16>(Tag::Compression).map_err(damaged)?.unwrap_or(1) == 1;
    super::require_room(
        size,
        size.pixels() * samples * bits / 8 / if uncompressed { 1 } else { 4096 },
        file_bytes,
    )?;

    let mut buffer = DecodingResult::U8(Vec::new());
    let layout = reader.read_image_to_buffer(&mut buffer).map_err(damaged)?;
    let (values, depth): (Vec<f32>, _) = match buffer {
        DecodingResult::U8(packed) if matches!(bits, 1 | 2 | 4) && samples == 1 => {
            (unpack(&packed, size, bits), Depth::Eight)
        }
        _ if bits % 8 != 0 => {
            bail!("TIFF with {bits} bits a sample is not supported; save it with 8 or 16")
        }
        DecodingResult::U8(values) => (values.into_iter().map(f32::from).collect(), Depth::Eight),
        DecodingResult::U16(values) => {
            (values.into_iter().map(f32::from).collect(), Depth::Sixteen)
        }
        DecodingResult::I8(values) => (values.into_iter().map(f32::from).collect(), Depth::Float),
        DecodingResult::I16(values) => (values.into_iter().map(f32::from).collect(), Depth::Float),
        DecodingResult::I32(values) => {
            (values.into_iter().map(|value| value as f32).collect(), Depth::Float)
        }
        DecodingResult::U32(values) => {
            (values.into_iter().map(|value| value as f32).collect(), Depth::Float)
        }
        DecodingResult::F16(values) => (values.into_iter().map(f32::from).collect(), Depth::Float),
        DecodingResult::F32(values) => (values, Depth::Float),
        DecodingResult::F64(values) => {
            (values.into_iter().map(|value| value as f32).collect(), Depth::Float)
        }
        _ => bail!("TIFF with 64-bit integers is not supported"),
    };
    if layout.planes > 1 {
        let channels = values
            .chunks_exact(size.pixels())
            .take(kept)
            .map(|plane| Plane::new(size, plane.to_vec()))
            .collect();
        return Ok(Image { channels, depth });
    }
    Ok(Image::from_interleaved(size, &values, samples, kept, depth, |value| value))
}

/// Spreads samples of under a byte over 0–255.
fn unpack(packed: &[u8], size: Size, bits: usize) -> Vec<f32> {
    let largest = (1 << bits) - 1;
    let sample = |row: &[u8], x: usize| {
        f32::from((row[x * bits / 8] >> (8 - bits - x * bits % 8) & largest) * (255 / largest))
    };
    packed
        .chunks((size.width * bits).div_ceil(8))
        .flat_map(|row| (0..size.width).map(move |x| sample(row, x)))
        .collect()
}

/// The decoder knows no palettes, so it reads a copy that is relabelled as grey.
fn decode_palette(reader: &mut Reader, bytes: &[u8]) -> Result<Image> {
    let palette = reader.get_tag_u16_vec(Tag::ColorMap).map_err(damaged)?;
    let entry = |photometric: u16| match bytes[0] {
        b'I' => [262, 3, 1, 0, photometric].map(u16::to_le_bytes).concat(),
        _ => [262, 3, 0, 1, photometric].map(u16::to_be_bytes).concat(),
    };
    let directory = reader.ifd_pointer().map_or(0, |pointer| pointer.0 as usize);
    let labelled = entry(3);
    let offset = bytes[directory..].windows(labelled.len()).position(|window| window == labelled);
    let offset =
        directory + offset.context("this kind of palette TIFF is not supported; save it as RGB")?;
    let mut grey = bytes.to_vec();
    grey[offset..offset + labelled.len()].copy_from_slice(&entry(1));

    let indices = decode_page(&mut open(Cursor::new(&grey), grey.len())?, bytes.len())?;
    let colours = palette.len() / 3;
    anyhow::ensure!(colours > 1 && indices.depth != Depth::Float, "the TIFF's palette is damaged");
    let to_index = (colours - 1) as f32 / indices.depth.white();
    let channel = |ramp: &[u16]| {
        indices.channels[0].map(|value| f32::from(ramp[(value * to_index).round() as usize] >> 8))
    };
    Ok(Image {
        channels: palette.chunks_exact(colours).map(channel).collect(),
        depth: Depth::Eight,
    })
}

/// One grey or RGB page for each image.
pub fn encode(pages: &[Image]) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut bytes)?;
    for page in pages {
        let (width, height) = (page.size().width as u32, page.size().height as u32);
        let eight = || page.interleaved(|value| (value + 0.5) as u8);
        let sixteen = || page.interleaved(|value| (value + 0.5) as u16);
        let float = || page.interleaved(|value| value);
        match (page.channels.len(), page.depth) {
            (1, Depth::Eight) => {
                encoder.write_image::<colortype::Gray8>(width, height, &eight())?
            }
            (1, Depth::Sixteen) => {
                encoder.write_image::<colortype::Gray16>(width, height, &sixteen())?
            }
            (1, Depth::Float) => {
                encoder.write_image::<colortype::Gray32Float>(width, height, &float())?
            }
            (3, Depth::Eight) => encoder.write_image::<colortype::RGB8>(width, height, &eight())?,
            (3, Depth::Sixteen) => {
                encoder.write_image::<colortype::RGB16>(width, height, &sixteen())?
            }
            (3, Depth::Float) => {
                encoder.write_image::<colortype::RGB32Float>(width, height, &float())?
            }
            (count, _) => bail!("a TIFF page cannot hold {count} channels"),
        }
    }
    Ok(bytes.into_inner())
}
