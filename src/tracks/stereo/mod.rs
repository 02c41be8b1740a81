//! The disparity of a rectified pair, by Middlebury's and KITTI's rules at once.

mod case;
mod check;
mod command;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod views;

#[cfg(any(test, fuzzing))]
pub use item::load::fuzz_stereo_text;
pub use scores::score_disparity;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::formats::map;
use crate::model::{Item, Measure, Method, Metric, Statistic};
use anyhow::Result;
use methods::BuiltIn;
use std::path::Path;

const NAME: &str = "stereo";

pub struct StereoTrack;

impl Track for StereoTrack {
    fn name(&self) -> &'static str {
        NAME
    }

    fn family(&self) -> Family {
        Family::Depth
    }

    fn question(&self) -> &'static str {
        "Which matcher finds the disparity of a rectified pair best?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::STEREO_PAIR]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &metrics::DEFAULT_RANKING
    }

    fn shown_beside(&self, ranked: &Measure) -> Option<Measure> {
        metrics::holes_behind(ranked)
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(BuiltIn::named(text)?.method())
    }

    fn needs_opencv(&self, method: &Method) -> bool {
        BuiltIn::named(&method.name).is_ok_and(|it| it.needs_opencv())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn built_on(&self, own: &Method, contract: &Contract) -> Vec<Method> {
        Vec::from_iter(methods::held_to_rows(own, contract))
    }

    fn warm_up(&self, method: &Method) -> Result<()> {
        BuiltIn::named(&method.name)?.estimate(&[0, 2].map(crate::motion::warm_up_frame), 16)?;
        Ok(())
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::StereoCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&map::EXTENSIONS)
    }

    fn takes_scale(&self) -> bool {
        true
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_result()
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("stereo-starter", include_str!("../../../datasets/stereo-starter.toml"))]
    }

    fn score_command(&self) -> Option<Command> {
        Some(Command::of::<command::Score>())
    }
}
