//! What graphics adapters draw for points, segments and triangles, against their exact pictures.

mod case;
mod check;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod span;
#[cfg(test)]
mod tests;
mod views;

use super::{Case, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Measure, Method, Metric, Statistic};
use crate::ranking::Tolerance;
use anyhow::Result;
use metrics::{MEDIAN, POINT, SEGMENT, TRIANGLE};
use std::path::Path;

pub struct RasterTrack;

impl Track for RasterTrack {
    fn name(&self) -> &'static str {
        "raster"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "How exactly does each graphics adapter draw points, lines and triangles?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::PRIMITIVES]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(POINT, MEDIAN), (SEGMENT, MEDIAN), (TRIANGLE, MEDIAN)]
    }

    /// Adapters round corners to 1/256 of a pixel, which moves the errors in their fourth digit.
    fn tolerance(&self, metric: &Metric) -> Tolerance {
        let is_error = metrics::ERRORS.iter().any(|errors| errors.contains(metric));
        if is_error { Tolerance(5e-4) } else { Tolerance::SINGLE_PRECISION }
    }

    fn ranks_adapters(&self) -> bool {
        true
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        let is_signed = |measure: &Measure| {
            measure.metric == metrics::TRIANGLE_SIGNED.name
                && measure.statistic.starts_with(MEDIAN.name)
        };
        measures
            .iter()
            .any(is_signed)
            .then_some("te-signed is best at 0, but ranks put the lowest first; read its values")
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        metrics::of_item(item).is_some_and(|own| {
            own.contains(metric) || [metrics::COUNT, metrics::SAME].contains(metric)
        })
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

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(item::Primitives::load(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&methods::own::EXTENSIONS)
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("raster-starter", include_str!("../../../datasets/raster-starter.toml"))]
    }
}
