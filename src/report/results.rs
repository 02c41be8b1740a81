//! Reads the results that a leaderboard ranks.

use super::Selection;
use crate::catalog::{Catalog, FROM_TABLE, Status};
use crate::model::Criterion;
use crate::model::Measure;
use anyhow::Result;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// One method's current result on one item.
#[derive(Clone)]
pub struct Entry {
    pub environment: i64,
    pub succeeded: bool,
    pub seconds: Option<f64>,
    pub warnings: Box<[String]>,
}

/// One item's results, by method.
pub struct ItemResults {
    pub id: i64,
    pub dataset: usize,
    pub name: String,
    pub inputs_hash: String,
    /// Numbers the sequences. A derived dataset shares those of its source.
    pub sequence: usize,
    /// Methods from a table that lacks a measure here, with that measure. They have no entry.
    pub lacking: Vec<(usize, usize)>,
    pub suits: Vec<bool>,
    pub entries: Vec<Option<Entry>>,
    /// For each measure that the item has truth for, its index and each method's value and count.
    pub scores: Vec<(usize, Vec<Option<ValueAndCount>>)>,
}

impl ItemResults {
    /// How many of these methods succeeded.
    pub fn succeeded(&self, methods: &[usize]) -> usize {
        methods
            .iter()
            .filter(|&&method| self.entries[method].as_ref().is_some_and(|entry| entry.succeeded))
            .count()
    }
}

type ValueAndCount = (f64, u64);

pub fn load(
    catalog: &Catalog,
    selection: &Selection,
    only_item: Option<&str>,
    measures: &[(Measure, Criterion)],
    needs_counts: bool,
) -> Result<Vec<ItemResults>> {
    let measure_ids = measures
        .iter()
        .map(|(measure, _)| catalog.measure_id(measure))
        .collect::<Result<Vec<_>>>()?;
    let places: HashMap<i64, usize> =
        selection.methods.iter().enumerate().map(|(place, stored)| (stored.id, place)).collect();
    let time = Measure::time();
    let (mut items, mut sequences) = (Vec::new(), HashMap::new());
    let from_tables = Vec::from_iter(
        (0..selection.methods.len())
            .filter(|&method| selection.methods[method].method.version == FROM_TABLE),
    );
    for (dataset_index, part) in selection.parts.iter().enumerate() {
        for &id in &part.items {
            let item = catalog.item(id)?;
            let has_truth = |(measure, criterion): &(Measure, Criterion)| {
                if *measure == time {
                    selection.track.accepts(&item.item)
                } else {
                    selection.track.can_score(&item.item, criterion.metric)
                }
            };
            let scored: Vec<usize> =
                (0..measures.len()).filter(|&index| has_truth(&measures[index])).collect();
            if scored.is_empty() || only_item.is_some_and(|name| name != item.item.name) {
                continue;
            }
            let results = selection.current_results(catalog, &item)?.into_iter();
            let mut entries: Vec<_> = results
                .map(|result| {
                    result.map(|result| Entry {
                        environment: result.environment_id,
                        succeeded: result.status == Status::Done,
                        seconds: result.seconds,
                        warnings: result.warnings.into(),
                    })
                })
                .collect();
            let mut scores = Vec::new();
            for index in scored {
                let mut values = vec![None; entries.len()];
                if measures[index].0 == time {
                    values =
                        entries.iter().map(|entry| Some((entry.as_ref()?.seconds?, 1))).collect();
                } else if let Some(measure_id) = measure_ids[index] {
                    catalog.scores_of_measure(item.id, measure_id, |method, value, count| {
                        if let Some(&place) =
                            places.get(&method).filter(|&&place| entries[place].is_some())
                        {
                            values[place] = Some((value, count));
                        }
                    })?;
                }
                scores.push((index, values));
            }
            // A score that a table leaves out is unknown, which is not the same as failed.
            let mut lacking = Vec::new();
            for &method in &from_tables {
                let is_unknown = |values: &[Option<ValueAndCount>]| match values[method] {
                    Some((_, count)) => needs_counts && count == 0,
                    None => values.iter().any(Option::is_some),
                };
                if let Some((measure, _)) = scores
                    .iter()
                    .find(|(_, values)| entries[method].is_some() && is_unknown(values))
                {
                    lacking.push((method, *measure));
                    entries[method] = None;
                }
            }
            let next = sequences.len();
            let suits = selection
                .methods
                .iter()
                .map(|stored| selection.track.suits(&stored.method, &item.item))
                .collect();
            items.push(ItemResults {
                id: item.id,
                dataset: dataset_index,
                inputs_hash: item.item.inputs_hash(),
                name: item.item.name,
                sequence: *sequences.entry((item.item.root, item.item.sequence)).or_insert(next),
                lacking,
                suits,
                entries,
                scores,
            });
        }
    }
    Ok(items)
}

/// Why methods from tables are incomplete although they have results.
pub fn partial_tables(
    items: &[ItemResults],
    selection: &Selection,
    measures: &[Measure],
) -> Vec<String> {
    let examples: BTreeMap<_, _> = items
        .iter()
        .rev()
        .flat_map(|item| {
            item.lacking.iter().map(move |&(method, measure)| (method, (item, measure)))
        })
        .collect();
    let note = |(&method, &(item, measure)): (&usize, &(&ItemResults, usize))| {
        let has_value =
            item.scores.iter().any(|(index, values)| *index == measure && values[method].is_some());
        let (name, what) =
            (&selection.methods[method].method.name, if has_value { "the count of " } else { "" });
        format!(
            "the table of {name} lacks {what}{} on {}; rank by what it has, with --by and --region",
            measures[measure], item.name
        )
    };
    examples.iter().take(5).map(note).collect()
}

/// If no method is defined for every item, keeps the items of the one that suits most, and says so.
pub fn keep_comparable(items: &mut Vec<ItemResults>) -> Option<String> {
    let (all, suited) =
        (items.len(), |method: &usize| items.iter().filter(|item| item.suits[*method]).count());
    let widest = (0..items.first()?.suits.len())
        .rev()
        .max_by_key(suited)
        .filter(|method| (1..all).contains(&suited(method)))?;
    items.retain(|item| item.suits[widest]);
    Some(format!(
        "no method is defined for all {all} items, so this ranks {} of them; --data picks others",
        items.len()
    ))
}

/// Drops the items that one of the `running` methods has yet to reach, and says so, unless none
/// would be left.
pub fn keep_finished(
    items: &mut Vec<ItemResults>,
    selection: &Selection,
    running: &[String],
) -> Option<String> {
    let has_begun = |&method: &usize| {
        running.contains(&selection.methods[method].method.name)
            && items.iter().any(|item| item.entries[method].is_some())
    };
    let (begun, all) =
        (Vec::from_iter((0..selection.methods.len()).filter(has_begun)), items.len());
    let is_finished = |item: &ItemResults| {
        begun.iter().all(|&method| item.entries[method].is_some() || !item.suits[method])
    };
    if items.iter().any(is_finished) {
        items.retain(is_finished);
    }
    (items.len() < all).then(|| {
        format!("a run is under way: this is the ranking on {} of {all} items", items.len())
    })
}

/// What the results of the `ranked` methods warn of. A finding that several share stands once,
/// without its details.
pub fn result_warnings(
    items: &[ItemResults],
    selection: &Selection,
    ranked: &[usize],
) -> Vec<String> {
    const LISTED: usize = 12;
    let mut lines = Vec::new();
    for item in items {
        let mut findings: BTreeMap<&str, Vec<(&str, &str)>> = BTreeMap::new();
        for &method in ranked {
            for warning in item.entries[method].iter().flat_map(|entry| &entry.warnings) {
                let finding =
                    warning.split_once(": ").map_or(warning.as_str(), |(finding, _)| finding);
                findings
                    .entry(finding)
                    .or_default()
                    .push((&selection.methods[method].method.name, warning));
            }
        }
        lines.extend(findings.into_iter().map(|(finding, methods)| match methods[..] {
            [(method, warning)] => format!("{}, {method}: {warning}", item.name),
            [(_, warning), ..] if methods.len() == item.succeeded(ranked) => {
                format!("{}: {warning}", item.name)
            }
            _ => {
                format!("{}, {} and {} more: {finding}", item.name, methods[0].0, methods.len() - 1)
            }
        }));
    }
    if lines.len() > LISTED {
        let more = lines.drain(LISTED..).count();
        lines.push(format!(
            "{more} more warnings; `fieldbench scores {}` lists all",
            selection.track.name()
        ));
    }
    lines
}

pub fn timing_warnings(catalog: &Catalog, environments: BTreeSet<i64>) -> Result<Vec<String>> {
    let setting = |id| {
        catalog.environment(id).map(|it| {
            if it.threads > 0 {
                format!("{} with --threads {}", it.host, it.threads)
            } else {
                it.host
            }
        })
    };
    let settings =
        Vec::from_iter(environments.into_iter().map(setting).collect::<Result<BTreeSet<_>>>()?);
    let warning = || {
        format!(
            "times are not comparable: they come from {}; `fieldbench run --force` measures them \
             again",
            settings.join(" and ")
        )
    };
    Ok((settings.len() > 1).then(warning).into_iter().collect())
}
