//! The items that a report compares methods on, with their scores.

use super::Selection;
use super::results::{Entry, ItemResults, Results, State};
use crate::catalog::{Catalog, DigestReader, FROM_TABLE, SUBMITTED};
use crate::model::text::counted;
use crate::model::{Criterion, Measure};
use crate::ranking::paired::SequenceCost;
use anyhow::Result;

/// One measure on one item, by method.
pub struct Scores {
    pub measure: usize,
    /// NaN for none, which takes half the memory of an `Option`.
    values: Vec<f64>,
    /// Empty unless they were asked for.
    counts: Vec<u64>,
}

impl Scores {
    pub fn value(&self, method: usize) -> Option<f64> {
        Some(self.values[method]).filter(|value| !value.is_nan())
    }

    /// Whether no method has a value.
    pub fn is_empty(&self) -> bool {
        self.values.iter().all(|value| value.is_nan())
    }

    pub fn count(&self, method: usize) -> u64 {
        self.counts[method]
    }
}

pub struct ScoredItem<'a> {
    pub results: &'a ItemResults,
    /// For each measure that the item has truth for.
    pub scores: Vec<Scores>,
    /// Methods from elsewhere that lack a measure here through no fault of their own, with that
    /// measure. They have no entry.
    pub lacking: Vec<(usize, usize)>,
}

impl<'a> ScoredItem<'a> {
    pub fn without_scores(results: &'a ItemResults) -> Self {
        Self { results, scores: Vec::new(), lacking: Vec::new() }
    }

    pub fn name(&self) -> &str {
        &self.results.item.name
    }

    pub fn entry(&self, method: usize) -> Option<&Entry> {
        let is_lacking = self.lacking.iter().any(|&(other, _)| other == method);
        self.results.states[method].entry().filter(|_| !is_lacking)
    }

    pub fn suits(&self, method: usize) -> bool {
        !matches!(self.results.states[method], State::Unsuited)
    }

    pub fn succeeded(&self, method: usize) -> bool {
        self.entry(method).is_some_and(|entry| entry.succeeded)
    }

    pub fn scores_of(&self, measure: usize) -> Option<&Scores> {
        self.scores.iter().find(|scores| scores.measure == measure)
    }
}

/// The items that have truth for one of the measures.
pub fn read<'a>(
    catalog: &Catalog,
    reader: &mut DigestReader,
    results: &'a Results,
    measures: &[(Measure, Criterion)],
    needs_counts: bool,
) -> Result<Vec<ScoredItem<'a>>> {
    let Selection { track, methods, .. } = &results.selection;
    let measure_ids = measures
        .iter()
        .map(|(measure, _)| catalog.measure_id(measure))
        .collect::<Result<Vec<_>>>()?;
    let has_stand_in = Vec::from_iter(measures.iter().map(|it| track.stand_in(&it.0).is_some()));
    let is_table = |method: usize| methods[method].method.version == FROM_TABLE;
    let may_lack = Vec::from_iter((0..methods.len()).filter(|&method| {
        is_table(method) || methods[method].origin == SUBMITTED && has_stand_in.contains(&true)
    }));
    let (time, mut items) = (Measure::time(), Vec::new());
    for results in &results.items {
        let mut item = ScoredItem::without_scores(results);
        for (index, (measure, criterion)) in measures.iter().enumerate() {
            let mut scores = Scores {
                measure: index,
                values: vec![f64::NAN; methods.len()],
                counts: if needs_counts { vec![1; methods.len()] } else { Vec::new() },
            };
            if *measure == time {
                for (value, state) in scores.values.iter_mut().zip(&results.states) {
                    *value = state.entry().and_then(|entry| entry.seconds).unwrap_or(f64::NAN);
                }
            } else if !track.can_score(&results.item, criterion.metric)
                || criterion.is_default_region
                    && !track.ranks_by_default(&results.item, criterion.region)
            {
                continue;
            } else if let Some(measure_id) = measure_ids[index] {
                fill(&mut scores, reader, results, measure_id)?;
                if let Some(decimals) = track.decimals(criterion.metric, criterion.statistic) {
                    let steps = 10f64.powi(decimals);
                    scores.values.iter_mut().for_each(|it| *it = (*it * steps).round() / steps);
                }
            }
            if criterion.statistic.is_ranked_by_size {
                scores.values.iter_mut().for_each(|value| *value = value.abs());
            }
            item.scores.push(scores);
        }
        for &method in &may_lack {
            let Some(entry) = results.states[method].entry() else { continue };
            // A score that a table leaves out is unknown, which is not the same as failed.
            let is_unknown = |scores: &&Scores| match scores.value(method) {
                _ if !(is_table(method) || entry.succeeded && has_stand_in[scores.measure]) => {
                    false
                }
                Some(_) => needs_counts && scores.count(method) == 0,
                None => !scores.is_empty(),
            };
            item.lacking.extend(item.scores.iter().find(is_unknown).map(|it| (method, it.measure)));
        }
        items.extend((!item.scores.is_empty()).then_some(item));
    }
    Ok(items)
}

fn fill(
    scores: &mut Scores,
    reader: &mut DigestReader,
    item: &ItemResults,
    measure_id: i64,
) -> Result<()> {
    let mut results = item.result_ids.iter().zip(&item.owners).peekable();
    for record in reader.scores(item.id, measure_id, &item.result_ids)? {
        while results.next_if(|&(&id, _)| id < record.result_id).is_some() {}
        if let Some((_, &Some(method))) = results.next_if(|&(&id, _)| id == record.result_id) {
            scores.values[method as usize] = record.value;
            if let Some(count) = scores.counts.get_mut(method as usize) {
                *count = record.count;
            }
        }
    }
    Ok(())
}

/// For each of the `methods`, its costs in one measure by the number of the sequence.
pub fn sequence_costs(
    items: &[ScoredItem],
    methods: &[usize],
    measure: usize,
    criterion: &Criterion,
) -> Vec<Vec<SequenceCost>> {
    let sequences = items.iter().map(|item| item.results.sequence + 1).max().unwrap_or(0);
    let sign = if criterion.higher_is_better() { -1.0 } else { 1.0 };
    let mut costs = vec![vec![SequenceCost::default(); sequences]; methods.len()];
    for item in items {
        let Some(scores) = item.scores_of(measure) else { continue };
        for (costs, &method) in costs.iter_mut().zip(methods) {
            if let Some(value) = scores.value(method) {
                costs[item.results.sequence].add(sign * value);
            }
        }
    }
    costs
}

/// Drops the items that could not be loaded and that no method has a result for, and says so.
pub fn keep_readable(items: &mut Vec<ScoredItem>) -> Option<String> {
    let is_lost = |item: &mut ScoredItem| {
        let ItemResults { unreadable, states, .. } = item.results;
        unreadable.is_some() && states.iter().all(|state| state.entry().is_none())
    };
    let lost = Vec::from_iter(items.extract_if(.., is_lost));
    Some(format!(
        "left out {} that could not be loaded, {}",
        counted(lost.len(), "item"),
        fault(lost.first()?)?
    ))
}

/// Names an item that could not be loaded, and the cause.
pub fn fault(item: &ScoredItem) -> Option<String> {
    let cause = item.results.unreadable.as_ref()?.lines().next()?;
    Some(format!("such as {} ({cause})", item.name()))
}

/// If no method is defined for every item, keeps the items of the one that suits most, and says so.
pub fn keep_comparable(items: &mut Vec<ScoredItem>) -> Option<String> {
    let (all, methods) = (items.len(), items.first()?.results.states.len());
    let suited = |method: &usize| items.iter().filter(|item| item.suits(*method)).count();
    if (0..methods).any(|method| suited(&method) == all) {
        return None;
    }
    let widest = (0..methods).rev().max_by_key(suited).filter(|method| suited(method) > 0)?;
    items.retain(|item| item.suits(widest));
    Some(format!(
        "no method is defined for all {all} items, so this ranks {} of them; --data picks others",
        items.len()
    ))
}

/// Drops the items that one of the `running` methods has yet to reach, and says so, unless none
/// would be left.
pub fn keep_finished(
    items: &mut Vec<ScoredItem>,
    selection: &Selection,
    running: &[String],
) -> Option<String> {
    let has_begun = |&method: &usize| {
        running.contains(&selection.methods[method].method.name)
            && items.iter().any(|item| item.entry(method).is_some())
    };
    let (begun, all) =
        (Vec::from_iter((0..selection.methods.len()).filter(has_begun)), items.len());
    let is_finished = |item: &ScoredItem| {
        begun.iter().all(|&method| item.entry(method).is_some() || !item.suits(method))
    };
    if items.iter().any(is_finished) {
        items.retain(is_finished);
    }
    (items.len() < all).then(|| {
        format!("a run is under way: this is the ranking on {} of {all} items", items.len())
    })
}
