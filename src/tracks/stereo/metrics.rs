//! What this track measures. `docs/tracks/stereo.md` has the definitions.

use crate::model::{Better, Measure, Metric, Region, Statistic};

pub const ALL: [Metric; 3] = [MIDDLEBURY, KITTI, KITTI_SPARSE];

pub const DEFAULT_RANKING: [(Metric, Statistic); 3] =
    [(MIDDLEBURY, TOTAL_BAD[2]), (KITTI, OUTLIERS), (KITTI, MEAN)];

pub const MIDDLEBURY: Metric = Metric {
    name: "middlebury",
    title: "Middlebury error",
    unit: "px",
    better: Better::Lower,
    meaning: "The distance from the true disparity, with the estimate's holes counted apart.",
    statistics: &[
        TOTAL_BAD[2],
        TOTAL_BAD[0],
        TOTAL_BAD[1],
        TOTAL_BAD[3],
        BAD[0],
        BAD[1],
        BAD[2],
        BAD[3],
        INVALID,
        MEAN,
        ROOT_MEAN_SQUARE,
        PERCENTILES[0].0,
        PERCENTILES[1].0,
        PERCENTILES[2].0,
        PERCENTILES[3].0,
    ],
    regions: &region::EVERY,
    default_regions: &[region::VISIBLE, Region::ALL],
};
pub const KITTI: Metric = Metric {
    name: "kitti",
    title: "KITTI error",
    unit: "px",
    better: Better::Lower,
    meaning: "The distance from the true disparity, after holes have taken that of the background.",
    statistics: &[OUTLIERS, OUT[0], OUT[1], OUT[2], OUT[3], OUT[4], MEAN, DENSITY],
    regions: &region::EVERY,
    default_regions: &[Region::ALL],
};
pub const KITTI_SPARSE: Metric = Metric {
    name: "kitti-sparse",
    title: "sparse KITTI error",
    meaning: "The distance from the true disparity, by KITTI's rules, where there is an estimate.",
    statistics: &[OUTLIERS, OUT[0], OUT[1], OUT[2], OUT[3], OUT[4], MEAN],
    ..KITTI
};

pub const MEAN: Statistic = Statistic::new("avg", "mean").pooled(1);
pub const ROOT_MEAN_SQUARE: Statistic = Statistic::new("rms", "root mean square").pooled(2);
pub const PERCENTILES: [(Statistic, usize); 4] = [
    (Statistic::new("a50", "median"), 50),
    (Statistic::new("a90", "90th percentile"), 90),
    (Statistic::new("a95", "95th percentile"), 95),
    (Statistic::new("a99", "99th percentile"), 99),
];

pub const INVALID: Statistic = Statistic::share("invalid", "share of holes");
pub const BAD_LIMITS: [f64; 4] = [0.5, 1.0, 2.0, 4.0];
pub const BAD: [Statistic; 4] = [
    Statistic::share("bad0.5", "share above 0.5 px"),
    Statistic::share("bad1.0", "share above 1 px"),
    Statistic::share("bad2.0", "share above 2 px"),
    Statistic::share("bad4.0", "share above 4 px"),
];
pub const TOTAL_BAD: [Statistic; 4] = [
    Statistic::share("totbad0.5", "holes or above 0.5 px"),
    Statistic::share("totbad1.0", "holes or above 1 px"),
    Statistic::share("totbad2.0", "holes or above 2 px"),
    Statistic::share("totbad4.0", "holes or above 4 px"),
];

pub const OUTLIERS: Statistic = Statistic::share("d1", "D1 outliers");
pub const OUT_LIMITS: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 5.0];
pub const OUT: [Statistic; 5] = [
    Statistic::share("out1", "share above 1 px"),
    Statistic::share("out2", "share above 2 px"),
    Statistic::share("out3", "share above 3 px"),
    Statistic::share("out4", "share above 4 px"),
    Statistic::share("out5", "share above 5 px"),
];
pub const DENSITY: Statistic =
    Statistic::share("density", "share with an estimate").higher_is_better();

/// For a measure that rewards holes, the one that tells how many there are.
pub fn holes_behind(ranked: &Measure) -> Option<Measure> {
    let counts_holes = TOTAL_BAD.iter().chain([&INVALID]).any(|it| it.name == ranked.statistic);
    if ranked.metric == KITTI_SPARSE.name {
        return Some(Measure::new(KITTI.name, &ranked.region, DENSITY.name));
    }
    (ranked.metric == MIDDLEBURY.name && !counts_holes)
        .then(|| Measure::new(MIDDLEBURY.name, &ranked.region, INVALID.name))
}

pub mod region {
    use crate::model::Region;

    pub const VISIBLE: Region = Region::new("nonocc", "visible in both views");
    pub const DISCONTINUOUS: Region = Region::new("disc", "at depth edges");
    /// The background and the foreground.
    pub const PARTS: [Region; 2] =
        [Region::new("bg", "on the background"), Region::new("fg", "on objects")];
    pub const VISIBLE_PARTS: [Region; 2] = [
        Region::new("nonocc-bg", "on the visible background"),
        Region::new("nonocc-fg", "on visible objects"),
    ];

    pub const EVERY: [Region; 7] = [
        Region::ALL,
        VISIBLE,
        DISCONTINUOUS,
        PARTS[0],
        PARTS[1],
        VISIBLE_PARTS[0],
        VISIBLE_PARTS[1],
    ];
}
