//! Colours as a file for other programs.

use crate::formats::{extension, npy};
use crate::model::text::Usage;
use crate::paint::{even_places, space};
use anyhow::{Result, bail};
use glam::DVec3;
use image::{ImageFormat, RgbImage};
use std::path::Path;

/// In the format that the path's ending names.
pub fn encode(path: &Path, name: &str, colors: &[DVec3]) -> Result<Vec<u8>> {
    let rows = |separator: &'static str| {
        colors
            .iter()
            .map(move |it| it.to_array().map(|value| format!("{value:.6}")).join(separator))
    };
    // JSON's quoting holds in Python too.
    let name = serde_json::to_string(name)?;
    let text = match extension(path).as_str() {
        "csv" | "txt" => rows(",").map(|row| row + "\n").collect(),
        "tsv" => rows("\t").map(|row| row + "\n").collect(),
        "json" => {
            let points = even_places(colors.len()).zip(rows(", "));
            let points = Vec::from_iter(points.map(|(x, row)| format!("      {x:.9}, {row}")));
            format!(
                "[\n  {{\n    \"Name\": {name},\n    \"ColorSpace\": \"RGB\",\n    \"RGBPoints\": \
                 [\n{}\n    ]\n  }}\n]\n",
                points.join(",\n")
            )
        }
        "py" => format!(
            "from matplotlib.colors import ListedColormap\n\ncolors = [\n{}]\n\ncmap = \
             ListedColormap(colors, name={name})\n",
            String::from_iter(rows(", ").map(|row| format!("    [{row}],\n")))
        ),
        "npy" => {
            let values = colors.iter().flat_map(|color| color.as_vec3().to_array());
            return npy::encode(&[colors.len(), 3], values);
        }
        "png" => {
            let mut bytes = std::io::Cursor::new(Vec::new());
            strip(colors).write_to(&mut bytes, ImageFormat::Png)?;
            return Ok(bytes.into_inner());
        }
        "ppm" => {
            let strip = strip(colors);
            let header = format!("P6\n{} {}\n255\n", strip.width(), strip.height());
            return Ok([header.as_bytes(), strip.as_raw()].concat());
        }
        _ => bail!(Usage(format!(
            "end {} in .csv, .txt, .tsv, .json, .py, .npy, .png or .ppm",
            path.display()
        ))),
    };
    Ok(text.into_bytes())
}

/// A column for each colour.
fn strip(colors: &[DVec3]) -> RgbImage {
    let width = colors.len() as u32;
    RgbImage::from_fn(width, (width / 8).clamp(1, 32), |x, _| {
        space::bytes(colors[x as usize]).into()
    })
}
