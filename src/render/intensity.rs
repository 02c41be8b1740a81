//! Colour and multispectral sensors.

use super::Sampling;
use super::sampling::Sample;
use super::tracer::{BANDS_AT_ONCE, Sensing, Tracer};
use crate::model::{Depth, Grid, Image, Plane};
use anyhow::Result;
use glam::DVec2;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spectrum {
    Rgb,
    /// Red, green, blue, and half their luma as the dark reference.
    RgbAndReference,
    Bands(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct IntensitySensor {
    pub spectrum: Spectrum,
    pub sampling: Sampling,
    pub gamma: f32,
    pub depth: Depth,
    /// Standard deviations on the 0–255 scale: at any brightness, and in addition at white.
    pub read_noise: f32,
    pub shot_noise: f32,
}

impl Spectrum {
    /// How many values a colour has.
    pub fn bands(self) -> usize {
        if let Self::Bands(count) = self { count } else { 3 }
    }

    pub fn channels(self) -> usize {
        self.bands() + usize::from(self == Self::RgbAndReference)
    }

    pub fn sensing(self) -> Sensing {
        if let Self::Bands(_) = self { Sensing::Bands } else { Sensing::Rgb }
    }
}

impl IntensitySensor {
    /// Every channel at one time, from 0 to 1, without noise.
    pub fn expose_all(&self, tracer: &Tracer, time: f64) -> Result<Vec<Plane>> {
        let groups = (0..self.spectrum.bands()).step_by(BANDS_AT_ONCE);
        Ok(groups
            .map(|first| self.expose_group(tracer, time, first, DVec2::ZERO))
            .collect::<Result<Vec<_>>>()?
            .concat())
    }

    /// With the picture moved by `shift` pixels.
    pub fn expose_one(
        &self,
        tracer: &Tracer,
        time: f64,
        channel: usize,
        shift: DVec2,
    ) -> Result<Plane> {
        let place = channel % BANDS_AT_ONCE;
        Ok(self.expose_group(tracer, time, channel - place, shift)?.swap_remove(place))
    }

    fn expose_group(
        &self,
        tracer: &Tracer,
        time: f64,
        first: usize,
        shift: DVec2,
    ) -> Result<Vec<Plane>> {
        let samples = self.sampling.samples(&self.sampling.spots(), time, 1);
        let shifted = samples.into_iter().map(|it| Sample { offset: it.offset - shift, ..it });
        let light =
            tracer.expose(shifted.map(|it| Ok(tracer.view(it, first, self.sampling.per_side))))?;
        Ok(self.encode(&light, first))
    }

    /// The bands from `first` on, from 0 to 1.
    pub fn encode(&self, light: &Grid<[f32; BANDS_AT_ONCE]>, first: usize) -> Vec<Plane> {
        let encode =
            |band: usize| light.map(|bands| bands[band].clamp(0.0, 1.0).powf(self.gamma.recip()));
        let mut planes: Vec<Plane> =
            (0..BANDS_AT_ONCE.min(self.spectrum.bands() - first)).map(encode).collect();
        if self.spectrum == Spectrum::RgbAndReference {
            let colour = Image { channels: planes.clone(), depth: Depth::Float };
            planes.push(colour.dark_reference());
        }
        planes
    }

    pub fn add_noise(&self, planes: &mut [Plane], random: &mut impl Rng) {
        for value in planes.iter_mut().flat_map(Plane::data_mut) {
            let deviation =
                (self.read_noise.powi(2) + self.shot_noise.powi(2) * *value).sqrt() / 255.0;
            *value += deviation * random.sample::<f32, _>(StandardNormal);
        }
    }

    pub fn digitise(&self, planes: &[Plane]) -> Image {
        let digits =
            |plane: &Plane| plane.map(|value| (value.clamp(0.0, 1.0) * self.depth.white()).round());
        Image { channels: planes.iter().map(digits).collect(), depth: self.depth }
    }
}
