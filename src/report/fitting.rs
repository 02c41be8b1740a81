//! A table in aligned columns, which a terminal gets within its width.

use super::prose::wrap;
use super::table::{Value, padded};
use crate::model::text::printable;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

const GAP: &str = "  ";
/// Text wraps to this width before a minor column is left out.
const COMFORTABLE: usize = 40;
/// And to this before any other is.
const CRAMPED: usize = 10;

/// The columns that are missed least, in the order in which they go.
const MINOR: [&str; 12] = [
    "parameters",
    "root",
    "origin",
    "version",
    "files",
    "layout",
    "scenes",
    "sequence",
    "count",
    "time_ratio_high",
    "time_ratio_low",
    "tags",
];

struct Column {
    /// The heading, then the rows.
    cells: Vec<String>,
    width: usize,
    has_numbers: bool,
}

impl Column {
    fn width_within(&self, limit: usize) -> usize {
        if self.has_numbers { self.width } else { self.width.min(limit) }
    }
}

fn total(columns: &[Column], limit: usize) -> usize {
    let widths = columns.iter().map(|column| column.width_within(limit) + GAP.len());
    widths.sum::<usize>().saturating_sub(GAP.len())
}

/// Narrows the columns, and returns the headings of those that had to go.
fn narrow(columns: &mut Vec<Column>, width: usize) -> Vec<String> {
    let mut dropped = Vec::new();
    for name in MINOR {
        let place = (1..columns.len()).find(|&place| columns[place].cells[0] == name);
        if let Some(place) = place.filter(|_| total(columns, COMFORTABLE) > width) {
            dropped.push(columns.remove(place).cells.swap_remove(0));
        }
    }
    while columns.len() > 1 && total(columns, CRAMPED) > width {
        dropped.extend(columns.pop().map(|mut column| column.cells.swap_remove(0)));
    }
    let limit = (1..=width).rfind(|&limit| total(columns, limit) <= width).unwrap_or(width);
    columns.iter_mut().for_each(|column| column.width = column.width_within(limit));
    dropped
}

pub fn write_aligned(
    out: &mut dyn Write,
    headings: &[String],
    rows: &[Vec<Value>],
    width: Option<usize>,
) -> io::Result<()> {
    let column = |(index, heading): (usize, &String)| {
        let values = rows.iter().map(|row| row[index].shown());
        let cells = Vec::from_iter([printable(heading)].into_iter().chain(values));
        Column {
            width: cells.iter().map(|cell| cell.width()).max().unwrap_or(0),
            has_numbers: rows.iter().any(|row| row[index].as_number().is_some()),
            cells,
        }
    };
    let mut columns = Vec::from_iter(headings.iter().enumerate().map(column));
    let dropped = width.map(|width| narrow(&mut columns, width)).unwrap_or_default();
    for row in 0..=rows.len() {
        let lines = |column: &Column| match &column.cells[row] {
            cell if cell.width() <= column.width => vec![cell.clone()],
            cell => wrap(cell, column.width),
        };
        let cells = Vec::from_iter(columns.iter().map(lines));
        for line in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
            let parts = cells.iter().zip(&columns).map(|(lines, column)| {
                padded(lines.get(line).map_or("", String::as_str), column.width, column.has_numbers)
            });
            writeln!(out, "{}", Vec::from_iter(parts).join(GAP).trim_end())?;
        }
    }
    if let Some(width) = width.filter(|_| !dropped.is_empty()) {
        let note = format!(
            "Left out to fit the terminal: {}. A pipe or --format csv shows all.",
            dropped.join(", ")
        );
        wrap(&note, width).iter().try_for_each(|line| writeln!(out, "{line}"))?;
    }
    Ok(())
}

#[test]
fn minor_columns_go_first_then_text_wraps_and_numbers_stay_whole() {
    let written = |width: usize| {
        let headings = ["name", "root", "about", "total"].map(String::from);
        let texts = ["a", "/data/set", "one two three four five six"].map(Value::text);
        let (rows, mut bytes) = ([[&texts[..], &[Value::Count(123_456)]].concat()], Vec::new());
        write_aligned(&mut bytes, &headings, &rows, Some(width)).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    assert!(written(52).ends_with("a     /data/set  one two three four five six  123456\n"));
    let narrow = written(32);
    assert!(narrow.contains("a     one two three four  123456\n      five six\n"), "{narrow}");
    assert!(narrow.contains("root.") && narrow.lines().all(|line| line.len() <= 32), "{narrow}");
    assert!(written(20).replace('\n', " ").contains("terminal: root, total."));
}
