//! The pictures of an item and of a result.

mod model;
mod paths;

use super::estimate::Estimate;
use super::item::{self, RANGE_FRAME, RECORDING, TRUE_SURFACE};
use crate::datasets::depth_sequence::read_depth;
use crate::datasets::views::{Subject, View, view};
use crate::model::{Item, Plane, Size};
use crate::paint::{self, Axes, Legend, Picture, Series, chart, percentile, rounded_up};
use anyhow::Result;
use glam::DVec2;

fn frames(item: &Item) -> usize {
    item.paths(RANGE_FRAME).count()
}

pub fn of_item(item: &Item) -> Vec<View> {
    let paths = usize::from(item::has_true_path(item));
    vec![view("depth", frames(item), depth), view("true-path", 2 * paths, paths::of_truth)]
}

pub fn of_result(item: &Item) -> Vec<View> {
    let has_truth = usize::from(item::has_true_path(item));
    let viewpoints = if RECORDING.holds(item) { model::VIEWPOINTS } else { 0 };
    vec![
        view("above", 1, |subject, _| paths::of_result(subject, paths::Side::Above)),
        view("side", 1, |subject, _| paths::of_result(subject, paths::Side::Beside)),
        view("error", 2 * has_truth, paths::errors),
        view("model", viewpoints, model::shaded),
        view("normals", viewpoints, model::normals),
        view("surface-error", viewpoints * usize::from(item.has(TRUE_SURFACE)), model::errors),
        view("points", viewpoints.min(1), points),
        view("dynamic", frames(item), dynamic),
    ]
}

fn estimate(subject: &Subject) -> Result<Estimate> {
    subject.output_of(subject.method)
}

/// In the place of what a method does not give.
fn blank(size: Size, reason: &str) -> Picture {
    let picture = paint::scalar("value", Plane::filled(size, f32::NAN), (0.0, 1.0), "");
    Picture { legend: Legend::None, ..picture }.captioned(reason)
}

/// All frames have the scale of the first.
fn depth(subject: &Subject, frame: usize) -> Result<Picture> {
    let sequence = item::sequence(subject.item)?;
    let read = |index: usize| read_depth(&sequence.frames[index].depth, sequence.scale);
    let high = rounded_up(percentile(&read(0)?, 95)) * subject.gain;
    let seconds = sequence.frames[frame].time - sequence.frames[0].time;
    Ok(paint::scalar("depth", read(frame)?, (0.0, high), " m")
        .captioned(format!("at {seconds:.2} s")))
}

fn dynamic(subject: &Subject, frame: usize) -> Result<Picture> {
    const MOVING: [u8; 3] = [230, 80, 0];
    let (mut picture, log) = (depth(subject, frame)?, estimate(subject)?.log);
    let entry = log.iter().find(|entry| entry.frame == frame);
    let Some(runs) = entry.and_then(|entry| entry.dynamic.as_ref()) else {
        return Ok(picture.captioned("the method does not segment this frame"));
    };
    let mask = runs.mask(picture.colors.size());
    picture.colors =
        picture.colors.zip_map(&mask, |color, is_set| if is_set { MOVING } else { color });
    picture.values.push(("dynamic".into(), mask.map(f32::from)));
    let caption = format!("{}, dynamic pixels in orange", picture.caption);
    Ok(picture.captioned(caption))
}

fn points(subject: &Subject, _: usize) -> Result<Picture> {
    let Estimate { model, log, .. } = estimate(subject)?;
    if model.is_none() || log.is_empty() {
        return Ok(blank(subject.item.size, "the method counts no points"));
    }
    let counts = log.iter().map(|it| DVec2::new(it.frame as f64 + 1.0, it.points as f64 / 1000.0));
    let series = Series { name: "stable or not".into(), points: counts.collect() };
    Ok(chart(&[series], Axes { x: "frames", y: "thousand points", ..Axes::default() }))
}
