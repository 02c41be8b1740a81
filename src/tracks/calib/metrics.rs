//! What this track measures. `docs/tracks/calib.md` has the definitions.

use crate::camera::LensModel;
use crate::metrics::RIM;
use crate::model::{Better, Metric, Region, Statistic};

pub const ALL: [Metric; 9] = [
    REPROJECTION,
    FLAT_REPROJECTION,
    PROJECTION,
    UNCERTAINTY,
    BOARDS,
    COVERAGE,
    PARAMETER,
    PARAMETER_DEVIATION,
    PARAMETER_ERROR,
];

/// The same corners for all methods.
pub const EVERY_VIEW: Region = Region::new("every", "in every view");
/// The views in which the method's own detector found the board.
pub const OWN_VIEWS: Region = Region::new(Region::ALL.name, "in the views that it detected");
pub const SEEN: Region = Region::new("seen", "where boards were seen");

pub const HELD_OUT: Statistic = Statistic::new("heldout", "held out").pooled(2);
pub const FIT: Statistic = Statistic::new("fit", "fitted").pooled(2);
pub const ROOT_MEAN_SQUARE: Statistic = Statistic::new("rms", "root mean square").pooled(2);
pub const LARGEST: Statistic = Statistic::new("max", "largest");
pub const MEDIAN: Statistic = Statistic::new("median", "median");
pub const FOUND: Statistic = Statistic::new("found", "count");
pub const SHARE: Statistic = Statistic::new("percent", "share").in_unit("%");

/// It marks a spline, whose coefficients have no names.
pub const KNOTS: Statistic = Statistic::new("knots", "spline's knots");

/// Those of all lens models.
const PARAMETERS: [Statistic; 29] = [
    Statistic::new("fx", "focal length along x").in_unit("px"),
    Statistic::new("fy", "focal length along y").in_unit("px"),
    Statistic::new("cx", "principal point's x").in_unit("px"),
    Statistic::new("cy", "principal point's y").in_unit("px"),
    Statistic::new("k1", "radial k1"),
    Statistic::new("k2", "radial k2"),
    Statistic::new("p1", "tangential p1"),
    Statistic::new("p2", "tangential p2"),
    Statistic::new("k3", "radial k3"),
    Statistic::new("k4", "radial k4"),
    Statistic::new("k5", "radial k5"),
    Statistic::new("k6", "radial k6"),
    Statistic::new("s1", "thin prism s1"),
    Statistic::new("s2", "thin prism s2"),
    Statistic::new("s3", "thin prism s3"),
    Statistic::new("s4", "thin prism s4"),
    Statistic::new("tx", "sensor's tilt about x"),
    Statistic::new("ty", "sensor's tilt about y"),
    Statistic::new("xi", "sphere's shift xi"),
    Statistic::new("alpha", "blend alpha"),
    Statistic::new("beta", "ellipsoid's beta"),
    Statistic::new("w", "field of view w"),
    Statistic::new("k", "division k"),
    Statistic::new("k0", "radial k0"),
    Statistic::new("p0", "tangential p0"),
    Statistic::new("s0", "thin prism s0"),
    Statistic::new("sx1", "thin prism sx1"),
    Statistic::new("sy1", "thin prism sy1"),
    KNOTS,
];

/// The statistic for each of a model's parameters.
pub fn parameters_of(model: LensModel) -> impl Iterator<Item = Statistic> {
    model
        .parameter_names()
        .iter()
        .filter_map(|&name| PARAMETERS.into_iter().find(|it| it.name == name))
}

pub const REPROJECTION: Metric = Metric {
    name: "reproj",
    title: "reprojection error",
    unit: "px",
    better: Better::Lower,
    meaning: "The root mean square distance from each corner to where the lens puts it, on a \
              board that may be bent; a held-out view played no part in the fit.",
    statistics: &[HELD_OUT, FIT],
    regions: &[EVERY_VIEW, OWN_VIEWS],
    default_regions: &[EVERY_VIEW],
};
pub const FLAT_REPROJECTION: Metric = Metric {
    name: "flat",
    title: "flat-board error",
    meaning: "The reprojection error if the board is taken to be flat, as OpenCV reports it.",
    ..REPROJECTION
};
pub const UNCERTAINTY: Metric = Metric {
    name: "uncertainty",
    title: "projection uncertainty",
    unit: "px",
    better: Better::Lower,
    meaning: "The distance within which a distant point's true pixel lies 95 times in 100, if the \
              model suits the lens.",
    statistics: &[MEDIAN, LARGEST],
    regions: &[Region::ALL, SEEN],
    default_regions: &[Region::ALL],
};
pub const PROJECTION: Metric = Metric {
    name: "projection",
    title: "projection error",
    unit: "px",
    better: Better::Lower,
    meaning: "How far the lens puts a ray from where the true lens does, after the best rotation.",
    statistics: &[ROOT_MEAN_SQUARE, LARGEST],
    regions: &[Region::ALL, SEEN],
    default_regions: &[Region::ALL],
};
pub const BOARDS: Metric = Metric {
    name: "boards",
    title: "boards found",
    unit: "",
    better: Better::Higher,
    meaning: "The pictures in which the detector found the board.",
    statistics: &[FOUND, SHARE],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
pub const COVERAGE: Metric = Metric {
    name: "coverage",
    title: "coverage",
    unit: "%",
    better: Better::Higher,
    meaning: "The share of the image that lies within some view's corners.",
    statistics: &[SHARE],
    regions: &[Region::ALL, RIM],
    default_regions: &[Region::ALL],
};
pub const PARAMETER: Metric = Metric {
    name: "parameter",
    title: "parameter",
    unit: "",
    better: Better::Lower,
    meaning: "The fitted value of one of the lens's parameters; it is for reading, not for \
              ranking.",
    statistics: &PARAMETERS,
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
pub const PARAMETER_DEVIATION: Metric = Metric {
    name: "sd",
    title: "standard deviation",
    unit: "",
    better: Better::Lower,
    meaning: "How far the corners' errors may have moved a parameter, as a standard deviation.",
    statistics: &PARAMETERS,
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};
pub const PARAMETER_ERROR: Metric = Metric {
    name: "error",
    title: "parameter error",
    unit: "",
    better: Better::Lower,
    meaning: "A parameter's distance from its true value.",
    statistics: &PARAMETERS,
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};

#[test]
fn every_parameter_of_every_model_is_declared() {
    for model in LensModel::ALL {
        assert_eq!(Vec::from_iter(parameters_of(model).map(|it| it.name)), model.parameter_names());
    }
}
