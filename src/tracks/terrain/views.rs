//! Pictures over a site's quads, with s to the right and t up. A frame is a level.

use super::item::Site;
use super::metrics::{self, LEVELS, REGIONS};
use super::quad::{Quad, SIDE};
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::model::{Image, Plane, Size};
use crate::paint::{self, Picture, rounded_up};
use anyhow::{Context, Result};

/// Pixels along a vertex's side.
const ZOOM: usize = 8;
pub const SIZE: Size = Size::new(SIDE * ZOOM, SIDE * ZOOM);

pub fn of_item() -> Vec<View> {
    vec![view("displacement", LEVELS.len(), displacement)]
}

pub fn of_result() -> Vec<View> {
    vec![
        view("position", LEVELS.len(), |it, level| error(it, level, 0, " m")),
        view("screen", LEVELS.len(), |it, level| error(it, level, 1, " px")),
    ]
}

/// The methods' errors are decades apart, so each picture has a scale of its own.
fn picture(name: &str, values: &Plane, gain: f32, unit: &'static str) -> Picture {
    let high = rounded_up(Plane::range([values]).1) * gain;
    paint::scalar(
        name,
        Plane::from_fn(SIZE, |x, y| values.at(x / ZOOM, y / ZOOM)),
        (0.0, high),
        unit,
    )
}

fn displacement(subject: &Subject, level: usize) -> Result<Picture> {
    let quad = &Quad::usual(&Site::load(subject.item)?, &LEVELS[level..=level])?[0];
    let shifts = quad.displacements();
    let lengths = Plane::from_fn(Size::new(SIDE, SIDE), |x, y| {
        shifts[(SIDE - 1 - y) * SIDE + x].length() as f32
    });
    let caption = format!("from the flat patch to the ground {}", REGIONS[level].title);
    Ok(picture("displacement", &lengths, subject.gain, " m").captioned(caption))
}

fn error(subject: &Subject, level: usize, which: usize, unit: &'static str) -> Result<Picture> {
    let stored: Image = subject.output_of(subject.method)?;
    let errors =
        stored.channels.get(2 * level + which).filter(|it| it.size() == Size::new(SIDE, SIDE));
    let metric = metrics::ALL[which];
    Ok(picture(metric.name, errors.context(MISFIT)?, subject.gain, unit)
        .captioned(format!("{} {}", metric.title, REGIONS[level].title)))
}
