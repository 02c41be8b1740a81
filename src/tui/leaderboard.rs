//! The leaderboard, sortable by any column, with its header and method column frozen.

use super::actions::Action;
use super::app::stepped;
use super::screen::{self, BEST, HEADING, NOTE, SELECTED};
use crate::model::text::{natural_order, printable};
use crate::report::leaderboard::{Column, Detail, Leaderboard};
use crate::report::middlebury::TextColumn;
use crate::report::table::padded;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use std::sync::Arc;

const METHOD: usize = 1;
const AVERAGE_RANK: usize = 2;
const TIME: usize = 3;
/// Columns before this one never scroll.
const FROZEN: usize = 2;
const GAP: u16 = 2;

pub struct LeaderboardView {
    pub board: Arc<Leaderboard>,
    leading: [TextColumn; 4],
    /// The board's columns that follow the leading ones.
    shown: Vec<Column>,
    notes: Vec<String>,
    /// The board's rows in the order shown.
    order: Vec<usize>,
    sorted_by: usize,
    reversed: bool,
    row: usize,
    column: usize,
    top: usize,
    left: usize,
}

impl LeaderboardView {
    pub fn new(board: Leaderboard) -> Self {
        Self {
            leading: board.leading_columns(),
            shown: board.shown_columns(Detail::Items).cloned().collect(),
            notes: board.notes(),
            order: (0..board.rows.len()).collect(),
            board: Arc::new(board),
            sorted_by: AVERAGE_RANK,
            reversed: false,
            row: 0,
            column: AVERAGE_RANK,
            top: 0,
            left: FROZEN,
        }
    }

    pub fn position(&self) -> String {
        format!("column {}/{}", self.column + 1, self.column_count())
    }

    pub fn perform(&mut self, action: Action) {
        match action {
            Action::Rows(steps) => self.row = stepped(self.row, steps, self.order.len()),
            Action::Columns(steps) => self.column = stepped(self.column, steps, self.column_count()),
            Action::Sort => self.sort(),
            _ => {}
        }
    }

    fn column_count(&self) -> usize {
        self.leading.len() + self.shown.len()
    }

    fn sort(&mut self) {
        self.reversed = self.sorted_by == self.column && !self.reversed;
        self.sorted_by = self.column;
        let rows = &self.board.rows;
        let key = |row: usize| match self.column.checked_sub(self.leading.len()) {
            Some(column) => self.shown[column].cells[row].rank,
            None if self.column == TIME => rows[row].seconds.unwrap_or(f64::INFINITY),
            None => rows[row].rank,
        };
        let mut order: Vec<usize> = (0..rows.len()).collect();
        order.sort_by(|&a, &b| {
            if self.column == METHOD {
                natural_order(&rows[a].method, &rows[b].method)
            } else {
                key(a).total_cmp(&key(b))
            }
        });
        if self.reversed {
            order.reverse();
        }
        self.order = order;
    }

    fn text(&self, index: usize) -> TextColumn {
        let mut column = self
            .leading
            .get(index)
            .cloned()
            .unwrap_or_else(|| self.board.text_column(&self.shown[index - self.leading.len()]));
        if index == self.sorted_by {
            column.label += if self.reversed { "▼" } else { "▲" };
        }
        column
    }

    /// The columns that fit, scrolled so that the selected one is among them.
    fn visible_columns(&mut self, room: u16) -> Vec<(usize, TextColumn, u16)> {
        self.left = self.left.min(self.column).max(FROZEN).max(self.column.saturating_sub(usize::from(room) / 4));
        loop {
            let mut used = 0;
            let measured = (0..FROZEN).chain(self.left..self.column_count()).map(|index| {
                let column = self.text(index);
                let width = column.width().min(usize::from(room) / 2) as u16;
                (index, column, width)
            });
            let visible: Vec<_> = measured
                .take_while(|(.., width)| {
                    used += width + GAP;
                    used <= room + GAP
                })
                .collect();
            if self.left >= self.column || visible.iter().any(|(index, ..)| *index == self.column) {
                return visible;
            }
            self.left += 1;
        }
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect) {
        let note_lines = self.notes.len().min(usize::from(area.height) / 3) as u16;
        let rows =
            screen::window(&mut self.top, self.row, self.order.len(), area.height.saturating_sub(2 + note_lines));
        let mut put = |x: u16, y: u16, text: &str, style: Style| {
            if x < area.width && y < area.height {
                frame.buffer_mut().set_stringn(area.x + x, area.y + y, text, usize::from(area.width - x), style);
            }
        };
        let columns = self.visible_columns(area.width);
        let mut x = 0;
        for (place, (index, column, width)) in columns.iter().enumerate() {
            let fitted = |text: &str| {
                screen::shortened(&padded(text, usize::from(*width), column.align_right), usize::from(*width))
            };
            if place == 0 || columns[place - 1].1.group != column.group {
                let span: u16 = columns[place..]
                    .iter()
                    .take_while(|other| other.1.group == column.group)
                    .map(|other| other.2 + GAP)
                    .sum();
                put(x, 0, &screen::shortened(&column.group, usize::from(span - 1)), HEADING);
            }
            put(x, 1, &fitted(&column.label), if *index == self.column { HEADING.patch(SELECTED) } else { HEADING });
            for (y, row) in (2..).zip(rows.clone()) {
                let (text, is_best) = &column.cells[self.order[row]];
                let style = if *is_best { BEST } else { Style::new() };
                let is_selected = row == self.row && [METHOD, self.column].contains(index);
                put(x, y, &fitted(text), if is_selected { style.patch(SELECTED) } else { style });
            }
            x += width + GAP;
        }
        for (y, note) in (area.height - note_lines..area.height).zip(&self.notes) {
            put(0, y, &printable(note), NOTE);
        }
    }
}
