use super::super::{score, show_all};
use super::{Map, Scene};
use crate::sandbox::Sandbox;

#[test]
fn every_sort_of_method_finds_a_box_before_a_floor() {
    let sandbox = Sandbox::new();
    Scene::new().save(&sandbox, "set/box");
    sandbox.ok("import set");
    let mut methods = vec!["block-match", "census-sgm", "census-sgm:paths=4", "flow-fields"];
    methods.extend(["opencv-bm", "opencv-sgbm"].into_iter().filter(|_| cfg!(feature = "opencv")));
    let others = ["census-sgm:fill=none", "block-match:disparities=12", "block-match-rows"];
    sandbox.ok(&format!(
        "run stereo --method {}",
        [&methods[..], &others].concat().join(" --method ")
    ));
    let rows = sandbox.table("scores stereo");
    let of =
        |method, statistic| score(&rows, "box", method, &format!("middlebury.{statistic}:all"));
    for method in methods {
        assert!(of(method, "a50") < 0.3 && of(method, "totbad2.0") < 10.0, "{method}");
        assert_eq!(of(method, "invalid"), 0.0, "{method}");
    }
    // The box hides 44 rows of about 14 px, and the left border 96 of about 7: 8% of the pixels.
    assert!((6.0..11.0).contains(&of(others[0], "invalid")), "{}", of(others[0], "invalid"));
    // The box is 14% of them, and beyond this search.
    assert!(of(others[1], "totbad2.0") > 14.0);
    assert_eq!(
        show_all(&sandbox, "set box --method census-sgm:fill=none"),
        ["error", "estimate", "bad", "frames", "truth", "regions"]
    );
    sandbox.fails("run stereo --method block-match:window=8", 2, &["odd"]);
    sandbox.fails("run stereo --method census-sgn", 2, &["did you mean 'census-sgm'"]);
}

#[test]
fn method_check_names_the_usual_mistakes() {
    let sandbox = Sandbox::new();
    let trial = |shift: usize| {
        Map::new(203, 133, |x, y| match (x + shift, y) {
            (90..160, 15..80) => 24.0,
            _ => 4.0 + 10.0 * y as f32 / 133.0,
        })
    };
    sandbox
        .write("copy.sh", "test -f \"$1\" && test -f \"$2\" && test \"$3\" = 32 && cp map \"$4\"");
    sandbox.write("map", trial(0).pfm());
    sandbox.ok(
        "method add mine --track stereo --command sh~copy.sh~{left}~{right}~{disparities}~{output}",
    );
    sandbox.ok("method check mine");
    trial(0).save_16_bits(&sandbox, "map.png");
    std::fs::rename(sandbox.path("map.png"), sandbox.path("map")).unwrap();
    sandbox.ok("method check mine");
    for (map, cause) in [
        (trial(0).times(-1.0), "the sign is negative"),
        (trial(24), "the views are swapped"),
        (trial(24).times(-1.0), "the views are swapped"),
        (trial(0).upside_down(), "upside down"),
        (trial(0).times(16.0), "too large by a factor of 16"),
        (trial(0).times(1.0 / 256.0), "too small by a factor of 256"),
        (trial(0).times(0.5), "factor of 0.500"),
        (trial(0).times(0.0), "does not find"),
    ] {
        sandbox.write("map", map.pfm());
        sandbox.fails("method check mine", 1, &[cause]);
    }
}

#[test]
fn a_users_flow_method_takes_part_along_the_rows() {
    let sandbox = Sandbox::new();
    let scene = Scene::new();
    scene.save(&sandbox, "set/box");
    let vector = |x: usize, y: usize| (-0.25 - scene.disparities[0].values[y * 160 + x], 5.0);
    fieldbench::write_flow(sandbox.path("a.flo"), &fieldbench::Flow::from_fn(160, 96, vector))
        .unwrap();
    sandbox.own_method("mine", "cp a.flo \"$3\"");
    sandbox.ok("import set");
    sandbox.ok("run stereo --method mine-rows");
    assert_eq!(score(&sandbox.table("scores stereo"), "box", "mine-rows", "kitti.avg:all"), 0.25);
}

#[test]
fn the_sensor_records_one_instant_with_the_disparity_of_its_geometry() {
    let sandbox = Sandbox::new();
    // With fx · baseline = 40, the wall is at 8 px, the panel at 20 px and the sky at 0.
    let recipe = r#"
        camera = { width = 128, height = 64, matrix = [100, 100, 63.5, 31.5], velocity = [0, 1, 0] }
        sensor = { type = "stereo", baseline = 0.4, samples = 2 }
        materials.rock = { pattern = "noise", color = 0.9, second_color = 0.05, scale = 0.1 }
        [[objects]]
        shape = "plane"
        size = [20, 4]
        position = [0, -1.2, -5]
        material = "rock"
        [[objects]]
        shape = "plane"
        size = [0.8, 0.4]
        position = [0, 0, -2]
        velocity = [1, 0, 0]
        material = "rock"
    "#;
    sandbox.write("rig.toml", recipe);
    sandbox.ok("generate rig.toml --output rig");
    let disparity = |x, y| match (x, y) {
        (44..84, 22..42) => 20.0,
        (_, ..16) => 0.0,
        _ => 8.0,
    };
    Map::new(128, 64, disparity).save(&sandbox, "exact.pfm");
    sandbox.ok("submit stereo exact.pfm --data rig --method exact");
    sandbox.ok("run stereo --method census-sgm");
    let rows = sandbox.table("scores stereo");
    assert!(score(&rows, "scene", "exact", "middlebury.rms:all") < 1e-4);
    assert!(score(&rows, "scene", "census-sgm", "middlebury.a50:disc") < 0.25);
    let visible = rows.iter().find(|row| row["region"] == "nonocc").unwrap();
    assert_eq!(visible["count"], (128 * 64 - 8 * 48 - 12 * 20).to_string());
    sandbox.ok("verify rig");

    sandbox.write("bent.toml", recipe.replace("width =", "distortion = [0.1, 0, 0, 0], width ="));
    sandbox.fails("generate bent.toml", 1, &["no distortion"]);
}
