//! Writing TIFF.

use crate::model::{Depth, Image, Pixels, Samples};
use anyhow::{Result, bail};
use std::io::Cursor;
use tiff::encoder::{TiffEncoder, TiffValue, colortype};
use tiff::tags::Tag;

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

/// Grey with alpha becomes RGB with alpha, which more programs read.
pub fn encode_pixels(pixels: &Pixels) -> Result<Vec<u8>> {
    fn page<C: colortype::ColorType>(pixels: &Pixels, values: &[C::Inner]) -> Result<Vec<u8>>
    where
        [C::Inner]: TiffValue,
    {
        const MULTIPLIED_IN: u16 = 1;
        const SEPARATE: u16 = 2;
        let mut bytes = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut bytes)?;
        let mut page =
            encoder.new_image::<C>(pixels.size.width as u32, pixels.size.height as u32)?;
        if pixels.has_alpha() {
            let alpha = if pixels.depth() == Depth::Float { MULTIPLIED_IN } else { SEPARATE };
            page.encoder().write_tag::<u16>(Tag::ExtraSamples, alpha)?;
        }
        page.write_data(values)?;
        Ok(bytes.into_inner())
    }
    match (&pixels.samples, pixels.channels) {
        (_, 2) => encode_pixels(&pixels.with_channels(&[0, 0, 0, 1])),
        (Samples::Eight(values), 1) => page::<colortype::Gray8>(pixels, values),
        (Samples::Eight(values), 3) => page::<colortype::RGB8>(pixels, values),
        (Samples::Eight(values), _) => page::<colortype::RGBA8>(pixels, values),
        (Samples::Sixteen(values), 1) => page::<colortype::Gray16>(pixels, values),
        (Samples::Sixteen(values), 3) => page::<colortype::RGB16>(pixels, values),
        (Samples::Sixteen(values), _) => page::<colortype::RGBA16>(pixels, values),
        (Samples::Float(values), 1) => page::<colortype::Gray32Float>(pixels, values),
        (Samples::Float(values), 3) => page::<colortype::RGB32Float>(pixels, values),
        (Samples::Float(values), _) => page::<colortype::RGBA32Float>(pixels, values),
    }
}
