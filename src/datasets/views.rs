//! The contract of an item's pictures, with and without a method's result. `docs/terminal.md` lists
//! them.

use crate::camera::Camera;
use crate::formats::{read_frame, read_image};
use crate::model::{Flow, Image, Item, Measure, Output, Plane, Size, Storable};
use crate::paint::{self, Picture, percentile};
use anyhow::{Context, Result, ensure};
use glam::Vec2;
use std::path::{Path, PathBuf};

/// What is stored of one method on an item.
#[derive(Default)]
pub struct Answer {
    pub output: Option<Output>,
    pub scores: Vec<(Measure, f64, u64)>,
}

/// All that a view may draw on.
pub struct Subject<'a> {
    pub item: &'a Item,
    /// Of a method. It is told whether the output is needed, as that may have to be computed.
    pub answer: &'a dyn Fn(Option<&str>, bool) -> Result<Answer>,
    pub method: Option<&'a str>,
    /// The method that it is compared with.
    pub rival: Option<&'a str>,
    pub cache: &'a Path,
    /// Multiplies the end of a scale. Scales depend on the item alone, so methods share them.
    pub gain: f32,
}

#[derive(Clone, Copy)]
pub struct View {
    pub name: &'static str,
    pub frames: usize,
    paint: fn(&Subject, usize) -> Result<Picture>,
}

pub fn view(
    name: &'static str,
    frames: usize,
    paint: fn(&Subject, usize) -> Result<Picture>,
) -> View {
    View { name, frames, paint }
}

impl View {
    pub fn picture(&self, subject: &Subject, frame: usize) -> Result<Picture> {
        (self.paint)(subject, frame % self.frames)
    }
}

pub const MISFIT: &str = "the stored estimate does not fit the item";

impl Subject<'_> {
    pub fn output_of<T: Storable>(&self, method: Option<&str>) -> Result<T> {
        let output = (self.answer)(method, true)?.output;
        let output = output.context(
            "no estimate is stored; `fieldbench run --force` or `submit` stores it again",
        )?;
        T::from_output(&output)
            .context("the stored estimate is damaged; `fieldbench gc --all` clears it")
    }

    /// The method's output, if that is an image of the item's size.
    pub fn image(&self, channels: usize) -> Result<Image> {
        let image: Image = self.output_of(self.method)?;
        ensure!((image.size(), image.channels.len()) == (self.item.size, channels), MISFIT);
        Ok(image)
    }
}

pub fn photo_of(path: Option<PathBuf>) -> Result<Picture> {
    let path = path.context("there is no such frame")?;
    Ok(paint::photo(read_image(&path)?, None)
        .captioned(path.file_name().unwrap_or_default().display()))
}

/// A frame of an item of this `size`, turned as its methods see it.
pub fn frame_of(path: Option<PathBuf>, size: Size) -> Result<Picture> {
    let path = path.context("there is no such frame")?;
    Ok(paint::photo(read_frame(&path, size)?, None)
        .captioned(path.file_name().unwrap_or_default().display()))
}

/// The distance between two images over all channels, on a scale up to `high`.
pub fn difference(image: &Image, truth: &Image, high: f32) -> Picture {
    let pairs = || image.channels.iter().zip(&truth.channels);
    let (own, real) = (image.depth.white(), truth.depth.white());
    let distance = |x, y| {
        pairs().map(|(a, b)| (a.at(x, y) * (real / own) - b.at(x, y)).powi(2)).sum::<f32>().sqrt()
    };
    paint::scalar("error", Plane::from_fn(truth.size(), distance), (0.0, high), "")
}

/// How far a lens moves each pixel.
pub fn distortion(camera: &Camera, gain: f32) -> Picture {
    let shifts = camera.for_each_pixel(|pixel| {
        camera
            .projection
            .undistort(pixel)
            .map_or(Vec2::NAN, |straight| (pixel - straight).as_vec2())
    });
    let flow = Flow { u: shifts.map(|shift| shift.x), v: shifts.map(|shift| shift.y) };
    paint::flow(&flow, percentile(&shifts.map(Vec2::length), 90).max(0.1) * gain)
        .captioned("the lens's shift, black without a ray")
}
