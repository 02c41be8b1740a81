//! The architecture's one rule: a module imports only from rows above its own.

const ROWS: [&[&str]; 9] = [
    &["model"],
    &["camera", "kernels", "metrics", "ranking", "gpu", "external", "paint", "terminal"],
    &["formats", "render", "motion", "simplify"],
    &["datasets", "compensate", "calibrate", "estimates"],
    &["tracks"],
    &["inspect"],
    &["catalog"],
    &["runner", "report"],
    &["cli", "tui"],
];

fn row(module: &str) -> Option<usize> {
    ROWS.iter().position(|row| row.contains(&module))
}

/// The first name of each path that follows `crate::`.
fn imports(source: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for rest in source.split("crate::").skip(1) {
        let paths =
            rest.strip_prefix('{').map_or(vec![rest], |list| list.split(';').next().unwrap().split(',').collect());
        names.extend(paths.iter().filter_map(|path| path.trim().split(|c: char| !c.is_alphanumeric()).next()));
    }
    names
}

#[test]
fn modules_import_only_from_rows_above() {
    assert_eq!(imports("use crate::{cli, model::Size}; crate::tui::run()"), ["cli", "model", "tui"]);
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for entry in walkdir::WalkDir::new(&root).min_depth(2).into_iter().map(Result::unwrap) {
        let Ok(source) = std::fs::read_to_string(entry.path()) else { continue };
        let module = entry.path().strip_prefix(&root).unwrap().iter().next().unwrap().to_str().unwrap();
        let own = row(module).unwrap_or_else(|| panic!("{module} is in no row"));
        for other in imports(&source).into_iter().filter(|&other| other != module) {
            assert!(row(other).is_none_or(|row| row < own), "{} imports {other}", entry.path().display());
        }
        let is_shared = ["catalog", "runner", "report", "ranking", "tui"].contains(&module);
        let is_test = entry.path().ends_with("tests.rs");
        assert!(!is_shared || is_test || !source.contains("\"flow\""), "{} names a track", entry.path().display());
    }
}
