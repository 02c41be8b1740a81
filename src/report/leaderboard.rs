//! A ranking, and the query that asks for one.

use super::certainty::{Certainty, Resampling};
use super::results::Results;
use super::table::{Table, Value};
use crate::model::text::natural_order;
use crate::model::{Criterion, Measure};
use crate::ranking::friedman::Friedman;
use crate::ranking::{Tolerance, pareto_front, ranks_within};
use rayon::prelude::*;
use std::sync::Arc;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    pub data: Vec<String>,
    /// Rank on the item of this name alone.
    pub item: Option<String>,
    pub methods: Vec<String>,
    pub by: Vec<String>,
    pub regions: Vec<String>,
    /// Sum up over pixels instead of averaging over items.
    pub pooled: bool,
    pub order: Order,
    pub resampling: Resampling,
    /// Rank only the methods that are at least this fast on average.
    pub max_seconds: Option<f64>,
    /// Rank this part of the methods' names instead of the methods.
    pub group_by: Option<String>,
    /// Show only the rows on the front of speed and accuracy.
    pub front_only: bool,
    /// Methods that are being computed. Only the items that they have finished are ranked.
    pub running: Vec<String>,
    /// Leave out the intervals and the tests, which take most of the time.
    pub is_provisional: bool,
}

impl Query {
    pub fn is_pooled(&self) -> bool {
        self.pooled || self.order == Order::Pooled
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Order {
    /// The average rank over all items, as Middlebury ranks
    #[default]
    #[value(alias = "avg_rank")]
    Rank,
    /// The mean over items
    Mean,
    /// The value pooled over all pixels, as KITTI ranks
    Pooled,
}

impl Order {
    /// What a row's standing is.
    pub fn standing(self) -> &'static str {
        ["average rank", "rank of the mean", "rank of the pooled value"][self as usize]
    }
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

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub rank: f64,
    pub method: String,
    pub average_rank: f64,
    /// What orders the rows: the average rank, or that of the summaries.
    pub standing: f64,
    pub certainty: Option<Certainty>,
    /// Mean over the items.
    pub seconds: Option<f64>,
    pub failures: usize,
    /// No other row is both as fast and as well ranked.
    pub is_on_front: bool,
}

#[derive(Clone, Debug)]
pub struct Leaderboard {
    pub track: &'static str,
    pub query: Query,
    pub datasets: Vec<String>,
    /// The names of all methods that were considered.
    pub selected: Vec<String>,
    pub items: usize,
    /// The selected items that have no truth for these measures.
    pub(super) without_truth: usize,
    /// The methods that the limit on time leaves out.
    pub(super) too_slow: usize,
    pub sequences: usize,
    /// `None` if there are too few sequences or rows.
    pub friedman: Option<Friedman>,
    /// The data, versions and hardware behind it.
    pub about: Vec<(&'static str, String)>,
    pub measures: Vec<Measure>,
    /// One for each measure.
    pub criteria: Vec<Criterion>,
    /// Of the columns that are shown and not ranked by.
    pub(super) beside: Vec<Criterion>,
    /// What it comes to, in a sentence or two.
    pub answer: Vec<String>,
    /// Best first.
    pub rows: Vec<Row>,
    pub columns: Vec<Column>,
    /// Methods that lack results, with the number of items that they have.
    pub incomplete: Vec<(String, usize)>,
    /// Says which results are stale, and why.
    pub stale: Vec<String>,
    /// The incomplete methods of which that, or a warning, says all.
    pub(super) explained: Vec<String>,
    pub warnings: Vec<String>,
    /// The part of the methods' names that the rows stand for, if they are not methods.
    pub grouped_by: Option<&'static str>,
    /// Whether all times were measured alike. If not, one of the warnings says how.
    pub has_comparable_times: bool,
    /// So many of the best rows were tested against each other, and the rest against the first.
    pub(super) tested: usize,
    /// What it was built from, which another query of the same items and methods can use again.
    pub(super) results: Arc<Results>,
}

impl Leaderboard {
    /// Puts the best first, and finds the front.
    pub(super) fn sort(&mut self) {
        let costs: Vec<_> = self
            .rows
            .iter()
            .map(|row| Some((row.seconds.filter(|_| row.failures == 0)?, row.standing)))
            .collect();
        self.rows
            .iter_mut()
            .zip(pareto_front(&costs))
            .for_each(|(row, is_on_front)| row.is_on_front = is_on_front);
        self.keep_rows(&self.order());
    }

    /// The rows, best first.
    pub(super) fn order(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.rows.len()).collect();
        order.sort_by(|&a, &b| {
            self.rows[a]
                .rank
                .total_cmp(&self.rows[b].rank)
                .then_with(|| natural_order(&self.rows[a].method, &self.rows[b].method))
        });
        order
    }

    pub(super) fn keep_rows(&mut self, order: &[usize]) {
        self.rows = order.iter().map(|&row| self.rows[row].clone()).collect();
        self.columns.par_iter_mut().with_min_len(64).for_each(|column| {
            column.cells = order.iter().map(|&row| column.cells[row]).collect();
        });
    }

    /// Values at full precision, for CSV and JSON.
    pub fn table(&self, detail: Detail) -> Table {
        let columns: Vec<&Column> =
            self.columns.iter().filter(|column| column.detail <= detail).collect();
        let rows = self.rows.iter().enumerate().map(|(index, row)| {
            let head = [
                Value::Number(row.rank),
                Value::text(&row.method),
                Value::Number(row.average_rank),
                Value::number(row.seconds),
            ];
            let values = columns.iter().map(|column| Value::number(column.cells[index].value));
            let certainty = row.certainty.as_ref().map_or([const { Value::Missing }; 4], |it| {
                [
                    Value::Number(it.interval[0]),
                    Value::Number(it.interval[1]),
                    Value::Number(it.friedman_rank),
                    Value::Text(it.letters()),
                ]
            });
            head.into_iter()
                .chain(values)
                .chain(certainty)
                .chain([Value::Count(row.is_on_front.into())])
                .collect()
        });
        let mut table = Table::new(&["rank", "method", "avg_rank", "seconds"], rows);
        table.columns.extend(columns.iter().map(|column| match &column.measure {
            Some(measure) => format!("{}:{measure}", column.scope),
            None => format!("{}:avg_rank", column.scope),
        }));
        table.columns.extend(
            ["rank_low", "rank_high", "friedman_rank", "group", "pareto"].map(String::from),
        );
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
        let lacking =
            Vec::from_iter(self.incomplete.iter().filter(|it| !self.explained.contains(&it.0)));
        let incomplete = lacking.iter().take(LISTED).map(|(method, items)| {
            format!(
                "incomplete, not ranked: {method} has results for {items} of {} items",
                self.items
            )
        });
        let more = (lacking.len() > LISTED)
            .then(|| format!("{} more are incomplete", lacking.len() - LISTED));
        failures
            .chain(self.stale.iter().cloned())
            .chain(incomplete)
            .chain(more)
            .chain(self.warnings.iter().cloned())
            .collect()
    }
}

impl Column {
    pub(super) fn new(
        detail: Detail,
        scope: String,
        measure: Option<&Measure>,
        values: Vec<Option<f64>>,
        higher_is_better: bool,
        tolerance: Tolerance,
    ) -> Self {
        let costs: Vec<_> = values
            .iter()
            .map(|value| value.map(|value| if higher_is_better { -value } else { value }))
            .collect();
        let cells = values
            .into_iter()
            .zip(ranks_within(&costs, tolerance))
            .map(|(value, rank)| Cell { value, rank })
            .collect();
        Self { detail, scope, item: None, measure: measure.cloned(), higher_is_better, cells }
    }
}
