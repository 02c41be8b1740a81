//! A leaderboard into a file, or onto the clipboard of the machine that the user sits at.

use crate::catalog::Catalog;
use crate::formats::disk;
use crate::report::leaderboard::{Detail, Leaderboard};
use crate::report::table::Format;
use crate::tui::app::{App, Shell};
use crate::tui::form::{Field, Form, expanded};
use crate::tui::jobs::{self, Reporter};
use crate::tui::loader::Lane;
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
        Field::choice("Detail", &["items", "datasets", "summary"], "How far the table is broken down"),
        Field::choice(
            "To",
            &["a new file", "the clipboard", "a file, replacing it"],
            "The clipboard is your terminal's, also over SSH",
        ),
    ];
    let submit = move |app: &mut App, values: &[String]| {
        let (board, mut path, target) = (board.clone(), expanded(&values[0]), values[3].clone());
        if Format::of_file(&path).is_none() {
            path.add_extension(&values[1]);
        }
        let (format, detail) = (
            Format::of_file(&path).context("a file's name is needed")?,
            Detail::from_str(&values[2], false).map_err(anyhow::Error::msg)?,
        );
        let work = move |catalog: &mut Catalog, _: &Reporter| {
            let mut bytes = Vec::new();
            board.write(&mut bytes, format, detail, 120, false)?;
            if target == "the clipboard" {
                ensure!(
                    bytes.len() <= CLIPBOARD_BYTES,
                    "the table is too large for a terminal's clipboard; choose less detail, or a file"
                );
                return Ok((
                    Some(String::from_utf8(bytes)?),
                    "Sent to the clipboard, if your terminal allows that".into(),
                ));
            }
            ensure!(
                target != "a new file" || !path.exists(),
                "{} exists already; choose another name, or to replace it",
                path.display()
            );
            catalog.vet_output(&path).and_then(|()| disk::write_whole(&path, &bytes))?;
            Ok((None, format!("Saved {}", std::path::absolute(path)?.display())))
        };
        jobs::start(&mut app.shell, Lane::Control, work, |app, (text, status)| {
            (app.shell.clipboard, app.shell.status) = (text, Some(status))
        });
        Ok(())
    };
    Form::new("Export", fields, submit).open(shell);
}
