//! A transfer file: the peaks, the clip plane and how the volume is looked at.

use super::camera::{LARGEST_SIDE, OBLIQUE, Rays, Viewpoint};
use super::transfer::{MOST_PEAKS, Peak};
use crate::formats::text;
use crate::model::{Lattice, Size};
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;
use std::path::Path;

pub const STEPS: RangeInclusive<f64> = 1.0 / 256.0..=64.0;
const MOST_VIEWS: usize = 16;
/// Of all of an item's views together.
const MOST_PIXELS: usize = 2048 * 2048;

/// What is left out has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Setup {
    /// The values that become 0 and 1.
    pub range: Option<[f64; 2]>,
    /// n and d: what is kept has n · p ≤ d, in the coordinates of [`Rays`].
    pub clip: Option<[f64; 4]>,
    /// Of a single picture, like `view`.
    pub method: Option<String>,
    pub step: Option<f64>,
    /// Of an item: each view's azimuth and elevation, and the side of its pictures.
    pub views: Option<Vec<[f64; 2]>>,
    pub size: Option<usize>,
    pub view: Option<Viewpoint>,
    pub peaks: Option<Vec<Peak>>,
}

impl Setup {
    pub fn read(path: &Path) -> Result<Self> {
        text::read_with(path, |text| Self::parse(&text))
    }

    pub fn parse(text: &str) -> Result<Self> {
        let setup: Self = text::parse_toml(text)?;
        setup.vet().map(|()| setup)
    }

    pub fn text(&self) -> Result<String> {
        Ok(toml::to_string(self)?)
    }

    pub fn vet(&self) -> Result<()> {
        if let Some([low, high]) = self.range {
            ensure!(
                low < high && (high - low).is_finite(),
                "the range from {low} to {high} must rise, and be finite"
            );
        }
        if let Some(clip) = self.clip {
            ensure!(
                clip.iter().all(|number| number.abs() <= 1e9) && clip[..3] != [0.0; 3],
                "the clip plane needs four numbers of up to 1e9, and a normal that is not zero"
            );
        }
        ensure!(
            self.step.is_none_or(|step| STEPS.contains(&step)),
            "the step must be from 1/256 to {}",
            STEPS.end()
        );
        let peaks = self.peaks.as_deref().unwrap_or_default();
        ensure!(
            peaks.len() <= MOST_PEAKS,
            "there are {} peaks, and the limit is {MOST_PEAKS}",
            peaks.len()
        );
        for (number, peak) in (1..).zip(peaks) {
            peak.vet().with_context(|| format!("peak {number}"))?;
        }
        let (views, side) = (self.viewpoints(), self.picture_size().width);
        ensure!((1..=MOST_VIEWS).contains(&views.len()), "there must be 1 to {MOST_VIEWS} views");
        ensure!(
            (16..=LARGEST_SIDE).contains(&side) && views.len() * side * side <= MOST_PIXELS,
            "the size must be at least 16, and all views together may have 2048×2048 pixels"
        );
        views.iter().chain(&self.view).try_for_each(Viewpoint::vet)
    }

    /// Those of an item.
    pub fn viewpoints(&self) -> Vec<Viewpoint> {
        self.views.as_deref().unwrap_or(&OBLIQUE).iter().copied().map(Viewpoint::at).collect()
    }

    pub fn picture_size(&self) -> Size {
        let side = self.size.unwrap_or(256);
        Size::new(side, side)
    }

    pub fn rays(&self, lattice: &Lattice) -> Vec<Rays> {
        self.viewpoints().iter().map(|view| view.rays(lattice, self.picture_size())).collect()
    }
}
