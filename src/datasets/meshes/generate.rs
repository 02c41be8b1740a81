//! A recipe's `[[meshes]]`, and the folder that each model is written to.

use super::layouts::{DISPLAY_FILE, FOLDER};
use super::shapes::SHAPES;
use crate::datasets::recipe::{Fields, PlainItem, PlainItemReader};
use crate::formats::{disk, write_mesh};
use crate::model::Display;
use crate::render::seeded;
use anyhow::Result;
use std::path::Path;

const FILE: &str = "mesh.obj";

pub fn read_display(fields: &Fields, default: Display) -> Result<Display> {
    fields
        .read("display", default, |value| value.text()?.parse().map_err(|cause| value.error(cause)))
}

/// `write` is given the model's folder and its name.
pub fn model(
    display: Display,
    write: impl Fn(&Path, &str) -> Result<()> + Send + Sync + 'static,
) -> PlainItem {
    Box::new(move |root, name| {
        let folder = root.join(FOLDER).join(name);
        disk::create_folder(&folder)?;
        write(&folder, name)?;
        disk::write_whole(&folder.join(DISPLAY_FILE), format!("{display}\n").as_bytes())
    })
}

pub(super) fn read_meshes(reader: &mut PlainItemReader) -> Result<()> {
    let (usual, seed) = (read_display(reader.top, Display::default())?, reader.seed);
    reader.read_each("meshes", "a mesh", |fields, assets| {
        let display = read_display(fields, usual)?;
        if let Some(file) = fields.get("file") {
            let (mesh, _) = assets.mesh(file)?;
            return Ok(model(display, move |folder, _| write_mesh(&folder.join(FILE), &mesh)));
        }
        let (shape, levels) =
            (fields.required("shape")?.choice(&SHAPES)?, fields.whole("levels", 4, 0..=7)? as u32);
        Ok(model(display, move |folder, name| {
            write_mesh(&folder.join(FILE), &shape(levels, &mut seeded(seed, name)))
        }))
    })
}
