//! Which projection makes the best texture for a billboard.

mod case;
mod check;
mod item;
mod methods;
mod metrics;
mod own;
mod scores;
mod views;

use super::{Case, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::meshes::MESH;
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Method, Metric, Statistic};
use anyhow::Result;
use std::path::Path;

pub struct BillboardTrack;

impl Track for BillboardTrack {
    fn name(&self) -> &'static str {
        "billboard"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "Which projection makes the flat picture that best stands in for a distant mesh?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[MESH]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(metrics::AVERAGE, metrics::AT_60)]
    }

    fn scoring_version(&self) -> u32 {
        2
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(methods::parse(text)?.0)
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![("@all", vec!["*".into()]), ("@quick", vec!["*".into()])]
    }

    /// The built-in ones are compared with the same pictures of the mesh.
    fn shared_work(&self, method: &Method) -> Option<String> {
        method.command.is_none().then(String::new)
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::BillboardCase(item::load(item)?)))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&own::EXTENSIONS)
    }

    fn views(&self, _item: &Item) -> Vec<View> {
        views::of_result()
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("billboard-starter", include_str!("../../../datasets/billboard-starter.toml"))]
    }
}
