//! Builds a ranking from the catalog's current results.

use super::Selection;
use super::middlebury::duration;
use super::results::{ItemResults, keep_finished, load, result_warnings, timing_warnings};
use super::table::{Table, Value};
use crate::catalog::Catalog;
use crate::model::Measure;
use crate::model::text::{Usage, natural_order};
use crate::ranking::{pareto_front, ranks};
use crate::tracks::{StatisticInfo, Track};
use anyhow::{Result, bail, ensure};
use statrs::statistics::Statistics;

#[derive(Clone, Debug, Default)]
pub struct Query {
    pub data: Vec<String>,
    /// Rank on the item of this name alone.
    pub item: Option<String>,
    pub methods: Vec<String>,
    pub by: Vec<String>,
    pub regions: Vec<String>,
    /// Sum up over pixels instead of averaging over items.
    pub pooled: bool,
    /// Rank only the methods that are at least this fast on average.
    pub max_seconds: Option<f64>,
    /// Rank this part of the methods' names instead of the methods.
    pub group_by: Option<String>,
    /// Show only the rows on the front of speed and accuracy.
    pub front_only: bool,
    /// Methods that are being computed. Only the items that they have finished are ranked.
    pub running: Vec<String>,
}

/// How far a leaderboard is broken down; each level includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, clap::ValueEnum)]
pub enum Detail {
    Summary,
    Datasets,
    Items,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cell {
    /// `None` where the method failed.
    pub value: Option<f64>,
    pub rank: f64,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub detail: Detail,
    /// `mean`, `pooled`, a dataset, or `dataset/item`.
    pub scope: String,
    /// The id of a single item.
    pub item: Option<i64>,
    /// `None` for a dataset's average rank.
    pub measure: Option<Measure>,
    pub higher_is_better: bool,
    /// One for each row.
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug)]
pub struct Row {
    pub rank: f64,
    pub method: String,
    pub average_rank: f64,
    /// Mean over the items.
    pub seconds: Option<f64>,
    pub failures: usize,
    /// No other row is both as fast and as well ranked.
    pub is_on_front: bool,
}

#[derive(Clone, Debug)]
pub struct Leaderboard {
    pub track: &'static str,
    pub datasets: Vec<String>,
    pub items: usize,
    pub measures: Vec<Measure>,
    /// Best first.
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// Methods that lack results, with the number of items that they have.
    pub incomplete: Vec<(String, usize)>,
    pub warnings: Vec<String>,
    /// The part of the methods' names that the rows stand for, if they are not methods.
    pub grouped_by: Option<&'static str>,
}

impl Leaderboard {
    pub fn build(catalog: &Catalog, track: &'static dyn Track, query: &Query) -> Result<Self> {
        let measures = track.measures(&query.by, &query.regions)?;
        if let Some((measure, _)) = measures.iter().find(|(_, info)| query.pooled && info.pooling_power.is_none()) {
            bail!(Usage(format!(
                "{}.{} cannot be pooled over pixels; leave out --pooled",
                measure.metric, measure.statistic
            )));
        }
        catalog.snapshot(|| {
            let selection = Selection::new(catalog, track, &query.data, &query.methods)?;
            let mut items = load(catalog, &selection, query.item.as_deref(), &measures)?;
            let so_far = keep_finished(&mut items, &selection, &query.running);
            ensure!(!items.is_empty(), "no selected item has the truth that {} needs", measures[0].0.metric);

            let finished = |method: usize| items.iter().filter(|item| item.entries[method].is_some()).count();
            let possible = (0..selection.methods.len()).filter(|&method| items.iter().any(|item| item.suits[method]));
            let (mut complete, incomplete): (Vec<usize>, Vec<usize>) =
                possible.partition(|&method| finished(method) == items.len());
            let name = |method: usize| selection.methods[method].method.name.clone();
            let entries = |method: usize| items.iter().filter_map(move |item| item.entries[method].as_ref());
            let row = |&method: &usize| Row {
                rank: 0.0,
                method: name(method),
                average_rank: 0.0,
                seconds: Some(entries(method).filter_map(|entry| entry.seconds).mean()).filter(|mean| mean.is_finite()),
                failures: entries(method).filter(|entry| !entry.succeeded).count(),
                is_on_front: false,
            };
            if let Some(limit) = query.max_seconds {
                let fastest = complete.iter().filter_map(|method| row(method).seconds).reduce(f64::min);
                complete.retain(|method| row(method).seconds.is_some_and(|seconds| seconds <= limit));
                let hint = fastest
                    .map_or("none has a time".into(), |seconds| format!("the fastest takes {}", duration(seconds)));
                ensure!(!complete.is_empty(), "no method takes at most {limit} s; {hint}");
            }
            let timed_runs =
                complete.iter().flat_map(|&method| entries(method)).filter(|entry| entry.seconds.is_some());
            let mut board = Self {
                track: track.name(),
                datasets: selection.datasets.iter().map(|dataset| dataset.info.name.clone()).collect(),
                items: items.len(),
                measures: measures.iter().map(|(measure, _)| measure.clone()).collect(),
                rows: complete.iter().map(row).collect(),
                columns: Vec::new(),
                incomplete: incomplete.into_iter().map(|method| (name(method), finished(method))).collect(),
                warnings: timing_warnings(catalog, timed_runs.map(|entry| entry.environment).collect())?,
                grouped_by: None,
            };
            board.warnings.splice(0..0, so_far);
            board.warnings.extend(track.caveat(&board.measures).map(String::from));
            board.warnings.extend(result_warnings(&items, &selection, &complete));
            if !complete.is_empty() {
                board.rank(&items, &complete, &measures, query.pooled)?;
            }
            if let Some(part) = &query.group_by {
                board = board.grouped(track, part)?;
            }
            if query.front_only {
                board.keep_rows(&(0..board.rows.len()).filter(|&row| board.rows[row].is_on_front).collect::<Vec<_>>());
            }
            Ok(board)
        })
    }

    fn rank(
        &mut self,
        items: &[ItemResults],
        methods: &[usize],
        measures: &[(Measure, StatisticInfo)],
        pooled: bool,
    ) -> Result<()> {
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
                    let column = Column::new(Detail::Items, scope, Some(measure), values, info.higher_is_better);
                    item_columns.push((item.dataset, *index, scores, Column { item: Some(item.id), ..column }));
                }
            }
        }
        ensure!(
            !item_columns.is_empty(),
            "no selected item has a score for {}; choose another with --by or --region",
            measures[0].0
        );

        for (index, (measure, info)) in measures.iter().enumerate() {
            let columns: Vec<_> =
                item_columns.iter().filter(|column| column.1 == index).map(|column| &column.2).collect();
            let power = info.pooling_power.filter(|_| pooled);
            let values =
                (0..methods.len()).map(|row| sum_up(columns.iter().map(|scores| scores[row]), power)).collect();
            if !columns.is_empty() {
                let scope = if pooled { "pooled" } else { "mean" };
                self.columns.push(Column::new(
                    Detail::Summary,
                    scope.into(),
                    Some(measure),
                    values,
                    info.higher_is_better,
                ));
            }
        }
        let average_ranks = |dataset: Option<usize>| -> Vec<Option<f64>> {
            let columns: Vec<_> =
                item_columns.iter().filter(|column| dataset.is_none_or(|dataset| column.0 == dataset)).collect();
            // Ranks are multiples of a half, so their sum is exact and equal averages tie.
            let average =
                |row: usize| columns.iter().map(|column| column.3.cells[row].rank).sum::<f64>() / columns.len() as f64;
            (0..methods.len()).map(|row| (!columns.is_empty()).then(|| average(row))).collect()
        };
        for (index, name) in self.datasets.iter().enumerate() {
            let averages = average_ranks(Some(index));
            if averages[0].is_some() {
                self.columns.push(Column::new(Detail::Datasets, name.clone(), None, averages, false));
            }
        }
        let overall = average_ranks(None);
        for ((row, rank), average) in self.rows.iter_mut().zip(ranks(&overall)).zip(overall) {
            (row.rank, row.average_rank) = (rank, average.unwrap_or_default());
        }
        self.columns.extend(item_columns.into_iter().map(|column| column.3));
        self.sort();
        Ok(())
    }

    /// Puts the best first, and finds the front.
    pub(super) fn sort(&mut self) {
        let costs: Vec<_> =
            self.rows.iter().map(|row| Some((row.seconds.filter(|_| row.failures == 0)?, row.average_rank))).collect();
        self.rows.iter_mut().zip(pareto_front(&costs)).for_each(|(row, is_on_front)| row.is_on_front = is_on_front);
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by(|&a, &b| {
            self.rows[a]
                .rank
                .total_cmp(&self.rows[b].rank)
                .then_with(|| natural_order(&self.rows[a].method, &self.rows[b].method))
        });
        self.keep_rows(&order);
    }

    fn keep_rows(&mut self, order: &[usize]) {
        self.rows = order.iter().map(|&row| self.rows[row].clone()).collect();
        for column in &mut self.columns {
            column.cells = order.iter().map(|&row| column.cells[row]).collect();
        }
    }

    /// Values at full precision, for CSV and JSON.
    pub fn table(&self, detail: Detail) -> Table {
        let columns: Vec<&Column> = self.columns.iter().filter(|column| column.detail <= detail).collect();
        let rows = self.rows.iter().enumerate().map(|(index, row)| {
            let head = [
                Value::Number(row.rank),
                Value::text(&row.method),
                Value::Number(row.average_rank),
                Value::number(row.seconds),
            ];
            let values = columns.iter().map(|column| Value::number(column.cells[index].value));
            head.into_iter().chain(values).chain([Value::Count(row.is_on_front.into())]).collect()
        });
        let mut table = Table::new(&["rank", "method", "avg_rank", "seconds"], rows);
        table.columns.extend(columns.iter().map(|column| match &column.measure {
            Some(measure) => format!("{}:{measure}", column.scope),
            None => format!("{}:avg_rank", column.scope),
        }));
        table.columns.push("pareto".into());
        table
    }

    /// What a reader must know besides the table.
    pub fn notes(&self) -> Vec<String> {
        const LISTED: usize = 20;
        let failures = self.rows.iter().filter(|row| row.failures > 0).map(|row| {
            format!(
                "{} failed on {} of {} items and ranks last there; `fieldbench scores {}` says why",
                row.method, row.failures, self.items, self.track
            )
        });
        let incomplete = self.incomplete.iter().take(LISTED).map(|(method, items)| {
            format!("incomplete, not ranked: {method} has results for {items} of {} items", self.items)
        });
        let more =
            (self.incomplete.len() > LISTED).then(|| format!("{} more are incomplete", self.incomplete.len() - LISTED));
        failures.chain(incomplete).chain(more).chain(self.warnings.iter().cloned()).collect()
    }
}

impl Column {
    pub(super) fn new(
        detail: Detail,
        scope: String,
        measure: Option<&Measure>,
        values: Vec<Option<f64>>,
        higher_is_better: bool,
    ) -> Self {
        let costs: Vec<_> =
            values.iter().map(|value| value.map(|value| if higher_is_better { -value } else { value })).collect();
        let cells = values.into_iter().zip(ranks(&costs)).map(|(value, rank)| Cell { value, rank }).collect();
        Self { detail, scope, item: None, measure: measure.cloned(), higher_is_better, cells }
    }
}

/// The mean over items or, given a power, over their samples. A failure leaves nothing to compare.
fn sum_up(scores: impl Iterator<Item = Option<(f64, u64)>>, pooling_power: Option<i32>) -> Option<f64> {
    let (mut sum, mut weights) = (0.0, 0.0);
    for score in scores {
        let (value, count) = score?;
        let weight = if pooling_power.is_some() { count as f64 } else { 1.0 };
        sum += weight * value.powi(pooling_power.unwrap_or(1));
        weights += weight;
    }
    Some((sum / weights).powf(1.0 / f64::from(pooling_power.unwrap_or(1))))
}
