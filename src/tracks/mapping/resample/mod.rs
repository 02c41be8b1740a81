//! Converts a picture from one mapping to another.
//!
//! A texel's place in the source is the target's inverse and then the source's forward. That is
//! smooth nearly everywhere, so [`plan`] works it out at a few nodes of each block and [`patch`]
//! interpolates it, to a hundredth of a pixel. Texels on seams and creases are placed [`exact`]ly.

mod exact;
mod patch;
mod plan;
mod source;
#[cfg(test)]
mod tests;

pub use source::Source;

use crate::model::{Depth, Pixels, Size};
use crate::sphere::{Domain, Layout, MapPoint, Mapping};
use anyhow::Result;
use glam::DVec2;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Filter {
    /// Bilinear, and averaged wherever a texel covers several pixels
    #[default]
    Area,
    /// One bilinear sample a texel
    Bilinear,
    /// The nearest pixel, for labels
    Nearest,
}

/// The picture to make.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub mapping: &'a Mapping,
    /// The height of a face.
    pub side: usize,
    /// Samples keep the source's scale.
    pub depth: Depth,
    /// Whether it gets an alpha channel that the source lacks.
    pub adds_alpha: bool,
}

/// The size of a map's faces, each below the one before.
pub fn stacked(layout: Layout, side: usize) -> Size {
    Size::new(side * layout.aspect(), side * layout.faces())
}

/// Whether some of the texels will show nothing.
pub fn leaves_gaps(from: &Mapping, to: &Mapping) -> bool {
    to.layout == Layout::Disc || from.projection.domain() == Domain::Hemisphere
}

/// One conversion.
struct Job<'a> {
    source: &'a Source<'a>,
    target: Target<'a>,
    channels: usize,
    /// Along one side of a texel.
    most_samples: f64,
}

impl Source<'_> {
    /// The faces come [`stacked`]. What shows nothing is 0 in all channels.
    pub fn resample(&self, target: Target) -> Result<Pixels> {
        let size = stacked(target.mapping.layout, target.side);
        let reduction =
            stacked(self.mapping.layout, self.side).pixels() as f64 / size.pixels() as f64;
        let job = Job {
            source: self,
            target,
            channels: self.channels() + usize::from(target.adds_alpha),
            // Only at singular points, such as the poles of a 2:1 picture, is a texel longer.
            most_samples: (8.0 * reduction.sqrt().max(1.0)).ceil(),
        };
        let (patches, rest) = job.plan()?;
        let mut picture = Pixels::zeroed(size, job.channels, target.depth);
        job.paint_patches(&patches, &mut picture);
        job.paint_exactly(&rest, &mut picture).map(|()| picture)
    }
}

/// Where the samples lie along one side of a texel.
#[derive(Clone, Copy, Debug)]
struct Comb {
    count: usize,
    /// From one to the next, in texels.
    step: f64,
}

impl Comb {
    /// From the texel's centre.
    #[inline(always)]
    fn offset(self, index: usize) -> f64 {
        (index as f64 - (self.count - 1) as f64 / 2.0) * self.step
    }
}

impl Job<'_> {
    /// For a side that is `length` source pixels long. A bilinear sample is one pixel wide, so the
    /// samples span one pixel less, and sharpness does not jump where their number does.
    fn comb(&self, length: f64) -> Comb {
        let count = (length - 0.02).ceil().min(self.most_samples);
        if self.source.filter != Filter::Area || count < 2.0 {
            return Comb { count: 1, step: 0.0 };
        }
        let span = 1.0 - 1.0 / length.min(count);
        Comb { count: count as usize, step: span / (count - 1.0) }
    }

    /// From positions in the target's texels to positions in the source's pixels.
    fn locate(&self, mut places: Vec<MapPoint>) -> Result<Vec<MapPoint>> {
        let (Target { mapping, side, .. }, source) = (self.target, self.source);
        for place in &mut places {
            place.at = mapping.layout.point_at(side, place.at);
            if mapping.layout == Layout::Disc {
                place.at = place.at.clamp_length_max(source::INSIDE);
            }
        }
        let mut places = source.mapping.forward(&mapping.inverse(&places)?)?;
        for place in &mut places {
            place.at = source.mapping.layout.texel_at(source.side, place.at);
        }
        Ok(places)
    }

    /// A position's distance from the centre of a disc, whose rim has 1. On other maps it is 0.
    fn target_radius(&self, texel: DVec2) -> f64 {
        let Target { mapping, side, .. } = self.target;
        if mapping.layout == Layout::Disc {
            Layout::Disc.point_at(side, texel).length()
        } else {
            0.0
        }
    }
}
