//! The figures that items are sorted and filtered by. `docs/curation.md` defines them.

use crate::formats::read_image;
use crate::model::{Depth, Flow, Image, Item, Plane, Role};
use anyhow::Result;
use std::collections::BTreeMap;

/// Raise it when a definition changes, so that items are measured again.
pub const VERSION: i64 = 1;
/// Of an item with true flow.
pub const MOTION: [&str; 3] = ["median_motion", "p95_motion", "max_motion"];
/// Of an item with pictures.
pub const APPEARANCE: [&str; 4] = [INCONSISTENCY, OVEREXPOSED, UNDEREXPOSED, BLUR];
const INCONSISTENCY: &str = "inconsistency";
const OVEREXPOSED: &str = "overexposed";
const UNDEREXPOSED: &str = "underexposed";
const BLUR: &str = "blur";
/// Of a longer item, this many evenly spaced pictures are looked at.
const SAMPLES: usize = 4;

/// For an axis. The name of a kind's own property must speak for itself.
pub fn title(name: &str) -> String {
    let motion = ["median motion, px", "95th percentile of motion, px", "largest motion, px"];
    let appearance = [
        "spread between channels, of 255",
        "overexposed pixels, %",
        "underexposed pixels, %",
        "blur, from 0.11 to 1",
    ];
    let mut titles = MOTION.into_iter().zip(motion).chain(APPEARANCE.into_iter().zip(appearance));
    titles.find(|(own, _)| *own == name).map_or(name.replace('_', " "), |(_, title)| title.into())
}

#[derive(Clone, Debug, Default)]
pub struct Measured {
    /// Those that the item has.
    pub properties: BTreeMap<String, f64>,
    /// Of the first picture.
    pub thumbnail: Vec<u8>,
}

/// The indices of the pictures that are looked at.
pub fn spaced(count: usize) -> impl Iterator<Item = usize> {
    let taken = count.min(SAMPLES);
    (0..taken).map(move |index| index * (count - 1) / (taken - 1).max(1))
}

/// What a kind of item finds in its files.
#[derive(Default)]
pub struct Observed {
    /// The properties that only this kind has.
    pub figures: Vec<(&'static str, f64)>,
    pub pictures: Vec<Image>,
    pub flows: Vec<Flow>,
}

impl Observed {
    pub fn of_pictures(item: &Item, role: Role) -> Result<Self> {
        let paths = Vec::from_iter(item.paths(role));
        let pictures =
            spaced(paths.len()).map(|index| read_image(&paths[index])).collect::<Result<_>>()?;
        Ok(Self { pictures, ..Self::default() })
    }
}

pub(super) fn measure(
    Observed { mut figures, pictures, flows }: Observed,
    names: &[&str],
) -> Measured {
    figures.extend(motion(&flows));
    figures.extend(pictures.iter().flat_map(appearance));
    let mean = |name: &str| {
        let values = Vec::from_iter(
            figures.iter().filter(|figure| figure.0 == name && figure.1.is_finite()).map(|it| it.1),
        );
        (!values.is_empty())
            .then(|| (name.to_owned(), values.iter().sum::<f64>() / values.len() as f64))
    };
    Measured {
        properties: names.iter().copied().filter_map(mean).collect(),
        thumbnail: pictures
            .first()
            .map(|first| super::likeness::thumbnail(&brightness(first)))
            .unwrap_or_default(),
    }
}

/// The luma, or of anything but colour the first channel.
pub fn brightness(image: &Image) -> Plane {
    image.luma_255().map(|luma| luma as f32)
}

pub fn lengths(flow: &Flow) -> impl Iterator<Item = f64> {
    let vectors = flow.u.data().iter().zip(flow.v.data()).filter(|&(&u, &v)| Flow::is_known(u, v));
    vectors.map(|(&u, &v)| (f64::from(u).powi(2) + f64::from(v).powi(2)).sqrt())
}

fn motion(flows: &[Flow]) -> Vec<(&'static str, f64)> {
    let mut lengths = Vec::from_iter(flows.iter().flat_map(lengths));
    let percentile = |(name, percent): (&'static str, usize)| {
        let place = (percent * lengths.len()).div_ceil(100).checked_sub(1)?;
        Some((name, *lengths.select_nth_unstable_by(place, f64::total_cmp).1))
    };
    MOTION.into_iter().zip([50, 95, 100]).filter_map(percentile).collect()
}

fn appearance(image: &Image) -> Vec<(&'static str, f64)> {
    let (pixels, channels) = (image.size().pixels(), image.channels.len() as f64);
    let (low, high) = if image.depth == Depth::Float {
        Plane::range(&image.channels)
    } else {
        (0.0, image.depth.white())
    };
    let (mut spread, mut bright, mut dark) = (0.0, 0.0, 0.0);
    for index in 0..pixels {
        let shares = image
            .channels
            .iter()
            .map(|plane| f64::from(plane.data()[index] - low) / f64::from(high - low));
        let (mean, brightest) =
            (shares.clone().sum::<f64>() / channels, shares.clone().fold(0.0, f64::max));
        spread += (shares.map(|share| (share - mean).powi(2)).sum::<f64>() / channels).sqrt();
        bright += f64::from(brightest >= 0.98);
        dark += f64::from(brightest <= 0.02);
    }
    let mut figures = vec![(BLUR, blur(&brightness(image)))];
    figures.extend((channels > 1.0).then_some((INCONSISTENCY, 255.0 * spread / pixels as f64)));
    // Floating-point samples have no range to run out of.
    if image.depth != Depth::Float {
        figures.extend([
            (OVEREXPOSED, 100.0 * bright / pixels as f64),
            (UNDEREXPOSED, 100.0 * dark / pixels as f64),
        ]);
    }
    figures
}

/// Crété-Roffet et al. (2007): the share of the steps between pixels that survives blurring over
/// nine.
fn blur(luma: &Plane) -> f64 {
    let along = |(right, down): (isize, isize)| {
        let (mut all, mut kept) = (0.0, 0.0);
        for y in 0..luma.size().height as isize {
            for x in 0..luma.size().width as isize {
                let at = |steps: isize| luma.clamped(x + steps * right, y + steps * down);
                let step = (at(0) - at(-1)).abs();
                all += f64::from(step);
                kept += f64::from(step.min((at(4) - at(-5)).abs() / 9.0));
            }
        }
        kept / all
    };
    along((1, 0)).max(along((0, 1)))
}

#[test]
fn an_edge_over_w_pixels_has_the_blur_w_ninths() {
    for width in [1.0, 3.0, 5.0] {
        let edge = Plane::from_fn(crate::model::Size::new(40, 4), |x, _| {
            (x as f32 - 20.0).clamp(0.0, width) * 9.0
        });
        assert!((blur(&edge) - f64::from(width) / 9.0).abs() < 1e-6);
    }
}
