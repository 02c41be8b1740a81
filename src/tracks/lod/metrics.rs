//! What this track measures. `docs/tracks/lod.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 6] = [VISIBILITY, FACETING, MASKING, WU, SIZE, NEEDS];

/// The share of the original's faces, or of its coefficients, that a level may have.
pub const BUDGETS: [Region; 8] = [
    Region::new("1in2", "at 1/2 of the size"),
    Region::new("1in4", "at 1/4 of the size"),
    Region::new("1in8", "at 1/8 of the size"),
    Region::new("1in16", "at 1/16 of the size"),
    Region::new("1in32", "at 1/32 of the size"),
    Region::new("1in64", "at 1/64 of the size"),
    Region::new("1in128", "at 1/128 of the size"),
    Region::new("1in256", "at 1/256 of the size"),
];
const USUAL_BUDGETS: [Region; 3] = [BUDGETS[1], BUDGETS[3], BUDGETS[5]];

pub const MEAN: Statistic = Statistic::new("avg", "mean");
pub const ROOT_MEAN_SQUARE: Statistic = Statistic::new("rms", "root mean square");
pub const FREQUENCY: Statistic =
    Statistic::new("frequency", "mean visible frequency").in_unit("cycles/°");
pub const CONTRAST: Statistic = Statistic::new("contrast", "root mean square");
pub const TOTAL: Statistic = Statistic::new("error", "whole");
pub const SURFACE: Statistic = Statistic::new("surface", "surface term");
pub const SCREEN: Statistic = Statistic::new("screen", "screen term");
pub const WAVELET: Statistic = Statistic::new("wavelet", "wavelet term");
pub const COUNT: Statistic = Statistic::new("count", "count");
pub const KNEE: Statistic = Statistic::new("knee", "at the knee of Wu's error");
pub const INVISIBLE: Statistic =
    Statistic::new("invisible", "to stay below the threshold of visibility");

pub const VISIBILITY: Metric = Metric {
    name: "visibility",
    title: "visibility",
    unit: "",
    better: Better::Lower,
    meaning: "The probability of seeing a level's difference from the original, over the object's \
              pixels.",
    statistics: &[MEAN],
    regions: &BUDGETS,
    default_regions: &USUAL_BUDGETS,
};
pub const FACETING: Metric = Metric {
    name: "faceting",
    title: "faceting signal",
    unit: "of 255",
    better: Better::Lower,
    meaning: "The original's picture minus the level's, from 24 directions.",
    statistics: &[ROOT_MEAN_SQUARE, FREQUENCY],
    regions: &BUDGETS,
    default_regions: &USUAL_BUDGETS,
};
pub const MASKING: Metric = Metric {
    name: "masking",
    title: "masking contrast",
    unit: "",
    better: Better::Lower,
    meaning: "The least contrast of a noise texture that would hide the difference.",
    statistics: &[CONTRAST],
    regions: &BUDGETS,
    default_regions: &USUAL_BUDGETS,
};
pub const WU: Metric = Metric {
    name: "wu",
    title: "Wu's error",
    unit: "",
    better: Better::Lower,
    meaning: "The error of Wu et al. (2007): (surface + screen) × wavelet.",
    statistics: &[TOTAL, SURFACE, SCREEN, WAVELET],
    regions: &BUDGETS,
    default_regions: &USUAL_BUDGETS,
};
pub const SIZE: Metric = Metric {
    name: "size",
    title: "size",
    unit: "",
    better: Better::Lower,
    meaning: "The faces or coefficients that the level has.",
    statistics: &[COUNT],
    regions: &BUDGETS,
    default_regions: &USUAL_BUDGETS,
};
pub const NEEDS: Metric = Metric {
    name: "needs",
    title: "size needed",
    unit: "",
    better: Better::Lower,
    meaning: "The faces or coefficients of the coarsest level that is good enough.",
    statistics: &[KNEE, INVISIBLE],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
