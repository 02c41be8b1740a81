//! `fieldbench derive`, `fieldbench compensate` and `fieldbench score fs`.

mod agreement;
mod compensate;
mod preview;

use super::item::{Camera, DERIVATION, WhiteLevel, read_channels};
use super::layouts::CameraOptions;
use super::{FieldSequentialTrack, methods, scores};
use crate::model::text::{counted, positive};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result};
use clap::Parser;
use clap::builder::{PossibleValuesParser, RangedU64ValueParser};
use compensate::Preview;
use std::path::PathBuf;

/// Make field-sequential sequences from a dataset's colour clips, without copying them
#[derive(Parser)]
#[command(
    name = "derive",
    after_help = "Example:\n  fieldbench derive middlebury --channels rgb --name middlebury-rgb"
)]
pub struct Derive {
    /// The dataset with the clips
    dataset: String,
    #[arg(long, value_parser = PossibleValuesParser::new(DERIVATION.choices), default_value = DERIVATION.choices[0], help = DERIVATION.help)]
    channels: String,
    /// The new dataset's name [default: DATASET-CHANNELS]
    #[arg(long)]
    name: Option<String>,
}

impl Run for Derive {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        host.derive(&DERIVATION, &self.dataset, &self.channels, self.name.as_deref())
    }
}

/// Align the channels of your own field-sequential capture; needs no truth and no catalog
///
/// Writes frame_0001 and so on at the capture's bit depth: an RGB PNG for three integer channels,
/// else a TIFF with a page for each. filled_0001 is white where no exposure of a channel saw the
/// point. With --modulation, range_0001.tiff is the range in metres.
///
/// Prints how well the edges of each image's channels agree before and after, from about 0 for
/// unrelated ones to 1, and warns where that did not improve.
#[derive(Parser)]
#[command(
    name = "compensate",
    after_help = "Example:\n  fieldbench compensate swir-frames/ --channels 4 --output aligned/"
)]
pub struct Compensate {
    /// A folder of exposures, a stack or a video, as for `import`
    #[arg(value_name = "DIR")]
    input: PathBuf,
    #[command(flatten)]
    camera: CameraOptions,
    /// Any method of the track fs
    #[arg(long, value_name = "NAME", default_value = methods::DEFAULT)]
    method: String,
    /// A new or empty folder, or one that this command filled before
    #[arg(long, value_name = "DIR")]
    output: PathBuf,
    /// Show before and after side by side: each image in preview_0001.png and so on, or in FILE the
    /// one whose channels agreed least
    #[arg(long, value_name = "FILE")]
    preview: Option<Option<PathBuf>>,
}

impl Run for Compensate {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let Self { input, camera, method, output, preview } = self;
        preview.iter().flatten().try_for_each(|file| host.vet_output(file))?;
        let chosen = host.method(&FieldSequentialTrack, &method)?;
        let written = compensate::compensate(
            &input,
            camera.checked()?.as_ref(),
            &chosen,
            &output,
            &preview.map_or(Preview::None, |file| file.map_or(Preview::Each, Preview::One)),
            host.progress(),
        )?;
        host.say(&format!(
            "{method}: {} in {}",
            counted(written.images, "image"),
            output.display()
        ));
        written.notes.iter().for_each(|note| host.say(&format!("  {note}")));
        if host.is_interactive() {
            host.say(
                "  agreement is 1 for channels with the same edges and 0 for unrelated ones; the \
                 files filled_* mark values that were filled in",
            );
        }
        let warnings = written.reports.iter().flat_map(|report| report.warnings(&method));
        warnings.for_each(|warning| host.progress().warn(&warning));
        written
            .failed
            .iter()
            .for_each(|it| host.say(&format!("error: {} is unfinished: {}", it.name, it.reason)));
        host.print_table(agreement::table(&written.reports))?;
        Ok(Verdict::failed_if(!written.failed.is_empty()))
    }
}

/// Score a compensated image
#[derive(Parser)]
#[command(
    name = "fs",
    after_help = "Example:\n  fieldbench score fs aligned/frame_0002.png truth.png"
)]
pub struct Score {
    /// A picture, a TIFF with a page for each channel, or an array
    image: PathBuf,
    /// Every channel at the time of the first
    truth: PathBuf,
    /// The number of channels [default: the length of an array's shorter outer axis]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(2..=32))]
    channels: Option<usize>,
    /// Marks four channels as Time-of-Flight phases; adds the range error
    #[arg(long, value_name = "MHZ", value_parser = positive)]
    modulation: Option<f64>,
    /// The truth's sample value of white, such as 4095 [default: what its file says, or else the
    /// fewest of 8, 10, 12, 14 or 16 bits that hold it]
    #[arg(long, value_name = "VALUE", value_parser = positive, conflicts_with = "modulation")]
    white_level: Option<f64>,
}

impl Run for Score {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let Self { image, truth, channels, modulation, white_level } = self;
        let (mut found, expected) =
            (read_channels(&image, channels)?, read_channels(&truth, channels)?);
        if modulation.is_some() {
            Camera::checked(expected.channels.len(), modulation)
                .with_context(|| truth.display().to_string())?;
        }
        let camera =
            Camera { channels: expected.channels.len(), megahertz: modulation, white: None };
        let mut white = WhiteLevel::new(camera.with_white(white_level)?, [&truth]);
        white.see(&expected).with_context(|| truth.display().to_string())?;
        white.adopt(&mut found, WhiteLevel::new(camera, [&image]))?;
        white.note().inspect(|note| host.say(&format!("{}: {note}", truth.display())));
        let scores = scores::scores(&found, &expected, Camera { white: white.level(), ..camera });
        host.print_scores(
            &scores.with_context(|| format!("{} against {}", image.display(), truth.display()))?,
        )
    }
}
