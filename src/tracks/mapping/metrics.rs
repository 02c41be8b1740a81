//! What this track measures. `docs/tracks/mapping.md` has the definitions.

use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 9] =
    [AREA, SCALE, ISOTROPY, ANGLE, TEXELS, TEXEL_ASPECT, TEXEL_AREA, ROUNDTRIP, RESAMPLE];

pub const SIDE: Region = Region::new("side", "on a cube's sides");
pub const POLAR: Region = Region::new("polar", "on a cube's top and bottom");
pub const MASKED: Region = Region::new("mask", "in the mask");

pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
pub const LEAST: Statistic = Statistic::new("min", "least").higher_is_better();
pub const GREATEST: Statistic = Statistic::new("max", "greatest");
pub const RATIO: Statistic = Statistic::new("ratio", "greatest over least");
pub const MAX_DEVIATION: Statistic = Statistic::new("maxdev", "largest deviation from 1");
pub const RMS_DEVIATION: Statistic = Statistic::new("rmsdev", "RMS deviation from 1").pooled(2);
pub const PSNR: Statistic = Statistic::new("psnr", "PSNR");

pub const AREA: Metric = Metric {
    name: "area",
    title: "area distortion",
    unit: "",
    better: Better::Lower,
    meaning: "The texels that a piece of the surface gets, over its fair share; ideally 1.",
    statistics: &[RMS_DEVIATION, MEAN, LEAST, GREATEST, RATIO, MAX_DEVIATION],
    regions: &[Region::ALL, SIDE, POLAR, MASKED],
    default_regions: &[Region::ALL, MASKED],
};
pub const SCALE: Metric = Metric {
    name: "scale",
    title: "areal scale",
    meaning: "An area on the map over that on the surface; ideally the same everywhere.",
    statistics: &[RATIO, MEAN, LEAST, GREATEST],
    ..AREA
};
pub const ISOTROPY: Metric = Metric {
    name: "isotropy",
    title: "anisotropy",
    meaning: "The long axis of Tissot's ellipse over the short one; ideally 1.",
    ..AREA
};
pub const ANGLE: Metric = Metric {
    name: "angle",
    title: "angular distortion",
    unit: "°",
    meaning: "The largest change of an angle at a point, Tissot's ω; ideally 0.",
    statistics: &[MEAN, LEAST, GREATEST],
    ..AREA
};
pub const TEXELS: Metric = Metric {
    name: "texels",
    title: "texels needed",
    meaning: "The texels that give a resolution in every direction at a point, over those of an \
              ideal map.",
    statistics: &[GREATEST, MEAN, LEAST, RATIO, MAX_DEVIATION, RMS_DEVIATION],
    ..AREA
};
pub const TEXEL_ASPECT: Metric = Metric {
    name: "texel-aspect",
    title: "texel aspect",
    meaning: "On cubes, a texel's width on the surface over its height, whatever its shear.",
    ..AREA
};
pub const TEXEL_AREA: Metric = Metric {
    name: "texel-area",
    title: "texel area",
    meaning: "On cubes, a texel's width times its height, over that at the centre of the front.",
    ..AREA
};
pub const ROUNDTRIP: Metric = Metric {
    name: "roundtrip",
    title: "round-trip error",
    unit: "m",
    meaning: "How far the forward and then the inverse move a point, on a radius of 6,371 km.",
    statistics: &[GREATEST],
    ..AREA
};
pub const RESAMPLE: Metric = Metric {
    name: "resample",
    title: "PSNR after resampling",
    unit: "dB",
    better: Better::Higher,
    meaning: "How well a panorama survives being stored in a quarter as many texels.",
    statistics: &[PSNR],
    regions: &[Region::ALL, MASKED],
    ..AREA
};
