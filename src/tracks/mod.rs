//! One module a benchmark. The layers below know tracks only through [`Track`].

pub mod billboard;
pub mod calib;
mod contracts;
pub mod flow;
pub mod fs;
pub mod lens;
pub mod lod;
pub mod pictures;
pub mod raster;
mod roster;

pub use contracts::Contract;
pub use roster::Roster;

use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Evaluation, Item, Measure, Method, Parameter};
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};

pub static TRACKS: &[&dyn Track] = &[
    &flow::FlowTrack,
    &fs::FieldSequentialTrack,
    &lens::LensTrack,
    &calib::CalibrationTrack,
    &raster::RasterTrack,
    &lod::DetailTrack,
    &billboard::BillboardTrack,
];

pub fn named(name: &str) -> Result<&'static dyn Track> {
    match TRACKS.iter().find(|track| track.name() == name) {
        Some(track) => Ok(*track),
        None => bail!(unknown_name("track", name, TRACKS.iter().map(|track| track.name()))),
    }
}

pub trait Track: Sync {
    fn name(&self) -> &'static str;

    fn metrics(&self) -> Vec<Metric>;

    /// `METRIC.STATISTIC` of the default ranking.
    fn default_ranking(&self) -> &'static [&'static str];

    /// Why ranking by these measures would mislead, if it would.
    fn caveat(&self, _measures: &[Measure]) -> Option<&'static str> {
        None
    }

    /// Whether the item is of this track's kind and has the truth that the metric needs.
    fn can_score(&self, item: &Item, metric: &str) -> bool;

    /// The built-in methods with their default parameters.
    fn methods(&self) -> Vec<Listing>;

    /// The built-in method that a user's text names, perhaps with parameters.
    fn method(&self, text: &str) -> Result<Method>;

    /// Names for groups of methods, such as `@quick`, with their patterns. The first is the default.
    fn sets(&self) -> Vec<(&'static str, Vec<String>)>;

    /// What a user's command must do to be a method, if it can be one.
    fn contract(&self) -> Option<Contract> {
        None
    }

    /// The methods that have a user's method of another track as a part.
    fn built_on(&self, _own: &Method) -> Vec<Method> {
        Vec::new()
    }

    /// What the parts of a method's name are called, if methods are put together from parts.
    fn part_names(&self) -> &'static [&'static str] {
        &[]
    }

    fn parts<'a>(&self, _method: &'a str) -> Option<Vec<&'a str>> {
        None
    }

    /// Whether the method is defined for this item.
    fn suits(&self, _method: &Method, _item: &Item) -> bool {
        true
    }

    /// How many times a result costs its method's stated time.
    fn repeats(&self, _item: &Item) -> usize {
        1
    }

    /// Methods with the same text are evaluated together, and all in the order of these texts.
    fn shared_work(&self, _method: &Method) -> Option<String> {
        None
    }

    /// Loads an item once for all the methods that will run on it. What is slow to work out again may
    /// be kept in the folder `cache`.
    fn open(&self, item: &Item, cache: &Path) -> Result<Box<dyn Case>>;

    /// The extensions of files that can be submitted, the preferred first. None if nothing can be.
    fn submission_extensions(&self) -> Vec<&'static str>;

    /// Whether a submission may have several files for one item.
    fn takes_several_files(&self) -> bool {
        false
    }
}

/// A loaded item.
pub trait Case {
    /// One outcome for each of some methods that share work.
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>>;

    /// Scores the output of a method that ran elsewhere: one file, unless the track takes several.
    fn score_files(&mut self, _paths: &[PathBuf]) -> Result<Evaluation> {
        bail!("this track takes no files")
    }
}

pub struct Listing {
    pub method: Method,
    pub summary: String,
    pub parameters: Vec<Parameter>,
}

pub struct Metric {
    pub name: &'static str,
    pub statistics: Vec<StatisticInfo>,
    pub regions: &'static [&'static str],
    /// The regions that are ranked unless the user picks others.
    pub default_regions: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub struct StatisticInfo {
    pub name: &'static str,
    pub higher_is_better: bool,
    /// The power whose count-weighted mean pools this statistic over items, if any does.
    pub pooling_power: Option<i32>,
}

impl dyn Track {
    pub fn accepts(&self, item: &Item) -> bool {
        self.metrics().iter().any(|metric| self.can_score(item, metric.name))
    }

    /// The measures that `METRIC.STATISTIC[:REGION]` texts name; with none, the default ranking.
    pub fn measures(&self, by: &[String], regions: &[String]) -> Result<Vec<(Measure, StatisticInfo)>> {
        let texts: Vec<&str> =
            if by.is_empty() { self.default_ranking().to_vec() } else { by.iter().map(String::as_str).collect() };
        let time = StatisticInfo { name: "seconds", higher_is_better: false, pooling_power: None };
        let mut metrics = self.metrics();
        metrics.push(Metric { name: "time", statistics: vec![time], regions: &["all"], default_regions: &["all"] });

        let mut measures: Vec<(Measure, StatisticInfo)> = Vec::new();
        for text in texts {
            let (text, own_region) = split_at_colon(text);
            let (name, statistic) =
                text.split_once('.').map_or((text, None), |(name, statistic)| (name, Some(statistic)));
            let Some(metric) = metrics.iter().find(|metric| metric.name == name) else {
                bail!(unknown_name("metric", name, metrics.iter().map(|metric| metric.name)));
            };
            let statistic = statistic.unwrap_or(metric.statistics[0].name);
            let Some(&info) = metric.statistics.iter().find(|info| info.name == statistic) else {
                bail!(unknown_name(
                    &format!("statistic of {name}"),
                    statistic,
                    metric.statistics.iter().map(|info| info.name)
                ));
            };
            let regions: Vec<&str> = match own_region {
                Some(region) => vec![region],
                None if regions.is_empty() || metric.regions.len() == 1 => metric.default_regions.to_vec(),
                None => regions.iter().map(String::as_str).collect(),
            };
            for region in regions {
                if !metric.regions.contains(&region) {
                    bail!(unknown_name(&format!("region of {name}"), region, metric.regions));
                }
                let measure = Measure::new(name, region, statistic);
                if measures.iter().all(|(other, _)| *other != measure) {
                    measures.push((measure, info));
                }
            }
        }
        Ok(measures)
    }
}
