//! All that a picture of a volume depends on, but for its rays.

use super::histogram::{Histogram, Summary};
use super::setup::Setup;
use super::transfer::{Peak, Transfer};
use crate::model::{Grid, Volume};
use crate::paint::{Rgb, srgb};
use anyhow::{Result, ensure};
use glam::{DVec4, Vec4};
use std::sync::Arc;

/// Premultiplied RGBA in linear light.
pub type Rendering = Grid<Vec4>;

pub fn over_black(rendering: &Rendering) -> Grid<Rgb> {
    rendering.map(|pixel| pixel.truncate().to_array().map(srgb::byte_from_linear))
}

#[derive(Clone)]
pub struct Scene {
    pub volume: Arc<Volume>,
    pub range: [f64; 2],
    pub peaks: Vec<Peak>,
    pub clip: Option<DVec4>,
}

impl Scene {
    /// Takes from the volume's values what the setup leaves open.
    pub fn new(volume: Arc<Volume>, setup: &Setup) -> Result<Self> {
        let range = match setup.range {
            Some(range) => range,
            None => Summary::of(&volume)?.range(),
        };
        let mut scene =
            Self { volume, range, peaks: Vec::new(), clip: setup.clip.map(DVec4::from) };
        let (zero, scale) = scene.mapping();
        ensure!(
            zero.is_finite() && scale.is_normal(),
            "the range from {:e} to {:e} is too narrow or too wide for 32-bit floats",
            range[0],
            range[1]
        );
        scene.peaks = setup.peaks.clone().unwrap_or_else(|| {
            scene.histogram().suggested_peaks(scene.volume.lattice.extent().length())
        });
        Ok(scene)
    }

    pub fn histogram(&self) -> Histogram {
        Histogram::of(&self.volume, self.range)
    }

    pub fn transfer(&self) -> Transfer {
        Transfer::new(&self.peaks)
    }

    /// A voxel's value from 0 to 1, with those beyond the range at its ends. NaN stays.
    #[inline]
    pub fn share(&self, index: usize) -> f64 {
        let [low, high] = self.range;
        ((self.volume.value(index) - low) / (high - low)).clamp(0.0, 1.0)
    }

    /// The stored number that becomes 0, and the factor after it is subtracted.
    pub fn mapping(&self) -> (f32, f32) {
        let ([low, high], volume) = (self.range, &self.volume);
        (((low - volume.intercept) / volume.slope) as f32, (volume.slope / (high - low)) as f32)
    }

    /// With what was left open filled in.
    pub fn setup(&self, rest: &Setup) -> Setup {
        let (range, peaks) = (Some(self.range), Some(self.peaks.clone()));
        Setup { range, peaks, clip: self.clip.map(Into::into), ..rest.clone() }
    }
}
