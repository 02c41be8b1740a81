//! What a panorama loses when it is stored in a quarter as many texels.

use crate::model::{Depth, Image, Mask, Pixels, Plane, Region, Samples, Score, Size, with_samples};
use crate::sphere::{Body, Formula, Mapping, Placement};
use crate::tracks::mapping::item::row_weight;
use crate::tracks::mapping::metrics::{MASKED, PSNR, RESAMPLE};
use crate::tracks::mapping::resample::{Filter, Source, Target};
use anyhow::{Result, ensure};
use rayon::prelude::*;

/// Below this a squared error is the rounding of floats, and a plain picture's would be 0.
const LEAST_ERROR: f64 = 1e-8;
/// The greatest height of the picture of the errors.
const PICTURED: usize = 256;

pub struct Panorama<'a> {
    pub picture: &'a Pixels,
    pub mask: Option<&'a Mask>,
}

pub struct Resampled {
    pub scores: Vec<Score>,
    /// The panorama in the mapping, small.
    pub preview: Image,
    /// Equirectangular, on the 0–255 scale.
    pub errors: Plane,
}

impl Panorama<'_> {
    pub fn judge(&self, mapping: &Mapping, preview_side: usize) -> Result<Resampled> {
        let Pixels { size, .. } = *self.picture;
        let own =
            Mapping::new(Box::new(Formula::Equirectangular), Placement::PLAIN, Body::UNIT_SPHERE);
        let target =
            |mapping, side| Target { mapping, side, depth: Depth::Float, adds_alpha: false };
        let stored = Source::new(self.picture.clone(), &own, Filter::Area)?
            .resample(target(mapping, mapping.layout.side_for(size.pixels() as f64 / 4.0)))?;
        let stored = Source::new(stored, mapping, Filter::Area)?;
        let preview = stored.resample(target(mapping, preview_side))?.to_image();
        let Samples::Float(returned) = stored.resample(target(&own, size.height))?.samples else {
            unreachable!("floats were asked for")
        };
        let errors = self.squared_errors(&returned);
        let mut scores = vec![self.score(&errors, None)?];
        scores.extend(self.mask.map(|mask| self.score(&errors, Some(mask))).transpose()?);
        Ok(Resampled {
            scores,
            preview: Image { depth: self.picture.depth(), ..preview },
            errors: errors.binned(size.height.div_ceil(PICTURED)).map(f32::sqrt),
        })
    }

    /// On the 0–255 scale, as the mean over the channels.
    fn squared_errors(&self, returned: &[f32]) -> Plane {
        let Pixels { size, channels, samples } = self.picture;
        let factor = (255.0 / f64::from(self.picture.depth().white())).powi(2) / *channels as f64;
        let mut errors = Plane::filled(*size, 0.0);
        errors.data_mut().par_chunks_mut(size.width).enumerate().for_each(|(y, row)| {
            let start = y * size.width * channels;
            with_samples!(samples, values => {
                let pairs = values[start..].chunks(*channels).zip(returned[start..].chunks(*channels));
                for (error, (own, back)) in row.iter_mut().zip(pairs) {
                    let gaps = own.iter().zip(back).map(|(&a, &b)| f64::from(a) - f64::from(b));
                    *error = (gaps.map(|gap| gap * gap).sum::<f64>() * factor) as f32;
                }
            });
        });
        errors
    }

    fn score(&self, errors: &Plane, mask: Option<&Mask>) -> Result<Score> {
        let size @ Size { width, height } = errors.size();
        let (mut sum, mut weights, mut count) = (0.0, 0.0, 0);
        for y in 0..height {
            let nearest =
                |place: usize, mask: &Mask| (2 * place + 1) * mask.size().height / (2 * height);
            let counts = |x: &usize| mask.is_none_or(|it| it.at(nearest(*x, it), nearest(y, it)));
            let add = |(sum, count), x| (sum + f64::from(errors.at(x, y)), count + 1);
            let (row_sum, row_count) = (0..width).filter(counts).fold((0.0, 0u64), add);
            sum += row_weight(y, size) * row_sum;
            weights += row_weight(y, size) * row_count as f64;
            count += row_count;
        }
        ensure!(count > 0, "the mask is so small that no pixel of the panorama falls in it");
        ensure!(sum.is_finite(), "the panorama's samples are too large to square");
        let psnr = 10.0 * (255.0 * 255.0 / (sum / weights).max(LEAST_ERROR)).log10();
        Ok(RESAMPLE.score(if mask.is_some() { MASKED } else { Region::ALL }, PSNR, psnr, count))
    }
}
