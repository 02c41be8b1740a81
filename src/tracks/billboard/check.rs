//! The contract of a user's command, and the case on which `method check` tries it.

use super::item::{SIDE, draw_mesh};
use super::methods::usual_directions;
use super::own::{INPUTS, square};
use super::scores::level;
use crate::datasets::meshes::generate::model;
use crate::formats::write_mesh;
use crate::model::{Display, Evaluation, Image, Item, Mask, Mesh, Progress, Storable};
use crate::render::scan::{BACKGROUND, Surface};
use crate::tracks::{Contract, kinds};
use anyhow::{Context, Result, bail, ensure};
use glam::Vec3;
use std::path::Path;

pub const CONTRACT: Contract = Contract { inputs: &INPUTS, trial, verdict };

/// A rod that leans, so that no mirror maps it onto itself. It fits the unit ball as it is.
fn rod() -> Mesh {
    let (mut mesh, along) = (Mesh::icosphere(2), Vec3::new(0.9, 0.45, 0.0).normalize());
    let squeezed = |point: Vec3| point * 0.25 + along * 0.75 * point.dot(along);
    mesh.positions.iter_mut().for_each(|position| *position = squeezed(*position));
    let radius = mesh.positions.iter().map(|position| position.length()).fold(0.0, f32::max);
    mesh.positions.iter_mut().for_each(|position| *position /= radius);
    mesh
}

fn trial(folder: &Path, _: &dyn Progress) -> Result<Item> {
    model(Display::default(), |own, _| write_mesh(&own.join("mesh.obj"), &rod()))(folder, "trial")?;
    Ok(kinds().discover_written(folder)?.items.swap_remove(0))
}

fn verdict(evaluation: &Evaluation) -> Result<String> {
    let stored = evaluation.output.as_ref().and_then(Image::from_output);
    let texture = stored.context("it wrote no texture")?.channels.swap_remove(0);
    let black = level(BACKGROUND) as f32;
    ensure!(
        texture.at(0, 0) == black,
        "its background is {:.3}, and must be {BACKGROUND}",
        texture.at(0, 0) / 255.0
    );
    let real = draw_mesh(&Surface::new(rod()), &square(usual_directions()[0]));
    let (own, real) = (texture.map(|it| it > black), real.map(|it| it > BACKGROUND));
    let overlap = |place: fn(usize, usize) -> (usize, usize)| {
        let moved = Mask::from_fn(own.size(), |x, y| own.at(place(x, y).0, place(x, y).1));
        let count = |both: fn(bool, bool) -> bool| {
            moved.zip_map(&real, both).data().iter().filter(|&&is_set| is_set).count() as f64
        };
        100.0 * count(|a, b| a && b) / count(|a, b| a || b)
    };
    let facts = format!("its outline overlaps the mesh's by {:.0}%", overlap(|x, y| (x, y)));
    match () {
        _ if overlap(|x, y| (x, y)) > 75.0 => Ok(facts),
        _ if overlap(|x, y| (x, SIDE - 1 - y)) > 75.0 => {
            bail!("it is upside down or mirrored: the first row is the top ({facts})")
        }
        _ if overlap(|x, y| (y, x)) > 75.0 => bail!("rows and columns are swapped ({facts})"),
        _ => {
            bail!("it does not show the mesh; a texture spans −1 to 1 along right and up ({facts})")
        }
    }
}
