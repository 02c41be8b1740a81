//! A leaderboard as Middlebury shows it: each value with its rank, the best marked.

use super::certainty::Certainty;
use super::leaderboard::{Column, Detail, Leaderboard, Order, Row};
use super::markup;
use super::table::padded;
use super::wording::{SMALL, duration, figure};
use crate::model::text::{counted, printable};
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// A column ready to be shown, on paper or on screen.
#[derive(Clone, Debug)]
pub struct TextColumn {
    /// Shared by neighbouring columns of one item.
    pub group: String,
    pub label: String,
    /// Each row's text, and whether it is the best.
    pub cells: Vec<(String, bool)>,
    pub align_right: bool,
}

impl From<markup::Column> for TextColumn {
    fn from(markup::Column { group, label, align_right, cells }: markup::Column) -> Self {
        let rank_width = cells
            .iter()
            .filter_map(|cell| Some(cell.rank?.to_string().len() + 2))
            .max()
            .unwrap_or(0);
        let shown = |cell: markup::Cell| {
            let rank = cell
                .rank
                .map(|rank| format!(" {}", padded(&format!("({rank})"), rank_width, false)));
            (
                format!(
                    "{}{}{}",
                    if cell.is_best { "*" } else { "" },
                    cell.text,
                    rank.unwrap_or_default()
                ),
                cell.is_best,
            )
        };
        Self { group, label, cells: cells.into_iter().map(shown).collect(), align_right }
    }
}

impl TextColumn {
    pub fn width(&self) -> usize {
        self.cells
            .iter()
            .map(|(text, _)| text.width())
            .chain([self.label.width()])
            .max()
            .unwrap_or(0)
    }
}

impl Leaderboard {
    pub fn title(&self) -> String {
        let measures: Vec<String> = self.measures.iter().map(ToString::to_string).collect();
        printable(&format!(
            "{}{} on {} of {}, ranked by {}{}",
            self.track,
            self.grouped_by
                .map(|part| format!(" by {part}, other parts being equal,"))
                .unwrap_or_default(),
            counted(self.items, "item"),
            if self.query.data.is_empty() { &self.datasets } else { &self.query.data }.join(", "),
            match self.query.order {
                Order::Rank => "",
                Order::Mean => "the mean of ",
                Order::Pooled => "the pooled ",
            },
            measures.join(", ")
        ))
    }

    /// Place, method, average rank and time; then the interval and the group, if there are enough
    /// sequences.
    fn leading(&self) -> Vec<markup::Column> {
        let name = self.grouped_by.unwrap_or("method");
        let column = |group: &str, label: &str, cell: &dyn Fn(&Row) -> (String, Option<f64>)| {
            markup::Column {
                group: group.into(),
                label: label.into(),
                cells: self
                    .rows
                    .iter()
                    .map(cell)
                    .map(|(text, key)| markup::Cell { text, key, ..Default::default() })
                    .collect(),
                align_right: label != name,
            }
        };
        let time = |row: &Row| {
            format!(
                "{}{}",
                if row.is_on_front { "+" } else { "" },
                row.seconds.map_or("-".into(), duration)
            )
        };
        let mut columns = vec![
            column("", "#", &|row| (row.rank.to_string(), Some(row.rank))),
            column("", name, &|row| (printable(&row.method), None)),
            column("avg", "rank", &|row| {
                (format!("{:.2}", row.average_rank), Some(row.average_rank))
            }),
            column("", "time", &|row| (time(row), row.seconds)),
        ];
        if self.friedman.is_some() {
            let interval = |Certainty { interval: [low, high], .. }: &Certainty| {
                (
                    if low == high { low.to_string() } else { format!("{low}–{high}") },
                    Some(low + high),
                )
            };
            columns.extend([
                column("", "95%", &|row| row.certainty.as_ref().map(interval).unwrap_or_default()),
                column("", "group", &|row| {
                    row.certainty
                        .as_ref()
                        .map(|it| (it.letters(), Some(it.friedman_rank)))
                        .unwrap_or_default()
                }),
            ]);
        }
        columns
    }

    pub fn leading_columns(&self) -> Vec<TextColumn> {
        self.leading().into_iter().map(TextColumn::from).collect()
    }

    pub fn text_column(&self, column: &Column) -> TextColumn {
        self.document_column(column).into()
    }

    pub fn document_columns(&self, detail: Detail) -> Vec<markup::Column> {
        let shown = self.columns.iter().filter(|column| self.shows(column, detail));
        self.leading().into_iter().chain(shown.map(|column| self.document_column(column))).collect()
    }

    fn document_column(&self, column: &Column) -> markup::Column {
        let best = column.cells.iter().map(|cell| cell.rank).fold(f64::INFINITY, f64::min);
        let sizes = column.cells.iter().filter_map(|cell| cell.value).map(f64::abs);
        let smallest = sizes.clone().fold(f64::INFINITY, f64::min);
        let scale = Some(sizes.fold(0.0, f64::max))
            .filter(|&largest| largest < SMALL)
            .unwrap_or(smallest.max(SMALL));
        let cells = column.cells.iter().map(|cell| markup::Cell {
            text: cell.value.map_or("failed".into(), |value| figure(value, scale)),
            rank: Some(cell.rank),
            is_best: cell.rank == best && cell.value.is_some(),
            key: Some(cell.rank),
        });
        let group = match &self.datasets[..] {
            [only] if column.detail == Detail::Items => &column.scope[only.len() + 1..],
            _ => &column.scope,
        };
        let (first, count) = (&self.measures[0], self.measures.len());
        let label = match &column.measure {
            None => "avg rank".into(),
            Some(measure) if count == 1 => measure.to_string(),
            Some(measure)
                if self.measures.iter().all(|other| {
                    (&other.metric, &other.statistic) == (&first.metric, &first.statistic)
                }) =>
            {
                measure.region.clone()
            }
            Some(measure) if self.measures.iter().all(|other| other.region == first.region) => {
                format!("{}.{}", measure.metric, measure.statistic)
            }
            Some(measure) => measure.to_string(),
        };
        markup::Column { group: printable(group), label, cells: cells.collect(), align_right: true }
    }

    /// One dataset's average rank would repeat the overall one.
    pub fn shows(&self, column: &Column, detail: Detail) -> bool {
        column.detail <= detail && (column.detail != Detail::Datasets || self.datasets.len() > 1)
    }

    /// Writes as many blocks of columns as `width` makes necessary.
    pub fn write_text(
        &self,
        out: &mut dyn Write,
        detail: Detail,
        width: usize,
        bold: bool,
    ) -> io::Result<()> {
        writeln!(out, "{}", self.title())?;
        if !self.rows.is_empty() {
            writeln!(
                out,
                "Each value has its (rank); * marks the best. Nothing is both faster and better \
                 than a row with +."
            )?;
            let leading = self.leading_columns();
            let columns: Vec<_> = self
                .columns
                .iter()
                .filter(|column| self.shows(column, detail))
                .map(|column| self.text_column(column))
                .collect();
            let mut block: Vec<&[TextColumn]> = leading.chunks(1).collect();
            for group in columns.chunk_by(|a, b| a.group == b.group) {
                let used: usize =
                    block.iter().chain([&group]).map(|group| group_width(group) + GAP.len()).sum();
                if used > width && block.len() > 1 {
                    write_block(out, &block, bold)?;
                    block = vec![&leading[1..2]];
                }
                block.push(group);
            }
            write_block(out, &block, bold)?;
        }
        let notes = [self.verdict(), self.notes()].concat();
        if !notes.is_empty() {
            writeln!(out)?;
        }
        notes.iter().try_for_each(|note| writeln!(out, "{}", printable(note)))
    }
}

const GAP: &str = "  ";

fn group_width(group: &[TextColumn]) -> usize {
    (group.iter().map(|column| column.width() + 1).sum::<usize>() - 1).max(group[0].group.width())
}

fn write_block(out: &mut dyn Write, groups: &[&[TextColumn]], bold: bool) -> io::Result<()> {
    let mut lines = vec![String::new(); groups[0][0].cells.len() + 2];
    for group in groups {
        let width = group_width(group);
        lines[0] += &padded(&group[0].group, width, group.len() == 1);
        let mut spare = width + 1 - group.iter().map(|column| column.width() + 1).sum::<usize>();
        for column in *group {
            let width = column.width() + std::mem::take(&mut spare);
            lines[1] += &(padded(&column.label, width, column.align_right) + " ");
            for (line, (text, is_best)) in lines[2..].iter_mut().zip(&column.cells) {
                let text = padded(text, width, column.align_right);
                *line +=
                    &if bold && *is_best { format!("\x1b[1m{text}\x1b[0m ") } else { text + " " };
            }
        }
        lines[0] += GAP;
        lines[1..].iter_mut().for_each(|line| *line += &GAP[1..]);
    }
    writeln!(out)?;
    lines.iter().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
}
