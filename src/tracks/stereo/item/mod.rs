//! A rectified pair with the true disparity of its left view.

pub mod generate;
pub mod load;
mod verify;

use super::metrics::region;
use super::scores::Judge;
use super::{layouts, views};
use crate::datasets::properties::{APPEARANCE, Observed};
use crate::datasets::recipe::SensorType;
use crate::datasets::views::View;
use crate::datasets::{Doubt, Kind, Layouts, Neighbours, describe_image, describe_reading};
use crate::model::{Item, Plane, Region, Role, Size};
use crate::paint::percentile;
use anyhow::{Context, Result};
use load::Pair;
use std::path::Path;

pub const STEREO_PAIR: &dyn Kind = &StereoKind;

pub const LEFT: Role = Role::input("left-view");
pub const RIGHT: Role = Role::input("right-view");
/// Middlebury's `calib.txt`, with the number of disparities.
pub const CALIBRATION: Role = Role::input("stereo-calibration");
/// Middlebury's `info.txt`: the truth's scale and the greatest disparity.
pub const SCALE_AND_RANGE: Role = Role::input("scale-and-range");
pub const DISPARITY: Role = Role::truth("true-disparity");
/// In pixels of Middlebury's full-size views of 2005 and 2006, whatever the size of these.
pub const FULL_SIZE_DISPARITY: Role = Role::truth("full-size-disparity");
/// KITTI's, from a laser.
pub const SCANNED_DISPARITY: Role = Role::truth("scanned-disparity");
/// The same, known only where both views see the point.
pub const VISIBLE_DISPARITY: Role = Role::truth("visible-disparity");
pub const FOREGROUND: Role = Role::truth("foreground-mask");
pub const ALL_MASK: Role = Role::truth("all-mask");
pub const VISIBLE_MASK: Role = Role::truth("nonocc-mask");
pub const EDGE_MASK: Role = Role::truth("disc-mask");

/// The first of these that an item has is its truth.
pub const TRUTHS: [Role; 4] =
    [DISPARITY, FULL_SIZE_DISPARITY, SCANNED_DISPARITY, VISIBLE_DISPARITY];
const MASKS: [(Region, Role); 3] =
    [(Region::ALL, ALL_MASK), (region::VISIBLE, VISIBLE_MASK), (region::DISCONTINUOUS, EDGE_MASK)];

/// The properties that hold what the user stated.
pub const TRUTH_SCALE: &str = "truth-scale";
pub const SEARCHED: &str = "disparities";

const DISPARITY_FIGURES: [(&str, usize); 2] = [("median_disparity", 50), ("max_disparity", 100)];
const OCCLUDED: &str = "occluded";
const UNKNOWN: &str = "unknown";

/// Those that its files define.
pub fn regions_of(item: &Item) -> Vec<Region> {
    let has_visible = item.has(VISIBLE_MASK) || item.has(VISIBLE_DISPARITY);
    let mut regions = vec![Region::ALL];
    regions.extend(has_visible.then_some(region::VISIBLE));
    regions.extend(item.has(EDGE_MASK).then_some(region::DISCONTINUOUS));
    if item.has(FOREGROUND) {
        regions.extend(region::PARTS);
        regions.extend(region::VISIBLE_PARTS.into_iter().filter(|_| has_visible));
    }
    regions
}

struct StereoKind;

impl Kind for StereoKind {
    fn name(&self) -> &'static str {
        "stereo-pair"
    }

    fn roles(&self) -> &'static [Role] {
        &[
            LEFT,
            RIGHT,
            CALIBRATION,
            SCALE_AND_RANGE,
            DISPARITY,
            FULL_SIZE_DISPARITY,
            SCANNED_DISPARITY,
            VISIBLE_DISPARITY,
            FOREGROUND,
            ALL_MASK,
            VISIBLE_MASK,
            EDGE_MASK,
        ]
    }

    fn validate(&self, item: &Item) -> Result<Size> {
        let (pair, path) = (Pair::load(item)?, load::truth_path(item)?);
        Judge::new(&pair.truth).with_context(|| path.display().to_string())?;
        Ok(pair.left.size())
    }

    fn describe(&self, item: &Item) -> Result<String> {
        let pair = Pair::load(item)?;
        let (low, high) = Plane::range([&pair.truth.disparity.map(|value| value as f32)]);
        Ok(format!(
            "views of {}{}; true disparity from {low:.1} to {high:.1} px{}; {} disparities are \
             searched; regions {}",
            describe_image(&pair.left),
            describe_reading(&item.required_path(LEFT)?, pair.left.size()),
            pair.scale.map(|scale| format!(", at a scale of {scale}")).unwrap_or_default(),
            pair.disparities,
            Vec::from_iter(regions_of(item).iter().map(|it| it.name)).join(", ")
        ))
    }

    fn other_names(&self, item: &Item) -> Vec<String> {
        Vec::from_iter(layouts::scene_in_split(&item.name).map(String::from))
    }

    fn properties(&self) -> Vec<&'static str> {
        [&DISPARITY_FIGURES.map(|it| it.0)[..], &[OCCLUDED, UNKNOWN], &APPEARANCE].concat()
    }

    fn observe(&self, item: &Item, _cache: &Path) -> Result<Observed> {
        let Pair { left, truth, .. } = Pair::load(item)?;
        let (regions, plane) = (truth.regions(), truth.disparity.map(|value| value as f32));
        let count = |region| {
            regions.iter().find(|it| it.region == region).map_or(0.0, |it| it.places.len() as f64)
        };
        let figure = |(name, percent)| (name, f64::from(percentile(&plane, percent)));
        let mut figures = Vec::from(DISPARITY_FIGURES.map(figure));
        figures.push((UNKNOWN, 100.0 * (1.0 - count(Region::ALL) / plane.size().pixels() as f64)));
        // Truth that has only the visible points does not tell how many others there are.
        if item.has(VISIBLE_MASK) || item.has(VISIBLE_DISPARITY) && item.has(SCANNED_DISPARITY) {
            figures.push((OCCLUDED, 100.0 * (1.0 - count(region::VISIBLE) / count(Region::ALL))));
        }
        Ok(Observed { figures, pictures: vec![left], flows: Vec::new() })
    }

    fn doubt(&self, item: &Item, _: Neighbours) -> Result<Option<Doubt>> {
        Ok(verify::doubt(&Pair::load(item)?))
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_item(item)
    }

    fn layouts(&self) -> Option<&'static dyn Layouts> {
        Some(&layouts::StereoLayouts)
    }

    fn sensors(&self) -> &'static [SensorType] {
        &[generate::STEREO]
    }
}
