//! What this track measures. `docs/tracks/fs.md` has the definitions.

pub use crate::metrics::SIMILARITY;
use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 5] = [INTENSITY, SIMILARITY, SPECTRAL, RANGE, ALIGNMENT];

pub const MEAN: Statistic = Statistic::new("avg", "mean");

pub const INTENSITY: Metric = Metric {
    name: "ie",
    title: "intensity error",
    unit: "of 255",
    better: Better::Lower,
    meaning: "The root mean square distance of a pixel from the truth, over all channels.",
    statistics: &[MEAN],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
pub const SPECTRAL: Metric = Metric {
    name: "se",
    title: "spectral error",
    unit: "°",
    better: Better::Lower,
    meaning: "The angle between a pixel's channel values and the true ones, which colour fringes \
              raise.",
    statistics: &[MEAN],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
pub const RANGE: Metric = Metric {
    name: "range",
    title: "range error",
    unit: "mm",
    better: Better::Lower,
    meaning: "How far a Time-of-Flight range is from that of phases without motion.",
    statistics: &[MEAN],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
pub const ALIGNMENT: Metric = Metric {
    name: "ee",
    title: "alignment error",
    unit: "px",
    better: Better::Lower,
    meaning: "The endpoint error of the way to each channel's nearest exposure.",
    statistics: &[MEAN],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
