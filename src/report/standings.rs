//! From the results on each item to a leaderboard's columns and its order.

use super::leaderboard::{Column, Detail, Leaderboard, Order};
use super::scored_items::{ScoredItem, Scores};
use crate::model::{Criterion, Measure};
use crate::ranking::bootstrap::Block;
use crate::ranking::{Tolerance, ranks};
use anyhow::{Result, ensure};
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Average ranks are sums of halves over one count, so equal ones are equal to the last bit.
const EXACT: Tolerance = Tolerance(0.0);

/// One measure on one item.
struct ItemColumn<'a> {
    item: &'a ScoredItem<'a>,
    scores: &'a Scores,
    /// Each row's method.
    methods: &'a [usize],
    /// If the measure is summed up over samples and not over items.
    pooling_power: Option<i32>,
    column: Column,
}

impl ItemColumn<'_> {
    /// A row's part in the measure's summary, and its weight. The part of a failure is NaN.
    fn share(&self, row: usize) -> (f64, f64) {
        match (self.column.cells[row].value, self.pooling_power) {
            (None, _) => (f64::NAN, 1.0),
            (Some(value), None) => (value, 1.0),
            (Some(value), Some(power)) => {
                let weight = self.scores.count(self.methods[row]) as f64;
                (weight * value.powi(power), weight)
            }
        }
    }
}

/// Each row's mean or pooled value. A failure leaves nothing to compare.
fn sum_up(item_columns: &[&ItemColumn]) -> Vec<Option<f64>> {
    let mut total = Block::empty(item_columns[0].methods.len());
    for item_column in item_columns {
        total.add(0, (0..total.sums.len()).map(|row| item_column.share(row)));
    }
    let root = 1.0 / f64::from(item_columns[0].pooling_power.unwrap_or(1));
    let means = total.sums.iter().zip(&total.weights).map(|(sum, weight)| sum / weight);
    means.map(|mean| Some(mean.powf(root)).filter(|value| !value.is_nan())).collect()
}

fn average_ranks<'a>(columns: impl Iterator<Item = &'a Column>, rows: usize) -> Vec<Option<f64>> {
    let (mut sums, mut count) = (vec![0.0; rows], 0.0);
    for column in columns {
        sums.iter_mut().zip(&column.cells).for_each(|(sum, cell)| *sum += cell.rank);
        count += 1.0;
    }
    sums.into_iter().map(|sum| (count > 0.0).then_some(sum / count)).collect()
}

/// A block of this length for each sequence, with what `add` puts in of each of its columns.
fn blocks(
    item_columns: &[ItemColumn],
    length: usize,
    add: impl Fn(&mut Block, &ItemColumn) + Sync,
) -> Vec<Block> {
    let mut sequences: BTreeMap<usize, Vec<&ItemColumn>> = BTreeMap::new();
    for item_column in item_columns {
        sequences.entry(item_column.item.results.sequence).or_default().push(item_column);
    }
    let block = |own: Vec<&ItemColumn>| {
        let mut block = Block::empty(length);
        own.into_iter().for_each(|item_column| add(&mut block, item_column));
        block
    };
    Vec::from_iter(sequences.into_values()).into_par_iter().map(block).collect()
}

impl Leaderboard {
    pub(super) fn tolerances(&self, measures: &[(Measure, Criterion)]) -> Vec<Tolerance> {
        let track = self.results.selection.track;
        measures.iter().map(|(_, criterion)| track.tolerance(criterion.metric)).collect()
    }

    fn item_columns<'a>(
        &self,
        items: &'a [ScoredItem<'a>],
        methods: &'a [usize],
        measures: &[(Measure, Criterion)],
    ) -> Vec<ItemColumn<'a>> {
        let (tolerances, is_pooled) = (self.tolerances(measures), self.query.is_pooled());
        let item_column = |item: &'a ScoredItem<'a>, scores: &'a Scores| {
            let values = Vec::from_iter(methods.iter().map(|&method| scores.value(method)));
            // An empty region has no score, and so no column.
            if values.iter().all(Option::is_none) && methods.iter().any(|&it| item.succeeded(it)) {
                return None;
            }
            let (measure, info) = &measures[scores.measure];
            let column = Column::new(
                Detail::Items,
                format!("{}/{}", self.datasets[item.results.dataset], item.name()),
                Some(measure),
                values,
                info.higher_is_better(),
                tolerances[scores.measure],
            );
            let column = Column { item: Some(item.results.id), ..column };
            let pooling_power = info.statistic.pooling_power.filter(|_| is_pooled);
            Some(ItemColumn { item, scores, methods, pooling_power, column })
        };
        items
            .par_iter()
            .flat_map_iter(|item| item.scores.iter().filter_map(|scores| item_column(item, scores)))
            .collect()
    }

    /// The rows are the `methods`, in their order.
    pub(super) fn rank(
        &mut self,
        items: &[ScoredItem],
        methods: &[usize],
        measures: &[(Measure, Criterion)],
    ) -> Result<()> {
        let (item_columns, rows) = (self.item_columns(items, methods, measures), methods.len());
        ensure!(
            !item_columns.is_empty(),
            "no selected item has a score for {}; choose another with --by or --region",
            measures[0].0
        );
        self.add_summaries(&item_columns, measures);
        let overall = average_ranks(item_columns.iter().map(|it| &it.column), rows);
        let standings = if self.query.order == Order::Rank {
            overall.clone()
        } else {
            average_ranks(self.columns.iter(), rows)
        };
        for (index, (row, rank)) in self.rows.iter_mut().zip(ranks(&standings)).enumerate() {
            (row.rank, row.average_rank, row.standing) =
                (rank, overall[index].unwrap_or_default(), standings[index].unwrap_or_default());
        }
        for (index, name) in self.datasets.iter().enumerate() {
            let own = item_columns.iter().filter(|it| it.item.results.dataset == index);
            let averages = average_ranks(own.map(|it| &it.column), rows);
            if averages[0].is_some() {
                let scope = name.clone();
                self.columns.push(Column::new(
                    Detail::Datasets,
                    scope,
                    None,
                    averages,
                    false,
                    EXACT,
                ));
            }
        }
        if self.query.group_by.is_none() && !self.query.is_provisional {
            let by_rank = blocks(&item_columns, rows, |block, it| {
                block.add(0, it.column.cells.iter().map(|cell| (cell.rank, 1.0)))
            });
            if self.query.order == Order::Rank {
                self.assess(&by_rank, &by_rank, &[EXACT]);
            } else {
                let by_value = blocks(&item_columns, measures.len() * rows, |block, it| {
                    let sign = if it.column.higher_is_better { -1.0 } else { 1.0 };
                    let shares = (0..rows).map(|row| it.share(row));
                    block.add(
                        it.scores.measure * rows,
                        shares.map(|(part, weight)| (sign * part, weight)),
                    )
                });
                self.assess(&by_rank, &by_value, &self.tolerances(measures));
            }
            self.find_groups(items, methods, measures);
        }
        self.columns.extend(item_columns.into_iter().map(|item_column| item_column.column));
        self.sort();
        Ok(())
    }

    fn add_summaries(&mut self, item_columns: &[ItemColumn], measures: &[(Measure, Criterion)]) {
        let scope = if self.query.is_pooled() { "pooled" } else { "mean" };
        let tolerances = self.tolerances(measures);
        for (index, (measure, info)) in measures.iter().enumerate() {
            let own = Vec::from_iter(item_columns.iter().filter(|it| it.scores.measure == index));
            if !own.is_empty() {
                self.columns.push(Column::new(
                    Detail::Summary,
                    scope.into(),
                    Some(measure),
                    sum_up(&own),
                    info.higher_is_better(),
                    tolerances[index],
                ));
            }
        }
    }
}
