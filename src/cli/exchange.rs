//! Commands that get data and results from elsewhere, and give them to others.

use super::{Context, Verdict, data, has_terminal};
use crate::curate::{exchange, fetch};
use crate::datasets::public::PublicDataset;
use crate::model::text::Usage;
use crate::report::table::{Table, Value};
use crate::tracks::downloads;
use anyhow::{Result, ensure};
use clap::Subcommand;
use std::path::PathBuf;

#[derive(Subcommand)]
pub enum Command {
    /// Download and import a public dataset; without one, list them
    ///
    /// Shows the terms and the citation first. An interrupted download is resumed.
    #[command(after_help = "Example:\n  fieldbench fetch middlebury")]
    Fetch {
        /// A public dataset's name, or a TOML file that describes one
        source: Option<String>,
        /// The dataset's name [default: the source's]
        #[arg(long, requires = "source")]
        name: Option<String>,
        /// A new or empty folder for the files [default: beside the catalog]
        #[arg(long, value_name = "DIR", requires = "source")]
        output: Option<PathBuf>,
        /// Accept the terms without being asked
        #[arg(long, short)]
        yes: bool,
    },
    /// Save results in one file for a colleague, without images, paths or commands
    #[command(
        after_help = "Example:\n  fieldbench bundle results.bundle --data sintel --method my-net"
    )]
    Bundle {
        /// The file to write
        file: PathBuf,
        /// Only this dataset or subset; may be repeated
        #[arg(long, value_name = "NAME")]
        data: Vec<String>,
        /// Only these methods; may be repeated
        #[arg(long, value_name = "GLOB")]
        method: Vec<String>,
    },
    /// Add results from a bundle, or from a table in the columns of `scores`
    ///
    /// A bundle's items are matched by their contents, and a table's by name.
    #[command(after_help = "Examples:\n  fieldbench merge results.bundle --prefix lab2/\n  \
                            fieldbench merge scores.csv")]
    Merge {
        /// A bundle, or CSV as any spreadsheet saves it
        file: PathBuf,
        /// Put this before each method's name, to keep them apart from yours
        #[arg(long, value_name = "TEXT")]
        prefix: Option<String>,
        /// Let your results give way where they differ
        #[arg(long)]
        replace: bool,
    },
    /// Copy the catalog, also while runs write to it
    #[command(after_help = "Example:\n  fieldbench backup ~/catalog-before-review.sqlite")]
    Backup {
        /// A new file, which --catalog can open
        file: PathBuf,
    },
}

pub fn run(context: &Context, command: Command) -> Result<Verdict> {
    let console = &context.console;
    match command {
        Command::Fetch { source: None, .. } => {
            let row = |(name, _): &(&str, &str)| {
                PublicDataset::find(name, &downloads()).map(|it| {
                    [it.name, it.description, it.terms, it.citation].map(Value::Text).into()
                })
            };
            context.print_table(Table::new(
                &["dataset", "description", "terms", "citation"],
                downloads().iter().map(row).collect::<Result<Vec<_>>>()?,
            ))
        }
        Command::Fetch { source: Some(source), name, output, yes } => {
            let public = PublicDataset::find(&source, &downloads())?;
            public.notice().iter().for_each(|line| console.say(line));
            if !yes {
                ensure!(
                    has_terminal(),
                    Usage("nothing is downloaded; add --yes to accept these terms".into())
                );
                console.say("Accept these terms and download? [y/N]");
                let answer = std::io::stdin().lines().next().transpose()?.unwrap_or_default();
                ensure!(
                    ["y", "yes"].contains(&answer.trim().to_lowercase().as_str()),
                    "nothing is downloaded"
                );
            }
            Ok(data::announce(
                context,
                &fetch::fetch(
                    &mut context.open()?,
                    &public,
                    name.as_deref(),
                    output.as_deref(),
                    console,
                )?,
            ))
        }
        Command::Bundle { file, data, method } => context.tell(exchange::bundle(
            &context.open_existing()?,
            &data,
            &method,
            &file,
            console,
        )?),
        Command::Merge { file, prefix, replace } => {
            let options =
                exchange::Options { prefix: prefix.unwrap_or_default(), replaces: replace };
            context.tell(exchange::merge(&mut context.open_existing()?, &file, &options, console)?)
        }
        Command::Backup { file } => context.open_existing()?.back_up(&file).map(|()| Verdict::Done),
    }
}
