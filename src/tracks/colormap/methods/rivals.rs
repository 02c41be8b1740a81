//! Well-known maps, with the values that matplotlib has for them.

use super::Values;
use crate::formats::color_table::decode_rows;
use crate::paint::{Gradient, even_places};
use glam::DVec3;
use std::f64::consts::TAU;

/// From a file of `tables/`. The crate `colorous` has these only in 8 bits, or as polynomial fits.
pub fn table(text: &str) -> Gradient {
    decode_rows(text).expect("a built-in table is valid").gradient
}

/// Green (2011), as stored values that may lie outside the gamut.
pub fn cubehelix(values: &Values, place: f64) -> DVec3 {
    let grey = place.powf(values.get("gamma"));
    let turns = values.get("start") / 3.0 + values.get("rotations") * place;
    let (sin, cos) = (TAU * turns).sin_cos();
    let away =
        cos * DVec3::new(-0.14861, -0.29227, 1.97294) + sin * DVec3::new(1.78277, -0.90649, 0.0);
    grey + values.get("saturation") * grey * (1.0 - grey) / 2.0 * away
}

/// Each channel is a trapezoid, in a table of 256 entries.
pub fn jet() -> Gradient {
    let channel = |places: &[f64], values: &[f64]| {
        Gradient::new(places.into(), values.iter().copied().map(DVec3::splat).collect())
    };
    let channels = [
        channel(&[0.0, 0.35, 0.66, 0.89, 1.0], &[0.0, 0.0, 1.0, 1.0, 0.5]),
        channel(&[0.0, 0.125, 0.375, 0.64, 0.91, 1.0], &[0.0, 0.0, 1.0, 1.0, 0.0, 0.0]),
        channel(&[0.0, 0.11, 0.34, 0.65, 1.0], &[0.5, 1.0, 1.0, 0.0, 0.0]),
    ];
    let color = |place| DVec3::from(channels.each_ref().map(|channel| channel.at(place).x));
    Gradient::even(even_places(256).map(color).collect())
}

pub fn category10() -> Gradient {
    let color = |it: &colorous::Color| crate::paint::space::from_bytes(it.into_array());
    Gradient::even(colorous::CATEGORY10.iter().map(color).collect())
}
