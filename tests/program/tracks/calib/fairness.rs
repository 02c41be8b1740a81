//! Built-in methods, users' commands and submitted cameras are judged by one rule.

use super::cameras::camera_file;
use super::photographer::{BOARD, PINHOLE};
use crate::sandbox::{Sandbox, number};
use crate::tracks::lens::scores;

fn with_photos() -> Sandbox {
    let sandbox = Sandbox::new();
    PINHOLE.shoot(&sandbox, "set/view", 0..7);
    sandbox.ok(&format!("import set {BOARD}"));
    sandbox
}

fn has_held_out(sandbox: &Sandbox, method: &str) -> bool {
    let statistics = sandbox.column(&format!("scores calib --method {method}"), "statistic");
    assert!(statistics.contains(&"fit".into()));
    statistics.contains(&"heldout".into())
}

#[test]
fn a_submitted_camera_has_its_finders_error_and_is_held_out_only_if_declared() {
    let sandbox = with_photos();
    let detector = if cfg!(feature = "opencv") { "classic" } else { "native" };
    for (model, to) in [("opencv4", "opencv"), ("splined", "mrcal")] {
        let method = format!("{detector}/{model}/robust");
        sandbox.ok(&format!("run calib --method {method}"));
        sandbox.ok(&format!("camera save --method {method} --to {to} --output camera.txt"));
        sandbox.ok("submit calib camera.txt --data set --method saved");
        sandbox.ok("submit calib camera.txt --data set --method declared --independent");
        let score = scores(&sandbox, "calib", "set");
        for submitted in ["saved", "declared"] {
            assert_eq!(score(submitted, "reproj.fit:every"), score(&method, "reproj.fit:every"));
        }
        assert!(!has_held_out(&sandbox, "saved") && has_held_out(&sandbox, "declared"));
    }
    let board = sandbox.ok("rank calib").stdout;
    assert!(board.contains("saved") && board.contains("--independent"), "{board}");
}

#[test]
fn a_command_that_fails_in_one_fold_keeps_its_camera() {
    let sandbox = with_photos();
    sandbox.write("true.json", camera_file([400, 300], [330.0, 199.5, 149.5], "0, 0, 0, 0"));
    sandbox.write("tool.sh", r#"case "$*" in *view3*) cp true.json "$1";; *) exit 1;; esac"#);
    sandbox.ok("method add tool --track calib --command sh~tool.sh~{output}~{images}");
    sandbox.ok("run calib --method tool");
    assert!(!has_held_out(&sandbox, "tool"));
    let saved = sandbox.ok("camera save --method tool --output camera.yaml");
    assert!(saved.stderr.contains("without fold 4 of 5"), "{}", saved.stderr);
    assert_eq!(number(&sandbox.table("camera show camera.yaml")[0], "fx"), 330.0);
    sandbox.ok("run calib --method native/pinhole/robust");
    assert_eq!(sandbox.column("rank calib", "method")[0], "native/pinhole/robust");
}

#[test]
fn a_spline_is_saved_as_a_standard_model_only_on_request() {
    let sandbox = with_photos();
    sandbox.ok("run calib --method native/splined/robust");
    sandbox.fails("camera save --output camera.yaml", 1, &["splined", "--fit"]);
    let saved = sandbox.ok("camera save --fit=opencv4 --output camera.yaml");
    assert!(saved.stderr.contains("the nearest opencv4 is off by"), "{}", saved.stderr);
    let focal: f64 = sandbox.column("camera show camera.yaml", "fx")[0].parse().unwrap();
    assert!((focal - 330.0).abs() < 2.0, "{focal}");
    sandbox.ok("show set set --method native/splined/robust --view uncertainty --output map.png");
    assert_eq!(image::open(sandbox.path("map.png")).unwrap().width() % 400, 0);
}

#[test]
fn mrcal_is_a_method() {
    let has_mrcal = std::path::Path::new("/usr/bin/mrcal-calibrate-cameras").exists();
    assert!(has_mrcal || std::env::var_os("CI").is_none(), "CI must install mrcal");
    if !has_mrcal {
        return eprintln!("mrcal is not installed, so its example is not tried");
    }
    let sandbox = with_photos();
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/mrcal_calibrate.py");
    std::fs::copy(example, sandbox.path("example.py")).unwrap();
    sandbox.ok("method add mrcal --track calib --command \
                /usr/bin/python3~example.py~opencv4~0~{board}~{output}~{images}");
    sandbox.ok("run calib --method mrcal");
    let score = scores(&sandbox, "calib", "set");
    assert!((score("mrcal", "parameter.fx:all") - 330.0).abs() < 2.0);
    assert!(score("mrcal", "reproj.heldout:every") < 0.1);
}

#[test]
fn a_camera_without_held_out_views_stands_beside_the_ranking_by_its_fit() {
    let (sandbox, method) = (with_photos(), "native/pinhole/robust");
    sandbox.write("true.json", camera_file([400, 300], [330.0, 199.5, 149.5], "0, 0, 0, 0"));
    sandbox.ok("submit calib true.json --data set --method saved");
    let alone = sandbox.ok("rank calib --format csv");
    assert!(alone.stdout.contains("mean:reproj.fit:every"), "{}", alone.stdout);
    assert!(alone.stderr.contains("so all are ranked by"), "{}", alone.stderr);

    sandbox.ok(&format!("run calib --method {method}"));
    assert_eq!(sandbox.column("rank calib", "method"), [method]);
    let score = scores(&sandbox, "calib", "set");
    let [own, leaders] = ["saved", method].map(|it| score(it, "reproj.fit:every"));
    let board = sandbox.ok("rank calib").stdout;
    // Values below 0.1 are shown with four decimals.
    assert!(
        board.contains(&format!("is {own:.4} px, against {leaders:.4} px for {method}")),
        "{board}"
    );
    assert_eq!(sandbox.table("rank calib --by reproj.fit:every").len(), 2);
    sandbox.fails(&format!("compare {method} saved"), 1, &["--by reproj.fit:every"]);
}
