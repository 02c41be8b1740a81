//! Shell completions and manual pages, from the command line's own definition.

use super::arguments::Arguments;
use super::{Context, Verdict};
use crate::formats::{disk, output};
use anyhow::{Context as _, Result};
use clap::CommandFactory;
use std::fs;
use std::path::PathBuf;

const PURPOSE: &str = "a manual page";

pub fn completions(context: &Context, shell: clap_complete::Shell) -> Result<Verdict> {
    // The generator would panic at a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "fieldbench", &mut script);
    context.print(|out| Ok(out.write_all(&script)?))
}

pub fn man(context: &Context, folder: Option<PathBuf>) -> Result<Verdict> {
    let Some(folder) = folder else {
        return context.print(|out| Ok(clap_mangen::Man::new(Arguments::command()).render(out)?));
    };
    disk::create_folder(&folder)?;
    let stage = tempfile::tempdir().context("cannot make a temporary folder")?;
    clap_mangen::generate_to(Arguments::command(), stage.path())?;
    for page in fs::read_dir(stage.path())? {
        let page = page?;
        let path = folder.join(page.file_name());
        if fs::read_to_string(&path).is_ok_and(|text| text.contains("\n.TH fieldbench")) {
            output::adopt(&path, PURPOSE);
        }
        output::write(&path, PURPOSE, &fs::read(page.path())?)?;
    }
    Ok(Verdict::Done)
}

#[test]
fn every_help_has_an_example_that_parses() {
    let mut pending = vec![Arguments::command()];
    while let Some(command) = pending.pop() {
        let help = command
            .get_after_help()
            .map(ToString::to_string)
            .unwrap_or_default()
            .replace("\\\n", "");
        assert!(
            help.starts_with("Example") && help.contains("fieldbench"),
            "{} has no example",
            command.get_name()
        );
        for line in help.lines().skip(1).filter(|line| !line.contains('$')) {
            let words = shell_words::split(line).unwrap();
            for call in words
                .split(|word| ["&&", "|", ">", "<"].contains(&word.as_str()))
                .filter(|call| call[0] == "fieldbench")
            {
                assert!(Arguments::command().try_get_matches_from(call).is_ok(), "{line}");
            }
        }
        pending.extend(command.get_subcommands().filter(|command| !command.is_hide_set()).cloned());
    }
}
