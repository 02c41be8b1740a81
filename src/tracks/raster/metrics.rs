//! What this track measures. `docs/tracks/raster.md` has the definitions.

use super::item::corners_of;
use crate::model::{Better, Item, Metric, Region, Statistic};

pub const ALL: [Metric; 7] =
    [POINT, SEGMENT, SEGMENT_SIGNED, TRIANGLE, TRIANGLE_SIGNED, COUNT, SAME];
/// For each number of corners, the unsigned metric and the signed one.
pub const ERRORS: [&[Metric]; 3] =
    [&[POINT], &[SEGMENT, SEGMENT_SIGNED], &[TRIANGLE, TRIANGLE_SIGNED]];

/// Those of [`ERRORS`] that an item has.
pub fn of_item(item: &Item) -> Option<&'static [Metric]> {
    ERRORS.get(corners_of(item)?.checked_sub(1)?).copied()
}

pub const VIEWS: [Region; 4] = [
    Region::new("A", "at 30° in 128 px"),
    Region::new("B", "at 150° in 128 px"),
    Region::new("C", "at 30° in 907 px"),
    Region::new("D", "at 150° in 907 px"),
];
/// The two orientations of each view, and the views that differ in one thing.
pub const CONTRASTS: [Region; 8] = [
    VIEWS[0],
    VIEWS[1],
    VIEWS[2],
    VIEWS[3],
    Region::new("A-B", "between the angles, in 128 px"),
    Region::new("C-D", "between the angles, in 907 px"),
    Region::new("A-C", "between the sizes, at 30°"),
    Region::new("B-D", "between the sizes, at 150°"),
];

pub const MEDIAN: Statistic = Statistic::new("median", "median");
/// In pixels, as a share of the window, and in millimetres.
pub const UNITS: [[Statistic; 2]; 3] = [
    [MEDIAN, Statistic::new("iqr", "interquartile range")],
    [
        Statistic::new("median-norm", "median as a share of the window").in_unit(""),
        Statistic::new("iqr-norm", "interquartile range as a share of the window").in_unit(""),
    ],
    [
        Statistic::new("median-mm", "median on the screen").in_unit("mm or mm²"),
        Statistic::new("iqr-mm", "interquartile range on the screen").in_unit("mm or mm²"),
    ],
];
pub const CLASSES: [Statistic; 5] = [
    Statistic::new("true-visible", "rightly drawn").higher_is_better(),
    Statistic::new("true-invisible", "rightly not drawn").higher_is_better(),
    Statistic::new("false-visible", "wrongly drawn"),
    Statistic::new("false-invisible", "wrongly not drawn"),
    Statistic::new("multiple-visible", "drawn on several pixels"),
];
pub const STUDENT: Statistic = Statistic::new("t", "t test");
pub const FISHER: Statistic = Statistic::new("f", "F test");
pub const LEVENE: Statistic = Statistic::new("levene", "Levene's test");

pub const POINT: Metric = Metric {
    name: "pe",
    title: "point error",
    unit: "px",
    better: Better::Lower,
    meaning: "The distance of a point from its pixel's centre.",
    statistics: UNITS.as_flattened(),
    regions: &VIEWS,
    default_regions: &VIEWS,
};
pub const SEGMENT: Metric = Metric {
    name: "lse",
    title: "line error",
    unit: "px",
    better: Better::Lower,
    meaning: "The mean distance of a segment's pixels from its line, with its two ends as further \
              samples.",
    statistics: UNITS.as_flattened(),
    regions: &VIEWS,
    default_regions: &VIEWS,
};
pub const SEGMENT_SIGNED: Metric = Metric {
    name: "lse-signed",
    title: "line bias",
    unit: "px",
    better: Better::Lower,
    meaning: "How far a segment's pixels lie to one side of its line.",
    statistics: UNITS.as_flattened(),
    regions: &VIEWS,
    default_regions: &VIEWS,
};
pub const TRIANGLE: Metric = Metric {
    name: "te",
    title: "triangle error",
    unit: "px²",
    better: Better::Lower,
    meaning: "The drawn area outside a triangle plus the undrawn area inside it.",
    statistics: UNITS.as_flattened(),
    regions: &VIEWS,
    default_regions: &VIEWS,
};
pub const TRIANGLE_SIGNED: Metric = Metric {
    name: "te-signed",
    title: "triangle bias",
    unit: "px²",
    better: Better::Lower,
    meaning: "The drawn area outside a triangle minus the undrawn area inside it; 0 is best.",
    statistics: UNITS.as_flattened(),
    regions: &VIEWS,
    default_regions: &VIEWS,
};
pub const COUNT: Metric = Metric {
    name: "count",
    title: "primitives",
    unit: "",
    better: Better::Lower,
    meaning: "How many primitives were drawn or not, rightly or wrongly.",
    statistics: &CLASSES,
    regions: &VIEWS,
    default_regions: &VIEWS,
};
pub const SAME: Metric = Metric {
    name: "same",
    title: "p of no difference",
    unit: "",
    better: Better::Higher,
    meaning: "Whether the errors of two orientations or two views could be the same; a low p says \
              that they differ.",
    statistics: &[STUDENT, FISHER, LEVENE],
    regions: &CONTRASTS,
    default_regions: &VIEWS,
};
