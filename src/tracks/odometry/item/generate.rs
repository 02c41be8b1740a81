//! Writing a recording in TUM's layout, with the samples of an IMU that is fixed to the camera.

use super::imu::{self, Sample};
use crate::camera::Camera;
use crate::datasets::depth_sequence::CAMERA_FILE;
use crate::formats::camera::encode_whole;
use crate::formats::{self, disk, trajectory};
use crate::model::pose::{Pose, Trajectory};
use crate::model::{Depth, Image, Plane};
use crate::tracks::odometry::layouts::IMU_FILE;
use anyhow::Result;
use nalgebra::{UnitQuaternion, Vector3};
use rand::{RngExt, rngs::ChaCha8Rng};
use rand_distr::StandardNormal;
use std::path::{Path, PathBuf};

/// TUM's value for a metre.
pub const SCALE: f64 = 5000.0;
/// The first frame's time. From here on nanoseconds are recognised as EuRoC's.
const START: f64 = 10_000.0;
/// In m/s², in a world with y up.
const GRAVITY: Vector3<f64> = Vector3::new(0.0, -9.81, 0.0);

/// Below a recording's folder.
pub fn frame_file(group: &str, index: usize) -> PathBuf {
    Path::new(group).join(format!("{index:06}.png"))
}

pub fn depth_file(index: usize) -> PathBuf {
    format!("depth/{index:06}.png").into()
}

/// What 16 bits cannot hold becomes unknown.
pub fn write_depth(path: &Path, metres: &Plane) -> Result<()> {
    let value = |metres: f32| (f64::from(metres) * SCALE).round() as f32;
    let stored =
        metres.map(|it| Some(value(it)).filter(|it| (1.0..65535.0).contains(it)).unwrap_or(0.0));
    disk::create_folder(path.parent().unwrap_or(path))?;
    formats::write_image(path, &Image { channels: vec![stored], depth: Depth::Sixteen })
}

/// TUM's list of files with their times.
pub fn write_list(path: &Path, files: &[(f64, PathBuf)]) -> Result<()> {
    let lines = files.iter().map(|(time, file)| format!("{time:.6} {}\n", file.display()));
    disk::write_whole(
        path,
        format!("# timestamp filename\n{}", String::from_iter(lines)).as_bytes(),
    )
}

/// Each pair has the gyroscope's value in rad/s and the accelerometer's in m/s², for every axis.
#[derive(Clone, Copy)]
pub struct ImuModel {
    pub rate: f64,
    pub noise: [f64; 2],
    pub bias: [f64; 2],
}

impl Default for ImuModel {
    fn default() -> Self {
        Self { rate: 150.0, noise: [0.002, 0.02], bias: [0.005, 0.05] }
    }
}

/// Of so many frames, `rate` a second. `pose` takes a time in frames.
pub fn true_path(frames: usize, rate: f64, pose: &dyn Fn(f64) -> Pose) -> Trajectory {
    // As the list rounds them.
    let time = |index: usize| ((START + index as f64 / rate) * 1e6).round() / 1e6;
    let (times, poses) = (0..frames).map(|index| (time(index), pose(index as f64))).unzip();
    Trajectory { times: Some(times), poses }
}

pub struct Take<'a> {
    pub camera: &'a Camera,
    pub frames: usize,
    /// Frames a second.
    pub rate: f64,
    /// At a time in frames.
    pub pose: &'a dyn Fn(f64) -> Pose,
}

impl Take<'_> {
    /// All but the depth pictures.
    pub fn write(&self, folder: &Path, imu: Option<(ImuModel, ChaCha8Rng)>) -> Result<()> {
        let truth = true_path(self.frames, self.rate, self.pose);
        let files = truth.times.iter().flatten().copied().zip((0..).map(depth_file));
        write_list(&folder.join("depth.txt"), &Vec::from_iter(files))?;
        disk::write_whole(
            &folder.join("groundtruth.txt"),
            trajectory::encode_tum(&truth).as_bytes(),
        )?;
        disk::write_whole(&folder.join(CAMERA_FILE), &encode_whole(self.camera)?)?;
        let Some((model, random)) = imu else { return Ok(()) };
        disk::write_whole(
            &folder.join(IMU_FILE),
            imu::encode(&self.samples(model, random)).as_bytes(),
        )
    }

    fn samples(&self, model: ImuModel, mut random: ChaCha8Rng) -> Vec<Sample> {
        /// Of the central differences, in seconds.
        const STEP: f64 = 2e-4;
        let count = ((self.frames - 1) as f64 / self.rate * model.rate).ceil() as usize + 1;
        let sample = |index: usize| {
            let time = index as f64 / model.rate;
            let [before, now, after] =
                [-STEP, 0.0, STEP].map(|it| (self.pose)((time + it) * self.rate));
            let turn =
                UnitQuaternion::from(before.rotation.inverse() * after.rotation).scaled_axis();
            let [a, b, c] = [before, now, after].map(|pose| pose.translation.vector);
            let acceleration = (a - 2.0 * b + c) / (STEP * STEP);
            let mut error = |sensor: usize| {
                let mut axis = || random.sample::<f64, _>(StandardNormal) * model.noise[sensor];
                Vector3::new(axis(), axis(), axis()).add_scalar(model.bias[sensor])
            };
            Sample {
                time: START + time,
                turn_rate: turn / (2.0 * STEP) + error(0),
                force: now.rotation.inverse() * (acceleration - GRAVITY) + error(1),
            }
        };
        (0..count).map(sample).collect()
    }
}
