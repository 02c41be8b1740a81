//! Views of a billboard beside its mesh.

use super::case::PICTURED;
use super::metrics::DISTANCES;
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::model::{Depth, Image, Plane};
use crate::paint::{self, Picture};
use anyhow::{Context, Result};

pub fn of_result() -> Vec<View> {
    vec![
        view("error", PICTURED.len(), error),
        view("billboard", 2 * PICTURED.len(), billboard),
        view("texture", 1, |it, _| grey(it, 0)),
    ]
}

fn stored_plane(subject: &Subject, index: usize) -> Result<Plane> {
    subject.output_of::<Image>(subject.method)?.channels.into_iter().nth(index).context(MISFIT)
}

fn grey(subject: &Subject, index: usize) -> Result<Picture> {
    Ok(paint::photo(
        Image { channels: vec![stored_plane(subject, index)?], depth: Depth::Eight },
        None,
    ))
}

fn billboard(subject: &Subject, frame: usize) -> Result<Picture> {
    let (what, distance) =
        (["the billboard", "the mesh"][frame % 2], DISTANCES[PICTURED[frame / 2]].name);
    Ok(grey(subject, 1 + (frame ^ 1))?.captioned(format!("{what} at {distance}, fov60")))
}

fn error(subject: &Subject, frame: usize) -> Result<Picture> {
    let errors = stored_plane(subject, 1 + 2 * frame)?
        .zip_map(&stored_plane(subject, 2 + 2 * frame)?, |real, shown| 3.0 * (real - shown).abs());
    Ok(paint::scalar("error", errors, (0.0, 500.0 * subject.gain), "")
        .captioned(format!("{}, fov60", DISTANCES[PICTURED[frame]].name)))
}
