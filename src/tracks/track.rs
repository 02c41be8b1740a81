//! The contract of a benchmark. The layers below know tracks only through it.

use super::Command;
use super::editor::Editor;
use crate::datasets::views::View;
use crate::datasets::{Embedded, ImportOptions, Kind};
use crate::model::{
    Evaluation, Item, Measure, Method, Metric, Parameter, Progress, Region, Statistic,
};
use crate::ranking::Tolerance;
use anyhow::{Result, bail};
use std::path::{Path, PathBuf};

/// Tracks are shown by family, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Family {
    Motion,
    Cameras,
    Depth,
    Structures,
    Rendering,
}

impl Family {
    pub fn name(self) -> &'static str {
        match self {
            Self::Motion => "motion",
            Self::Cameras => "cameras",
            Self::Depth => "depth",
            Self::Structures => "structures",
            Self::Rendering => "rendering",
        }
    }
}

/// Also that of results whose files state none.
pub fn first_scoring_version() -> u32 {
    1
}

pub trait Track: Sync {
    fn name(&self) -> &'static str;

    fn family(&self) -> Family;

    /// What its leaderboard answers, in one sentence.
    fn question(&self) -> &'static str;

    /// The kinds of item that it scores.
    fn kinds(&self) -> &'static [&'static dyn Kind];

    fn metrics(&self) -> &'static [Metric];

    fn default_ranking(&self) -> &'static [(Metric, Statistic)];

    /// Whether this one of a metric's default regions is ranked on the item, if the user names none.
    fn ranks_by_default(&self, _item: &Item, _region: &Region) -> bool {
        true
    }

    /// A score whose mean a leaderboard shows beside this one, without ranking by it.
    fn shown_beside(&self, _ranked: &Measure) -> Option<Measure> {
        None
    }

    /// Its items that are ranked apart, since a method is meant for one of them.
    fn contests(&self) -> &'static [Contest] {
        &[]
    }

    /// Raise it whenever the same output gets other scores, so that stored results become stale.
    fn scoring_version(&self) -> u32 {
        first_scoring_version()
    }

    /// Up to which difference two scores of the metric tie.
    fn tolerance(&self, _metric: &Metric) -> Tolerance {
        Tolerance::SINGLE_PRECISION
    }

    /// The decimals that such scores are rounded to before they are compared, if the rest is noise.
    fn decimals(&self, _metric: &Metric, _statistic: &Statistic) -> Option<i32> {
        None
    }

    /// Whether its methods are graphics adapters, whose times are meant to come from different ones.
    fn ranks_adapters(&self) -> bool {
        false
    }

    /// Why ranking by these measures would mislead, if it would.
    fn caveat(&self, _measures: &[Measure]) -> Option<&'static str> {
        None
    }

    /// What a leaderboard must say of all scores on this item, to follow "they have".
    fn reservation(&self, _item: &Item) -> Option<&'static str> {
        None
    }

    /// If a submitted result can lack this measure through no fault of its own, what to show
    /// instead. Such a method is not ranked by the measure.
    fn stand_in(&self, _measure: &Measure) -> Option<Measure> {
        None
    }

    /// `false` if the method never has this score, so that it is left out and does not rank last.
    fn is_ranked_by(&self, _method: &Method, _metric: &Metric) -> bool {
        true
    }

    /// The score that says how much of an item a result covers, if covering less can pay.
    fn coverage(&self) -> Option<Measure> {
        None
    }

    /// Whether an item of its kinds has what the metric needs.
    fn has_truth(&self, _item: &Item, _metric: &Metric) -> bool {
        true
    }

    /// The built-in methods with their default parameters.
    fn methods(&self) -> Vec<Listing>;

    /// The built-in method that a user's text names, perhaps with parameters.
    fn method(&self, text: &str) -> Result<Method>;

    fn needs_opencv(&self, _method: &Method) -> bool {
        false
    }

    /// Names for groups of methods, such as `@quick`, with their patterns. The first is the
    /// default.
    fn sets(&self) -> Vec<(&'static str, Vec<String>)>;

    /// What a user's command must do to be a method, if it can be one.
    fn contract(&self) -> Option<Contract> {
        None
    }

    /// Parameters by which a user's command states a convention. They need not be placeholders.
    fn declarations(&self) -> &'static [Parameter] {
        &[]
    }

    /// The values of `method add --layout`. If there are any, a command must have one.
    fn command_layouts(&self) -> &'static [&'static str] {
        &[]
    }

    /// The method that a user's text names, if the track makes it of one of the user's `commands`
    /// by rules of its own. They are those of all tracks.
    fn method_of_own(&self, _text: &str, _commands: &[Method]) -> Option<Result<Method>> {
        None
    }

    /// The methods that have a user's method of another track as a part, given the contract that it
    /// meets.
    fn built_on(&self, _own: &Method, _contract: &Contract) -> Vec<Method> {
        Vec::new()
    }

    /// What the parts of a method's name are called, if methods are put together from parts.
    fn part_names(&self) -> &'static [&'static str] {
        &[]
    }

    fn parts<'a>(&self, _method: &'a str) -> Option<Vec<&'a str>> {
        None
    }

    /// Whether the method of this name is a control that looks at the truth.
    fn reads_truth(&self, _method: &str) -> bool {
        false
    }

    /// Whether the method is defined for this item.
    fn suits(&self, _method: &Method, _item: &Item) -> bool {
        true
    }

    /// Whether a method of the default set belongs to it on this item. If not, it runs there only
    /// when it is named, and no ranking misses its result.
    fn is_usual(&self, _method: &Method, _item: &Item) -> bool {
        true
    }

    /// How many times a result costs its method's stated time.
    fn repeats(&self, _item: &Item) -> usize {
        1
    }

    /// Methods with the same text are evaluated together, and all in the order of these texts.
    fn shared_work(&self, _method: &Method) -> Option<String> {
        None
    }

    /// Runs the method on a small input of the track's own. A worker does so before it first times
    /// the method or one that shares its work, so that no time holds what only a first use costs.
    fn warm_up(&self, _method: &Method) -> Result<()> {
        Ok(())
    }

    /// Loads an item once for all the methods that will run on it. What is slow to work out again
    /// may be kept in the folder `cache`.
    fn open(&self, item: &Item, cache: &Path) -> Result<Box<dyn Case>>;

    /// The files that a method can hand in through `submit`, if any.
    fn output_files(&self) -> Option<OutputFiles> {
        None
    }

    /// Whether those may be integer pictures, whose scale the user gives.
    fn takes_scale(&self) -> bool {
        false
    }

    /// If these options of `import` say that the file is a method's output, the item of the starter
    /// that it is for. A bad file is refused here.
    fn imported_output(
        &self,
        _path: &Path,
        _options: &ImportOptions,
    ) -> Result<Option<&'static str>> {
        Ok(None)
    }

    /// Pictures of a method's result on an item, the most telling first.
    fn views(&self, item: &Item) -> Vec<View>;

    /// What the viewer can open on an item of its kinds, or on a method's result there.
    fn editor(&self, _item: &Item, _method: Option<&str>) -> Result<Option<Box<dyn Editor>>> {
        Ok(None)
    }

    /// Its built-in recipes. One is named `TRACK-starter`.
    fn recipes(&self) -> &'static [Embedded];

    /// Writes starter data into a folder, for a machine without a graphics adapter.
    fn flat_starter(&self) -> Option<FlatStarter> {
        None
    }

    /// Descriptions of public datasets.
    fn downloads(&self) -> &'static [Embedded] {
        &[]
    }

    /// Its own commands.
    fn commands(&self) -> Vec<Command> {
        Vec::new()
    }

    /// Its form of `fieldbench score`.
    fn score_command(&self) -> Option<Command> {
        None
    }
}

impl dyn Track + '_ {
    /// Whether the item is of one of its kinds.
    pub fn takes(&self, item: &Item) -> bool {
        self.kinds().iter().any(|kind| kind.holds(item))
    }

    pub fn can_score(&self, item: &Item, metric: &Metric) -> bool {
        self.takes(item) && self.has_truth(item, metric)
    }

    pub fn accepts(&self, item: &Item) -> bool {
        self.metrics().iter().any(|metric| self.can_score(item, metric))
    }
}

/// A loaded item.
pub trait Case {
    /// One outcome for each of some methods that share work.
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>>;

    /// Of the integer pictures that it will be given.
    fn set_scale(&mut self, _scale: f64) {}

    /// Scores the output of a method that ran elsewhere: one file, unless the track takes several.
    fn score_files(&mut self, _paths: &[PathBuf]) -> Result<Evaluation> {
        bail!("this track takes no files")
    }

    /// The same for files that the user declares were made without this item. Only a track that
    /// holds data out tells the two apart.
    fn score_independent_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        self.score_files(paths)
    }
}

/// The items of one name, which have a leaderboard of their own.
pub struct Contest {
    pub item: &'static str,
    /// Its default ranking, as `--by` and `--region` spell it. Empty takes the track's.
    pub by: &'static [&'static str],
    pub regions: &'static [&'static str],
}

pub struct Listing {
    pub method: Method,
    /// One line.
    pub summary: String,
    pub parameters: Vec<Parameter>,
}

pub struct OutputFiles {
    /// The preferred first.
    pub extensions: &'static [&'static str],
    /// Whether one item may have several.
    pub are_several: bool,
}

impl OutputFiles {
    pub fn one_of(extensions: &'static [&'static str]) -> Option<Self> {
        Some(Self { extensions, are_several: false })
    }
}

/// What a track hands to a user's command, and a small case that shows whether the command
/// understood.
pub struct Contract {
    /// The placeholders besides `{output}`.
    pub inputs: &'static [&'static str],
    /// Writes the case into an empty folder.
    pub trial: fn(&Path, &dyn Progress) -> Result<Item>,
    /// Says how the command did on it, or what its likely mistake is.
    pub verdict: fn(&Evaluation) -> Result<String>,
}

pub struct FlatStarter {
    /// Of the dataset.
    pub name: &'static str,
    pub write: fn(&Path) -> Result<()>,
}
