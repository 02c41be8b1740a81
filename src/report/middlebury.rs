//! A leaderboard as Middlebury shows it: each value with its rank, the best marked.

use super::leaderboard::{Column, Detail, Leaderboard};
use super::table::{Format, padded};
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

impl TextColumn {
    pub fn width(&self) -> usize {
        self.cells.iter().map(|(text, _)| text.width()).chain([self.label.width()]).max().unwrap_or(0)
    }
}

impl Leaderboard {
    pub fn title(&self) -> String {
        let measures: Vec<String> = self.measures.iter().map(ToString::to_string).collect();
        printable(&format!(
            "{}{} on {} of {}, ranked by {}",
            self.track,
            self.grouped_by.map(|part| format!(" by {part}, other parts being equal,")).unwrap_or_default(),
            counted(self.items, "item"),
            self.datasets.join(", "),
            measures.join(", ")
        ))
    }

    /// Place, method, average rank and time.
    pub fn leading_columns(&self) -> [TextColumn; 4] {
        let name = self.grouped_by.unwrap_or("method");
        let column = |group: &str, label: &str, text: &dyn Fn(&super::leaderboard::Row) -> String| TextColumn {
            group: group.into(),
            label: label.into(),
            cells: self.rows.iter().map(|row| (text(row), false)).collect(),
            align_right: label != name,
        };
        [
            column("", "#", &|row| row.rank.to_string()),
            column("", name, &|row| printable(&row.method)),
            column("avg", "rank", &|row| format!("{:.2}", row.average_rank)),
            column("", "time", &|row| {
                format!("{}{}", if row.is_on_front { "+" } else { "" }, row.seconds.map_or("-".into(), duration))
            }),
        ]
    }

    pub fn text_column(&self, column: &Column) -> TextColumn {
        let best = column.cells.iter().map(|cell| cell.rank).fold(f64::INFINITY, f64::min);
        let rank_width = column.cells.iter().map(|cell| cell.rank.to_string().len()).max().unwrap_or(0) + 2;
        let smallest = column.cells.iter().filter_map(|cell| cell.value).map(f64::abs).fold(f64::INFINITY, f64::min);
        let decimals = if smallest >= 1.0 { 2 } else { 3 };
        let cells = column.cells.iter().map(|cell| {
            let is_best = cell.rank == best && cell.value.is_some();
            let value = cell
                .value
                .map_or("failed".into(), |value| format!("{}{value:.decimals$}", if is_best { "*" } else { "" }));
            (format!("{value} {}", padded(&format!("({})", cell.rank), rank_width, false)), is_best)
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
                if self
                    .measures
                    .iter()
                    .all(|other| (&other.metric, &other.statistic) == (&first.metric, &first.statistic)) =>
            {
                measure.region.clone()
            }
            Some(measure) if self.measures.iter().all(|other| other.region == first.region) => {
                format!("{}.{}", measure.metric, measure.statistic)
            }
            Some(measure) => measure.to_string(),
        };
        TextColumn { group: printable(group), label, cells: cells.collect(), align_right: true }
    }

    /// One dataset's average rank would repeat the overall one.
    pub fn shows(&self, column: &Column, detail: Detail) -> bool {
        column.detail <= detail && (column.detail != Detail::Datasets || self.datasets.len() > 1)
    }

    /// `width` and `bold` are for the format `table`.
    pub fn write(
        &self,
        out: &mut dyn Write,
        format: Format,
        detail: Detail,
        width: usize,
        bold: bool,
    ) -> io::Result<()> {
        if format == Format::Table {
            self.write_text(out, detail, width, bold)
        } else {
            self.table(detail).write(out, format)
        }
    }

    /// Writes as many blocks of columns as `width` makes necessary.
    fn write_text(&self, out: &mut dyn Write, detail: Detail, width: usize, bold: bool) -> io::Result<()> {
        writeln!(out, "{}", self.title())?;
        if !self.rows.is_empty() {
            writeln!(
                out,
                "Each value has its (rank); * marks the best. Nothing is both faster and better than a row with +."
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
                let used: usize = block.iter().chain([&group]).map(|group| group_width(group) + GAP.len()).sum();
                if used > width && block.len() > 1 {
                    write_block(out, &block, bold)?;
                    block = vec![&leading[1..2]];
                }
                block.push(group);
            }
            write_block(out, &block, bold)?;
        }
        let notes = self.notes();
        if !notes.is_empty() {
            writeln!(out)?;
        }
        notes.iter().try_for_each(|note| writeln!(out, "{}", printable(note)))
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.1} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        ..100.0 => format!("{seconds:.2} s"),
        ..6000.0 => format!("{:.1} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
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
                *line += &if bold && *is_best { format!("\x1b[1m{text}\x1b[0m ") } else { text + " " };
            }
        }
        lines[0] += GAP;
        lines[1..].iter_mut().for_each(|line| *line += &GAP[1..]);
    }
    writeln!(out)?;
    lines.iter().try_for_each(|line| writeln!(out, "{}", line.trim_end()))
}
