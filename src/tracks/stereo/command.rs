//! `fieldbench score stereo`.

use super::item::load::TruthFiles;
use super::metrics::region;
use super::scores::{Judge, Rules};
use crate::formats::map::{self, Scale};
use crate::model::Region;
use crate::model::text::{Usage, interned, positive};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use std::path::PathBuf;

/// Score a disparity map by Middlebury's and KITTI's rules
#[derive(Parser)]
#[command(
    name = "stereo",
    after_help = "Example:\n  fieldbench score stereo mine.pfm disp0GT.pfm --mask nonocc=mask0nocc.png"
)]
pub struct Score {
    /// A .pfm, .npy or integer picture, of the truth's size or exactly half or a quarter of it
    estimate: PathBuf,
    /// The true disparity of the left view, in any of those formats
    truth: PathBuf,
    /// The value that stands for 1 px, if the estimate is an integer picture [default: 256 for 16
    /// bits]
    #[arg(long, value_name = "S", value_parser = map::parse_scale)]
    scale: Option<f64>,
    /// The same for the truth
    #[arg(long, value_name = "S", value_parser = map::parse_scale)]
    truth_scale: Option<f64>,
    /// Adds a region, such as nonocc or disc, where the picture is 255; all replaces that region
    #[arg(long, value_name = "REGION=FILE", value_parser = parse_mask)]
    mask: Vec<(Region, PathBuf)>,
    /// A second truth, known only where both views see the point; adds the region nonocc
    #[arg(long, value_name = "FILE")]
    noc: Option<PathBuf>,
    /// A picture that is 0 on the background; adds the regions bg and fg
    #[arg(long, value_name = "FILE")]
    objects: Option<PathBuf>,
    /// For Middlebury's scores, clamps the estimate to this many of its own pixels
    #[arg(long, value_name = "D", value_parser = positive)]
    max_disparity: Option<f64>,
    /// For Middlebury's scores, rounds the estimate to whole pixels
    #[arg(long)]
    round: bool,
}

fn parse_mask(text: &str) -> Result<(Region, PathBuf), String> {
    let is_word = |name: &str| {
        name.starts_with(char::is_alphanumeric)
            && name.chars().all(|it| it.is_alphanumeric() || "-_.+".contains(it))
    };
    let (name, file) = text
        .split_once('=')
        .filter(|(name, file)| is_word(name) && !file.is_empty())
        .ok_or("write a region's name and its file, as in nonocc=mask0nocc.png")?;
    let known = region::EVERY.into_iter().find(|region| region.name == name);
    Ok((known.unwrap_or_else(|| Region::new(interned(name), "")), file.into()))
}

impl Score {
    fn vet_regions(&self) -> Result<()> {
        let mut names = Vec::from_iter(self.mask.iter().map(|(region, _)| region.name));
        names.extend(self.noc.as_ref().map(|_| region::VISIBLE.name));
        if self.objects.is_some() {
            names.extend([region::PARTS, region::VISIBLE_PARTS].concat().iter().map(|it| it.name));
        }
        for (index, name) in names.iter().enumerate() {
            let cause = format!("the region {name} is given twice; give its mask another name");
            ensure!(!names[..index].contains(name), Usage(cause));
        }
        Ok(())
    }
}

impl Run for Score {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        self.vet_regions()?;
        let warn = |path: &PathBuf, text: &str| {
            host.progress().warn(&format!("{}: {text}", path.display()));
        };
        let estimate = map::read_disparity(&self.estimate, Scale::new(self.scale, "--scale"))?;
        for (path, scale) in [(&self.estimate, self.scale), (&self.truth, self.truth_scale)] {
            if scale.is_some() && map::is_float_file(path) {
                warn(path, "it is read as stored, as a scale applies only to integer pictures");
            }
            map::colour_warning(path).inspect(|text| warn(path, text));
        }
        let files = TruthFiles {
            disparity: self.truth,
            scale: Scale::new(self.truth_scale, "--truth-scale"),
            visible: self.noc,
            masks: self.mask,
            foreground: self.objects,
        };
        let truth = files.read()?;
        let judge = Judge::new(&truth).with_context(|| files.disparity.display().to_string())?;
        for (region, path) in files.masks.iter().filter(|(region, _)| !judge.has(*region)) {
            warn(
                path,
                &format!("no pixel of known truth is 255, so {} has no scores", region.name),
            );
        }
        let estimate = judge.fit(estimate).with_context(|| self.estimate.display().to_string())?;
        if let Some(text) = map::scale_warning(&estimate.disparity, &truth.disparity) {
            warn(&self.estimate, &text);
        }
        let rules = Rules { max_disparity: self.max_disparity, rounds: self.round };
        host.print_scores(&judge.score(&estimate, rules))
    }
}
