//! What this track measures. `docs/tracks/flow.md` has the definitions.

use crate::metrics::Formula::{self, *};
use crate::metrics::declared;
use crate::model::{Better, Metric, Statistic};

pub const ALL: [Metric; 4] = [ENDPOINT, ANGULAR, INTERPOLATION, NORMALISED];

pub const ENDPOINT: Metric = Metric {
    name: "ee",
    title: "endpoint error",
    unit: "px",
    better: Better::Lower,
    meaning: "The distance between the estimated and the true motion of a pixel.",
    statistics: &declared(ENDPOINT_FORMULAS),
    regions: &region::EVERY,
    default_regions: &region::USUAL,
};
pub const ANGULAR: Metric = Metric {
    name: "ae",
    title: "angular error",
    unit: "°",
    better: Better::Lower,
    meaning: "The angle between the estimated and the true vector (u, v, 1), which weighs slow \
              motion more.",
    statistics: &declared(ANGULAR_FORMULAS),
    regions: &region::EVERY,
    default_regions: &region::USUAL,
};
pub const INTERPOLATION: Metric = Metric {
    name: "ie",
    title: "interpolation error",
    unit: "of 255",
    better: Better::Lower,
    meaning: "How far the middle frame that the flow predicts is from the true one, in RGB.",
    statistics: &declared(INTERPOLATION_FORMULAS),
    regions: &region::EVERY,
    default_regions: &region::USUAL,
};
pub const NORMALISED: Metric = Metric {
    name: "ne",
    title: "normalised interpolation error",
    unit: "",
    better: Better::Lower,
    meaning: "The interpolation error over the true frame's gradient, so that strong edges count \
              less.",
    statistics: &declared(NORMALISED_FORMULAS),
    regions: &region::EVERY,
    default_regions: &region::USUAL,
};

pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
const ROOT_MEAN_SQUARE: Statistic = Statistic::new("avg", "root mean square").pooled(2);
const DEVIATION: Statistic = Statistic::new("sd", "standard deviation");

pub const ENDPOINT_FORMULAS: [(Statistic, Formula); 11] = [
    (MEAN, Mean),
    (DEVIATION, Deviation),
    (Statistic::share("r0.5", "share above 0.5 px"), Above(0.5)),
    (Statistic::share("r1.0", "share above 1 px"), Above(1.0)),
    (Statistic::share("r2.0", "share above 2 px"), Above(2.0)),
    (Statistic::share("r3.0", "share above 3 px"), Above(3.0)),
    (Statistic::new("a50", "median"), Percentile(50)),
    (Statistic::new("a75", "75th percentile"), Percentile(75)),
    (Statistic::new("a95", "95th percentile"), Percentile(95)),
    (Statistic::share("fl", "KITTI's outliers"), Flagged),
    (Statistic::share("wauc", "Spring's weighted area").higher_is_better(), WeightedArea),
];
pub const ANGULAR_FORMULAS: [(Statistic, Formula); 8] = [
    (MEAN, Mean),
    (DEVIATION, Deviation),
    (Statistic::share("r2.5", "share above 2.5°"), Above(2.5)),
    (Statistic::share("r5.0", "share above 5°"), Above(5.0)),
    (Statistic::share("r10.0", "share above 10°"), Above(10.0)),
    (Statistic::new("a50", "median"), Percentile(50)),
    (Statistic::new("a75", "75th percentile"), Percentile(75)),
    (Statistic::new("a95", "95th percentile"), Percentile(95)),
];
pub const INTERPOLATION_FORMULAS: [(Statistic, Formula); 8] = [
    (ROOT_MEAN_SQUARE, RootMeanSquare),
    (DEVIATION, Deviation),
    (Statistic::share("r2.5", "share above 2.5"), Above(2.5)),
    (Statistic::share("r5.0", "share above 5"), Above(5.0)),
    (Statistic::share("r10.0", "share above 10"), Above(10.0)),
    (Statistic::new("a90", "90th percentile"), Percentile(90)),
    (Statistic::new("a95", "95th percentile"), Percentile(95)),
    (Statistic::new("a99", "99th percentile"), Percentile(99)),
];
pub const NORMALISED_FORMULAS: [(Statistic, Formula); 8] = [
    (ROOT_MEAN_SQUARE, RootMeanSquare),
    (DEVIATION, Deviation),
    (Statistic::share("r0.5", "share above 0.5"), Above(0.5)),
    (Statistic::share("r1.0", "share above 1"), Above(1.0)),
    (Statistic::share("r2.0", "share above 2"), Above(2.0)),
    (Statistic::new("a90", "90th percentile"), Percentile(90)),
    (Statistic::new("a95", "95th percentile"), Percentile(95)),
    (Statistic::new("a99", "99th percentile"), Percentile(99)),
];

pub mod region {
    use crate::model::Region;

    pub const DISCONTINUOUS: Region = Region::new("disc", "at motion edges");
    pub const UNTEXTURED: Region = Region::new("untext", "without texture");
    pub const SLOW: Region = Region::new("s0-10", "moving under 10 px");
    pub const MEDIUM: Region = Region::new("s10-40", "moving 10 to 40 px");
    pub const FAST: Region = Region::new("s40+", "moving 40 px or more");
    pub const MATCHED: Region = Region::new("matched", "visible in both frames");
    pub const UNMATCHED: Region = Region::new("unmatched", "where occluded");

    pub const EVERY: [Region; 8] =
        [Region::ALL, DISCONTINUOUS, UNTEXTURED, SLOW, MEDIUM, FAST, MATCHED, UNMATCHED];
    pub const USUAL: [Region; 3] = [Region::ALL, DISCONTINUOUS, UNTEXTURED];
}
