//! Mappings of the sphere: their scores, users' own, and the conversion of pictures.

mod own;
mod remap;
mod scores;

use crate::sandbox::Sandbox;
use glam::DVec3;
use std::f64::consts::PI;

/// Of a pixel in an equirectangular picture of this height.
fn direction(x: u32, y: u32, height: u32) -> DVec3 {
    let angle = |place: u32| (f64::from(place) + 0.5) / f64::from(height) * PI;
    let (longitude, latitude) = (angle(x) - PI, PI / 2.0 - angle(y));
    DVec3::new(latitude.cos() * longitude.cos(), latitude.cos() * longitude.sin(), latitude.sin())
}

/// A 16-bit panorama whose colours are its pixels' directions.
fn write_compass(sandbox: &Sandbox, name: &str, height: u32) {
    let colour = |x, y| {
        image::Rgb(
            direction(x, y, height).to_array().map(|it| ((it + 1.0) * 32767.5).round() as u16),
        )
    };
    image::ImageBuffer::from_fn(2 * height, height, colour).save(sandbox.path(name)).unwrap();
}
