//! Builds a ranking from the catalog's current results.

use super::Selection;
use super::certainty::{Certainty, Resampling};
use super::middlebury::duration;
use super::results::{
    keep_comparable, keep_finished, load, partial_tables, result_warnings, timing_warnings,
};
use super::table::{Table, Value};
use crate::catalog::Catalog;
use crate::model::text::{Usage, natural_order};
use crate::model::{Measure, Progress};
use crate::ranking::friedman::Friedman;
use crate::ranking::{pareto_front, ranks};
use crate::tracks::Track;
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
    pub sequences: usize,
    /// `None` if there are too few sequences or rows.
    pub friedman: Option<Friedman>,
    /// The data, versions and hardware behind it.
    pub about: Vec<(&'static str, String)>,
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
    pub fn build(
        catalog: &Catalog,
        track: &'static dyn Track,
        query: &Query,
        progress: &dyn Progress,
    ) -> Result<Self> {
        ensure!(
            !query.pooled || query.order != Order::Mean,
            Usage("--pooled shows no mean to rank by; use --rank-by pooled".into())
        );
        let measures = track.measures(&query.by, &query.regions)?;
        if let Some((measure, _)) = measures
            .iter()
            .find(|(_, info)| query.is_pooled() && info.statistic.pooling_power.is_none())
        {
            bail!(Usage(format!(
                "{}.{} cannot be pooled over pixels; leave out --pooled and --rank-by pooled",
                measure.metric, measure.statistic
            )));
        }
        let selection = Selection::new(catalog, track, &query.data, &query.methods, progress)?;
        catalog.snapshot(|| {
            let mut items =
                load(catalog, &selection, query.item.as_deref(), &measures, query.is_pooled())?;
            let limits = [
                keep_comparable(&mut items),
                keep_finished(&mut items, &selection, &query.running),
            ];
            ensure!(
                !items.is_empty(),
                "no selected item has the truth that {} needs",
                measures[0].0.metric
            );

            let finished =
                |method: usize| items.iter().filter(|item| item.entries[method].is_some()).count();
            let possible = (0..selection.methods.len())
                .filter(|&method| items.iter().any(|item| item.suits[method]));
            let (mut complete, incomplete): (Vec<usize>, Vec<usize>) =
                possible.partition(|&method| finished(method) == items.len());
            let name = |method: usize| selection.methods[method].method.name.clone();
            let entries =
                |method: usize| items.iter().filter_map(move |item| item.entries[method].as_ref());
            let row = |&method: &usize| Row {
                method: name(method),
                seconds: Some(entries(method).filter_map(|entry| entry.seconds).mean())
                    .filter(|mean| mean.is_finite()),
                failures: entries(method).filter(|entry| !entry.succeeded).count(),
                ..Row::default()
            };
            if let Some(limit) = query.max_seconds {
                let fastest =
                    complete.iter().filter_map(|method| row(method).seconds).reduce(f64::min);
                complete
                    .retain(|method| row(method).seconds.is_some_and(|seconds| seconds <= limit));
                let hint = fastest.map_or("none has a time".into(), |seconds| {
                    format!("the fastest takes {}", duration(seconds))
                });
                ensure!(!complete.is_empty(), "no method takes at most {limit} s; {hint}");
            }
            let timed_runs = complete
                .iter()
                .flat_map(|&method| entries(method))
                .filter(|entry| entry.seconds.is_some());
            let mut board = Self {
                track: track.name(),
                query: query.clone(),
                datasets: selection
                    .parts
                    .iter()
                    .map(|part| part.dataset.info.name.clone())
                    .collect(),
                selected: (0..selection.methods.len()).map(name).collect(),
                sequences: 0,
                friedman: None,
                about: super::about::describe(catalog, &selection, &items, &complete)?,
                items: items.len(),
                measures: measures.iter().map(|(measure, _)| measure.clone()).collect(),
                rows: complete.iter().map(row).collect(),
                columns: Vec::new(),
                incomplete: incomplete
                    .into_iter()
                    .map(|method| (name(method), finished(method)))
                    .collect(),
                warnings: timing_warnings(
                    catalog,
                    timed_runs.map(|entry| entry.environment).collect(),
                )?,
                grouped_by: None,
            };
            board.warnings.splice(0..0, limits.into_iter().flatten());
            board.warnings.extend(selection.exclusions(catalog)?);
            board.warnings.extend(partial_tables(&items, &selection, &board.measures));
            board.warnings.extend(track.caveat(&board.measures).map(String::from));
            board.warnings.extend(result_warnings(&items, &selection, &complete));
            if !complete.is_empty() {
                board.rank(&items, &complete, &measures)?;
            }
            if let Some(part) = &query.group_by {
                board = board.grouped(track, part)?;
            }
            if query.front_only {
                board.keep_rows(
                    &(0..board.rows.len())
                        .filter(|&row| board.rows[row].is_on_front)
                        .collect::<Vec<_>>(),
                );
            }
            Ok(board)
        })
    }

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
        let incomplete = self.incomplete.iter().take(LISTED).map(|(method, items)| {
            format!(
                "incomplete, not ranked: {method} has results for {items} of {} items",
                self.items
            )
        });
        let more = (self.incomplete.len() > LISTED)
            .then(|| format!("{} more are incomplete", self.incomplete.len() - LISTED));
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
        let costs: Vec<_> = values
            .iter()
            .map(|value| value.map(|value| if higher_is_better { -value } else { value }))
            .collect();
        let cells = values
            .into_iter()
            .zip(ranks(&costs))
            .map(|(value, rank)| Cell { value, rank })
            .collect();
        Self { detail, scope, item: None, measure: measure.cloned(), higher_is_better, cells }
    }
}
