//! Camera calibration from pictures of a board.

mod case;
mod check;
mod choice;
mod command;
mod geometry;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod tests;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::formats::camera;
use crate::model::{Item, Measure, Method, Metric, Region, Statistic};
use anyhow::Result;
use item::board_of;
use methods::Calibrator;
use metrics::{FIT, HELD_OUT, PROJECTION, REPROJECTION, ROOT_MEAN_SQUARE};
use std::path::Path;

pub struct CalibrationTrack;

impl Track for CalibrationTrack {
    fn name(&self) -> &'static str {
        "calib"
    }

    fn family(&self) -> Family {
        Family::Cameras
    }

    fn question(&self) -> &'static str {
        "Which detector, lens model and solver describe your camera best?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::CALIBRATION_SET]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(REPROJECTION, HELD_OUT), (PROJECTION, ROOT_MEAN_SQUARE)]
    }

    fn scoring_version(&self) -> u32 {
        3
    }

    /// No view is known to have been held out from a submitted camera.
    fn stand_in(&self, measure: &Measure) -> Option<Measure> {
        (measure.statistic == HELD_OUT.name)
            .then(|| Measure::new(&measure.metric, &measure.region, FIT.name))
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        if measures.iter().all(|measure| measure.statistic == FIT.name) {
            return Some(
                "the fit error always favours more coefficients; choose by reproj.heldout",
            );
        }
        let is_own = |measure: &Measure| {
            [HELD_OUT.name, FIT.name].contains(&&*measure.statistic)
                && measure.region == Region::ALL.name
        };
        measures.iter().any(is_own).then_some(
            "the region all favours a detector that drops hard views; the region every does not",
        )
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        item.has(item::TRUE_CAMERA) || ![PROJECTION, metrics::PARAMETER_ERROR].contains(metric)
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Calibrator::named(text)?.method())
    }

    fn needs_opencv(&self, method: &Method) -> bool {
        Calibrator::named(&method.name).is_ok_and(Calibrator::needs_opencv)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn part_names(&self) -> &'static [&'static str] {
        &["detector", "model", "solver"]
    }

    fn parts<'a>(&self, method: &'a str) -> Option<Vec<&'a str>> {
        Calibrator::named(method).ok().map(|_| method.split('/').collect())
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        Calibrator::named(&method.name)
            .ok()
            .zip(board_of(item).ok())
            .is_none_or(|(method, board)| method.0.knows(&board))
    }

    fn open(&self, item: &Item, cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::CalibrationCase::open(item, cache)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&camera::EXTENSIONS)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("calib-starter", include_str!("../../../datasets/calib-starter.toml"))]
    }

    fn commands(&self) -> Vec<Command> {
        vec![
            Command::of::<command::Calibrate>(),
            Command::of::<command::CameraCommand>(),
            Command::of::<command::detect::DetectCommand>(),
        ]
    }
}
