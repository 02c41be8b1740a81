//! From a user's `METRIC.STATISTIC:REGION` to a track's declarations.

use super::Track;
use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Criterion, Measure, Metric};
use anyhow::Result;

/// The one of `all` that has this name.
fn named<T>(
    what: &str,
    name: &str,
    all: &'static [T],
    name_of: fn(&T) -> &'static str,
) -> Result<&'static T> {
    let found = all.iter().find(|it| name_of(it) == name);
    Ok(found.ok_or_else(|| unknown_name(what, name, all.iter().map(name_of)))?)
}

impl dyn Track + '_ {
    /// The default ranking as a user would spell it.
    pub fn default_spelling(&self) -> Vec<String> {
        self.default_ranking()
            .iter()
            .map(|(metric, statistic)| format!("{}.{}", metric.name, statistic.name))
            .collect()
    }

    /// The measures that `METRIC.STATISTIC[:REGION]` texts name; with none, the default ranking.
    pub fn measures(&self, by: &[String], regions: &[String]) -> Result<Vec<(Measure, Criterion)>> {
        let texts = if by.is_empty() { self.default_spelling() } else { by.to_vec() };
        let metrics = Vec::from_iter(self.metrics().iter().chain([&Metric::TIME]));
        let mut criteria: Vec<Criterion> = Vec::new();
        for text in &texts {
            let (text, own_region) = split_at_colon(text);
            let (name, statistic) =
                text.split_once('.').map_or((text, None), |(name, rest)| (name, Some(rest)));
            let metric = *metrics.iter().find(|metric| metric.name == name).ok_or_else(|| {
                unknown_name("metric", name, metrics.iter().map(|metric| metric.name))
            })?;
            let statistic = statistic.unwrap_or(metric.statistics[0].name);
            let statistic =
                named(&format!("statistic of {name}"), statistic, metric.statistics, |it| it.name)?;
            let is_default_region = own_region.is_none() && regions.is_empty();
            let regions: Vec<&str> = match own_region {
                Some(region) => vec![region],
                None if regions.is_empty() || metric.regions.len() == 1 => {
                    metric.default_regions_of(statistic).iter().map(|region| region.name).collect()
                }
                None => regions.iter().map(String::as_str).collect(),
            };
            for region in regions {
                let region =
                    named(&format!("region of {name}"), region, metric.regions, |it| it.name)?;
                let criterion = Criterion { metric, statistic, region, is_default_region };
                let is_new = criteria.iter().all(|other| other.measure() != criterion.measure());
                criteria.extend(is_new.then_some(criterion));
            }
        }
        Ok(criteria.into_iter().map(|criterion| (criterion.measure(), criterion)).collect())
    }
}
