//! The datasets, and the items of one.

use super::app::{Loading, stepped};
use super::screen::{self, HEADING, SELECTED};
use crate::model::text::printable;
use crate::report::table::{Table, Value, padded};
use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::Paragraph;
use unicode_width::UnicodeWidthStr;

/// A table with a selected row. Only the rows in view are formatted.
pub struct List {
    table: Table,
    widths: Vec<usize>,
    selected: usize,
    top: usize,
}

impl List {
    fn new(table: Table) -> Self {
        let width = |column: usize| {
            table.rows.iter().map(|row| row[column].shown().width()).fold(table.columns[column].len(), usize::max)
        };
        Self { widths: (0..table.columns.len()).map(width).collect(), table, selected: 0, top: 0 }
    }

    fn draw(&mut self, frame: &mut Frame, area: Rect) {
        let line = |marker: &str, cells: Vec<(String, bool)>| {
            let cells: Vec<_> =
                cells.iter().zip(&self.widths).map(|((text, right), &width)| padded(text, width, *right)).collect();
            Line::from(padded(&format!("{marker}{}", cells.join("  ")), area.width.into(), false))
        };
        let mut lines =
            vec![line(" ", self.table.columns.iter().map(|column| (column.clone(), false)).collect()).style(HEADING)];
        for index in screen::window(&mut self.top, self.selected, self.table.rows.len(), area.height.saturating_sub(1))
        {
            let cells =
                self.table.rows[index].iter().map(|value| (value.shown(), matches!(value, Value::Count(_)))).collect();
            lines.push(if index == self.selected { line("›", cells).style(SELECTED) } else { line(" ", cells) });
        }
        frame.render_widget(Paragraph::new(lines), area);
    }
}

pub struct Browser {
    datasets: Loading<List>,
    items: Option<(String, Loading<List>)>,
}

impl Default for Browser {
    fn default() -> Self {
        Self { datasets: Loading::Pending, items: None }
    }
}

impl Browser {
    pub fn show_datasets(&mut self, table: Result<Table>) {
        self.datasets = match table {
            Ok(table) if table.rows.is_empty() => Loading::Failed(
                "The catalog is empty. Quit and run `fieldbench demo` or `fieldbench import PATH`.".into(),
            ),
            table => Loading::from(table.map(List::new)),
        };
    }

    pub fn show_items(&mut self, dataset: &str, table: Result<Table>) {
        if let Some((_, items)) = self.items.as_mut().filter(|(opened, _)| opened == dataset) {
            *items = Loading::from(table.map(List::new));
        }
    }

    pub fn opened(&self) -> Option<String> {
        self.items.as_ref().map(|(dataset, _)| dataset.clone())
    }

    pub fn selected_dataset(&self) -> Option<String> {
        self.opened().or_else(|| match &self.datasets {
            Loading::Ready(List { table, selected, .. }) => match &table.rows[*selected][0] {
                Value::Text(name) => Some(name.clone()),
                _ => None,
            },
            _ => None,
        })
    }

    /// Opens the selected dataset and returns its name, unless one is open.
    pub fn open(&mut self) -> Option<String> {
        let dataset = self.selected_dataset().filter(|_| self.items.is_none())?;
        self.items = Some((dataset.clone(), Loading::Pending));
        Some(dataset)
    }

    pub fn close(&mut self) {
        self.items = None;
    }

    pub fn move_by(&mut self, steps: isize) {
        if let Some(list) = self.current().ready() {
            list.selected = stepped(list.selected, steps, list.table.rows.len());
        }
    }

    pub fn draw(&mut self, frame: &mut Frame, area: Rect) {
        let title = self.opened().map_or("Datasets".into(), |dataset| format!("Datasets › {}", printable(&dataset)));
        let position = self.current().ready().map(|list| format!("{}/{}", list.selected + 1, list.table.rows.len()));
        let area = screen::panel(frame, area, &title, position);
        screen::draw_loading(frame, area, self.current(), List::draw);
    }

    fn current(&mut self) -> &mut Loading<List> {
        self.items.as_mut().map_or(&mut self.datasets, |(_, items)| items)
    }
}
