//! One-channel maps of disparity and depth: floats as stored, or integers over a scale. In memory
//! an unknown value is NaN.

use super::npy::{self, Array};
use super::{disk, extension, pfm, picture, sintel};
use crate::model::{Depth, Grid, Image, Plane};
use anyhow::{Context, Result, anyhow, bail, ensure};
use image::codecs::pnm::PnmDecoder;
use image::{ImageDecoder, ImageReader};
use std::path::Path;

/// The exact formats first.
pub const EXTENSIONS: [&str; 8] = ["pfm", "npy", "dpt", "exr", "tif", "tiff", "png", "pgm"];

/// KITTI's, which 16-bit disparity has unless the user says otherwise.
pub const DISPARITY_SCALE: f64 = 256.0;

/// What an integer picture's values are divided by.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub value: Option<f64>,
    /// What gives it, for the message if it is missing.
    pub option: &'static str,
}

impl Scale {
    pub const fn new(value: Option<f64>, option: &'static str) -> Self {
        Self { value, option }
    }

    pub const fn of(value: f64) -> Self {
        Self::new(Some(value), "")
    }
}

/// For an option's value.
pub fn parse_scale(text: &str) -> Result<f64, String> {
    let scale = text.trim().parse().ok().filter(|scale| (1e-9..=1e9).contains(scale));
    scale.ok_or_else(|| "a scale is a number above 0, such as 256".into())
}

/// Whether its name says that no scale applies.
pub fn is_float_file(path: &Path) -> bool {
    ["pfm", "npy", "dpt", "exr"].contains(&extension(path).as_str())
}

enum Stored {
    Floats(Plane),
    Integers(Grid<f64>, Depth),
}

fn read_with<T>(path: &Path, convert: impl FnOnce(Stored) -> Result<T>) -> Result<T> {
    super::stated_size(path)?;
    disk::read_with(path, |bytes| convert(decode(path, bytes)?))
}

fn decode(path: &Path, bytes: &[u8]) -> Result<Stored> {
    // A user's command writes any of these under the one name that it is given.
    let marks = [("pfm", &b"Pf"[..]), ("npy", b"\x93NUMPY"), ("png", b"\x89PNG")];
    let by_content = marks.into_iter().find(|(_, mark)| bytes.starts_with(mark));
    Ok(Stored::Floats(match by_content.map_or(extension(path), |it| it.0.into()).as_str() {
        "pfm" => pfm::decode_plane(bytes)?,
        "npy" => Array::parse(bytes)?.into_plane()?,
        "dpt" => sintel::decode_depth(bytes)?,
        _ => return decode_picture(path, bytes),
    }))
}

fn decode_picture(path: &Path, bytes: &[u8]) -> Result<Stored> {
    let raster = super::decode_file(path, bytes)?;
    let Image { mut channels, depth } = raster.image;
    if depth == Depth::Float {
        return Ok(Stored::Floats(channels.swap_remove(0)));
    }
    // The decoder has spread the samples of an 8-bit PNM up to 255.
    let header = PnmDecoder::new(bytes).ok().filter(|_| depth == Depth::Eight);
    if let Some(largest @ ..255) = header.map(|it| it.header().maximal_sample()) {
        let samples = channels.iter_mut().flat_map(Plane::data_mut);
        samples.for_each(|value| *value = (*value * largest as f32 / 255.0).round());
    }
    let values = match &channels[..] {
        // Whole weights keep grey exact, so that no error crosses a threshold by rounding.
        [red, green, blue, ..] if raster.colours == 3 => Grid::from_fn(red.size(), |x, y| {
            let [red, green, blue] = [red, green, blue].map(|it| f64::from(it.at(x, y)));
            (299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0
        }),
        _ => channels[0].map(f64::from),
    };
    Ok(Stored::Integers(values, depth))
}

fn known_if(is_known: bool, value: f64) -> f64 {
    if is_known { value } else { f64::NAN }
}

/// In px. In an integer picture 0 is unknown.
pub fn read_disparity(path: &Path, scale: Scale) -> Result<Grid<f64>> {
    read_with(path, |stored| match stored {
        Stored::Floats(plane) => Ok(plane.map(|it| known_if(it.is_finite(), it.into()))),
        Stored::Integers(values, depth) => {
            let usual = (depth == Depth::Sixteen).then_some(DISPARITY_SCALE);
            let divisor = scale.value.or(usual).with_context(|| {
                format!(
                    "an 8-bit picture has no usual scale; {} says which value is 1 px",
                    scale.option
                )
            })?;
            Ok(values.map(|it| known_if(it != 0.0, it / divisor)))
        }
    })
}

/// In metres. What is not above 0 is unknown, and so is 65535 in an integer picture.
pub fn read_depth(path: &Path, scale: Scale) -> Result<Grid<f64>> {
    read_with(path, |stored| match stored {
        Stored::Floats(plane) => {
            Ok(plane.map(|it| known_if(it.is_finite() && it > 0.0, it.into())))
        }
        Stored::Integers(values, _) => {
            let divisor = scale.value.with_context(|| {
                format!(
                    "an integer picture needs a scale; {} says which value is 1 m, such as 1000 \
                     or 5000",
                    scale.option
                )
            })?;
            Ok(values.map(|it| known_if(it != 0.0 && it != 65535.0, it / divisor)))
        }
    })
}

/// A map that has no scale, as stored.
pub fn read_floats(path: &Path) -> Result<Plane> {
    read_with(path, |stored| match stored {
        Stored::Floats(plane) => Ok(plane),
        Stored::Integers(..) => bail!("it holds integers; save floats as .npy or .pfm"),
    })
}

/// An estimate is often saved in false colours, to be looked at.
pub fn colour_warning(path: &Path) -> Option<&'static str> {
    // Most maps are grey, which their header tells without decoding them again.
    let header = || ImageReader::open(path).ok()?.with_guessed_format().ok()?.into_decoder().ok();
    if is_float_file(path) || header().is_some_and(|it| !it.color_type().has_color()) {
        return None;
    }
    let image = super::read_image(path).ok()?;
    let [red, green, blue] = image.rgb().map(Plane::data);
    let is_tinted =
        |&at: &usize| (red[at] - green[at]).abs().max((blue[at] - green[at]).abs()) > 8.0;
    let is_coloured = (0..red.len()).filter(is_tinted).count() * 100 > red.len();
    (is_coloured && image.depth != Depth::Float).then_some(
        "it is in colour, and its luma is read; if the colours stand for values, save the values",
    )
}

/// In the format that the name's extension picks. A PNG has 16 bits, and `png_scale` for 1.
pub fn encode(path: &Path, map: &Plane, png_scale: f64) -> Result<Vec<u8>> {
    let unknown_as = |mark: f32| map.map(|value| if value.is_finite() { value } else { mark });
    let bytes = match extension(path).as_str() {
        // Middlebury's tools know no other mark.
        "pfm" => Ok(pfm::encode_plane(&unknown_as(f32::INFINITY))),
        "npy" => npy::encode(&[map.size().height, map.size().width], map.data().iter().copied()),
        "dpt" => Ok(sintel::encode_depth(map)),
        "png" => encode_png(map, png_scale),
        _ => Err(anyhow!("a map is written as .pfm, .npy, .dpt or .png")),
    };
    bytes.with_context(|| path.display().to_string())
}

fn encode_png(map: &Plane, scale: f64) -> Result<Vec<u8>> {
    let stored = |value: f32| (f64::from(value) * scale).round();
    for &value in map.data().iter().filter(|value| value.is_finite()) {
        ensure!(
            (0.0..65535.0).contains(&stored(value)),
            "a PNG with a scale of {scale} cannot hold {value}; write .pfm or .npy"
        );
    }
    // 0 would mean unknown.
    let samples = map.map(|it| if it.is_finite() { stored(it).max(1.0) as f32 } else { 0.0 });
    picture::encode_png(&Image { channels: vec![samples], depth: Depth::Sixteen })
}

/// The median of estimate ÷ truth over some of the pixels where both are known. The maps have one
/// size.
pub fn median_ratio(estimate: &Grid<f64>, truth: &Grid<f64>) -> Option<f64> {
    let step = (truth.size().pixels() / 20_000) | 1;
    let pairs = estimate.data().iter().zip(truth.data()).step_by(step);
    let mut ratios =
        Vec::from_iter(pairs.map(|(own, real)| own / real).filter(|it| it.is_finite()));
    let middle = ratios.len().checked_sub(1)? / 2;
    Some(*ratios.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// If the median ratio to the truth is beyond 3 or below ⅓.
pub fn scale_warning(estimate: &Grid<f64>, truth: &Grid<f64>) -> Option<String> {
    let ratio = median_ratio(estimate, truth).filter(|it| !(1.0 / 3.0..=3.0).contains(it))?;
    let suspect = if ratio < 0.0 { "sign and the scale" } else { "scale" };
    Some(format!("the estimate is {ratio:.4} times the truth at the median; check the {suspect}"))
}
