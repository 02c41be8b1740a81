//! How coarsely a volume renderer may sample before its picture is wrong.

mod case;
mod check;
mod command;
mod editor;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
#[cfg(test)]
mod tests;
mod views;

use super::editor::Editor;
use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::folders::file_name;
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Measure, Method, Metric, Statistic};
use crate::ranking::Tolerance;
use anyhow::Result;
use std::path::Path;

pub struct VolumeTrack;

impl Track for VolumeTrack {
    fn name(&self) -> &'static str {
        "volume"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "Which way of sampling a volume along rays gives the right picture at a coarse step?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::VOLUME]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(metrics::ERROR, metrics::ROOT_MEAN_SQUARE)]
    }

    /// `skip` gains only there, and `adaptive` pays there.
    fn shown_beside(&self, ranked: &Measure) -> Option<Measure> {
        let frame = Measure::new(metrics::FRAME.name, &ranked.region, metrics::SECONDS.name);
        (ranked.metric == metrics::ERROR.name).then_some(frame)
    }

    /// Methods that take the same samples still round differently along a ray.
    fn tolerance(&self, metric: &Metric) -> Tolerance {
        if *metric == metrics::ERROR { Tolerance(1e-4) } else { Tolerance::SINGLE_PRECISION }
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        let is_cost =
            |it: &Measure| [metrics::SAMPLES.name, metrics::FRAME.name].contains(&&*it.metric);
        (!measures.is_empty() && measures.iter().all(is_cost)).then_some(
            "this ranks cost alone, however wrong a picture is; needs.seconds ranks the time for a right one",
        )
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(methods::parse(text)?.0)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        let quick = ["post", "nearest", "preintegrated", "skip"];
        vec![("@all", vec!["*".into()]), ("@quick", quick.map(String::from).into())]
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn open(&self, item: &Item, cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::VolumeCase::open(item, cache)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&["npy"])
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_result()
    }

    fn editor(&self, item: &Item, method: Option<&str>) -> Result<Option<Box<dyn Editor>>> {
        let item::Loaded { scene, mut setup, .. } = item::load(item)?;
        let built_in = method.and_then(|text| methods::parse(text).ok());
        let choice = built_in.as_ref().map_or(methods::Choice::USUAL, |(_, choice)| *choice);
        setup.method = built_in.map(|(method, _)| method.name);
        let path = format!("{}.toml", file_name(Path::new(&item.name)));
        Ok(Some(Box::new(editor::TransferEditor::new(&item.name, path, scene, setup, choice))))
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("volume-starter", include_str!("../../../datasets/volume-starter.toml"))]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::VolumeCommand>()]
    }
}

/// Reads a volume or a transfer file as the command does, and draws a few rays.
#[cfg(any(test, fuzzing))]
pub fn fuzz_volume(path: &Path) -> Result<()> {
    use item::{camera::Viewpoint, scene::Scene, setup::Setup};
    if crate::formats::extension(path) == "toml" {
        return Setup::read(path).map(drop);
    }
    let volume = crate::formats::volume::Header::read(path, None)?.load(path)?;
    let scene = Scene::new(volume.into(), &Setup::default())?;
    let rays = Viewpoint::default().rays(&scene.volume.lattice, crate::model::Size::new(4, 4));
    let choice = methods::Choice { device: methods::Device::Processor, ..methods::Choice::USUAL };
    methods::Caster::new(&scene, &Default::default(), choice, 1.0)?.draw(&rays).map(drop)
}
