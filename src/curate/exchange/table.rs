//! From the rows of a table of scores to results on the items that they name.

use super::{BundledItem, ForeignResult};
use crate::catalog::{Catalog, Environment, FROM_TABLE, Outcome};
use crate::formats::score_table::ScoreRow;
use crate::model::text::{interned, unknown_name};
use crate::model::{Evaluation, Item, Measure, Score};
use crate::tracks::{TRACKS, Track};
use anyhow::{Context, Result, bail, ensure};
use std::collections::{BTreeMap, HashMap};

/// Each bundled item with the id of its item.
pub fn bundled_items(catalog: &Catalog, rows: &[ScoreRow]) -> Result<Vec<(i64, BundledItem)>> {
    let mut by_item: BTreeMap<[&str; 2], BTreeMap<&str, Vec<&ScoreRow>>> = BTreeMap::new();
    for row in rows {
        by_item
            .entry([&row.names[0], &row.names[1]])
            .or_default()
            .entry(&row.names[2])
            .or_default()
            .push(row);
    }
    let (mut datasets, mut bundled_items) = (HashMap::new(), Vec::new());
    for ([dataset, name], methods) in by_item {
        let place = || {
            format!("line {}", methods.values().map(|rows| rows[0].line).min().unwrap_or_default())
        };
        if !datasets.contains_key(dataset) {
            let mut entries =
                catalog.index(&catalog.dataset(dataset).map_err(as_data).with_context(place)?)?;
            entries.sort_by_key(|entry| entry.precedence());
            let mut by_name = BTreeMap::<_, Vec<_>>::new();
            entries.into_iter().for_each(|it| by_name.entry(it.name).or_default().push(it.id));
            datasets.insert(dataset, by_name);
        }
        let ids = items_named(&datasets[dataset], name).with_context(place)?;
        let items = ids.iter().map(|&id| Ok(catalog.item(id)?.item)).collect::<Result<Vec<_>>>()?;
        let mut results: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (method, rows) in &methods {
            // The metrics tell which of several items of one name is meant.
            let is_meant = |item: &Item| {
                let tracks = TRACKS.iter().filter(|track| track.accepts(item));
                let mut metrics = tracks.flat_map(|track| track.metrics());
                metrics.any(|metric| rows.iter().any(|row| row.names[3] == metric.name))
            };
            let index = items.iter().position(is_meant).unwrap_or(0);
            results.entry(index).or_default().push(result(&items[index], method, rows)?);
        }
        bundled_items.extend(results.into_iter().map(|(index, results)| {
            let (item, inputs_hash) = (items[index].name.clone(), items[index].inputs_hash());
            (ids[index], BundledItem { dataset: dataset.into(), inputs_hash, item, results })
        }));
    }
    Ok(bundled_items)
}

/// A wrong name in a file is bad data, not wrong usage.
fn as_data(cause: impl std::fmt::Display) -> anyhow::Error {
    anyhow::anyhow!("{cause}")
}

/// Spreadsheets save the item 000045 as 45.
fn items_named<'a>(items: &'a BTreeMap<String, Vec<i64>>, name: &str) -> Result<&'a [i64]> {
    let padded = (1..=12)
        .filter(|_| name.bytes().all(|byte| byte.is_ascii_digit()))
        .map(|zeros| "0".repeat(zeros) + name);
    match (items.get(name), &Vec::from_iter(padded.filter_map(|name| items.get(&name)))[..]) {
        (Some(ids), _) | (None, &[ids]) => Ok(ids),
        _ => Err(as_data(unknown_name("item", name, items.keys()))),
    }
}

fn result(item: &Item, method: &str, rows: &[&ScoreRow]) -> Result<ForeignResult> {
    let measure = |row: &ScoreRow| Measure::new(&row.names[3], &row.names[4], &row.names[5]);
    let fitting = |track: &&&dyn Track| {
        rows.iter()
            .filter(|row| track.metrics().iter().any(|metric| metric.name == row.names[3]))
            .count()
    };
    let track =
        *TRACKS.iter().rev().filter(|track| track.accepts(item)).max_by_key(fitting).with_context(
            || format!("line {}: no track scores {}, as it has no truth", rows[0].line, item.name),
        )?;
    let (mut evaluation, mut lines, metrics) =
        (Evaluation::default(), HashMap::new(), track.metrics());
    for &row in rows {
        let [metric, region, statistic] = [3, 4, 5].map(|column| row.names[column].as_str());
        if let Some(earlier) = lines.insert(measure(row), row.line) {
            bail!(
                "lines {earlier} and {} both give {} of {method} on {}",
                row.line,
                measure(row),
                item.name
            );
        }
        if measure(row) == Measure::time() {
            ensure!(row.value >= 0.0, "line {}: a time cannot be negative", row.line);
            evaluation.seconds = Some(row.value);
            continue;
        }
        let is_ranked = metrics.iter().any(|known| {
            known.name == metric
                && known.regions.iter().any(|it| it.name == region)
                && known.statistics.iter().any(|info| info.name == statistic)
        });
        if !is_ranked {
            track
                .measures(&[measure(row).to_string()], &[])
                .map_err(as_data)
                .with_context(|| format!("line {}", row.line))?;
        }
        let [metric, region, statistic] = [metric, region, statistic].map(interned);
        evaluation.scores.push(Score {
            metric,
            region,
            statistic,
            value: row.value,
            count: row.count,
        });
    }
    Ok(ForeignResult {
        track: track.name().into(),
        method: method.into(),
        version: FROM_TABLE.into(),
        parameters: String::new(),
        scoring: track.scoring_version(),
        environment: Environment {
            host: "another machine".into(),
            libraries: "a table of scores".into(),
            ..Environment::default()
        },
        outcome: Outcome::Done(evaluation),
    })
}
