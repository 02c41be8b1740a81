//! The architecture's rules, checked on the source. `docs/architecture.md` gives their reasons.

use std::collections::{BTreeMap, BTreeSet};

const ROWS: [&[&str]; 8] = [
    &["model"],
    &["camera", "kernels", "metrics", "ranking", "gpu", "external", "paint", "sphere", "terminal"],
    &["formats", "render", "motion"],
    &["datasets"],
    &["tracks"],
    &["catalog"],
    &["curate", "runner", "report"],
    &["cli", "tui"],
];

const REGISTRY: &str = "tracks/registry.rs";

/// Names of kinds and roles that are also columns, keys or nouns of shared code. The types keep
/// that code from using them as kinds or roles.
const HOMONYMS: [&str; 8] =
    ["camera", "first", "scene", "second", "sequence", "texture", "truth", "view"];

/// What follows these names a folder, a column, a picture, a parameter or a score, so a plain word
/// such as `depth` is no track or role there.
const OTHER_NAMESPACES: [&str; 21] = [
    ".join(",
    ".path(",
    "write_plane(",
    "view(",
    "scalar(",
    "Region::new(",
    "Statistic::new(",
    "Parameter::real(",
    "Parameter::whole(",
    "Parameter::choice(",
    ".real(",
    ".whole(",
    "fields.number(",
    "fields.flag(",
    "fields.get(",
    "fields.read(",
    "fields.required(",
    "long =",
    "id =",
    "title:",
    "noun:",
];

/// Files, or folders below `src/`, in which a track's word has another meaning.
const PLAIN_WORDS: &[(&str, &[&str])] = &[
    // The array in the files of Spring and of NumPy users.
    ("formats/flow/mod.rs", &["flow"]),
    // Output modes.
    ("tracks/screens/setup/", &["pair", "stereo"]),
    ("tracks/retarget/command/mod.rs", &["pair"]),
    // The key in `{geometry}` for the way in which disparities are mapped.
    ("tracks/retarget/methods/own.rs", &["mapping"]),
    // The parameter that names the cube, which may be a method of that track.
    ("tracks/terrain/methods.rs", &["mapping"]),
    // Middlebury's file `calib.txt`, and its statistic.
    ("tracks/stereo/layouts/middlebury.rs", &["calib"]),
    ("tracks/stereo/metrics.rs", &["invalid"]),
    // The family.
    ("tracks/track.rs", &["depth"]),
];

struct Source {
    /// Below `src/`.
    path: String,
    /// Without comments.
    text: String,
}

impl Source {
    fn modules(&self) -> Vec<&str> {
        self.path.trim_end_matches(".rs").split('/').filter(|&part| part != "mod").collect()
    }

    fn track(&self) -> Option<&str> {
        self.path.strip_prefix("tracks/")?.split_once('/').map(|(track, _)| track)
    }

    /// Without its tests, which may name what they like.
    fn code(&self) -> &str {
        let ends = ["\n#[test]", "\n#[cfg(test)]\nmod tests {"]
            .iter()
            .filter_map(|mark| self.text.find(mark));
        &self.text[..if self.path.ends_with("tests.rs") {
            0
        } else {
            ends.min().unwrap_or(self.text.len())
        }]
    }

    /// Whether the word stands in quotes where it could mean a track, a kind or a role.
    fn names(&self, word: &str) -> bool {
        self.text.match_indices(&format!("\"{word}\"")).any(|(start, _)| {
            let before = self.text[..start].trim_end();
            start < self.code().len() && !OTHER_NAMESPACES.iter().any(|mark| before.ends_with(mark))
        })
    }

    fn may_name(&self, word: &str) -> bool {
        let is_listed =
            |(path, words): &(&str, &[&str])| self.path.starts_with(path) && words.contains(&word);
        HOMONYMS.contains(&word) || PLAIN_WORDS.iter().any(is_listed)
    }

    /// Every path that starts with `crate` or `super`, from the crate's root.
    fn imports(&self) -> Vec<Vec<String>> {
        let (mut found, in_code) = (Vec::new(), self.code().len());
        for (start, _) in
            self.text.match_indices("crate::").chain(self.code().match_indices("super::"))
        {
            if self.text[..start].ends_with("::")
                || (start >= in_code && self.text[start..].starts_with("super"))
            {
                continue;
            }
            for path in paths(&mut &self.text[start..]) {
                let ups = path.iter().take_while(|part| *part == "super").count();
                let own = self.modules();
                let base = if ups > 0 { &own[..own.len() - ups] } else { &[] };
                found.push(
                    base.iter()
                        .map(ToString::to_string)
                        .chain(path.into_iter().skip(ups.max(1)))
                        .collect(),
                );
            }
        }
        found
    }
}

/// Reads one path, or a tree of them in braces, from the start of `text`.
fn paths(text: &mut &str) -> Vec<Vec<String>> {
    *text = text.trim_start();
    if let Some(rest) = text.strip_prefix('{') {
        let mut all = Vec::new();
        *text = rest;
        while !text.trim_start().starts_with('}') {
            all.extend(paths(text));
            *text = text[text.find([',', '}']).unwrap()..].trim_start_matches(',');
        }
        *text = &text.trim_start()[1..];
        return all;
    }
    let (name, rest) =
        text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    *text = rest.strip_prefix("::").unwrap_or(rest);
    let ends = if rest.starts_with("::") { paths(text) } else { vec![Vec::new()] };
    ends.into_iter().map(|end| [vec![name.to_owned()], end].concat()).collect()
}

fn sources() -> Vec<Source> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let files = walkdir::WalkDir::new(&root)
        .min_depth(2)
        .into_iter()
        .map(|entry| entry.unwrap().into_path());
    let read = |file: std::path::PathBuf| {
        let text = std::fs::read_to_string(&file).unwrap();
        let lines =
            Vec::from_iter(text.lines().filter(|line| !line.trim_start().starts_with("//")));
        Source {
            path: file.strip_prefix(&root).unwrap().to_str().unwrap().into(),
            text: lines.join("\n"),
        }
    };
    files.filter(|file| file.extension().is_some_and(|it| it == "rs")).map(read).collect()
}

fn tracks(sources: &[Source]) -> BTreeSet<&str> {
    sources.iter().filter_map(Source::track).collect()
}

/// The text in quotes that first follows each `mark`.
fn quoted_after<'a>(text: &'a str, mark: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(mark).skip(1).filter_map(|rest| rest.split('"').nth(1))
}

/// The names of the kinds and the roles that a file declares.
fn declared(source: &Source) -> impl Iterator<Item = &str> {
    ["impl Kind for", "Role::input(", "Role::truth("]
        .into_iter()
        .flat_map(|mark| quoted_after(source.code(), mark))
}

#[test]
fn imports_are_read_through_braces_and_parents() {
    let text = "use crate::{cli, model::{a, b as c}}; crate::tui::run(); use super::super::x::Y;";
    let source = Source { path: "tracks/t/scores/mod.rs".into(), text: text.into() };
    let found = Vec::from_iter(source.imports().iter().map(|path| path.join("::")));
    assert_eq!(found, ["cli", "model::a", "model::b", "tui::run", "tracks::x::Y"]);
}

#[test]
fn modules_import_only_from_rows_above() {
    let row = |module: &str| ROWS.iter().position(|row| row.contains(&module));
    for source in sources().iter().filter(|source| !source.path.starts_with("bin/")) {
        let module = source.modules()[0];
        let own = row(module).unwrap_or_else(|| panic!("{module} is in no row"));
        for path in source.imports().iter().filter(|path| path[0] != module) {
            assert!(
                row(&path[0]).is_none_or(|row| row < own),
                "{} imports {}",
                source.path,
                path[0]
            );
        }
    }
}

#[test]
fn only_the_registry_imports_a_track() {
    let sources = sources();
    let tracks = tracks(&sources);
    assert!(tracks.len() >= 7);
    for source in sources.iter().filter(|source| source.path != REGISTRY) {
        for path in source.imports().iter().filter(|path| path[0] == "tracks" && path.len() > 1) {
            let is_foreign = tracks.contains(&*path[1]) && source.track() != Some(&path[1]);
            assert!(!is_foreign, "{} imports the track {}", source.path, path[1]);
        }
    }
}

#[test]
fn a_judge_imports_nothing_from_the_methods() {
    for source in sources()
        .iter()
        .filter(|source| source.track().is_some() && source.modules().get(2) == Some(&"scores"))
    {
        for path in source.imports() {
            let is_method = path[0] == "motion"
                || path.get(2).is_some_and(|module| ["methods", "case"].contains(&&**module));
            assert!(!is_method, "{} imports {}", source.path, path.join("::"));
        }
    }
}

#[test]
fn every_track_has_the_same_parts() {
    let sources = sources();
    for track in tracks(&sources) {
        for part in ["case", "item", "methods", "metrics", "scores", "views"] {
            assert!(
                sources.iter().any(|it| it.modules() == ["tracks", track, part]),
                "{track} has no {part}"
            );
        }
    }
}

#[test]
fn no_file_names_another_tracks_name_kind_or_role() {
    let (sources, mut findings) = (sources(), BTreeSet::new());
    let words_of = |track: Option<&'_ str>| {
        BTreeSet::from_iter(
            sources.iter().filter(|it| it.track() == track).flat_map(declared).map(String::from),
        )
    };
    let shared = words_of(None);
    let of_tracks =
        BTreeMap::from_iter(tracks(&sources).into_iter().map(|it| (it, words_of(Some(it)))));
    assert!(
        shared.contains("clip")
            && words_of(Some("flow")).is_superset(&["pair".into(), "matched-flow".into()].into())
    );
    for track in tracks(&sources) {
        let words = &(&words_of(Some(track)) - &shared) | &[track.to_owned()].into();
        for source in sources.iter().filter(|source| source.track() != Some(track)) {
            let own = source.track().map_or(&shared, |own| &of_tracks[own]);
            let is_named = |word: &&String| !source.may_name(word) && source.names(word);
            let named = words.difference(own).filter(is_named);
            findings.extend(named.map(|word| format!("{} names '{word}' of {track}", source.path)));
        }
    }
    assert!(
        findings.is_empty(),
        "if it means something else, add it to PLAIN_WORDS: {findings:#?}"
    );
}

#[test]
fn a_plain_word_counts_wherever_it_could_name_a_track() {
    let names = |text: &str| Source { path: "a/b.rs".into(), text: text.into() }.names("depth");
    assert!(!names(r#"root.join("depth"); view( "depth", 1, paint); "depth map""#));
    for text in [r#"root.join("depth"); named("depth")"#, r#""depth" => 1"#, r#"x == "depth""#] {
        assert!(names(text), "{text}");
    }
}

#[test]
fn every_plain_word_is_in_use() {
    let sources = sources();
    for (path, words) in PLAIN_WORDS {
        for word in *words {
            let is_used = sources.iter().any(|it| it.path.starts_with(path) && it.names(word));
            assert!(is_used, "{path} no longer has '{word}'");
        }
    }
}

/// This holds where the word is allowed in another meaning, too.
#[test]
fn no_track_is_looked_up_or_recognised_by_its_name() {
    let sources = sources();
    for track in tracks(&sources) {
        for source in sources.iter().filter(|source| source.track() != Some(track)) {
            for form in ["named(", "name() == ", "name() != ", "track == ", "track != "] {
                let text = format!("{form}\"{track}\"");
                assert!(!source.code().contains(&text), "{} has {text}", source.path);
            }
        }
    }
}

#[test]
fn kinds_and_roles_are_declared_once_and_never_compared_with_text() {
    for source in sources() {
        let is_owner = source.track().is_some()
            || ["datasets/clip.rs", "datasets/meshes/mod.rs"].contains(&&*source.path);
        assert!(
            is_owner || declared(&source).next().is_none(),
            "{} declares a kind or a role",
            source.path
        );
        for form in [
            ".kind == \"",
            ".kind != \"",
            ".kind.as_str()",
            ".role == \"",
            ".role != \"",
            ".role.as_str()",
        ] {
            assert!(!source.code().contains(form), "{} has {form}", source.path);
        }
    }
}
