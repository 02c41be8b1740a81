//! The contract of a user's command, and the case on which `method check` tries it.

use super::item::drawing::Drawing;
use super::item::{Scene, Tracing, generate};
use super::methods::COMMAND_INPUTS;
use super::metrics::{F1, PIXEL, STRUCTURE};
use super::scores::pixels::Responses;
use super::scores::{THRESHOLD, faintness};
use crate::datasets::synthetic::TRIAL_SIZE as SIZE;
use crate::model::{Evaluation, Item, Mask, Plane, Progress, Region, Storable};
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &COMMAND_INPUTS, trial, verdict };

/// Clear dark vessels in colour, as most scripts expect three channels.
pub fn tracing() -> Tracing {
    let drawing = Drawing {
        size: SIZE,
        is_jagged: false,
        trees: 3,
        widths: [2.0, 6.0],
        contrast: 0.55,
        noise: 1.0,
        blots: 0,
    };
    let (photo, truth) = drawing.draw(1, "trial");
    Tracing { photo, truth, second: None, field_of_view: None, scene: Scene::default() }
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let Tracing { photo, truth, scene, .. } = tracing();
    generate::write(folder, "trial", &photo, &truth, scene)?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    /// The area under the ROC curve from which a response follows the curves.
    const FITS: f64 = 0.65;
    let response = evaluation.output.as_ref().and_then(Plane::from_output);
    let response = response.context("its response was not kept")?;
    let (truth, all) = (tracing().truth, Mask::filled(SIZE, true));
    let area = |place: fn(usize, usize) -> (usize, usize)| {
        let moved = Plane::from_fn(SIZE, |x, y| response.at(place(x, y).0, place(x, y).1));
        Responses::new(&moved, &truth, &all).area()
    };
    let own = area(|x, y| (x, y));
    let facts = format!("the area under its ROC curve is {:.1}%", 100.0 * own);
    ensure!(
        own > 1.0 - FITS,
        "the response is inverted: it must be 1 on the curves, which are dark here, and 0 on their \
         ground ({facts})"
    );
    let mistakes = [
        (area(|x, y| (x, SIZE.height - 1 - y)), "upside down: the top row comes first"),
        (area(|x, y| (SIZE.width - 1 - x, y)), "mirrored: the left column comes first"),
        (
            area(|x, y| ((x * SIZE.height + y) % SIZE.width, (x * SIZE.height + y) / SIZE.width)),
            "transposed and reshaped: its values must go row by row",
        ),
    ];
    if let Some((_, mistake)) = mistakes.iter().find(|(other, _)| *other > own.max(FITS)) {
        bail!("the response is {mistake} ({facts})");
    }
    ensure!(own >= FITS, "it does not find the dark curves ({facts})");
    if let Some(faintness) = faintness(&response, THRESHOLD) {
        bail!("the response is too faint: {faintness} ({facts})");
    }
    ensure!(
        Plane::range([&response]).0 < THRESHOLD,
        "every pixel is found: the ground must respond with less than {THRESHOLD} ({facts})"
    );
    let [midlines, pixels] =
        [STRUCTURE, PIXEL].map(|it| it.find(Region::ALL, F1, &evaluation.scores).unwrap_or(0.0));
    Ok(format!(
        "it finds the curves with an F1 of {midlines:.1}% by midlines and {pixels:.1}% by pixels"
    ))
}
