//! What a picture's colours mean, in words and as a key.

use super::colors::wheel;
use super::ramp::Ramp;
use crate::model::text::significant;
use font8x8::legacy::BASIC_LEGACY;
use image::{Rgb, RgbImage, imageops};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Legend {
    None,
    /// Flow of this many pixels has the full colour.
    Wheel {
        full: f32,
    },
    Ramp {
        low: f32,
        high: f32,
        unit: &'static str,
    },
}

pub(super) fn short(value: f32) -> f32 {
    significant(value.into(), 3) as f32
}

impl Legend {
    pub fn words(self) -> String {
        match self {
            Self::None => String::new(),
            Self::Wheel { full } => format!("hue is direction, full at {} px", short(full)),
            Self::Ramp { low, high, unit } => {
                let ends = [short(low).to_string(), format!("{}{unit}", short(high))];
                Ramp::of_scale(low, high).words(&ends[0], &ends[1])
            }
        }
    }

    /// Draws the key into the lower right corner, `side` pixels high if it is a wheel.
    pub fn draw(self, canvas: &mut RgbImage, side: u32) {
        let (width, height) = match self {
            Self::None => return,
            Self::Wheel { .. } => (side, side),
            Self::Ramp { .. } => (2 * side, (side / 5).max(2)),
        };
        let Some((left, top)) = canvas
            .width()
            .checked_sub(width + side / 8)
            .zip(canvas.height().checked_sub(height + side / 8))
        else {
            return;
        };
        for (x, y) in (0..height).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let [u, v] = [x, y].map(|place| (2 * place + 1) as f32 / side as f32 - 1.0);
            let color = match self {
                Self::Wheel { .. } if u.hypot(v) > 1.0 => continue,
                Self::Wheel { .. } => wheel(u, v),
                Self::Ramp { low, high, .. } if x > 0 && y > 0 => {
                    Ramp::of_scale(low, high).at(x as f32 / (width - 1) as f32)
                }
                _ => [255; 3],
            };
            canvas.put_pixel(left + x, top + y, Rgb(color));
        }
    }

    /// The image above a strip with the text and the key, for a file.
    pub fn below(self, image: &RgbImage, text: &str) -> RgbImage {
        const STRIP: u32 = 44;
        let (width, lines) = (image.width().max(360), Vec::from_iter(text.split("; ").take(3)));
        let mut sheet = RgbImage::from_pixel(width, image.height() + STRIP, Rgb([32; 3]));
        imageops::replace(&mut sheet, image, 0, 0);
        for (row, line) in (0..).zip(lines) {
            for (x, y) in letter_dots(line).filter(|(x, _)| x / 8 < (width - 88) / 8) {
                sheet.put_pixel(6 + x, image.height() + 6 + 12 * row + y, Rgb([235; 3]));
            }
        }
        self.draw(&mut sheet, STRIP - 8);
        sheet
    }
}

/// The pixels of a line of text, whose letters are 8 by 8.
pub fn letter_dots(text: &str) -> impl Iterator<Item = (u32, u32)> {
    (0..).zip(text.chars()).flat_map(|(column, letter)| {
        let glyph = BASIC_LEGACY[if letter.is_ascii() { letter as usize } else { b'?'.into() }];
        (0..64)
            .filter(move |bit| glyph[*bit as usize / 8] >> (bit % 8) & 1 == 1)
            .map(move |bit| (8 * column + bit % 8, bit / 8))
    })
}
