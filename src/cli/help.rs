//! The first page of help, with the commands grouped by job.

use super::arguments::Arguments;
use super::of_tracks::{Own, TrackCommand};
use crate::report::prose::wrap;
use clap::{CommandFactory, Subcommand};

/// Stands for the commands that tracks define.
const OF_TRACKS: &str = "*";

const GROUPS: [(&str, &str); 8] = [
    ("Start here", "demo import run rank compare"),
    ("Get data", "datasets fetch generate show"),
    ("Methods", "methods method submit score"),
    ("Results", "explain status scores bundle merge"),
    ("Runs", "runs shard gc"),
    ("Curate data", "items subset tag note meta exclude include verify rename relocate remove"),
    ("Tools of single tracks", OF_TRACKS),
    ("Upkeep", "doctor backup completions man"),
];

/// A command that no group names goes into the last.
fn group_of(name: &str) -> (usize, usize) {
    let name = if TrackCommand::<Own>::has_subcommand(name) { OF_TRACKS } else { name };
    let place = |(group, (_, names)): (usize, &(&str, &str))| {
        Some((group, names.split(' ').position(|other| other == name)?))
    };
    GROUPS.iter().enumerate().find_map(place).unwrap_or((GROUPS.len() - 1, usize::MAX))
}

fn listing(command: &clap::Command, width: usize) -> String {
    let shown = command.get_subcommands().filter(|own| !own.is_hide_set());
    let mut shown = Vec::from_iter(shown.map(|own| (group_of(own.get_name()), own)));
    shown.sort_by_key(|(place, _)| *place);
    let indent = shown.iter().map(|(_, own)| own.get_name().len()).max().unwrap_or(0);
    let (heading, literal) =
        (command.get_styles().get_header(), command.get_styles().get_literal());
    let mut text = String::new();
    for members in shown.chunk_by(|a, b| a.0.0 == b.0.0) {
        text += &format!("{heading}{}:{heading:#}\n", GROUPS[members[0].0.0].0);
        for (_, own) in members {
            let about = own.get_about().map(ToString::to_string).unwrap_or_default();
            let names = [own.get_name()].into_iter().chain(std::iter::repeat(""));
            for (name, line) in names.zip(wrap(&about, width.saturating_sub(indent + 4).max(20))) {
                text += &format!("  {literal}{name:indent$}{literal:#}  {line}\n");
            }
        }
        text += "\n";
    }
    text + &format!("{heading}Options:{heading:#}\n")
}

/// The whole command line.
pub fn command() -> clap::Command {
    let command = Arguments::command();
    let listing = listing(&command, super::terminal_width().map_or(100, |width| width.min(100)));
    command.help_template(format!(
        "{{about}}\n\n{{usage-heading}} {{usage}}\n\n{listing}{{options}}{{after-help}}"
    ))
}

#[test]
fn every_command_has_its_group_and_every_group_its_commands() {
    let command = Arguments::command();
    for own in command.get_subcommands().filter(|own| !own.is_hide_set()) {
        assert_ne!(group_of(own.get_name()).1, usize::MAX, "{}", own.get_name());
    }
    for name in GROUPS.iter().flat_map(|(_, names)| names.split(' ')) {
        assert!(name == OF_TRACKS || command.find_subcommand(name).is_some(), "{name}");
    }
    assert!(listing(&command, 80).lines().nth(1).is_some_and(|line| line.contains("demo")));
}
