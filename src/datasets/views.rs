//! The views of each kind of item, with and without a method's answer. `docs/terminal.md` lists them.

mod calibration;
mod lens;
mod model;
mod pair;
mod primitives;
mod sequence;

use crate::formats::read_image;
use crate::model::{Image, Item, Measure, Plane, kind, role};
use crate::paint::{self, Picture};
use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};

/// What is stored of one method on an item.
#[derive(Default)]
pub struct Answer {
    pub estimate: Option<Image>,
    pub scores: Vec<(Measure, f64, u64)>,
}

/// All that a view may draw on.
pub struct Subject<'a> {
    pub item: &'a Item,
    /// Of a method. It is told whether the estimate is needed, as that may have to be computed.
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

fn view(name: &'static str, frames: usize, paint: fn(&Subject, usize) -> Result<Picture>) -> View {
    View { name, frames, paint }
}

/// The most telling first. `track` is that of the method whose result is shown, if there is one.
pub fn views(item: &Item, track: Option<&str>) -> Vec<View> {
    let (of_method, of_item) = match item.kind.as_str() {
        kind::PAIR => pair::views(item),
        kind::SEQUENCE => sequence::views(item),
        kind::LENS => lens::views(),
        kind::CALIBRATION => calibration::views(item),
        kind::PRIMITIVES => primitives::views(item),
        kind::MESH | kind::TEXTURE => model::views(item, track),
        _ => (
            Vec::new(),
            vec![view("frames", item.paths(role::FRAME).count(), |it, frame| {
                photo_of(it.item.paths(role::FRAME).nth(frame))
            })],
        ),
    };
    of_method.into_iter().filter(|_| track.is_some()).chain(of_item).filter(|view| view.frames > 0).collect()
}

impl View {
    pub fn picture(&self, subject: &Subject, frame: usize) -> Result<Picture> {
        (self.paint)(subject, frame % self.frames)
    }
}

impl Subject<'_> {
    fn stored(&self, method: Option<&str>) -> Result<Image> {
        (self.answer)(method, true)?
            .estimate
            .context("no estimate is stored; `fieldbench run --force` or `submit` stores it again")
    }

    fn estimate(&self, channels: usize) -> Result<Image> {
        let image = self.stored(self.method)?;
        ensure!(
            (image.size(), image.channels.len()) == (self.item.size, channels),
            "the stored estimate does not fit the item"
        );
        Ok(image)
    }
}

fn photo_of(path: Option<PathBuf>) -> Result<Picture> {
    let path = path.context("there is no such frame")?;
    Ok(paint::photo(read_image(&path)?, None).captioned(path.file_name().unwrap_or_default().display()))
}

/// The distance between two images over all channels, on a scale up to `high`.
fn difference(image: &Image, truth: &Image, high: f32) -> Picture {
    let pairs = || image.channels.iter().zip(&truth.channels);
    let (own, real) = (image.depth.white(), truth.depth.white());
    let distance = |x, y| pairs().map(|(a, b)| (a.at(x, y) * (real / own) - b.at(x, y)).powi(2)).sum::<f32>().sqrt();
    paint::scalar("error", Plane::from_fn(truth.size(), distance), (0.0, high), "")
}
