//! The Middlebury table, sortable by any column, with its header and method column frozen.

use crate::model::text::natural_order;
use crate::report::layout::TextColumn;
use crate::report::leaderboard::{Column, Detail, Leaderboard, Order};
use crate::report::table::padded;
use crate::tui::actions::Action;
use crate::tui::canvas::{
    BAD, BEST, Canvas, HEADING, KEY, PLAIN, SELECTED, after, first, line, shortened,
};
use crate::tui::list::{Entry, List, stepped};
use ratatui::layout::Rect;
use std::sync::Arc;

const PLACE: usize = 0;
const METHOD: usize = 1;
const AVERAGE_RANK: usize = 2;
const TIME: usize = 3;
/// Columns before this one never scroll.
const FROZEN: usize = 2;
const GAP: u16 = 2;

pub struct Table {
    pub board: Arc<Leaderboard>,
    pub notes: Vec<String>,
    /// The methods in the order shown; marked ones are checked.
    pub rows: List,
    /// For each of its entries, the board's row.
    order: Vec<usize>,
    leading: Vec<TextColumn>,
    /// The board's columns that follow the leading ones.
    shown: Vec<usize>,
    sorted_by: usize,
    is_reversed: bool,
    column: usize,
    left: usize,
}

impl Table {
    /// Keeps the selection, the marks and the sorting of the table that it replaces.
    pub fn new(board: Arc<Leaderboard>, notes: Vec<String>, earlier: Option<Self>) -> Self {
        let shown = Vec::from_iter(
            (0..board.columns.len())
                .filter(|&index| board.shows(&board.columns[index], Detail::Items)),
        );
        let (leading, rows) = (board.leading_columns(), List::default().checking([]).in_order());
        let mut table = Self {
            board,
            notes,
            rows,
            order: Vec::new(),
            leading,
            shown,
            sorted_by: AVERAGE_RANK,
            is_reversed: false,
            column: AVERAGE_RANK,
            left: FROZEN,
        };
        if table.board.query.order != Order::Rank {
            table.sorted_by = PLACE;
        }
        if let Some(earlier) =
            earlier.filter(|earlier| earlier.board.query.order == table.board.query.order)
        {
            let again = |index: usize| {
                let Some(old) = earlier.column_at(index) else {
                    return Some(index).filter(|&index| index < table.leading.len());
                };
                (0..table.width()).find(|&other| {
                    table
                        .column_at(other)
                        .is_some_and(|new| (&new.scope, &new.measure) == (&old.scope, &old.measure))
                })
            };
            let (sorted_by, column) = (again(earlier.sorted_by), again(earlier.column));
            (table.sorted_by, table.column) =
                (sorted_by.unwrap_or(AVERAGE_RANK), column.unwrap_or(AVERAGE_RANK));
            (table.is_reversed, table.left, table.rows) =
                (earlier.is_reversed && sorted_by.is_some(), earlier.left, earlier.rows);
        }
        table.sort();
        table
    }

    fn width(&self) -> usize {
        self.leading.len() + self.shown.len()
    }

    fn column_at(&self, index: usize) -> Option<&Column> {
        Some(&self.board.columns[self.shown[index.checked_sub(self.leading.len())?]])
    }

    pub fn selected_column(&self) -> Option<&Column> {
        self.column_at(self.column)
    }

    /// The board's rows that the filter lets through, in the order shown.
    pub fn shown_rows(&self) -> impl Iterator<Item = usize> + Clone {
        self.rows.shown().iter().map(|&entry| self.order[entry])
    }

    pub fn position(&self) -> String {
        format!("row {}  column {}/{}", self.rows.position(), self.column + 1, self.width())
    }

    /// Returns whether the selected cell is to be opened.
    pub fn perform(&mut self, action: Action) -> bool {
        match action {
            Action::Columns(steps) => self.column = stepped(self.column, steps, self.width()),
            Action::Point(column, Some(row)) => {
                let last = self.width() - 1;
                return self.rows.point(row)
                    & (std::mem::replace(&mut self.column, column.min(last)) == column);
            }
            Action::Sort | Action::Point(_, None) => {
                self.column = if let Action::Point(column, _) = action {
                    column.min(self.width() - 1)
                } else {
                    self.column
                };
                (self.is_reversed, self.sorted_by) =
                    (self.sorted_by == self.column && !self.is_reversed, self.column);
                self.sort();
            }
            _ => {}
        }
        action == Action::Open
    }

    fn sort(&mut self) {
        let rows = &self.board.rows;
        let key = |row: usize| match self.column_at(self.sorted_by) {
            Some(column) => column.cells[row].rank,
            None if self.sorted_by == TIME => rows[row].seconds.unwrap_or(f64::INFINITY),
            None if self.sorted_by == AVERAGE_RANK => rows[row].average_rank,
            None => rows[row].rank,
        };
        let mut order = Vec::from_iter(0..rows.len());
        order.sort_by(|&a, &b| {
            if self.sorted_by == METHOD {
                natural_order(&rows[a].method, &rows[b].method)
            } else {
                key(a).total_cmp(&key(b))
            }
        });
        if self.is_reversed {
            order.reverse();
        }
        self.rows.replace(order.iter().map(|&row| Entry::new(&rows[row].method, "")));
        self.order = order;
    }

    fn text(&self, index: usize) -> TextColumn {
        let mut column = self
            .column_at(index)
            .map_or_else(|| self.leading[index].clone(), |column| self.board.text_column(column));
        if index == self.sorted_by {
            column.label += if self.is_reversed { "▼" } else { "▲" };
        }
        column
    }

    /// The columns that fit, scrolled so that the selected one is among them.
    fn visible_columns(&mut self, room: u16) -> Vec<(usize, TextColumn, u16)> {
        let measured = |index: usize| {
            let column = self.text(index);
            (index, column.width().min(usize::from(room) * 9 / 20) as u16, column)
        };
        let mut visible = Vec::from_iter((0..FROZEN).map(measured));
        let mut used: u16 = visible.iter().map(|column| column.1 + GAP).sum();
        let mut fits = |column: &(usize, u16, TextColumn), taken: bool| {
            (used + column.1 <= room || taken).then(|| used += column.1 + GAP).is_some()
        };
        let (left, anchor) = (self.left.min(self.column).max(FROZEN), self.column.max(FROZEN));
        let mut before = Vec::from_iter(
            (left..=anchor)
                .rev()
                .map(measured)
                .take_while(|column| fits(column, column.0 == anchor)),
        );
        before.reverse();
        visible.extend(before.into_iter().chain(
            (anchor + 1..self.width()).map(measured).take_while(|column| fits(column, false)),
        ));
        self.left = visible[FROZEN].0;
        visible.into_iter().map(|(index, width, column)| (index, column, width)).collect()
    }

    pub fn draw(&mut self, canvas: &mut Canvas, area: Rect) {
        let (rows, columns, mut rest) = (
            self.rows.window(area.height.saturating_sub(2)),
            self.visible_columns(area.width),
            area,
        );
        for (place, (index, column, width)) in columns.iter().enumerate() {
            let (cells, fitted) = (first(rest, *width), |text: &str| {
                padded(&shortened(text, *width), usize::from(*width), column.align_right)
            });
            if place == 0 || columns[place - 1].1.group != column.group {
                let span: u16 = columns[place..]
                    .iter()
                    .take_while(|other| other.1.group == column.group)
                    .map(|other| other.2 + GAP)
                    .sum();
                canvas.put(rest, &shortened(&column.group, span - 1), HEADING);
            }
            canvas.button(
                line(cells, 1),
                &fitted(&column.label),
                if *index == self.column { KEY } else { HEADING },
                Action::Point(*index, None),
            );
            for (y, row) in (2..).zip(rows.clone()) {
                let entry = self.rows.shown()[row];
                let (text, is_best) = &column.cells[self.order[entry]];
                let style = if *is_best {
                    BEST
                } else if *index != METHOD && text.starts_with("failed") {
                    BAD
                } else {
                    PLAIN
                };
                let is_selected = row == self.rows.row() && [METHOD, self.column].contains(index);
                canvas.button(
                    line(cells, y),
                    &fitted(text),
                    if is_selected { style.patch(SELECTED) } else { style },
                    Action::Point(*index, Some(row)),
                );
                if *index == 0 && self.rows.is_checked(&self.rows.entries[entry].label) {
                    canvas.put(after(line(rest, y), width + 1), "◆", KEY);
                }
            }
            rest = after(rest, width + GAP);
        }
    }
}
