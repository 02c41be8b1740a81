//! Importing, generating and deriving: their forms, and their progress.

use super::app::{App, Shell};
use super::form::{Field, Form, expanded, optional};
use super::loader::{Lane, Update};
use crate::catalog::Catalog;
use crate::datasets::recipe::RecipeText;
use crate::datasets::sequence::CaptureOptions;
use crate::model::Progress;
use crate::runner::{Registered, import, make, starter};
use anyhow::{Result, ensure};
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};

#[derive(Default)]
struct Course {
    label: String,
    done: usize,
    steps: usize,
    warnings: Vec<String>,
}

/// Shows a job's progress in the footer, and keeps its warnings.
pub struct Reporter(Mutex<Course>, Sender<Update>);

impl Reporter {
    fn course(&self) -> MutexGuard<'_, Course> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn show(&self, Course { label, done, steps, .. }: &Course) {
        let text = format!("{label}… {}%", 100 * done / steps.max(&1));
        let _ = self.1.send(Box::new(|app| app.shell.activity = Some(text)));
    }
}

impl Progress for Reporter {
    fn begin(&self, label: &str, steps: usize) {
        let mut course = self.course();
        (course.label, course.done, course.steps) = (label.into(), 0, steps);
        self.show(&course);
    }

    fn advance(&self) {
        let mut course = self.course();
        course.done += 1;
        if course.done.is_multiple_of(course.steps / 100 + 1) {
            self.show(&course);
        }
    }

    fn warn(&self, message: &str) {
        self.course().warnings.push(format!("warning: {message}"));
    }
}

/// Runs `work` in the background. Its error or its warnings become a notice.
pub fn start<T: Send + 'static>(
    shell: &mut Shell,
    lane: Lane,
    work: impl FnOnce(&mut Catalog, &Reporter) -> Result<T> + Send + 'static,
    finish: impl FnOnce(&mut App, T) + Send + 'static,
) {
    let reporter = Reporter(Mutex::default(), shell.loader.updates.clone());
    shell.activity.get_or_insert("Working…".into());
    let work = move |catalog: &mut Catalog| {
        work(catalog, &reporter).map(|value| (value, std::mem::take(&mut reporter.course().warnings)))
    };
    shell.loader.ask(lane, work, |app, outcome| {
        let is_busy = [Lane::Work, Lane::Control].into_iter().any(|lane| app.shell.loader.is_busy(lane));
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
    start(shell, Lane::Work, work, |app, reports| {
        let (mut lines, sound) = (
            Vec::from_iter(reports.iter().flat_map(Registered::lines)),
            reports.iter().find(|report| !report.kinds.is_empty()),
        );
        app.browser.wanted = sound.map(|report| report.info.name.clone());
        if lines.len() > reports.len() || sound.is_none() && !lines.is_empty() {
            app.shell.notify("Added with remarks", std::mem::take(&mut lines));
        } else {
            let names = Vec::from_iter(reports.iter().map(|report| report.info.name.as_str())).join(", ");
            app.shell.status = Some(if names.is_empty() {
                "It is there already".into()
            } else {
                format!("Added {names}; r runs methods")
            });
        }
    });
}

fn name_field() -> Field {
    Field::text("Name", "", "The dataset's name; empty takes that of its source")
}

pub fn import(shell: &mut Shell) {
    let fields = vec![
        Field::path("Path", "", "A dataset's folder or archive, a video, a stack or a camera file"),
        name_field(),
        Field::text(
            "Board",
            "",
            "Only for calibration pictures: chess:9x6:25mm, circles:10x8, acircles:4x11 or charuco:8x8:25mm:19mm:4X4_1000",
        ),
        Field::text("Channels", "", "Only for a field-sequential capture: how many are exposed in turn"),
        Field::text("Order", "", "The channels' folders or name endings, such as 1550,935,dark"),
        Field::text("Modulation", "", "Only for Time-of-Flight phases: the frequency in MHz"),
        Field::text("Display", "", "Only for meshes and textures, such as 720x640:0.25mm:0.5m:100cd"),
    ];
    let submit = |app: &mut App, values: &[String]| {
        ensure!(!values[0].is_empty(), "a path is needed");
        let (order, megahertz) = (
            values[4].split(',').filter(|name| !name.is_empty()).map(String::from).collect(),
            optional("Modulation", &values[5])?,
        );
        let capture = optional("Channels", &values[3])?
            .map(|channels| CaptureOptions::new(channels, order, megahertz))
            .transpose()?;
        ensure!(
            capture.is_some() || (values[4].is_empty() && megahertz.is_none()),
            "Order and Modulation need Channels"
        );
        let board = Some(&values[2]).filter(|text| !text.is_empty()).map(|text| text.parse()).transpose()?;
        let display = Some(&values[6]).filter(|text| !text.is_empty()).map(|text| text.parse()).transpose()?;
        let (path, options) = (
            expanded(&values[0]),
            import::Options { name: optional("Name", &values[1])?, capture, board, display, ..Default::default() },
        );
        add_data(&mut app.shell, move |catalog, progress| import::import(catalog, &path, &options, progress));
        Ok(())
    };
    Form::new("Import", fields, submit).reopen(shell);
}

pub fn generate(shell: &mut Shell) {
    let fields = vec![
        Field::choice("Recipe", &RecipeText::built_in_names(), "← and → choose a built-in recipe"),
        Field::path("Or file", "", "A recipe of your own instead"),
        name_field(),
        Field::text("Seed", "", "Varies the textures and the noise"),
    ];
    let submit = |app: &mut App, values: &[String]| {
        let source = if values[1].is_empty() { values[0].clone() } else { expanded(&values[1]).display().to_string() };
        let (name, seed): (Option<String>, _) = (optional("Name", &values[2])?, optional("Seed", &values[3])?);
        add_data(&mut app.shell, move |catalog, progress| {
            Ok(vec![make::generate(
                catalog,
                &RecipeText::find(&source)?.parse(seed)?,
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
    let fields = vec![
        Field::choice("Channels", &["rgb", "rgb-r"], "rgb-r adds half the luma as a dark reference"),
        name_field(),
    ];
    let title = format!("Derive sequences from {source}");
    let submit = move |app: &mut App, values: &[String]| {
        let (source, channels) = (source.clone(), values[0].clone());
        let name = optional("Name", &values[1])?.unwrap_or(format!("{source}-{channels}"));
        add_data(&mut app.shell, move |catalog, progress| {
            Ok(vec![make::derive(catalog, &source, &channels, &name, progress)?])
        });
        Ok(())
    };
    Form::new(title, fields, submit).open(shell);
}

pub fn starter_data(shell: &mut Shell) {
    add_data(shell, |catalog, progress| {
        let mut reports = Vec::new();
        starter::make(catalog, progress, |report| reports.push(Registered { notes: Vec::new(), ..report }))
            .map(|_| reports)
    });
}
