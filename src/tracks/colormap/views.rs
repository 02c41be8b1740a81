//! Pictures of a map: its swatch, Kovesi's pattern, and its lightness and steps as curves.

use super::item::MapKind;
use super::scores::{STEPS, steps};
use crate::datasets::views::{Subject, View, view};
use crate::model::{Grid, Plane, Size};
use crate::paint::space::{Vision, bytes, lab};
use crate::paint::{Gradient, Legend, Picture, Rgb, rounded_up};
use anyhow::Result;
use glam::DVec3;
use std::f64::consts::TAU;

pub const PATTERN: Size = Size::new(512, 128);
const BACKGROUND: Rgb = [40; 3];

pub fn of_item() -> Vec<View> {
    vec![view("signal", 1, |_, _| {
        let grey = Gradient::of_codes(&[0, 0xffffff]);
        let colors = Shown::new(grey, MapKind::Sequential).pattern(PATTERN, Vision::Normal);
        Ok(picture(colors, "value", ripples(PATTERN)).captioned("the test pattern in grey"))
    })]
}

pub fn of_result(kind: MapKind) -> Vec<View> {
    let visions = Vision::ALL.len();
    vec![
        view("pattern", visions, |subject, frame| {
            let colors = shown(subject)?.pattern(PATTERN, Vision::ALL[frame]);
            Ok(picture(colors, "value", ripples(PATTERN)).captioned(Vision::ALL[frame].name()))
        }),
        view("swatch", 1, |subject, _| {
            let colors = shown(subject)?.swatches(PATTERN, &Vision::ALL);
            Ok(picture(colors, "t", Plane::from_fn(PATTERN, |x, _| place(x, PATTERN) as f32))
                .captioned("normal, protan, deutan, tritan"))
        }),
        view("lightness", visions, |subject, frame| {
            let (map, vision) = (shown(subject)?, Vision::ALL[frame]);
            let values = Plane::from_fn(PATTERN, |x, _| map.lightness(x, PATTERN, vision) as f32);
            Ok(picture(map.lightness_curve(PATTERN, vision), "L*", values)
                .captioned(format!("L* from 0 to 100, {}", vision.name())))
        }),
        view("steps", if kind.is_continuous() { visions } else { 0 }, step_sizes),
    ]
}

fn picture(colors: Grid<Rgb>, name: &str, values: Plane) -> Picture {
    let values = vec![(name.into(), values)];
    Picture { colors, values, legend: Legend::None, caption: String::new(), marks: Vec::new() }
}

fn shown(subject: &Subject) -> Result<Shown> {
    let kind = MapKind::of(subject.item).unwrap_or(MapKind::Sequential);
    Ok(Shown::new(subject.output_of(subject.method)?, kind))
}

fn step_sizes(subject: &Subject, frame: usize) -> Result<Picture> {
    let (map, vision, top) = (shown(subject)?, Vision::ALL[frame], rounded_up(20.0 * subject.gain));
    let steps = steps(&map.gradient, vision);
    let step = |x: usize| steps[x * STEPS / PATTERN.width];
    let colors = map.bars(PATTERN, vision, |x| step(x) / f64::from(top));
    Ok(picture(colors, "step", Plane::from_fn(PATTERN, |x, _| step(x) as f32))
        .captioned(format!("CIEDE2000 from 0 to {top}, {}", vision.name())))
}

fn place(x: usize, size: Size) -> f64 {
    x as f64 / (size.width - 1).max(1) as f64
}

/// Kovesi (2015): a ramp with ripples of 8 pixels, which fade out towards the bottom.
fn ripples(size: Size) -> Plane {
    Plane::from_fn(size, |x, y| {
        let (u, v) = (place(x, size), 1.0 - y as f64 / (size.height - 1).max(1) as f64);
        (u + 0.05 * v * v * (TAU * size.width as f64 / 8.0 * u).sin()).clamp(0.0, 1.0) as f32
    })
}

/// Such as `000000 404040 808080 bfbfbf ffffff`: the ends and quarters, or all of a short table.
pub fn codes(gradient: &Gradient) -> String {
    let is_short = (5..=12).contains(&gradient.colors().len()) && gradient.is_even();
    let colors = if is_short { gradient.colors().into() } else { gradient.sampled(5) };
    let code = |color| String::from_iter(bytes(color).map(|byte| format!("{byte:02x}")));
    Vec::from_iter(colors.into_iter().map(code)).join(" ")
}

/// A map as a figure would use it.
#[derive(Clone)]
pub struct Shown {
    pub gradient: Gradient,
    pub kind: MapKind,
}

impl Shown {
    pub fn new(gradient: Gradient, kind: MapKind) -> Self {
        Self { gradient, kind }
    }

    fn at(&self, place: f64, vision: Vision) -> DVec3 {
        let entries = self.gradient.colors();
        vision.sees(match self.kind.is_continuous() {
            true => self.gradient.at(place),
            false => entries[((place * entries.len() as f64) as usize).min(entries.len() - 1)],
        })
    }

    fn row(&self, size: Size, vision: Vision) -> Vec<Rgb> {
        (0..size.width).map(|x| bytes(self.at(place(x, size), vision))).collect()
    }

    /// One above the other.
    pub fn swatches(&self, size: Size, visions: &[Vision]) -> Grid<Rgb> {
        let rows = Vec::from_iter(visions.iter().map(|&vision| self.row(size, vision)));
        Grid::from_fn(size, |x, y| rows[y * rows.len() / size.height][x])
    }

    pub fn pattern(&self, size: Size, vision: Vision) -> Grid<Rgb> {
        ripples(size).map(|value| bytes(self.at(value.into(), vision)))
    }

    fn lightness(&self, x: usize, size: Size, vision: Vision) -> f64 {
        lab(self.at(place(x, size), vision)).x
    }

    pub fn lightness_curve(&self, size: Size, vision: Vision) -> Grid<Rgb> {
        self.bars(size, vision, |x| self.lightness(x, size, vision) / 100.0)
    }

    /// The map's colours up to a `share` of the height, below a white line.
    fn bars(&self, size: Size, vision: Vision, share: impl Fn(usize) -> f64) -> Grid<Rgb> {
        let last = size.height.saturating_sub(1) as f64;
        let top = |x| ((1.0 - share(x)) * last).round() as usize;
        let (row, tops) = (self.row(size, vision), Vec::from_iter((0..size.width).map(top)));
        Grid::from_fn(size, |x, y| match y.checked_sub(tops[x]) {
            None => BACKGROUND,
            Some(below) if below <= size.height / 100 => [255; 3],
            Some(_) => row[x],
        })
    }
}
