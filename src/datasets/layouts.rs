//! The contract by which `import` finds a kind of item on disk, and the options that it reads.

use super::depth_sequence::DepthSequence;
use super::layout::Layout;
use super::{Found, Kinds, Omission};
use crate::model::text::Usage;
use crate::model::{Item, Progress};
use anyhow::Result;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use std::path::{Path, PathBuf};

/// Writes a dataset into the folder that it is given, and returns what the user should know.
pub type Converter = Box<dyn FnOnce(&Path) -> Result<Vec<String>>>;

/// `import` asks every kind the first question, then every kind the second, and so on down.
pub trait Layouts: Sync {
    /// What it finds, in sentences for the help of `import`.
    fn description(&self) -> &'static str {
        ""
    }

    /// The options of `import` that it reads. Kinds may share one, with the same id and type.
    /// Options go together only if one kind has both.
    fn arguments(&self) -> Vec<Arg> {
        Vec::new()
    }

    /// For a single file that stands for a dataset.
    fn converter(&self, _path: &Path, _options: &ImportOptions) -> Result<Option<Converter>> {
        Ok(None)
    }

    /// How many channels a video's frames hold in turn, if the options say so.
    fn video_channels(&self, _options: &ImportOptions) -> Option<usize> {
        None
    }

    /// The dataset at `path` and what had to be left out, if the options or the type of file ask
    /// for this kind.
    fn requested(
        &self,
        _path: &Path,
        _options: &ImportOptions,
        _progress: &dyn Progress,
    ) -> Result<Option<(Found, Vec<Omission>)>> {
        Ok(None)
    }

    /// The layout of what `requested` finds. A folder that is imported so and plainly is two
    /// datasets.
    fn requested_layout(&self) -> Option<&'static str> {
        None
    }

    /// Takes the files of items that say what they are out of `files`.
    fn take_described(&self, _files: &mut Vec<PathBuf>) -> Vec<Result<Found>> {
        Vec::new()
    }

    /// What it makes of a range camera's recording.
    fn items_of_sequence(&self, _sequence: &DepthSequence) -> Result<Vec<Item>> {
        Ok(Vec::new())
    }

    /// The layouts of public datasets.
    fn known(&self) -> &'static [Layout] {
        &[]
    }

    /// The layout of a user's own folders, which counts only where no other is found.
    fn plain(&self) -> Option<&'static Layout> {
        None
    }

    /// Why a file that no item has was left out, if its name tells.
    fn why_unused(&self, _file: &Path) -> Option<&'static str> {
        None
    }

    /// What is at `path`, if nothing else is.
    fn last_resort(&self, _path: &Path) -> Result<Option<Found>> {
        Ok(None)
    }
}

/// For [`Layouts::arguments`].
pub fn arguments_of<T: Args>() -> Vec<Arg> {
    T::augment_args(Command::new("")).get_arguments().cloned().collect()
}

/// The values of all kinds' [`Layouts::arguments`].
#[derive(Clone, Default)]
pub struct ImportOptions(Option<ArgMatches>);

impl ImportOptions {
    pub fn get<T: FromArgMatches + Default>(&self) -> Result<T> {
        Ok(self.0.as_ref().map(T::from_arg_matches).transpose()?.unwrap_or_default())
    }

    /// For a folder, `--camera` names a file.
    pub fn camera_file(&self) -> Option<&Path> {
        self.0.as_ref()?.try_get_one::<String>("camera").ok()?.map(Path::new)
    }

    /// The one whose plain folders are asked for.
    pub fn track(&self) -> Option<&String> {
        self.0.as_ref()?.try_get_one("track").ok()?
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }
}

impl Kinds {
    pub fn import_arguments(&self) -> Vec<Arg> {
        let groups = Vec::from_iter(self.layouts().map(|layouts| layouts.arguments()));
        let go_together = |a: &Arg, b: &Arg| {
            let has = |group: &[Arg], one: &Arg| group.iter().any(|it| it.get_id() == one.get_id());
            groups.iter().any(|group| has(group, a) && has(group, b))
        };
        let help = |it: &Arg| it.get_help().map(ToString::to_string).unwrap_or_default();
        let mut all: Vec<Arg> = Vec::new();
        for argument in groups.iter().flatten() {
            if let Some(first) = all.iter_mut().find(|it| it.get_id() == argument.get_id()) {
                if !help(first).contains(&help(argument)) {
                    *first = first.clone().help(format!("{}. {}", help(first), help(argument)));
                }
            } else {
                let foreign = all.iter().filter(|other| !go_together(argument, other));
                let foreign = Vec::from_iter(foreign.map(|other| other.get_id().clone()));
                all.push(argument.clone().conflicts_with_all(foreign));
            }
        }
        all
    }

    /// From a command line that has the [`Self::import_arguments`].
    pub fn import_options(&self, matches: &ArgMatches) -> ImportOptions {
        let is_given = |argument: &Arg| {
            matches.value_source(argument.get_id().as_str()) == Some(ValueSource::CommandLine)
        };
        ImportOptions(self.import_arguments().iter().any(is_given).then(|| matches.clone()))
    }

    /// From words such as `--channels=4`.
    pub fn parse_import_options(&self, words: &[String]) -> Result<ImportOptions> {
        let command = Command::new("import").no_binary_name(true).args(self.import_arguments());
        let matches = command.try_get_matches_from(words).map_err(|error| {
            let text = error.to_string();
            let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            Usage(Vec::from_iter(cause.split_whitespace()).join(" "))
        })?;
        Ok(self.import_options(&matches))
    }
}
