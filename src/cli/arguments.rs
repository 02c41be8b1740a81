//! The spelling and help of every command. Scripts depend on these: add, never change.

use super::of_tracks::{KindOptions, Own, Scoring, TrackCommand};
use crate::report::table::Format;
use clap::builder::RangedU64ValueParser;
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;

/// Rank methods for motion, lenses and rendering on your own data. Without a command, opens the
/// terminal UI.
#[derive(Parser)]
#[command(
    name = "fieldbench",
    version,
    max_term_width = 100,
    after_help = "Example:\n  fieldbench import ~/data/sintel && fieldbench run flow && \
                  fieldbench rank flow"
)]
pub struct Arguments {
    /// The catalog [default: fieldbench/catalog.sqlite in your data directory]
    #[arg(
        long,
        global = true,
        env = "FIELDBENCH_CATALOG",
        value_name = "FILE",
        display_order = 100
    )]
    pub catalog: Option<PathBuf>,
    /// How tables are printed [default: table]
    #[arg(long, global = true, display_order = 101)]
    pub format: Option<Format>,
    /// The graphics adapter: its number in `doctor`, or part of its name [default: the first]
    #[arg(
        long,
        global = true,
        env = "FIELDBENCH_ADAPTER",
        value_name = "NAME",
        display_order = 102
    )]
    pub adapter: Option<String>,
    /// How pictures are shown in the terminal
    #[arg(
        long,
        global = true,
        env = "FIELDBENCH_GRAPHICS",
        value_name = "KIND",
        default_value = "auto",
        display_order = 103
    )]
    pub graphics: crate::terminal::Graphics,
    /// The colours of values in pictures: a method of the track colormap, or a file [default:
    /// viridis, and blue to red for signed values unless MAP is diverging]
    #[arg(
        long,
        global = true,
        env = "FIELDBENCH_COLORMAP",
        value_name = "MAP",
        display_order = 103
    )]
    pub colormap: Option<String>,
    /// Replace an output file that fieldbench did not write, or that was changed since
    #[arg(long, global = true, display_order = 104)]
    pub overwrite: bool,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Make starter data, run methods on it and say which lead
    #[command(after_help = "Example:\n  fieldbench demo --catalog /tmp/demo.sqlite")]
    Demo {
        /// Run every track, and not only those of motion and cameras
        #[arg(long)]
        all: bool,
    },
    /// Add a dataset to the catalog; its files stay where they are
    #[command(long_about = super::of_tracks::import_help(), after_help = "Examples:\n  fieldbench import ~/data/MPI-Sintel --name sintel\n  \
        fieldbench import swir-frames/ --channels 4\n  fieldbench import photos/ --board chess:9x6:25mm")]
    Import(Import),
    /// Render a dataset with exact truth; without a recipe, list the built-in ones
    #[command(after_help = "Examples:\n  fieldbench generate flow-starter\n  fieldbench generate \
                            fs-starter --print > mine.toml && fieldbench generate mine.toml")]
    Generate(Generate),
    /// List the datasets, or the items of one
    #[command(after_help = "Example:\n  fieldbench datasets sintel --format csv")]
    Datasets {
        /// The dataset whose items to list
        name: Option<String>,
    },
    /// Print a picture of an item or a result in the terminal, or save it
    #[command(after_help = "Example:\n  fieldbench show middlebury Venus --method huber-l1 \
                            --view error --output error.png")]
    Show(super::show::Show),
    #[command(flatten)]
    Curate(super::curate::Command),
    /// List the methods of one track, or of all
    #[command(after_help = "Example:\n  fieldbench methods flow")]
    Methods {
        /// The benchmark, such as flow
        track: Option<String>,
        /// List each parameter with its default, range and meaning
        #[arg(long)]
        parameters: bool,
    },
    /// Count each method's current, failed, stale and missing results
    #[command(after_help = "Example:\n  fieldbench status flow")]
    Status {
        /// The benchmark [default: all]
        track: Option<String>,
    },
    /// Say what a track, a score, a method, a dataset or a column is
    #[command(after_help = "Example:\n  fieldbench explain ee")]
    Explain {
        /// Its name, as tables and flags spell it
        name: String,
    },
    /// Add, check and remove methods of your own
    #[command(subcommand, after_help = "Example:\n  fieldbench method list")]
    Method(super::own::Command),
    /// Compute the results that are missing or out of date
    #[command(after_help = "Examples:\n  fieldbench run flow --data sintel --method 'dis-*' \
                            --method farneback\n  fieldbench run flow --method \
                            'huber-l1:lambda=10|20|40,warps=3|5' --detach")]
    Run(super::runs::Run),
    /// List the runs with their progress, or manage one
    #[command(after_help = "Example:\n  fieldbench runs")]
    Runs {
        #[command(subcommand)]
        command: Option<super::runs::Command>,
    },
    /// Compute one shard of a plan, without opening the catalog
    #[command(after_help = "Example:\n  plan=$(fieldbench run flow --plan --shards 8)\n  seq 8 | \
                            parallel --quote fieldbench shard \"$plan\" && fieldbench runs \
                            collect")]
    Shard {
        /// The file that `run --plan` wrote
        plan: PathBuf,
        /// The shard, counted from 1
        number: usize,
    },
    /// Trim the stored estimates to their limit; scores are never touched
    #[command(after_help = "Example:\n  fieldbench gc --limit 10G")]
    Gc {
        /// Set the limit, 2G at first; 0 stores none
        #[arg(long, value_name = "SIZE", value_parser = crate::runner::parse_size)]
        limit: Option<u64>,
        /// Delete them all
        #[arg(long)]
        all: bool,
    },
    #[command(hide = true)]
    Worker,
    #[command(hide = true)]
    Supervise { id: i64 },
    /// Say which method leads, and show or export the leaderboard
    #[command(after_help = "Example:\n  fieldbench rank flow --by ee.avg --by ae.r5.0 --output \
                            ranking.html")]
    Rank(super::rank::Rank),
    /// Judge one method against another, or guard against a regression
    #[command(after_help = "Example:\n  fieldbench compare my-net-v1 my-net-v2 --by ee.avg:all \
                            --fail-if-worse 2")]
    Compare(super::rank::Compare),
    /// List every stored score
    #[command(after_help = "Example:\n  fieldbench scores flow --method zero --format csv")]
    Scores(Select),
    /// Score one file against its truth, without a catalog
    #[command(subcommand, after_help = "Example:\n  fieldbench score flow mine.flo truth.flo")]
    Score(TrackCommand<Scoring>),
    /// Score ready-made estimates and rank them as a method
    ///
    /// A file belongs to the item whose name stands in its path, as in Venus.flo, Venus/flow10.flo,
    /// mine_000045_10.png or final/alley_1/frame_0002.npy.
    #[command(after_help = "Example:\n  fieldbench submit flow out/ --data sintel --method my-net")]
    Submit(Submit),
    #[command(flatten)]
    Exchange(super::exchange::Command),
    #[command(flatten)]
    OfTrack(TrackCommand<Own>),
    /// Check this installation and the catalog
    #[command(after_help = "Example:\n  fieldbench doctor")]
    Doctor,
    /// Print the script that completes commands in a shell
    #[command(after_help = "Example:\n  fieldbench completions bash > \
                            ~/.local/share/bash-completion/completions/fieldbench")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, or write one for each command
    #[command(after_help = "Example:\n  fieldbench man --output ~/.local/share/man/man1")]
    Man {
        /// The folder for the pages
        #[arg(long, value_name = "DIR")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
pub struct Import {
    /// Any folder of the dataset, an archive of it, a video, a stack of exposures, a camera file,
    /// or scores as CSV
    pub path: PathBuf,
    /// Further archives of the same dataset
    #[arg(value_name = "ARCHIVE")]
    pub archives: Vec<PathBuf>,
    /// The dataset's name [default: its folder's or file's]
    #[arg(long)]
    pub name: Option<String>,
    /// Say what would be imported and what left out, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    #[command(flatten)]
    pub options: KindOptions,
}

#[derive(Args)]
pub struct Generate {
    /// A built-in recipe's name, or a TOML file
    pub recipe: Option<String>,
    /// The dataset's name [default: the recipe's]
    #[arg(long, requires = "recipe")]
    pub name: Option<String>,
    /// Varies the textures and the noise [default: the recipe's]
    #[arg(long, value_name = "N", requires = "recipe")]
    pub seed: Option<u64>,
    /// A new or empty folder for the files [default: beside the catalog]
    #[arg(long, value_name = "DIR", requires = "recipe")]
    pub output: Option<PathBuf>,
    /// Render at half the width and height, as `demo` does
    #[arg(long, requires = "recipe")]
    pub small: bool,
    /// Print the recipe, as a start for your own, and render nothing
    #[arg(long, requires = "recipe", conflicts_with_all = ["name", "seed", "output", "small"])]
    pub print: bool,
}

#[derive(Args, Default)]
pub struct Select {
    /// The benchmark, such as flow
    pub track: String,
    /// Only this dataset or subset; may be repeated
    #[arg(long, value_name = "NAME")]
    pub data: Vec<String>,
    /// Only these methods: a name, a glob, an @set or a sweep; may be repeated
    #[arg(long, value_name = "GLOB")]
    pub method: Vec<String>,
}

pub fn thread_count() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=1024)
}

#[derive(Args)]
pub struct Submit {
    /// The benchmark, such as flow
    pub track: String,
    /// The folder with one file for each item, or a single file
    pub dir: PathBuf,
    /// The dataset or subset that the files are for
    #[arg(long, value_name = "NAME")]
    pub data: String,
    /// Only for this item; a single file may then have any name
    #[arg(long, value_name = "NAME")]
    pub item: Option<String>,
    /// The name to rank them under
    #[arg(long, value_name = "NAME")]
    pub method: String,
    /// Declare that the files were made from other data, as a camera from other photos is; all
    /// of this data then counts as held out
    #[arg(long)]
    pub independent: bool,
    /// For maps in integer pictures, the value that stands for 1 px or 1 m
    #[arg(long, value_name = "S", value_parser = crate::model::text::positive)]
    pub scale: Option<f64>,
}
