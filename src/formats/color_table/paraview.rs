//! ParaView's presets: JSON with the `RGBPoints` x, r, g, b, and the space to interpolate them in.

use super::{ColorTable, rescaled, scaled};
use crate::model::text::unknown_name;
use crate::paint::space::{from_lab, lab};
use crate::paint::{Gradient, even_places};
use anyhow::{Context, Result, bail, ensure};
use glam::DVec3;
use serde::Deserialize;
use std::f64::consts::PI;

/// With this many points, the space between them makes no visible difference.
const DENSE: usize = 128;
/// Of a sparse preset that is interpolated elsewhere than in sRGB.
const ENTRIES: usize = 1025;

#[derive(Deserialize)]
#[serde(rename_all = "PascalCase")]
struct Preset {
    #[serde(default)]
    name: String,
    color_space: Option<String>,
    #[serde(rename = "RGBPoints")]
    points: Option<Vec<f64>>,
    indexed_colors: Option<Vec<f64>>,
}

pub fn decode(text: &str, wanted: Option<&str>) -> Result<ColorTable> {
    let presets = match text.trim_start().starts_with('{') {
        true => serde_json::from_str(text).map(|preset| vec![preset]),
        false => serde_json::from_str::<Vec<Preset>>(text),
    };
    let presets = presets.context("it is truncated, or no ParaView preset")?;
    let preset = match (wanted, &presets[..]) {
        (Some(name), _) => presets.iter().find(|it| it.name == name).ok_or_else(|| {
            unknown_name("preset", name, presets.iter().map(|preset| &preset.name))
        })?,
        (None, []) => bail!("it holds no preset"),
        (None, [only]) => only,
        (None, [first, ..]) => bail!(
            "it holds {} presets; name one after a colon, as in FILE:{}",
            presets.len(),
            first.name
        ),
    };
    let (values, width) = match (&preset.points, &preset.indexed_colors) {
        (Some(points), _) => (points, 4),
        (None, Some(colors)) => (colors, 3),
        (None, None) => bail!("it has no RGBPoints, so it is no ParaView preset"),
    };
    ensure!(
        values.len() % width == 0,
        "its points have {} numbers, which is no multiple of {width}",
        values.len()
    );
    let whence = |index: usize| format!("point {}", index + 1);
    let colors = values.chunks(width).map(|point| DVec3::from_slice(&point[width - 3..]));
    let colors = scaled(colors.collect(), None, whence)?;
    if width == 3 {
        return Ok(ColorTable { gradient: Gradient::even(colors), notes: Vec::new() });
    }
    let places = rescaled(&Vec::from_iter(values.iter().copied().step_by(width)), whence)?;
    let mut notes = Vec::new();
    let gradient = match preset.color_space.as_deref() {
        _ if colors.len() >= DENSE => Gradient::new(places, colors),
        Some("RGB") => Gradient::new(places, colors),
        Some("Lab" | "CIELAB") => filled(&places, &colors, DVec3::lerp),
        Some("Diverging") => filled(&places, &colors, through_white),
        Some(other) => {
            bail!("its ColorSpace is '{other}'; only RGB, Lab and Diverging are interpolated")
        }
        None => {
            notes.push("it names no ColorSpace, so RGB is assumed".into());
            Gradient::new(places, colors)
        }
    };
    Ok(ColorTable { gradient, notes })
}

/// `mix` goes from one CIELAB colour to another.
fn filled(places: &[f64], colors: &[DVec3], mix: fn(DVec3, DVec3, f64) -> DVec3) -> Gradient {
    let color = |place: f64| {
        let next = places.partition_point(|&it| it <= place).clamp(1, places.len() - 1);
        let (from, to) = (places[next - 1], places[next]);
        let share = if to > from { (place - from) / (to - from) } else { 1.0 };
        from_lab(mix(lab(colors[next - 1]), lab(colors[next]), share))
    };
    Gradient::even(even_places(ENTRIES).map(color).collect())
}

/// Moreland (2009): straight in CIELAB's magnitude, saturation angle and hue, and through white
/// between two distinct hues.
fn through_white(from: DVec3, to: DVec3, mut share: f64) -> DVec3 {
    let [mut from, mut to] = [from, to].map(|lab| {
        DVec3::new(lab.length(), lab.y.hypot(lab.z).atan2(lab.x.max(1e-3)), lab.z.atan2(lab.y))
    });
    let is_saturated = |color: DVec3| color.y > 0.05;
    let apart = ((from.z - to.z + PI).rem_euclid(2.0 * PI) - PI).abs();
    if is_saturated(from) && is_saturated(to) && apart > PI / 3.0 {
        let white = DVec3::X * from.x.max(to.x).max(88.0);
        (from, to, share) =
            if share < 0.5 { (from, white, 2.0 * share) } else { (white, to, 2.0 * share - 1.0) };
    }
    // The hue turns on the way to grey, to make up for the steps that get shorter.
    let hue_at = |grey: DVec3, color: DVec3| {
        let rise = (grey.x * grey.x - color.x * color.x).max(0.0).sqrt();
        let turn = color.y * rise / (color.x * color.y.sin());
        color.z + if color.z > -PI / 3.0 { turn } else { -turn }
    };
    match (is_saturated(from), is_saturated(to)) {
        (false, true) => from.z = hue_at(from, to),
        (true, false) => to.z = hue_at(to, from),
        _ => {}
    }
    let [magnitude, angle, hue] = from.lerp(to, share).to_array();
    magnitude * DVec3::new(angle.cos(), angle.sin() * hue.cos(), angle.sin() * hue.sin())
}

#[test]
fn sparse_presets_are_interpolated_in_their_own_space() {
    let middle = |space: &str, points: &str, place| {
        let text = format!(r#"[{{"ColorSpace": "{space}", "RGBPoints": [{points}]}}]"#);
        decode(&text, None).map(|table| crate::paint::space::bytes(table.gradient.at(place)))
    };
    assert_eq!(middle("RGB", "-1,0,0,0, 3,1,1,1", 0.5).unwrap(), [128; 3]);
    // L* 50.
    assert_eq!(middle("Lab", "-1,0,0,0, 3,1,1,1", 0.5).unwrap(), [119; 3]);
    // Moreland's table of his map from cool to warm.
    let ends = "0,0.2298057,0.298717966,0.753683153, 1,0.705673158,0.01555616,0.150232812";
    let found = [0.25, 0.5, 0.75].map(|place| middle("Diverging", ends, place).unwrap());
    assert_eq!(found, [[141, 176, 254], [221; 3], [244, 154, 123]]);
    assert!(middle("HSV", ends, 0.5).unwrap_err().to_string().contains("'HSV'"));
}
