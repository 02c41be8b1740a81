//! Which colour map shows equal steps as equal, also in grey and to colour-blind readers.

mod case;
mod check;
mod command;
mod editor;
mod item;
mod layouts;
mod methods;
mod metrics;
mod scores;
mod views;

pub use command::prefer_colors;

use super::editor::Editor;
use super::{Case, Command, Contest, Contract, Family, Listing, OutputFiles, Track};
use crate::datasets::views::View;
use crate::datasets::{Embedded, ImportOptions, Kind};
use crate::formats::color_table;
use crate::model::{Item, Method, Metric, Parameter, Statistic};
use anyhow::Result;
use item::{MapKind, Use};
use methods::{Map, own};
use metrics::{DEEPEST, LEAST, LIGHTNESS, REVERSAL, SEPARATION, STEP, SUM, VARIATION};
use std::path::Path;

pub struct ColormapTrack;

const CONTESTS: [Contest; 4] = [
    Contest { item: MapKind::Sequential.name(), by: &[], regions: &[] },
    Contest { item: MapKind::Diverging.name(), by: &[], regions: &[] },
    Contest {
        item: MapKind::Isoluminant.name(),
        by: &["step.cv", "step.sum", "lightness.range", "separation.min"],
        regions: &[],
    },
    Contest {
        item: MapKind::Qualitative.name(),
        by: &["separation.min"],
        regions: &[metrics::NORMAL.name, metrics::WORST.name],
    },
];

impl Track for ColormapTrack {
    fn name(&self) -> &'static str {
        "colormap"
    }

    fn family(&self) -> Family {
        Family::Rendering
    }

    fn question(&self) -> &'static str {
        "Which colour map shows equal steps as equal, also in grey and to colour-blind readers?"
    }

    fn kinds(&self) -> &'static [&'static dyn Kind] {
        &[item::USE]
    }

    fn metrics(&self) -> &'static [Metric] {
        &metrics::ALL
    }

    fn default_ranking(&self) -> &'static [(Metric, Statistic)] {
        &[(STEP, VARIATION), (STEP, SUM), (REVERSAL, DEEPEST), (SEPARATION, LEAST)]
    }

    fn contests(&self) -> &'static [Contest] {
        &CONTESTS
    }

    fn has_truth(&self, item: &Item, metric: &Metric) -> bool {
        MapKind::of(item).is_some_and(|kind| match *metric == LIGHTNESS {
            true => kind == MapKind::Isoluminant,
            false => kind.is_continuous() || *metric == SEPARATION,
        })
    }

    fn methods(&self) -> Vec<Listing> {
        methods::listed()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Map::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![("@all", vec!["*".into()]), ("@quick", vec!["*".into()])]
    }

    fn contract(&self) -> Option<Contract> {
        Some(check::CONTRACT)
    }

    fn declarations(&self) -> &'static [Parameter] {
        &[own::ONLY]
    }

    /// A file is of the kind that it was handed in for, and is missed in no other.
    fn suits(&self, method: &Method, item: &Item) -> bool {
        match &method.command {
            Some(command) => !own::declared_kind(command)
                .is_ok_and(|kind| kind.is_some() && kind != MapKind::of(item)),
            None => {
                Map::named(&method.name).is_ok_and(|it| Some(it.model.kind) == MapKind::of(item))
            }
        }
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(Use::load(item)?))
    }

    fn output_files(&self) -> Option<OutputFiles> {
        OutputFiles::one_of(&color_table::EXTENSIONS)
    }

    fn imported_output(
        &self,
        path: &Path,
        options: &ImportOptions,
    ) -> Result<Option<&'static str>> {
        let Some(kind) = options.get::<layouts::KindOption>()?.kind else { return Ok(None) };
        Use::usual(kind).score_files(&[path.into()]).map(|_| Some(kind.name()))
    }

    fn views(&self, item: &Item) -> Vec<View> {
        MapKind::of(item).map(views::of_result).unwrap_or_default()
    }

    /// Of the method if it is built in, and else of the item's first generator.
    fn editor(&self, item: &Item, method: Option<&str>) -> Result<Option<Box<dyn Editor>>> {
        let Use { kind, levels } = Use::load(item)?;
        let first = methods::MODELS.iter().find(|model| model.kind == kind).map(Map::usual);
        let map = method.and_then(|name| Map::named(name).ok()).or(first);
        let levels = (!kind.is_continuous()).then_some(levels);
        map.map(|map| Ok(Box::new(editor::MapEditor::new(map, levels)?) as _)).transpose()
    }

    fn recipes(&self) -> &'static [Embedded] {
        &[("colormap-starter", include_str!("../../../datasets/colormap-starter.toml"))]
    }

    fn commands(&self) -> Vec<Command> {
        vec![Command::of::<command::Colormap>()]
    }
}
