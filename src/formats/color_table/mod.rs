//! Tables of colours: rows of text, ParaView's presets, arrays and strips.

mod paraview;
mod rows;
mod write;

pub use write::encode;

use super::{disk, npy, text};
use crate::model::Image;
use crate::paint::Gradient;
use anyhow::{Result, bail, ensure};
use glam::DVec3;
use std::path::Path;

/// Of the files that are read.
pub const EXTENSIONS: [&str; 7] = ["csv", "npy", "json", "txt", "tsv", "png", "ppm"];
pub const MOST_ENTRIES: usize = 65_536;
const LARGEST_FILE: usize = 16 << 20;

pub struct ColorTable {
    pub gradient: Gradient,
    /// What was assumed, for the user to check.
    pub notes: Vec<String>,
}

/// `preset` picks one of the several maps that a ParaView file may hold.
pub fn read(path: &Path, preset: Option<&str>) -> Result<ColorTable> {
    let extension = super::extension(path);
    disk::read_within(path, LARGEST_FILE, |bytes| {
        ensure!(preset.is_none() || extension == "json", "only ParaView's files hold named maps");
        match extension.as_str() {
            "json" => paraview::decode(&text::decode(bytes)?, preset),
            "npy" => array(&npy::Array::parse(bytes)?),
            "py" => bail!("Python is never run; save the colours with numpy.save instead"),
            _ if is_strip(path) => strip(&super::decode_image(bytes)?),
            _ => decode_rows(&text::decode(bytes)?),
        }
    })
}

pub use rows::decode as decode_rows;

pub fn is_strip(path: &Path) -> bool {
    super::IMAGE_EXTENSIONS.contains(&super::extension(path).as_str())
}

fn vet_count(count: usize) -> Result<()> {
    ensure!(
        (2..=MOST_ENTRIES).contains(&count),
        "a colour table needs 2 to {MOST_ENTRIES} entries, and this has {count}"
    );
    Ok(())
}

/// Brings colours to 0 to 1. Unless `white` is known, any value above 1 means 255. `whence` names
/// the place of an entry in its file.
fn scaled(
    colors: Vec<DVec3>,
    white: Option<f64>,
    whence: impl Fn(usize) -> String,
) -> Result<Vec<DVec3>> {
    /// Rounding may leave a value this far outside.
    const SLACK: f64 = 1e-6;
    vet_count(colors.len())?;
    let values = || colors.iter().flat_map(DVec3::to_array);
    let largest = values().fold(0.0, f64::max);
    // A table of shares with a stray value would else be read as almost black.
    let shares = values().filter(|&value| value > 0.0 && value < 1.0).count();
    let is_of_shares = largest < 2.0 || shares > values().filter(|&value| value > 1.0).count();
    let white = white.unwrap_or(if is_of_shares { 1.0 } else { 255.0 });
    if let Some((index, value)) =
        values().enumerate().find(|(_, value)| !(-SLACK..=white + SLACK).contains(value))
    {
        ensure!(value.is_finite(), "{}: the value {value} is not finite", whence(index / 3));
        bail!("{}: the value {value} is out of the range 0 to {white}", whence(index / 3));
    }
    Ok(colors.iter().map(|color| (color / white).clamp(DVec3::ZERO, DVec3::ONE)).collect())
}

/// Brings rising places to 0 to 1.
fn rescaled(places: &[f64], whence: impl Fn(usize) -> String) -> Result<Vec<f64>> {
    for (index, place) in places.iter().enumerate() {
        ensure!(place.abs() < 1e300, "{}: the position {place} is not finite", whence(index));
        let before = places[index.saturating_sub(1)];
        ensure!(
            *place >= before,
            "{}: the position {place} follows {before}, but positions must rise",
            whence(index)
        );
    }
    let (first, last) = (places[0], places[places.len() - 1]);
    ensure!(last > first, "all entries have the position {first}");
    Ok(places.iter().map(|place| (place - first) / (last - first)).collect())
}

fn array(array: &npy::Array) -> Result<ColorTable> {
    let width = match array.shape[..] {
        [count, width @ (3 | 4)] | [1, count, width @ (3 | 4)] => {
            vet_count(count).map(|()| width)?
        }
        [3 | 4, _] => bail!("its shape is {:?}, with a colour a column; transpose it", array.shape),
        _ => bail!("its shape is {:?}, and colours are N×3 or N×4", array.shape),
    };
    let colors = array.doubles()?.chunks(width).map(DVec3::from_slice).collect();
    let white = (array.depth() != crate::model::Depth::Float).then(|| array.depth().white().into());
    let colors = scaled(colors, white, |index| format!("row {}", index + 1))?;
    Ok(ColorTable { gradient: Gradient::even(colors), notes: Vec::new() })
}

/// From the left or from the top, along the middle.
fn strip(image: &Image) -> Result<ColorTable> {
    let (size, white) = (image.size(), f64::from(image.depth.white()));
    let (length, width) = (size.width.max(size.height), size.width.min(size.height));
    vet_count(length)?;
    ensure!(length > width, "a strip has a longer side, and this picture is {size}");
    let color = |along: usize, across: usize| {
        let (x, y) = if size.width > size.height { (along, across) } else { (across, along) };
        DVec3::from(image.rgb().map(|plane| f64::from(plane.at(x, y))))
    };
    let is_level =
        |along| color(along, width / 4).abs_diff_eq(color(along, 3 * width / 4), white / 32.0);
    ensure!(
        (0..length).all(is_level),
        "its colour changes across it too, so it is no strip; crop it to the colour bar"
    );
    let colors = (0..length).map(|along| color(along, width / 2)).collect();
    let colors = scaled(colors, Some(white), |index| format!("pixel {index}"))?;
    let notes = (size.height > size.width).then(|| "the strip is read from the top".into());
    Ok(ColorTable { gradient: Gradient::even(colors), notes: Vec::from_iter(notes) })
}
