//! Which mapping stores a sphere in flat pictures with the least waste and distortion.

mod case;
mod check;
mod command;
mod item;
mod layouts;
mod methods;
mod metrics;
mod resample;
mod scores;
mod views;

use super::{Case, Command, Contract, Family, Listing, OutputFiles, Track, own_projection};
use crate::datasets::views::View;
use crate::datasets::{Embedded, Kind};
use crate::model::{Item, Measure, Method, Metric, Region, Statistic};
use anyhow::Result;
use metrics::{AREA, GREATEST, ISOTROPY, PSNR, RESAMPLE, RMS_DEVIATION, TEXELS};
use std::path::Path;

pub struct MappingTrack;

const RANKING: [(Metric, Statistic); 4] =
    [(AREA, RMS_DEVIATION), (ISOTROPY, RMS_DEVIATION), (TEXELS, GREATEST), (RESAMPLE, PSNR)];

impl Track for MappingTrack {
    fn name(&self) -> &'static str {
        "mapping"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "Which mapping stores a sphere in flat pictures with the least waste and distortion?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::DOMAIN]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &RANKING
    }

    fn ranks_by_default(&self, item: &Item, region: &Region) -> bool {
        item.has(item::MASK) == (*region == metrics::MASKED)
    }

    /// Or noise would order the equal-area maps.
    fn decimals(&self, metric: &Metric, statistic: &Statistic) -> Option<i32> {
        RANKING[..3].contains(&(*metric, *statistic)).then_some(3)
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        let is_texel = |it: &Measure| {
            [metrics::TEXEL_ASPECT.name, metrics::TEXEL_AREA.name].contains(&it.metric.as_str())
        };
        let is_corner = |it: &Measure| {
            it.metric == ISOTROPY.name && it.statistic == metrics::MAX_DEVIATION.name
        };
        if measures.iter().any(is_texel) {
            Some(
                "texel-aspect and texel-area ignore shear and exist only for cubes; rank by isotropy and area",
            )
        } else {
            measures.iter().any(is_corner).then_some(
                "most cubes reach an isotropy of √3 at their corners, so isotropy.maxdev orders \
                 them by the grid's noise",
            )
        }
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        *metric != RESAMPLE || item.has(item::PANORAMA)
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(crate::sphere::BuiltIn::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        methods::sets()
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn command_layouts(&self) -> &'static [&'static str] {
        &own_projection::LAYOUT_NAMES
    }

    fn method_of_own(&self, text: &str, commands: &[Method]) -> Option<Result<Method>> {
        methods::placed_own(text, commands)
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        methods::suits(method, item::Shape::of(item).domain())
    }

    fn is_usual(&self, method: &Method, item: &Item) -> bool {
        methods::is_usual(method, item::Shape::of(item).domain())
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(case::MappingCase::open(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&["npy"])
    }

    fn views(&self, item: &Item) -> Vec<View> {
        views::of_result(item)
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[
            ("mapping-starter", include_str!("../../../datasets/mapping-starter.toml")),
            ("mapping-wgs84", include_str!("../../../datasets/mapping-wgs84.toml")),
            ("mapping-hemisphere", include_str!("../../../datasets/mapping-hemisphere.toml")),
            ("mapping-disc", include_str!("../../../datasets/mapping-disc.toml")),
        ]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Remap>(), Command::of::<command::MapPoints>()]
    }
}
