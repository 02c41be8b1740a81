//! `fieldbench calibrate`, which needs neither a catalog nor OpenCV.

use super::photographer::{BOARD, PINHOLE, Photographer};
use crate::sandbox::{Output, Sandbox, number, parse_csv};

fn calibrate(sandbox: &Sandbox, arguments: &str) -> Output {
    let mut command = sandbox.command(&format!("calibrate set {BOARD} --format csv {arguments}"));
    let output = Output::of(command.env("FIELDBENCH_OPENCV", sandbox.path("absent")));
    assert!(!sandbox.path("catalog.sqlite").exists());
    output
}

#[track_caller]
fn assert_says(output: &Output, code: i32, phrases: &[&str]) {
    let says_all = phrases.iter().all(|phrase| output.stderr.contains(phrase));
    assert!(output.code == code && says_all, "{}: {}", output.code, output.stderr);
}

#[track_caller]
fn assert_focal(sandbox: &Sandbox, source: &str, focal: f64) {
    let camera = &sandbox.table(&format!("camera show {source}"))[0];
    assert!((number(camera, "fx") / focal - 1.0).abs() < 0.005, "{camera:?}");
}

#[test]
fn a_fisheye_gets_its_model_with_a_word_on_how_far_to_trust_it() {
    let sandbox = Sandbox::new();
    Photographer { focal: 150.0, is_fisheye: true, ..PINHOLE }.shoot(&sandbox, "set/view", 0..8);
    let output = calibrate(&sandbox, "--to kalibr --output camera.yaml");
    assert_says(&output, 0, &["from 8 of 8 pictures", "95% confidence", "next, hold the board"]);
    let rows = parse_csv(&output.stdout);
    let error = |column: &str, value: &str| {
        number(rows.iter().find(|row| row[column] == value).unwrap(), "heldout")
    };
    assert!(error("chosen", "yes") < 0.1 && error("model", "pinhole") > 1.0, "{rows:?}");

    assert_says(&calibrate(&sandbox, "--model fisheye4 --output camera.yaml"), 0, &["Wrote"]);
    assert_focal(&sandbox, "camera.yaml", 150.0);
    assert_says(&calibrate(&sandbox, "--model ds"), 2, &["--to kalibr"]);
    let refused = calibrate(&sandbox, "--model pinhole --model ds --output wrong.yaml");
    assert_says(&refused, 1, &["the fit is bad", "ds reaches"]);
}

#[test]
fn boards_that_all_face_the_camera_give_no_file() {
    let sandbox = Sandbox::new();
    Photographer { tilt: 0.0, ..PINHOLE }.shoot(&sandbox, "set/view", 0..6);
    let output = calibrate(&sandbox, "--model pinhole --model opencv4 --output camera.yaml");
    assert_says(&output, 1, &["no camera is written", "tilt the board"]);
    assert!(output.stdout.is_empty() && !sandbox.path("camera.yaml").exists());
}

#[test]
fn a_stereo_pair_is_a_rig_only_if_its_views_are_simultaneous() {
    let sandbox = Sandbox::new();
    let right = Photographer { focal: 350.0, offset: 40.0, ..PINHOLE };
    PINHOLE.shoot(&sandbox, "set/left", 0..7);
    right.shoot(&sandbox, "set/right", 0..7);
    let output = calibrate(&sandbox, "--model pinhole --output rig.json");
    assert_says(&output, 0, &["7 simultaneous views", "epipolar error of 0.0"]);
    let rig: serde_json::Value = serde_json::from_str(&sandbox.read("rig.json")).unwrap();
    for (found, truth) in rig["T"]["data"].as_array().unwrap().iter().zip([-0.04, 0.0, 0.0]) {
        assert!((found.as_f64().unwrap() - truth).abs() < 5e-4, "{}", rig["T"]);
    }
    assert_says(&calibrate(&sandbox, "--model pinhole --to kalibr --output chain.yaml"), 0, &[]);
    assert!(sandbox.read("chain.yaml").contains("T_cn_cnm1"));
    assert_focal(&sandbox, "chain.yaml --camera cam1", 350.0);
    let output = calibrate(&sandbox, "--model pinhole --to colmap --output cameras.txt");
    assert_says(&output, 0, &["holds no poses"]);
    assert_focal(&sandbox, "cameras-right.txt", 350.0);

    right.shoot(&sandbox, "set/right", 3..10);
    let output = calibrate(&sandbox, "--model pinhole --output apart.yaml");
    assert_says(&output, 0, &["not simultaneous", "apart-right.yaml"]);
    assert_focal(&sandbox, "apart-left.yaml", 330.0);
    assert!(!sandbox.path("apart.yaml").exists());
}
