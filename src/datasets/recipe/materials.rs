//! A recipe's `[materials.NAME]` tables.

use super::assets::Assets;
use super::fields::{Fields, Value};
use crate::model::Image;
use crate::render::{Material, Pattern};
use anyhow::Result;
use std::sync::Arc;

const PATTERNS: [(&str, Pattern); 8] = [
    ("plain", Pattern::Plain),
    ("noise", Pattern::Noise),
    ("marble", Pattern::Marble),
    ("wood", Pattern::Wood),
    ("checker", Pattern::Checker),
    ("stripes", Pattern::Stripes),
    ("bricks", Pattern::Bricks),
    ("cells", Pattern::Cells),
];

/// One value for each band. Without `bands`, for a material that nothing uses, any number will do.
pub fn spectrum(value: Value, bands: Option<usize>, greatest: f64) -> Result<Vec<f32>> {
    let count = bands.unwrap_or_else(|| value.list().map_or(1, |list| list.len()));
    Ok(value.numbers(count, 0.0..=greatest)?.into_iter().map(|number| number as f32).collect())
}

/// For an object that names none: its own image, or else plain grey.
pub fn default(bands: usize, image: Option<Arc<Image>>) -> Material {
    let (pattern, colors) =
        if image.is_some() { (Pattern::Image, [0.0, 1.0]) } else { (Pattern::Plain, [0.5; 2]) };
    let colors = colors.map(|color| vec![color; bands]);
    Material { colors, pattern, scale: None, grain: 0.0, mottle: 0.0, gloss: 0.0, image }
}

pub fn read(fields: &Fields, bands: Option<usize>, assets: &mut Assets) -> Result<Material> {
    let image = fields.get("image").map(|name| assets.image(name)).transpose()?;
    let mut material = default(bands.unwrap_or(1), image);
    let mut what = "a material with an image";
    if material.image.is_none() {
        material.pattern =
            fields.read("pattern", Pattern::Plain, |value| value.choice(&PATTERNS))?;
        what = "a material";
    }
    let color =
        |key, default: Vec<f32>| fields.read(key, default, |value| spectrum(value, bands, 1.0));
    let [first, second] = material.colors;
    let first = color("color", first)?;
    material.colors = match material.pattern {
        Pattern::Plain => {
            what = "a material without a pattern";
            [first, second]
        }
        Pattern::Image => [first, color("second_color", second)?],
        _ => {
            [first.clone(), color("second_color", first.iter().map(|value| value / 4.0).collect())?]
        }
    };
    material.scale =
        fields.read("scale", None, |value| Ok(Some(value.number(1e-6..=1e6)? as f32)))?;
    material.grain = fields.number("grain", 0.0, 0.0..=4.0)? as f32;
    material.mottle = fields.number("mottle", 0.0, 0.0..=4.0)? as f32;
    material.gloss = fields.number("gloss", 0.0, 0.0..=4.0)? as f32;
    fields.finish(what).map(|()| material)
}
