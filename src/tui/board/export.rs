//! A leaderboard into a file, or onto the clipboard of the machine that the user sits at.

use crate::catalog::Catalog;
use crate::report::export::Export;
use crate::report::leaderboard::{Detail, Leaderboard};
use crate::report::plots::Plot;
use crate::report::table::Format;
use crate::runner::recall;
use crate::tui::app::{App, Shell};
use crate::tui::form::{Field, Form, expanded};
use crate::tui::jobs::{self, Reporter};
use crate::tui::loader::Queue;
use anyhow::{Context, ensure};
use clap::ValueEnum;
use std::sync::Arc;

/// Terminals drop longer ones.
const CLIPBOARD_BYTES: usize = 74_000;

pub fn offer(board: Arc<Leaderboard>, shell: &mut Shell) {
    let fields = vec![
        Field::path("Path", &format!("{}-ranking", board.track), "The format's extension is added"),
        Field::choice(
            "Format",
            &Format::EXTENSIONS.map(|(extension, _)| extension),
            "An extension in the path overrides this",
        ),
        Field::choice(
            "Detail",
            &["as suits the format", "items", "datasets", "summary"],
            "How far the table is broken down",
        ),
        Field::choice(
            "To",
            &["a new file", "the clipboard", "a file, replacing it"],
            "The clipboard is your terminal's, also over SSH",
        ),
        Field::choice(
            "Plot",
            &["pareto", "difference"],
            "For svg: time against rank, or the groups",
        ),
        Field::text("Pictures", "", "For html: globs of items; empty takes those that differ most"),
    ];
    let submit = move |app: &mut App, values: &[String]| {
        let (board, mut path, target) = (board.clone(), expanded(&values[0]), values[3].clone());
        if Format::of_file(&path).is_none() {
            path.add_extension(&values[1]);
        }
        let format = Format::of_file(&path).context("a file's name is needed")?;
        let (detail, plot) = (
            Detail::from_str(&values[2], false).ok(),
            Plot::from_str(&values[4], false).unwrap_or_default(),
        );
        let pictures = Vec::from_iter(values[5].split_whitespace().map(String::from));
        let work = move |catalog: &mut Catalog, _: &Reporter| {
            let paint = &|item, method: &str| recall::first_picture(catalog, item, method);
            let export =
                Export { catalog, board: &board, format, detail, plot, pictures: &pictures, paint };
            if target == "the clipboard" {
                let bytes = export.render(None)?;
                ensure!(
                    bytes.len() <= CLIPBOARD_BYTES,
                    "the table is too large for a terminal's clipboard; choose less detail, or a \
                     file"
                );
                return Ok((
                    Some(String::from_utf8(bytes)?),
                    "Sent to the clipboard, if your terminal allows that".into(),
                ));
            }
            ensure!(
                target != "a new file" || !path.exists(),
                "{} exists already; change the name, or choose to replace the file",
                path.display()
            );
            export.save(&path)?;
            let beside = if format.is_for_programs() { " and its .about.txt" } else { "" };
            Ok((None, format!("Saved {}{beside}", std::path::absolute(path)?.display())))
        };
        jobs::start(&mut app.shell, Queue::Control, work, |app, (text, status)| {
            (app.shell.clipboard, app.shell.status) = (text, Some(status))
        });
        Ok(())
    };
    Form::new("Export", fields, submit).open(shell);
}
