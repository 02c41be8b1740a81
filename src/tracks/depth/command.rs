//! `fieldbench score depth`.

use super::item::load::{read_confidence, read_depth, read_sigma};
use super::pinhole::Intrinsics;
use super::scores::{Judge, Truth};
use crate::datasets::SameSize;
use crate::datasets::depth_sequence::Pinhole;
use crate::formats::map::{Scale, colour_warning, is_float_file, parse_scale};
use crate::formats::read_mask;
use crate::model::Grid;
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result};
use clap::Parser;
use std::path::PathBuf;

/// Score a depth map
#[derive(Parser)]
#[command(
    name = "depth",
    after_help = "Example:\n  fieldbench score depth filtered.png truth.png --scale 1000"
)]
pub struct Score {
    /// Metres in a .pfm, .npy or .dpt file, or an integer picture
    estimate: PathBuf,
    /// The true depth, in any of those formats
    truth: PathBuf,
    /// The value of a metre in integer pictures, such as 1000 or 5000
    #[arg(long, value_name = "S", value_parser = parse_scale)]
    scale: Option<f64>,
    /// The same for the truth [default: --scale]
    #[arg(long, value_name = "S", value_parser = parse_scale)]
    truth_scale: Option<f64>,
    /// How far each pixel of the truth is trusted, from 0 to 1; adds the sparsification
    #[arg(long, value_name = "FILE")]
    confidence: Option<PathBuf>,
    /// The truth's standard deviation, for each pixel or for all; adds the likelihood
    #[arg(long, value_name = "FILE|METRES", value_parser = parse_sigma)]
    sigma: Option<Sigma>,
    /// The pixels of one flat surface; adds the metric plane
    #[arg(long, value_name = "MASK", requires = "camera")]
    plane: Option<PathBuf>,
    /// The camera's file, for --plane
    #[arg(long, value_name = "FILE", requires = "plane")]
    camera: Option<PathBuf>,
}

#[derive(Clone)]
enum Sigma {
    Metres(f64),
    File(PathBuf),
}

fn parse_sigma(text: &str) -> Result<Sigma, &'static str> {
    match text.parse() {
        Ok(metres) if (1e-12..=1e12).contains(&metres) => Ok(Sigma::Metres(metres)),
        Ok(_) => Err("it must be a file, or a number of metres above 0"),
        Err(_) => Ok(Sigma::File(text.into())),
    }
}

impl Score {
    fn read_truth(&self, host: &dyn Host) -> Result<Truth> {
        let scale = Scale::new(self.truth_scale.or(self.scale), "--truth-scale or --scale");
        let (depth, sizes) = (read_depth(&self.truth, scale)?, &mut SameSize::default());
        sizes.check(&self.truth, depth.size())?;
        let mut truth = Truth::new(depth).with_context(|| self.truth.display().to_string())?;
        if let Some(path) = &self.confidence {
            truth.confidence = Some(read_confidence(path, &truth, sizes)?);
        }
        truth.sigma = match &self.sigma {
            Some(Sigma::Metres(sigma)) => Some(Grid::filled(sizes.size(), *sigma)),
            Some(Sigma::File(path)) => Some(read_sigma(path, &truth, sizes)?.map(f64::from)),
            None => None,
        };
        if let (Some(path), Some(camera)) = (&self.plane, &self.camera) {
            let (mask, pinhole) = (read_mask(path)?, Pinhole::read(camera)?);
            sizes.check(path, mask.size())?;
            pinhole.vet_size(camera, mask.size())?;
            pinhole.notes.iter().for_each(|note| host.progress().warn(note));
            truth.flat = Some((mask, Intrinsics(pinhole.matrix)));
        }
        Ok(truth)
    }
}

impl Run for Score {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let estimate = read_depth(&self.estimate, Scale::new(self.scale, "--scale"))?;
        let (judge, name) = (Judge::new(self.read_truth(host)?), self.estimate.display());
        let evaluation = judge.score(&estimate).with_context(|| name.to_string())?;
        for warning in &evaluation.warnings {
            host.progress().warn(&format!("{name}: {warning}"));
        }
        // One --scale serves both files, so it is idle only if neither takes it.
        if self.truth_scale.or(self.scale).is_some()
            && [&self.estimate, &self.truth].iter().all(|it| is_float_file(it))
        {
            host.progress()
                .warn("both files are read as metres, as a scale applies only to integer pictures");
        }
        for path in [&self.estimate, &self.truth] {
            if let Some(warning) = colour_warning(path) {
                host.progress().warn(&format!("{}: {warning}", path.display()));
            }
        }
        if let Some(warning) = judge.weakness(&evaluation.scores) {
            host.progress().warn(&format!("{}: {warning}", self.truth.display()));
        }
        host.print_scores(&evaluation.scores)
    }
}
