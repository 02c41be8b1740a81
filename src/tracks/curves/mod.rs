//! Detectors of vessels, cracks, roads and wires, judged by their pixels and by their structure.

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
use crate::formats::response;
use crate::model::{Item, Measure, Method, Metric, Region, Statistic};
use anyhow::Result;
use methods::BuiltIn;
use metrics::{AREA, COST, F1, MISSED, PIXEL, SPURIOUS, STRUCTURE};
use std::path::Path;

const NAME: &str = "curves";

pub struct CurvesTrack;

impl Track for CurvesTrack {
    fn name(&self) -> &'static str {
        NAME
    }

    fn family(&self) -> Family {
        Family::Structures
    }

    fn question(&self) -> &'static str {
        "Which detector finds vessels, cracks or wires most completely, in place and in width?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::TRACING]
    }

    fn metrics(&self) -> &'static [Metric] {
        &[STRUCTURE, PIXEL, MISSED, SPURIOUS]
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(STRUCTURE, F1), (STRUCTURE, COST), (PIXEL, F1)]
    }

    fn ranks_by_default(&self, item: &Item, region: &Region) -> bool {
        (*region == metrics::FIELD_OF_VIEW) == item.has(item::MASK)
    }

    fn shown_beside(&self, ranked: &Measure) -> Option<Measure> {
        (*ranked == Measure::new(PIXEL.name, &ranked.region, F1.name))
            .then(|| Measure::new(PIXEL.name, &ranked.region, AREA.name))
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        let is_histogram = |it: &Measure| [MISSED.name, SPURIOUS.name].contains(&&*it.metric);
        measures.iter().any(is_histogram).then_some(
            "missed and spurious say which widths a method gets wrong, not how often, so their \
             order is no ranking",
        )
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(BuiltIn::named(text)?.method())
    }

    fn reads_truth(&self, method: &str) -> bool {
        BuiltIn::named(method).is_ok_and(|method| method.reads_labels())
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        method.name != methods::SECOND_OBSERVER || item.has(item::SECOND_LABELS)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn warm_up(&self, method: &Method) -> Result<()> {
        match BuiltIn::named(&method.name)? {
            method if method.reads_labels() => Ok(()),
            method => method.respond(&check::tracing()).map(drop),
        }
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::CurvesCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(response::extensions())
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_result()
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("curves-starter", include_str!("../../../datasets/curves-starter.toml"))]
    }

    fn score_command(&self) -> Option<Command> {
        Some(Command::of::<command::Score>())
    }
}
