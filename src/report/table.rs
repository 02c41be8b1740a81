//! Rows of values as an aligned table, CSV, JSON or a document.

use super::fitting::write_aligned;
use super::markup::{self, Document};
use crate::formats::text::starts_like_formula;
use crate::model::text::printable;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

pub use crate::model::{Table, Value};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
    #[value(alias = "md")]
    Markdown,
    #[value(alias = "tex")]
    Latex,
    Html,
    Svg,
}

impl Format {
    pub const EXTENSIONS: [(&str, Self); 7] = [
        ("csv", Self::Csv),
        ("json", Self::Json),
        ("txt", Self::Table),
        ("md", Self::Markdown),
        ("tex", Self::Latex),
        ("html", Self::Html),
        ("svg", Self::Svg),
    ];

    /// With fixed columns and full precision.
    pub fn is_for_programs(self) -> bool {
        matches!(self, Self::Csv | Self::Json)
    }

    pub fn of_file(path: &std::path::Path) -> Option<Self> {
        Self::EXTENSIONS
            .into_iter()
            .find(|(extension, _)| *extension == crate::formats::extension(path))
            .map(|(_, format)| format)
    }
}

impl Value {
    pub(super) fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Count(count) => Some(count as f64),
            Self::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Short and safe for a terminal.
    pub fn shown(&self) -> String {
        match self {
            Self::Text(text) => printable(text),
            Self::Count(count) => count.to_string(),
            Self::Number(number) if *number != 0.0 && number.abs() < 1e-3 => {
                format!("{number:.2e}")
            }
            Self::Number(number) => format!("{number:.4}"),
            Self::Numbers(_) => self.csv(),
            Self::Missing => "-".into(),
        }
    }

    fn csv(&self) -> String {
        match self {
            Self::Text(text) => defused(text),
            Self::Count(count) => count.to_string(),
            Self::Number(number) => number.to_string(),
            Self::Numbers(numbers) => {
                numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")
            }
            Self::Missing => String::new(),
        }
    }

    fn json(&self) -> serde_json::Value {
        match self {
            Self::Text(text) => text.as_str().into(),
            Self::Count(count) => (*count).into(),
            Self::Number(number) => (*number).into(),
            Self::Numbers(_) => self.csv().into(),
            Self::Missing => serde_json::Value::Null,
        }
    }
}

/// Spreadsheets run a cell that starts like a formula, and CSV is often printed to a terminal.
fn defused(text: &str) -> String {
    let text = printable(text);
    if starts_like_formula(&text) { format!("'{text}") } else { text }
}

pub fn padded(text: &str, width: usize, align_right: bool) -> String {
    let padding = " ".repeat(width.saturating_sub(text.width()));
    if align_right { padding + text } else { format!("{text}{padding}") }
}

/// Streams CSV and JSON; an aligned table is held back until its widths are known.
pub struct TableWriter<'a> {
    out: &'a mut dyn Write,
    format: Format,
    columns: Vec<String>,
    held: Vec<Vec<Value>>,
    rows: usize,
    /// Of the terminal, if an aligned table must fit one.
    width: Option<usize>,
}

impl<'a> TableWriter<'a> {
    pub fn new(
        out: &'a mut dyn Write,
        format: Format,
        columns: &[impl AsRef<str>],
    ) -> io::Result<Self> {
        let columns: Vec<String> =
            columns.iter().map(|column| column.as_ref().to_owned()).collect();
        match format {
            Format::Csv => write_csv(out, columns.iter().map(|column| defused(column)))?,
            Format::Json => write!(out, "[")?,
            _ => {}
        }
        Ok(Self { out, format, columns, held: Vec::new(), rows: 0, width: None })
    }

    pub fn within(self, width: Option<usize>) -> Self {
        Self { width, ..self }
    }

    pub fn row(&mut self, values: Vec<Value>) -> io::Result<()> {
        self.rows += 1;
        match self.format {
            Format::Csv => write_csv(self.out, values.iter().map(Value::csv))?,
            Format::Json => {
                let object: serde_json::Map<_, _> =
                    self.columns.iter().cloned().zip(values.iter().map(Value::json)).collect();
                write!(
                    self.out,
                    "{}\n{}",
                    if self.rows > 1 { "," } else { "" },
                    serde_json::Value::Object(object)
                )?;
            }
            _ => self.held.push(values),
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        match self.format {
            Format::Csv => Ok(()),
            Format::Json => writeln!(self.out, "\n]"),
            Format::Table => write_aligned(self.out, &self.columns, &self.held, self.width),
            Format::Markdown => write!(
                self.out,
                "{}",
                markup::markdown::write(&document(&self.columns, &self.held))
            ),
            Format::Latex => {
                write!(self.out, "{}", markup::latex::write(&document(&self.columns, &self.held)))
            }
            Format::Html => write!(
                self.out,
                "{}",
                markup::html::write(&document(&self.columns, &self.held), &[])
            ),
            Format::Svg => Err(io::Error::other("a table is no plot")),
        }
    }
}

impl Table {
    pub fn without_empty_columns(mut self) -> Self {
        for column in
            (0..self.columns.len()).rev().filter(|_| !self.rows.is_empty()).collect::<Vec<_>>()
        {
            if self.rows.iter().all(|row| row[column].csv().is_empty()) {
                self.columns.remove(column);
                self.rows.iter_mut().for_each(|row| _ = row.remove(column));
            }
        }
        self
    }

    pub fn write(self, out: &mut dyn Write, format: Format) -> io::Result<()> {
        self.write_within(out, format, None)
    }

    /// `width` is that of the terminal, if there is one.
    pub fn write_within(
        self,
        out: &mut dyn Write,
        format: Format,
        width: Option<usize>,
    ) -> io::Result<()> {
        let mut writer = TableWriter::new(out, format, &self.columns)?.within(width);
        self.rows.into_iter().try_for_each(|row| writer.row(row))?;
        writer.finish()
    }
}

fn document(columns: &[String], rows: &[Vec<Value>]) -> Document {
    let column = |(index, label): (usize, &String)| {
        let cell = |row: &Vec<Value>| markup::Cell {
            text: row[index].shown(),
            key: row[index].as_number(),
            ..Default::default()
        };
        let cells = Vec::from_iter(rows.iter().map(cell));
        markup::Column {
            group: String::new(),
            label: printable(label),
            align_right: cells.iter().any(|cell| cell.key.is_some()),
            cells,
        }
    };
    Document { columns: columns.iter().enumerate().map(column).collect(), ..Document::default() }
}

fn write_csv(out: &mut dyn Write, fields: impl Iterator<Item = String>) -> io::Result<()> {
    // Control characters are escaped by now, so only these two need quoting.
    let quoted = |field: String| {
        if field.contains([',', '"']) {
            format!("\"{}\"", field.replace('"', "\"\""))
        } else {
            field
        }
    };
    writeln!(out, "{}", fields.map(quoted).collect::<Vec<_>>().join(","))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(format: Format) -> String {
        let rows = [
            vec![Value::text("=1+1,\"é\""), Value::Number(-0.1)],
            vec![Value::text("\x1b[2J"), Value::Missing],
        ];
        let mut bytes = Vec::new();
        Table::new(&["name", "value"], rows).write(&mut bytes, format).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn text_stays_text_in_every_format() {
        assert_eq!(written(Format::Csv), "name,value\n\"'=1+1,\"\"é\"\"\",-0.1\n\\u{1b}[2J,\n");
        assert_eq!(
            written(Format::Table),
            "name         value\n=1+1,\"é\"   -0.1000\n\\u{1b}[2J        -\n"
        );
        let json: serde_json::Value = serde_json::from_str(&written(Format::Json)).unwrap();
        assert_eq!(
            json,
            serde_json::json!([{"name": "=1+1,\"é\"", "value": -0.1}, {"name": "\x1b[2J", "value": null}])
        );
    }
}
