//! Reading and writing pictures with their alpha, at their own depth.

use super::raster::Raster;
use super::{disk, exr, picture, tiff};
use crate::model::{Depth, Pixels, Samples, Size, with_samples};
use anyhow::{Context, Result, bail, ensure};
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::codecs::{hdr::HdrEncoder, jpeg::JpegEncoder};
use image::{DynamicImage, ExtendedColorType, ImageEncoder, metadata::Orientation};
use std::path::Path;

/// Upright.
pub fn read(path: &Path) -> Result<Pixels> {
    disk::read_with(path, |bytes| {
        let pixels = if exr::is_exr(bytes) {
            Pixels::from(&exr::decode_with_alpha(bytes)?)
        } else if tiff::is_tiff(bytes) || super::conversion(path).is_some() {
            of_raster(super::decode_file(path, bytes)?)?
        } else {
            let (mut picture, orientation) = picture::decode_whole(bytes)?;
            picture.apply_orientation(
                Orientation::from_exif(orientation).unwrap_or(Orientation::NoTransforms),
            );
            of_picture(picture)?
        };
        if let Samples::Float(values) = &pixels.samples {
            ensure!(
                values.iter().all(|value| value.is_finite()),
                "the image has samples that are NaN or infinite"
            );
        }
        Ok(pixels)
    })
}

fn of_raster(raster: Raster) -> Result<Pixels> {
    let Raster { mut image, has_alpha, largest, .. } = raster.upright();
    let bands = image.channels.len();
    ensure!(
        matches!((bands, has_alpha), (1 | 3, false) | (2, true) | (4, _)),
        "it has {bands} bands, and a picture is grey or RGB, with or without alpha"
    );
    if let Some(gain) = largest.map(|largest| image.depth.white() / largest) {
        let samples = image.channels.iter_mut().flat_map(|plane| plane.data_mut());
        samples.for_each(|value| *value *= gain);
    }
    Ok(Pixels::from(&image))
}

fn of_picture(picture: DynamicImage) -> Result<Pixels> {
    let size = Size::new(picture.width() as usize, picture.height() as usize);
    let channels = picture.color().channel_count().into();
    let samples = match picture {
        DynamicImage::ImageLuma16(buffer) => Samples::Sixteen(buffer.into_raw()),
        DynamicImage::ImageLumaA16(buffer) => Samples::Sixteen(buffer.into_raw()),
        DynamicImage::ImageRgb16(buffer) => Samples::Sixteen(buffer.into_raw()),
        DynamicImage::ImageRgba16(buffer) => Samples::Sixteen(buffer.into_raw()),
        DynamicImage::ImageRgb32F(buffer) => Samples::Float(buffer.into_raw()),
        other if other.as_flat_samples_u8().is_some() => Samples::Eight(other.into_bytes()),
        other => bail!("the sample type {:?} is not supported", other.color()),
    };
    Ok(Pixels { size, channels, samples })
}

/// A format that [`Pixels`] are written in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Jpeg,
    Tiff,
    Exr,
    Radiance,
}

impl Format {
    pub fn of(extension: &str) -> Option<Self> {
        Some(match extension {
            "png" => Self::Png,
            "jpg" | "jpeg" => Self::Jpeg,
            "tif" | "tiff" => Self::Tiff,
            "exr" => Self::Exr,
            "hdr" => Self::Radiance,
            _ => return None,
        })
    }

    /// The extensions of those that hold this depth, for a message.
    pub fn holding(depth: Depth) -> &'static str {
        match depth {
            Depth::Eight => ".png, .tif or .jpg",
            Depth::Sixteen => ".png or .tif",
            Depth::Float => ".exr, .tif or .hdr",
        }
    }

    pub fn holds(self, depth: Depth) -> bool {
        match self {
            Self::Png => depth != Depth::Float,
            Self::Jpeg => depth == Depth::Eight,
            Self::Tiff => true,
            Self::Exr | Self::Radiance => depth == Depth::Float,
        }
    }

    pub fn holds_alpha(self) -> bool {
        !matches!(self, Self::Jpeg | Self::Radiance)
    }

    /// For a depth and channels that it holds.
    pub fn encode(self, pixels: &Pixels) -> Result<Vec<u8>> {
        use ExtendedColorType::{L8, L16, La8, La16, Rgb8, Rgb16, Rgba8, Rgba16};
        let (width, height) = (pixels.size.width as u32, pixels.size.height as u32);
        let stored: &[u8] = with_samples!(&pixels.samples, values => bytemuck::cast_slice(values));
        let colour = match pixels.depth() {
            Depth::Eight => [L8, La8, Rgb8, Rgba8][pixels.channels - 1],
            _ => [L16, La16, Rgb16, Rgba16][pixels.channels - 1],
        };
        let mut bytes = Vec::new();
        match (self, &pixels.samples) {
            (Self::Png, Samples::Eight(_) | Samples::Sixteen(_)) => PngEncoder::new_with_quality(
                &mut bytes,
                CompressionType::Fast,
                FilterType::Adaptive,
            )
            .write_image(stored, width, height, colour)?,
            (Self::Jpeg, Samples::Eight(_)) => JpegEncoder::new_with_quality(&mut bytes, 95)
                .write_image(stored, width, height, colour)?,
            (Self::Tiff, _) => return tiff::encode_pixels(pixels),
            (Self::Exr, Samples::Float(values)) => return exr::encode(pixels.size, values),
            (Self::Radiance, Samples::Float(values)) => {
                let colours: Option<Vec<_>> =
                    values.chunks_exact(pixels.channels).map(ready_for_radiance).collect();
                let colours =
                    colours.context("Radiance files hold no negative values; use .exr")?;
                HdrEncoder::new(&mut bytes).encode(&colours, width as usize, height as usize)?
            }
            _ => bail!("such samples need {}", Self::holding(pixels.depth())),
        }
        Ok(bytes)
    }
}

/// Rounded to the shared exponent's steps. The encoder cuts off, which would darken each copy.
fn ready_for_radiance(pixel: &[f32]) -> Option<image::Rgb<f32>> {
    let colour: [f32; 3] = std::array::from_fn(|channel| pixel[channel.min(pixel.len() - 1)]);
    let brightest = colour.into_iter().fold(1e-30, f32::max);
    let step = f32::from_bits(brightest.to_bits() & 0x7f80_0000) / 128.0;
    let rounded = colour.map(|value| (value / step).round() * step);
    rounded.iter().all(|&value| value >= 0.0).then_some(rounded.into())
}
