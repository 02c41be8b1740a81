//! A user's command. It gets a copy of the recording that has no truth.

use super::Input as Given;
use crate::camera::{Camera, Lens, LensModel};
use crate::datasets::depth_sequence::{CAMERA_FILE, DepthSequence, read_depth};
use crate::datasets::folders::stem;
use crate::external::{Call, Input};
use crate::formats::camera::encode_whole;
use crate::formats::{self, disk};
use crate::model::OwnCommand;
use crate::tracks::odometry::estimate::{EXTENSIONS, Estimate};
use crate::tracks::odometry::item::generate::{
    SCALE, depth_file, frame_file, write_depth, write_list,
};
use crate::tracks::odometry::item::imu;
use crate::tracks::odometry::layouts::IMU_FILE;
use anyhow::{Context, Result};
use rayon::prelude::*;
use std::path::Path;

/// The command may write the last.
pub const INPUTS: [&str; 4] = ["sequence", "camera", "imu", "model"];

pub fn run(command: &OwnCommand, given: &Given) -> Result<(Estimate, f64)> {
    let call = Call::new()?;
    let (folder, model) = (call.path("sequence"), call.path("model.ply"));
    write_frames(given.sequence, &folder)?;
    // A line that the user's editor added would stop a plain reader, so the samples are written anew.
    let samples = given.imu.as_deref().map(imu::read).transpose()?;
    let imu_file = if samples.is_some() { folder.join(IMU_FILE) } else { call.path(IMU_FILE) };
    disk::write_whole(
        &imu_file,
        samples.as_deref().map(imu::encode).unwrap_or_default().as_bytes(),
    )?;
    let paths = [&folder, &folder.join(CAMERA_FILE), &imu_file, &model].map(|it| Input::file(it));
    let inputs = INPUTS.into_iter().zip(paths).collect();
    call.run(command, inputs, &EXTENSIONS, |path| Estimate::read(path, &model))
}

/// In TUM's layout, with the camera.
fn write_frames(sequence: &DepthSequence, folder: &Path) -> Result<()> {
    let link = |source: &Path, name: &Path| {
        let target = folder.join(name);
        disk::create_folder(target.parent().unwrap_or(folder))?;
        std::os::unix::fs::symlink(source, &target).with_context(|| target.display().to_string())
    };
    let frames = &sequence.frames;
    frames.par_iter().enumerate().try_for_each(|(index, frame)| {
        match sequence.scale == SCALE && formats::extension(&frame.depth) == "png" {
            true => link(&frame.depth, &depth_file(index)),
            false => write_depth(
                &folder.join(depth_file(index)),
                &read_depth(&frame.depth, sequence.scale)?,
            ),
        }
    })?;
    let depths = frames.iter().enumerate().map(|(index, frame)| (frame.time, depth_file(index)));
    write_list(&folder.join("depth.txt"), &Vec::from_iter(depths))?;

    let mut colours =
        Vec::from_iter(frames.iter().filter_map(|it| Some((it.time, it.colour.as_ref()?))));
    colours.dedup_by_key(|(_, file)| *file);
    let mut listed = Vec::new();
    for (index, (time, file)) in colours.into_iter().enumerate() {
        let name = frame_file("rgb", index).with_extension(formats::extension(file));
        link(file, &name)?;
        // TUM names a colour picture by its own time, which is near its frame's.
        let own_time = stem(file).parse().ok().filter(|own: &f64| (own - time).abs() < 0.1);
        listed.push((own_time.unwrap_or(time), name));
    }
    if !listed.is_empty() {
        write_list(&folder.join("rgb.txt"), &listed)?;
    }

    let size = read_depth(&frames[0].depth, sequence.scale)?.size();
    let camera = Camera::new(size, Lens::new(LensModel::Pinhole, sequence.matrix, &[])?);
    disk::write_whole(&folder.join(CAMERA_FILE), &encode_whole(&camera)?)
}
