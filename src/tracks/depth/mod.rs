//! Filters for a range camera's pictures, against exact or weak truth.

mod case;
mod check;
mod command;
mod item;
mod layouts;
mod methods;
mod metrics;
mod pinhole;
mod scores;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::formats::map;
use crate::model::{Item, Measure, Method, Metric, Region, Statistic};
use anyhow::Result;
use methods::Chain;
use metrics::{BAD, DENSITY, ERROR, MEAN, PLANE, WEAK};
use std::path::Path;

const NAME: &str = "depth";

pub struct DepthTrack;

impl Track for DepthTrack {
    fn name(&self) -> &'static str {
        NAME
    }

    fn family(&self) -> Family {
        Family::Depth
    }

    fn question(&self) -> &'static str {
        "Which filter brings a range camera's pictures closest to the truth?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::DEPTH_MAP]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(ERROR, BAD[0].0), (ERROR, BAD[2].0), (ERROR, MEAN)]
    }

    /// An estimate lowers its mean error by leaving out the hard pixels.
    fn shown_beside(&self, ranked: &Measure) -> Option<Measure> {
        let counts_holes = BAD.iter().any(|(share, _)| share.name == ranked.statistic)
            || ranked.statistic == DENSITY.name
            || *ranked == Measure::time();
        let region = if ranked.metric == PLANE.name { Region::ALL.name } else { &ranked.region };
        (!counts_holes).then(|| Measure::new(ERROR.name, region, DENSITY.name))
    }

    fn reservation(&self, item: &Item) -> Option<&'static str> {
        item.has(item::LATER).then_some(
            "weak truth, made of the sensor's own later frames, which shares its systematic errors",
        )
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        match *metric {
            metric if metric == WEAK => item.has(item::CONFIDENCE) || item.has(item::LATER),
            metric if metric == PLANE => item.has(item::FLAT) && item::has_camera(item),
            _ => true,
        }
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Chain::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        item::has_camera(item) || !Chain::named(&method.name).is_ok_and(|it| it.needs_camera())
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn warm_up(&self, method: &Method) -> Result<()> {
        Chain::named(&method.name)?.apply(&check::capture()).map(drop)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::DepthCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&map::EXTENSIONS)
    }

    fn takes_scale(&self) -> bool {
        true
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("depth-starter", include_str!("../../../datasets/depth-starter.toml"))]
    }

    fn score_command(&self) -> Option<Command> {
        Some(Command::of::<command::Score>())
    }
}
