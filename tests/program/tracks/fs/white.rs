//! The white level of samples that do not fill their depth.

use super::captures::npy;
use crate::sandbox::{Sandbox, number};

/// Two channels, of which the first has this level and the second 100.
fn write_image(sandbox: &Sandbox, name: &str, level: u16) {
    sandbox.write(name, npy(&[2, 12, 13], |index| if index < 12 * 13 { level } else { 100 }));
}

#[track_caller]
fn assert_error(sandbox: &Sandbox, arguments: &str, white: f64) {
    let rows = sandbox.table(arguments);
    let error = number(rows.iter().find(|row| row["metric"] == "ie").unwrap(), "value");
    assert!((error - 50.0 * 255.0 / white).abs() < 1e-9, "{arguments}: {error}");
}

#[test]
fn an_image_is_scored_by_the_level_that_is_stated_or_inferred() {
    let sandbox = Sandbox::new();
    write_image(&sandbox, "image.npy", 4140);
    write_image(&sandbox, "truth.npy", 4090);
    let said = sandbox.ok("score fs image.npy truth.npy").stderr;
    assert!(said.contains("white level 4095, inferred"), "{said}");
    assert_error(&sandbox, "score fs image.npy truth.npy", 4095.0);
    assert_error(&sandbox, "score fs image.npy truth.npy --white-level 16000", 16000.0);
    sandbox.fails("score fs image.npy truth.npy --white-level 12", 1, &["4095 for 12 bits"]);
}

#[test]
fn an_image_that_states_its_own_level_is_brought_to_that_of_the_truth() {
    let sandbox = Sandbox::new();
    let write = |name: &str, white: u16, level: u16| {
        let samples = level.to_be_bytes().repeat(12 * 13);
        sandbox.write(name, [format!("P5 12 13 {white}\n").as_bytes(), &samples].concat());
    };
    write("image.pgm", 1000, 550);
    for (white, level) in [(4000, 2000), (1000, 500), (65535, 39321)] {
        write("truth.pgm", white, level);
        let rows = sandbox.table("score fs image.pgm truth.pgm");
        assert!((number(&rows[0], "value") - 0.05 * 255.0).abs() < 1e-4, "{white}: {rows:?}");
    }
}

#[test]
fn a_sequence_has_one_level_for_all_its_images() {
    let sandbox = Sandbox::new();
    // Only the first image, which is not scored, needs 12 bits.
    for (image, level) in [(1, 3000), (2, 200), (3, 900)] {
        write_image(&sandbox, &format!("lab/sequences/truth/a/{image}.npy"), level);
        write_image(&sandbox, &format!("lab/sequences/capture/a/{image}.npy"), level + 50);
    }
    for (description, options, white, says) in [
        ("", "", 4095.0, "4095, inferred"),
        (r#", "bits": 14"#, "", 16383.0, "16383, as stated"),
        (r#", "white_level": 3500"#, "", 3500.0, "3500, as stated"),
        (r#", "bits": 14"#, "--channels 2 --white-level 8000", 8000.0, "8000, as stated"),
    ] {
        let text = format!(r#"{{"channels": 2{description}}}"#);
        sandbox.write("lab/sequences/capture/a/sensor.json", text);
        let said = sandbox.ok(&format!("import lab {options}")).stderr;
        assert!(said.contains(says), "{said}");
        let said = sandbox.ok("run fs --method uncompensated").stderr;
        assert_eq!(said.contains("white level is inferred"), says.ends_with("inferred"), "{said}");
        assert_error(&sandbox, "scores fs", white);
    }
    sandbox.write("lab/sequences/capture/a/sensor.json", "{\"channels\": 2,\n\"white\": 1}");
    sandbox.fails("import lab", 1, &["sensor.json", "white_level", "line 2"]);
}
