//! `fieldbench score curves`.

use super::item::read_field_of_view;
use super::scores::structure::Factors;
use super::scores::{Judge, THRESHOLD, binary, faintness};
use crate::datasets::SameSize;
use crate::formats::response;
use crate::model::text::positive;
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result};
use clap::Parser;
use std::path::PathBuf;

/// Score detected vessels, cracks or wires, by their pixels and by their midlines
#[derive(Parser)]
#[command(
    name = "curves",
    allow_negative_numbers = true,
    after_help = "Example:\n  fieldbench score curves mine.png 01_manual1.gif --fov 01_test_mask.gif"
)]
pub struct Score {
    /// A response of 0 to 1 for each pixel: a picture, .npy, .seg or .mat, perhaps gzipped
    estimate: PathBuf,
    /// The true labels, in any of those formats
    truth: PathBuf,
    /// The field of view; adds the region fov
    #[arg(long, value_name = "MASK")]
    fov: Option<PathBuf>,
    /// The response from which a pixel is found
    #[arg(long, default_value_t = THRESHOLD, value_parser = share)]
    threshold: f32,
    /// How far the widths of a pair may differ, as a share of the truth's largest width
    #[arg(long, default_value_t = Factors::USUAL.width, value_parser = positive)]
    cw: f64,
    /// How far apart a pair may be, as a multiple of that difference
    #[arg(long, default_value_t = Factors::USUAL.distance, value_parser = positive)]
    cd: f64,
}

fn share(text: &str) -> Result<f32, &'static str> {
    let value = text.parse().ok().filter(|value| (0.0..=1.0).contains(value));
    value.ok_or("it must be a number from 0 to 1, whatever the scale of the file")
}

impl Run for Score {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let (estimate, truth) =
            rayon::join(|| response::read(&self.estimate), || response::read(&self.truth));
        let (estimate, truth, sizes) = (estimate?, truth?, &mut SameSize::default());
        sizes.check(&self.truth, truth.size())?;
        let mask = self.fov.map(|path| read_field_of_view(&path, sizes)).transpose()?;
        let factors = Factors { width: self.cw, distance: self.cd };
        let evaluation = Judge::new(&binary(&truth), mask.as_ref(), factors)
            .score(&estimate, self.threshold)
            .with_context(|| self.estimate.display().to_string())?;
        let faint =
            faintness(&truth, THRESHOLD).map(|it| format!("{}: {it}", self.truth.display()));
        evaluation.warnings.iter().chain(&faint).for_each(|it| host.progress().warn(it));
        host.print_scores(&evaluation.scores)
    }
}
