//! What this track measures. `docs/tracks/odometry.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 12] = [
    ATE,
    ATE_ROT,
    RPE,
    RPE_ROT,
    SEGMENT,
    SEGMENT_ROT,
    DRIFT,
    DRIFT_ROT,
    POSES,
    SURFACE,
    DYNAMIC,
    ICP,
];

pub const SE3: Region = Region::new("se3", "after a rigid fit");
pub const SIM3: Region = Region::new("sim3", "after a fit with scale");
pub const ORIGIN: Region = Region::new("origin", "from the same first pose");
pub const RAW: Region = Region::new("raw", "without alignment");
pub const TUM: Region = Region::new("tum", "as TUM's scripts compute it");
pub const FRAME: Region = Region::new("frame", "from frame to frame");

pub const RMS: Statistic = Statistic::new("rms", "root mean square").pooled(2);
pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
/// In the order in which the judge computes them.
pub const SUMMARY: [Statistic; 6] = [
    RMS,
    MEAN,
    Statistic::new("median", "median"),
    Statistic::new("sd", "standard deviation"),
    Statistic::new("min", "least"),
    Statistic::new("max", "largest"),
];
pub const END: Statistic = Statistic::new("end", "at the last pose");
pub const COVERAGE: Statistic = Statistic::new("coverage", "time covered").in_unit("%");
pub const PAIRS: Statistic = Statistic::new("pairs", "pairs");
pub const SCALE: Statistic = Statistic::new("scale", "factor of the fit with scale");
pub const A95: Statistic = Statistic::new("a95", "95th percentile");
pub const POINTS: Statistic =
    Statistic::new("points", "stable points").in_unit("").higher_is_better();
pub const COMPLETE: Statistic =
    Statistic::new("complete", "completeness").in_unit("%").higher_is_better();
pub const F1: Statistic = Statistic::new("f1", "F1 score");
pub const PRECISION: Statistic = Statistic::new("precision", "precision");
pub const TPR: Statistic = Statistic::new("tpr", "true positive rate");
pub const ITERATIONS: Statistic = Statistic::new("iterations", "iterations a frame");
pub const LOST: Statistic = Statistic::new("lost", "lost frames").in_unit("%");

pub const ATE: Metric = Metric {
    name: "ate",
    title: "absolute trajectory error",
    unit: "m",
    better: Better::Lower,
    meaning: "The distance of each estimated position from the true one.",
    statistics: &SUMMARY,
    regions: &[SE3, SIM3, ORIGIN, RAW, TUM],
    default_regions: &[SE3],
};
pub const ATE_ROT: Metric = Metric {
    name: "ate-rot",
    title: "absolute rotation error",
    unit: "°",
    meaning: "The angle between each estimated orientation and the true one.",
    regions: &[SE3, SIM3, ORIGIN, RAW],
    ..ATE
};
pub const RPE: Metric = Metric {
    name: "rpe",
    title: "relative pose error",
    meaning: "How far the estimated motion between two poses ends from the true motion.",
    regions: &[FRAME, TUM],
    default_regions: &[FRAME],
    ..ATE
};
pub const RPE_ROT: Metric = Metric {
    name: "rpe-rot",
    title: "relative rotation error",
    unit: "°",
    meaning: "The angle between the estimated and the true turn between two poses.",
    ..RPE
};
pub const SEGMENT: Metric = Metric {
    name: "segment",
    title: "segment error",
    unit: "%",
    better: Better::Lower,
    meaning: "KITTI's error at the end of stretches of 100 to 800 m, as a share of their length.",
    statistics: &[MEAN],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
pub const SEGMENT_ROT: Metric = Metric {
    name: "segment-rot",
    title: "segment rotation error",
    unit: "°/100 m",
    meaning: "KITTI's error in orientation over stretches of 100 to 800 m.",
    ..SEGMENT
};
pub const DRIFT: Metric = Metric {
    name: "drift",
    title: "drift",
    unit: "m",
    meaning: "How far the last position is from the truth, if both start at the same pose.",
    statistics: &[END],
    ..SEGMENT
};
pub const DRIFT_ROT: Metric = Metric {
    name: "drift-rot",
    title: "rotational drift",
    unit: "°",
    meaning: "How far the last orientation is from the truth, if both start at the same pose.",
    ..DRIFT
};
pub const POSES: Metric = Metric {
    name: "poses",
    title: "paired poses",
    unit: "",
    better: Better::Higher,
    meaning: "How much of the true path the estimate covers, and at what scale.",
    statistics: &[COVERAGE, PAIRS, SCALE],
    ..SEGMENT
};
pub const SURFACE: Metric = Metric {
    name: "surface",
    title: "surface error",
    unit: "m",
    meaning: "The distance of each stable point of the model from the true surface.",
    statistics: &[MEAN, RMS, A95, POINTS, COMPLETE],
    ..SEGMENT
};
pub const DYNAMIC: Metric = Metric {
    name: "dynamic",
    title: "segmentation of motion",
    better: Better::Higher,
    meaning: "How well the pixels that are called dynamic match those of objects that move.",
    statistics: &[F1, PRECISION, TPR],
    ..SEGMENT
};
pub const ICP: Metric = Metric {
    name: "icp",
    title: "work of ICP",
    unit: "",
    meaning: "The iterations of a built-in method on all levels, and the frames that it loses.",
    statistics: &[ITERATIONS, LOST],
    ..SEGMENT
};
