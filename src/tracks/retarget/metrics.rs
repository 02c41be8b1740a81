//! What this track measures. `docs/tracks/retarget.md` has the definitions.

pub use crate::metrics::SIMILARITY;
use crate::metrics::{COLOR_ERROR_FORMULAS, declared};
use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 3] = [ERROR, SIGNAL_TO_NOISE, SIMILARITY];

pub const ROOT_MEAN_SQUARE: Statistic = COLOR_ERROR_FORMULAS[0].0;
pub const OF_MEAN_SQUARE: Statistic = Statistic::new("avg", "of the mean squared error");
pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);

pub const ERROR: Metric = Metric {
    name: "ie",
    title: "interpolation error",
    unit: "of 255",
    better: Better::Lower,
    meaning: "How far a pixel of the new view is from that of the true view, in RGB.",
    statistics: &declared(COLOR_ERROR_FORMULAS),
    regions: &REGIONS,
    default_regions: &[Region::ALL, ONE, DISCONTINUOUS],
};
pub const SIGNAL_TO_NOISE: Metric = Metric {
    name: "psnr",
    title: "peak signal-to-noise ratio",
    unit: "dB",
    better: Better::Higher,
    meaning: "The interpolation error on the scale that papers use; an exact view has none.",
    statistics: &[OF_MEAN_SQUARE],
    regions: &REGIONS,
    default_regions: &[Region::ALL],
};

pub const BOTH: Region = Region::new("both", "seen by both inputs");
pub const ONE: Region = Region::new("one", "seen by one input");
pub const HOLE: Region = Region::new("hole", "seen by neither input");
pub const DISCONTINUOUS: Region = Region::new("disc", "at depth edges");
pub const REGIONS: [Region; 5] = [Region::ALL, BOTH, ONE, HOLE, DISCONTINUOUS];
