//! One item's stored results, for a track's own commands.

use super::Selection;
use super::leaderboard::{Leaderboard, Query};
use crate::catalog::Catalog;
use crate::model::text::{Usage, unknown_name};
use crate::model::{Item, NoProgress};
use crate::tracks::{RankedResult, ResultQuery, Track};
use anyhow::{Result, bail};

/// The item that `wanted` selects and its current results, the best ranked first.
pub fn ranked_results(
    catalog: &Catalog,
    track: &'static dyn Track,
    wanted: &ResultQuery,
) -> Result<(Item, Vec<RankedResult>)> {
    let (item, noun) = (wanted.item.as_deref(), wanted.noun);
    let query = Query {
        data: Vec::from_iter(wanted.data.clone()),
        methods: Vec::from_iter(wanted.method.clone()),
        item: item.map(String::from),
        ..Query::default()
    };
    let selection = Selection::new(catalog, track, &query.data, &query.methods, &NoProgress)?;
    let mut items = selection
        .parts
        .iter()
        .flat_map(|part| &part.items)
        .map(|&id| catalog.item(id))
        .collect::<Result<Vec<_>>>()?;
    items.retain(|stored| track.accepts(&stored.item));
    let names: Vec<&str> = items.iter().map(|stored| stored.item.name.as_str()).collect();
    let named = Vec::from_iter(
        items.iter().filter(|stored| item.is_none_or(|name| stored.item.name == name)),
    );
    let chosen = match (item, &named[..]) {
        (_, [only]) => only,
        (Some(name), []) => bail!(unknown_name(noun, name, &names)),
        _ if selection.parts.len() > 1 => {
            let datasets =
                Vec::from_iter(selection.parts.iter().map(|part| part.dataset.info.name.as_str()));
            bail!(Usage(format!(
                "the datasets {} hold {noun}s; pick one with --data",
                datasets.join(", ")
            )))
        }
        _ => bail!(Usage(format!(
            "there are the {noun}s {}; pick one with --item",
            names.join(", ")
        ))),
    };
    let mut found = Vec::new();
    for (stored, result) in
        selection.methods.iter().zip(selection.current_results(catalog, chosen)?)
    {
        let Some(result) = result else { continue };
        let (method, scores) = (stored.method.name.clone(), catalog.scores(&result)?);
        let output = catalog.estimates()?.load(track.name(), &chosen.item, &stored.method);
        found.push(RankedResult { method, scores, warnings: result.warnings, output });
    }
    // Results that all lack the ranked scores have no order, and are still results.
    let ranked = track.measures(&[], &[])?;
    let mut scores = found.iter().flat_map(|result| &result.scores);
    if scores.any(|score| ranked.iter().any(|(measure, _)| *measure == score.0)) {
        let ranking = Leaderboard::build(catalog, track, &query, &NoProgress)?;
        let place = |method: &str| ranking.rows.iter().position(|row| row.method == method);
        found.sort_by_key(|it| place(&it.method).unwrap_or(usize::MAX));
    }
    Ok((chosen.item.clone(), found))
}
