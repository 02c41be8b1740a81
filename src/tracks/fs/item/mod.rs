//! Field-sequential sequences: a user's capture, a rendered one, or one derived from colour video.

mod derive;
mod generate;
mod load;
mod white;

pub use derive::DERIVATION;
pub use load::{
    Alignment, SequenceImage, count_images, for_each_image, image_at, images_with_truth, is_grey,
    read_channels, validate,
};
pub use white::WhiteLevel;

use super::{layouts, views};
use crate::camera::tof::PHASES;
use crate::datasets::clip::FRAME;
use crate::datasets::properties::{APPEARANCE, MOTION, Observed, spaced};
use crate::datasets::recipe::SensorType;
use crate::datasets::views::View;
use crate::datasets::{Derivation, Kind, Layouts, describe_depth};
use crate::model::{Item, Role, Size};
use anyhow::{Context, Result, ensure};
use std::ops::RangeInclusive;
use std::path::Path;

pub const SEQUENCE: &dyn Kind = &SequenceKind;

/// Exposures in the order of time.
pub const CAPTURE: Role = Role::input("capture");
/// What a capture's header describes, where that is a file of its own.
pub const SAMPLES: Role = Role::input("raw_bands");
/// All channels of one image at its reference time.
pub const TRUTH: Role = Role::truth("truth");
/// True flow from one image's reference time to the exposures around it.
pub const ALIGNMENT: Role = Role::truth("alignment");

pub const CHANNELS: RangeInclusive<usize> = 2..=32;

/// Names of an item's properties. Catalogs store these words.
pub mod property {
    pub const CHANNELS: &str = "channels";
    pub const MODULATION: &str = "modulation_mhz";
    pub const WHITE: &str = "white_level";
    /// Present if colour pictures hold one exposure three times.
    pub const GREY_AS_RGB: &str = "grey_as_rgb";
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub channels: usize,
    /// The modulation frequency, if the channels are Time-of-Flight phases.
    pub megahertz: Option<f64>,
    /// The sample value of white, if it is not that of the depth or is yet to be found.
    pub white: Option<f32>,
}

impl Camera {
    pub fn checked(channels: usize, megahertz: Option<f64>) -> Result<Self> {
        ensure!(
            CHANNELS.contains(&channels),
            "a camera has {} to {} channels",
            CHANNELS.start(),
            CHANNELS.end()
        );
        if let Some(megahertz) = megahertz {
            ensure!(
                (0.1..=1000.0).contains(&megahertz),
                "the modulation frequency must be 0.1 to 1000 MHz"
            );
            ensure!(
                channels == PHASES,
                "a Time-of-Flight camera has {PHASES} channels, not {channels}"
            );
        }
        Ok(Self { channels, megahertz, white: None })
    }

    pub fn with_white(self, white: Option<f64>) -> Result<Self> {
        ensure!(
            white.is_none_or(|white| (1e-30..=1e30).contains(&white)),
            "the white level must be a positive number"
        );
        ensure!(
            white.is_none() || self.megahertz.is_none(),
            "Time-of-Flight phases have no white level"
        );
        Ok(Self { white: white.map(|white| white as f32), ..self })
    }

    pub fn of(item: &Item) -> Result<Self> {
        let channels = item.properties.get(property::CHANNELS).and_then(|text| text.parse().ok());
        let channels = channels
            .with_context(|| format!("item {} has no channel count; import it again", item.name))?;
        let number = |name: &str| item.properties.get(name).and_then(|text| text.parse().ok());
        Self::checked(channels, number(property::MODULATION))?.with_white(number(property::WHITE))
    }

    /// An item without files yet.
    pub fn item(self, name: &str, root: &Path) -> Item {
        let channels = (property::CHANNELS.into(), self.channels.to_string());
        let modulation =
            self.megahertz.map(|megahertz| (property::MODULATION.into(), megahertz.to_string()));
        let white = self.white.map(|white| (property::WHITE.into(), white.to_string()));
        Item {
            root: root.into(),
            properties: [channels].into_iter().chain(modulation).chain(white).collect(),
            ..SEQUENCE.item(name)
        }
    }
}

struct SequenceKind;

impl Kind for SequenceKind {
    fn name(&self) -> &'static str {
        "sequence"
    }

    fn roles(&self) -> &'static [Role] {
        &[CAPTURE, SAMPLES, FRAME, TRUTH, ALIGNMENT]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        validate(item)
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let (camera, first) = (Camera::of(item)?, image_at(item, 0)?.capture);
        let channels = match camera.megahertz {
            Some(megahertz) => format!("{} phases at {megahertz} MHz", camera.channels),
            None => format!("{} channels", camera.channels),
        };
        let truth = if images_with_truth(item) > 0 { "with" } else { "without" };
        let white =
            WhiteLevel::of(item)?.note().map(|note| format!("; {note}")).unwrap_or_default();
        Ok(format!(
            "{} px, {channels}, {}, {truth} truth{white}",
            first.size(),
            describe_depth(first.depth)
        ))
    }

    fn properties(&self) -> Vec<&'static str> {
        [&MOTION[..], &APPEARANCE].concat()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let (mut observed, images) =
            (Observed::default(), Some(images_with_truth(item)).filter(|&images| images > 0));
        for index in spaced(images.unwrap_or_else(|| count_images(item))) {
            let image = image_at(item, index)?;
            observed
                .flows
                .extend(image.alignment.and_then(|mut alignment| alignment.current.pop()));
            observed.pictures.push(image.truth.unwrap_or(image.capture));
        }
        Ok(observed)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::SequenceLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &generate::SENSORS
    }

    fn derivation(&self) -> Option<&'static Derivation> {
        Some(&DERIVATION)
    }
}
