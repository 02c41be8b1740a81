//! The transfer function editor, in a pseudo-terminal.

use super::{SAMPLE, facts, nrrd, rendered, sample_voxels};
use crate::pty::Pty;
use crate::sandbox::Sandbox;
use std::io::Write;
use std::time::Duration;

const QUESTION: &str = "\x1b[c";
const ANSWER: &str = "\x1b[?62c";

fn with_sample() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sample.nrrd", nrrd(SAMPLE, &sample_voxels()));
    sandbox
}

fn settle(pty: &mut Pty) {
    pty.wait_until("the last pass", |pty| {
        !pty.screen().contains("refining") && pty.screen().contains('▀')
    });
}

#[test]
fn keys_edit_the_peaks_and_the_saved_file_gives_the_same_picture() {
    let sandbox = with_sample();
    let mut pty =
        Pty::start(sandbox.command("volume sample.nrrd --peak 0.3,0.1,0.2,red"), (80, 24), true);
    pty.expect("", "0.300    0.100   0.200 red");
    settle(&mut pty);
    pty.expect("\x1b[C\x1b[A", "0.310    0.100   0.250 red");
    pty.expect("w\x1b[D", "0.310    0.098   0.250 red");
    pty.expect("c", "yellow");
    pty.expect("a", "0.650    0.050   0.100 blue");
    pty.expect("m", "muted");
    pty.expect("u", "0.100 blue");
    pty.expect("adm", "muted");
    pty.expect("hj", "view 40° 30°");
    pty.expect("p]", "clip");
    pty.expect("?", "shift the volume");
    pty.expect("xq", "not saved");
    pty.expect("s", "sample.toml");
    pty.expect("\r", "Saved sample.toml");
    pty.send("q");
    pty.wait_until("the end", |pty| String::from_utf8_lossy(&pty.output).contains("\x1b[?1049l"));
    assert!(pty.child.wait().unwrap().success());
    assert!(!sandbox.path("catalog.sqlite").exists());

    let saved: toml::Table = sandbox.read("sample.toml").parse().unwrap();
    assert_eq!(saved["peaks"][1]["enabled"].as_bool(), Some(false));
    let clip =
        Vec::from_iter(saved["clip"].as_array().unwrap().iter().map(ToString::to_string)).join(",");
    let options = format!("--peak 0.31,0.098,0.25,yellow --view 40,30 --clip {clip}");
    let [from_file, from_options] = ["--transfer sample.toml", &options]
        .map(|look| rendered(&sandbox, &format!("sample.nrrd --size 16x16 {look}")));
    assert!(from_file == from_options && from_file.iter().any(|&value| value > 0.1));
    assert!(!facts(&sandbox, "sample.nrrd --transfer sample.toml").contains_key("peak 2"));
}

#[test]
fn a_slow_link_gets_keys_at_once_and_only_the_newest_picture() {
    let sandbox = with_sample();
    let mut command =
        sandbox.command("volume sample.nrrd --graphics blocks --method post:device=cpu");
    command.env("COLORTERM", "truecolor");
    let mut pty = Pty::start(command, (80, 24), true);
    let questions = |pty: &Pty| String::from_utf8_lossy(&pty.output).matches(QUESTION).count();
    pty.wait_until("the first question", |pty| questions(pty) == 1);
    pty.expect(&format!("{ANSWER}h"), "view 40°");
    pty.wait_until("a picture", |pty| questions(pty) == 2);
    let start = std::time::Instant::now();
    for azimuth in [50, 60, 70] {
        pty.expect("h", &format!("view {azimuth}°"));
        pty.read(Duration::from_millis(30));
    }
    // After three seconds an answer counts as lost.
    assert!(questions(&pty) <= 2 + start.elapsed().as_secs() as usize / 2);
    pty.send(ANSWER);
    pty.wait_until("the newest picture", |pty| questions(pty) >= 3);
}

#[test]
fn the_viewer_opens_the_editor_and_saving_replaces_nothing_unasked() {
    let sandbox = with_sample();
    sandbox.ok("import sample.nrrd");
    sandbox.write("sample.toml", "# mine");
    let mut pty = Pty::start(sandbox.command(""), (80, 24), true);
    pty.expect("", "Datasets");
    pty.expect("1", "1 volume");
    // Enter leads a level down, once that is loaded.
    pty.wait_until("the viewer", |pty| {
        std::thread::sleep(Duration::from_millis(20));
        pty.screen().contains("slices") || pty.master.as_ref().unwrap().write(b"\r").is_err()
    });
    pty.expect("e", "sample, 5×6×7");
    pty.expect("s\r", "exists already");
    assert_eq!(sandbox.read("sample.toml"), "# mine");
    pty.expect("\rs\x1b[B\x1b[C\r", "Saved");
    assert!(sandbox.read("sample.toml").contains("[[peaks]]"));
    pty.expect("q", "slices");
}
