//! The contract of a user's command, and the recording on which `method check` tries it.

use super::estimate::Estimate;
use super::item::RECORDING;
use super::item::generate::{ImuModel, Take, depth_file, true_path, write_depth};
use super::methods::INPUTS;
use super::mistakes::{MISTAKES, Mend};
use super::scores::{DEFAULT_MAX_DIFF, Pairs, angle};
use crate::camera::Camera;
use crate::model::pose::{Pose, Trajectory};
use crate::model::{Evaluation, Item, Progress, Size, Storable};
use crate::render::seeded;
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail};
use glam::DVec3;
use nalgebra::Vector3;
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

const FRAMES: usize = 24;
const AT_REST: f64 = 4.0;
const RATE: f64 = 15.0;
const SIZE: Size = Size::new(224, 171);

/// At a time in frames, in a world with y up. No inversion or swap turns its motion into itself.
fn true_pose(time: f64) -> Pose {
    let share = ((time - AT_REST) / (FRAMES as f64 - 1.0 - AT_REST)).clamp(0.0, 1.0);
    let eased = share.powi(3) * (10.0 + share * (6.0 * share - 15.0));
    let upright = Pose::rotation(Vector3::x() * std::f64::consts::PI);
    let into_the_corner = Pose::rotation(Vector3::new(-0.3, 0.5, 0.0));
    upright
        * into_the_corner
        * Pose::new(Vector3::new(0.2, -0.08, 0.12) * eased, Vector3::new(0.06, -0.17, 0.1) * eased)
}

/// How many times `ray` it is to the inside of a room, or to a ball in that.
fn distance(from: DVec3, ray: DVec3) -> f64 {
    let (low, high) = (DVec3::new(-1.5, -0.8, -1.7), DVec3::new(1.1, 1.5, 1.5));
    let walls = ((low - from) / ray).max((high - from) / ray).min_element();
    let (apart, radius) = (DVec3::new(0.45, -0.45, -1.1) - from, 0.25);
    let middle = apart.dot(ray) / ray.length_squared();
    let half =
        ((radius * radius - apart.distance_squared(ray * middle)) / ray.length_squared()).sqrt();
    // A ray that misses the ball has NaN, which `min` passes over.
    walls.min(middle - half)
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let (camera, own) = (Camera::with_field_of_view(SIZE, 62.0), folder.join("corner"));
    let (focal, centre) = (camera.lens().focal(), camera.lens().centre());
    for index in 0..FRAMES {
        let pose = true_pose(index as f64);
        let turn = glam::DMat3::from_cols_slice(pose.rotation.matrix().as_slice());
        let from = DVec3::from_slice(pose.translation.vector.as_slice());
        let depth = camera.for_each_pixel(|pixel| {
            distance(from, turn * ((pixel - centre) / focal).extend(1.0)) as f32
        });
        write_depth(&own.join(depth_file(index)), &depth)?;
    }
    let take = Take { camera: &camera, frames: FRAMES, rate: RATE, pose: &true_pose };
    take.write(&own, Some((ImuModel::default(), seeded(0, "trial"))))?;
    let mut items = kinds().discover_written(folder)?.items.into_iter();
    items.find(|item| RECORDING.holds(item)).context("the trial's files are gone")
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let estimate = evaluation.output.as_ref().and_then(Estimate::from_output);
    let path = estimate.context("its trajectory was not kept")?.path;
    let truth = true_path(FRAMES, RATE, &true_pose);
    let whole = truth.poses[0].inverse() * truth.poses[FRAMES - 1];
    let (metres, degrees) = (whole.translation.vector.norm(), angle(&whole));
    // The estimate's motion from its first pose to its last, and the truth's between those times.
    let motions = |mend: &dyn Fn(&Pose) -> Pose| -> Result<[Pose; 2]> {
        let mended = Trajectory { poses: path.poses.iter().map(mend).collect(), ..path.clone() };
        let Pairs { estimate, truth, .. } = Pairs::new(&mended, &truth, DEFAULT_MAX_DIFF)?;
        Ok([estimate, truth].map(|poses| poses[0].inverse() * poses[poses.len() - 1]))
    };
    let [found, real] = motions(&|pose| *pose)?;
    let error = real.inverse() * found;
    let facts = format!(
        "the camera moves by {metres:.3} m and {degrees:.1}°, and its path ends {:.3} m and {:.1}° \
         from the truth",
        error.translation.vector.norm(),
        angle(&error)
    );
    if real.translation.vector.norm() < metres / 2.0 {
        bail!("its poses cover too little of the recording to tell; write one for each frame");
    }
    for (mend, mistake) in [((|pose| *pose) as Mend, "")].into_iter().chain(MISTAKES) {
        let [found, real] = motions(&mend)?;
        let (own, true_shift) = (found.translation.vector, real.translation.vector);
        let factor = own.norm() / true_shift.norm();
        let is_parallel = (own / factor - true_shift).norm() < 0.2 * true_shift.norm();
        if !is_parallel || angle(&(real.inverse() * found)) > 0.2 * angle(&real) {
            continue;
        }
        let unit = match factor {
            0.8..1.25 => String::new(),
            800.0..1250.0 => "positions are in millimetres, not metres".into(),
            _ => format!(
                "positions are {factor:.3} times too large; they are in metres, and the pictures \
                 hold 5000 to the metre"
            ),
        };
        let mistakes = Vec::from_iter([mistake, &unit].into_iter().filter(|it| !it.is_empty()));
        if mistakes.is_empty() {
            return Ok(facts);
        }
        bail!("{} ({facts})", mistakes.join("; "));
    }
    bail!("it does not follow the camera ({facts})")
}
