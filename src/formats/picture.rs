//! PNG, JPEG, PNM, BMP, WebP, GIF and Radiance through the `image` crate, with the checks that it
//! lacks.

use super::raster::Raster;
use crate::model::{Depth, Image, Size};
use anyhow::{Context, Result, anyhow, bail, ensure};
use image::codecs::png::{CompressionType, FilterType, PngDecoder, PngEncoder};
use image::codecs::{pnm::PnmDecoder, webp::WebPDecoder};
use image::{
    DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder, ImageFormat, ImageReader,
};
use std::io::Cursor;

pub fn decode(bytes: &[u8]) -> Result<Image> {
    decode_raster(bytes)?.into_picture()
}

/// The picture and its EXIF orientation.
pub fn decode_whole(bytes: &[u8]) -> Result<(DynamicImage, u8)> {
    // The crate knows only the first of Radiance's two signatures.
    if let Some(rest) = bytes.strip_prefix(b"#?RGBE") {
        return decode_whole(&[b"#?RADIANCE", rest].concat());
    }
    let format = image::guess_format(bytes).ok().filter(ImageFormat::reading_enabled);
    let format =
        format.context("wrong magic number: this is no PNG, JPEG, TIFF, PNM, BMP, WebP, GIF or EXR image; if it is another, `magick IN OUT.png` converts it")?;
    let damaged = |error: image::ImageError| anyhow!("the file is truncated or damaged ({error})");
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    // The size checks below take the place of the crate's memory limit.
    reader.no_limits();
    let mut decoder = reader.into_decoder().map_err(damaged)?;
    let size = Size::checked(decoder.dimensions().0, decoder.dimensions().1)?;
    super::require_room(
        size,
        least_bytes(format, bytes, size, decoder.total_bytes() as usize),
        bytes.len(),
    )?;
    // A frame may claim to be larger than the picture that it is drawn on.
    if let Some([width, height]) = gif_frames(bytes).next() {
        let frame = Size::checked(width, height)?;
        super::require_room(frame, least_bytes(format, bytes, frame, 0), bytes.len())?;
    }
    ensure!(
        format != ImageFormat::Jpeg || jpeg_is_whole(bytes),
        "the file is truncated: the JPEG has no end marker"
    );
    ensure!(
        !is_animated(format, bytes).map_err(damaged)?,
        "it is an animation; `magick IN -coalesce %04d.png` gives its frames"
    );
    let orientation = decoder.orientation().map_or(1, |it| it.to_exif());
    Ok((DynamicImage::from_decoder(decoder).map_err(damaged)?, orientation))
}

pub fn decode_raster(bytes: &[u8]) -> Result<Raster> {
    let (picture, orientation) = decode_whole(bytes)?;
    let size = Size::new(picture.width() as usize, picture.height() as usize);
    let (bands, has_alpha) = (picture.color().channel_count().into(), picture.color().has_alpha());
    let mut largest = None;
    let image = if let Some(flat) = picture.as_flat_samples_u8() {
        Image::from_interleaved(size, flat.samples, bands, bands, Depth::Eight, f32::from)
    } else if let Some(flat) = picture.as_flat_samples_u16() {
        // The crate has spread a PNM's samples over 16 bits.
        let header = PnmDecoder::new(bytes).ok();
        largest = header.map(|it| it.header().maximal_sample() as f32).filter(|&it| it < 65535.0);
        let stored = |value: u16| match largest {
            Some(largest) => (f32::from(value) * (largest / 65535.0)).round(),
            None => value.into(),
        };
        Image::from_interleaved(size, flat.samples, bands, bands, Depth::Sixteen, stored)
    } else if let Some(flat) = picture.as_flat_samples_f32() {
        Image::from_interleaved(size, flat.samples, bands, bands, Depth::Float, |value| value)
    } else {
        bail!("the sample type {:?} is not supported", picture.color())
    };
    Ok(Raster { image, colours: bands - usize::from(has_alpha), has_alpha, largest, orientation })
}

fn is_animated(format: ImageFormat, bytes: &[u8]) -> image::ImageResult<bool> {
    let source = Cursor::new(bytes);
    Ok(match format {
        ImageFormat::Png => PngDecoder::new(source)?.is_apng()?,
        ImageFormat::WebP => WebPDecoder::new(source)?.has_animation(),
        ImageFormat::Gif => gif_frames(bytes).nth(1).is_some(),
        _ => false,
    })
}

/// The sides of each frame, if this is a GIF. The crate would allocate a frame to tell them.
fn gif_frames(bytes: &[u8]) -> impl Iterator<Item = [u32; 2]> {
    let palette = |flags: u8| if flags < 0x80 { 0 } else { 6 << (flags & 7) };
    let flags = bytes.get(10).filter(|_| bytes.starts_with(b"GIF8"));
    let mut rest = flags.and_then(|&flags| bytes.get(13 + palette(flags)..)).unwrap_or_default();
    std::iter::from_fn(move || {
        loop {
            let (sides, header) = match *rest {
                [b'!', ..] => (None, 2),
                [b',', _, _, _, _, a, b, c, d, flags, ..] => {
                    let sides = [[a, b], [c, d]].map(|side| u16::from_le_bytes(side).into());
                    (Some(sides), 11 + palette(flags))
                }
                _ => return None,
            };
            // Data follows in blocks that start with their length, up to an empty one.
            let mut position = header;
            while let Some(length @ 1..) = rest.get(position).copied() {
                position += 1 + usize::from(length);
            }
            rest = rest.get(position + 1..).unwrap_or_default();
            if sides.is_some() {
                return sides;
            }
        }
    })
}

/// The smallest file that could hold the picture.
fn least_bytes(format: ImageFormat, bytes: &[u8], size: Size, decoded_bytes: usize) -> usize {
    const BEST_DEFLATE_RATIO: usize = 1032;
    let byte = |offset: usize| usize::from(bytes.get(offset).copied().unwrap_or(0));
    match format {
        ImageFormat::Png => {
            let (bit_depth, is_rgb) = (byte(24), matches!(byte(25), 2 | 6));
            size.pixels() * bit_depth * if is_rgb { 3 } else { 1 } / 8 / BEST_DEFLATE_RATIO
        }
        // At least one bit for each 8×8 block.
        ImageFormat::Jpeg => size.pixels() / 512,
        ImageFormat::Gif => size.pixels() / 4096,
        // Run-length coding: 127 pixels in eight bytes.
        ImageFormat::Hdr => size.pixels() / 16,
        // Its header states the file's length.
        ImageFormat::WebP => 8 + (4..8).map(|at| byte(at) << (8 * (at - 4))).sum::<usize>(),
        ImageFormat::Pnm if bytes.starts_with(b"P4") => size.pixels() / 8,
        ImageFormat::Pnm => decoded_bytes / 2,
        // Run-length coding: 255 pixels in two bytes.
        _ if matches!(byte(30), 1 | 2) => size.pixels() / 128,
        _ => size.pixels() * byte(28).clamp(1, 32) / 8,
    }
}

/// The decoder would fill the rest of a truncated JPEG with grey and say nothing.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
    let mut position = 2;
    while let Some(rest) = bytes.get(position..) {
        position += match *rest {
            [0xFF, 0xD9, ..] => return true,
            // Skipping whole segments passes over the end marker of a thumbnail.
            [0xFF, 0xC0..=0xCF | 0xDA..=0xFE, high, low, ..] => {
                2 + usize::from(u16::from_be_bytes([high, low]))
            }
            _ => 1,
        };
    }
    false
}

pub fn encode_png(image: &Image) -> Result<Vec<u8>> {
    let colour = match (image.channels.len(), image.depth) {
        (1, Depth::Eight) => ExtendedColorType::L8,
        (3, Depth::Eight) => ExtendedColorType::Rgb8,
        (1, Depth::Sixteen) => ExtendedColorType::L16,
        (3, Depth::Sixteen) => ExtendedColorType::Rgb16,
        _ => bail!("PNG holds only grey or RGB integer samples; use .tiff"),
    };
    let samples = match image.depth {
        Depth::Eight => image.interleaved(|value| (value + 0.5) as u8),
        _ => image.interleaved(|value| ((value + 0.5) as u16).to_ne_bytes()).into_flattened(),
    };
    let Size { width, height } = image.size();
    let mut bytes = Vec::new();
    let encoder =
        PngEncoder::new_with_quality(&mut bytes, CompressionType::Fast, FilterType::Adaptive);
    encoder.write_image(&samples, width as u32, height as u32, colour)?;
    Ok(bytes)
}
