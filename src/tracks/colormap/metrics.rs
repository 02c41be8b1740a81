//! What this track measures. `docs/tracks/colormap.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 5] = [STEP, STEP_LUV, REVERSAL, LIGHTNESS, SEPARATION];

pub const NORMAL: Region = Region::new("normal", "for normal vision");
pub const WORST: Region = Region::new("worst", "for the worst-served dichromat");
/// Those of `Vision::ALL`, and then the poorest of its dichromats.
pub const REGIONS: [Region; 5] = [
    NORMAL,
    Region::new("protan", "without the red cones"),
    Region::new("deutan", "without the green cones"),
    Region::new("tritan", "without the blue cones"),
    WORST,
];

pub const VARIATION: Statistic = Statistic::new("cv", "variation").in_unit("%");
pub const SUM: Statistic = Statistic::new("sum", "sum").higher_is_better();
pub const LEAST: Statistic = Statistic::new("min", "least").higher_is_better();
pub const DEEPEST: Statistic = Statistic::new("max", "deepest");
pub const RANGE: Statistic = Statistic::new("range", "greatest less least");

pub const STEP: Metric = Metric {
    name: "step",
    title: "step size",
    unit: "ΔE",
    better: Better::Lower,
    meaning: "The CIEDE2000 difference across each of 32 equal steps of the map.",
    statistics: &[VARIATION, SUM, LEAST],
    regions: &REGIONS,
    default_regions: &[NORMAL],
};
pub const STEP_LUV: Metric = Metric {
    name: "step-luv",
    title: "variation of steps in CIELUV",
    meaning: "The distance in CIELUV across the same steps, which the generators aim to keep equal.",
    statistics: &[VARIATION],
    ..STEP
};
pub const REVERSAL: Metric = Metric {
    name: "reversal",
    title: "reversal of lightness",
    unit: "L*",
    meaning: "How far lightness goes against its direction, which spoils the order in grey print.",
    statistics: &[DEEPEST],
    ..STEP
};
pub const LIGHTNESS: Metric = Metric {
    name: "lightness",
    title: "range of lightness",
    unit: "L*",
    meaning: "The greatest less the least lightness, by which only isoluminant maps are ranked.",
    statistics: &[RANGE],
    ..STEP
};
pub const SEPARATION: Metric = Metric {
    name: "separation",
    title: "separation",
    better: Better::Higher,
    meaning: "The least CIEDE2000 difference of two colours that are at least an eighth of the map \
              apart, or of any two of a qualitative map.",
    statistics: &[LEAST],
    default_regions: &[WORST],
    ..STEP
};
