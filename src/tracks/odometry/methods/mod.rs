//! The built-in methods, and users' commands.

mod filter;
mod own;
mod tracking;

pub use own::INPUTS;

use super::estimate::Estimate;
use super::item::{IMU, TRUE_SURFACE};
use super::metrics::{DYNAMIC, ICP, SURFACE};
use crate::datasets::depth_sequence::DepthSequence;
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Item, Method, Metric, Parameter, Progress, Settings, Stopwatch};
use crate::motion::range::{self, Fusion};
use crate::tracks::Listing;
use anyhow::{Context, Result};
use std::path::PathBuf;

/// Raised whenever first guesses change.
const VERSION: u32 = 1;

/// What a method is given.
pub struct Input<'a> {
    pub sequence: &'a DepthSequence,
    pub imu: Option<PathBuf>,
    pub progress: &'a dyn Progress,
}

#[derive(Clone, Copy, PartialEq)]
enum Variant {
    Still,
    Icp,
    Fusion,
    Dynamic,
    Extrapolated,
    Inertial,
    TruePoses,
}

const VARIANTS: [(Variant, &str, &str); 7] = [
    (Variant::Still, "still", "the camera never moves: the baseline to beat"),
    (Variant::Icp, "icp", "point-to-plane ICP of each frame against the one before"),
    (Variant::Fusion, "point-fusion", "Keller et al.: ICP against a model of fused points"),
    (Variant::Dynamic, "point-fusion-dynamic", "point-fusion that segments moving objects"),
    (
        Variant::Extrapolated,
        "point-fusion-extrapolated",
        "point-fusion from the last motion repeated",
    ),
    (
        Variant::Inertial,
        "point-fusion-imu",
        "Presnov et al.: point-fusion from a filter with an IMU",
    ),
    (Variant::TruePoses, "point-fusion-true-poses", "fusion alone, along the true path: a control"),
];

pub struct BuiltIn {
    variant: Variant,
    name: &'static str,
    settings: Settings,
}

impl BuiltIn {
    fn new(variant: Variant, name: &'static str) -> Self {
        let mut parameters = vec![
            Parameter::whole("step", 1, 1, 1000, "uses every so many frames"),
            Parameter::whole("levels", range::LEVELS as u32, 1, 6, "the levels of ICP's pyramid"),
        ];
        if ![Variant::Still, Variant::Icp].contains(&variant) {
            let (usual, help) =
                (Fusion::default().stable.into(), "the confidence of a stable point");
            parameters.push(Parameter::real("stable", usual, 0.01, 1000.0, help));
        }
        if variant == Variant::Inertial {
            let help = "the seconds from the first frame on in which the camera rests";
            parameters.push(Parameter::real("rest", 0.25, 0.001, 1000.0, help));
        }
        Self { variant, name, settings: Settings::new(parameters) }
    }

    /// Perhaps with parameters.
    pub fn named(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let found = VARIANTS.iter().find(|variant| variant.1 == name);
        let &(variant, name, _) =
            found.ok_or_else(|| unknown_name("method", name, VARIANTS.map(|it| it.1)))?;
        let mut method = Self::new(variant, name);
        if let Some(text) = assignments {
            method.settings.apply(text).with_context(|| format!("method {name}"))?;
        }
        Ok(method)
    }

    pub fn method(&self) -> Method {
        let version = format!("{VERSION}.{}", range::VERSION);
        Method::new(self.settings.method_name(self.name), version, self.settings.all_values())
    }

    /// Whether it is scored by this metric.
    pub fn gives(&self, metric: &Metric) -> bool {
        match self.variant {
            _ if *metric == Metric::TIME => true,
            Variant::Still => ![SURFACE, DYNAMIC, ICP].contains(metric),
            Variant::Icp => ![SURFACE, DYNAMIC].contains(metric),
            Variant::TruePoses => *metric == SURFACE,
            variant => variant == Variant::Dynamic || *metric != DYNAMIC,
        }
    }

    pub fn reads_truth(&self) -> bool {
        self.variant == Variant::TruePoses
    }

    /// `item` is a recording.
    pub fn suits(&self, item: &Item) -> bool {
        match self.variant {
            Variant::Inertial => item.has(IMU),
            Variant::TruePoses => item.has(TRUE_SURFACE),
            _ => true,
        }
    }
}

pub fn listed() -> Vec<Listing> {
    let listing = |(variant, name, summary): (Variant, &'static str, &str)| {
        let built_in = BuiltIn::new(variant, name);
        let parameters = built_in.settings.parameters().to_vec();
        Listing { method: built_in.method(), summary: summary.into(), parameters }
    };
    VARIANTS.map(listing).into()
}

/// With the method's seconds.
pub fn estimate(method: &Method, input: &Input) -> Result<(Estimate, f64)> {
    if let Some(command) = &method.command {
        return own::run(command, input);
    }
    let (built_in, start) = (BuiltIn::named(&method.name)?, Stopwatch::start());
    Ok((tracking::run(&built_in, input)?, start.seconds()))
}
