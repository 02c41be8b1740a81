//! Ways of rendering lens distortion, against exact rays.

mod case;
mod check;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod views;

use super::{Case, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::formats::flow_extensions;
use crate::model::{Item, Method, Metric, Statistic};
use crate::render::distortion::LensMethod;
use anyhow::Result;
use metrics::{COLOUR, MEAN, POSITION, ROOT_MEAN_SQUARE, SHARE, UNFILLED};
use std::path::Path;

const STARTER: Embedded = ("lens-starter", include_str!("../../../datasets/lens-starter.toml"));

pub struct LensTrack;

impl Track for LensTrack {
    fn name(&self) -> &'static str {
        "lens"
    }

    fn family(&self) -> Family {
        Family::Cameras
    }

    fn question(&self) -> &'static str {
        "Which way of rendering a lens's distortion comes closest to exact rays?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::LENS]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(POSITION, MEAN), (UNFILLED, SHARE), (COLOUR, ROOT_MEAN_SQUARE)]
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(LensMethod::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        methods::suits(method, item)
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::LensCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(flow_extensions())
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_result()
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[STARTER]
    }
}
