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

#[cfg(test)]
mod tests {
    use super::*;

    /// The calls of this program in a script that its command line refuses.
    fn refused(script: &str) -> Vec<String> {
        let is_refused = |call: &[String]| {
            let error = Arguments::command().try_get_matches_from(call).err();
            call.first().is_some_and(|word| word == "fieldbench")
                && error.is_some_and(|error| error.use_stderr())
        };
        let has_refused = |line: &&str| {
            let words = shell_words::split(line).unwrap();
            words.split(|word| ["&&", "|", ">", "<"].contains(&word.as_str())).any(is_refused)
        };
        let script = script.replace("\\\n", "");
        let lines = script.lines().filter(|line| !line.contains('$'));
        lines.filter(has_refused).map(String::from).collect()
    }

    #[test]
    fn every_help_has_an_example_that_parses() {
        assert_eq!(refused("fieldbench rank --no-such-flag").len(), 1);
        let mut pending = vec![Arguments::command()];
        while let Some(command) = pending.pop() {
            let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
            assert!(
                help.starts_with("Example") && help.contains("fieldbench"),
                "{} has no example",
                command.get_name()
            );
            assert_eq!(refused(&help), [""; 0]);
            pending.extend(command.get_subcommands().filter(|it| !it.is_hide_set()).cloned());
        }
    }

    #[test]
    fn every_command_in_the_docs_parses() {
        let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        let docs = walkdir::WalkDir::new(root.join("docs")).into_iter().flatten();
        let pages = docs.map(|it| it.into_path()).chain([root.join("README.md")]);
        let mut calls = Vec::new();
        for page in pages.filter(|path| path.extension().is_some_and(|it| it == "md")) {
            for block in fs::read_to_string(&page).unwrap().split("```sh\n").skip(1) {
                calls.extend(refused(block.split_once("```").unwrap().0));
            }
        }
        assert_eq!(calls, [""; 0]);
    }
}
