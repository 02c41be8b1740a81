//! Methods that give less than others do: not every score, or only a part of an item.

use super::results::Results;
use super::{Selection, scored_items};
use crate::catalog::{Catalog, DigestReader};
use crate::model::{Criterion, Measure};
use anyhow::Result;

/// Drops the `methods` that never have one of the measures, and says so.
pub fn keep_scored(
    methods: &mut Vec<usize>,
    selection: &Selection,
    measures: &[(Measure, Criterion)],
) -> Vec<String> {
    let mut notes = Vec::new();
    for (_, Criterion { metric, .. }) in measures {
        let method = |index: usize| &selection.methods[index].method;
        let dropped =
            methods.extract_if(.., |it| !selection.track.is_ranked_by(method(*it), metric));
        let names = Vec::from_iter(dropped.map(|index| method(index).name.as_str()));
        if !names.is_empty() {
            notes.push(format!(
                "not ranked, as they give no {}: {}",
                metric.title,
                names.join(", ")
            ));
        }
    }
    notes
}

/// Marks the results of the `ranked` methods that cover much less of an item than the best does.
pub fn partial_results(
    catalog: &Catalog,
    reader: &mut DigestReader,
    results: &Results,
    ranked: &[usize],
) -> Result<Vec<String>> {
    const LEAST_SHARE: f64 = 0.9;
    const LISTED: usize = 12;
    let Selection { track, methods, .. } = &results.selection;
    let Some(measure) = track.coverage() else { return Ok(Vec::new()) };
    let measures = track.measures(&[measure.to_string()], &[])?;
    let mut notes = Vec::new();
    for item in scored_items::read(catalog, reader, results, &measures, false)? {
        let values = || ranked.iter().filter_map(|&it| Some((it, item.scores_of(0)?.value(it)?)));
        let best = values().map(|(_, value)| value).fold(0.0, f64::max);
        let partial = values().filter(|(_, value)| *value < LEAST_SHARE * best);
        notes.extend(partial.map(|(method, value)| {
            format!(
                "{}, {}: it covers only {value:.1}% where another covers {best:.1}%, which may \
                 flatter its scores",
                item.name(),
                methods[method].method.name
            )
        }));
    }
    if notes.len() > LISTED {
        let more = notes.drain(LISTED..).count();
        notes.push(format!("{more} more results are partial; --by {measure} shows all"));
    }
    Ok(notes)
}
