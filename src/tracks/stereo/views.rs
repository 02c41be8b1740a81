//! Views of a stereo pair.

use super::item::load::Pair;
use super::item::{LEFT, RIGHT, regions_of};
use super::metrics::{BAD_LIMITS, region};
use crate::datasets::views::{MISFIT, Subject, View, frame_of, view};
use crate::model::{Depth, Grid, Image, Item, Mask, Plane, Region};
use crate::paint::{self, Picture, Rgb, percentile};
use anyhow::{Context, Result, ensure};

const HOLE: Rgb = [255, 0, 255];
const BAD: Rgb = [255, 60, 30];

pub fn of_result() -> Vec<View> {
    vec![view("error", 1, error), view("estimate", 2, estimate), view("bad", 1, bad)]
}

pub fn of_item(item: &Item) -> Vec<View> {
    let frames = view("frames", 2, |it, frame| {
        let caption = ["the left view", "the right view"][frame];
        Ok(frame_of(it.item.path([LEFT, RIGHT][frame]), it.item.size)?.captioned(caption))
    });
    vec![frames, view("truth", 1, truth), view("regions", regions_of(item).len(), mask)]
}

fn true_plane(pair: &Pair) -> Plane {
    pair.truth.disparity.map(|value| value as f32)
}

fn estimated(subject: &Subject) -> Result<Plane> {
    let disparity: Plane = subject.output_of(subject.method)?;
    ensure!(disparity.size() == subject.item.size, MISFIT);
    Ok(disparity)
}

/// Estimates and truth share this scale.
fn disparity(map: Plane, truth: &Plane, gain: f32) -> Picture {
    let (low, high) = (percentile(truth, 0).floor(), percentile(truth, 100).ceil());
    paint::scalar("disparity", map, (low, low + (high - low).max(1.0) * gain), " px")
}

fn with_holes(mut picture: Picture, found: &Plane) -> Picture {
    picture.colors =
        picture.colors.zip_map(found, |color, value| if value.is_nan() { HOLE } else { color });
    picture
}

fn truth(subject: &Subject, _: usize) -> Result<Picture> {
    let truth = true_plane(&Pair::load(subject.item)?);
    Ok(disparity(truth.clone(), &truth, subject.gain).captioned("the truth, black where unknown"))
}

fn estimate(subject: &Subject, frame: usize) -> Result<Picture> {
    if frame == 1 {
        return truth(subject, 0);
    }
    let (truth, found) = (true_plane(&Pair::load(subject.item)?), estimated(subject)?);
    let picture = disparity(found.clone(), &truth, subject.gain);
    Ok(with_holes(picture, &found).captioned("holes are magenta"))
}

fn error(subject: &Subject, _: usize) -> Result<Picture> {
    let (truth, found) = (true_plane(&Pair::load(subject.item)?), estimated(subject)?);
    let (errors, reach) = (found.zip_map(&truth, |own, real| own - real), 4.0 * subject.gain);
    let mut picture = with_holes(paint::scalar("error", errors, (-reach, reach), " px"), &found);
    picture.values.extend([("estimate".into(), found), ("truth".into(), truth)]);
    Ok(picture.captioned("estimate less truth; holes are magenta"))
}

fn bad(subject: &Subject, _: usize) -> Result<Picture> {
    let (pair, found) = (Pair::load(subject.item)?, estimated(subject)?);
    let (size, limit) = (found.size(), BAD_LIMITS[2] as f32 * subject.gain);
    let errors = found.zip_map(&true_plane(&pair), |own, real| (own.max(0.0) - real).abs());
    let scored = pair.truth.mask(Region::ALL).unwrap_or_else(|| Mask::filled(size, false));
    let visible = pair.truth.mask(region::VISIBLE);
    let mut picture = paint::photo(pair.left, None);
    picture.colors = Grid::from_fn(size, |x, y| {
        let [red, green, blue] = picture.colors.at(x, y).map(u16::from);
        let color = match (scored.at(x, y), found.at(x, y).is_nan()) {
            (false, _) => [0; 3],
            (true, true) => HOLE,
            (true, false) if errors.at(x, y) > limit => BAD,
            (true, false) => [(120 + (red + green + blue) / 6) as u8; 3],
        };
        let is_occluded = visible.as_ref().is_some_and(|mask| !mask.at(x, y));
        if is_occluded { color.map(|it| it / 2) } else { color }
    });
    let errors = errors.zip_map(&found, |error, own| if own.is_nan() { own } else { error });
    picture.values = vec![("error".into(), errors)];
    Ok(picture.captioned(format!("red over {limit} px, holes magenta, dim where occluded")))
}

fn mask(subject: &Subject, frame: usize) -> Result<Picture> {
    let region = *regions_of(subject.item).get(frame).context("there is no such region")?;
    let truth = Pair::load(subject.item)?.truth;
    let mask = truth.mask(region).unwrap_or_else(|| Mask::filled(truth.disparity.size(), false));
    let channels = vec![mask.map(|is_set| if is_set { 255.0 } else { 0.0 })];
    let picture = paint::photo(Image { channels, depth: Depth::Eight }, None);
    Ok(picture.captioned(format!("{} is white: the pixels scored", region.name)))
}
