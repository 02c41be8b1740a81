//! A picture with all that its file says about it, before a reader chooses what to keep.

use crate::model::{Depth, Image, MAX_PIXELS, Plane, Size};
use anyhow::{Result, ensure};

/// Of one picture or page, over all its bands.
const MOST_SAMPLES: usize = 4 * MAX_PIXELS;

pub fn vet_samples(size: Size, bands: usize) -> Result<()> {
    ensure!(
        size.pixels().saturating_mul(bands) <= MOST_SAMPLES,
        "{bands} bands of {size} pixels are over the limit of {} million samples",
        MOST_SAMPLES / 1_000_000
    );
    Ok(())
}

pub struct Raster {
    /// Every band, with its samples as stored.
    pub image: Image,
    /// How many of the bands are grey or RGB. The others are further bands, or alpha.
    pub colours: usize,
    /// Whether the file calls its last band alpha.
    pub has_alpha: bool,
    /// The greatest sample that the encoding allows, if that is less than the depth's.
    pub largest: Option<f32>,
    /// As in EXIF: 1 is upright.
    pub orientation: u8,
}

impl From<Image> for Raster {
    fn from(image: Image) -> Self {
        let colours = image.channels.len();
        Self { image, colours, has_alpha: false, largest: None, orientation: 1 }
    }
}

impl Raster {
    pub fn is_turned(&self) -> bool {
        (2..=8).contains(&self.orientation)
    }

    pub fn upright(mut self) -> Self {
        if self.is_turned() {
            let turn = |plane: &mut Plane| *plane = turned(plane, self.orientation);
            self.image.channels.iter_mut().for_each(turn);
        }
        Self { orientation: 1, ..self }
    }

    /// Grey or RGB, with white where the depth has it.
    pub fn into_picture(self) -> Result<Image> {
        let Self { mut image, colours, has_alpha, largest, .. } = self;
        let bands = image.channels.len() - usize::from(has_alpha);
        ensure!(
            colours == 3 || bands <= 3,
            "it has {bands} bands, and a picture is grey or RGB; import a capture with --channels"
        );
        image.channels.truncate(if bands >= 3 { 3 } else { 1 });
        if let Some(largest) = largest {
            let gain = image.depth.white() / largest;
            let samples = image.channels.iter_mut().flat_map(Plane::data_mut);
            samples.for_each(|value| *value = (*value * gain).round());
        }
        Ok(image)
    }

    /// Whether alpha is one of a capture's `channels`. Most programs call a fourth band alpha,
    /// whatever it holds.
    pub fn alpha_is_channel(&self, channels: Option<usize>) -> bool {
        let Some(alpha) = self.image.channels.last().filter(|_| self.has_alpha) else {
            return false;
        };
        let full = self.largest.unwrap_or(self.image.depth.white());
        let samples = alpha.data().iter();
        match channels {
            Some(count) => {
                count == self.image.channels.len() && samples.clone().any(|&value| value != full)
            }
            // True alpha is clear or opaque nearly everywhere.
            None => {
                let opaque = samples.clone().filter(|&&value| value == full).count();
                let clear = samples.clone().filter(|&&value| value == 0.0).count();
                opaque == 0 && clear < samples.len() || 2 * (opaque + clear) < samples.len()
            }
        }
    }

    /// All bands but alpha, upright. Bytes keep their white at 255.
    pub fn into_bands(self, channels: Option<usize>) -> Result<Image> {
        if self.largest.is_some() && self.image.depth == Depth::Eight {
            return self.upright().into_picture();
        }
        let drops_alpha = self.has_alpha && !self.alpha_is_channel(channels);
        let mut image = self.upright().image;
        image.channels.truncate(image.channels.len() - usize::from(drops_alpha));
        Ok(image)
    }
}

fn turned(plane: &Plane, orientation: u8) -> Plane {
    let Size { width, height } = plane.size();
    let is_transposed = orientation >= 5;
    let from_right = matches!(orientation, 2 | 3 | 7 | 8);
    let from_bottom = matches!(orientation, 3 | 4 | 6 | 7);
    let size = if is_transposed { Size::new(height, width) } else { plane.size() };
    Plane::from_fn(size, |x, y| {
        let (x, y) = if is_transposed { (y, x) } else { (x, y) };
        plane.at(
            if from_right { width - 1 - x } else { x },
            if from_bottom { height - 1 - y } else { y },
        )
    })
}
