//! The contract of a user's command, and the case on which `method check` tries it: a box before a
//! floor, so that neither turning the rows over nor taking the other view leaves the map as it is.

use super::item::generate::write_pair;
use super::methods::COMMAND_INPUTS;
use super::metrics::{MEAN, MIDDLEBURY, region};
use crate::datasets::synthetic::{TRIAL_SIZE as SIZE, Texture};
use crate::formats::map::median_ratio;
use crate::model::{Depth, Evaluation, Grid, Image, Item, Mask, Plane, Progress, Storable};
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail, ensure};
use glam::Vec2;
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &COMMAND_INPUTS, trial, verdict };

const OF_BOX: f32 = 24.0;

/// Whether the left view has the box at this place.
fn is_box(x: f32, y: usize) -> bool {
    (90.0..160.0).contains(&x) && (15..80).contains(&y)
}

fn of_floor(y: usize) -> f32 {
    4.0 + 10.0 * y as f32 / SIZE.height as f32
}

/// `shift` is 0 for the left view, and 1 for the right one.
fn disparity(shift: f32) -> Plane {
    let is_near = |x, y| is_box(x as f32 + shift * OF_BOX, y);
    Plane::from_fn(SIZE, |x, y| if is_near(x, y) { OF_BOX } else { of_floor(y) })
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let textures = [0, 1].map(Texture::new);
    let views = [0.0, 1.0].map(|shift| {
        let map = disparity(shift);
        let plane = Plane::from_fn(SIZE, |x, y| {
            let place = Vec2::new(x as f32 + shift * map.at(x, y), y as f32);
            textures[usize::from(map.at(x, y) == OF_BOX)].at(place)
        });
        Image { channels: vec![plane; 3], depth: Depth::Eight }
    });
    let truth = disparity(0.0);
    let occluded = Mask::from_fn(SIZE, |x, y| {
        let to = x as f32 - truth.at(x, y);
        to < 0.0 || truth.at(x, y) < OF_BOX && is_box(to + OF_BOX, y)
    });
    write_pair(&folder.join("box"), &views, &truth, &occluded, "")?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

/// The share of the estimate's values that are within 1 px of the map's, once divided by `factor`.
fn agreement(found: &Plane, map: &Plane, factor: f32) -> f32 {
    let pairs = found.data().iter().zip(map.data()).filter(|(own, _)| !own.is_nan());
    let near = pairs.clone().filter(|&(own, real)| (own / factor - real).abs() <= 1.0);
    near.count() as f32 / pairs.count().max(1) as f32
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    const SWAPPED: &str = "the views are swapped: the map must be that of {left}";
    let found = evaluation.output.as_ref().and_then(Plane::from_output);
    let found = found.filter(|it| it.size() == SIZE).context("its map was not kept")?;
    let values = found.data().iter().filter(|value| !value.is_nan()).count();
    ensure!(
        10 * values >= SIZE.pixels(),
        "nearly all of its map is holes, as when {{left}} and {{right}} are swapped"
    );
    let (left, right) = (disparity(0.0), disparity(1.0));
    let turned = Plane::from_fn(SIZE, |x, y| left.at(x, SIZE.height - 1 - y));
    let wide = |plane: &Plane| -> Grid<f64> { plane.map(f64::from) };
    let ratio = median_ratio(&wide(&found), &wide(&left)).unwrap_or(f64::NAN) as f32;
    let maps = [
        (&left, None),
        (&right, Some(SWAPPED)),
        (&turned, Some("the rows are upside down: a PFM file has the bottom row first")),
    ];
    let usual = [1.0, 16.0, 256.0, 1.0 / 16.0, 1.0 / 256.0];
    let factors = usual.into_iter().flat_map(|it| [it, -it]).chain([ratio]);
    let readings = factors.flat_map(|factor| {
        maps.map(|(map, mistake)| (agreement(&found, map, factor), factor, mistake))
    });
    // The first of two nearly equal readings is the simpler.
    let best = readings.reduce(|a, b| if b.0 > a.0 + 0.02 { b } else { a });
    let (share, factor, mistake) = best.context("there is no reading")?;
    let facts = format!(
        "the true disparity is {} to {OF_BOX} px, and its map is {ratio:.3} times that at the median",
        of_floor(0)
    );
    ensure!(
        share >= 0.5,
        "it does not find the disparity, as when {{left}} and {{right}} are swapped ({facts})"
    );
    let mut mistakes = Vec::from_iter(mistake.map(String::from));
    if factor < 0.0 {
        mistakes.push("the sign is negative: disparity is x_left − x_right".into());
    }
    mistakes.extend(match factor.abs() {
        0.95..=1.05 => None,
        16.0 => {
            Some("it is too large by a factor of 16: OpenCV gives sixteenths of a pixel".into())
        }
        256.0 => Some("it is too large by a factor of 256, which only a PNG has".into()),
        0.0625 => Some("it is too small by a factor of 16: a PNG holds 256 for 1 px".into()),
        0.00390625 => Some("it is too small by a factor of 256: a PNG holds 256 for 1 px".into()),
        other => Some(format!("the scale is wrong by a factor of {other:.3}, as after resizing")),
    });
    if !mistakes.is_empty() {
        bail!("{} ({facts})", mistakes.join(", and "));
    }
    let error = MIDDLEBURY.find(region::VISIBLE, MEAN, &evaluation.scores).unwrap_or(f64::NAN);
    Ok(format!("{facts}; the mean error is {error:.3} px where both views see"))
}
