//! The contract of a user's command, and the case on which `method check` tries it.

use super::layouts::FOLDER;
use super::methods::COMMAND_INPUTS;
use super::metrics::{MEAN, POSITION};
use crate::camera::{Camera, Lens, LensModel};
use crate::datasets::recipe::RecipeText;
use crate::model::{Evaluation, Item, Progress, Region, Size};
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &COMMAND_INPUTS, trial, verdict };

/// In pixels.
const TOLERANCE: f64 = 0.25;

fn camera() -> Result<Camera> {
    let lens = Lens::new(LensModel::OpenCv5, [150.0, 150.0, 82.0, 58.0], &[-0.15, 0., 0., 0., 0.])?;
    Ok(Camera::new(Size::new(160, 120), lens))
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let own = folder.join(FOLDER).join("trial");
    RecipeText::built_in(super::STARTER).write_scene(None, &camera()?, 1, &own)?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let error = POSITION.find(Region::ALL, MEAN, &evaluation.scores);
    let (error, camera) = (error.context("it knows no pixel's place")?, camera()?);
    let shifts = camera.for_each_pixel(|pixel| {
        camera.projection.undistort(pixel).map_or(0.0, |straight| straight.distance(pixel))
    });
    let shift = shifts.data().iter().sum::<f64>() / camera.size.pixels() as f64;
    let facts =
        format!("the lens moves pixels by {shift:.2} px, and the mean error is {error:.3} px");
    // The lens shrinks an error at the rim, so the mistakes come a little below 1 and 2.
    match error / shift {
        _ if error < TOLERANCE => Ok(facts),
        0.7..1.2 => bail!("it leaves the distortion in, or its shifts are not in pixels ({facts})"),
        1.4..2.4 => {
            bail!("the sign is flipped: flow leads to the place without distortion ({facts})")
        }
        8.0.. => bail!("it gives places, as for OpenCV's remap; subtract each pixel's ({facts})"),
        _ => bail!("it does not undo the distortion ({facts})"),
    }
}
