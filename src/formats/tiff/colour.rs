//! What a page's bands mean, and how they become grey or RGB.

use super::{REMEDY, Tiff};
use crate::formats::raster::Raster;
use crate::model::{Depth, Plane, Size};
use anyhow::{Result, bail, ensure};
use std::io::{Read, Seek};
use tiff::decoder::ifd::Value;
use tiff::tags::Tag;

const INTERPRETATION: u16 = 262;
const PALETTE: u16 = 320;
const LUMA_WEIGHTS: u16 = 529;
const SUBSAMPLING: u16 = 530;
const BLACK_AND_WHITE: u16 = 532;

#[derive(Clone, PartialEq)]
pub enum Colour {
    Grey,
    InvertedGrey,
    Rgb,
    /// All reds, all greens, all blues.
    Palette(Vec<u64>),
    YCbCr {
        subsampling: Size,
        weights: [f32; 3],
        codes: [f32; 6],
    },
}

fn fractions<const N: usize>(file: &mut Tiff<impl Read + Seek>, tag: u16) -> Option<[f32; N]> {
    let Value::List(values) = file.decoder.find_tag(Tag::from_u16_exhaustive(tag)).ok()?? else {
        return None;
    };
    let fraction = |value: Value| match value {
        Value::Rational(above, below @ 1..) => Some(above as f32 / below as f32),
        other => other.into_u32().ok().map(|whole| whole as f32),
    };
    Vec::from_iter(values.into_iter().filter_map(fraction)).try_into().ok()
}

impl Colour {
    pub(super) fn of(file: &mut Tiff<impl Read + Seek>, bands: usize) -> Result<Self> {
        Ok(match (file.number(INTERPRETATION, 1)?, bands) {
            (0, _) => Self::InvertedGrey,
            (1 | 4, _) => Self::Grey,
            (2, 3..) => Self::Rgb,
            (3, _) => Self::Palette(file.numbers(PALETTE)?),
            (6, 3) => Self::YCbCr {
                subsampling: match file.numbers(SUBSAMPLING)?[..] {
                    [width @ 1..=4, height @ 1..=4] => Size::new(width as usize, height as usize),
                    _ => Size::new(2, 2),
                },
                weights: fractions(file, LUMA_WEIGHTS).unwrap_or([0.299, 0.587, 0.114]),
                codes: fractions(file, BLACK_AND_WHITE)
                    .unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]),
            },
            (5, _) => {
                bail!("TIFF in CMYK is not read; `magick IN -colorspace sRGB OUT.png` converts it")
            }
            (other, _) => {
                bail!("TIFF with {bands} bands in the colour space {other} is not read; {REMEDY}")
            }
        })
    }

    /// How many of the stored bands it takes.
    pub fn bands(&self) -> usize {
        if matches!(self, Self::Rgb | Self::YCbCr { .. }) { 3 } else { 1 }
    }

    pub fn subsampling(&self) -> Size {
        if let Self::YCbCr { subsampling, .. } = self { *subsampling } else { Size::new(1, 1) }
    }

    pub fn interpret(&self, mut raster: Raster) -> Result<Raster> {
        let (depth, bands) = (raster.image.depth, &mut raster.image.channels);
        let white = raster.largest.unwrap_or(depth.white());
        match self {
            Self::Grey | Self::Rgb => {}
            Self::InvertedGrey => {
                let count = bands.len() - usize::from(raster.has_alpha);
                let samples = bands[..count].iter_mut().flat_map(Plane::data_mut);
                samples.for_each(|value| *value = white - *value);
            }
            Self::Palette(palette) => {
                let colours = palette.len() / 3;
                ensure!(
                    depth != Depth::Float && Plane::range(&bands[..1]).1 < colours as f32,
                    "the TIFF's palette is damaged"
                );
                // Some programs write 8-bit colours where 16-bit ones belong.
                let shift = if palette.iter().all(|&value| value < 256) { 0 } else { 8 };
                let band = |ramp: &[u64]| bands[0].map(|it| (ramp[it as usize] >> shift) as f32);
                let channels = palette.chunks_exact(colours).take(3).map(band).collect();
                let image = crate::model::Image { channels, depth: Depth::Eight };
                return Ok(Raster { orientation: raster.orientation, ..image.into() });
            }
            Self::YCbCr { weights: [of_red, of_green, of_blue], codes, .. } => {
                ensure!(white == 255.0, "YCbCr is read only with 8 bits; {REMEDY}");
                for index in 0..bands[0].size().pixels() {
                    let [luma, cb, cr] =
                        [(0, 255.0), (1, 127.0), (2, 127.0)].map(|(band, reach)| {
                            let (zero, full) = (codes[2 * band], codes[2 * band + 1]);
                            (bands[band].data()[index] - zero) * reach / (full - zero)
                        });
                    let red = luma + cr * (2.0 - 2.0 * of_red);
                    let blue = luma + cb * (2.0 - 2.0 * of_blue);
                    let green = (luma - of_red * red - of_blue * blue) / of_green;
                    for (band, value) in bands.iter_mut().zip([red, green, blue]) {
                        band.data_mut()[index] = value.round().clamp(0.0, 255.0);
                    }
                }
            }
        }
        Ok(raster)
    }
}
