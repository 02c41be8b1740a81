//! Items, scores and users' methods.

use super::super::{score, show_all};
use super::*;
use crate::sandbox::{number, python, with_real_data};

const LIST: &str = r#"left = "l.png"
right = "r.png"
disparity = ["l.pfm", "r.pfm"]

[[targets]]
name = "middle"
share = 0.5
views = ["middle.png"]
"#;

fn with_strip() -> Sandbox {
    let sandbox = Sandbox::new();
    PARALLEL.write(&sandbox, "strip/");
    PARALLEL.view(0.5).save(sandbox.path("strip/middle.png")).unwrap();
    sandbox.write("strip/targets.toml", LIST);
    sandbox.ok("import strip");
    sandbox
}

#[test]
fn scores_and_regions_have_closed_forms() {
    let sandbox = with_strip();
    // Off by (3, 4, 12) where one input alone sees: 8 px on each side of the strip, 2 at each border.
    let mut view = PARALLEL.view(0.5);
    for (_, _, pixel) in
        view.enumerate_pixels_mut().filter(|it| matches!(it.0, 0..2 | 62..70 | 100..108 | 158..))
    {
        pixel.0 = std::array::from_fn(|index| {
            let (own, step) = (pixel[index], [3, 4, 12][index]);
            if own < 128 { own + step } else { own - step }
        });
    }
    view.save(sandbox.path("made/strip/middle.png")).unwrap();
    sandbox.ok("submit retarget made --data strip --method made");
    sandbox.ok("run retarget --method mesh/none/true");
    let rows = sandbox.table("scores retarget");
    let of = |measure| score(&rows, "strip/middle", "made", measure);
    let overall = 13.0 / 8f64.sqrt();
    for (measure, expected) in [
        ("ie.avg:all", overall),
        ("ie.avg:one", 13.0),
        ("ie.avg:both", 0.0),
        ("ie.a95:all", 13.0),
        ("ie.r10.0:all", 12.5),
        // The steps are at 69 and 99: of the columns 65 to 73 five are off, and of 95 to 103 four.
        ("ie.r10.0:disc", 50.0),
        ("psnr.avg:all", 20.0 * (255.0 * 3f64.sqrt() / overall).log10()),
    ] {
        assert_near(of(measure), expected, 1e-6);
    }
    let has = |method: &str, column: &str, value: &str| {
        rows.iter().any(|it| it["method"] == method && it[column] == value)
    };
    assert!(!has("made", "region", "hole") && !has("mesh/none/true", "metric", "psnr"));
    assert_near(score(&rows, "strip/middle", "mesh/none/true", "ssim.avg:all"), 1.0, 1e-9);
    sandbox.frame("made/strip/middle.png");
    sandbox.fails("submit retarget made --data strip --method made", 1, &["middle.png", "8×6"]);
}

#[test]
fn slips_in_a_description_are_named() {
    let sandbox = with_strip();
    sandbox.ok("verify strip");
    let doubted = || {
        sandbox.ok("import strip");
        let output = sandbox.run("verify strip");
        output.stdout + &output.stderr
    };
    sandbox.write("strip/targets.toml", LIST.replace("0.5", "0.25"));
    assert!(doubted().contains("a camera at 0.5 of the baseline"));
    write_map(&sandbox, "strip/r.pfm", |x, _| -PARALLEL.disparity(1.0, x));
    assert!(doubted().contains("right disparity fits the pictures better with its sign flipped"));
    for (from, to, cause) in [
        ("share", "shares", "shares"),
        ("share = 0.5", "", "either a share or a display"),
        ("share = 0.5", "display = \"65mm:10m:15m\"", "needs the key shot"),
        ("0.5", "nan", "from -100 to 100"),
        ("[\"middle.png\"]", "[]", "views takes one file"),
        ("middle.png", "../middle.png", "below the folder"),
        ("middle.png", "absent.png", "absent.png"),
        ("l.pfm", "l.png", "the key scale"),
    ] {
        sandbox.write("strip/targets.toml", LIST.replace(from, to));
        sandbox.fails("import strip", 1, &[cause]);
    }
    sandbox.write("strip/targets.toml", format!("\u{feff}{}", LIST.replace('\n', "\r\n")));
    sandbox.ok("import strip");
    sandbox.pair("other", 1.0, 0.0);
    sandbox.write("other/targets.toml", "platform = 'arm'");
    sandbox.ok("import other");
}

/// The truth is traced and the methods warp, so they agree only if both have the geometry right.
#[test]
fn warps_agree_with_traced_views() {
    let sandbox = Sandbox::new();
    // The picture is smooth, so that little is lost between its pixels.
    let waves = RgbImage::from_fn(512, 512, |x, y| {
        [x, y, x + y].map(|it| (128.0 + 100.0 * (f64::from(it) * 0.14).sin()) as u8).into()
    });
    waves.save(sandbox.path("waves.png")).unwrap();
    let recipe = r#"
        camera = { width = 200, height = 120, fov = 28, position = [0, 0, 4] }
        objects = [{ shape = "plane", size = 7, rotation = [-15, 35, 0], material = { image = "waves.png", grain = 0 } }]
        [sensor]
        type = "retarget"
        baseline = 0.3
        shares = [0.25, 1.5]
        displays = { cinema = "65mm:10m:15m", desk = "65mm:0.5m:0.6m", far = "65mm:1m:2.5m" }"#;
    sandbox.write("waves.toml", recipe);
    sandbox.ok("generate waves.toml");
    sandbox.ok("run retarget --method unchanged --method mesh*/background/true --method backward/background/true");
    let rows = sandbox.table("scores retarget");
    for target in ["k0.25", "k1.5", "cinema", "desk", "far"] {
        let error = |method: &str| score(&rows, &format!("scene/{target}"), method, "ie.a95:both");
        for warp in ["mesh", "mesh-gpu", "mesh-z", "mesh-left", "backward"] {
            let (own, untouched) = (error(&format!("{warp}/background/true")), error("unchanged"));
            assert!(own < 0.15 * untouched, "{target} {warp}: {own} against {untouched}");
        }
    }
}

#[test]
fn the_starter_is_ranked_shown_and_takes_both_eyes() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate retarget-starter --small --output retarget-starter");
    assert!(sandbox.read("retarget-starter/retarget/slant/targets.toml").contains("65mm:2m:4m"));
    sandbox.ok("run retarget --method @quick --method mesh/background/census-sgm");
    let rows = sandbox.table("scores retarget");
    let pixels = |item: &str| {
        let row = rows
            .iter()
            .find(|it| it["item"] == item && it["metric"] == "ie" && it["region"] == "all");
        number(row.unwrap(), "count")
    };
    assert_eq!([pixels("bars/k0.5"), pixels("bars/desk")], [192.0 * 108.0, 2.0 * 192.0 * 108.0]);
    assert!(sandbox.column("rank retarget", "method")[..3].iter().all(|it| it.contains('/')));
    assert_eq!(
        show_all(&sandbox, "retarget-starter boxes/cinema --method mesh/background/true"),
        ["error", "blend", "halves", "anaglyph", "inputs", "truth", "disparities", "regions"]
    );

    let hand_in = |truth: &str, name: &str| {
        let truth = sandbox.path(&format!("retarget-starter/retarget/boxes/desk-{truth}.png"));
        std::fs::copy(truth, sandbox.path(&format!("made/boxes/desk-{name}.png"))).unwrap();
    };
    let submit = "submit retarget made --data retarget-starter --method made";
    hand_in("left", "left");
    sandbox.fails(submit, 1, &["ITEM-right.png"]);
    hand_in("right", "right");
    sandbox.ok(submit);
    assert_eq!(
        score(&sandbox.table("scores retarget --method made"), "boxes/desk", "made", "ie.avg:all"),
        0.0
    );
}

#[test]
fn photographs_give_the_errors_of_a_plain_implementation() {
    let Some(sandbox) = with_real_data() else { return };
    for folder in ["stereo/middlebury-2005", "stereo/middlebury-2006", "middlebury"] {
        sandbox.ok(&format!("import data/{folder}"));
    }
    let warps = ["mesh-left", "mesh", "mesh-z"].map(|warp| format!("{warp}/background/true"));
    sandbox.ok(&format!(
        "run retarget --method unchanged --method crossfade --method {}",
        warps.join(" --method ")
    ));
    let rows = sandbox.table("scores retarget");
    for (item, controls, guides) in [
        ("Art", [87.71, 70.11], &[21.2, 14.1, 13.3][..]),
        ("Bowling1", [50.22, 37.50], &[14.2, 8.5, 8.6]),
        ("Venus", [33.43, 24.64], &[10.4, 9.6]),
    ] {
        for (method, expected) in ["unchanged", "crossfade"].into_iter().zip(controls) {
            assert_near(score(&rows, item, method, "ie.avg:all"), expected, 0.0051);
        }
        for (method, &guide) in warps.iter().zip(guides) {
            assert_near(score(&rows, item, method, "ie.avg:all"), guide, 0.1 * guide);
        }
    }
}

/// Moves the left view's pixels, the nearest last. Its first argument names a mistake to make.
const SCRIPT: &str = r#"
import json, sys
import numpy as np
from skimage.io import imread
slip, left, right, disparity, _, geometry, output = sys.argv[1:]
view, moves, k = imread(left).astype(float), np.load(disparity), json.load(open(geometry))["k"]
made = imread(right).astype(float)
for value in np.unique(moves)[::-1]:
    y, x = np.nonzero(moves == value)
    made[y, np.clip(x + round((-k if slip == "sign" else k) * value), 0, made.shape[1] - 1)] = view[y, x]
slips = {"bgr": made[..., ::-1], "unit": made / 255, "nan": made * np.nan, "half": made[::2]}
np.save(output, slips.get(slip, made))
"#;

#[test]
fn an_own_command_is_checked_ranked_and_applied() {
    let Some(python) = python() else { return };
    let sandbox = with_strip();
    sandbox.write("mine.py", SCRIPT);
    let add = |slip: &str| {
        let inputs = "{left}~{right}~{left_disparity}~{right_disparity}~{geometry}~{output}";
        sandbox.ok(&format!(
            "method add mine --track retarget --command {python}~mine.py~{slip}~{inputs}"
        ));
    };
    for (slip, cause) in [
        ("sign", "the sign is flipped"),
        ("bgr", "red and blue are swapped"),
        ("unit", "0 to 255"),
        ("nan", "not finite"),
        ("half", "203×67"),
    ] {
        add(slip);
        sandbox.fails("method check mine", 1, &[cause]);
    }
    add("none");
    sandbox.ok("method check mine");
    sandbox.ok("run retarget --method mine");
    assert_eq!(
        score(&sandbox.table("scores retarget"), "strip/middle", "mine", "ie.avg:both"),
        0.0
    );
    sandbox.ok("retarget strip/l.png strip/r.png --disparity strip/l.pfm --mapping baseline --share 0.5 --method mine --output o");
    assert_eq!(open(&sandbox, "o/right.png")[(80, 9)], PARALLEL.view(0.5)[(80, 9)]);
}
