//! Tables for documents, in which every character of a user's text stays text.

pub mod html;
pub mod latex;
pub mod markdown;

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub text: String,
    /// Shown small beside the text.
    pub rank: Option<f64>,
    pub is_best: bool,
    /// What to sort by, if not the text.
    pub key: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Column {
    /// Shared by neighbouring columns.
    pub group: String,
    pub label: String,
    pub align_right: bool,
    pub cells: Vec<Cell>,
}

/// A table with what stands around it. All its text is printable, so it has no line breaks.
#[derive(Clone, Debug, Default)]
pub struct Document {
    pub title: String,
    /// What the table comes to. It stands above it.
    pub answer: String,
    pub columns: Vec<Column>,
    /// What a reader must know.
    pub remarks: Vec<String>,
    /// What it rests on.
    pub about: Vec<(&'static str, String)>,
}

impl Document {
    fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = &Cell>> {
        (0..self.columns.first().map_or(0, |column| column.cells.len()))
            .map(|row| self.columns.iter().map(move |column| &column.cells[row]))
    }

    /// Each heading above the labels with the number of columns that it spans; none if all are
    /// blank.
    fn groups(&self) -> Vec<(&str, usize)> {
        let spans = self
            .columns
            .chunk_by(|a, b| a.group == b.group)
            .map(|columns| (columns[0].group.as_str(), columns.len()));
        spans.filter(|_| self.columns.iter().any(|column| !column.group.is_empty())).collect()
    }
}
