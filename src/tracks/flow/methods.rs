//! The shared flow estimators as this track's methods, and users' commands.

use crate::external::{Call, Input};
use crate::formats::{flow_extensions, read_flow};
use crate::model::Stopwatch;
use crate::model::{Flow, Method, Plane};
use crate::motion::{self, COMMAND_INPUTS, Estimator, Family};
use crate::tracks::Listing;
use anyhow::Result;
use std::path::PathBuf;

/// One of each kind, without the slowest.
const QUICK: [&str; 12] = [
    "zero",
    "tv-l1",
    "huber-l1",
    "huber-l1-fast",
    "huber-l1-gradient",
    "brox-fast",
    "ldof",
    "lucas-kanade",
    "block-match-fast",
    "dis-ultrafast",
    "dis-medium",
    "farneback",
];

/// Few enough for the starter's twelve scenes to tell apart.
const DEMO: [&str; 6] =
    ["zero", "flow-fields", "huber-l1-fast", "lucas-kanade", "dis-ultrafast", "dis-medium"];

pub fn listed() -> Vec<Listing> {
    let listing = |estimator: &Estimator| Listing {
        method: estimator.method(),
        summary: estimator.summary.into(),
        parameters: estimator.settings.parameters().to_vec(),
    };
    motion::estimators().iter().map(listing).collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let of = |families: &[Family]| {
        let members =
            motion::estimators().iter().filter(|estimator| families.contains(&estimator.family));
        members.map(|estimator| estimator.base_name.to_owned()).collect()
    };
    vec![
        ("@cpu", of(&[Family::Baseline, Family::Native, Family::OpenCv])),
        ("@quick", QUICK.map(String::from).into()),
        ("@demo", DEMO.map(String::from).into()),
        ("@native", of(&[Family::Native])),
        ("@all", vec!["*".into()]),
    ]
}

/// The flow and the method's seconds. `paths` are the files of the `frames`.
pub fn estimate(method: &Method, frames: &[Plane; 2], paths: &[PathBuf; 2]) -> Result<(Flow, f64)> {
    if let Some(command) = &method.command {
        let inputs = COMMAND_INPUTS.into_iter().zip(paths.iter().map(|path| Input::file(path)));
        return Call::new()?
            .run(command, inputs.collect(), flow_extensions(), |path| read_flow(path));
    }
    let (estimator, start) = (Estimator::named(&method.name)?, Stopwatch::start());
    Ok((estimator.estimate(&frames[0], &frames[1])?, start.seconds()))
}
