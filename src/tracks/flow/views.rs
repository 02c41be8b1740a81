//! Views of a frame pair.

use super::item::{FIRST, FLOW, MATCHED_FLOW, MIDDLE, OCCLUSIONS, Pair, SECOND, has_flow};
use super::metrics::region;
use crate::datasets::views::{MISFIT, Subject, View, frame_of, view};
use crate::model::{Depth, Flow, Image, Item, Plane, Region};
use crate::paint::{self, Picture, percentile, rounded_up};
use anyhow::{Context, Result, ensure};

const MASKS: [(Region, &str); 4] = [
    (Region::ALL, "the truth is known"),
    (region::DISCONTINUOUS, "near motion edges"),
    (region::UNTEXTURED, "untextured"),
    (region::UNMATCHED, "occluded"),
];

pub fn of_result(item: &Item) -> Vec<View> {
    let flows = usize::from(has_flow(item));
    vec![view("error", flows, error), view("estimate", 1 + flows, estimate)]
}

pub fn of_item(item: &Item) -> Vec<View> {
    let flows = usize::from(has_flow(item));
    let masks = 3 + usize::from(item.has(OCCLUSIONS) || (item.has(FLOW) && item.has(MATCHED_FLOW)));
    let frames = view("frames", 2 + usize::from(item.has(MIDDLE)), |it, frame| {
        frame_of(
            [FIRST, MIDDLE, SECOND].into_iter().filter_map(|role| it.item.path(role)).nth(frame),
            it.item.size,
        )
    });
    vec![frames, view("truth", flows, truth), view("masks", flows * masks, mask)]
}

/// Nearly the longest true motion.
fn reach(pair: &Pair) -> f32 {
    let length = |flow: &Flow| {
        flow.u.zip_map(&flow.v, |u, v| if Flow::is_known(u, v) { u.hypot(v) } else { f32::NAN })
    };
    pair.flow.as_ref().map_or(10.0, |flow| percentile(&length(flow), 99).max(0.1))
}

fn estimated(subject: &Subject) -> Result<Flow> {
    let flow: Flow = subject.output_of(subject.method)?;
    ensure!(flow.size() == subject.item.size, MISFIT);
    Ok(flow)
}

fn truth(subject: &Subject, _: usize) -> Result<Picture> {
    let pair = Pair::load(subject.item)?;
    Ok(paint::flow(
        pair.flow.as_ref().context("there is no true flow")?,
        reach(&pair) * subject.gain,
    ))
}

fn estimate(subject: &Subject, frame: usize) -> Result<Picture> {
    if frame == 1 {
        return Ok(truth(subject, 0)?.captioned("the truth"));
    }
    Ok(paint::flow(&estimated(subject)?, reach(&Pair::load(subject.item)?) * subject.gain))
}

fn error(subject: &Subject, _: usize) -> Result<Picture> {
    let (pair, found) = (Pair::load(subject.item)?, estimated(subject)?);
    let real = pair.flow.as_ref().context("there is no true flow")?;
    let distance = |x, y| {
        real.get(x, y).map_or(f32::NAN, |(u, v)| (found.u.at(x, y) - u).hypot(found.v.at(x, y) - v))
    };
    let mut picture = paint::scalar(
        "error",
        Plane::from_fn(real.size(), distance),
        (0.0, rounded_up(reach(&pair) / 5.0) * subject.gain),
        " px",
    );
    picture.values.extend([("u".into(), found.u), ("v".into(), found.v)]);
    Ok(picture)
}

fn mask(subject: &Subject, frame: usize) -> Result<Picture> {
    let (pair, (region, meaning)) = (Pair::load(subject.item)?, MASKS[frame]);
    let mask = pair.mask(region);
    let image = Image {
        channels: vec![mask.map(|is_set| if is_set { 255.0 } else { 0.0 })],
        depth: Depth::Eight,
    };
    Ok(paint::photo(image, None).captioned(format!("{}, white where {meaning}", region.name)))
}
