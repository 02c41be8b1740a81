//! Submitted methods that cannot be ranked by a score, shown beside the leader by another.

use super::Selection;
use super::leaderboard::{Leaderboard, Query};
use super::scored_items::{self, ScoredItem};
use super::wording::{amount, name};
use crate::catalog::{Catalog, DigestReader, FROM_TABLE};
use crate::model::{Criterion, Measure};
use crate::tracks::Track;
use anyhow::Result;
use std::collections::BTreeMap;

type Measures = Vec<(Measure, Criterion)>;

/// If the user chose no score and no result has one of the usual ones, their stand-ins and a
/// warning that says so.
pub fn instead(
    track: &dyn Track,
    query: &Query,
    items: &[ScoredItem],
    measures: &[(Measure, Criterion)],
) -> Result<Option<(Measures, String)>> {
    let is_bare = |item: &ScoredItem| item.scores.iter().all(|scores| scores.is_empty());
    let has_success =
        |item: &ScoredItem| (0..item.results.states.len()).any(|it| item.succeeded(it));
    if !query.by.is_empty() || !items.iter().all(is_bare) || !items.iter().any(has_success) {
        return Ok(None);
    }
    let stand_ins = measures.iter().filter_map(|(measure, _)| track.stand_in(measure));
    let by = Vec::from_iter(stand_ins.map(|measure| measure.to_string()));
    if by.is_empty() {
        return Ok(None);
    }
    let others = track.measures(&by, &[])?;
    let (lacking, shown) = (name(&measures[0].1), name(&others[0].1));
    Ok(Some((others, format!("no result has the {lacking}, so all are ranked by the {shown}"))))
}

/// Why a submitted method cannot be compared by one of the `measures`, if that is so.
pub fn obstacle(
    selection: &Selection,
    items: &[ScoredItem],
    measures: &[(Measure, Criterion)],
) -> Option<String> {
    let &(method, measure) = items.iter().find_map(|item| item.lacking.first())?;
    let ((measure, criterion), method) = (&measures[measure], &selection.methods[method].method);
    let stand_in = selection.track.stand_in(measure)?;
    Some(format!("{} has no {}; --by {stand_in} judges both alike", method.name, name(criterion)))
}

impl Leaderboard {
    /// Adds a warning for each.
    pub(super) fn add_stand_ins(
        &mut self,
        catalog: &Catalog,
        reader: &mut DigestReader,
        items: &[ScoredItem],
    ) -> Result<()> {
        let results = self.results.clone();
        let (track, methods) = (results.selection.track, &results.selection.methods);
        let is_leader = |&it: &usize| {
            self.rows.first().is_some_and(|row| row.method == methods[it].method.name)
        };
        let leader = (0..methods.len()).find(is_leader);
        let lacking = BTreeMap::from_iter(items.iter().flat_map(|item| item.lacking.clone()));
        for (method, measure) in lacking {
            let own = &methods[method].method;
            let Some(stand_in) =
                track.stand_in(&self.measures[measure]).filter(|_| own.version != FROM_TABLE)
            else {
                continue;
            };
            let measures = track.measures(&[stand_in.to_string()], &[])?;
            let (scored, criterion) =
                (scored_items::read(catalog, reader, &results, &measures, false)?, &measures[0].1);
            let shown = Vec::from_iter([method].into_iter().chain(leader));
            // The means are over the items that both have.
            let values = |item: &ScoredItem| -> Option<Vec<f64>> {
                shown.iter().map(|&method| item.scores_of(0)?.value(method)).collect()
            };
            let values = Vec::from_iter(scored.iter().filter_map(values));
            let mean = |side: usize| {
                let sum: f64 = values.iter().map(|values| values[side]).sum();
                amount(sum / values.len() as f64, criterion)
            };
            let mut text =
                format!("not ranked: {} has no {}", own.name, name(&self.criteria[measure]));
            if !values.is_empty() {
                text += &format!(". Its {} is {}", name(criterion), mean(0));
                text.extend(leader.map(|leader| {
                    format!(", against {} for {}", mean(1), methods[leader].method.name)
                }));
            }
            self.warnings.insert(0, format!("{text}; --by {stand_in} ranks all by that"));
            self.explained.push(own.name.clone());
        }
        Ok(())
    }
}
