//! The manual against the program: its links, and its lists of commands and tracks.

use crate::sandbox::Sandbox;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<(PathBuf, String)> {
    let folders = ["", "docs", "docs/tracks"].map(|it| std::fs::read_dir(root().join(it)).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    let pages = paths.filter(|path| path.extension().is_some_and(|it| it == "md"));
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// As GitHub makes them from the headings.
fn anchors(text: &str) -> Vec<String> {
    let anchor = |line: &str| {
        let words = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
        words.chars().filter(|it| it.is_alphanumeric() || "-_".contains(*it)).collect()
    };
    text.lines().filter(|line| line.starts_with('#')).map(anchor).collect()
}

#[test]
fn every_link_leads_to_a_file_and_its_heading() {
    let (mut checked, mut broken) = (0, Vec::new());
    for (page, text) in pages() {
        let links = text.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0));
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor =
                || anchors(&std::fs::read_to_string(&target).unwrap()).contains(&anchor.into());
            if !target.exists() || !(anchor.is_empty() || has_anchor()) {
                broken.push(format!("{}: {link}", page.display()));
            }
            checked += 1;
        }
    }
    assert!(checked > 100 && broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_command_is_in_the_list_of_commands() {
    let sandbox = Sandbox::new();
    sandbox.ok("man --output man");
    let page = std::fs::read_to_string(root().join("docs/commands.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" | ").next());
    let listed = Vec::from_iter(rows.flat_map(|cell| cell.split([' ', '`', '-'])));
    let files = std::fs::read_dir(sandbox.path("man")).unwrap().map(|it| it.unwrap().file_name());
    let names = Vec::from_iter(files.filter_map(|name| {
        Some(name.to_str()?.strip_prefix("fieldbench-")?.split(['-', '.']).next()?.to_owned())
    }));
    let missing = Vec::from_iter(names.iter().filter(|name| !listed.contains(&name.as_str())));
    assert!(names.len() > 30 && missing.is_empty(), "{missing:?}");
}

#[test]
fn the_readme_links_every_track_and_no_other() {
    let mut tracks = Sandbox::new().column("methods", "track");
    tracks.sort();
    tracks.dedup();
    let links = include_str!("../../README.md").split("](docs/tracks/").skip(1);
    let mut linked = Vec::from_iter(links.map(|rest| rest.split_once(".md").unwrap().0));
    linked.sort_unstable();
    assert_eq!(linked, tracks);
}
