//! The contract of a track's own commands, and what the program does for them.

use super::Track;
use super::editor::Editor;
use crate::datasets::Derivation;
use crate::model::{Item, Measure, Method, Output, Progress, Score, Table};
use anyhow::Result;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use std::io::Write;
use std::path::Path;

/// Whether everything that a command attempted worked.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Done,
    SomeFailed,
    Interrupted,
}

impl Verdict {
    pub fn failed_if(failed: bool) -> Self {
        if failed { Self::SomeFailed } else { Self::Done }
    }
}

/// A command's arguments, and its work.
pub trait Run: CommandFactory + FromArgMatches {
    fn run(self, host: &dyn Host) -> Result<Verdict>;
}

#[derive(Clone, Copy)]
pub struct Command {
    pub definition: fn() -> clap::Command,
    pub run: fn(&dyn Host, &ArgMatches) -> Result<Verdict>,
}

impl Command {
    pub fn of<T: Run>() -> Self {
        Self {
            definition: T::command,
            run: |host, matches| T::from_arg_matches(matches)?.run(host),
        }
    }
}

/// The console and the catalog, which lie below the tracks.
pub trait Host {
    fn progress(&self) -> &dyn Progress;

    /// A line on stderr.
    fn say(&self, line: &str);

    /// On stdout.
    fn print(&self, write: &mut dyn FnMut(&mut dyn Write) -> Result<()>) -> Result<Verdict>;

    /// How the user wants pictures shown.
    fn graphics(&self) -> crate::terminal::Graphics;

    /// In the format that the user chose.
    fn print_table(&self, table: Table) -> Result<Verdict>;

    fn print_scores(&self, scores: &[Score]) -> Result<Verdict>;

    /// Whether a person is at a terminal, and has asked for no format.
    fn is_interactive(&self) -> bool;

    /// Shows the editor on the whole terminal until the user leaves it.
    fn edit(&self, editor: Box<dyn Editor>) -> Result<Verdict>;

    /// A built-in method, or one of the user's own that may run.
    fn method(&self, track: &'static dyn Track, text: &str) -> Result<Method>;

    /// Refuses a path whose writing would destroy the catalog.
    fn vet_output(&self, path: &Path) -> Result<()>;

    /// Adds a derived dataset to the catalog.
    fn derive(
        &self,
        derivation: &Derivation,
        source: &str,
        choice: &str,
        name: Option<&str>,
    ) -> Result<Verdict>;

    /// The one item that `query` selects and its current results, the best ranked first.
    fn ranked_results(
        &self,
        track: &'static dyn Track,
        query: &ResultQuery,
    ) -> Result<(Item, Vec<RankedResult>)>;
}

/// What is left open must have just one answer, except for the method.
pub struct ResultQuery {
    pub data: Option<String>,
    pub item: Option<String>,
    pub method: Option<String>,
    /// What messages call an item.
    pub noun: &'static str,
}

pub struct RankedResult {
    pub method: String,
    pub scores: Vec<(Measure, f64, u64)>,
    pub warnings: Vec<String>,
    /// If the cache still holds it.
    pub output: Option<Output>,
}
