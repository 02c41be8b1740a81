//! The judge: how far pictures are from the reference.

pub mod reference;

use super::item::scene::Rendering;
use super::metrics::{ERROR, LARGEST, MEAN, PERCENTILE, ROOT_MEAN_SQUARE, SIMILARITY};
use crate::metrics::{percentile, similarity};
use crate::model::{Depth, Image, Region, Score};
use crate::paint::srgb;
use anyhow::{Result, ensure};
use glam::Vec4;
use reference::Reference;

/// A pixel counts where either opacity exceeds this.
const FAINTEST: f32 = 1.0 / 255.0;

pub fn distance(one: Vec4, other: Vec4) -> f64 {
    255.0 * one.as_dvec4().distance(other.as_dvec4())
}

/// Of the pixels that count, over all views.
pub struct Errors(Vec<f64>);

impl Errors {
    pub fn between(pictures: &[Rendering], truths: &[Rendering]) -> Self {
        let pairs = pictures
            .iter()
            .zip(truths)
            .flat_map(|(own, truth)| own.data().iter().zip(truth.data()));
        let counting = pairs.filter(|(own, truth)| own.w.max(truth.w) > FAINTEST);
        Self(counting.map(|(&own, &truth)| distance(own, truth)).collect())
    }

    /// The root mean square, the 99th percentile and the largest, if any pixel counts.
    pub fn statistics(&mut self) -> Option<[f64; 3]> {
        let (count, largest) = (self.0.len(), self.0.iter().copied().reduce(f64::max)?);
        let mean_square = self.0.iter().map(|error| error * error).sum::<f64>() / count as f64;
        Some([mean_square.sqrt(), percentile(&mut self.0, 99), largest])
    }
}

/// Over black, in sRGB, unrounded.
fn encoded(picture: &Rendering) -> Image {
    let level = |light: f32| if light > 0.0 { srgb::from_linear(light.into()) as f32 } else { 0.0 };
    let channels = (0..3).map(|channel| picture.map(|pixel| level(pixel[channel]))).collect();
    Image { channels, depth: Depth::Float }
}

pub struct Judge {
    reference: Reference,
    encoded: Vec<Image>,
}

impl Judge {
    pub fn new(reference: Reference) -> Result<Self> {
        let mut pixels = reference.pictures.iter().flat_map(|picture| picture.data());
        ensure!(
            pixels.any(|pixel| pixel.w > FAINTEST),
            "nothing is visible: no peak meets the volume's values, or the clip plane leaves none"
        );
        Ok(Self { encoded: reference.pictures.iter().map(encoded).collect(), reference })
    }

    /// Of one picture for each view.
    pub fn score(&self, region: Region, pictures: &[Rendering]) -> Vec<Score> {
        let mut errors = Errors::between(pictures, &self.reference.pictures);
        let (count, values) = (errors.0.len() as u64, errors.statistics().unwrap_or_default());
        // The reference is no more certain than its last change, so smaller errors tie at that.
        let floored =
            values.into_iter().zip(self.reference.difference).map(|(it, least)| it.max(least));
        let named = [ROOT_MEAN_SQUARE, PERCENTILE, LARGEST].into_iter().zip(floored);
        let mut scores =
            Vec::from_iter(named.map(|(it, value)| ERROR.score(region, it, value, count)));

        let views = pictures.iter().zip(&self.encoded);
        let (sum, windows) = views
            .filter_map(|(picture, truth)| similarity(&encoded(picture), truth))
            .fold((0.0, 0), |(sum, all), (mean, own)| (sum + mean * own as f64, all + own));
        scores.extend(
            (windows > 0).then(|| SIMILARITY.score(region, MEAN, sum / windows as f64, windows)),
        );
        scores
    }
}
