//! How sequences lie on disk: a user's own capture, or files with a description of their camera.

mod captures;
mod described;

pub use captures::CaptureOptions;
pub use described::{FOLDER, find_capture};

use super::item::CAPTURE;
use crate::datasets::{Found, ImportOptions, Layouts, Omission, arguments_of};
use crate::formats;
use crate::model::Progress;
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
}

impl CameraOptions {
    pub fn checked(self) -> Result<Option<CaptureOptions>> {
        self.channels
            .map(|channels| CaptureOptions::new(channels, self.order, self.modulation))
            .transpose()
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

    fn wants_grey_video(&self, options: &ImportOptions) -> bool {
        options.get().is_ok_and(|camera: CameraOptions| camera.channels.is_some())
    }

    fn requested(
        &self,
        path: &Path,
        options: &ImportOptions,
        progress: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        let Some(capture) = options.get::<CameraOptions>()?.checked()? else {
            ensure!(
                !(options.is_empty() && path.is_file() && formats::is_stack(path)),
                "{}: for a stack of exposures, give --channels; for a dataset, import its folder",
                path.display()
            );
            return Ok(None);
        };
        let is_described = |folder: &Path| folder.join(FOLDER).join(CAPTURE.name).is_dir();
        if is_described(path)
            || path.parent().is_some_and(|above| path.ends_with(FOLDER) && is_described(above))
        {
            progress.warn("--channels is not used: each sequence there has its own sensor.json");
            return Ok(None);
        }
        Ok(Some((discover_captures(path, &capture)?, Vec::new())))
    }

    fn requested_layout(&self) -> Option<&'static str> {
        Some(CAPTURE.name)
    }

    fn take_described(&self, files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        described::take_described(files)
    }
}
