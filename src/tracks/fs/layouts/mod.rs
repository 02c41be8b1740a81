//! How sequences lie on disk: a user's own capture, or files with a description of their camera.

mod captures;
mod described;
mod names;

pub use captures::CaptureOptions;
pub use described::{FOLDER, find_capture};

use super::item::{CAPTURE, Camera};
use crate::datasets::{Found, ImportOptions, Layouts, Omission, arguments_of};
use crate::formats;
use crate::model::Progress;
use crate::model::text::{Usage, positive};
use anyhow::{Result, ensure};
use captures::discover_captures;
use clap::Args;
use clap::builder::RangedU64ValueParser;
use std::path::{Path, PathBuf};

/// How a field-sequential camera's files are to be read.
#[derive(Args, Default)]
pub struct CameraOptions {
    /// The number of channels that the camera exposes in turn, 2 to 32
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(2..=32))]
    channels: Option<usize>,
    /// The channels' folders or name endings in the order of exposure, such as 1550,935,dark
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "channels")]
    order: Vec<String>,
    /// Marks four channels as Time-of-Flight phases with this modulation frequency
    #[arg(long, value_name = "MHZ", requires = "channels")]
    modulation: Option<f64>,
    /// The sample value of white, such as 4095 for 12 bits [default: what sensor.json or the files
    /// say, or else the fewest of 8, 10, 12, 14 or 16 bits that hold the samples]
    #[arg(long, value_name = "VALUE", value_parser = positive, requires = "channels")]
    white_level: Option<f64>,
}

impl CameraOptions {
    pub fn checked(self) -> Result<Option<CaptureOptions>> {
        let Some(channels) = self.channels else { return Ok(None) };
        let camera = Camera::checked(channels, self.modulation)
            .and_then(|camera| camera.with_white(self.white_level))
            .map_err(|cause| Usage(cause.to_string()))?;
        CaptureOptions::new(camera, self.order).map(Some)
    }
}

pub struct SequenceLayouts;

impl Layouts for SequenceLayouts {
    fn description(&self) -> &'static str {
        "With --channels, the files are the capture of a field-sequential camera."
    }

    fn arguments(&self) -> Vec<clap::Arg> {
        arguments_of::<CameraOptions>()
    }

    fn video_channels(&self, options: &ImportOptions) -> Option<usize> {
        options.get::<CameraOptions>().ok()?.channels
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        progress: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let Some(capture) = options.get::<CameraOptions>()?.checked()? else {
            ensure!(
                !(options.is_empty() && path.is_file() && formats::is_stack(path))
                    || formats::volume::is_volume_array(path),
                "{}: for a stack of exposures, give --channels; for a dataset, import its folder",
                path.display()
            );
            return Ok(None);
        };
        let is_described = |folder: &Path| folder.join(FOLDER).join(CAPTURE.name).is_dir();
        if is_described(path)
            || path.parent().is_some_and(|above| path.ends_with(FOLDER) && is_described(above))
        {
            if capture.camera.white.is_some() {
                return Ok(Some((find_capture(path, Some(&capture))?, Vec::new())));
            }
            progress.warn("--channels is not used: each sequence there has its own sensor.json");
            return Ok(None);
        }
        Ok(Some((discover_captures(path, &capture)?, Vec::new())))
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(CAPTURE.name)
    }

    fn why_unused(&self, file: &Path) -> Option<&'static str> {
        let is_capture = ["fits", "fit", "fts", "ser", "hdr"].contains(&&*formats::extension(file));
        is_capture.then_some("FITS, SER and ENVI files are captures, which need --channels")
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        described::take_described(files)
    }
}
