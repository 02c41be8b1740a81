//! What this track measures. `docs/tracks/screens.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 6] = [ANGLE, OFFSET, GAP, KINK, VERTICAL, IMAGE];

/// Each with its multiple of the distance from the eye to the screen.
pub const DEPTHS: [(Region, f64); 4] = [
    (Region::new("near", "halfway to the screen"), 0.5),
    (Region::new("screen", "on the screen"), 1.0),
    (Region::new("behind", "twice as far as the screen"), 2.0),
    (Region::new("far", "20 times as far as the screen"), 20.0),
];
const REGIONS: [Region; 5] = [Region::ALL, DEPTHS[0].0, DEPTHS[1].0, DEPTHS[2].0, DEPTHS[3].0];

pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
pub const ROOT_MEAN_SQUARE: Statistic = Statistic::new("avg", "root mean square").pooled(2);
pub const A95: Statistic = Statistic::new("a95", "95th percentile");
pub const LARGEST: Statistic = Statistic::new("max", "largest");

pub const ANGLE: Metric = Metric {
    name: "angle",
    title: "angular error",
    unit: "°",
    better: Better::Lower,
    meaning: "The angle at the eye between a point and the place where it is drawn.",
    statistics: &[MEAN, A95, LARGEST],
    regions: &REGIONS,
    default_regions: &[Region::ALL],
};
pub const OFFSET: Metric = Metric {
    name: "offset",
    title: "offset on the screen",
    unit: "px",
    meaning: "How far from its right place on the screen a point is drawn.",
    ..ANGLE
};
pub const GAP: Metric = Metric {
    name: "gap",
    title: "gap at seams",
    meaning: "The angle between the places where two neighbouring screens draw the same point.",
    ..ANGLE
};
pub const KINK: Metric = Metric {
    name: "kink",
    title: "kink at seams",
    meaning: "How much a straight line seems to bend where it crosses from screen to screen.",
    ..ANGLE
};
pub const VERTICAL: Metric = Metric {
    name: "vertical",
    title: "vertical parallax",
    meaning: "The part of the parallax between the two eyes' pictures that no depth explains.",
    ..ANGLE
};
pub const IMAGE: Metric = Metric {
    name: "ie",
    title: "colour error",
    unit: "of 255",
    better: Better::Lower,
    meaning: "The RGB distance, at the first pose, from the picture that is traced from the true \
              eye through each pixel.",
    statistics: &[ROOT_MEAN_SQUARE, A95, LARGEST],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
