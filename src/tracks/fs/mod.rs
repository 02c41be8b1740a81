//! Motion compensation for field-sequential cameras.

mod case;
mod check;
mod command;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Method, Metric, Statistic};
use anyhow::Result;
use item::Camera;
use methods::Compensator;
use metrics::{INTENSITY, MEAN, SIMILARITY, SPECTRAL};
use std::path::Path;

pub struct FieldSequentialTrack;

impl Track for FieldSequentialTrack {
    fn name(&self) -> &'static str {
        "fs"
    }

    fn family(&self) -> Family {
        Family::Motion
    }

    fn question(&self) -> &'static str {
        "Which method best aligns the channels of a camera that exposes them one after another?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::SEQUENCE]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(INTENSITY, MEAN), (SIMILARITY, MEAN), (SPECTRAL, MEAN)]
    }

    fn scoring_version(&self) -> u32 {
        2
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        let has_phases = || Camera::of(item).is_ok_and(|camera| camera.megahertz.is_some());
        item::images_with_truth(item) > 1
            && (*metric != metrics::RANGE || has_phases())
            && (*metric != metrics::ALIGNMENT || item.has(item::ALIGNMENT))
    }

    fn methods(&self) -> Vec<Listing> {
        let listing = |(it, summary): (Compensator, &str)| Listing {
            method: it.method(),
            summary: summary.into(),
            parameters: it.own_parameters(),
        };
        methods::listed().map(listing).collect()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Compensator::named(text)?.method())
    }

    fn needs_opencv(&self, method: &Method) -> bool {
        matches!(Compensator::of(method), Ok(Compensator::Composed(.., estimator)) if estimator.family == crate::motion::Family::OpenCv)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn built_on(&self, own: &Method, contract: &Contract) -> Vec<Method> {
        let estimates_flow = contract.inputs == crate::motion::COMMAND_INPUTS;
        if estimates_flow { methods::built_on(own) } else { Vec::new() }
    }

    fn part_names(&self) -> &'static [&'static str] {
        &methods::PARTS
    }

    fn parts<'a>(&self, method: &'a str) -> Option<Vec<&'a str>> {
        methods::parts(method).map(Vec::from)
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        Camera::of(item)
            .ok()
            .is_none_or(|camera| camera.channels >= methods::least_channels(&method.name))
    }

    fn repeats(&self, item: &Item) -> usize {
        item::images_with_truth(item) - 1
    }

    fn shared_work(&self, method: &Method) -> Option<String> {
        Compensator::of(method).ok().map(|compensator| compensator.shared_work())
    }

    fn warm_up(&self, method: &Method) -> Result<()> {
        case::warm_up(method)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::SequenceCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&["tiff", "tif", "npy", "npz"])
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[
            ("fs-starter", include_str!("../../../datasets/fs-starter.toml")),
            ("fs-hard", include_str!("../../../datasets/fs-hard.toml")),
            ("tof-starter", include_str!("../../../datasets/tof-starter.toml")),
            ("tof-corner", include_str!("../../../datasets/tof-corner.toml")),
        ]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Derive>(), Command::of::<command::Compensate>()]
    }

    fn score_command(&self) -> Option<Command> {
        Some(Command::of::<command::Score>())
    }
}
