//! What every import says, and its dry run.

use crate::sandbox::Sandbox;
use std::path::PathBuf;

fn everything_in(sandbox: &Sandbox) -> Vec<(PathBuf, Option<Vec<u8>>)> {
    let entries = walkdir::WalkDir::new(sandbox.path("set").parent().unwrap()).sort_by_file_name();
    let paths = entries.into_iter().map(|entry| entry.unwrap().into_path());
    paths.map(|path| (path.clone(), std::fs::read(path).ok())).collect()
}

#[test]
fn an_import_says_what_it_understood_and_what_it_left_out() {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    sandbox.pair("set/b", 3.0, 4.0);
    sandbox.frame("set/a/cover.png");
    sandbox.write("set/a/3.HEIC", "from a phone");
    sandbox.write("set/LICENSE.txt", "free");
    let said = sandbox.ok("import set").stderr;
    for part in [
        "plain layout",
        "2 pairs, such as a/1: frames of 8×6 px, 8-bit RGB; true flow in px",
        "has these files: a/cover.png\n",
        "`magick IN OUT.png` converts one: a/3.HEIC\n",
    ] {
        assert!(said.contains(part), "'{part}' is not in: {said}");
    }
    assert!(!said.contains("LICENSE"), "{said}");

    sandbox.write("phone/1.heic", "from a phone");
    sandbox.fails("import phone", 1, &["1.heic", "magick"]);
    sandbox.write("corner.obj", "v 0 0 0\nv 6 0 0\nv 0 8 0\nf 1 2 3\n");
    assert!(sandbox.ok("import corner.obj").stderr.contains("1 triangle, within 5 of its centre"));
}

#[test]
fn a_dry_run_says_the_same_and_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.pair("set/a", 3.0, 4.0);
    let mut archive = tar::Builder::new(std::fs::File::create(sandbox.path("packed.tar")).unwrap());
    archive.append_dir_all("a", sandbox.path("set/a")).unwrap();
    archive.into_inner().unwrap();
    // Without a catalog, with one, and of what is there already.
    for source in ["set", "packed.tar", "set", "packed.tar"] {
        let before = everything_in(&sandbox);
        let dry = sandbox.ok(&format!("import {source} --dry-run")).stderr;
        assert!(before == everything_in(&sandbox), "{source}");
        let real = sandbox.ok(&format!("import {source}")).stderr;
        assert_eq!(dry, real + "This was a dry run: nothing was changed.\n");
    }
}
