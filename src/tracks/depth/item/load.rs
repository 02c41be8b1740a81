//! From an item's files to what methods get, and to the truth.

use super::{CONFIDENCE, DEPTH, EARLIER, FLAT, GUIDE, LATER, TRUTH, weak_truth};
use crate::datasets::SameSize;
use crate::formats::map::{self, Scale};
use crate::formats::{read_image, read_mask, stated_size};
use crate::model::{Grid, Item, Plane, Size};
use crate::tracks::depth::pinhole::Intrinsics;
use crate::tracks::depth::scores::Truth;
use anyhow::{Context, Result, bail, ensure};
use std::collections::BTreeMap;
use std::path::Path;

/// An item holds eight pictures, ten later frames and the judge's samples at once.
const MOST_PIXELS: usize = 16 << 20;

const SCALE: &str = "scale";
const CAMERA: &str = "camera";
const RADIAL: &str = "radial";
const RADIAL_TRUTH: &str = "radial-truth";

/// How an item's files are read. Its properties hold this.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Of integer pictures.
    pub scale: Option<f64>,
    pub camera: Option<Intrinsics>,
    /// The camera's pictures hold range along the ray.
    pub is_radial: bool,
    pub is_truth_radial: bool,
}

impl Reading {
    pub fn properties(&self) -> BTreeMap<String, String> {
        let properties = [
            (SCALE, self.scale.map(|scale| scale.to_string())),
            (CAMERA, self.camera.map(|camera| camera.0.map(|it| it.to_string()).join(" "))),
            (RADIAL, self.is_radial.then(String::new)),
            (RADIAL_TRUTH, self.is_truth_radial.then(String::new)),
        ];
        properties.into_iter().filter_map(|(key, value)| Some((key.into(), value?))).collect()
    }

    pub fn of(item: &Item) -> Result<Self> {
        fn numbers<const N: usize>(item: &Item, key: &str) -> Result<Option<[f64; N]>> {
            let parse = |text: &String| {
                let all: Option<Vec<f64>> = text.split(' ').map(|it| it.parse().ok()).collect();
                let all = all.and_then(|all| all.try_into().ok());
                all.with_context(|| {
                    format!("the {key} of {} is damaged; import it again", item.name)
                })
            };
            item.properties.get(key).map(parse).transpose()
        }
        Ok(Self {
            scale: numbers(item, SCALE)?.map(|[scale]| scale),
            camera: numbers(item, CAMERA)?.map(Intrinsics),
            is_radial: item.properties.contains_key(RADIAL),
            is_truth_radial: item.properties.contains_key(RADIAL_TRUTH),
        })
    }

    pub fn read(&self, path: &Path, is_radial: bool, sizes: &mut SameSize) -> Result<Grid<f64>> {
        let values = read_depth(path, Scale::new(self.scale, "--scale"))?;
        sizes.check(path, values.size())?;
        Ok(match self.camera {
            Some(camera) if is_radial => camera.depth_of(&values),
            _ => values,
        })
    }
}

pub fn read_depth(path: &Path, scale: Scale) -> Result<Grid<f64>> {
    let vet = |size: Size| {
        ensure!(
            size.pixels() <= MOST_PIXELS,
            "{}: a depth map may have 4096×4096 pixels, and this has {size}",
            path.display()
        );
        Ok(())
    };
    stated_size(path)?.map_or(Ok(()), vet)?;
    let depth = map::read_depth(path, scale)?;
    vet(depth.size()).map(|()| depth)
}

/// What a method is given.
pub struct Capture {
    /// In metres, NaN where unknown. The oldest first, and last the one to filter.
    pub pictures: Vec<Plane>,
    /// Finite.
    pub guide: Option<Plane>,
    pub camera: Option<Intrinsics>,
}

impl Capture {
    pub fn load(item: &Item) -> Result<Self> {
        let (reading, sizes) = (Reading::of(item)?, &mut SameSize::default());
        let mut picture = |path: &Path| {
            reading.read(path, reading.is_radial, sizes).map(|depth| depth.map(|it| it as f32))
        };
        let current = picture(&item.required_path(DEPTH)?)?;
        let mut pictures =
            item.paths(EARLIER).map(|it| picture(&it)).collect::<Result<Vec<_>>>()?;
        pictures.push(current);
        let mut guide = None;
        if let Some(path) = item.path(GUIDE) {
            let values = match map::is_float_file(&path) {
                true => map::read_floats(&path)?.map(|it| if it.is_finite() { it } else { 0.0 }),
                false => read_image(&path)?.luma_255().map(|luma| luma as f32),
            };
            // A recording's colour camera may have another size, and is no guide then.
            if !item.has(LATER) || values.size() == sizes.size() {
                sizes.check(&path, values.size())?;
                guide = Some(values);
            }
        }
        Ok(Self { pictures, guide, camera: reading.camera })
    }

    pub fn current(&self) -> &Plane {
        &self.pictures[self.pictures.len() - 1]
    }
}

pub fn both(item: &Item) -> Result<(Capture, Truth)> {
    let capture = Capture::load(item)?;
    let truth = truth(item, capture.current().size())?;
    Ok((capture, truth))
}

/// `size` is that of the item's picture.
pub fn truth(item: &Item, size: Size) -> Result<Truth> {
    let (reading, sizes) = (Reading::of(item)?, &mut SameSize::default());
    sizes.check(&item.required_path(DEPTH)?, size)?;
    if item.has(LATER) {
        return weak_truth::of(item, &reading, sizes);
    }
    let path = item.required_path(TRUTH)?;
    let depth = reading.read(&path, reading.is_truth_radial, sizes)?;
    let mut truth = Truth::new(depth).with_context(|| path.display().to_string())?;
    if let Some(path) = item.path(CONFIDENCE) {
        truth.confidence = Some(read_confidence(&path, &truth, sizes)?);
    }
    if let Some((path, camera)) = item.path(FLAT).zip(reading.camera) {
        let mask = read_mask(&path)?;
        sizes.check(&path, mask.size())?;
        truth.flat = Some((mask, camera));
    }
    Ok(truth)
}

pub fn read_confidence(path: &Path, truth: &Truth, sizes: &mut SameSize) -> Result<Plane> {
    read_beside(path, truth, sizes, ("a confidence is from 0 to 1", |it| (0.0..=1.0).contains(&it)))
}

pub fn read_sigma(path: &Path, truth: &Truth, sizes: &mut SameSize) -> Result<Plane> {
    read_beside(path, truth, sizes, ("σ is in metres, above 0", |it| it > 0.0 && it.is_finite()))
}

/// Floats that must keep to a rule wherever the truth is known.
fn read_beside(
    path: &Path,
    truth: &Truth,
    sizes: &mut SameSize,
    (rule, holds): (&str, fn(f32) -> bool),
) -> Result<Plane> {
    let values = map::read_floats(path)?;
    sizes.check(path, values.size())?;
    let mut pairs = values.data().iter().zip(truth.depth.data());
    if let Some(at) = pairs.position(|(&value, depth)| !depth.is_nan() && !holds(value)) {
        let (value, width) = (values.data()[at], values.size().width);
        bail!(
            "{}: it is {value} at x {}, y {}, but {rule}",
            path.display(),
            at % width,
            at / width
        );
    }
    Ok(values)
}
