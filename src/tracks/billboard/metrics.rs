//! What this track measures. `docs/tracks/billboard.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 2] = [AVERAGE, TOTAL];

/// Each is twice the one before.
pub const DISTANCES: [Region; 8] = [
    Region::new("d0.5", "at distance 0.5"),
    Region::new("d1", "at distance 1"),
    Region::new("d2", "at distance 2"),
    Region::new("d4", "at distance 4"),
    Region::new("d8", "at distance 8"),
    Region::new("d16", "at distance 16"),
    Region::new("d32", "at distance 32"),
    Region::new("d64", "at distance 64"),
];

const AT_40: Statistic = Statistic::new("fov40", "seen with a field of 40°");
pub const AT_60: Statistic = Statistic::new("fov60", "seen with a field of 60°");
const AT_90: Statistic = Statistic::new("fov90", "seen with a field of 90°");
/// The fields of view that billboards are seen with, in degrees.
pub const FIELDS: [(Statistic, f64); 3] = [(AT_40, 40.0), (AT_60, 60.0), (AT_90, 90.0)];

pub const AVERAGE: Metric = Metric {
    name: "average",
    title: "average colour error",
    unit: "of 765",
    better: Better::Lower,
    meaning: "The colour difference between billboard and mesh, over the area of the tight box \
              around both.",
    statistics: &[AT_40, AT_60, AT_90],
    regions: &DISTANCES,
    default_regions: &DISTANCES,
};
pub const TOTAL: Metric = Metric {
    name: "total",
    title: "total colour error",
    unit: "",
    better: Better::Lower,
    meaning: "The colour difference between billboard and mesh, summed over the pixels.",
    statistics: &[AT_40, AT_60, AT_90],
    regions: &DISTANCES,
    default_regions: &DISTANCES,
};
