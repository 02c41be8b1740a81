//! Pictures of a surface, and of a mapping's distortion over its map.

use super::command::CROSS;
use super::item::{BARE, MASK, PANORAMA, Shape, read_mask};
use super::scores::PLANES;
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::formats::pixels;
use crate::model::{Depth, Grid, Image, Item, Output, Plane, Size, Storable};
use crate::paint::{self, Picture, Rgb};
use crate::sphere::{Layout, longitude_latitude};
use anyhow::{Context, Result};
use glam::{DMat3, DVec2, DVec3};

/// What is kept of a result. A cube's faces are each below the one before.
pub struct Pictures {
    /// The [`PLANES`].
    pub planes: Image,
    /// The panorama in the mapping, and the errors that it comes back with.
    pub panorama: Option<(Image, Plane)>,
}

/// Each picture follows its length.
impl Storable for Pictures {
    fn to_output(&self) -> Output {
        let others = self.panorama.iter().flat_map(|it| [it.0.to_output(), it.1.to_output()]);
        let parts = [self.planes.to_output()].into_iter().chain(others);
        Output(
            parts
                .flat_map(|Output(bytes)| [(bytes.len() as u32).to_le_bytes().into(), bytes])
                .flatten()
                .collect(),
        )
    }

    fn from_output(Output(bytes): &Output) -> Option<Self> {
        let mut rest = bytes.as_slice();
        let mut parts = std::iter::from_fn(|| {
            let (length, after) = rest.split_first_chunk()?;
            let part;
            (part, rest) = after.split_at_checked(u32::from_le_bytes(*length) as usize)?;
            Some(Output(part.into()))
        });
        let planes =
            Image::from_output(&parts.next()?).filter(|it| it.channels.len() == PLANES.len())?;
        let mut panorama =
            || Some((Image::from_output(&parts.next()?)?, Plane::from_output(&parts.next()?)?));
        Some(Self { planes, panorama: panorama() })
    }
}

pub fn of_item(item: &Item) -> Vec<View> {
    let frames = |has: bool| usize::from(has);
    vec![
        view("picture", frames(item.has(PANORAMA)), |it, _| {
            Ok(photo(pixels::read(&it.item.required_path(PANORAMA)?)?.to_image()))
        }),
        view("mask", frames(item.has(MASK)), |it, _| {
            let mask = read_mask(&it.item.required_path(MASK)?)?;
            Ok(paint::scalar("mask", mask.map(f32::from), (0.0, 1.0), ""))
        }),
        view("shape", frames(!item.has(PANORAMA)), shape),
    ]
}

pub fn of_result(item: &Item) -> Vec<View> {
    let with_panorama = usize::from(item.has(PANORAMA));
    vec![
        view("area", 1, |it, _| distortion(it, 0, 0.5, "texels over the fair share, ideally 1")),
        view("isotropy", 1, |it, _| distortion(it, 1, 1.0, "long axis over short, ideally 1")),
        view("texels", 1, |it, _| distortion(it, 2, 1.0, "texels needed over the ideal")),
        view("graticule", 1, |it, _| {
            let planes = it.output_of::<Pictures>(it.method)?.planes.channels;
            Ok(graticule(unfolded(&planes[3], f32::NAN), unfolded(&planes[4], f32::NAN)))
        }),
        view("remapped", with_panorama, |it, _| {
            let Image { channels, depth } = stored_panorama(it)?.0;
            Ok(photo(Image {
                channels: channels.iter().map(|it| unfolded(it, 0.0)).collect(),
                depth,
            }))
        }),
        view("error", with_panorama, |it, _| {
            Ok(paint::scalar("error", stored_panorama(it)?.1, (0.0, 20.0 * it.gain), "")
                .captioned("RMS error after the way back, of 255"))
        }),
    ]
}

fn stored_panorama(subject: &Subject) -> Result<(Image, Plane)> {
    subject.output_of::<Pictures>(subject.method)?.panorama.context(MISFIT)
}

/// Floats are linear light, whose brightest spot would leave all else black.
fn photo(image: Image) -> Picture {
    if image.depth != Depth::Float {
        return paint::photo(image, None);
    }
    let white = paint::percentile(image.rgb()[1], 97).max(f32::MIN_POSITIVE);
    let colors = Grid::from_fn(image.size(), |x, y| {
        image.rgb().map(|plane| paint::srgb::byte_from_linear(plane.at(x, y) / white))
    });
    Picture { colors, ..paint::photo(image, None) }
}

/// A cube's faces as a cross; any other map as it is.
fn unfolded(plane: &Plane, empty: f32) -> Plane {
    let side = plane.size().width;
    if plane.size().height != side * CROSS.len() {
        return plane.clone();
    }
    Plane::from_fn(Size::new(4 * side, 3 * side), |x, y| {
        let face = CROSS.iter().position(|cell| *cell == [x / side, y / side]);
        face.map_or(empty, |face| plane.at(x % side, face * side + y % side))
    })
}

fn distortion(subject: &Subject, plane: usize, low: f32, meaning: &str) -> Result<Picture> {
    let values =
        unfolded(&subject.output_of::<Pictures>(subject.method)?.planes.channels[plane], f32::NAN);
    let range = (low, 1.0 + subject.gain * if low < 1.0 { 0.5 } else { 1.0 });
    Ok(paint::scalar(PLANES[plane], values, range, "").captioned(meaning))
}

/// A chequer of 15°, whose four hues are north and south, east and west.
fn graticule(longitudes: Plane, latitudes: Plane) -> Picture {
    const HUES: [Rgb; 4] = [[86, 180, 233], [0, 158, 115], [230, 159, 0], [204, 121, 167]];
    let colors = longitudes.zip_map(&latitudes, |longitude, latitude| {
        let hue = HUES[usize::from(longitude < 0.0) + 2 * usize::from(latitude < 0.0)];
        let is_dark = ((longitude / 15.0).floor() + (latitude / 15.0).floor()) % 2.0 == 0.0;
        hue.map(|level| {
            if longitude.is_nan() {
                0
            } else if is_dark {
                level / 2
            } else {
                level
            }
        })
    });
    Picture {
        colors,
        values: vec![(PLANES[3].into(), longitudes), (PLANES[4].into(), latitudes)],
        legend: paint::Legend::None,
        caption: "cells of 15 degrees; blue and green are north".into(),
        marks: Vec::new(),
    }
}

/// The surface from outside.
fn shape(subject: &Subject, _: usize) -> Result<Picture> {
    let shape = Shape::of(subject.item);
    let tilt: f64 = if shape == Shape::Disc { 90.0 } else { 30.0 };
    let turn = DMat3::from_rotation_y(-tilt.to_radians());
    let places = Grid::from_fn(BARE, |x, y| {
        let at = Layout::Disc.point_at(BARE.height, DVec2::new(x as f64, y as f64));
        let direction = turn * DVec3::new((1.0 - at.length_squared()).sqrt(), at.x, at.y);
        let is_cut = shape == Shape::Hemisphere && direction.z < 0.0;
        if is_cut { DVec2::NAN } else { longitude_latitude(direction).map(f64::to_degrees) }
    });
    Ok(graticule(places.map(|it| it.x as f32), places.map(|it| it.y as f32)))
}
