//! Paths as maps, and their errors over time.

use super::estimate;
use crate::datasets::views::Subject;
use crate::model::Item;
use crate::model::pose::{Pose, Trajectory};
use crate::paint::{Axes, Picture, Series, chart};
use crate::tracks::odometry::estimate::Estimate;
use crate::tracks::odometry::item::{self, TRUE_PATH, TRUE_SURFACE};
use crate::tracks::odometry::scores::{DEFAULT_MAX_DIFF, Fit, Pairs, angle};
use anyhow::{Context, Result};
use glam::DVec2;

#[derive(Clone, Copy)]
pub enum Side {
    Above,
    Beside,
}

/// An axis of the world, with its sign and its label.
type Axis = (usize, f64, &'static str);

/// Rightwards and upwards in the picture. Rendered worlds have y up, those of TUM and EuRoC z, and
/// the others are a camera's frame.
fn axes(item: &Item, path: &Trajectory, side: Side) -> [Axis; 2] {
    let [ahead, up] = match item.has(TRUE_PATH) && path.times.is_some() {
        _ if item.has(TRUE_SURFACE) => [(2, -1.0, "-z, m"), (1, 1.0, "y, m")],
        true => [(1, 1.0, "y, m"), (2, 1.0, "z, m")],
        false => [(2, 1.0, "z, m"), (1, -1.0, "-y, m")],
    };
    match side {
        Side::Above => [(0, 1.0, "x, m"), ahead],
        Side::Beside => [ahead, up],
    }
}

fn map(paths: &[(String, Vec<Pose>)], axes: [Axis; 2]) -> Picture {
    let place =
        |pose: &Pose| DVec2::from(axes.map(|(axis, sign, _)| sign * pose.translation.vector[axis]));
    let series = |(name, poses): &(String, Vec<Pose>)| Series {
        name: name.clone(),
        points: poses.iter().map(place).collect(),
    };
    let axes = Axes { x: axes[0].2, y: axes[1].2, is_isometric: true, ..Axes::default() };
    chart(&Vec::from_iter(paths.iter().map(series)), axes)
}

pub fn of_truth(subject: &Subject, frame: usize) -> Result<Picture> {
    let truth = item::true_path(subject.item)?.context("it has no true poses")?;
    let (side, caption) = [(Side::Above, "from above"), (Side::Beside, "from the side")][frame];
    let axes = axes(subject.item, &truth, side);
    Ok(map(&[("truth".into(), truth.poses)], axes).captioned(caption))
}

/// The method and its rival, each with its pairs after the rigid fit.
fn aligned(subject: &Subject, truth: &Trajectory, to_origin: bool) -> Result<Vec<(String, Pairs)>> {
    let align = |method: Option<&str>| {
        let path = subject.output_of::<Estimate>(method)?.path;
        let mut pairs = Pairs::new(&path, truth, DEFAULT_MAX_DIFF)?;
        let (fit, origin) = (Fit::new(&pairs), pairs.origin());
        for pose in &mut pairs.estimate {
            *pose = if to_origin { origin * *pose } else { fit.apply(pose, 1.0) };
        }
        Ok((method.unwrap_or("estimate").to_owned(), pairs))
    };
    [subject.method].into_iter().chain(subject.rival.map(Some)).map(align).collect()
}

pub fn of_result(subject: &Subject, side: Side) -> Result<Picture> {
    let Some(truth) = item::true_path(subject.item)? else {
        let path = estimate(subject)?.path;
        let axes = axes(subject.item, &path, side);
        return Ok(map(&[(subject.method.unwrap_or_default().into(), path.poses)], axes));
    };
    let axes = axes(subject.item, &truth, side);
    let estimates =
        aligned(subject, &truth, false)?.into_iter().map(|(name, it)| (name, it.estimate));
    let paths = Vec::from_iter([("truth".into(), truth.poses)].into_iter().chain(estimates));
    Ok(map(&paths, axes).captioned("after a rigid fit"))
}

/// Of the position, and then of the orientation.
pub fn errors(subject: &Subject, frame: usize) -> Result<Picture> {
    let truth = item::true_path(subject.item)?.context("it has no true poses")?;
    let (is_angle, start) = (frame == 1, truth.times.as_ref().map_or(0.0, |times| times[0]));
    let all = aligned(subject, &truth, is_angle)?;
    let series = |(name, pairs): &(String, Pairs)| {
        let point = |(index, (own, real)): (usize, (&Pose, &Pose))| {
            let time = pairs.times.as_ref().map_or(index as f64, |times| times[index] - start);
            let error = real.inverse() * own;
            DVec2::new(time, if is_angle { angle(&error) } else { error.translation.vector.norm() })
        };
        let points = pairs.estimate.iter().zip(&pairs.truth).enumerate().map(point).collect();
        Series { name: name.clone(), points }
    };
    let x = if all[0].1.times.is_some() { "seconds" } else { "poses" };
    let (y, caption) = [
        ("error, m", "of the position, after a rigid fit"),
        ("error, degrees", "of the orientation, from the same first pose"),
    ][frame];
    Ok(chart(&Vec::from_iter(all.iter().map(series)), Axes { x, y, ..Axes::default() })
        .captioned(caption))
}
