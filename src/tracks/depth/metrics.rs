//! What this track measures. `docs/tracks/depth.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 6] = [ERROR, SIGNED, INVERSE, RELATIVE, WEAK, PLANE];

pub const EDGE: Region = Region::new("edge", "at jumps in depth");
pub const INTERIOR: Region = Region::new("interior", "away from jumps");
pub const ON_PLANE: Region = Region::new("plane", "on the flat surface");
pub const REGIONS: [Region; 3] = [Region::ALL, EDGE, INTERIOR];

pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
pub const ROOT_MEAN_SQUARE: Statistic = Statistic::new("rms", "root mean square").pooled(2);
pub const DENSITY: Statistic =
    Statistic::share("density", "share with an estimate").higher_is_better();
/// With their limits in metres.
pub const BAD: [(Statistic, f64); 4] = [
    (Statistic::share("bad1cm", "share unknown or above 1 cm").ranked_on(&[INTERIOR, EDGE]), 0.01),
    (Statistic::share("bad2cm", "share unknown or above 2 cm").ranked_on(&[INTERIOR, EDGE]), 0.02),
    (Statistic::share("bad5cm", "share unknown or above 5 cm").ranked_on(&[INTERIOR, EDGE]), 0.05),
    (Statistic::share("bad10cm", "share unknown or above 10 cm").ranked_on(&[INTERIOR, EDGE]), 0.1),
];
pub const PERCENTILES: [(Statistic, usize); 3] = [
    (Statistic::new("a50", "median"), 50),
    (Statistic::new("a75", "75th percentile"), 75),
    (Statistic::new("a95", "95th percentile"), 95),
];
pub const BIAS: Statistic = Statistic::new("bias", "bias, ranked by its size").ranked_by_size();
pub const DEVIATION: Statistic = Statistic::new("sd", "standard deviation");
pub const SCALE_INVARIANT: Statistic =
    Statistic::new("silog", "100 standard deviations of the logarithm");
pub const DELTAS: [Statistic; 3] = [
    Statistic::share("delta1", "share within a factor of 1.25").higher_is_better(),
    Statistic::share("delta2", "share within a factor of 1.25²").higher_is_better(),
    Statistic::share("delta3", "share within a factor of 1.25³").higher_is_better(),
];
pub const KEPT: [(Statistic, usize); 3] = [
    (Statistic::new("keep25", "mean of the most trusted quarter"), 25),
    (Statistic::new("keep50", "mean of the most trusted half"), 50),
    (Statistic::new("keep75", "mean of the most trusted three quarters"), 75),
];
pub const AREA: Statistic = Statistic::new("auc", "area under the sparsification curve");
pub const LIKELIHOOD: Statistic =
    Statistic::new("nll", "negative log-likelihood").pooled(1).in_unit("");
pub const WITHIN: Statistic = Statistic::share("within2", "share within 2σ").higher_is_better();
pub const TILT: Statistic = Statistic::new("tilt", "tilt against the truth").in_unit("°");

pub const ERROR: Metric = Metric {
    name: "error",
    title: "depth error",
    unit: "m",
    better: Better::Lower,
    meaning: "The distance between the estimated and the true depth of a pixel.",
    statistics: &[
        MEAN,
        ROOT_MEAN_SQUARE,
        DENSITY,
        BAD[0].0,
        BAD[1].0,
        BAD[2].0,
        BAD[3].0,
        PERCENTILES[0].0,
        PERCENTILES[1].0,
        PERCENTILES[2].0,
    ],
    regions: &REGIONS,
    default_regions: &[Region::ALL],
};
pub const SIGNED: Metric = Metric {
    name: "signed",
    title: "signed depth error",
    meaning: "The estimated less the true depth, which tells a systematic error from noise.",
    statistics: &[BIAS, DEVIATION],
    ..ERROR
};
pub const INVERSE: Metric = Metric {
    name: "inverse",
    title: "inverse depth error",
    unit: "1/km",
    meaning: "The distance between the inverses of the two depths, which weighs near things more.",
    statistics: &[MEAN, ROOT_MEAN_SQUARE],
    ..ERROR
};
pub const RELATIVE: Metric = Metric {
    name: "relative",
    title: "relative depth error",
    unit: "",
    meaning: "The depth error as a share of the true depth.",
    statistics: &[MEAN, SCALE_INVARIANT, DELTAS[0], DELTAS[1], DELTAS[2]],
    ..ERROR
};
pub const WEAK: Metric = Metric {
    name: "weak",
    title: "error against uncertain truth",
    meaning: "The depth error where the truth is most trusted, or measured by the truth's own \
              uncertainty.",
    statistics: &[AREA, KEPT[0].0, KEPT[1].0, KEPT[2].0, LIKELIHOOD, WITHIN],
    ..ERROR
};
pub const PLANE: Metric = Metric {
    name: "plane",
    title: "flatness error",
    meaning: "How far the points of a flat surface are from their best plane, and how that is \
              tilted.",
    statistics: &[Statistic::new("rms", "root mean square"), TILT],
    regions: &[ON_PLANE],
    default_regions: &[ON_PLANE],
    ..ERROR
};
