//! The named variational methods and their parameters.

use super::data::{Data, DataTerm};
use super::{Model, Regulariser, gpu};
use crate::kernels::{PaddedPlane, resize_flow_to_planes, shrunk};
use crate::model::{Flow, Parameter, Plane, Settings};
use crate::motion::matching::Matcher;
use crate::motion::{Estimator, Family};
use anyhow::Result;

/// From frames at a share of the full size to flow of their size.
type Solve = fn(&Model, [PaddedPlane; 2], f32) -> Result<[PaddedPlane; 2]>;

const PARAMETERS: [Parameter; 24] = [
    Parameter::whole("warps", 3, 1, 50, "linearisations on the finest level"),
    Parameter::real(
        "lambda",
        1.6,
        0.01,
        10000.0,
        "weight of the data term; for intensities, of a difference of 255",
    ),
    Parameter::whole("iterations", 15, 1, 1000, "primal-dual iterations after each warp"),
    Parameter::real(
        "scale",
        0.7,
        0.4,
        0.95,
        "size of each pyramid level relative to the next finer",
    ),
    Parameter::real("resolution", 1.0, 0.1, 1.0, "size of the finest level relative to the frames"),
    Parameter::real(
        "boost",
        1.0,
        0.0,
        4.0,
        "a level of 1/n the size gets n^boost times the warps, at most 32 times",
    ),
    Parameter::real(
        "smoothing",
        0.62,
        0.0,
        5.0,
        "standard deviation of a blur on the full-size frames, px",
    ),
    Parameter::real(
        "highpass",
        0.0,
        0.0,
        1.0,
        "share of the local mean that is taken from the frames",
    ),
    Parameter::real(
        "noise",
        1.0,
        0.05,
        10000.0,
        "contrast, in grey levels, above which the data term is normalised",
    ),
    Parameter::real("knee", 0.14, 0.001, 100.0, "residual below which the data term is quadratic"),
    Parameter::real(
        "search",
        0.3,
        0.0,
        1.0,
        "largest level on which patches are matched to find large motion; 0 for none",
    ),
    Parameter::whole("stride", 3, 2, 8, "pixels from one matched patch to the next"),
    Parameter::whole("taper", 1, 0, 6, "pixels by which the stride shrinks on each smaller level"),
    Parameter::whole("passes", 2, 1, 10, "passes of the patch search on its largest level"),
    Parameter::whole("rounds", 1, 1, 5, "times that level is searched, filtered and interpolated"),
    Parameter::whole("support", 4, 1, 7, "patches each way to which an affine motion is fitted"),
    Parameter::whole(
        "planes",
        32,
        16,
        256,
        "homographies that fill gaps between matches, in sixteens",
    ),
    Parameter::real(
        "start",
        0.0,
        0.0,
        1.0,
        "smallest level, which starts from the matches; with 0 they are offered on many levels",
    ),
    Parameter::real(
        "spread",
        0.6,
        0.0,
        1.0,
        "largest level on which pixels try their neighbours' flow",
    ),
    Parameter::real(
        "sharpen",
        1.0,
        0.0,
        1.0,
        "largest level on which a weighted median sharpens motion edges",
    ),
    Parameter::real(
        "edge",
        0.039,
        0.0,
        10.0,
        "how much each grey level of an edge weakens the regulariser",
    ),
    Parameter::real("alpha", 3.6, 0.01, 100.0, "weight of changes in the flow's slope"),
    Parameter::real(
        "brightness",
        0.3,
        0.0,
        100.0,
        "weight of intensity constancy beside gradient constancy",
    ),
    Parameter::real("beta", 0.1, 0.0, 100.0, "pull of the patch matches on the flow"),
];

/// A method's regulariser follows from its parameters: `alpha` makes it second-order, `edge`
/// Huber's.
#[derive(Clone, Copy)]
struct Preset {
    name: &'static str,
    summary: &'static str,
    term: DataTerm,
    /// Which of `edge`, `alpha`, `beta` and `taper` it has.
    parts: &'static [&'static str],
    defaults: &'static str,
}

const HUBER_L1: Preset = Preset {
    name: "huber-l1",
    summary: "intensity, with an edge-weighted Huber regulariser",
    term: DataTerm::Intensity,
    parts: &["edge"],
    defaults: "lambda=160,highpass=0.15,noise=12,knee=0.05,edge=0.02,boost=0.7",
};

const PRESETS: [Preset; 16] = [
    Preset {
        name: "tv-l1",
        summary: "intensity, with total variation",
        term: DataTerm::Intensity,
        parts: &[],
        defaults: "lambda=76,scale=0.6,boost=0,noise=10000,knee=0.05,search=0,spread=0,sharpen=0",
    },
    HUBER_L1,
    Preset {
        name: "huber-l1-fast",
        summary: "huber-l1-gradient on two small levels, starting from patch matches",
        term: DataTerm::Gradient,
        parts: &["edge"],
        defaults: "warps=2,lambda=3.5,iterations=10,scale=0.6,resolution=0.6,boost=0,highpass=0.2,\
                   knee=0.2,search=0.4,support=5,start=0.35,spread=0,brightness=0.1",
    },
    Preset {
        name: "huber-l1-gradient",
        summary: "normalised gradients, with an edge-weighted Huber regulariser",
        term: DataTerm::Gradient,
        parts: &["edge"],
        defaults: "",
    },
    Preset {
        name: "huber-l1-census",
        summary: "census signatures, with an edge-weighted Huber regulariser",
        term: DataTerm::Census,
        parts: &["edge"],
        defaults: "warps=2,lambda=3.6,noise=3,knee=0.4",
    },
    Preset {
        name: "huber-l1-ncc",
        summary: "normalised cross-correlation, with an edge-weighted Huber regulariser",
        term: DataTerm::Correlation,
        parts: &["edge"],
        defaults: "warps=2,lambda=4.8,noise=1.35,knee=0.2",
    },
    Preset {
        name: "huber-l1-comp",
        summary: "huber-l1 that estimates a change of illumination too",
        term: DataTerm::Illumination { is_squared: false },
        parts: &["edge"],
        defaults: "warps=2,lambda=230,noise=12,knee=0.05,edge=0.02",
    },
    Preset {
        name: "huber-l2-comp",
        summary: "huber-l1-comp with a quadratic data term",
        term: DataTerm::Illumination { is_squared: true },
        parts: &["edge"],
        defaults: "warps=2,lambda=230,noise=12,edge=0.02",
    },
    Preset {
        name: "huber-l1-quadfit",
        summary: "a quadratic fit to sums of absolute differences, with an edge-weighted Huber regulariser",
        term: DataTerm::QuadraticFit,
        parts: &["edge"],
        defaults: "warps=2,lambda=4,boost=0.7,highpass=0.4,noise=2,knee=0.3",
    },
    Preset {
        name: "tgv-census",
        summary: "census signatures, with second-order total generalised variation",
        term: DataTerm::Census,
        parts: &["edge", "alpha"],
        defaults: "warps=2,lambda=3.6,noise=3,knee=0.3",
    },
    Preset {
        name: "brox",
        summary: "intensity and gradient, with total variation, on a fine pyramid",
        term: DataTerm::Gradient,
        parts: &[],
        defaults: "warps=2,scale=0.8,boost=0.7,knee=0.08,search=0,spread=0,sharpen=0",
    },
    Preset {
        name: "brox-fast",
        summary: "brox on a coarse pyramid, with fewer warps",
        term: DataTerm::Gradient,
        parts: &[],
        defaults: "warps=1,iterations=10,scale=0.5,boost=1.5,knee=0.08,search=0,spread=0,sharpen=0",
    },
    Preset {
        name: "ldof",
        summary: "brox guided by patch matches, for large motion",
        term: DataTerm::Gradient,
        parts: &["beta"],
        defaults: "warps=2,scale=0.8,boost=0.7,knee=0.08,search=0.4,spread=0,sharpen=0",
    },
    Preset {
        name: "flow-fields",
        summary: "dense patch matches, filtered, interpolated along edges and refined",
        term: DataTerm::Gradient,
        parts: &["edge"],
        defaults: "boost=0,search=1,rounds=2,support=7,planes=48,start=0.49,spread=0",
    },
    Preset {
        name: "flow-fields-fast",
        summary: "flow-fields at 0.3 of the resolution, with one warp",
        term: DataTerm::Gradient,
        parts: &["edge", "taper"],
        defaults: "warps=1,lambda=4,iterations=10,resolution=0.3,knee=0.2,search=0.3,stride=4,\
                   start=0.3,spread=0,sharpen=0,brightness=0.1",
    },
    Preset {
        name: "flow-fields-ultrafast",
        summary: "flow-fields at 0.22 of the resolution, with one pass and one warp",
        term: DataTerm::Gradient,
        parts: &["edge", "taper"],
        defaults: "warps=1,lambda=4,iterations=8,resolution=0.22,knee=0.2,search=0.22,stride=4,\
                   passes=1,support=3,start=0.22,spread=0,sharpen=0,brightness=0.1",
    },
];

pub fn estimators() -> Vec<Estimator> {
    let on_gpu = Preset {
        name: "huber-l1-gpu",
        summary: "huber-l1 with its warps and iterations in compute shaders",
        ..HUBER_L1
    };
    let native = PRESETS.map(|preset| {
        preset.estimator(Family::Native, |model, frames, resolution| {
            Ok(model.solve(frames, resolution, None))
        })
    });
    native.into_iter().chain([on_gpu.estimator(Family::Gpu, gpu::estimate)]).collect()
}

impl Model {
    /// For methods that are built on one of the presets, with `changes` to its defaults.
    pub fn preset(name: &str, changes: &str) -> Self {
        let preset = PRESETS
            .iter()
            .find(|preset| preset.name == name)
            .expect("methods name presets that exist");
        preset.model(&preset.settings().with_defaults(changes))
    }
}

impl Preset {
    fn version(&self) -> u32 {
        if self.name == "flow-fields" || self.term == DataTerm::QuadraticFit { 1 } else { 2 }
    }

    fn has(&self, parameter: &str) -> bool {
        match parameter {
            "edge" | "alpha" | "beta" | "taper" => self.parts.contains(&parameter),
            "brightness" => self.term == DataTerm::Gradient,
            "knee" => self.term != DataTerm::Illumination { is_squared: true },
            _ => true,
        }
    }

    fn settings(&self) -> Settings {
        Settings::new(PARAMETERS.into_iter().filter(|parameter| self.has(parameter.name)).collect())
            .with_defaults(self.defaults)
    }

    fn estimator(self, family: Family, run: Solve) -> Estimator {
        let estimate = move |first: &Plane, second: &Plane, settings: &Settings| {
            let (model, size) = (self.model(settings), first.size());
            let resolution = model.resolution(size);
            let frames = rayon::join(|| shrunk(first, resolution), || shrunk(second, resolution));
            let [u, v] = resize_flow_to_planes(&run(&model, frames.into(), resolution)?, size);
            Ok(Flow { u, v })
        };
        Estimator::new(self.name, self.summary, family, estimate)
            .with(self.settings())
            .at_version(self.version())
    }

    fn model(&self, settings: &Settings) -> Model {
        let optional = |name| self.has(name).then(|| settings.real(name));
        let compares_intensities =
            matches!(self.term, DataTerm::Intensity | DataTerm::Illumination { .. });
        Model {
            data: Data {
                term: self.term,
                lambda: settings.real("lambda") / if compares_intensities { 255.0 } else { 1.0 },
                noise: settings.real("noise"),
                knee: optional("knee").unwrap_or(1.0),
                brightness: optional("brightness").unwrap_or(0.0),
            },
            regulariser: match (optional("edge"), optional("alpha")) {
                (Some(edge), Some(alpha)) => Regulariser::SecondOrder { edge, alpha },
                (Some(edge), None) => Regulariser::Huber { edge },
                (None, _) => Regulariser::TotalVariation,
            },
            warps: settings.whole("warps"),
            iterations: settings.whole("iterations"),
            scale: settings.real("scale"),
            resolution: settings.real("resolution"),
            boost: settings.real("boost"),
            smoothing: settings.real("smoothing"),
            highpass: settings.real("highpass"),
            search: settings.real("search"),
            matcher: Matcher {
                stride: settings.whole("stride"),
                taper: optional("taper").map_or(0, |taper| taper as usize),
                passes: settings.whole("passes"),
                rounds: settings.whole("rounds"),
                planes: settings.whole("planes"),
                support: settings.whole("support"),
            },
            start: settings.real("start"),
            spread: settings.real("spread"),
            sharpen: settings.real("sharpen"),
            beta: optional("beta").unwrap_or(0.0),
        }
    }
}
