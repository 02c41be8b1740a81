//! How wrong the pictures of a CAVE, a wall or a headset are with each way of choosing their views.

mod case;
mod check;
mod command;
mod draw;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod setup;
#[cfg(test)]
mod tests;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Method, Metric, Parameter, Statistic};
use anyhow::Result;
use methods::{Viewer, own};
use metrics::{A95, ANGLE, GAP, IMAGE, KINK, LARGEST, MEAN, ROOT_MEAN_SQUARE, VERTICAL};
use std::path::Path;

pub struct ScreensTrack;

impl Track for ScreensTrack {
    fn name(&self) -> &'static str {
        "screens"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "How wrong is the picture on several screens with each way of tracking and projecting?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::SETUP]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(ANGLE, MEAN), (GAP, LARGEST), (KINK, MEAN), (VERTICAL, A95), (IMAGE, ROOT_MEAN_SQUARE)]
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Viewer::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![("@all", vec!["*".into()]), ("@quick", vec!["*".into()])]
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn declarations(&self) -> &'static [Parameter] {
        &[own::DEPTH]
    }

    /// A process can be late only where it exists.
    fn suits(&self, method: &Method, item: &Item) -> bool {
        let viewer = Viewer::named(&method.name).ok().filter(Viewer::names_a_process);
        viewer.is_none_or(|viewer| !item::load(item).is_ok_and(|setup| viewer.vet(&setup).is_err()))
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::SetupCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&own::EXTENSIONS)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("screens-starter", include_str!("../../../datasets/screens-starter.toml"))]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Screens>()]
    }
}

/// Reads a set-up, a path or matrices, by the file's ending.
#[cfg(any(test, fuzzing))]
pub fn fuzz_setup(path: &Path) -> Result<()> {
    match crate::formats::extension(path).as_str() {
        "csv" => setup::Walk::read(path, glam::DQuat::IDENTITY).map(|walk| _ = walk.at(0.0)),
        "npy" => own::decode(&std::fs::read(path)?, setup::POSES).map(drop),
        extension => {
            let pitch = (extension == "qvr").then_some(0.25);
            let setup = setup::Setup::read(path, &setup::QvrOptions { pitch, observer: None })?;
            scores::seams::seam_points(&setup, setup.design);
            Viewer::named("aimed")?.matrices(&setup).map(drop)
        }
    }
}
