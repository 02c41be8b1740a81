//! The Middlebury table, sortable by any column, with its header and method column frozen.

use crate::model::text::natural_order;
use crate::report::fields::Field;
use crate::report::layout::{self, TextColumn};
use crate::report::leaderboard::{Column, Detail, Leaderboard};
use crate::report::table::padded;
use crate::tui::actions::Action;
use crate::tui::canvas::{
    self, BAD, BEST, Canvas, HEADING, KEY, PLAIN, SELECTED, after, first, line, shortened,
};
use crate::tui::list::{Entry, List, stepped};
use ratatui::layout::Rect;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::Arc;

/// The lines above the rows.
pub const HEADINGS: u16 = 3;
const METHOD: usize = 1;
/// Columns before this one never scroll.
const FROZEN: usize = 2;
const GAP: u16 = layout::GAP as u16;
/// So many columns' texts are kept between frames.
const REMEMBERED: usize = 200;

pub struct Table {
    pub board: Arc<Leaderboard>,
    /// The warnings, and then what the statistics say.
    pub notes: Vec<String>,
    /// How many of the notes are warnings.
    pub warnings: usize,
    /// By method.
    pub summaries: BTreeMap<String, String>,
    /// The methods in the order shown; marked ones are checked.
    pub rows: List,
    /// For each of its entries, the board's row.
    order: Vec<usize>,
    fields: Vec<Field>,
    texts: HashMap<usize, TextColumn>,
    sorted_by: usize,
    is_reversed: bool,
    column: usize,
    left: usize,
}

impl Table {
    /// Keeps the selection, the marks and the sorting of the table that it replaces.
    pub fn new(
        board: Arc<Leaderboard>,
        summaries: BTreeMap<String, String>,
        earlier: Option<Self>,
    ) -> Self {
        let warnings = board.notes();
        let mut table = Self {
            warnings: warnings.len(),
            notes: [warnings, board.verdict()].concat(),
            fields: board.fields(Detail::Items),
            board,
            summaries,
            rows: List::default().checking([]).in_order(),
            order: Vec::new(),
            texts: HashMap::new(),
            sorted_by: 0,
            is_reversed: false,
            column: METHOD,
            left: FROZEN,
        };
        let mut is_leader_selected = true;
        if let Some(earlier) = earlier {
            let again = |index: usize| {
                let name = |it: &Column| (it.scope.clone(), it.measure.clone());
                let wanted = earlier.column_at(index).map(name);
                (0..table.fields.len()).find(|&other| match (&wanted, table.column_at(other)) {
                    (Some(old), Some(new)) => (&old.0, &old.1) == (&new.scope, &new.measure),
                    (None, None) => earlier.fields[index] == table.fields[other],
                    _ => false,
                })
            };
            let (sorted_by, column) = (again(earlier.sorted_by), again(earlier.column));
            (table.sorted_by, table.column) = (sorted_by.unwrap_or(0), column.unwrap_or(METHOD));
            table.is_reversed = earlier.is_reversed && sorted_by.is_some();
            table.left = column.map_or(FROZEN, |_| earlier.left);
            // Another limit asks another question, whose answer is the first row.
            is_leader_selected = earlier.board.query.max_seconds != table.board.query.max_seconds;
            table.rows = earlier.rows;
        }
        table.sort();
        if let Some(leader) = table.board.rows.first().filter(|_| is_leader_selected) {
            table.rows.select(&leader.method);
            (table.column, table.left) = (METHOD, FROZEN);
        }
        table
    }

    fn column_at(&self, index: usize) -> Option<&Column> {
        let Field::Score(column) = self.fields[index] else { return None };
        Some(&self.board.columns[column])
    }

    pub fn has(&self, field: Field) -> bool {
        self.fields.contains(&field)
    }

    pub fn selected_field(&self) -> Field {
        self.fields[self.column]
    }

    pub fn selected_column(&self) -> Option<&Column> {
        self.column_at(self.column)
    }

    /// Of the board.
    pub fn selected_row(&self) -> Option<usize> {
        Some(self.order[self.rows.selected()?])
    }

    /// The board's rows that the filter lets through, in the order shown.
    pub fn shown_rows(&self) -> impl Iterator<Item = usize> + Clone {
        self.rows.shown().iter().map(|&entry| self.order[entry])
    }

    /// Returns whether the selected cell is to be opened.
    pub fn perform(&mut self, action: Action) -> bool {
        let last = self.fields.len() - 1;
        match action {
            Action::Columns(steps) => self.column = stepped(self.column, steps, last + 1),
            Action::Point(column, Some(row)) => {
                return self.rows.point(row)
                    & (std::mem::replace(&mut self.column, column.min(last)) == column);
            }
            Action::Sort | Action::Point(_, None) => {
                if let Action::Point(column, _) = action {
                    self.column = column.min(last);
                }
                (self.is_reversed, self.sorted_by) =
                    (self.sorted_by == self.column && !self.is_reversed, self.column);
                self.sort();
            }
            _ => {}
        }
        action == Action::Open
    }

    fn sort(&mut self) {
        let (rows, field) = (&self.board.rows, self.fields[self.sorted_by]);
        let key = |row: usize| match field {
            Field::Score(column) => self.board.columns[column].cells[row].rank,
            Field::Time => rows[row].seconds.unwrap_or(f64::INFINITY),
            Field::AverageRank => rows[row].average_rank,
            _ => rows[row].rank,
        };
        let mut order = Vec::from_iter(0..rows.len());
        order.sort_by(|&a, &b| match field {
            Field::Method => natural_order(&rows[a].method, &rows[b].method),
            _ => key(a).total_cmp(&key(b)),
        });
        if self.is_reversed {
            order.reverse();
        }
        self.rows.replace(order.iter().map(|&row| Entry::new(&rows[row].method, "")));
        self.order = order;
    }

    /// A column's width where the table has this much `room`.
    fn width(&mut self, index: usize, room: u16) -> u16 {
        let (board, field) = (&self.board, self.fields[index]);
        let text = self.texts.entry(index).or_insert_with(|| board.text_column(field));
        text.width.min(usize::from(room) * 9 / 20) as u16
    }

    /// How many of these columns fit beside the frozen ones; at least one.
    fn fitting(&mut self, indices: impl Iterator<Item = usize>, room: u16) -> usize {
        let mut used: u16 = (0..FROZEN).map(|index| self.width(index, room) + GAP).sum();
        let fits = |index: &usize| {
            used = used.saturating_add(self.width(*index, room) + GAP);
            // The mark of sorting stands in the gap.
            used <= room + 1
        };
        indices.take_while(fits).count().max(1)
    }

    /// The scrolling columns in view. They turn by whole pages, so that a held key redraws few
    /// frames.
    fn page(&mut self, room: u16) -> Range<usize> {
        let (count, anchor) = (self.fields.len(), self.column.max(FROZEN));
        if anchor < self.left {
            self.left = anchor + 1 - self.fitting((FROZEN..=anchor).rev(), room);
        } else if anchor >= self.left + self.fitting(self.left..count, room) {
            self.left = anchor.min(count - self.fitting((FROZEN..count).rev(), room));
        }
        self.left..self.left + self.fitting(self.left..count, room)
    }

    /// Returns the text for the panel's corner.
    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect) -> String {
        if self.texts.len() > REMEMBERED {
            self.texts.clear();
        }
        let page = self.page(area.width);
        let shown = (0..FROZEN).chain(page.clone());
        let shown = Vec::from_iter(shown.map(|index| (index, self.width(index, area.width))));
        let (rows, mut rest) =
            (self.rows.jumping_window(area.height.saturating_sub(HEADINGS)), area);
        for group in shown.chunk_by(|a, b| self.texts[&a.0].group == self.texts[&b.0].group) {
            let span: u16 = group.iter().map(|(_, width)| width + GAP).sum();
            let heading = &self.texts[&group[0].0].group;
            // A group that goes on out of view may need more room than it has columns for.
            let room = if shown.last() == group.last() { rest.width } else { span - GAP };
            let spare = if group[0].0 == page.start { rest.x - area.x } else { 0 };
            let shift = canvas::width(heading).saturating_sub(room).min(spare);
            let start = after(area, rest.x - area.x - shift);
            canvas.put(start, &shortened(heading, room + shift), HEADING);
            for &(index, width) in group {
                self.draw_column(canvas, rest, (index, width), rows.clone());
                rest = after(rest, width + GAP);
            }
        }
        let marked = if self.rows.picks().is_empty() { "" } else { "◆ marked  " };
        let (before, beyond) = (page.start > FROZEN, page.end < self.fields.len());
        format!(
            "{marked}{} sorted  row {}  {}column {}/{}{}",
            self.arrow(),
            self.rows.position(),
            if before { "← " } else { "" },
            self.column + 1,
            self.fields.len(),
            if beyond { " →" } else { "" }
        )
    }

    fn arrow(&self) -> &'static str {
        if self.is_reversed { "▼" } else { "▲" }
    }

    fn draw_column(
        &self,
        canvas: &mut Canvas,
        area: Rect,
        (index, width): (usize, u16),
        rows: Range<usize>,
    ) {
        let (column, cells) = (&self.texts[&index], first(area, width));
        let fitted = |text: &str| padded(&shortened(text, width), width.into(), column.align_right);
        let style = if index == self.column { KEY } else { HEADING };
        for (y, label) in (1..).zip(&column.label) {
            canvas.button(line(cells, y), &fitted(label), style, Action::Point(index, None));
        }
        if index == self.sorted_by {
            canvas.put(after(line(area, 2), width), self.arrow(), style);
        }
        for (y, row) in (HEADINGS.into()..).zip(rows) {
            let entry = self.rows.shown()[row];
            let (text, is_best) = &column.cells[self.order[entry]];
            let style = match is_best {
                true => BEST,
                false if index != METHOD && text.starts_with("failed") => BAD,
                false => PLAIN,
            };
            let is_selected = row == self.rows.row() && [METHOD, self.column].contains(&index);
            let style = if is_selected { style.patch(SELECTED) } else { style };
            canvas.button(line(cells, y), &fitted(text), style, Action::Point(index, Some(row)));
            if index == 0 && self.rows.is_checked(&self.rows.entries[entry].label) {
                canvas.put(after(line(area, y), width + 1), "◆", KEY);
            }
        }
    }
}
