//! The path of a moving camera, and the model that is fused along it.

mod case;
mod check;
mod command;
mod estimate;
mod item;
mod layouts;
mod methods;
mod metrics;
mod mistakes;
mod scores;
mod views;

#[cfg(any(test, fuzzing))]
pub use item::imu::fuzz_imu;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Measure, Method, Metric, Region, Statistic};
use anyhow::Result;
use methods::BuiltIn;
use metrics::{ATE, DYNAMIC, ICP, MEAN, RMS, RPE, RPE_ROT, SEGMENT, SURFACE};
use std::path::Path;

pub struct OdometryTrack;

fn overall(metric: Metric, statistic: Statistic) -> Measure {
    Measure::new(metric.name, Region::ALL.name, statistic.name)
}

impl Track for OdometryTrack {
    fn name(&self) -> &'static str {
        "odometry"
    }

    fn family(&self) -> Family {
        Family::Depth
    }

    fn question(&self) -> &'static str {
        "Which method follows a moving camera best?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::RECORDING, item::CAMERA_PATH]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(ATE, RMS), (RPE, RMS), (RPE_ROT, RMS)]
    }

    fn shown_beside(&self, ranked: &Measure) -> Option<Measure> {
        let pair =
            [(ATE, SURFACE), (RPE, SEGMENT)].into_iter().find(|it| it.0.name == ranked.metric);
        pair.map(|(_, shown)| overall(shown, MEAN))
    }

    fn is_ranked_by(&self, method: &Method, metric: &Metric) -> bool {
        match BuiltIn::named(&method.name) {
            Ok(built_in) => built_in.gives(metric),
            Err(_) => ![ICP, DYNAMIC].contains(metric),
        }
    }

    fn reads_truth(&self, method: &str) -> bool {
        BuiltIn::named(method).is_ok_and(|built_in| built_in.reads_truth())
    }

    fn coverage(&self) -> Option<Measure> {
        Some(overall(metrics::POSES, metrics::COVERAGE))
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        if *metric == ICP {
            item::RECORDING.holds(item)
        } else if [SURFACE, DYNAMIC].contains(metric) {
            item.has(item::TRUE_SURFACE)
        } else {
            item::has_true_path(item)
        }
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(BuiltIn::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        let built_in = methods::listed().into_iter().map(|listing| listing.method.name);
        vec![
            ("@native", built_in.collect()),
            ("@quick", ["still", "icp", "point-fusion"].map(String::from).into()),
            ("@all", vec!["*".into()]),
        ]
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        match BuiltIn::named(&method.name) {
            Ok(built_in) => item::RECORDING.holds(item) && built_in.suits(item),
            Err(_) => method.command.is_none() || item::RECORDING.holds(item),
        }
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::OdometryCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&estimate::EXTENSIONS)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("odometry-starter", include_str!("../../../datasets/odometry-starter.toml"))]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Fuse>()]
    }

    fn score_command(&self) -> Option<Command> {
        Some(Command::of::<command::Score>())
    }
}
