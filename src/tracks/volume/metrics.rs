//! What this track measures. `docs/tracks/volume.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 5] = [ERROR, SIMILARITY, SAMPLES, FRAME, NEEDS];

const REGIONS: [Region; 4] = [
    Region::new("step2", "at a step of 2"),
    Region::new("step1", "at a step of 1"),
    Region::new("step0.5", "at a step of 0.5"),
    Region::new("step0.25", "at a step of 0.25"),
];
const RANKED: [Region; 3] = [REGIONS[1], REGIONS[2], REGIONS[3]];
/// Methods meet at equal steps, in units of the smallest spacing.
pub const STEPS: [(Region, f64); 4] =
    [(REGIONS[0], 2.0), (REGIONS[1], 1.0), (REGIONS[2], 0.5), (REGIONS[3], 0.25)];

/// The image error up to which a picture is right, for [`NEEDS`].
pub const GOOD_ENOUGH: f64 = 2.0;

pub const ROOT_MEAN_SQUARE: Statistic = Statistic::new("avg", "root mean square").pooled(2);
pub const PERCENTILE: Statistic = Statistic::new("a99", "99th percentile");
pub const LARGEST: Statistic = Statistic::new("max", "largest");
pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
pub const SECONDS: Statistic = Statistic::new("seconds", "wall clock");

pub const ERROR: Metric = Metric {
    name: "ie",
    title: "image error",
    unit: "of 255",
    better: Better::Lower,
    meaning: "The distance of a pixel's premultiplied RGBA from the converged picture's, where \
              either shows something.",
    statistics: &[ROOT_MEAN_SQUARE, PERCENTILE, LARGEST],
    regions: &REGIONS,
    default_regions: &RANKED,
};
pub const SIMILARITY: Metric = Metric {
    meaning: "How alike the picture and the converged one look over black, up to 1.",
    statistics: &[MEAN],
    regions: &REGIONS,
    default_regions: &RANKED,
    ..crate::metrics::SIMILARITY
};
pub const SAMPLES: Metric = Metric {
    name: "samples",
    title: "samples a ray",
    unit: "",
    better: Better::Lower,
    meaning: "How often a built-in method reads the volume for each ray that meets it.",
    statistics: &[MEAN],
    regions: &REGIONS,
    default_regions: &RANKED,
};
pub const FRAME: Metric = Metric {
    name: "frame",
    title: "time a frame",
    unit: "s",
    better: Better::Lower,
    meaning: "The median time to draw and read back one view, without tables and uploads.",
    statistics: &[SECONDS],
    regions: &REGIONS,
    default_regions: &RANKED,
};
pub const NEEDS: Metric = Metric {
    name: "needs",
    title: "time for a right frame",
    unit: "s",
    better: Better::Lower,
    meaning: "The least time a frame among the steps whose image error is at most 2; a method \
              with no such step ranks last.",
    statistics: &[SECONDS],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
