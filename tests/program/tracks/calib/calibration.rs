//! The track `calib`, on rendered and on real pictures.

use crate::sandbox::{Sandbox, number, with_real_data};
use crate::tracks::lens::scores;

#[test]
fn the_starter_cameras_are_recovered_saved_and_ranked_again() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate calib-starter --output out");
    sandbox.ok("run calib --method */opencv4/*");
    let cameras = [
        ("figure-2", [400.0, 400.0, 399.5, 299.5]),
        ("barrel", [480.0, 480.0, 399.5, 299.5]),
        ("off-centre", [520.0, 500.0, 452.3, 261.8]),
    ];
    for (item, truth) in cameras {
        let score = scores(&sandbox, "calib", item);
        for method in ["classic/opencv4/opencv", "classic/opencv4/robust", "sector/opencv4/robust"]
        {
            for (name, value) in ["fx", "fy", "cx", "cy"].into_iter().zip(truth) {
                let miss = (score(method, &format!("parameter.{name}:all")) - value).abs();
                assert!(miss < 0.3, "{item}, {method}: {name} is off by {miss}");
                assert_eq!(miss, score(method, &format!("error.{name}:all")));
            }
            assert!(score(method, "projection.rms:seen") < 0.15);
        }
    }

    sandbox.fails("camera save --data calib-starter", 2, &["--item", "barrel"]);
    sandbox.ok("camera save --data calib-starter --item barrel --method classic/opencv4/robust \
                --to ros --output barrel.yaml");
    sandbox.ok("submit calib barrel.yaml --data calib-starter --method saved");
    sandbox.ok("submit calib out/calibration/barrel --data calib-starter --method truth");
    let score = scores(&sandbox, "calib", "barrel");
    assert_eq!(
        score("saved", "projection.rms:all"),
        score("classic/opencv4/robust", "projection.rms:all")
    );
    assert!(score("truth", "projection.max:all") < 1e-6);
    assert!(sandbox.ok("rank calib --by reproj.fit").stdout.contains("choose by reproj.heldout"));
}

/// Renders a set by `post` and one by `post-wide`.
fn rendered_by_lens_methods(k1: f64) -> Sandbox {
    let sandbox = Sandbox::new();
    let recipe = format!(
        "ambient = 1\nbackground = 0.3\ncamera = {{ width = 400, height = 300, matrix = [300, \
         300, 199.5, 149.5], distortion = [{k1}, 0, 0, 0] }}\n"
    );
    let scene = |method: &str| {
        format!(
            "[[scenes]]\nname = '{method}'\nsensor = {{ type = 'calibration', board = \
             'chess:6x5', views = 9, samples = 2, method = '{method}' }}\n"
        )
    };
    sandbox.write("boards.toml", [recipe, scene("post"), scene("post-wide")].concat());
    sandbox.ok("generate boards.toml --output out");
    sandbox
}

/// It takes the native detector: on such small, sharp boards the classic one's corners put the lens
/// 0.2 px off even with exact rays, which hides the difference.
#[test]
fn the_one_step_inverse_shows_in_the_calibrated_lens() {
    let sandbox = rendered_by_lens_methods(0.2);
    sandbox.ok("run calib --method native/opencv4/robust");
    let [one_step, converged] = ["post", "post-wide"]
        .map(|set| scores(&sandbox, "calib", set)("native/opencv4/robust", "projection.rms:seen"));
    assert!(converged < 0.15 && one_step > 2.0 * converged, "{one_step} {converged}");
}

#[test]
fn only_the_wide_lens_method_fills_the_corners_of_a_barrel() {
    let sandbox = rendered_by_lens_methods(-0.1);
    sandbox.ok("run calib --method classic/opencv4/robust");
    let score = scores(&sandbox, "calib", "post-wide");
    assert!((score("classic/opencv4/robust", "parameter.k1:all") + 0.1).abs() < 0.02);
    let corner = |method: &str| {
        image::open(sandbox.path(&format!("out/calibration/{method}/view_0001.png")))
            .unwrap()
            .into_luma8()[(0, 0)][0]
    };
    assert!(corner("post") == 0 && corner("post-wide") > 50);
}

/// Five 12-bit pictures of a 4×7 asymmetric grid that faces the camera.
#[test]
fn dim_frontal_circles_are_found_and_their_one_angle_is_pointed_out() {
    let sandbox = Sandbox::new();
    for view in 0..5 {
        let pitch = 22.0 + f64::from(view);
        let centre = |index: u32| {
            (
                60.0 + f64::from(view * 9) + pitch * f64::from(index % 4 * 2 + index / 4 % 2),
                50.0 + pitch * f64::from(index / 4),
            )
        };
        let pixel = |x: u32, y: u32| {
            let distance = (0..28)
                .map(centre)
                .map(|(cx, cy)| (f64::from(x) - cx).hypot(f64::from(y) - cy))
                .fold(f64::INFINITY, f64::min);
            image::Luma([(300.0 + 900.0 * (distance - 8.0).clamp(0.0, 1.0)) as u16])
        };
        image::ImageBuffer::from_fn(360, 270, pixel)
            .save(sandbox.path(&format!("set/{view}.png")))
            .unwrap();
    }
    sandbox.fails("import set --board acircles:7x4", 1, &["--board acircles:4x7"]);
    sandbox.ok("import set --board acircles:4x7");
    sandbox.ok("run calib --method classic/pinhole/robust");
    assert_eq!(scores(&sandbox, "calib", "set")("classic/pinhole/robust", "boards.found:all"), 5.0);
    let board = sandbox.ok("rank calib").stdout;
    assert!(board.contains("one angle") && board.contains("away from the edges"), "{board}");
}

#[test]
fn real_sets_calibrate_and_the_robust_solver_ranks_first() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.fails("import data/calib/opencv-left --board chess:10x7", 1, &["--board chess:9x6"]);
    for (name, board, limit) in [
        ("opencv-left", "chess:9x6:25mm", 0.2),
        ("udacity-camera-cal", "chess:9x6", 0.98),
        ("fisheye-boofcv", "chess:6x4", 0.35),
        ("circles-symmetric", "circles:10x8", 0.6),
        ("charuco-legacy", "charuco:8x8:25.4mm:19.05mm:4X4_1000", 0.4),
        ("thermal-circles", "circles:4x3:90mm", 0.5),
    ] {
        let imported = sandbox.ok(&format!("import data/calib/{name} --board {board}")).stderr;
        assert_eq!(imported.contains("calibration15.jpg"), name.starts_with("udacity"));
        // OpenCV's fisheye solver may throw.
        sandbox.run(&format!("run calib --data {name} --method classic/*"));
        let rows = sandbox.table(&format!("rank calib --data {name}"));
        assert!(rows[0]["method"].ends_with("robust"), "{name}: {:?}", rows[0]);
        assert!(number(&rows[0], "mean:reproj.heldout:every") < limit, "{name}: {:?}", rows[0]);
    }
    let score = scores(&sandbox, "calib", "opencv-left");
    for (measure, expected, tolerance) in [
        ("flat.fit:all", 0.195, 0.001),
        ("flat.heldout:all", 0.199, 0.001),
        ("parameter.fx:all", 532.83, 0.05),
    ] {
        assert!(
            (score("classic/opencv5/opencv", measure) - expected).abs() < tolerance,
            "{measure}"
        );
    }
}
