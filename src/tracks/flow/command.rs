//! `fieldbench score flow` and `fieldbench convert`.

use super::item::read_optional;
use super::scores::{Judge, Truth};
use crate::datasets::SameSize;
use crate::formats::{flow, output, read_flow, read_image, read_mask};
use crate::model::{Image, Mask};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result};
use clap::Parser;
use std::path::PathBuf;

/// Score a flow estimate
#[derive(Parser)]
#[command(
    name = "flow",
    after_help = "Example:\n  fieldbench score flow mine.flo flow10.flo --frame frame10.png"
)]
pub struct Score {
    /// A .flo, .pfm, .npy or KITTI .png file
    estimate: PathBuf,
    /// The true flow, in any of those formats
    truth: PathBuf,
    /// The first frame; adds the region untext
    #[arg(long, value_name = "IMAGE")]
    frame: Option<PathBuf>,
    /// The occlusion mask; adds the regions matched and unmatched
    #[arg(long, value_name = "IMAGE")]
    occlusions: Option<PathBuf>,
    /// A mask of pixels whose truth is not to be trusted
    #[arg(long, value_name = "IMAGE")]
    invalid: Option<PathBuf>,
    /// The second frame, for --middle
    #[arg(long, value_name = "IMAGE", requires = "middle")]
    second: Option<PathBuf>,
    /// The true middle frame; adds the interpolation errors
    #[arg(long, value_name = "IMAGE", requires_all = ["frame", "second"])]
    middle: Option<PathBuf>,
}

impl Run for Score {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let (estimate, truth) = (&self.estimate, &self.truth);
        let mut flow = read_flow(truth)?;
        let sizes = &mut SameSize::default();
        sizes.check(truth, flow.size())?;
        let mut image = |path| read_optional(path, sizes, read_image, Image::size);
        let (first, second, middle) =
            (image(self.frame)?, image(self.second)?, image(self.middle)?);
        let occluded = read_optional(self.occlusions, sizes, read_mask, Mask::size)?;
        if let Some(invalid) = read_optional(self.invalid, sizes, read_mask, Mask::size)? {
            flow.forget(&invalid);
        }
        let known = Truth {
            flow: Some(&flow),
            occluded: occluded.as_ref(),
            first: first.as_ref(),
            second: second.as_ref(),
            middle: middle.as_ref(),
        };
        let judge = Judge::new(flow.size(), &known).with_context(|| truth.display().to_string())?;
        host.print_scores(
            &judge.score(&read_flow(estimate)?).with_context(|| estimate.display().to_string())?,
        )
    }
}

/// Convert a flow file between .flo, .pfm, .npy and KITTI .png
#[derive(Parser)]
#[command(
    name = "convert",
    after_help = "Example:\n  fieldbench convert estimate.npy estimate.flo"
)]
pub struct Convert {
    /// The flow file to read
    input: PathBuf,
    /// The file to write; its extension picks the format
    output: PathBuf,
}

impl Run for Convert {
    fn run(self, _: &dyn Host) -> Result<Verdict> {
        let bytes = flow::encode(&self.output, &read_flow(self.input)?)?;
        output::write(&self.output, "converted flow", &bytes).map(|()| Verdict::Done)
    }
}
