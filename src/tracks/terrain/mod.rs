//! How far each way of placing a planet's vertices puts them from where they belong.

mod case;
mod check;
mod command;
mod item;
mod layouts;
mod methods;
mod metrics;
mod quad;
mod scores;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Method, Metric, Statistic};
use anyhow::Result;
use std::path::Path;

pub struct TerrainTrack;

impl Track for TerrainTrack {
    fn name(&self) -> &'static str {
        "terrain"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "Which way of placing a planet's vertices puts them nearest to where they belong?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::SITE]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(metrics::POSITION, metrics::GREATEST)]
    }

    /// Doubles place a planet's points to some nanometres, which would order the exact methods.
    fn decimals(&self, metric: &Metric, _statistic: &Statistic) -> Option<i32> {
        (*metric == metrics::POSITION).then_some(7)
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        methods::named(text)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![("@all", vec!["*".into()]), ("@quick", vec!["*".into()])]
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn method_of_own(&self, text: &str, commands: &[Method]) -> Option<Result<Method>> {
        methods::with_own_cube(text, commands)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::TerrainCase(item::Site::load(item)?)))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&["npy"])
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_result()
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("terrain-starter", include_str!("../../../datasets/terrain-starter.toml"))]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Terrain>()]
    }
}
