//! Adapting stereo footage to another screen, by view synthesis.

mod case;
mod check;
mod command;
mod frame;
mod geometry;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Measure, Method, Metric, Statistic};
use anyhow::Result;
use methods::Synthesiser;
use metrics::{ERROR, MEAN, ROOT_MEAN_SQUARE, SIGNAL_TO_NOISE, SIMILARITY};
use std::path::Path;

/// Reads the file as each of the track's parsers would.
#[cfg(any(test, fuzzing))]
pub fn fuzz_targets(path: &Path) -> Result<()> {
    let _ = std::fs::read_to_string(path).map(|text| text.parse::<geometry::Rig>());
    let _ = methods::own::read_view(path);
    item::description::Description::read(path).map(drop)
}

pub struct RetargetTrack;

impl Track for RetargetTrack {
    fn name(&self) -> &'static str {
        "retarget"
    }

    fn family(&self) -> Family {
        Family::Depth
    }

    fn question(&self) -> &'static str {
        "Which method best makes the views that a stereo pair needs on another screen?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::TARGET]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(ERROR, ROOT_MEAN_SQUARE), (SIMILARITY, MEAN)]
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        measures.iter().any(|it| it.metric == SIGNAL_TO_NOISE.name).then_some(
            "A view without any error has no psnr. ie.avg gives the same order, and counts it.",
        )
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Synthesiser::named(text)?.1)
    }

    fn needs_opencv(&self, method: &Method) -> bool {
        Synthesiser::of(method).is_ok_and(|it| {
            it.matcher().is_some_and(|matcher| matcher.family == crate::motion::Family::OpenCv)
        })
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn part_names(&self) -> &'static [&'static str] {
        &methods::PARTS
    }

    fn parts<'a>(&self, method: &'a str) -> Option<Vec<&'a str>> {
        methods::parts(method).map(Vec::from)
    }

    fn shared_work(&self, method: &Method) -> Option<String> {
        Some(Synthesiser::of(method).ok()?.matcher()?.method().name)
    }

    fn warm_up(&self, method: &Method) -> Result<()> {
        case::warm_up(method)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::RetargetCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        Some(OutputFiles { extensions: &methods::own::EXTENSIONS, are_several: true })
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("retarget-starter", include_str!("../../../datasets/retarget-starter.toml"))]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Retarget>()]
    }
}
