//! The sample value that stands for white. Sensors often fill only 10, 12 or 14 bits of 16.

use super::{CAPTURE, Camera, TRUTH, for_each_image};
use crate::datasets::clip::FRAME;
use crate::formats::read_facts;
use crate::model::{Depth, Image, Item, Plane};
use anyhow::{Result, ensure};
use std::path::Path;

/// What the user states, or else what a file does, or else the fewest bits that hold the samples.
#[derive(Clone, Copy)]
pub struct WhiteLevel {
    stated: Option<f32>,
    of_file: Option<f32>,
    are_phases: bool,
    /// The depth and the greatest sample of the images that were seen.
    seen: Option<(Depth, f32)>,
}

impl WhiteLevel {
    /// Before any image is seen. The first of the `files` that states a level counts.
    pub fn new<P: AsRef<Path>>(camera: Camera, files: impl IntoIterator<Item = P>) -> Self {
        // A file that cannot be read is reported when its samples are.
        let of_file = |path: P| read_facts(path.as_ref(), Some(camera.channels)).ok()?.white;
        let of_file = files.into_iter().find_map(of_file);
        Self { stated: camera.white, of_file, are_phases: camera.megahertz.is_some(), seen: None }
    }

    pub fn unseen(item: &Item) -> Result<Self> {
        let files = [TRUTH, CAPTURE, FRAME].into_iter().filter_map(|role| item.path(role));
        let mut white = Self::new(Camera::of(item)?, files);
        // A clip's frames are read as pictures, which spreads their bits over all 16.
        white.of_file = white.of_file.map(|it| if item.has(FRAME) { 65535.0 } else { it });
        Ok(white)
    }

    /// From the whole truth, or the whole capture if there is none.
    pub fn of(item: &Item) -> Result<Self> {
        let mut white = Self::unseen(item)?;
        let mut is_known = false;
        // An error is the only way to end the reading early.
        let reading = for_each_image(item, |image| {
            let image = image.truth.unwrap_or(image.capture);
            white.see(&image)?;
            is_known = image.depth != Depth::Sixteen && white.of_file.or(white.stated).is_none();
            ensure!(!is_known, "the depth tells it");
            Ok(())
        });
        if is_known { Ok(white) } else { reading.map(|()| white) }
    }

    pub fn see(&mut self, image: &Image) -> Result<()> {
        let brightest = Plane::range(&image.channels).1.max(self.seen.map_or(0.0, |seen| seen.1));
        self.seen = Some((image.depth, brightest));
        // Raw samples may pass the level a little, but not by a whole bit.
        if let Some(stated) = self.stated.filter(|_| image.depth != Depth::Float) {
            ensure!(
                brightest < 2.0 * stated && stated <= image.depth.white(),
                "the white level {stated} does not fit samples of {} bits that reach {brightest}; \
                 it is a sample value, such as 4095 for 12 bits",
                image.depth.white().log2().ceil()
            );
        }
        Ok(())
    }

    /// Some programs state the sensor's bits, and shift the samples up to fill all 16.
    fn credible_of_file(&self) -> Option<f32> {
        self.of_file.filter(|&white| self.seen.is_some_and(|seen| seen.1 < 2.0 * white))
    }

    fn inferred(&self) -> Option<f32> {
        let is_open = !self.are_phases && self.stated.or(self.credible_of_file()).is_none();
        let (_, brightest) = self.seen.filter(|seen| seen.0 == Depth::Sixteen && is_open)?;
        [255.0, 1023.0, 4095.0, 16383.0, 65535.0].into_iter().find(|&white| brightest <= white)
    }

    /// `None` where the depth tells it, and for phases, which have no white.
    pub fn level(&self) -> Option<f32> {
        self.stated.or(self.credible_of_file()).or(self.inferred()).filter(|_| !self.are_phases)
    }

    /// The level and where it comes from.
    pub fn note(&self) -> Option<String> {
        let source = match (self.stated, self.inferred()) {
            (Some(_), _) => "as stated",
            (_, None) => "as the file says",
            _ => "inferred from the greatest sample; --white-level states it",
        };
        Some(format!("white level {}, {source}", self.level()?))
    }

    /// For a result whose scores rest on a guess.
    pub fn warning(&self) -> Option<String> {
        let white = self.inferred().filter(|&white| white < 65535.0)?;
        Some(format!(
            "the white level is inferred: {white}, from the truth's greatest sample; \
             --white-level or sensor.json states it"
        ))
    }

    /// Brings an image whose file states a level of its own to the scale of the truth that was seen.
    pub fn adopt(&self, image: &mut Image, mut own: Self) -> Result<()> {
        own.see(image)?;
        let (Some(from), Some((depth, brightest))) = (own.credible_of_file(), self.seen) else {
            return Ok(());
        };
        // A level that was only inferred says nothing against the image's.
        let may_be_shared = self.inferred().is_some() && brightest < 2.0 * from;
        if !may_be_shared && !self.are_phases {
            let to = self.level().filter(|_| depth == image.depth).unwrap_or(image.depth.white());
            let samples = image.channels.iter_mut().flat_map(Plane::data_mut);
            samples.for_each(|value| *value *= to / from);
        }
        Ok(())
    }

    /// Interpolation overshoots, and one sample above white would make the image look a bit deeper.
    pub fn clip(&self, image: &mut Image) {
        if let Some(((Depth::Eight | Depth::Sixteen, brightest), white)) =
            self.seen.zip(self.level())
        {
            let samples = image.channels.iter_mut().flat_map(Plane::data_mut);
            samples.for_each(|value| *value = value.min(white.max(brightest)));
        }
    }
}
