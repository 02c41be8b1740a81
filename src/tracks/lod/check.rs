//! The contract of a user's command, and the case on which `method check` tries it.

use super::methods::own::INPUTS;
use super::metrics::{BUDGETS, COUNT, SIZE, SURFACE, WU};
use crate::datasets::meshes::generate::model;
use crate::formats::write_mesh;
use crate::model::{Display, Evaluation, Item, Mesh, Progress, Size};
use crate::tracks::{Contract, kinds};
use anyhow::{Result, bail, ensure};
use glam::Vec3;
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

const FACES: usize = 1280;
/// Of Wu's surface term at a quarter of the faces, which is about 0.005 for any simplifier.
const TOLERANCE: f64 = 0.025;

/// An ellipsoid beside the origin, which shows a mesh that is centred, scaled or turned.
fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    let mut mesh = Mesh::icosphere(3);
    let placed = |position: Vec3| position * Vec3::new(2.0, 1.4, 0.8) + Vec3::new(0.6, 0.3, 0.0);
    mesh.positions.iter_mut().for_each(|position| *position = placed(*position));
    let display = Display { screen: Size::new(160, 120), ..Display::default() };
    model(display, move |own, _| write_mesh(&own.join("mesh.obj"), &mesh))(folder, "trial")?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let (quarter, scores) = (BUDGETS[1], &evaluation.scores);
    let (Some(faces), Some(surface)) =
        (SIZE.find(quarter, COUNT, scores), WU.find(quarter, SURFACE, scores))
    else {
        bail!("it is over its budgets: {{faces}} counts triangles, and not vertices")
    };
    let facts = format!(
        "of {FACES} faces it keeps {faces} within a budget of {}, with a surface term of \
         {surface:.4}",
        FACES / 4
    );
    ensure!(
        surface < TOLERANCE,
        "the mesh has moved or lost its shape; keep the original's units, place and axes ({facts})"
    );
    Ok(facts)
}
