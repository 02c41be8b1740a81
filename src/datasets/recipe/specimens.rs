//! What a recipe makes without a scene: sets of primitives, meshes and textures.

use super::assets::Assets;
use super::fields::Fields;
use crate::datasets::primitives::{self, Primitives};
use crate::datasets::shapes::{PATTERNS, Pattern, SHAPES, Shape};
use crate::model::{Display, Image, Mesh};
use anyhow::Result;
use std::sync::Arc;

pub enum Specimen {
    Primitives(Primitives),
    Shape(Shape, u32, Display),
    Mesh(Arc<Mesh>, Display),
    Pattern(Pattern, usize, Display),
    Texture(Arc<Image>, Display),
}

/// Each with its name.
pub fn read(top: &Fields, seed: u64, assets: &mut Assets) -> Result<Vec<(String, Specimen)>> {
    let display_of = |fields: &Fields, default: Display| {
        fields.read("display", default, |value| value.text()?.parse().map_err(|cause| value.error(cause)))
    };
    let (usual, mut specimens) = (display_of(top, Display::default())?, Vec::<(String, Specimen)>::new());
    for (key, what) in [("primitives", "a set of primitives"), ("meshes", "a mesh"), ("textures", "a texture")] {
        for fields in top.tables(key)? {
            let name = super::folder_name(&fields, specimens.iter().map(|specimen| specimen.0.as_str()))?;
            let specimen = if key == "primitives" {
                Specimen::Primitives(Primitives {
                    corners: fields.required("shape")?.choice(&[("point", 1), ("segment", 2), ("triangle", 3)])?,
                    count: fields.whole("count", 100_000, 1..=primitives::MOST)?,
                    seed: seed.to_string(),
                    pitch: fields.number("pitch", 0.255, 0.001..=100.0)?,
                })
            } else {
                let display = display_of(&fields, usual)?;
                match (key, fields.get("file")) {
                    ("meshes", Some(file)) => Specimen::Mesh(assets.mesh(file)?, display),
                    ("meshes", None) => Specimen::Shape(
                        fields.required("shape")?.choice(&SHAPES)?,
                        fields.whole("levels", 4, 0..=7)? as u32,
                        display,
                    ),
                    (_, Some(file)) => Specimen::Texture(assets.image(file)?, display),
                    (_, None) => Specimen::Pattern(
                        fields.required("pattern")?.choice(&PATTERNS)?,
                        fields.whole("size", 512, 16..=4096)?,
                        display,
                    ),
                }
            };
            fields.finish(what)?;
            specimens.push((name.into(), specimen));
        }
    }
    Ok(specimens)
}
