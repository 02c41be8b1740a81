//! What this track measures. `docs/tracks/curves.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const FIELD_OF_VIEW: Region = Region::new("fov", "in the field of view");
const REGIONS: [Region; 2] = [Region::ALL, FIELD_OF_VIEW];

pub const PIXEL: Metric = Metric {
    name: "pixel",
    title: "pixel match",
    unit: "%",
    better: Better::Lower,
    meaning: "How well the found pixels agree with the true ones, so that wide curves count most.",
    statistics: &[F1, RECALL, FALL_OUT, PRECISION, ACCURACY, CORRELATION, AREA],
    regions: &REGIONS,
    default_regions: &REGIONS,
};
pub const STRUCTURE: Metric = Metric {
    name: "structure",
    title: "midline match",
    unit: "%",
    better: Better::Lower,
    meaning: "How many points of the found and the true midlines pair up, and how far the pairs \
              differ in position and width.",
    statistics: &[F1, RECALL, FALL_OUT, PRECISION, PAIRS, EXTRA, LACKING, COST, POSITION, WIDTH],
    regions: &REGIONS,
    default_regions: &REGIONS,
};
pub const MISSED: Metric = Metric {
    name: "missed",
    title: "missed points",
    unit: "%",
    better: Better::Lower,
    meaning: "How wide the true curves are where they have no partner. It describes a method and \
              does not rank it.",
    statistics: &WIDTH_CLASSES,
    regions: &REGIONS,
    default_regions: &REGIONS,
};
pub const SPURIOUS: Metric = Metric {
    name: "spurious",
    title: "spurious points",
    meaning: "How wide the found curves are where they have no partner. It describes a method and \
              does not rank it.",
    ..MISSED
};

/// Its count is its denominator, so the mean by counts is the ratio of the sums.
const fn ratio(name: &'static str, title: &'static str) -> Statistic {
    Statistic::new(name, title).pooled(1)
}

pub const F1: Statistic = ratio("f1", "F1").higher_is_better();
pub const RECALL: Statistic = ratio("tpr", "true positive rate").higher_is_better();
pub const FALL_OUT: Statistic = ratio("fpr", "false positive rate");
pub const PRECISION: Statistic = ratio("precision", "precision").higher_is_better();
pub const ACCURACY: Statistic = ratio("accuracy", "accuracy").higher_is_better();
pub const CORRELATION: Statistic = Statistic::new("mcc", "Matthews correlation").higher_is_better();
pub const AREA: Statistic = Statistic::new("auc", "ROC area").higher_is_better();

pub const PAIRS: Statistic = Statistic::new("tp", "pairs").in_unit("").higher_is_better();
pub const EXTRA: Statistic = Statistic::new("fp", "spurious points").in_unit("");
pub const LACKING: Statistic = Statistic::new("fn", "missed points").in_unit("");
pub const COST: Statistic = ratio("de", "detection error").in_unit("");
pub const POSITION: Statistic = ratio("pe", "position error").in_unit("px");
pub const WIDTH: Statistic = ratio("we", "width error").in_unit("px");

pub const WIDTH_CLASSES: [Statistic; 4] = [
    ratio("w0-2", "up to 2 px wide"),
    ratio("w2-3", "2 to 3 px wide"),
    ratio("w3-4", "3 to 4 px wide"),
    ratio("w4+", "over 4 px wide"),
];
