//! Plain tables of datasets, items, methods and scores.

use super::Selection;
use super::curation::remarks;
use super::table::{Format, Table, TableWriter, Value};
use crate::catalog::{Catalog, Dataset, Part, StoredMethod};
use crate::datasets::recipe::RecipeText;
use crate::formats::score_table::COLUMNS as SCORE_COLUMNS;
use crate::model::text::counted;
use crate::model::{Measure, Method, Progress, Score};
use crate::tracks::{self, MethodList, Track, kinds};
use anyhow::Result;
use std::io::Write;

pub fn datasets(catalog: &Catalog) -> Result<Table> {
    let row = |dataset: Dataset| {
        let counts = catalog.item_counts(&dataset)?;
        let items: usize = counts
            .iter()
            .filter(|(kind, _)| kinds().named(kind).ok().is_none_or(|kind| kind.is_test_case()))
            .map(|(_, count)| count)
            .sum();
        let contents: Vec<String> =
            counts.iter().map(|(kind, count)| counted(*count, kind)).collect();
        let (tags, facts, info) = (
            catalog.dataset_tags(&dataset)?.join(" "),
            catalog.dataset_facts(&dataset)?,
            dataset.info,
        );
        let mut row = vec![Value::Text(info.name), Value::Count(items as u64)];
        row.extend(
            [contents.join(", "), info.layout, info.origin, info.root.display().to_string(), tags]
                .map(Value::Text),
        );
        Ok(row.into_iter().chain(remarks(&facts)).collect())
    };
    let rows = catalog.datasets()?.into_iter().map(row).collect::<Result<Vec<_>>>()?;
    Ok(Table::new(
        &["dataset", "items", "contents", "layout", "origin", "root", "tags", "note", "excluded"],
        rows,
    ))
}

pub fn recipes() -> Result<Table> {
    let row = |embedded| {
        let recipe = RecipeText::built_in(embedded).parse(None, kinds())?;
        let scenes: Vec<&str> = recipe
            .shots
            .iter()
            .map(|shot| shot.name.as_str())
            .chain(recipe.plain_items.iter().map(|it| it.0.as_str()))
            .collect();
        Ok([&recipe.name, &recipe.description, &scenes.join(" ")].map(Value::text).into())
    };
    Ok(Table::new(
        &["recipe", "description", "scenes"],
        tracks::recipes().into_iter().map(row).collect::<Result<Vec<_>>>()?,
    ))
}

pub fn items(catalog: &Catalog, dataset: &Dataset) -> Result<Table> {
    let rows = catalog.index(dataset)?.into_iter().map(|entry| {
        let item = catalog.item(entry.id)?.item;
        let (files, tags) = (Value::Text(file_summary(&item)), Value::Text(entry.tags.join(" ")));
        let [width, height] =
            [item.size.width, item.size.height].map(|length| Value::Count(length as u64));
        let [note, excluded] = remarks(&entry.facts);
        Ok(vec![
            Value::Text(item.name),
            Value::Text(item.kind),
            Value::Text(item.sequence),
            width,
            height,
            files,
            tags,
            note,
            excluded,
        ])
    });
    Ok(Table::new(
        &["item", "kind", "sequence", "width", "height", "files", "tags", "note", "excluded"],
        rows.collect::<Result<Vec<_>>>()?,
    ))
}

pub fn file_summary(item: &crate::model::Item) -> String {
    let mut counts: Vec<(&str, usize)> = Vec::new();
    for file in &item.files {
        match counts.iter_mut().find(|(role, _)| *role == file.role) {
            Some((_, count)) => *count += 1,
            None => counts.push((&file.role, 1)),
        }
    }
    let roles = counts.into_iter().map(|(role, count)| match count {
        1 => role.into(),
        _ if role.ends_with('s') => format!("{count} {role}"),
        _ => counted(count, role),
    });
    roles.collect::<Vec<_>>().join(", ")
}

/// The built-in methods and those that the catalog knows besides.
pub fn methods(catalog: &Catalog, tracks: &[&'static dyn Track]) -> Result<Table> {
    let mut rows = Vec::new();
    for &track in tracks {
        let row = |method: &Method, origin: &str, summary: &str| {
            [&method.name, track.name(), origin, &method.version, summary, &method.parameters]
                .map(Value::text)
                .into()
        };
        let listed = catalog.method_list(track)?.listed();
        rows.extend(listed.iter().map(|it| {
            row(
                &it.method,
                if it.method.command.is_some() { "own" } else { "built-in" },
                &it.summary,
            )
        }));
        let is_new = |stored: &StoredMethod| {
            listed.iter().all(|listing| listing.method.name != stored.method.name)
        };
        rows.extend(
            catalog
                .methods(track.name())?
                .into_iter()
                .filter(is_new)
                .map(|stored| row(&stored.method, &stored.origin, "")),
        );
    }
    Ok(Table::new(&["method", "track", "origin", "version", "summary", "parameters"], rows))
}

pub fn parameters(tracks: &[&'static dyn Track]) -> Table {
    let mut rows = Vec::new();
    for listing in tracks.iter().flat_map(|&track| MethodList::new(track, Vec::new()).listed()) {
        for parameter in &listing.parameters {
            rows.push(
                [
                    &listing.method.name,
                    parameter.name,
                    &parameter.value_text(),
                    &parameter.range_text(),
                    parameter.help,
                ]
                .map(Value::text)
                .into(),
            );
        }
    }
    Table::new(&["method", "parameter", "default", "range", "help"], rows)
}

pub fn loose_scores(scores: &[Score]) -> Table {
    let row = |score: &Score| {
        score_row(&[score.metric, score.region, score.statistic], score.value, score.count)
    };
    Table::new(&SCORE_COLUMNS[3..], scores.iter().map(row))
}

fn score_row(names: &[&str], value: f64, count: u64) -> Vec<Value> {
    names.iter().map(Value::text).chain([Value::Number(value), Value::Count(count)]).collect()
}

/// Writes every current score of the selection, and passes on failures and warnings. The width is
/// that of the terminal, if there is one.
pub fn write_scores(
    catalog: &Catalog,
    selection: &Selection,
    out: &mut dyn Write,
    (format, width): (Format, Option<usize>),
    progress: &dyn Progress,
) -> Result<()> {
    let mut writer = TableWriter::new(out, format, &SCORE_COLUMNS)?.within(width);
    for Part { dataset, items, .. } in &selection.parts {
        for &id in items {
            let item = catalog.item(id)?;
            for (stored, result) in
                selection.methods.iter().zip(selection.current_results(catalog, &item)?)
            {
                let Some(result) = result else { continue };
                if let Some(cause) = &result.failure {
                    progress.fail(
                        &format!("{} failed on {}", stored.method.name, item.item.name),
                        cause,
                    );
                }
                for warning in &result.warnings {
                    progress
                        .warn(&format!("{} on {}: {warning}", stored.method.name, item.item.name));
                }
                for (Measure { metric, region, statistic }, value, count) in
                    catalog.scores(&result)?
                {
                    writer.row(score_row(
                        &[
                            &dataset.info.name,
                            &item.item.name,
                            &stored.method.name,
                            &metric,
                            &region,
                            &statistic,
                        ],
                        value,
                        count,
                    ))?;
                }
            }
        }
    }
    super::caveats::omissions(catalog, selection)?.iter().for_each(|note| progress.warn(note));
    Ok(writer.finish()?)
}
