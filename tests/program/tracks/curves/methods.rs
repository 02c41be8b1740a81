//! The detectors on the starter and against SciPy, and users' commands.

use super::super::{score, show_all};
use crate::sandbox::{Output, Sandbox, python};
use std::process::Command;

const DETECTORS: [&str; 4] = ["frangi", "sato", "matched-filter", "top-hat"];

#[test]
fn on_the_starter_every_detector_beats_the_darkest_pixels() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate curves-starter --small");
    sandbox.ok("run curves");
    // Not in `de`, which is low for a method that finds only the clearest curves.
    let order = sandbox.column("rank curves --by structure.f1 --by pixel.f1", "method");
    assert_eq!((order.len(), order[4].as_str()), (5, "intensity"));
    let rows = sandbox.table("scores curves");
    for item in ["vessels", "vessels-faint", "cracks", "wires"] {
        for method in DETECTORS {
            assert!(score(&rows, item, method, "pixel.auc:all") > 70.0, "{method} on {item}");
        }
    }
    sandbox.ok("verify");
    assert_eq!(
        show_all(&sandbox, "curves-starter cracks --method sato"),
        "midlines overlay response width-error histograms roc picture truth widths"
            .split(' ')
            .collect::<Vec<_>>()
    );
}

#[test]
fn a_flat_picture_has_no_curves() {
    let sandbox = Sandbox::new();
    sandbox.grey_picture("set/images/a.png", |_, _| 173);
    sandbox.white_where("set/labels/a.png", super::bar);
    sandbox.ok("import set --track curves");
    sandbox.ok("run curves");
    let rows = sandbox.table("scores curves");
    for method in DETECTORS {
        assert_eq!(score(&rows, "a", method, "pixel.fpr:all"), 0.0, "{method}");
    }
    sandbox.fails("run curves --method sato:sigmas=1+0", 2, &["0.5 to 64, joined by +"]);
}

#[test]
fn the_detectors_agree_with_their_definitions_in_scipy() {
    let (sandbox, Some(python)) = (Sandbox::new(), python()) else { return };
    sandbox.write("set.toml", "[[curves]]\nname = 'a'\nwidth = 150\nheight = 110\ntrees = 2");
    sandbox.ok("generate set.toml --output set");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/program/tracks/curves/detectors.py");
    let arguments = [script, "set/curves/a/image.png"];
    let output = Output::of(Command::new(python).args(arguments).current_dir(sandbox.path(".")));
    assert_eq!(output.code, 0, "{}", output.stderr);
    // What SciPy finds is the truth of the item that is named after the method.
    for method in DETECTORS {
        let copy = |from: &str, to: String| std::fs::copy(sandbox.path(from), sandbox.path(&to));
        copy("set/curves/a/image.png", format!("peer/images/{method}.png")).unwrap();
        copy(&format!("{method}.npy"), format!("peer/labels/{method}.npy")).unwrap();
    }
    sandbox.ok("import peer --track curves");
    sandbox.ok("run curves --data peer");
    let rows = sandbox.table("scores curves");
    for (method, other) in DETECTORS.iter().flat_map(|a| DETECTORS.map(|b| (*a, b))) {
        let agreement = score(&rows, other, method, "pixel.f1:all");
        assert_eq!(agreement > 99.5, method == other, "{method} and {other}: {agreement}");
    }
}

#[test]
fn method_check_names_the_usual_mistakes() {
    const SCRIPT: &str = "
import sys, numpy as np, PIL.Image
mistake, image, fov, output = sys.argv[1:]
assert np.all(PIL.Image.open(fov))
grey = np.array(PIL.Image.open(image).convert('L'), float)
found = 1.0 * (grey < 0.75 * np.median(grey))
wrong = dict(inverted=1 - found, transposed=found.T, scaled=255 * found, flipped=found[::-1])
np.save(output, wrong.get(mistake, found))
";
    let (sandbox, Some(python)) = (Sandbox::new(), python()) else { return };
    sandbox.write("mine.py", SCRIPT);
    let add = |name: &str| {
        let command = format!("{python}~mine.py~{name}~{{image}}~{{fov}}~{{output}}");
        sandbox.ok(&format!("method add {name} --track curves --command {command}"));
    };
    let causes = ["is inverted", "is transposed", "0–255", "upside down"];
    for (name, cause) in ["inverted", "transposed", "scaled", "flipped"].into_iter().zip(causes) {
        add(name);
        sandbox.fails(&format!("method check {name}"), 1, &[cause]);
    }
    add("sound");
    sandbox.ok("method check sound");
    sandbox.photo_of_bar("set/images/a.png");
    sandbox.gzip_file("set/images/a.png");
    sandbox.white_where("set/labels/a.png", super::bar);
    sandbox.ok("import set --track curves");
    sandbox.ok("run curves --method sound");
    assert_eq!(score(&sandbox.table("scores curves"), "a", "sound", "pixel.f1:all"), 100.0);
}
