//! Views of a frame pair.

use super::{Subject, View, photo_of, view};
use crate::datasets::pair::Pair;
use crate::metrics::region_mask;
use crate::model::{Depth, Flow, Image, Item, Plane, role};
use crate::paint::{self, Picture, percentile, rounded_up};
use anyhow::{Context, Result};

const MASKS: [(&str, &str); 4] =
    [("all", "the truth is known"), ("disc", "near motion edges"), ("untext", "untextured"), ("unmatched", "occluded")];

pub fn views(item: &Item) -> (Vec<View>, Vec<View>) {
    let flows = usize::from(item.has(role::FLOW) || item.has(role::MATCHED_FLOW));
    let masks = 3 + usize::from(item.has(role::OCCLUSIONS) || (item.has(role::FLOW) && item.has(role::MATCHED_FLOW)));
    let frames = view("frames", 2 + usize::from(item.has(role::MIDDLE)), |it, frame| {
        photo_of([role::FIRST, role::MIDDLE, role::SECOND].into_iter().filter_map(|role| it.item.path(role)).nth(frame))
    });
    (
        vec![view("error", flows, error), view("estimate", 1 + flows, estimate)],
        vec![frames, view("truth", flows, truth), view("masks", flows * masks, mask)],
    )
}

/// Nearly the longest true motion.
fn reach(pair: &Pair) -> f32 {
    let length = |flow: &Flow| flow.u.zip_map(&flow.v, |u, v| if Flow::is_known(u, v) { u.hypot(v) } else { f32::NAN });
    pair.flow.as_ref().map_or(10.0, |flow| percentile(&length(flow), 99).max(0.1))
}

fn estimated(subject: &Subject) -> Result<Flow> {
    let mut planes = subject.estimate(2)?.channels;
    Ok(Flow { v: planes.remove(1), u: planes.remove(0) })
}

fn truth(subject: &Subject, _: usize) -> Result<Picture> {
    let pair = Pair::load(subject.item)?;
    Ok(paint::flow(pair.flow.as_ref().context("there is no true flow")?, reach(&pair) * subject.gain))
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
    let distance = |x, y| real.get(x, y).map_or(f32::NAN, |(u, v)| (found.u.at(x, y) - u).hypot(found.v.at(x, y) - v));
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
    let mask = region_mask(region, pair.flow.as_ref(), &pair.first, pair.occluded.as_ref());
    let image = Image { channels: vec![mask.map(|is_set| if is_set { 255.0 } else { 0.0 })], depth: Depth::Eight };
    Ok(paint::photo(image, None).captioned(format!("{region}, white where {meaning}")))
}
