//! The contract of an interactive editor, which a track offers and the terminal UI shows.
//!
//! An editor is a value that never changes: a key makes the next one. So the UI can undo, and can
//! paint one on another thread while it takes more keys.

use crate::model::{Grid, Size};
use crate::paint::Rgb;
use anyhow::Result;
pub use crossterm::event::KeyCode;
use std::path::Path;

/// Only [`Editor::paint`] may take more than a millisecond or so.
pub trait Editor: Send + Sync {
    fn title(&self) -> String;

    /// The UI keeps Esc, `q`, `u` (undo), `s` (save), `?` and `:` for itself.
    fn keys(&self) -> &'static [Keys];

    /// The editor after one of its keys. An error is shown as the reason why nothing changed.
    fn after(&self, key: KeyCode) -> Result<Box<dyn Editor>>;

    /// Shown beside the pictures, without delay. About 36 columns fit.
    fn lines(&self) -> Vec<Line>;

    /// Its pictures, from top to bottom. They are the same after every key.
    fn panels(&self) -> &'static [Panel];

    /// A picture of exactly the size asked for. `None` if this pass adds nothing to the last one,
    /// which ends the panel's passes; so does [`Sheet::is_wanted`] turning false.
    fn paint(&self, panel: usize, sheet: &Sheet) -> Result<Option<Grid<Rgb>>>;

    fn document(&self) -> Document;

    /// What saving writes into a file of this name.
    fn contents(&self, path: &Path) -> Result<Vec<u8>>;
}

/// One entry of the hint bar and the help, such as the two arrows that change a value.
pub struct Keys {
    pub codes: &'static [KeyCode],
    /// At most 7 columns.
    pub label: &'static str,
    /// Empty for keys that the hint bar leaves out.
    pub hint: &'static str,
    /// At most 28 columns.
    pub help: &'static str,
}

/// Short, so that an editor's keys read as a table.
pub const fn keys(
    codes: &'static [KeyCode],
    label: &'static str,
    hint: &'static str,
    help: &'static str,
) -> Keys {
    Keys { codes, label, hint, help }
}

#[derive(Default)]
pub struct Line {
    pub text: String,
    /// A patch of colour before the text.
    pub swatch: Option<Rgb>,
    pub is_selected: bool,
}

impl<T: Into<String>> From<T> for Line {
    fn from(text: T) -> Self {
        Self { text: text.into(), ..Self::default() }
    }
}

pub struct Panel {
    /// A line above the picture, unless it is empty.
    pub title: &'static str,
    /// Its part of the column's height.
    pub share: u16,
    /// Whether it goes below the lines, and not into the wide column.
    pub is_aside: bool,
}

/// What a picture is asked for with.
pub struct Sheet<'a> {
    /// In square pixels: as few as two a cell, or the terminal's own.
    pub size: Size,
    /// From 0, which should be quick. Each pass's picture is shown until the next is ready.
    pub pass: usize,
    /// False once a newer editor waits to be painted. Slow passes should ask often.
    pub is_wanted: &'a (dyn Fn() -> bool + Sync),
}

/// What an editor saves.
pub struct Document {
    /// For [`crate::formats::output`], such as `a colour map`.
    pub purpose: &'static str,
    /// The path that is proposed.
    pub path: String,
    /// Shown below the path, such as the endings that are known.
    pub help: &'static str,
}
