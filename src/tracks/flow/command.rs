//! `fieldbench score flow` and `fieldbench convert`.

use super::item::read_optional;
use super::item::truth::{FINER_RULE, TrueFlow, read_mask};
use super::scores::{Judge, Truth, brightness_warning};
use crate::datasets::SameSize;
use crate::formats::flow::{self, Assumption, PngCoding};
use crate::formats::{output, read_frame};
use crate::model::{Image, Mask};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result};
use clap::Parser;
use std::path::{Path, PathBuf};

/// Score a flow estimate
#[derive(Parser)]
#[command(
    name = "flow",
    after_help = "Example:\n  fieldbench score flow mine.flo flow10.flo --frame frame10.png"
)]
pub struct Score {
    /// A .flo, .flo5, .pfm, .npy, .npz or 16-bit .png file
    estimate: PathBuf,
    /// The true flow, in any of those formats
    truth: PathBuf,
    /// How the truth holds flow, if it is a PNG [default: by its folders, else kitti]
    #[arg(long, value_name = "CODING")]
    truth_format: Option<PngCoding>,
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
        let found = flow::read(estimate, None)?;
        let TrueFlow { mut flow, finer, occluded: stored, assumption } =
            TrueFlow::read(truth, self.truth_format, found.flow.size())?;
        warn(host, estimate, found.assumption, "`convert --from`");
        warn(host, truth, assumption, "--truth-format");
        if finer.is_some() {
            host.progress().warn(&format!("{}: it has {FINER_RULE}", truth.display()));
        }
        let sizes = &mut SameSize::default();
        sizes.check(truth, flow.size())?;
        let size = flow.size();
        let mut image =
            |path| read_optional(path, sizes, |path| read_frame(path, size), Image::size);
        let (first, second, middle) =
            (image(self.frame)?, image(self.second)?, image(self.middle)?);
        let occluded = read_optional(self.occlusions, sizes, read_mask, Mask::size)?.or(stored);
        if let Some(invalid) = read_optional(self.invalid, sizes, read_mask, Mask::size)? {
            flow.forget(&invalid);
        }
        first.iter().filter_map(brightness_warning).for_each(|it| host.progress().warn(&it));
        let known = Truth {
            flow: Some(&flow),
            finer: finer.as_ref(),
            occluded: occluded.as_ref(),
            first: first.as_ref(),
            second: second.as_ref(),
            middle: middle.as_ref(),
        };
        let judge = Judge::new(flow.size(), &known).with_context(|| truth.display().to_string())?;
        host.print_scores(
            &judge.score(&found.flow).with_context(|| estimate.display().to_string())?,
        )
    }
}

fn warn(host: &dyn Host, path: &Path, assumption: Option<Assumption>, option: &str) {
    let Some(assumption) = assumption else { return };
    let remedy = match assumption {
        Assumption::KittiNotVirtual => format!("; {option} says which"),
        Assumption::OtherByteOrder => String::new(),
    };
    host.progress().warn(&format!("{}: {}{remedy}", path.display(), assumption.text()));
}

/// Convert a flow file between .flo, .flo5, .pfm, .npy, .npz and KITTI .png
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
    /// How the input holds flow, if it is a PNG [default: by its folders, else kitti]
    #[arg(long, value_name = "CODING")]
    from: Option<PngCoding>,
}

impl Run for Convert {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let input = flow::read(&self.input, self.from)?;
        warn(host, &self.input, input.assumption, "--from");
        let bytes = flow::encode(&self.output, &input.flow)?;
        output::write(&self.output, "converted flow", &bytes).map(|()| Verdict::Done)
    }
}
