//! The contract of a user's command, and the site on which `method check` tries it.

use super::case::COMMAND_INPUTS;
use super::item::Description;
use super::metrics::{GREATEST, MEAN, POSITION, REGIONS};
use crate::model::{Evaluation, Item, Progress};
use crate::tracks::{Contract, kinds};
use anyhow::{Result, ensure};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &COMMAND_INPUTS, trial, verdict };
const HEIGHT: f64 = 3000.0;

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let site = Description { latitude: 46.5, longitude: 8.0, height: HEIGHT, body: "earth".into() };
    site.write(folder, "alps")?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let error = |level: usize, statistic| {
        POSITION.find(REGIONS[level], statistic, &evaluation.scores).unwrap_or(f64::NAN)
    };
    let (usual, facts) =
        (error(4, MEAN), format!("at level 16 it is off by up to {:.4} m", error(4, GREATEST)));
    let is_near = |other: f64| (usual / other - 1.0).abs() < 0.02;
    ensure!(usual < 5e6, "the vertices are not relative to the camera: subtract it ({facts})");
    ensure!(!is_near(HEIGHT), "the height is left out ({facts})");
    ensure!(!is_near(2.0 * HEIGHT), "the height has the wrong sign: normals point up ({facts})");
    // Only a mistake in the order of things is as large as the quad on two levels in a row.
    let shrinks_with_quad = (error(3, MEAN) / usual / 16.0 - 1.0).abs() < 0.1 && usual > 10.0;
    ensure!(
        !shrinks_with_quad,
        "the order or the sign is wrong: the axes are level, t, s and X, Y, Z, and a vertex is its \
         place less the camera's ({facts})"
    );
    Ok(facts)
}
