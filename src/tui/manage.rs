//! The forms for managing datasets, subsets and the catalog as a whole.

use super::actions::Place;
use super::app::{App, Shell};
use super::form::{Field, Form, expanded, optional};
use super::jobs::{self, Reporter};
use super::list::{Entry, List};
use super::loader::Queue;
use super::modal;
use crate::catalog::Catalog;
use crate::curate::{exchange, fetch, verify};
use crate::datasets::public::PublicDataset;
use crate::model::text::counted;
use crate::tracks::downloads;
use anyhow::{Result, ensure};

/// Each with its help, and whether it is about the selected dataset.
pub const CHOICES: [(&str, &str, bool); 10] = [
    ("rename", "this dataset", true),
    ("relocate", "this dataset, which has moved", true),
    ("remove", "this dataset from the catalog", true),
    ("save a subset", "from a filter", false),
    ("freeze or remove a subset", "", false),
    ("verify all", "files, duplicates and truth", false),
    ("fetch", "a public dataset", false),
    ("bundle", "results for a colleague", false),
    ("merge", "a bundle, or scores as CSV", false),
    ("back up", "the catalog", false),
];

/// A form whose first field is needed, and whose work ends in a line for the footer.
fn job_form(
    shell: &mut Shell,
    title: impl ToString,
    fields: Vec<Field>,
    work: impl Fn(&mut Catalog, &[String], &Reporter) -> Result<String> + Clone + Send + 'static,
) {
    let submit = move |app: &mut App, values: &[String]| {
        ensure!(!values[0].is_empty(), "the first field is needed");
        let (work, values) = (work.clone(), values.to_vec());
        jobs::start(
            &mut app.shell,
            Queue::Work,
            move |catalog, progress| work(catalog, &values, progress),
            |app, line| app.shell.status = Some(line),
        );
        Ok(())
    };
    Form::new(title, fields, submit).open(shell);
}

/// `filter` is the one that the list of items shows.
pub fn offer(shell: &mut Shell, dataset: Option<String>, filter: String) {
    let entries = CHOICES
        .iter()
        .filter(|choice| !choice.2 || dataset.is_some())
        .map(|choice| Entry::new(choice.0, choice.1));
    modal::pick(shell, "Manage", List::of(entries), move |app, chosen| {
        open(&mut app.shell, &chosen[0], dataset.unwrap_or_default(), &filter)
    });
}

/// One that is about a dataset takes the one that the list of datasets has selected.
pub fn open_from_anywhere(app: &mut App, choice: &str) {
    if !CHOICES.iter().any(|&(name, _, is_of_dataset)| name == choice && is_of_dataset) {
        return open(&mut app.shell, choice, String::new(), "");
    }
    app.go(Place::Datasets);
    match app.browser.dataset(&app.shell).map(|row| row.dataset.info.name.clone()) {
        Some(dataset) => open(&mut app.shell, choice, dataset, ""),
        None => app.shell.status = Some("There is no dataset".into()),
    }
}

pub fn open(shell: &mut Shell, choice: &str, dataset: String, filter: &str) {
    let title = format!("{}{}", choice[..1].to_uppercase(), &choice[1..]);
    let of_dataset = format!("{title} {dataset}");
    match choice {
        "rename" => job_form(
            shell,
            of_dataset,
            vec![Field::text("Name", &dataset, "Its results are kept")],
            move |catalog, values, progress| {
                catalog
                    .rename_dataset(&catalog.dataset(&dataset)?, &values[0], progress)
                    .map(|()| format!("Renamed to {}", values[0]))
            },
        ),
        "relocate" => job_form(
            shell,
            of_dataset,
            vec![Field::path("Folder", "", "Where its root is now")],
            move |catalog, values, progress| {
                verify::relocate(catalog, &dataset, &expanded(&values[0]), progress)
            },
        ),
        "remove" => {
            let field = Field::choice(
                "Remove",
                &["only if it has no results", "with its results"],
                "Its files are never touched",
            );
            job_form(shell, of_dataset, vec![field], move |catalog, values, _| {
                catalog.remove_dataset(&catalog.dataset(&dataset)?, values[0].starts_with("with"))
            });
        }
        "save a subset" => {
            let fields = vec![
                Field::text("Name", "", "Runs and leaderboards offer it beside the datasets"),
                Field::text(
                    "Filter",
                    filter,
                    "Such as: dataset:sintel and tag:night and max_motion>40",
                ),
            ];
            job_form(shell, title, fields, |catalog, values, progress| {
                Ok(format!(
                    "{}: {}",
                    values[0],
                    counted(catalog.save_subset(&values[0], &values[1], progress)?, "item")
                ))
            });
        }
        "freeze or remove a subset" if shell.subsets.is_empty() => {
            shell.status = Some("There are no subsets".into())
        }
        "freeze or remove a subset" => {
            let names = Vec::from_iter(shell.subsets.iter().map(|subset| subset.label.clone()));
            let fields = vec![
                Field::choice("Subset", &names, "← and → choose"),
                Field::choice(
                    "Do",
                    &["freeze", "remove"],
                    "A frozen subset keeps its items, so that a ranking can be repeated",
                ),
            ];
            job_form(shell, title, fields, |catalog, values, progress| match values[1].as_str() {
                "freeze" => Ok(format!(
                    "{}: {}, frozen",
                    values[0],
                    counted(catalog.freeze_subset(&values[0], progress)?, "item")
                )),
                _ => catalog.remove_subset(&values[0]).map(|()| format!("Removed {}", values[0])),
            });
        }
        "verify all" => verify(shell, Vec::new()),
        "fetch" => choose_public(shell),
        "bundle" => {
            let fields = vec![
                Field::path("Path", "results.bundle", "A new file"),
                Field::text("Data", "", "One dataset or subset; empty takes all"),
                Field::text("Methods", "", "A name or a glob; empty takes all"),
            ];
            job_form(shell, title, fields, |catalog, values, progress| {
                let ([data, methods], path) = (
                    [1, 2].map(|field| Some(values[field].clone()).filter(|text| !text.is_empty())),
                    expanded(&values[0]),
                );
                ensure!(!path.exists(), "{} exists already; choose another name", path.display());
                exchange::bundle(catalog, data.as_slice(), methods.as_slice(), &path, progress)
            });
        }
        "merge" => {
            let fields = vec![
                Field::path("Path", "", "A bundle, or CSV in the columns of `scores`"),
                Field::text(
                    "Prefix",
                    "",
                    "Goes before each method's name, to keep them apart from yours",
                ),
                Field::choice(
                    "On conflict",
                    &["stop", "replace mine"],
                    "Where a method has other results here",
                ),
            ];
            job_form(shell, title, fields, |catalog, values, progress| {
                let options =
                    exchange::Options { prefix: values[1].clone(), replaces: values[2] != "stop" };
                exchange::merge(catalog, &expanded(&values[0]), &options, progress)
            });
        }
        _ => job_form(
            shell,
            title,
            vec![Field::path("Path", "", "A new file")],
            |catalog, values, _| {
                catalog.back_up(&expanded(&values[0])).map(|()| format!("Saved {}", values[0]))
            },
        ),
    }
}

pub fn verify(shell: &mut Shell, data: Vec<String>) {
    jobs::start(
        shell,
        Queue::Work,
        move |catalog, progress| verify::verify(catalog, &data, false, progress),
        |app, verified| {
            let lines = verified
                .findings
                .iter()
                .map(|it| format!("{} {}: {}: {}", it.dataset, it.item, it.problem, it.detail));
            match verified.findings.is_empty() {
                true => app.shell.status = Some(format!("Found {}", verified.summary())),
                false => app.shell.notify(&verified.summary(), lines.collect()),
            }
        },
    );
}

fn choose_public(shell: &mut Shell) {
    let fields = vec![
        Field::choice(
            "Dataset",
            &Vec::from_iter(downloads().iter().map(|(name, _)| name)),
            "Its terms are shown next",
        ),
        Field::path("Or file", "", "A description of your own instead"),
    ];
    let submit = |app: &mut App, values: &[String]| {
        let source = if values[1].is_empty() {
            values[0].clone()
        } else {
            expanded(&values[1]).display().to_string()
        };
        jobs::start(
            &mut app.shell,
            Queue::Control,
            move |_, _| PublicDataset::find(&source, &downloads()),
            |app, public| confirm(&mut app.shell, public),
        );
        Ok(())
    };
    Form::new("Fetch", fields, submit).open(shell);
}

/// The terms cover the form until they are closed.
fn confirm(shell: &mut Shell, public: PublicDataset) {
    let fields = vec![
        Field::choice("Terms", &["not accepted", "accepted"], "← and → choose"),
        Field::text("Name", "", "The dataset's name; empty takes the usual one"),
        Field::path("Folder", "", "A new or empty one; empty is beside the catalog"),
    ];
    let (title, lines) = (format!("Fetch {}", public.name), public.notice());
    let submit = move |app: &mut App, values: &[String]| {
        ensure!(values[0] == "accepted", "nothing is downloaded unless you accept the terms");
        let (public, name) = (public.clone(), optional::<String>("Name", &values[1])?);
        let folder = (!values[2].is_empty()).then(|| expanded(&values[2]));
        jobs::add_data(&mut app.shell, move |catalog, progress| {
            fetch::fetch(catalog, &public, name.as_deref(), folder.as_deref(), progress)
        });
        Ok(())
    };
    Form::new(title, fields, submit).open(shell);
    shell.modals.push(modal::Modal::Notice { title: "Terms".into(), lines, top: 0 });
}
