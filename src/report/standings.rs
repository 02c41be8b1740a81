//! From the results on each item to a leaderboard's columns and its order.

use super::leaderboard::{Column, Detail, Leaderboard, Order};
use super::results::ItemResults;
use crate::model::Criterion;
use crate::model::Measure;
use crate::ranking::bootstrap::Block;
use crate::ranking::ranks;
use anyhow::{Result, ensure};
use std::collections::BTreeMap;

/// One measure on one item.
struct ItemColumn<'a> {
    item: &'a ItemResults,
    measure: usize,
    /// Each row's value and count.
    scores: Vec<Option<(f64, u64)>>,
    column: Column,
}

impl ItemColumn<'_> {
    /// A row's part in a mean over items or, given a power, over their samples; and its weight.
    fn share(&self, row: usize, pooling_power: Option<i32>) -> Option<(f64, f64)> {
        let (value, count) = self.scores[row]?;
        let weight = if pooling_power.is_some() { count as f64 } else { 1.0 };
        Some((weight * value.powi(pooling_power.unwrap_or(1)), weight))
    }
}

/// A failure leaves nothing to compare.
fn sum_up(item_columns: &[&ItemColumn], row: usize, pooling_power: Option<i32>) -> Option<f64> {
    let add = |(sum, weights), item_column: &&ItemColumn| {
        item_column.share(row, pooling_power).map(|(part, weight)| (sum + part, weights + weight))
    };
    let (sum, weights) = item_columns.iter().try_fold((0.0, 0.0), add)?;
    Some((sum / weights).powf(1.0 / f64::from(pooling_power.unwrap_or(1))))
}

/// Ranks are multiples of a half, so their sum is exact and equal averages tie.
fn average_ranks<'a>(columns: impl Iterator<Item = &'a Column>, rows: usize) -> Vec<Option<f64>> {
    let (mut sums, mut count) = (vec![0.0; rows], 0.0);
    for column in columns {
        sums.iter_mut().zip(&column.cells).for_each(|(sum, cell)| *sum += cell.rank);
        count += 1.0;
    }
    sums.into_iter().map(|sum| (count > 0.0).then_some(sum / count)).collect()
}

/// Sums for each sequence what `share` gives of a row's cost and weight, in the run that `lane`
/// picks.
fn blocks(
    item_columns: &[ItemColumn],
    lanes: usize,
    lane: impl Fn(&ItemColumn) -> usize,
    share: impl Fn(&ItemColumn, usize) -> (f64, f64),
) -> Vec<Block> {
    let (mut blocks, rows) = (BTreeMap::new(), item_columns[0].scores.len());
    for item_column in item_columns {
        let block =
            blocks.entry(item_column.item.sequence).or_insert_with(|| Block::empty(lanes * rows));
        for (row, place) in (0..rows).zip(lane(item_column) * rows..) {
            let (cost, weight) = share(item_column, row);
            block.sums[place] += cost;
            block.weights[place] += weight;
        }
    }
    blocks.into_values().collect()
}

impl Leaderboard {
    fn item_columns<'a>(
        &self,
        items: &'a [ItemResults],
        methods: &[usize],
        measures: &[(Measure, Criterion)],
    ) -> Vec<ItemColumn<'a>> {
        let mut item_columns = Vec::new();
        for item in items {
            let any_succeeded = item.succeeded(methods) > 0;
            for (index, scores) in &item.scores {
                let scores: Vec<_> = methods.iter().map(|&method| scores[method]).collect();
                // An empty region has no score, and so no column.
                if scores.iter().any(Option::is_some) || !any_succeeded {
                    let (measure, info) = &measures[*index];
                    let values = scores.iter().map(|score| score.map(|(value, _)| value)).collect();
                    let scope = format!("{}/{}", self.datasets[item.dataset], item.name);
                    let column = Column::new(
                        Detail::Items,
                        scope,
                        Some(measure),
                        values,
                        info.higher_is_better(),
                    );
                    item_columns.push(ItemColumn {
                        item,
                        measure: *index,
                        scores,
                        column: Column { item: Some(item.id), ..column },
                    });
                }
            }
        }
        item_columns
    }

    /// The rows are the `methods`, in their order.
    pub(super) fn rank(
        &mut self,
        items: &[ItemResults],
        methods: &[usize],
        measures: &[(Measure, Criterion)],
    ) -> Result<()> {
        let (item_columns, rows, is_pooled) =
            (self.item_columns(items, methods, measures), methods.len(), self.query.is_pooled());
        ensure!(
            !item_columns.is_empty(),
            "no selected item has a score for {}; choose another with --by or --region",
            measures[0].0
        );
        let power =
            |measure: usize| measures[measure].1.statistic.pooling_power.filter(|_| is_pooled);
        for (index, (measure, info)) in measures.iter().enumerate() {
            let own = Vec::from_iter(
                item_columns.iter().filter(|item_column| item_column.measure == index),
            );
            if !own.is_empty() {
                let values = (0..rows).map(|row| sum_up(&own, row, power(index))).collect();
                let scope = if is_pooled { "pooled" } else { "mean" };
                self.columns.push(Column::new(
                    Detail::Summary,
                    scope.into(),
                    Some(measure),
                    values,
                    info.higher_is_better(),
                ));
            }
        }
        let overall =
            average_ranks(item_columns.iter().map(|item_column| &item_column.column), rows);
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
            let own = item_columns.iter().filter(|item_column| item_column.item.dataset == index);
            let averages = average_ranks(own.map(|item_column| &item_column.column), rows);
            if averages[0].is_some() {
                self.columns.push(Column::new(
                    Detail::Datasets,
                    name.clone(),
                    None,
                    averages,
                    false,
                ));
            }
        }
        if self.query.group_by.is_none() {
            let by_rank = blocks(
                &item_columns,
                1,
                |_| 0,
                |item_column, row| (item_column.column.cells[row].rank, 1.0),
            );
            let cost = |item_column: &ItemColumn, row: usize| {
                let sign = if item_column.column.higher_is_better { -1.0 } else { 1.0 };
                item_column
                    .share(row, power(item_column.measure))
                    .map_or((f64::INFINITY, 1.0), |(part, weight)| (sign * part, weight))
            };
            let by_value = (self.query.order != Order::Rank).then(|| {
                blocks(&item_columns, measures.len(), |item_column| item_column.measure, cost)
            });
            self.assess(&by_rank, by_value.as_ref().unwrap_or(&by_rank), self.query.resampling);
        }
        self.columns.extend(item_columns.into_iter().map(|item_column| item_column.column));
        self.sort();
        Ok(())
    }
}
