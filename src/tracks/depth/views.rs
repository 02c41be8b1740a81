//! Views of a depth picture, and of a filter's result.

use super::item::load::{self, Capture, Reading};
use super::item::{CONFIDENCE, GUIDE, LATER};
use super::metrics::BAD;
use super::pinhole::Intrinsics;
use super::scores::{Judge, SLACK, Truth};
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::model::{Depth, Grid, Image, Item, Plane};
use crate::paint::{self, Axes, Legend, Picture, Rgb, Series, percentile, rounded_up};
use anyhow::{Context, Result, ensure};
use glam::DVec2;
use nalgebra::Vector3;

const PROFILES: usize = 3;
const BLACK: Rgb = [0; 3];
const GREY: Rgb = [150; 3];
const ORANGE: Rgb = [213, 94, 0];
const BLUE: Rgb = [0, 114, 178];

#[derive(Clone, Copy)]
enum Shown {
    Estimate,
    Input,
    Truth,
}

const OF_RESULT: [Shown; 3] = [Shown::Estimate, Shown::Truth, Shown::Input];
const OF_ITEM: [Shown; 2] = [Shown::Input, Shown::Truth];

impl Shown {
    fn name(self) -> &'static str {
        match self {
            Self::Estimate => "the estimate",
            Self::Input => "the camera's picture",
            Self::Truth => "the truth",
        }
    }

    fn map(self, subject: &Subject, truth: &Truth) -> Result<Plane> {
        let map = match self {
            Self::Estimate => subject.output_of(subject.method)?,
            Self::Input => Capture::load(subject.item)?.current().clone(),
            Self::Truth => truth.depth.map(|depth| depth as f32),
        };
        ensure!(map.size() == truth.depth.size(), MISFIT);
        Ok(map)
    }
}

fn has_confidence(item: &Item) -> bool {
    item.has(CONFIDENCE) || item.has(LATER)
}

pub fn of_result(item: &Item) -> Vec<View> {
    vec![
        view("error", 2, |it, frame| error(it, [Shown::Estimate, Shown::Input][frame])),
        view("estimate", OF_RESULT.len(), |it, frame| depth(it, OF_RESULT[frame])),
        view("bad", BAD.len(), bad),
        view("normals", OF_RESULT.len(), |it, frame| shaded(it, OF_RESULT[frame])),
        view("profile", PROFILES, profile),
        view("sparsification", has_confidence(item).into(), sparsification),
    ]
}

pub fn of_item(item: &Item) -> Vec<View> {
    vec![
        view("depth", OF_ITEM.len(), |it, frame| depth(it, OF_ITEM[frame])),
        view("shaded", OF_ITEM.len(), |it, frame| shaded(it, OF_ITEM[frame])),
        view("regions", 1, regions),
        view("guide", item.has(GUIDE).into(), guide),
        view("confidence", has_confidence(item).into(), confidence),
    ]
}

fn truth(subject: &Subject) -> Result<Truth> {
    load::truth(subject.item, subject.item.size)
}

/// Nearly the nearest and the farthest true depth.
fn span(truth: &Truth) -> (f32, f32) {
    let real = truth.depth.map(|depth| depth as f32);
    let (near, far) = (percentile(&real, 1), percentile(&real, 99));
    let margin = 0.01 * far;
    (near - margin, far + margin)
}

fn depth(subject: &Subject, shown: Shown) -> Result<Picture> {
    let truth = truth(subject)?;
    let (near, far) = span(&truth);
    let range = (near, near + (far - near) * subject.gain);
    let picture = paint::scalar("depth", shown.map(subject, &truth)?, range, " m");
    Ok(picture.captioned(format!("{}; black where unknown", shown.name())))
}

fn signed_errors(subject: &Subject, shown: Shown, truth: &Truth) -> Result<Plane> {
    Ok(shown.map(subject, truth)?.zip_map(&truth.depth, |own, real| (f64::from(own) - real) as f32))
}

fn error(subject: &Subject, shown: Shown) -> Result<Picture> {
    let truth = truth(subject)?;
    let usual = percentile(&signed_errors(subject, Shown::Input, &truth)?.map(f32::abs), 90);
    let end = rounded_up(usual) * subject.gain;
    let picture = paint::scalar("error", signed_errors(subject, shown, &truth)?, (-end, end), " m");
    Ok(picture.captioned(format!("{} less the truth", shown.name())))
}

fn painted(colors: Grid<Rgb>, name: &str, values: Plane, caption: String) -> Picture {
    let values = vec![(name.into(), values)];
    Picture { colors, values, legend: Legend::None, caption, marks: Vec::new() }
}

fn bad(subject: &Subject, frame: usize) -> Result<Picture> {
    let (truth, limit) = (truth(subject)?, BAD[frame].1);
    let errors = signed_errors(subject, Shown::Estimate, &truth)?;
    let colors = errors.zip_map(&truth.depth, |error, real| match f64::from(error.abs()) {
        _ if real.is_nan() => BLACK,
        error if error.is_nan() => BLUE,
        error if error > limit + SLACK => ORANGE,
        _ => GREY,
    });
    let caption = format!("orange over {} cm, blue holes; black without truth", 100.0 * limit);
    Ok(painted(colors, "error", errors, caption))
}

fn regions(subject: &Subject, _: usize) -> Result<Picture> {
    let truth = truth(subject)?;
    let colors = truth.edges().zip_map(&truth.depth, |is_edge, real| match is_edge {
        _ if real.is_nan() => BLACK,
        true => ORANGE,
        false => GREY,
    });
    let caption = "edge orange, interior grey; black without truth".into();
    Ok(painted(colors, "true depth", truth.depth.map(|depth| depth as f32), caption))
}

/// Lit from the upper left, with normals from central differences.
fn shaded(subject: &Subject, shown: Shown) -> Result<Picture> {
    let map = shown.map(subject, &truth(subject)?)?;
    let (width, height) = (map.size().width, map.size().height);
    let [across, down] = [width, height].map(|side| side as f64);
    let usual = Intrinsics([across, across, across / 2.0, down / 2.0]);
    let camera = Reading::of(subject.item)?.camera.unwrap_or(usual);
    let point = |x: usize, y: usize| {
        let (x, y) = (x.min(width - 1), y.min(height - 1));
        camera.point(x, y, map.at(x, y).into())
    };
    let light = Vector3::new(-0.4, -0.5, -0.8).normalize();
    let colors = Grid::from_fn(map.size(), |x, y| {
        let right = point(x + 1, y) - point(x.saturating_sub(1), y);
        let normal = (point(x, y + 1) - point(x, y.saturating_sub(1))).cross(&right).normalize();
        let brightness = 30.0 + 225.0 * (0.5 + 0.5 * normal.dot(&light)).powi(2);
        if normal.x.is_nan() { BLACK } else { [brightness as u8; 3] }
    });
    Ok(painted(colors, "depth", map, shown.name().into()))
}

fn guide(subject: &Subject, _: usize) -> Result<Picture> {
    let guide = Capture::load(subject.item)?.guide.context("its colour has another size")?;
    Ok(paint::photo(Image { channels: vec![guide], depth: Depth::Float }, None))
}

fn confidence(subject: &Subject, _: usize) -> Result<Picture> {
    let confidence = truth(subject)?.confidence.context("the truth has no confidence")?;
    Ok(paint::scalar("confidence", confidence, (0.0, 1.0), "").captioned("of the truth"))
}

/// The middle row, and those a quarter above and below it.
fn profile(subject: &Subject, frame: usize) -> Result<Picture> {
    let truth = truth(subject)?;
    let row = truth.depth.size().height * [2, 1, 3][frame] / 4;
    let series = |shown: Shown| {
        let map = shown.map(subject, &truth)?;
        let points = (0..).zip(map.row(row)).map(|(x, &it)| DVec2::new(x.into(), it.into()));
        Ok(Series { name: shown.name().into(), points: points.collect() })
    };
    let series = [Shown::Input, Shown::Estimate, Shown::Truth].map(series);
    let series = series.into_iter().collect::<Result<Vec<_>>>()?;
    let known = || truth.depth.row(row).iter().copied().filter(|depth| !depth.is_nan());
    let y_range = known().reduce(f64::min).zip(known().reduce(f64::max)).map(|(near, far)| {
        let margin = (0.1 * (far - near) + 0.02 * far) * f64::from(subject.gain);
        (near - margin, far + margin)
    });
    let axes = Axes { x: "x, px", y: "depth, m", y_range, ..Axes::default() };
    Ok(paint::chart(&series, axes).captioned(format!("row {row}")))
}

fn sparsification(subject: &Subject, _: usize) -> Result<Picture> {
    let (judge, mut series) = (Judge::new(truth(subject)?), Vec::new());
    for shown in [Shown::Input, Shown::Estimate] {
        let curve = judge.sparsification(&shown.map(subject, &judge.truth)?.map(f64::from));
        let points = curve.iter().flat_map(|curve| {
            (1..=100).map(|percent| DVec2::new(percent as f64, 1e3 * curve.keeping(percent)))
        });
        series.push(Series { name: shown.name().into(), points: points.collect() });
    }
    let x = "pixels kept, most trusted truth first, %";
    Ok(paint::chart(&series, Axes { x, y: "mean error, mm", ..Axes::default() }))
}
