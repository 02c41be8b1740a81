//! The contract of a user's command, and the case on which `method check` tries it.

use super::methods::own::COMMAND_INPUTS;
use super::metrics::{HELD_OUT, OWN_VIEWS, REPROJECTION};
use crate::camera::Lens;
use crate::datasets::generate;
use crate::datasets::recipe::RecipeText;
use crate::formats::disk;
use crate::model::{Evaluation, Item, Progress, Storable};
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, ensure};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &COMMAND_INPUTS, trial, verdict };

fn trial(folder: &Path, progress: &dyn Progress) -> Result<Item> {
    const RECIPE: &str = "ambient = 1\nbackground = 0.3\nsensor = { type = 'calibration', views = \
                          10 }\ncamera = { width = 640, height = 480, matrix = [500, 480, 330, \
                          230], distortion = [-0.15, 0, 0, 0] }";
    let path = folder.join("trial.toml");
    disk::write_whole(&path, RECIPE.as_bytes())?;
    generate::write(&RecipeText::read(&path)?.parse(None, kinds())?, folder, progress)?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let lens = evaluation.output.as_ref().and_then(Lens::from_output);
    let lens = lens.context("it wrote no camera")?;
    let ([fx, fy], [cx, cy]) = (lens.axial_focal().to_array(), lens.centre().to_array());
    let facts = format!(
        "fx, fy, cx and cy are 500, 480, 330 and 230, and it finds {fx:.1}, {fy:.1}, {cx:.1} and \
         {cy:.1}"
    );
    ensure!((cx - 230.0).hypot(cy - 330.0) > 20.0, "x and y are swapped ({facts})");
    ensure!(
        (fx - 500.0).hypot(fy - 480.0).hypot(cx - 330.0).hypot(cy - 230.0) < 15.0,
        "the camera matrix is wrong; it is in pixels of the whole picture ({facts})"
    );
    let error = REPROJECTION.find(OWN_VIEWS, HELD_OUT, &evaluation.scores);
    let error = error.with_context(|| evaluation.warnings.join("; "))?;
    ensure!(
        error < 0.3,
        "the distortion is wrong, with a held-out error of {error:.2} px; k1 is -0.15, and the \
         order is OpenCV's"
    );
    Ok(format!("{facts}; the held-out error is {error:.3} px"))
}
