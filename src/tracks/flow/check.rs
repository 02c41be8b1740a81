//! The contract of a user's command, and the case on which `method check` tries it.

use super::item::generate::write_pair;
use super::metrics::{ENDPOINT, MEAN};
use crate::datasets::synthetic::{TRIAL_SIZE as SIZE, TRIAL_STEP as STEP};
use crate::model::{Evaluation, Flow, Item, Plane, Progress, Region, Storable};
use crate::motion::COMMAND_INPUTS;
use crate::tracks::{Contract, kinds};
use anyhow::{Result, bail, ensure};
use glam::{Affine2, Vec2};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &COMMAND_INPUTS, trial, verdict };

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    write_pair(folder, SIZE, 0, Affine2::from_translation(STEP))?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let median = |plane: &Plane| {
        *plane.data().to_vec().select_nth_unstable_by(SIZE.pixels() / 2, f32::total_cmp).1
    };
    let flow = evaluation.output.as_ref().and_then(Flow::from_output);
    let found = flow.map_or(Vec2::NAN, |flow| Vec2::new(median(&flow.u), median(&flow.v)));
    let is_like = |other: Vec2| found.distance(other) < 0.15 * other.length();
    let facts = format!(
        "the picture moves by ({}, {}) px, and its median flow is ({:.3}, {:.3})",
        STEP.x, STEP.y, found.x, found.y
    );
    // After a resize, u is scaled by the ratio of the widths and v by that of the heights.
    let (factors, aspect) = (found / STEP, SIZE.width as f32 / SIZE.height as f32);
    let is_near = |value: f32, other: f32| (value / other - 1.0).abs() < 0.12;
    let skew = (factors.x / factors.y).max(factors.y / factors.x);
    let swapped = Vec2::new(STEP.y, STEP.x);
    if factors.min_element() > 0.0 && skew > 1.25 && !is_like(swapped) {
        let is_exchanged = is_near(factors.x * factors.y, 1.0);
        let has_one_factor =
            is_near(skew, aspect) && factors.to_array().iter().any(|it| is_near(*it, 1.0));
        ensure!(
            !is_exchanged && !has_one_factor,
            "the flow is scaled by the wrong side: after resizing, multiply u by the ratio of the \
             widths and v by that of the heights ({facts})"
        );
    }
    if is_like(STEP) {
        let error = ENDPOINT.find(Region::ALL, MEAN, &evaluation.scores).unwrap_or(f64::NAN);
        return Ok(format!("{facts}; the mean endpoint error is {error:.3} px"));
    }
    let per_size = STEP / Vec2::new(SIZE.width as f32, SIZE.height as f32);
    let mistakes = [
        (swapped, "u and v are swapped: u, along x, comes first"),
        (-STEP, "the sign is flipped: flow leads from the first frame to the second"),
        (-swapped, "u and v are swapped, and the sign is flipped"),
        (STEP * Vec2::new(1.0, -1.0), "the sign of v is flipped: y points down"),
        (STEP * Vec2::new(-1.0, 1.0), "the sign of u is flipped: x points right"),
        (per_size, "the scale is wrong: flow is in pixels, not in shares of the width and height"),
        (per_size * 2.0, "the scale is wrong: flow is in pixels, not in coordinates from -1 to 1"),
    ];
    let factor = found.length() / STEP.length();
    match mistakes.into_iter().find(|(other, _)| is_like(*other)) {
        Some((_, mistake)) => bail!("{mistake} ({facts})"),
        None if factor > 0.0 && is_like(STEP * factor) => {
            bail!(
                "the scale is wrong: it gives {factor:.3} times the flow in pixels, as after \
                 resizing ({facts})"
            )
        }
        None => bail!("it does not find the motion ({facts})"),
    }
}
