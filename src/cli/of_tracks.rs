//! The parts of the command line that the tracks define, and what their commands are given.

use super::{Context, Verdict, data};
use crate::curate::make;
use crate::datasets::{Derivation, ImportOptions};
use crate::model::{Item, Method, Progress, Score, Table};
use crate::report::{listings, ranked_results};
use crate::runner::own;
use crate::tracks::editor::Editor;
use crate::tracks::{Command, Host, RankedResult, ResultQuery, TRACKS, Track, kinds};
use anyhow::Result;
use clap::error::ErrorKind;
use clap::{ArgMatches, Args, FromArgMatches, Subcommand};
use std::io::Write;
use std::marker::PhantomData;
use std::path::Path;

/// Some of the tracks' commands.
pub trait Group {
    fn commands() -> Vec<Command>;
}

/// Those at the top.
pub struct Own;
/// Those below `score`.
pub struct Scoring;

impl Group for Own {
    fn commands() -> Vec<Command> {
        TRACKS.iter().flat_map(|track| track.commands()).collect()
    }
}

impl Group for Scoring {
    fn commands() -> Vec<Command> {
        TRACKS.iter().filter_map(|track| track.score_command()).collect()
    }
}

/// The command of a group that the user chose, with its arguments.
pub struct TrackCommand<G>(Command, ArgMatches, PhantomData<G>);

impl<G: Group> TrackCommand<G> {
    fn named(name: &str) -> Option<Command> {
        G::commands().into_iter().find(|command| (command.definition)().get_name() == name)
    }

    pub(super) fn run(self, context: &Context) -> Result<Verdict> {
        (self.0.run)(context, &self.1)
    }
}

impl<G: Group> FromArgMatches for TrackCommand<G> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let chosen = matches
            .subcommand()
            .and_then(|(name, own)| Some(Self(Self::named(name)?, own.clone(), PhantomData)));
        chosen.ok_or_else(|| clap::Error::new(ErrorKind::MissingSubcommand))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|chosen| *self = chosen)
    }
}

impl<G: Group> Subcommand for TrackCommand<G> {
    fn augment_subcommands(command: clap::Command) -> clap::Command {
        command.subcommands(G::commands().iter().map(|own| (own.definition)()))
    }

    fn augment_subcommands_for_update(command: clap::Command) -> clap::Command {
        Self::augment_subcommands(command)
    }

    fn has_subcommand(name: &str) -> bool {
        Self::named(name).is_some()
    }
}

/// The options of `import` that belong to kinds of item.
pub struct KindOptions(pub ImportOptions);

impl FromArgMatches for KindOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(kinds().import_options(matches)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|options| *self = options)
    }
}

impl Args for KindOptions {
    fn augment_args(command: clap::Command) -> clap::Command {
        command.args(kinds().import_arguments())
    }

    fn augment_args_for_update(command: clap::Command) -> clap::Command {
        Self::augment_args(command)
    }
}

pub fn import_help() -> String {
    let sentences =
        kinds().layouts().map(|layouts| layouts.description()).filter(|text| !text.is_empty());
    format!(
        "Add a dataset to the catalog; its files stay where they are\n\n{}",
        Vec::from_iter(sentences).join(" ")
    )
}

/// What each track hands to a user's command.
pub fn placeholders_help() -> String {
    let line = |track: &&dyn Track| {
        let inputs =
            String::from_iter(track.contract()?.inputs.iter().map(|name| format!("{{{name}}} ")));
        Some(format!("\nFor {} it gets {inputs}{{output}}.", track.name()))
    };
    TRACKS.iter().filter_map(line).collect()
}

impl Host for Context {
    fn progress(&self) -> &dyn Progress {
        &self.console
    }

    fn say(&self, line: &str) {
        self.console.say(line);
    }

    fn print(&self, write: &mut dyn FnMut(&mut dyn Write) -> Result<()>) -> Result<Verdict> {
        Context::print(self, write)
    }

    fn graphics(&self) -> crate::terminal::Graphics {
        self.graphics
    }

    fn print_table(&self, table: Table) -> Result<Verdict> {
        Context::print_table(self, table)
    }

    fn print_scores(&self, scores: &[Score]) -> Result<Verdict> {
        Context::print_table(self, listings::loose_scores(scores))
    }

    fn is_interactive(&self) -> bool {
        super::has_terminal() && self.format.is_none()
    }

    fn edit(&self, editor: Box<dyn Editor>) -> Result<Verdict> {
        self.console.clear();
        (self.open_ui)(&self.catalog_path()?, self.graphics, Some(editor)).map(|()| Verdict::Done)
    }

    fn method(&self, track: &'static dyn Track, text: &str) -> Result<Method> {
        let method = track.method(text).or_else(|cause| match self.catalog_path() {
            Ok(path) if path.exists() => self.open_existing()?.method_list(track)?.method(text),
            _ => Err(cause),
        })?;
        own::require_trust(&method).map(|()| method)
    }

    fn vet_output(&self, path: &Path) -> Result<()> {
        let has_catalog = self.catalog_path().is_ok_and(|catalog| catalog.exists());
        if has_catalog { self.open_existing()?.vet_output(path) } else { Ok(()) }
    }

    fn derive(
        &self,
        derivation: &Derivation,
        source: &str,
        choice: &str,
        name: Option<&str>,
    ) -> Result<Verdict> {
        let report = make::derive(
            &mut self.open_existing()?,
            derivation,
            source,
            choice,
            name,
            &self.console,
        )?;
        Ok(data::announce(self, &[report]))
    }

    fn ranked_results(
        &self,
        track: &'static dyn Track,
        query: &ResultQuery,
    ) -> Result<(Item, Vec<RankedResult>)> {
        ranked_results(&self.open_existing()?, track, query)
    }
}
