//! Two-frame optical flow.

mod case;
mod check;
mod command;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod views;

pub use scores::score_flow;

use super::{Case, Command, Contract, Family, FlatStarter, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::formats::flow_extensions;
use crate::model::{Item, Method, Metric, Statistic};
use crate::motion::{self, Estimator};
use anyhow::Result;
use std::path::Path;

pub struct FlowTrack;

impl Track for FlowTrack {
    fn name(&self) -> &'static str {
        "flow"
    }

    fn family(&self) -> Family {
        Family::Motion
    }

    fn question(&self) -> &'static str {
        "Which method finds the motion between two frames best?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::PAIR]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(metrics::ENDPOINT, metrics::MEAN)]
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        match [metrics::INTERPOLATION, metrics::NORMALISED].contains(metric) {
            true => item.has(item::MIDDLE),
            false => item::has_flow(item),
        }
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Estimator::named(text)?.method())
    }

    fn needs_opencv(&self, method: &Method) -> bool {
        Estimator::named(&method.name)
            .is_ok_and(|estimator| estimator.family == motion::Family::OpenCv)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn warm_up(&self, method: &Method) -> Result<()> {
        let [first, second] = [0, 1].map(crate::motion::warm_up_frame);
        crate::motion::Estimator::named(&method.name)?.estimate(&first, &second).map(drop)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::FlowCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(flow_extensions())
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[
            ("flow-starter", include_str!("../../../datasets/flow-starter.toml")),
            ("flow-hard", include_str!("../../../datasets/flow-hard.toml")),
        ]
    }

    fn flat_starter(&self) -> Option<FlatStarter> {
        Some(FlatStarter { name: "demo-pairs", write: item::generate::write_pairs })
    }

    fn downloads(&self) -> &'static [Embedded] {
        &[
            ("middlebury", include_str!("../../../datasets/middlebury.toml")),
            ("sintel", include_str!("../../../datasets/sintel.toml")),
        ]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Convert>()]
    }

    fn score_command(&self) -> Option<Command> {
        Some(Command::of::<command::Score>())
    }
}
