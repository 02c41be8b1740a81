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

#[test]
fn frames_are_turned_by_exif_unless_only_their_stored_rows_fit_the_truth() {
    use image::ImageEncoder;
    let sandbox = Sandbox::new();
    let turned_right = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
    for (set, (width, height), said) in
        [("upright", (6, 8), "turned upright"), ("stored", (8, 6), "is ignored")]
    {
        for frame in 1..=2 {
            let file = std::fs::File::create(sandbox.path(&format!("{set}/{frame}.jpg"))).unwrap();
            let mut encoder = image::codecs::jpeg::JpegEncoder::new(file);
            encoder.set_exif_metadata(turned_right.into()).unwrap();
            encoder.write_image(&[frame; 48], width, height, image::ExtendedColorType::L8).unwrap();
        }
        sandbox.flow(&format!("{set}/1.flo"), 1.0, 0.0);
        let summary = sandbox.ok(&format!("import {set}")).stderr;
        assert!(summary.contains("8×6 px") && summary.contains(said), "{summary}");
        sandbox.ok(&format!("score flow {set}/1.flo {set}/1.flo --frame {set}/1.jpg"));
    }
}
