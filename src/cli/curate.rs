//! Commands that describe, select, check and manage data.

use super::{Context, Verdict};
use crate::catalog::{Catalog, Dataset, fact};
use crate::curate::verify;
use crate::model::text::{Usage, counted};
use crate::report::curation;
use crate::report::table::{Format, Table, Value};
use anyhow::{Result, ensure};
use clap::{Args, Subcommand};
use std::path::PathBuf;

#[derive(Args)]
pub struct Target {
    /// The dataset
    dataset: String,
    /// Names or globs of its items [default: the dataset itself]
    items: Vec<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// List items with their measured properties, filtered and sorted
    #[command(after_help = "Example:\n  fieldbench items --data sintel --filter 'occluded>10' \
                            --sort max_motion")]
    Items {
        /// Only this dataset or subset; may be repeated
        #[arg(long, value_name = "NAME")]
        data: Vec<String>,
        /// Such as 'tag:night and max_motion>40'
        #[arg(long)]
        filter: Option<String>,
        /// Put the items with most of this property first
        #[arg(long, value_name = "PROPERTY")]
        sort: Option<String>,
    },
    /// Add and remove tags
    #[command(after_help = "Example:\n  fieldbench tag sintel 'final/cave*' --add dark", group = clap::ArgGroup::new("change").args(["add", "remove"]).required(true).multiple(true))]
    Tag {
        #[command(flatten)]
        target: Target,
        /// Tags to add
        #[arg(long, value_name = "TAGS", value_delimiter = ',')]
        add: Vec<String>,
        /// Tags to remove
        #[arg(long, value_name = "TAGS", value_delimiter = ',')]
        remove: Vec<String>,
    },
    /// Write a note on a dataset or on items
    #[command(
        after_help = "Example:\n  fieldbench note kitti 000045 --text 'a pedestrian crosses'"
    )]
    Note {
        #[command(flatten)]
        target: Target,
        /// The note; an empty one removes it
        #[arg(long, allow_hyphen_values = true)]
        text: String,
    },
    /// Show or set metadata, such as the lighting or the sensor's settings
    #[command(after_help = "Example:\n  fieldbench meta lab --set temperature=21 --set \
                            'lighting=blinds closed'")]
    Meta {
        #[command(flatten)]
        target: Target,
        /// An empty value removes the name; may be repeated
        #[arg(long, value_name = "NAME=VALUE")]
        set: Vec<String>,
    },
    /// Leave a dataset or items out of runs and rankings; their results are kept
    #[command(after_help = "Example:\n  fieldbench exclude lab 'take3/*' --reason 'the rig moved'")]
    Exclude {
        #[command(flatten)]
        target: Target,
        /// Why; rankings state it
        #[arg(long, allow_hyphen_values = true)]
        reason: String,
    },
    /// Undo an exclusion
    #[command(after_help = "Example:\n  fieldbench include lab 'take3/*'")]
    Include(Target),
    /// Save, freeze and list selections of items, which --data takes like datasets
    #[command(after_help = "Example:\n  fieldbench subset save hard 'tag:night and max_motion>40'")]
    Subset {
        #[command(subcommand)]
        command: Option<SubsetCommand>,
    },
    /// Find missing and changed files, duplicates and suspect truth
    #[command(after_help = "Example:\n  fieldbench verify sintel")]
    Verify {
        /// Datasets or subsets [default: all]
        #[arg(value_name = "DATASET")]
        data: Vec<String>,
        /// Trust files whose size and time are unchanged, instead of reading them again
        #[arg(long)]
        quick: bool,
    },
    /// Give a dataset another name
    #[command(after_help = "Example:\n  fieldbench rename MPI-Sintel-complete sintel")]
    Rename {
        /// The dataset
        dataset: String,
        /// Its new name
        name: String,
    },
    /// Tell the catalog where a dataset has moved; its results are kept
    #[command(after_help = "Example:\n  fieldbench relocate sintel /archive/MPI-Sintel")]
    Relocate {
        /// The dataset
        dataset: String,
        /// The folder that takes the place of its root
        #[arg(value_name = "DIR")]
        root: PathBuf,
    },
    /// Take a dataset out of the catalog; its files are never touched
    #[command(after_help = "Example:\n  fieldbench remove old-takes --results")]
    Remove {
        /// The dataset
        dataset: String,
        /// Delete its results too, if it has any
        #[arg(long)]
        results: bool,
    },
}

#[derive(Subcommand)]
pub enum SubsetCommand {
    /// List the subsets
    #[command(after_help = "Example:\n  fieldbench subset list")]
    List,
    /// Save a filter under a name; the subset follows the catalog until it is frozen
    #[command(after_help = "Example:\n  fieldbench subset save paper 'dataset:sintel and \
                            item:final/*' --freeze")]
    Save {
        /// The subset's name
        name: String,
        /// Conditions joined by and, or and not; `fieldbench items` shows what can be asked
        filter: String,
        /// Freeze it at once
        #[arg(long)]
        freeze: bool,
    },
    /// Fix a subset's items and their contents, so that a ranking can be repeated
    #[command(after_help = "Example:\n  fieldbench subset freeze hard")]
    Freeze {
        /// The subset
        name: String,
    },
    /// Forget a subset; items and results stay
    #[command(after_help = "Example:\n  fieldbench subset remove hard")]
    Remove {
        /// The subset
        name: String,
    },
}

impl Target {
    fn find(&self, catalog: &Catalog) -> Result<(Dataset, Vec<i64>)> {
        let dataset = catalog.dataset(&self.dataset)?;
        catalog.items_matching(&dataset, &self.items).map(|items| (dataset, items))
    }

    fn set(&self, catalog: &mut Catalog, changes: &[(String, String)]) -> Result<Verdict> {
        let (dataset, items) = self.find(catalog)?;
        catalog.change_facts(&dataset, &items, changes).map(|()| Verdict::Done)
    }
}

pub fn run(context: &Context, command: Command) -> Result<Verdict> {
    let (catalog, console) = (&mut context.open_existing()?, &context.console);
    match command {
        Command::Items { data, filter, sort } => {
            let items = curation::measured_items(
                catalog,
                &data,
                &filter.unwrap_or_default(),
                sort.as_deref(),
                console,
            )?;
            let table = curation::properties(&items);
            context.print_table(if context.format().is_for_programs() {
                table
            } else {
                table.without_empty_columns()
            })
        }
        Command::Tag { target, add, remove } => {
            let (dataset, items) = target.find(catalog)?;
            catalog.change_tags(&dataset, &items, &add, &remove).map(|()| Verdict::Done)
        }
        Command::Note { target, text } => target.set(catalog, &[(fact::NOTE.into(), text)]),
        Command::Meta { target, set } if set.is_empty() => {
            let (dataset, items) = target.find(catalog)?;
            context.print_table(curation::metadata(catalog, &dataset, &items)?)
        }
        Command::Meta { target, set } => target.set(
            catalog,
            &set.iter().map(|text| fact::assignment(text)).collect::<Result<Vec<_>>>()?,
        ),
        Command::Exclude { target, reason } => {
            ensure!(
                !reason.trim().is_empty(),
                Usage("an exclusion needs a reason that is not blank".into())
            );
            target.set(catalog, &[(fact::EXCLUDED.into(), reason)])
        }
        Command::Include(target) => target.set(catalog, &[(fact::EXCLUDED.into(), String::new())]),
        Command::Subset { command } => {
            subset(context, catalog, command.unwrap_or(SubsetCommand::List))
        }
        Command::Verify { data, quick } => {
            let verified = verify::verify(catalog, &data, quick, console)?;
            let rows = verified
                .findings
                .iter()
                .map(|it| [&it.dataset, &it.item, it.problem, &it.detail].map(Value::text).into());
            if !verified.findings.is_empty() || context.format() != Format::Table {
                context.print_table(Table::new(&["dataset", "item", "problem", "detail"], rows))?;
            }
            console.say(&verified.summary());
            Ok(Verdict::failed_if(!verified.findings.is_empty()))
        }
        Command::Rename { dataset, name } => catalog
            .rename_dataset(&catalog.dataset(&dataset)?, &name, console)
            .map(|()| Verdict::Done),
        Command::Relocate { dataset, root } => {
            context.tell(verify::relocate(catalog, &dataset, &root, console)?)
        }
        Command::Remove { dataset, results } => {
            context.tell(catalog.remove_dataset(&catalog.dataset(&dataset)?, results)?)
        }
    }
}

fn subset(context: &Context, catalog: &mut Catalog, command: SubsetCommand) -> Result<Verdict> {
    let console = &context.console;
    let (name, items, state) = match command {
        SubsetCommand::List => return context.print_table(curation::subsets(catalog, console)?),
        SubsetCommand::Remove { name } => {
            return catalog.remove_subset(&name).map(|()| Verdict::Done);
        }
        SubsetCommand::Save { name, filter, freeze } => {
            match catalog.save_subset(&name, &filter, console)? {
                _ if freeze => return subset(context, catalog, SubsetCommand::Freeze { name }),
                items => (name, items, "for now"),
            }
        }
        SubsetCommand::Freeze { name } => {
            (name.clone(), catalog.freeze_subset(&name, console)?, "frozen")
        }
    };
    context.tell(format!("{name}: {}, {state}", counted(items, "item")))
}
