//! The contract of a user's command, and the case on which `method check` tries it.

use super::item::MOST_EARLIER;
use super::item::generate::write_item;
use super::item::load::Capture;
use super::item::verify::{misfit, upside_down};
use super::layouts::FOLDER;
use super::methods::own::INPUTS;
use super::metrics::{DENSITY, ERROR, MEAN};
use super::pinhole::Intrinsics;
use crate::formats::map::median_ratio;
use crate::model::{Evaluation, Grid, Item, Plane, Progress, Region, Size, Storable};
use crate::render::seeded;
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail};
use rand::RngExt;
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

const SIZE: Size = Size::new(160, 120);
/// Wide, so that range and depth differ much.
const CAMERA: Intrinsics = Intrinsics([100.0, 100.0, 79.5, 59.5]);
/// The largest, in metres.
const NOISE: f64 = 0.01;
/// The median relative error of a filter that has understood.
const TOLERANCE: f64 = 0.02;

/// A board in front of a wall that leans back.
fn truth() -> Grid<f64> {
    Grid::from_fn(SIZE, |x, y| {
        let ray = CAMERA.point(x, y, 1.0);
        let is_board = (30..70).contains(&x) && (20..60).contains(&y);
        if is_board { 1.5 } else { 3.0 / (1.0 + 0.2 * ray.x + 0.4 * ray.y) }
    })
}

pub fn capture() -> Capture {
    let (truth, mut random) = (truth(), seeded(0, "trial"));
    let mut noisy = |x, y| (truth.at(x, y) + random.random_range(-NOISE..NOISE)) as f32;
    Capture {
        pictures: (0..=MOST_EARLIER).map(|_| Plane::from_fn(SIZE, &mut noisy)).collect(),
        guide: Some(truth.map(|depth| (500.0 / (depth * depth)) as f32)),
        camera: Some(CAMERA),
    }
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let truth = truth().map(|depth| depth as f32);
    write_item(&folder.join(FOLDER).join("trial"), &capture(), &truth, None)?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let found = evaluation.output.as_ref().and_then(Plane::from_output);
    let (found, truth) = (found.context("it wrote no depth")?.map(f64::from), truth());
    let error = misfit(&found, &truth)
        .context("it knows no pixel; depth is in metres, above 0, and NaN where it is unknown")?;
    if error < TOLERANCE {
        let [mean, density] = [MEAN, DENSITY]
            .map(|it| ERROR.find(Region::ALL, it, &evaluation.scores).unwrap_or(f64::NAN));
        return Ok(format!(
            "the mean error is {:.1} mm on {density:.0}% of the pixels, and the input's {:.1} mm",
            1e3 * mean,
            1e3 * NOISE / 2.0
        ));
    }
    let is_like = |other: &Grid<f64>| misfit(&found, other).is_some_and(|it| it < TOLERANCE);
    let factor = |other: &Grid<f64>| {
        median_ratio(&found, other).filter(|factor| is_like(&other.map(|it| it * factor)))
    };
    let mistake = match factor(&truth) {
        Some(factor) if (factor / 1000.0 - 1.0).abs() < TOLERANCE => {
            "it gives millimetres: depth is in metres".into()
        }
        Some(factor) => {
            format!("the scale is wrong: it gives {factor:.4} times the depth in metres")
        }
        None if factor(&truth.map(f64::recip)).is_some() => {
            "it gives inverse depth or disparity: write depth in metres".into()
        }
        None if factor(&CAMERA.range_of(&truth)).is_some() => {
            "it gives range along the ray: depth is along the optical axis".into()
        }
        None if is_like(&CAMERA.depth_of(&truth)) => {
            "it takes its input for range along the ray, which is depth already".into()
        }
        None if is_like(&upside_down(&truth)) => {
            "the rows are upside down: a .pfm holds the bottom row first".into()
        }
        None => "it does not give the depth".to_owned(),
    };
    bail!("{mistake} (its median error is {:.0}% of the true depth)", 100.0 * error)
}
