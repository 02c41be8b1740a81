//! A built-in method's way through a recording. It holds one frame at a time.

use super::filter::Filter;
use super::{BuiltIn, Input, Variant};
use crate::datasets::SameSize;
use crate::datasets::depth_sequence::{Frame, read_depth};
use crate::model::Stopwatch;
use crate::model::pose::{Pose, Trajectory, orthonormal};
use crate::motion::range::{Fusion, Tracker};
use crate::tracks::odometry::estimate::{Entry, Estimate, Model, Runs};
use crate::tracks::odometry::item::imu;
use crate::tracks::odometry::layouts::IMU_FILE;
use anyhow::{Context, Result, ensure};

/// Of a frame.
const MOST_PIXELS: usize = 4096 * 2048;
/// Of a model, which takes about 100 bytes a point while a frame is fused.
const MOST_POINTS: usize = 40_000_000;

/// Where a frame's pose comes from, or ICP's first guess of it.
enum Start {
    LastPose,
    LastMotion,
    Filter(Box<Filter>),
    Truth(Trajectory),
}

impl Start {
    fn new(method: &BuiltIn, input: &Input) -> Result<Self> {
        let (frames, folder) = (&input.sequence.frames, input.sequence.folder.display());
        Ok(match method.variant {
            Variant::Extrapolated => Self::LastMotion,
            Variant::Inertial => {
                let file = input
                    .imu
                    .as_ref()
                    .with_context(|| format!("{folder}: it has no {IMU_FILE}"))?;
                let span = frames[0].time..=frames[frames.len() - 1].time;
                let filter =
                    Filter::new(imu::read(file)?, span, method.settings.real("rest").into());
                Self::Filter(filter.with_context(|| file.display().to_string())?.into())
            }
            Variant::TruePoses => Self::Truth(
                input
                    .sequence
                    .truth()?
                    .with_context(|| format!("{folder}: it has no true poses"))?,
            ),
            _ => Self::LastPose,
        })
    }

    /// `None` where the truth has a gap.
    fn pose(&mut self, times: &[f64], poses: &[Pose], time: f64) -> Option<Pose> {
        Some(match (self, poses) {
            (Self::Truth(path), _) => path.at(time)?,
            (_, []) => Pose::identity(),
            (Self::Filter(filter), _) => filter.guess(times, poses, time),
            (Self::LastMotion, [.., before, last]) => {
                orthonormal(&(last * before.inverse() * last))
            }
            (_, [.., last]) => *last,
        })
    }
}

pub fn run(method: &BuiltIn, input: &Input) -> Result<Estimate> {
    let (BuiltIn { variant, settings, .. }, sequence) = (method, input.sequence);
    let frames = sequence.frames.iter().enumerate().step_by(settings.whole("step"));
    if *variant == Variant::Still {
        let (times, poses) = frames.map(|(_, frame)| (frame.time, Pose::identity())).unzip();
        return Ok(Estimate {
            path: Trajectory { times: Some(times), poses },
            ..Estimate::default()
        });
    }
    let fusion = (*variant != Variant::Icp).then(|| Fusion {
        stable: settings.real("stable"),
        segments_motion: *variant == Variant::Dynamic,
    });
    let mut start = Stopwatch::paused(|| Start::new(method, input))?;
    let (mut times, mut poses, mut log) = (Vec::new(), Vec::new(), Vec::new());
    let (mut tracker, mut sizes) = (None, SameSize::default());
    input.progress.begin(&format!("Fusing {}", sequence.name), frames.len());
    for (frame, Frame { time, depth: file, .. }) in frames {
        input.progress.advance();
        let Some(mut pose) = start.pose(&times, &poses, *time) else { continue };
        let depth = Stopwatch::paused(|| read_depth(file, sequence.scale))?;
        let size = depth.size();
        sizes.check(file, size)?;
        ensure!(
            size.pixels() <= MOST_PIXELS,
            "{}: {size} is over the limit of 4096×2048 pixels",
            file.display()
        );
        let tracker = tracker.get_or_insert_with(|| {
            Tracker::new(size, sequence.matrix, settings.whole("levels"), fusion)
        });
        ensure!(
            tracker.point_count() + size.pixels() <= MOST_POINTS,
            "{}: the model would be over the limit of {} million points; fuse a part of the recording",
            file.display(),
            MOST_POINTS / 1_000_000
        );
        let mut entry = Entry { frame, ..Entry::default() };
        if let Start::Truth(_) = start {
            tracker.place(&depth, &pose);
        } else {
            let step = tracker.track(&depth, &pose);
            (pose, entry.iterations, entry.is_lost) = (step.pose, step.iterations, step.is_lost);
            let segments = *variant == Variant::Dynamic;
            entry.dynamic =
                segments.then(|| step.dynamic.as_ref().map(Runs::of).unwrap_or_default());
        }
        log.push(Entry { points: tracker.point_count(), ..entry });
        times.push(*time);
        poses.push(pose);
    }
    let tracker = tracker
        .with_context(|| format!("{}: no frame has a true pose", sequence.folder.display()))?;
    let model = fusion.map(|_| {
        let (positions, normals) =
            tracker.stable_points().map(|it| (it.position, it.normal)).unzip();
        Model { positions, normals }
    });
    Ok(Estimate { path: Trajectory { times: Some(times), poses }, model, log })
}
