//! A leaderboard in any format, with what it rests on.

use super::about::{command_line, spelling};
use super::gallery::{Painter, gallery};
use super::layout::Page;
use super::leaderboard::{Detail, Leaderboard};
use super::markup::{Document, html, latex, markdown};
use super::plots::Plot;
use super::table::Format;
use crate::catalog::Catalog;
use crate::formats::output;
use crate::model::text::printable;
use anyhow::Result;
use std::path::Path;

/// Beyond this many cells, a table is more than anyone reads.
const READABLE_CELLS: usize = 2000;

const PURPOSE: &str = "a leaderboard";

pub struct Export<'a> {
    pub catalog: &'a Catalog,
    pub board: &'a Leaderboard,
    pub format: Format,
    /// By default as much as suits the format.
    pub detail: Option<Detail>,
    pub plot: Plot,
    /// Globs of the items whose pictures a page shows.
    pub pictures: &'a [String],
    pub paint: Painter<'a>,
}

impl Export<'_> {
    pub fn detail(&self) -> Detail {
        let cells = self.board.columns.len() * self.board.rows.len().max(10);
        self.detail.unwrap_or(match self.format {
            Format::Markdown | Format::Latex => Detail::Datasets,
            Format::Table if cells > READABLE_CELLS => Detail::Datasets,
            Format::Html if cells > 20 * READABLE_CELLS => Detail::Datasets,
            _ => Detail::Items,
        })
    }

    fn about(&self, path: Option<&Path>) -> Vec<(&'static str, String)> {
        let mut words = self.board.arguments(self.catalog);
        words.extend(self.detail.map(|detail| format!("--detail={}", spelling(&detail))));
        words.extend(self.pictures.iter().map(|glob| format!("--picture={glob}")));
        words.extend(
            (self.format == Format::Svg).then(|| format!("--plot={}", spelling(&self.plot))),
        );
        words.push(format!("--format={}", spelling(&self.format)));
        words.extend(
            path.and_then(Path::file_name).map(|name| format!("--output={}", name.display())),
        );
        let facts = self.board.about.iter().cloned().chain([("Command", command_line(&words))]);
        facts.map(|(label, fact)| (label, printable(&fact))).collect()
    }

    fn about_text(&self, path: Option<&Path>) -> String {
        self.about(path).iter().map(|(label, fact)| format!("{label}: {fact}\n")).collect()
    }

    fn document(&self, path: Option<&Path>) -> Document {
        let legend =
            format!("Each value has its rank, and the best is bold.{}", self.board.legend());
        let columns = self.board.fields(self.detail()).into_iter();
        let remarks = [legend].into_iter().chain(self.board.verdict()).chain(self.board.notes());
        Document {
            title: self.board.title(),
            answer: printable(&self.board.answer.join(" ")),
            columns: columns.map(|field| self.board.document_column(field)).collect(),
            remarks: remarks.map(|remark| printable(&remark)).collect(),
            about: self.about(path),
        }
    }

    /// `path` is where it will be saved, if anywhere.
    pub fn render(&self, path: Option<&Path>) -> Result<Vec<u8>> {
        let (board, mut bytes) = (self.board, Vec::new());
        match self.format {
            Format::Table => {
                board.write_text(&mut bytes, self.detail(), Page::FILE)?;
                bytes.extend(format!("\n{}", self.about_text(path)).bytes());
            }
            Format::Csv | Format::Json => {
                board.table(self.detail()).write(&mut bytes, self.format)?
            }
            Format::Markdown => bytes = markdown::write(&self.document(path)).into(),
            Format::Latex => bytes = latex::write(&self.document(path)).into(),
            Format::Html => {
                let mut sections = Vec::new();
                sections.extend(Plot::Pareto.draw(board).map(|svg| ("Time against accuracy", svg)));
                sections.extend(Plot::Difference.draw(board).map(|svg| ("Groups", svg)));
                sections.push(("Pictures", gallery(board, self.pictures, self.paint)?));
                sections.retain(|section| !section.1.is_empty());
                bytes = html::write(&self.document(path), &sections).into();
            }
            Format::Svg => {
                let about = format!("{}\n{}", board.title(), self.about_text(path))
                    .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
                bytes = self
                    .plot
                    .draw(board)?
                    .replacen('>', &format!(">\n<desc>{}</desc>", html::escaped(&about)), 1)
                    .into();
            }
        }
        Ok(bytes)
    }

    /// CSV and JSON have no room for what they rest on, so that goes into `FILE.about.txt`.
    pub fn save(&self, path: &Path) -> Result<()> {
        let mut bytes = self.render(Some(path))?;
        if self.format == Format::Csv && !bytes.is_ascii() {
            // Without the mark, Excel reads UTF-8 as a local code page.
            bytes.splice(0..0, "\u{feff}".bytes());
        }
        self.catalog.vet_output(path)?;
        let about = path.with_added_extension("about.txt");
        let has_about = self.format.is_for_programs();
        if states_its_export(if has_about { &about } else { path }, path) {
            [path, &about].into_iter().for_each(|file| output::adopt(file, PURPOSE));
        }
        if has_about {
            output::vet(&about, PURPOSE)?;
        }
        output::write(path, PURPOSE, &bytes)?;
        let is_plain_file = path.symlink_metadata().is_ok_and(|metadata| metadata.is_file());
        if has_about && is_plain_file {
            let remarks = [self.board.answer.clone(), self.board.verdict(), self.board.notes()];
            let remarks = remarks.iter().flatten().map(|remark| printable(remark) + "\n");
            let text = format!(
                "{}\n{}{}",
                self.board.title(),
                String::from_iter(remarks),
                self.about_text(Some(path))
            );
            output::write(&about, PURPOSE, text.as_bytes())?;
        }
        Ok(())
    }
}

/// Whether `file` gives the command that wrote `export`, as the exports of every release do.
fn states_its_export(file: &Path, export: &Path) -> bool {
    let option = format!("--output={}", export.file_name().unwrap_or_default().display());
    let is_command = |line: &str| {
        ["Command", "fieldbench rank", "--format=", &option].iter().all(|part| line.contains(part))
    };
    file.is_file()
        && std::fs::read_to_string(file)
            .is_ok_and(|text| text.replace('\\', "").lines().any(is_command))
}
