//! What this track measures. `docs/tracks/lens.md` has the definitions.

use crate::metrics::RIM;
use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 4] = [POSITION, UNFILLED, COLOUR, WRONG_OBJECTS];

pub const CENTRE: Region = Region::new("centre", "in the image's centre");
pub const FILLED: Region = Region::new("filled", "where the method draws");
pub const REGIONS: [Region; 4] = [Region::ALL, CENTRE, RIM, FILLED];

pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
pub const ROOT_MEAN_SQUARE: Statistic = Statistic::new("avg", "root mean square").pooled(2);
pub const PERCENTILE_95: Statistic = Statistic::new("a95", "95th percentile");
pub const LARGEST: Statistic = Statistic::new("max", "largest");
pub const SHARE: Statistic = Statistic::new("percent", "share").pooled(1);

pub const POSITION: Metric = Metric {
    name: "position",
    title: "position error",
    unit: "px",
    better: Better::Lower,
    meaning: "From a pixel to where the lens shows the direction that the method gave it.",
    statistics: &[MEAN, PERCENTILE_95, LARGEST],
    regions: &REGIONS,
    default_regions: &[Region::ALL],
};
pub const UNFILLED: Metric = Metric {
    name: "unfilled",
    title: "unfilled pixels",
    unit: "%",
    better: Better::Lower,
    meaning: "The pixels that the method leaves black.",
    statistics: &[SHARE],
    regions: &REGIONS,
    default_regions: &[Region::ALL],
};
pub const COLOUR: Metric = Metric {
    name: "ie",
    title: "colour error",
    unit: "of 255",
    better: Better::Lower,
    meaning: "How far red, green and blue are from those of the exact picture.",
    statistics: &[ROOT_MEAN_SQUARE],
    regions: &REGIONS,
    default_regions: &[Region::ALL],
};
pub const WRONG_OBJECTS: Metric = Metric {
    name: "ids",
    title: "wrong objects",
    unit: "%",
    better: Better::Lower,
    meaning: "The pixels that show the wrong object, or none.",
    statistics: &[SHARE],
    regions: &REGIONS,
    default_regions: &[Region::ALL],
};
