//! What this track measures. `docs/tracks/terrain.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 2] = [POSITION, SCREEN];

pub const LEVELS: [u32; 6] = [0, 4, 8, 12, 16, 20];
/// One for each of the [`LEVELS`].
pub const REGIONS: [Region; 6] = [
    Region::new("level0", "at level 0"),
    Region::new("level4", "at level 4"),
    Region::new("level8", "at level 8"),
    Region::new("level12", "at level 12"),
    Region::new("level16", "at level 16"),
    Region::new("level20", "at level 20"),
];

pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
pub const GREATEST: Statistic = Statistic::new("max", "greatest");

pub const POSITION: Metric = Metric {
    name: "position",
    title: "position error",
    unit: "m",
    better: Better::Lower,
    meaning: "The distance of a vertex from its true place relative to the camera.",
    statistics: &[GREATEST, MEAN],
    regions: &REGIONS,
    default_regions: &[REGIONS[2], REGIONS[3], REGIONS[4], REGIONS[5]],
};
pub const SCREEN: Metric = Metric {
    name: "screen",
    title: "screen error",
    unit: "px",
    meaning: "The position error in pixels at a focal length of 1000, were it across the view.",
    ..POSITION
};
