//! `fieldbench score odometry` and `fieldbench fuse`.

use super::OdometryTrack;
use super::estimate::Model;
use super::layouts::IMU_FILE;
use super::methods::{self, BuiltIn, Input};
use super::metrics::SURFACE;
use super::mistakes;
use super::scores::{DEFAULT_MAX_DIFF, Pairs, score_path};
use crate::datasets::depth_sequence::DepthSequence;
use crate::formats::{self, encode_ply, output, trajectory};
use crate::model::text::{Usage, counted};
use crate::tracks::{Host, Run, Verdict};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use std::path::PathBuf;

/// Score a trajectory as evo, TUM's scripts and KITTI do
#[derive(Parser)]
#[command(
    name = "odometry",
    after_help = "Example:\n  fieldbench score odometry mine.txt groundtruth.txt"
)]
pub struct Score {
    /// Poses from camera to world, in the format of TUM, KITTI or EuRoC
    estimate: PathBuf,
    /// The true poses, in any of those formats
    truth: PathBuf,
    /// How far apart in time two poses may be to make a pair
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_MAX_DIFF, value_parser = duration)]
    max_diff: f64,
    /// Added to the estimate's times
    #[arg(long, value_name = "SECONDS", default_value_t = 0.0, value_parser = seconds)]
    #[arg(allow_negative_numbers = true)]
    offset: f64,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|value: &f64| value.abs() <= 1e18).ok_or("it must be a finite number")
}

fn duration(text: &str) -> Result<f64, &'static str> {
    Some(seconds(text)?).filter(|&value| value >= 0.0).ok_or("it must not be negative")
}

impl Run for Score {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let (estimate, truth) =
            rayon::join(|| trajectory::read(&self.estimate), || trajectory::read(&self.truth));
        let (mut estimate, truth) = (estimate?.0, truth?.0);
        estimate.times.iter_mut().flatten().for_each(|time| *time += self.offset);
        let name = self.estimate.display().to_string();
        let pairs = Pairs::new(&estimate, &truth, self.max_diff).context(name.clone())?;
        if pairs.times.is_none() && (self.offset, self.max_diff) != (0.0, DEFAULT_MAX_DIFF) {
            host.progress().warn("a file has no times, so --offset and --max-diff do nothing");
        }
        let scores = score_path(&estimate, &truth, &pairs);
        for warning in mistakes::warnings(&pairs, &scores) {
            host.progress().warn(&format!("{name}: {warning}"));
        }
        host.print_scores(&scores)
    }
}

/// Turn a range camera's recording into a point cloud
#[derive(Parser)]
#[command(
    name = "fuse",
    after_help = "Example:\n  fieldbench fuse rgbd_dataset_freiburg1_desk --output model.ply"
)]
pub struct Fuse {
    /// A folder in the layout of TUM RGB-D or 7-Scenes, perhaps with an imu.csv
    sequence: PathBuf,
    /// A method of the track odometry that gives a model
    #[arg(long, default_value = "point-fusion")]
    method: String,
    /// The PLY file for the stable points and their normals, in the first camera's frame
    #[arg(long, value_name = "FILE")]
    output: PathBuf,
    /// A file for the camera's poses, in TUM's format
    #[arg(long, value_name = "FILE")]
    trajectory: Option<PathBuf>,
    /// The camera, if the folder's name and files do not tell it
    #[arg(long, value_name = "FILE")]
    camera: Option<PathBuf>,
}

const MODEL: &str = "a fused model";
const PATH: &str = "a trajectory";

impl Run for Fuse {
    fn run(self, host: &dyn Host) -> Result<Verdict> {
        let method = host.method(&OdometryTrack, &self.method)?;
        ensure!(
            method.command.is_some() || BuiltIn::named(&method.name)?.gives(&SURFACE),
            Usage(format!("{} gives no model; point-fusion does", method.name))
        );
        ensure!(
            formats::extension(&self.output) == "ply",
            Usage("the model is written as PLY, so --output must end in .ply".into())
        );
        let absolute = |path: &PathBuf| std::path::absolute(path).ok();
        ensure!(
            self.trajectory.as_ref().and_then(absolute) != absolute(&self.output),
            Usage("--output and --trajectory name the same file".into())
        );
        for (path, purpose) in [(Some(&self.output), MODEL), (self.trajectory.as_ref(), PATH)] {
            let Some(path) = path else { continue };
            let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
            ensure!(
                folder.is_none_or(|folder| folder.is_dir()),
                "cannot write {}: its folder does not exist",
                path.display()
            );
            host.vet_output(path).and_then(|()| output::vet(path, purpose))?;
        }

        let sequence = DepthSequence::open(&self.sequence, self.camera.as_deref())?;
        sequence.notes.iter().for_each(|note| host.progress().warn(note));
        let imu = Some(sequence.folder.join(IMU_FILE)).filter(|file| file.is_file());
        let input = Input { sequence: &sequence, imu, progress: host.progress() };
        let (estimate, seconds) = methods::estimate(&method, &input)?;
        estimate.loss().iter().for_each(|warning| host.progress().warn(warning));
        let frames = counted(estimate.path.poses.len(), "frame");
        if let Some(path) = &self.trajectory {
            output::write(path, PATH, trajectory::encode_tum(&estimate.path).as_bytes())?;
        }
        let Model { positions, normals } =
            estimate.model.with_context(|| format!("{} wrote no {{model}}", method.name))?;
        ensure!(
            !positions.is_empty(),
            "{}: no point became stable in {frames}; --method point-fusion:stable=2 asks for fewer \
             sightings",
            self.sequence.display()
        );
        output::write(&self.output, MODEL, &encode_ply(&positions, &normals, &[]))?;
        let points = counted(positions.len(), "point");
        host.say(&format!("{}: {points} from {frames} in {seconds:.2} s", self.output.display()));
        Ok(Verdict::Done)
    }
}
