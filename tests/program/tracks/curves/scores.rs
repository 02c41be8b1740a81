//! `score curves` on shapes whose scores are known in closed form, and on bad files.

use super::{Scores, bar, bar_as_runs, npy};
use crate::sandbox::{Output, Sandbox, python};
use std::process::Command;

#[track_caller]
fn assert_scores(scores: &Scores, expected: &[(&str, f64)]) {
    for (name, value) in expected {
        assert!((scores[*name] - value).abs() < 1e-6, "{name} is {}, not {value}", scores[*name]);
    }
}

fn line(x: u32, y: u32, columns: std::ops::Range<u32>, row: u32) -> bool {
    columns.contains(&x) && y == row
}

#[test]
fn the_most_pairs_come_before_the_least_cost() {
    let sandbox = Sandbox::new();
    sandbox.white_where("truth.png", |x, y| line(x, y, 10..30, 5));
    sandbox.white_where("moved.png", |x, y| line(x, y, 11..31, 5));
    // Nineteen pairs would cost nothing. Twenty need every point to take its neighbour.
    let scores = sandbox.curve_scores("moved.png truth.png --cw 0.75");
    let structure = [("structure.tp:all", 20.0), ("structure.pe:all", 1.0)];
    assert_scores(&scores, &structure);
    assert_scores(&scores, &[("structure.de:all", 1.0 / 1.5), ("pixel.f1:all", 95.0)]);
    assert_scores(&scores, &[("pixel.mcc:all", 100.0 * (19.0 * 3051.0 - 1.0) / (20.0 * 3052.0))]);
    assert!(!scores.contains_key("missed.w0-2:all") && !scores.contains_key("pixel.auc:all"));
    // A distance of exactly the limit still counts.
    assert_scores(&sandbox.curve_scores("moved.png truth.png"), &structure);
    let near = sandbox.curve_scores("moved.png truth.png --cd 0.9");
    assert_scores(&near, &[("structure.tp:all", 19.0), ("structure.de:all", 0.0)]);
    assert_scores(&near, &[("missed.w0-2:all", 100.0), ("structure.fpr:all", 100.0 / 3052.0)]);
}

#[test]
fn a_curve_that_is_too_thin_is_found_whole_and_a_mask_applies_first() {
    let sandbox = Sandbox::new();
    sandbox.white_where("truth.png", bar);
    sandbox.white_where("thin.png", |x, y| line(x, y, 11..49, 11));
    sandbox.white_where("mask.png", |_, y| y == 11);
    let scores = sandbox.curve_scores("thin.png truth.png --fov mask.png");
    assert_scores(&scores, &[("pixel.tpr:all", 3800.0 / 120.0), ("structure.f1:all", 100.0)]);
    assert_scores(&scores, &[("structure.we:all", 2.0), ("structure.we:fov", 0.0)]);
    assert_scores(&scores, &[("structure.tpr:fov", 95.0), ("pixel.accuracy:fov", 6200.0 / 64.0)]);
}

#[test]
fn ties_count_half_in_the_area_and_the_threshold_is_inclusive() {
    let sandbox = Sandbox::new();
    sandbox.white_where("truth.png", |x, _| x < 2);
    sandbox.grey_picture("soft.png", |x, _| [255, 51, 51].get(x as usize).copied().unwrap_or(0));
    let scores = sandbox.curve_scores("soft.png truth.png --threshold 0.2");
    assert_scores(&scores, &[("pixel.auc:all", 100.0 * 123.5 / 124.0), ("pixel.tpr:all", 100.0)]);
    assert_scores(&sandbox.curve_scores("soft.png truth.png"), &[("pixel.tpr:all", 50.0)]);
}

#[test]
fn empty_and_full_pictures_have_the_scores_that_exist() {
    let sandbox = Sandbox::new();
    sandbox.white_where("bar.png", bar);
    sandbox.white_where("black.png", |_, _| false);
    sandbox.white_where("white.png", |_, _| true);
    let scores = sandbox.curve_scores("black.png bar.png");
    assert_scores(&scores, &[("structure.tpr:all", 0.0), ("structure.f1:all", 0.0)]);
    for absent in ["structure.de", "structure.precision", "pixel.precision", "pixel.mcc"] {
        assert!(!scores.contains_key(&format!("{absent}:all")), "{absent}");
    }
    assert!(sandbox.curve_scores("bar.png black.png").keys().all(|it| it.starts_with("pixel.")));
    assert!(sandbox.ok("score curves bar.png black.png").stderr.contains("the truth is empty"));
    assert_scores(&sandbox.curve_scores("white.png white.png"), &[("structure.f1:all", 100.0)]);
    sandbox.white_where("inverse.png", |x, y| !bar(x, y));
    sandbox.fails("score curves inverse.png inverse.png", 0, &["in the truth", "in the estimate"]);
    assert_eq!(sandbox.ok("score curves bar.png bar.png").stderr, "");
    sandbox.grey_picture("dim.png", |x, y| 38 * u8::from(bar(x, y)));
    assert!(sandbox.ok("score curves bar.png dim.png").stderr.contains("dim.png: its largest"));
}

#[test]
fn every_format_gives_the_same_labels() {
    let sandbox = Sandbox::new();
    for name in ["bar.png", "bar.gif", "bar.ppm", "bar.tif"] {
        sandbox.white_where(name, bar);
    }
    sandbox.grey_picture("ones.png", |x, y| bar(x, y).into());
    sandbox.write("bar.npy", npy(|x, y| bar(x, y).into()));
    sandbox.write("bar.seg", bar_as_runs());
    sandbox.write("dos.seg", format!("\u{feff}{}", bar_as_runs().replace('\n', " \r\n")));
    ["bar.ppm", "bar.tif", "bar.seg"].iter().for_each(|name| sandbox.gzip_file(name));
    for name in "bar.gif bar.ppm.gz bar.tif.gz ones.png bar.npy bar.seg.gz dos.seg".split(' ') {
        let scores = sandbox.curve_scores(&format!("{name} bar.png"));
        assert_eq!(scores["pixel.accuracy:all"], 100.0, "{name}");
    }
}

#[test]
fn files_of_scipy_and_numpy_are_read() {
    const SCRIPT: &str = "
import numpy as np, scipy.io
bar = np.zeros((48, 64), bool)
bar[10:13, 10:50] = True
truth = {'Boundaries': ~bar, 'Segmentation': 1 + bar.astype('uint16')}
scipy.io.savemat('packed.mat', {'a': 'text', 'groundTruth': truth}, do_compression=True)
scipy.io.savemat('cell.mat', {'groundTruth': np.array([{'Segmentation': 3.0 - bar}])})
scipy.io.savemat('other.mat', {'labels': bar})
np.save('bool.npy', np.asfortranarray(bar))
np.save('batch.npy', bar[None, None] * 255)
np.save('bytes.npy', (bar * 100 + 100).astype('uint8'))
np.save('turned.npy', bar.T)
";
    let (sandbox, Some(python)) = (Sandbox::new(), python()) else { return };
    let output =
        Output::of(Command::new(python).args(["-c", SCRIPT]).current_dir(sandbox.path(".")));
    assert_eq!(output.code, 0, "{}", output.stderr);
    sandbox.white_where("bar.png", bar);
    for name in ["packed.mat", "cell.mat", "bool.npy", "batch.npy", "bytes.npy"] {
        let scores = sandbox.curve_scores(&format!("{name} bar.png"));
        assert_eq!(scores["pixel.accuracy:all"], 100.0, "{name}");
    }
    sandbox.fails("score curves other.mat bar.png", 1, &["other.mat", "no variable groundTruth"]);
    sandbox.fails("score curves turned.npy bar.png", 1, &["48×64", "64×48", "transposed"]);
    let whole = std::fs::read(sandbox.path("packed.mat")).unwrap();
    for length in [60, 128, 131, whole.len() - 1] {
        sandbox.write("cut.mat", &whole[..length]);
        sandbox.fails("score curves bar.png cut.mat", 1, &["cut.mat", "truncated"]);
    }
}

#[test]
fn bad_files_and_options_are_refused_with_their_cause() {
    let (sandbox, runs) = (Sandbox::new(), bar_as_runs());
    sandbox.white_where("bar.png", bar);
    sandbox.white_where("bar.ppm", bar);
    sandbox.gzip_file("bar.ppm");
    let packed = std::fs::read(sandbox.path("bar.ppm.gz")).unwrap();
    let files: [(&str, Vec<u8>, &str); 9] = [
        ("nan.npy", npy(|x, _| if x == 3 { f32::NAN } else { 0.0 }), "not finite"),
        ("bytes.npy", npy(|x, _| 4.0 * x as f32), "0–255"),
        ("logits.npy", npy(|x, _| x as f32 - 9.0), "sigmoid"),
        ("cut.ppm.gz", packed[..packed.len() - 3].into(), "truncated"),
        ("cut.seg", runs[..runs.len() - 10].into(), "truncated"),
        ("digit.seg", runs[..runs.len() - 2].into(), "truncated"),
        ("wide.seg", runs.replace("1 5 0 63", "1 5 0 64").into(), "line 10: the run from column 0"),
        ("huge.seg", runs.replace("width 64", "width 9999999").into(), "limit"),
        ("short.seg", runs.replace("height 48\n", "").into(), "no height"),
    ];
    for (name, bytes, cause) in files {
        sandbox.write(name, bytes);
        sandbox.fails(&format!("score curves {name} bar.png"), 1, &[name, cause]);
    }
    sandbox.frame("small.png");
    sandbox.fails("score curves small.png bar.png", 1, &["small.png", "8×6", "64×48"]);
    sandbox.fails("score curves bar.png bar.png --fov small.png", 1, &["small.png", "8×6"]);
    for option in ["--cw 0", "--cd -1", "--cw nan", "--threshold 128"] {
        sandbox.fails(&format!("score curves bar.png bar.png {option}"), 2, &["must be"]);
    }
}

#[test]
fn too_many_candidates_are_refused() {
    let sandbox = Sandbox::new();
    let lines = image::GrayImage::from_fn(128, 128, |_, y| [255 * (y % 2) as u8].into());
    lines.save(sandbox.path("lines.png")).unwrap();
    sandbox.fails("score curves lines.png lines.png --cw 100", 1, &["50 million", "--cw"]);
}
