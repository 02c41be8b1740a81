//! A leaderboard as text: the answer, and then each value with its rank, as Middlebury shows it.

use super::fields::{FRONT, Field};
use super::leaderboard::{Detail, Leaderboard};
use super::markup;
use super::prose::{halved, wrap};
use super::table::padded;
use super::wording::listed;
use crate::model::text::counted;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// Between two columns.
pub const GAP: usize = 2;

/// A column ready to be shown, on paper or on screen.
#[derive(Clone, Debug)]
pub struct TextColumn {
    /// Shared by neighbouring columns.
    pub group: String,
    pub label: [String; 2],
    /// Each row's text, and whether it is the best.
    pub cells: Vec<(String, bool)>,
    pub align_right: bool,
    /// With its share of what the group's heading needs.
    pub width: usize,
}

/// Where text goes.
#[derive(Clone, Copy)]
pub struct Page {
    pub width: usize,
    pub has_bold: bool,
    /// A terminal would break lines in mid-word. Elsewhere they stay whole, for grep.
    pub wraps_prose: bool,
    /// The least important columns are left out, instead of going into further blocks.
    pub drops_columns: bool,
}

impl Page {
    /// Or a pipe.
    pub const FILE: Self =
        Self { width: 120, has_bold: false, wraps_prose: false, drops_columns: false };
}

impl Leaderboard {
    pub fn text_column(&self, field: Field) -> TextColumn {
        let markup::Column { group, label, align_right, cells } = self.document_column(field);
        let ranks = cells.iter().map(|cell| cell.rank.map(|rank| format!(" ({rank})")));
        let ranks = Vec::from_iter(ranks.map(Option::unwrap_or_default));
        let rank_width = ranks.iter().map(String::len).max().unwrap_or(0);
        let has_front = field == Field::Time && cells.iter().any(|it| it.text.ends_with(FRONT));
        let shown = |(cell, rank): (markup::Cell, String)| {
            let best = if cell.is_best { "*" } else { "" };
            // Keeps the units of marked and unmarked times in line.
            let blank = if has_front && !cell.text.ends_with(FRONT) { " " } else { "" };
            (format!("{best}{}{blank}{rank:rank_width$}", cell.text), cell.is_best)
        };
        let cells = Vec::from_iter(cells.into_iter().zip(ranks).map(shown));
        let widest = cells.iter().map(|(text, _)| text.width()).max().unwrap_or(0);
        let label = halved(&label, widest);
        let share = (group.width() + GAP).div_ceil(self.group_size(field)).saturating_sub(GAP);
        let width = label.iter().map(|line| line.width()).fold(widest.max(share), usize::max);
        TextColumn { group, label, cells, align_right, width }
    }

    /// How many columns share this one's upper heading.
    fn group_size(&self, field: Field) -> usize {
        let Field::Score(index) = field else { return 1 };
        let (reach, group) = (self.criteria.len(), self.heading(field).0);
        let near = index.saturating_sub(reach)..self.columns.len().min(index + reach);
        near.filter(|&other| self.heading(Field::Score(other)).0 == group).count()
    }

    /// The fields that fit in one block, and words for the others.
    fn fitting_fields(&self, detail: Detail, width: usize) -> (Vec<Field>, Vec<String>) {
        let all = self.fields(detail);
        let level = |field: &Field| match field {
            Field::Score(index) => self.columns[*index].detail,
            _ => Detail::Summary,
        };
        let importance = |field: &Field| match field {
            Field::Place | Field::Method | Field::Score(0) => 0,
            Field::Time => 1,
            Field::AverageRank => 2,
            Field::Group => 3,
            Field::Interval => 5,
            _ => 4 + 2 * level(field) as usize,
        };
        let mut wanted = all.clone();
        wanted.sort_by_key(importance);
        let (mut kept, mut dropped, mut used) = (Vec::new(), Vec::new(), 0);
        // Datasets are shown all or not at all, and so are items.
        for part in wanted.chunk_by(|a, b| level(a) == level(b) && level(a) != Detail::Summary) {
            let fits = part.iter().all(|&field| {
                used += self.text_column(field).width + GAP;
                used <= width + GAP || importance(&field) == 0
            });
            match (fits, level(&part[0])) {
                (true, _) => kept.extend_from_slice(part),
                (_, Detail::Summary) => dropped.push(self.field_name(part[0])),
                (_, Detail::Datasets) => dropped.push(counted(self.datasets.len(), "dataset")),
                (_, Detail::Items) => dropped.push(counted(self.items, "single item")),
            }
        }
        (all.into_iter().filter(|field| kept.contains(field)).collect(), dropped)
    }

    pub fn write_text(&self, out: &mut dyn Write, detail: Detail, page: Page) -> io::Result<()> {
        let say = |out: &mut dyn Write, text: &str| {
            let width = if page.wraps_prose { page.width } else { usize::MAX };
            wrap(text, width).iter().try_for_each(|line| writeln!(out, "{line}"))
        };
        say(out, &self.title())?;
        let mut remarks = Vec::new();
        writeln!(out)?;
        self.answer.iter().try_for_each(|sentence| say(out, sentence))?;
        if !self.rows.is_empty() {
            let (fields, dropped) = match page.drops_columns {
                true => self.fitting_fields(detail, page.width),
                false => (self.fields(detail), Vec::new()),
            };
            let columns = Vec::from_iter(fields.iter().map(|&field| self.text_column(field)));
            write_blocks(out, &columns, page)?;
            remarks.push(format!("Each value has its (rank); * marks the best.{}", self.legend()));
            remarks.extend((!dropped.is_empty()).then(|| {
                let names = listed(&dropped);
                format!("Left out to fit the terminal: {names}. --detail items shows all.")
            }));
        }
        remarks.extend([self.verdict(), self.notes()].concat());
        if !remarks.is_empty() {
            writeln!(out)?;
        }
        remarks.iter().try_for_each(|remark| say(out, remark))
    }
}

/// As many blocks as the width makes necessary. Each further one repeats the methods' names.
fn write_blocks(out: &mut dyn Write, columns: &[TextColumn], page: Page) -> io::Result<()> {
    let width = |group: &[TextColumn]| group.iter().map(|it| it.width + GAP).sum::<usize>();
    let mut block: Vec<&[TextColumn]> = Vec::new();
    for group in columns.chunk_by(|a, b| a.group == b.group) {
        let used: usize = block.iter().chain([&group]).map(|group| width(group)).sum();
        if used > page.width + GAP && !block.is_empty() && !page.drops_columns {
            write_block(out, &block, page.has_bold)?;
            block = vec![&columns[1..2]];
        }
        block.push(group);
    }
    write_block(out, &block, page.has_bold)
}

fn write_block(out: &mut dyn Write, groups: &[&[TextColumn]], bold: bool) -> io::Result<()> {
    const HEADINGS: usize = 3;
    let gap = " ".repeat(GAP);
    let mut lines = vec![String::new(); groups[0][0].cells.len() + HEADINGS];
    for group in groups {
        let width: usize = group.iter().map(|column| column.width + GAP).sum();
        lines[0] += &(padded(&group[0].group, width - GAP, group.len() == 1) + &gap);
        for column in *group {
            let labels = column.label.iter().map(|label| (label, false));
            let cells = column.cells.iter().map(|(text, is_best)| (text, *is_best));
            for (line, (text, is_best)) in lines[1..].iter_mut().zip(labels.chain(cells)) {
                let text = padded(text, column.width, column.align_right);
                *line += &if bold && is_best { format!("\x1b[1m{text}\x1b[0m") } else { text };
                *line += &gap;
            }
        }
    }
    writeln!(out)?;
    let mut lines = lines.iter().map(|line| line.trim_end()).filter(|line| !line.is_empty());
    lines.try_for_each(|line| writeln!(out, "{line}"))
}
