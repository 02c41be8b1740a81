//! Importing, generating and deriving: their forms, and their progress.

use super::app::{App, Shell};
use super::form::{Field, Form, expanded, optional};
use super::loader::{Queue, Update};
use crate::catalog::Catalog;
use crate::curate::{Registered, import, make, starter};
use crate::datasets::recipe::RecipeText;
use crate::model::Progress;
use crate::tracks::{Track, kinds, recipes};
use anyhow::{Result, ensure};
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct JobProgress {
    label: String,
    done: usize,
    steps: usize,
    warnings: Vec<String>,
}

/// Shows a job's progress in the footer, and keeps its warnings.
pub struct Reporter(Mutex<JobProgress>, Sender<Update>);

impl Reporter {
    fn job(&self) -> MutexGuard<'_, JobProgress> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn show(&self, JobProgress { label, done, steps, .. }: &JobProgress) {
        let text = format!("{label}… {}%", 100 * done / steps.max(&1));
        let _ = self.1.send(Box::new(|app| app.shell.activity = Some(text)));
    }
}

impl Progress for Reporter {
    fn begin(&self, label: &str, steps: usize) {
        let mut job = self.job();
        (job.label, job.done, job.steps) = (label.into(), 0, steps);
        self.show(&job);
    }

    fn advance(&self) {
        let mut job = self.job();
        job.done += 1;
        if job.done.is_multiple_of(job.steps / 100 + 1) {
            self.show(&job);
        }
    }

    fn warn(&self, message: &str) {
        self.job().warnings.push(format!("warning: {message}"));
    }
}

/// Runs `work` in the background. Its error or its warnings become a notice.
pub fn start<T: Send + 'static>(
    shell: &mut Shell,
    queue: Queue,
    work: impl FnOnce(&mut Catalog, &Reporter) -> Result<T> + Send + 'static,
    finish: impl FnOnce(&mut App, T) + Send + 'static,
) {
    let reporter = Reporter(Mutex::default(), shell.loader.updates.clone());
    shell.activity.get_or_insert("Working…".into());
    let work = move |catalog: &mut Catalog| {
        work(catalog, &reporter).map(|value| (value, std::mem::take(&mut reporter.job().warnings)))
    };
    shell.loader.ask(queue, work, |app, outcome| {
        let is_busy =
            [Queue::Work, Queue::Control].into_iter().any(|queue| app.shell.loader.is_busy(queue));
        app.shell.activity.take_if(|_| !is_busy);
        app.refresh();
        match outcome {
            Ok((value, warnings)) if warnings.is_empty() => finish(app, value),
            Ok((value, warnings)) => {
                app.shell.notify("Warnings", warnings);
                finish(app, value);
            }
            Err(error) => app.shell.complain(&error),
        }
    });
}

pub fn add_data(
    shell: &mut Shell,
    work: impl FnOnce(&mut Catalog, &Reporter) -> Result<Vec<Registered>> + Send + 'static,
) {
    start(shell, Queue::Work, work, announce);
}

fn announce(app: &mut App, reports: Vec<Registered>) {
    let (lines, sound) = (
        Vec::from_iter(reports.iter().flat_map(Registered::lines)),
        reports.iter().find(|report| !report.kinds.is_empty()),
    );
    app.browser.wanted = sound.map(|report| report.info.name.clone());
    app.home.welcome(app.browser.wanted.clone());
    if lines.len() > reports.len() || sound.is_none() && !lines.is_empty() {
        let title = if sound.is_some() { "Added" } else { "Nothing was added" };
        app.shell.notify(title, lines);
    } else {
        let names =
            Vec::from_iter(reports.iter().map(|report| report.info.name.as_str())).join(", ");
        app.shell.status = Some(if names.is_empty() {
            "It is there already".into()
        } else {
            format!("Added {names}; r runs methods")
        });
    }
}

fn name_field() -> Field {
    Field::text("Name", "", "The dataset's name; empty takes that of its source")
}

/// A field for one of the options that kinds of item add to `import`.
fn option_field(option: &clap::Arg) -> Field {
    let (name, help) = (
        option.get_long().unwrap_or_default(),
        option.get_help().map(ToString::to_string).unwrap_or_default(),
    );
    let label = name[..1].to_uppercase() + &name[1..];
    if option.get_action().takes_values() {
        Field::text(&label, "", help)
    } else {
        Field::choice(&label, &["no", "yes"], &help)
    }
}

/// What a command line would have for the value of such a field.
fn option_word((option, value): (&clap::Arg, &String)) -> Option<String> {
    let name = option.get_long()?;
    match option.get_action().takes_values() {
        true => (!value.is_empty()).then(|| format!("--{name}={value}")),
        false => (value == "yes").then(|| format!("--{name}")),
    }
}

pub fn import(shell: &mut Shell) {
    let (options, path) = (
        kinds().import_arguments(),
        "A dataset's folder or archive, a video, a stack or a camera file. The other fields can mostly stay empty",
    );
    let fields = [Field::path("Path", "", path), name_field()]
        .into_iter()
        .chain(options.iter().map(option_field))
        .collect();
    let submit = move |app: &mut App, values: &[String]| {
        ensure!(!values[0].is_empty(), "a path is needed");
        let of_kinds = kinds().parse_import_options(&Vec::from_iter(
            options.iter().zip(&values[2..]).filter_map(option_word),
        ))?;
        let (path, options) = (
            expanded(&values[0]),
            import::Options { name: optional("Name", &values[1])?, sole_name: None, of_kinds },
        );
        let work = move |catalog: &mut Catalog, progress: &Reporter| {
            let (name, of_kinds) = (options.name.as_deref(), &options.of_kinds);
            let starter = crate::curate::starter::dataset;
            match crate::runner::import_output(catalog, &path, name, of_kinds, starter, progress)? {
                Some(outcome) => Ok((Some(outcome), Vec::new())),
                None => Ok((None, import::import(catalog, &path, &options, progress)?)),
            }
        };
        start(&mut app.shell, Queue::Work, work, |app, (method, reports)| match method {
            Some(outcome) => app.shell.notify("Added", vec![outcome]),
            None => announce(app, reports),
        });
        Ok(())
    };
    Form::new("Import", fields, submit).reopen(shell);
}

pub fn generate(shell: &mut Shell) {
    let fields = vec![
        Field::choice(
            "Recipe",
            &Vec::from_iter(recipes().iter().map(|(name, _)| name)),
            "← and → choose a built-in recipe",
        ),
        Field::path("Or file", "", "A recipe of your own instead"),
        name_field(),
        Field::text("Seed", "", "Varies the textures and the noise"),
    ];
    let submit = |app: &mut App, values: &[String]| {
        let source = if values[1].is_empty() {
            values[0].clone()
        } else {
            expanded(&values[1]).display().to_string()
        };
        let (name, seed): (Option<String>, _) =
            (optional("Name", &values[2])?, optional("Seed", &values[3])?);
        add_data(&mut app.shell, move |catalog, progress| {
            Ok(vec![make::generate(
                catalog,
                &RecipeText::find(&source, &recipes())?.parse(seed, kinds())?,
                name.as_deref(),
                None,
                progress,
            )?])
        });
        Ok(())
    };
    Form::new("Generate", fields, submit).reopen(shell);
}

pub fn derive(shell: &mut Shell, source: String) {
    let Some(derivation) = kinds().iter().find_map(|kind| kind.derivation()) else { return };
    let fields =
        vec![Field::choice(derivation.label, derivation.choices, derivation.help), name_field()];
    let title = format!("Derive {} from {source}", derivation.product);
    let submit = move |app: &mut App, values: &[String]| {
        let (source, choice, name) =
            (source.clone(), values[0].clone(), optional::<String>("Name", &values[1])?);
        add_data(&mut app.shell, move |catalog, progress| {
            Ok(vec![make::derive(
                catalog,
                derivation,
                &source,
                &choice,
                name.as_deref(),
                progress,
            )?])
        });
        Ok(())
    };
    Form::new(title, fields, submit).open(shell);
}

pub fn starter_data(shell: &mut Shell, tracks: Vec<&'static dyn Track>) {
    add_data(shell, move |catalog, progress| {
        let mut reports = Vec::new();
        starter::make(catalog, &tracks, progress, |report| {
            reports.push(Registered { notes: Vec::new(), ..report })
        })
        .map(|_| reports)
    });
}
