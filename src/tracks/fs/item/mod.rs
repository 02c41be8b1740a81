//! Field-sequential sequences: a user's capture, a rendered one, or one derived from colour video.

mod captures;
mod derive;
mod described;
mod load;

pub use captures::{CaptureOptions, discover_captures};
pub use derive::derive;
pub use described::{FOLDER, find_capture, take_described};
pub use load::{
    Alignment, SequenceImage, count_images, for_each_image, image_at, images_with_truth, read_channels, validate,
};

use crate::camera::tof::PHASES;
use crate::model::{Item, kind};
use anyhow::{Context, Result, ensure};
use std::ops::RangeInclusive;
use std::path::Path;

pub const CHANNELS: RangeInclusive<usize> = 2..=32;

/// Names of an item's properties. Catalogs store these words.
mod property {
    pub const CHANNELS: &str = "channels";
    pub const MODULATION: &str = "modulation_mhz";
    /// Present if colour pictures hold one exposure three times.
    pub const GREY_AS_RGB: &str = "grey_as_rgb";
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub channels: usize,
    /// The modulation frequency, if the channels are Time-of-Flight phases.
    pub megahertz: Option<f64>,
}

impl Camera {
    pub fn checked(channels: usize, megahertz: Option<f64>) -> Result<Self> {
        ensure!(CHANNELS.contains(&channels), "a camera has {} to {} channels", CHANNELS.start(), CHANNELS.end());
        if let Some(megahertz) = megahertz {
            ensure!((0.1..=1000.0).contains(&megahertz), "the modulation frequency must be 0.1 to 1000 MHz");
            ensure!(channels == PHASES, "a Time-of-Flight camera has {PHASES} channels, not {channels}");
        }
        Ok(Self { channels, megahertz })
    }

    pub fn of(item: &Item) -> Result<Self> {
        let channels = item.properties.get(property::CHANNELS).and_then(|text| text.parse().ok());
        let channels = channels.with_context(|| format!("item {} has no channel count; import it again", item.name))?;
        Self::checked(channels, item.properties.get(property::MODULATION).and_then(|text| text.parse().ok()))
    }

    /// An item without files yet.
    fn item(self, name: &str, root: &Path) -> Item {
        let channels = (property::CHANNELS.into(), self.channels.to_string());
        let modulation = self.megahertz.map(|megahertz| (property::MODULATION.into(), megahertz.to_string()));
        Item {
            root: root.into(),
            properties: [channels].into_iter().chain(modulation).collect(),
            ..Item::named(kind::SEQUENCE, name)
        }
    }
}
