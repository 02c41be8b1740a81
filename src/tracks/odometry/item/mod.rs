//! Its two kinds of item: a range camera's recording, and a true path alone.

pub mod generate;
pub mod imu;
mod sensor;
mod surface;

use super::layouts::PathLayouts;
use super::scores::angle;
use super::views;
use crate::datasets::depth_sequence::{DepthSequence, read_depth};
use crate::datasets::properties::Observed;
use crate::datasets::recipe::SensorType;
use crate::datasets::views::View;
use crate::datasets::{Doubt, Kind, Layouts, Neighbours, SameSize};
use crate::formats::{read_image, read_mask, read_mesh, read_points, trajectory};
use crate::model::pose::{Trajectory, nearest};
use crate::model::text::counted;
use crate::model::{Item, Role, Size};
use anyhow::{Context, Result, ensure};
use rayon::prelude::*;
use std::path::Path;

pub const RECORDING: &dyn Kind = &Recording;
pub const CAMERA_PATH: &dyn Kind = &CameraPath;

pub const RANGE_FRAME: Role = Role::input("range-frame");
pub const COLOUR_FRAME: Role = Role::input("colour-frame");
pub const FRAME_LIST: Role = Role::input("frame-list");
pub const IMU: Role = Role::input("imu-samples");
pub const TRUE_PATH: Role = Role::truth("true-path");
pub const TRUE_POSE: Role = Role::truth("true-pose");
pub const TRUE_SURFACE: Role = Role::truth("true-surface");
pub const TRUE_POINTS: Role = Role::truth("true-points");
pub const TRUE_MOTION: Role = Role::truth("true-motion");

/// The property that holds fx, fy, cx and cy.
pub const MATRIX: &str = "matrix";
/// Of a true surface.
pub const MOST_FACES: usize = 8_000_000;

const PROPERTIES: [&str; 3] = ["metres_travelled", "metres_a_second", "degrees_a_second"];

pub fn has_true_path(item: &Item) -> bool {
    item.has(TRUE_PATH) || item.has(TRUE_POSE)
}

/// Of a recording.
pub fn sequence(item: &Item) -> Result<DepthSequence> {
    let first = item.path(FRAME_LIST).map_or_else(|| item.required_path(RANGE_FRAME), Ok)?;
    let words = item.properties.get(MATRIX).into_iter().flat_map(|text| text.split(' '));
    let matrix = Vec::from_iter(words.filter_map(|word| word.parse().ok())).try_into().ok();
    let matrix =
        matrix.with_context(|| format!("item {} has no camera; import it again", item.name))?;
    let sequence = DepthSequence::open_with(first.parent().unwrap_or(&first), matrix)?;
    let (present, imported) = (sequence.frames.len(), item.paths(RANGE_FRAME).count());
    ensure!(
        present == imported,
        "{}: it has {}, but had {imported} when it was imported; import it again",
        sequence.folder.display(),
        counted(present, "frame")
    );
    Ok(sequence)
}

pub fn true_path(item: &Item) -> Result<Option<Trajectory>> {
    match (has_true_path(item), RECORDING.holds(item)) {
        (false, _) => Ok(None),
        (true, true) => sequence(item)?.truth(),
        (true, false) => Ok(Some(trajectory::read(&item.required_path(TRUE_PATH)?)?.0)),
    }
}

/// The metres and the degrees from each pose to the next.
fn steps(path: &Trajectory) -> impl Iterator<Item = (f64, f64)> {
    let motions = path.poses.windows(2).map(|poses| poses[0].inverse() * poses[1]);
    motions.map(|motion| (motion.translation.vector.norm(), angle(&motion)))
}

fn seconds(path: &Trajectory) -> Option<f64> {
    let times = path.times.as_ref()?;
    Some(times.last()? - times.first()?)
}

fn describe_path(path: &Trajectory) -> String {
    let metres: f64 = steps(path).fold(0.0, |sum, step| sum + step.0);
    let time = seconds(path).map_or("without times".into(), |it| format!("in {it:.1} s"));
    format!("{} over {metres:.2} m {time}", counted(path.poses.len(), "true pose"))
}

fn observe(item: &Item) -> Result<Observed> {
    let Some(path) = true_path(item)? else { return Ok(Observed::default()) };
    let (metres, degrees) = steps(&path).fold((0.0, 0.0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
    let seconds = seconds(&path).unwrap_or(f64::NAN);
    let figures = PROPERTIES.into_iter().zip([metres, metres / seconds, degrees / seconds]);
    Ok(Observed { figures: figures.collect(), ..Observed::default() })
}

/// As where two recordings were joined, or a motion capture system mistook its markers.
fn jump(path: &Trajectory) -> Option<Doubt> {
    const LEAST_METRES: f64 = 0.25;
    const TIMES_THE_USUAL: f64 = 20.0;
    let time = |index: usize| path.times.as_ref().map_or(index as f64, |times| times[index]);
    let metres = Vec::from_iter(steps(path).map(|step| step.0));
    let speed = |index: usize| metres[index] / (time(index + 1) - time(index)).max(1e-6);
    let mut speeds = Vec::from_iter((0..metres.len()).map(speed));
    speeds.sort_by(f64::total_cmp);
    let fast = *speeds.get(speeds.len().saturating_sub(1) * 9 / 10)?;
    let index = (0..metres.len())
        .find(|&index| metres[index] > LEAST_METRES && speed(index) > TIMES_THE_USUAL * fast)?;
    Some(Doubt {
        problem: "the true path jumps",
        detail: format!("by {:.2} m after pose {}", metres[index], index + 1),
    })
}

struct Recording;

impl Kind for Recording {
    fn name(&self) -> &'static str {
        "recording"
    }

    fn roles(&self) -> &'static [Role] {
        &[
            RANGE_FRAME,
            COLOUR_FRAME,
            FRAME_LIST,
            IMU,
            TRUE_PATH,
            TRUE_POSE,
            TRUE_SURFACE,
            TRUE_POINTS,
            TRUE_MOTION,
        ]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        let (sequence, mut sizes) = (sequence(item)?, SameSize::default());
        let frames = sequence.frames.par_iter();
        let read = frames.map(|it| read_depth(&it.depth, sequence.scale).map(|depth| depth.size()));
        for (frame, size) in sequence.frames.iter().zip(read.collect::<Vec<_>>()) {
            sizes.check(&frame.depth, size?)?;
        }
        let masks = Vec::from_iter(item.paths(TRUE_MOTION));
        ensure!(
            [0, sequence.frames.len()].contains(&masks.len()),
            "{}: only {} of its {} frames have a mask of what moves",
            sequence.folder.display(),
            masks.len(),
            sequence.frames.len()
        );
        masks.iter().try_for_each(|path| sizes.check(path, read_mask(path)?.size()))?;
        let colours = Vec::from_iter(item.paths(COLOUR_FRAME));
        let decoded: Vec<_> = colours.par_iter().map(|path| read_image(path).map(drop)).collect();
        decoded.into_iter().collect::<Result<()>>()?;
        sequence.truth()?;
        item.path(IMU).map(|path| imu::read(&path)).transpose()?;
        item.path(TRUE_SURFACE).map(|path| read_mesh(&path, MOST_FACES)).transpose()?;
        item.path(TRUE_POINTS).map(|path| read_points(&path)).transpose()?;
        Ok(sizes.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let sequence = sequence(item)?;
        let [fx, fy, cx, cy] = sequence.matrix;
        Ok(format!(
            "{} of {} px, {} to the metre; fx {fx:.1}, fy {fy:.1}, cx {cx:.1}, cy {cy:.1}; {}{}",
            counted(sequence.frames.len(), "depth frame"),
            item.size,
            sequence.scale,
            sequence.truth()?.as_ref().map_or("no true poses".into(), describe_path),
            if item.has(IMU) { "; an IMU" } else { "" }
        ))
    }

    fn properties(&self) -> Vec<&'static str> {
        PROPERTIES.into()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        observe(item)
    }

    fn doubt(&self, item: &Item, _neighbours: Neighbours) -> Result<Option<Doubt>> {
        let sequence = sequence(item)?;
        let Some(path) = sequence.truth()? else { return Ok(None) };
        let (times, frames) = (path.times.as_deref().unwrap_or_default(), &sequence.frames);
        let lag = |time: f64| (times[nearest(times, time)] - time).abs();
        let posed =
            frames.iter().filter(|it| lag(it.time) <= super::scores::DEFAULT_MAX_DIFF).count();
        let sparse = (2 * posed < frames.len()).then(|| Doubt {
            problem: "most frames have no true pose",
            detail: format!("{posed} of {} have one within 0.01 s", frames.len()),
        });
        Ok(sparse.or_else(|| jump(&path)))
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&PathLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[sensor::RANGE_CAMERA]
    }
}

struct CameraPath;

impl Kind for CameraPath {
    fn name(&self) -> &'static str {
        "camera-path"
    }

    fn roles(&self) -> &'static [Role] {
        &[TRUE_PATH]
    }

    /// It has no picture, so its size is its poses in a row.
    fn validate(&self, item: &Item) -> Result<Size> {
        Ok(Size::new(trajectory::read(&item.required_path(TRUE_PATH)?)?.0.poses.len(), 1))
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let (path, format) = trajectory::read(&item.required_path(TRUE_PATH)?)?;
        Ok(format!("{}, in {}'s format", describe_path(&path), format.name()))
    }

    fn properties(&self) -> Vec<&'static str> {
        PROPERTIES.into()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        observe(item)
    }

    fn doubt(&self, item: &Item, _neighbours: Neighbours) -> Result<Option<Doubt>> {
        Ok(true_path(item)?.as_ref().and_then(jump))
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }
}
