//! Writing TIFF.

use crate::model::{Depth, Image};
use anyhow::{Result, bail};
use std::io::Cursor;
use tiff::encoder::{TiffEncoder, colortype};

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
