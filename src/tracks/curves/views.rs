//! Views of a traced picture. Those of a result show the field of view, if there is one.

use super::item::{MASK, PHOTO, SECOND_LABELS, Tracing};
use super::scores::midline::{Point, largest_width, midline};
use super::scores::structure::{Factors, Matched};
use super::scores::{RegionTruth, THRESHOLD, width_classes};
use crate::datasets::views::{MISFIT, Subject, View, frame_of, view};
use crate::model::{Depth, Grid, Image, Item, Mask, Plane};
use crate::paint::{self, Axes, Legend, Picture, Rgb, Series};
use anyhow::{Context, Result, ensure};
use glam::DVec2;
use rayon::prelude::*;

const BOTH: Rgb = [255, 255, 0];
const TRUTH_ALONE: Rgb = [0, 200, 0];
const ESTIMATE_ALONE: Rgb = [255, 0, 0];
const STRUCTURAL_THRESHOLDS: u32 = 16;

pub fn of_result() -> Vec<View> {
    vec![
        view("midlines", 1, midlines),
        view("overlay", 1, overlay),
        view("response", 1, |subject, _| {
            Ok(paint::scalar("response", response(subject)?, (0.0, subject.gain), ""))
        }),
        view("width-error", 1, width_error),
        view("histograms", 1, histograms),
        view("roc", 2, roc),
    ]
}

pub fn of_item(item: &Item) -> Vec<View> {
    vec![
        view("picture", 1, |it, _| frame_of(it.item.path(PHOTO), it.item.size)),
        view("truth", 1, |it, _| Ok(white_on_black(&Tracing::load(it.item)?.truth))),
        view("widths", 1, widths),
        view("observers", usize::from(item.has(SECOND_LABELS)), observers),
        view("fov", usize::from(item.has(MASK)), |it, _| {
            Ok(white_on_black(&Tracing::load(it.item)?.field_of_view.context("it has no mask")?))
        }),
    ]
}

fn response(subject: &Subject) -> Result<Plane> {
    let response: Plane = subject.output_of(subject.method)?;
    ensure!(response.size() == subject.item.size, MISFIT);
    Ok(response)
}

fn ranked_region(subject: &Subject) -> Result<RegionTruth> {
    let Tracing { truth, field_of_view, .. } = Tracing::load(subject.item)?;
    ensure!(truth.size() == subject.item.size, MISFIT);
    Ok(RegionTruth::new(&truth, field_of_view.as_ref(), Factors::USUAL))
}

fn matched(subject: &Subject) -> Result<(RegionTruth, Matched)> {
    let region = ranked_region(subject)?;
    let matched = region.matched(&region.found(&response(subject)?, THRESHOLD))?;
    Ok((region, matched))
}

fn white_on_black(mask: &Mask) -> Picture {
    let channels = vec![mask.map(|is_set| if is_set { 255.0 } else { 0.0 })];
    paint::photo(Image { channels, depth: Depth::Eight }, None)
}

fn coloured(colors: Grid<Rgb>, values: Vec<(String, Plane)>, caption: &str) -> Picture {
    Picture { colors, values, legend: Legend::None, caption: caption.into(), marks: Vec::new() }
}

/// A value at each of some points, and unknown elsewhere.
fn scattered<'a>(like: &Mask, values: impl Iterator<Item = (&'a Point, f64)>) -> Plane {
    let mut plane = Plane::filled(like.size(), f32::NAN);
    values.for_each(|(point, value)| plane.row_mut(point.y)[point.x] = value as f32);
    plane
}

fn two_labellings([truth, other]: [&Mask; 2], names: [&str; 2]) -> Picture {
    let colors = truth.zip_map(other, |is_true, is_found| match (is_true, is_found) {
        (true, true) => BOTH,
        (true, false) => TRUTH_ALONE,
        (false, true) => ESTIMATE_ALONE,
        (false, false) => [0; 3],
    });
    let values =
        names.into_iter().zip([truth, other]).map(|(name, it)| (name.into(), it.map(f32::from)));
    let caption = format!("yellow: both; green: {} alone; red: {} alone", names[0], names[1]);
    coloured(colors, values.collect(), &caption)
}

fn overlay(subject: &Subject, _: usize) -> Result<Picture> {
    let region = ranked_region(subject)?;
    let found = region.found(&response(subject)?, THRESHOLD);
    Ok(two_labellings([&region.truth, &found], ["truth", "estimate"]))
}

fn observers(subject: &Subject, _: usize) -> Result<Picture> {
    let Tracing { truth, second, .. } = Tracing::load(subject.item)?;
    let second = second.context("it has no second observer")?;
    Ok(two_labellings([&truth, &second], ["first observer", "second observer"]))
}

fn midlines(subject: &Subject, _: usize) -> Result<Picture> {
    let (RegionTruth { truth, .. }, Matched { pairs, missed, spurious }) = matched(subject)?;
    let mut colors = truth.map(|is_true| [if is_true { 56 } else { 0 }; 3]);
    let paired = Vec::from_iter(pairs.iter().map(|pair| pair.truth));
    for (points, color) in [(&paired, BOTH), (&missed, TRUTH_ALONE), (&spurious, ESTIMATE_ALONE)] {
        points.iter().for_each(|point| colors.row_mut(point.y)[point.x] = color);
    }
    let points = paired.iter().chain(&missed).chain(&spurious);
    let values = vec![
        ("width".into(), scattered(&truth, points.map(|point| (point, point.width)))),
        ("distance".into(), scattered(&truth, pairs.iter().map(|it| (&it.truth, it.distance())))),
    ];
    let caption = format!(
        "yellow: {} matched; green: {} missed; red: {} spurious",
        pairs.len(),
        missed.len(),
        spurious.len()
    );
    Ok(coloured(colors, values, &caption))
}

fn width_error(subject: &Subject, _: usize) -> Result<Picture> {
    let (region, Matched { pairs, .. }) = matched(subject)?;
    let errors = scattered(&region.truth, pairs.iter().map(|it| (&it.truth, it.width_error())));
    let most = (Factors::USUAL.width * largest_width(&region.midline)).max(1.0) as f32;
    let picture =
        paint::scalar("width error", errors, (-most * subject.gain, most * subject.gain), " px");
    Ok(picture.captioned("found less true width"))
}

fn widths(subject: &Subject, _: usize) -> Result<Picture> {
    let truth = Tracing::load(subject.item)?.truth;
    let points = midline(&truth);
    let widths = scattered(&truth, points.iter().map(|point| (point, point.width)));
    let widest = largest_width(&points).max(2.0) as f32;
    Ok(paint::scalar("width", widths, (0.0, widest * subject.gain), " px"))
}

fn histograms(subject: &Subject, _: usize) -> Result<Picture> {
    let (_, Matched { missed, spurious, .. }) = matched(subject)?;
    let [upper, lower] = [&missed, &spurious]
        .map(|points| width_classes(points).map(|count| count as f32 / points.len().max(1) as f32));
    Ok(paint::histogram(&upper, Some(&lower), (1.0, 5.0)).captioned(format!(
        "above: {} missed points; below: {} spurious; by width in px, the last bar all over 4",
        missed.len(),
        spurious.len()
    )))
}

/// Frame 0 is by pixels and frame 1 by midlines. A response of two values has only its one point.
fn roc(subject: &Subject, frame: usize) -> Result<Picture> {
    let (region, response) = (ranked_region(subject)?, response(subject)?);
    ensure!(!region.midline.is_empty(), "the truth is empty, so there is no ROC curve");
    let responses = region.responses(&response);
    let rates = |threshold: f32| -> Result<DVec2> {
        Ok(DVec2::from(match frame {
            0 => responses.rates(threshold),
            _ => region.rates(&region.matched(&region.found(&response, threshold))?),
        }))
    };
    // Midlines mean nothing once the found pixels merge, so their curve ends at a fifth of the
    // untrue ones.
    let shares = |steps: u32| (1..=steps).map(move |step| f64::from(step) / f64::from(steps));
    let mut thresholds: Vec<f32> = match frame {
        _ if !responses.are_soft() => Vec::new(),
        0 => (shares(256).flat_map(|it| [false, true].map(|side| responses.reached_by(it, side))))
            .flatten()
            .chain([2.0])
            .collect(),
        _ => shares(STRUCTURAL_THRESHOLDS)
            .filter_map(|share| responses.reached_by(0.2 * share.powi(3), false))
            .map(|threshold| threshold.max(f32::MIN_POSITIVE))
            .collect(),
    };
    thresholds.sort_by(|a, b| b.total_cmp(a));
    thresholds.dedup();
    let curve = thresholds.into_par_iter().map(rates).collect::<Result<Vec<_>>>()?;
    let point = rates(THRESHOLD)?;
    let corner = vec![DVec2::new(0.0, point.y), point, DVec2::new(point.x, 0.0)];
    let name = format!("at {THRESHOLD}: {:.1}% for {:.2}%", point.y, point.x);
    let mut series = vec![Series { name, points: corner }];
    series.extend(
        (!curve.is_empty()).then(|| Series { name: "all thresholds".into(), points: curve }),
    );
    let axes = Axes {
        x: "false positive rate, %",
        y: "true positive rate, %",
        y_range: Some((0.0, 100.0)),
        ..Axes::default()
    };
    Ok(paint::chart(&series, axes).captioned(["by pixels", "by midline points"][frame]))
}
