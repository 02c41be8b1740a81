//! Display set-ups: their frusta, faults, pictures and ranking.

use super::{score, show_all};
use crate::sandbox::{Sandbox, number, python};
use image::RgbImage;

const FRONT: &str = "[[-1, 0, -1], [1, 0, -1], [-1, 2, -1]]";
const RIGHT: &str = "[[1, 0, -1], [1, 0, 1], [1, 2, -1]]";

fn window(name: &str, side: u32, corners: &str, more: &str) -> String {
    format!("[[windows]]\nname = '{name}'\nsize = [{side}, {side}]\ncorners = {corners}\n{more}\n")
}

fn corner(side: u32, more: &str) -> String {
    window("front", side, FRONT, more) + &window("right", side, RIGHT, more)
}

fn picture(sandbox: &Sandbox, name: &str) -> RgbImage {
    image::open(sandbox.path(name)).unwrap().into_rgb8()
}

const QVR: &str = "# A corner\nobserver user\n  tracking_position 0.5 1.6 0.25\nprocess main\n  \
    launcher touch x\n  window front\n    observer user\n    size 1000 1000\n    output stereo\n    \
    screen_is_fixed_to_observer false\n    screen_is_given_by_center false\n    screen_wall -1 0 -1 \
    1 0 -1 -1 2 -1\nprocess other\n  window monitor\n    observer user\n    screen_center 0 0 -1\n";

#[test]
fn frusta_are_the_known_ones_from_toml_and_from_qvr() {
    let sandbox = Sandbox::new();
    let assert_frusta = |arguments: &str, expected: &[[f64; 5]]| {
        let rows = sandbox.table(&format!("screens {arguments}"));
        assert_eq!(rows.len(), expected.len());
        for (row, expected) in rows.iter().zip(expected) {
            for (column, expected) in
                ["distance", "left", "right", "bottom", "top"].iter().zip(expected)
            {
                assert!((number(row, column) - expected).abs() < 1e-12, "{column} in {row:?}");
            }
        }
        rows
    };
    sandbox.write("corner.toml", corner(1000, ""));
    let expected = [[1.25, -0.12, 0.04, -0.128, 0.032], [0.5, -0.25, 0.15, -0.32, 0.08]];
    let rows = assert_frusta("corner.toml --head 0.5,1.6,0.25", &expected);
    assert_eq!([&rows[0]["seams"], &rows[1]["seams"]], ["right", "front"]);
    assert!(
        (number(&rows[0], "fov_x") - (1.2f64.atan() + 0.4f64.atan()).to_degrees()).abs() < 1e-9
    );
    assert!((number(&rows[0], "arcmin_max") - 60.0 * (0.002f64 / 1.25).to_degrees()).abs() < 1e-4);

    sandbox.write("corner.qvr", QVR);
    sandbox.fails("screens corner.qvr", 1, &["window 'monitor'", "--pitch"]);
    let expected = [
        [1.25, -0.11744, 0.04256, -0.128, 0.032],
        [1.25, -0.12256, 0.03744, -0.128, 0.032],
        [1.0, -0.01, 0.01, -0.0075, 0.0075],
    ];
    assert_frusta("corner.qvr --pitch 0.25", &expected);
    let said = sandbox.ok("import corner.qvr --pitch 0.25").stderr;
    assert!(said.contains("not acted on: launcher") && said.contains("3 views"), "{said}");
    sandbox.assert_nothing_was_executed();
}

#[test]
fn faults_name_their_window_and_cause() {
    let sandbox = Sandbox::new();
    for (corners, cause) in [
        ("[[-1, 0, -1], [-1, 2, -1], [1, 0, -1]]", "swapped"),
        ("[[1, 0, -1], [-1, 0, -1], [-1, 2, -1]]", "swapped"),
        ("[[-1, 0, -1], [1, 0, -1], [3, 0, -1]]", "in a line"),
        ("[[-1, 0, -1], [1, 0, -1], [-0.995, 2, -1]]", "89.86°"),
        ("[[-1, 0, 0], [1, 0, 0], [-1, 2, 0]]", "is on its screen"),
    ] {
        sandbox.write("bad.toml", window("right", 9, RIGHT, "") + &window("odd", 9, corners, ""));
        for command in ["screens", "import"] {
            sandbox.fails(&format!("{command} bad.toml"), 1, &["bad.toml", "window 'odd'", cause]);
        }
    }
    sandbox.write("good.toml", corner(9, ""));
    sandbox.fails("screens good.toml --head -0.5,1,-2", 1, &["window 'front'", "1.000 m behind"]);
    sandbox.write("wide.toml", corner(100, "").replace("100]", "102]"));
    assert!(sandbox.ok("screens wide.toml").stderr.contains("not square"));
    let walking = format!("observer.path = 'walk.csv'\n{}", corner(9, ""));
    for (file, text, cause) in [
        ("cut.toml", &corner(9, "")[..60], "line 4"),
        ("typo.toml", &corner(9, "ouput = 'left'"), "did you mean 'output'"),
        ("huge.toml", &corner(9000, ""), "over the limit"),
        ("twins.toml", &corner(9, "").replace("right", "Front"), "too like"),
        ("cut.qvr", &QVR[..QVR.find(" -1 2 -1").unwrap()], "takes 9 numbers"),
        ("hmd.qvr", &QVR.replace("output stereo", "output oculus"), "'oculus' is not supported"),
    ] {
        sandbox.write(file, text);
        sandbox.fails(&format!("screens {file}"), 1, &[file, cause]);
    }
    sandbox.write("walking.toml", walking);
    for (rows, cause) in [
        ("0,0,1,0\n1,0,1", "truncated"),
        ("1,0,1,0\n1,0,1,0", "not after"),
        ("s,x,y,z,qw,qx,qy,qz\n0,0,1,0,1,0,0,0", "another order"),
        ("0,0,1,0\n#N/A,0,1,0", "line 2: '#N/A'"),
        ("0,0,1,0\n1,2,1,0", "behind its screen"),
    ] {
        sandbox.write("walk.csv", rows);
        sandbox.fails("screens walking.toml", 1, &[cause]);
    }
}

#[test]
fn a_marker_lands_on_its_place_and_one_before_the_near_plane_is_clipped() {
    let sandbox = Sandbox::new();
    let ball = |at: &str| format!("[[objects]]\nshape = 'sphere'\nsize = 0.04\nposition = {at}\n");
    let camera = "[camera]\nposition = [3, 2, 1]\nlook_at = [0, 0, 0]\n";
    sandbox
        .write("marker.toml", format!("{camera}{}{}", ball("[0, 1, -3]"), ball("[0.5, 1.6, 0.2]")));
    sandbox.write("front.toml", window("front", 1000, FRONT, ""));
    sandbox
        .ok("screens front.toml --head 0.5,1.6,0.25 --scene marker.toml --samples 1 --output out");
    let front = picture(&sandbox, "out/front.png");
    let lit = Vec::from_iter(front.enumerate_pixels().filter(|it| it.2[0] > 0));
    let mean = |sum: u32| f64::from(sum) / lit.len() as f64;
    let (x, y) = (mean(lit.iter().map(|it| it.0).sum()), mean(lit.iter().map(|it| it.1).sum()));
    assert!(lit.len() > 20 && (x - 653.346).hypot(y - 314.885) < 0.5, "{} at {x}, {y}", lit.len());
    let views: serde_json::Value = serde_json::from_str(&sandbox.read("out/views.json")).unwrap();
    let row = |index: usize| {
        let entry = |column: usize| views["views"][0]["matrix"][index][column].as_f64().unwrap();
        entry(1) - 3.0 * entry(2) + entry(3)
    };
    assert!((row(2) / row(3) - 0.970201).abs() < 1e-6);
}

#[test]
fn tiles_make_the_whole_wall_and_processes_change_no_byte() {
    let sandbox = Sandbox::new();
    let tiles = |are_shared: bool| {
        let tile = |(x, y): (i32, i32)| {
            let corners =
                format!("[[{0}, {1}, -1], [{x}, {1}, -1], [{0}, {2}, -1]]", x - 1, 1 - y, 2 - y);
            let process = if are_shared { format!("process = 'p{y}'") } else { String::new() };
            window(&format!("tile{x}{y}"), 64, &corners, &process)
        };
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(tile).concat() + &window("whole", 128, FRONT, "")
    };
    for (name, are_shared) in [("alone", false), ("shared", true)] {
        sandbox.write(&format!("{name}.toml"), tiles(are_shared));
        sandbox.ok(&format!("screens {name}.toml --head 0.3,1.5,0.2 --output {name}"));
    }
    for file in ["tile00", "tile01", "tile11", "whole", "observer.view"] {
        let read = |folder| std::fs::read(sandbox.path(&format!("{folder}/{file}.png"))).unwrap();
        assert!(read("alone") == read("shared"), "{file}");
    }
    let whole = picture(&sandbox, "alone/whole.png");
    for (x, y) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
        let tile = picture(&sandbox, &format!("shared/tile{x}{y}.png"));
        let differs = |&(column, row, pixel): &(u32, u32, &image::Rgb<u8>)| {
            (0..3).any(|it| pixel[it].abs_diff(whole[(64 * x + column, 64 * y + row)][it]) > 1)
        };
        // A sample on an object's edge may round to either side.
        assert!(tile.enumerate_pixels().filter(differs).count() <= 4);
        assert!(tile.pixels().any(|pixel| pixel[0].abs_diff(tile[(0, 0)][0]) > 30));
    }
}

#[test]
fn every_output_mode_is_made_of_the_two_eyes_pictures() {
    let sandbox = Sandbox::new();
    let modes =
        ["center", "left", "right", "pair", "side-by-side", "top-bottom", "rows", "red-cyan"];
    sandbox.write(
        "modes.toml",
        modes.map(|it| window(it, 48, FRONT, &format!("output = '{it}'"))).concat(),
    );
    sandbox.ok("screens modes.toml --output out");
    let of = |name: &str| picture(&sandbox, &format!("out/{name}.png"));
    let (left, right) = (of("left"), of("right"));
    assert!(
        left != right
            && left != of("center")
            && left == of("pair-left")
            && right == of("pair-right")
    );
    let [beside, above, rows, anaglyph] =
        ["side-by-side", "top-bottom", "rows", "red-cyan"].map(of);
    let light = |byte: u8| match f64::from(byte) / 255.0 {
        value @ ..=0.04045 => value / 12.92,
        value => ((value + 0.055) / 1.055).powf(2.4),
    };
    for (x, y, &own) in left.enumerate_pixels() {
        let other = right[(x, y)];
        assert_eq!(
            [beside[(x, y)], beside[(x + 48, y)], above[(x, y)], above[(x, y + 48)]],
            [own, other, own, other]
        );
        assert_eq!(rows[(x, y)], if y % 2 == 0 { own } else { other });
        let weights = [0.437, 0.449, 0.164, -0.011, -0.032, -0.007];
        let red: f64 =
            own.0.iter().chain(&other.0).zip(weights).map(|(&it, weight)| light(it) * weight).sum();
        assert!((light(anaglyph[(x, y)][0]) - red.clamp(0.0, 1.0)).abs() < 0.005);
    }
}

#[test]
fn the_control_is_exact_and_each_shortcut_errs_in_its_own_way() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate screens-starter");
    let methods =
        "off-axis fixed lagged predicted surveyed aimed cubemap:size=64 lagged:process=front";
    sandbox.ok(&format!("run screens --method {}", methods.replace(' ', " --method ")));
    let rows = sandbox.table("scores screens");
    let of = |item, method, measure: &str| score(&rows, item, method, measure);
    for item in ["desk", "wall", "cave", "headset", "lab"] {
        assert_eq!(
            [of(item, "off-axis", "angle.max:all"), of(item, "cubemap:size=64", "offset.max:all")],
            [0.0; 2]
        );
        assert!(
            of(item, "off-axis", "ie.avg:all") < 0.5
                && of(item, "cubemap:size=64", "ie.avg:all") > 5.0
        );
        assert!(of(item, "predicted", "angle.avg:all") < 0.1 * of(item, "lagged", "angle.avg:all"));
    }
    // No gap does not mean correct, and a scene in the screen's plane hides a wrong eye.
    assert_eq!(
        [of("cave", "fixed", "gap.max:all"), of("cave", "fixed", "angle.max:screen")],
        [0.0; 2]
    );
    assert!(
        of("cave", "fixed", "kink.avg:all") > 1.0 && of("cave", "fixed", "angle.avg:far") > 5.0
    );
    assert_eq!(of("cave", "lagged", "gap.max:all"), 0.0);
    assert!(of("cave", "lagged:process=front", "gap.max:far") > 0.5);
    assert!(of("wall", "surveyed", "gap.max:all") > 0.05);
    assert!(
        of("lab", "aimed", "vertical.a95:all") > 0.05
            && of("lab", "off-axis", "vertical.max:all") == 0.0
    );
    let has = |item: &str, metric: &str| {
        rows.iter().any(|row| row["item"] == item && row["metric"] == metric)
    };
    assert!(
        !has("headset", "gap")
            && has("headset", "vertical")
            && has("desk", "gap")
            && !has("desk", "vertical")
    );
    assert_eq!(sandbox.column("rank screens", "method")[0], "off-axis");
    assert_eq!(
        show_all(&sandbox, "screens-starter cave --method fixed"),
        ["observer", "windows", "error", "angle", "room", "truth"]
    );
}

/// A lag of 50 ms at 1 m/s moves what lies at λ times the screen's distance by 50 (1 − 1/λ) mm.
#[test]
fn a_lag_along_a_path_has_its_closed_form_and_a_changed_path_makes_results_stale() {
    let sandbox = Sandbox::new();
    sandbox.write("paths/walk.csv", "t,x,y,z\n10,-0.5,1,0\n11,0.5,1,0\n");
    sandbox.write(
        "rooms/front.toml",
        format!("observer.path = '../paths/walk.csv'\n{}", window("front", 20, FRONT, "")),
    );
    sandbox.ok("import rooms/front.toml");
    sandbox.ok("run screens --method lagged");
    let rows = sandbox.table("scores screens");
    for (region, pixels) in [("near", 0.5), ("screen", 0.0), ("behind", 0.25), ("far", 0.475)] {
        for statistic in ["avg", "max"] {
            let found = score(&rows, "front", "lagged", &format!("offset.{statistic}:{region}"));
            assert!((found - pixels).abs() < 1e-9, "{region}: {found}");
        }
    }
    sandbox.write("paths/walk.csv", "\"x\";y;z;time\n-0,5;1;0;10\n0,5;1;0;12\n");
    sandbox.ok("run screens --method lagged");
    assert!(
        (score(&sandbox.table("scores screens"), "front", "lagged", "offset.max:near") - 0.25)
            .abs()
            < 1e-9
    );
}

#[test]
fn own_matrices_are_scored_and_their_usual_mistakes_named() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    let example = include_str!("../../../examples/off_axis.py");
    let add = |name: &str, change: &str, options: &str| {
        let script = example
            .replace("np.save(output, matrices)", &format!("{change}; np.save(output, matrices)"));
        sandbox.write(&format!("{name}.py"), script);
        let command = format!("{python}~{name}.py~{{setup}}~{{output}}");
        sandbox.ok(&format!("method add {name} --track screens --command {command} {options}"));
    };
    let to_gl = "matrices[:, 2] = 2 * matrices[:, 2] - matrices[:, 3]";
    for (change, cause) in [
        ("matrices = matrices.transpose(0, 2, 1)", "transposed"),
        ("matrices[:, 1] *= -1", "y is flipped"),
        ("matrices = matrices[np.arange(len(matrices)) ^ 1]", "eyes are swapped"),
        (to_gl, "--parameter depth=gl"),
        ("matrices[5, 1] = matrices[5, 0]", "view 5 is singular"),
        ("matrices = matrices[:4]", "[64, 4, 4]"),
    ] {
        add("wrong", change, "");
        sandbox.fails("method check wrong", 1, &[cause]);
    }
    add("gl", to_gl, "--parameter depth=gl");
    assert!(sandbox.ok("method check gl").stderr.trim().ends_with("0.0000°"));
    sandbox.write("corner.toml", corner(32, "output = 'pair'"));
    sandbox.ok("import corner.toml");
    sandbox.ok("run screens --method gl");
    sandbox.ok("screens corner.toml --request request.json");
    sandbox.write("plain.py", example);
    let arguments = ["plain.py", "request.json", "corner.npy"].map(|name| sandbox.path(name));
    assert!(std::process::Command::new(&python).args(arguments).status().unwrap().success());
    sandbox.ok("submit screens corner.npy --data corner --method file");
    let rows = sandbox.table("scores screens");
    for method in ["gl", "file"] {
        assert_eq!(
            ["angle.max:all", "kink.max:all"].map(|it| score(&rows, "corner", method, it)),
            [0.0; 2]
        );
        assert!(score(&rows, "corner", method, "ie.avg:all") < 0.5);
    }
}

#[test]
fn a_path_from_the_design_position_is_said_to_flatter_the_pictures() {
    let sandbox = Sandbox::new();
    let observer = "observer = { path = 'walk.csv', position = [0, 1, 0] }";
    sandbox.write("front.toml", format!("{observer}\n{}", window("front", 20, FRONT, "")));
    for (start, is_warned) in [(0.0, true), (0.1, false)] {
        sandbox.write("walk.csv", format!("0,{start},1,0\n1,0.5,1,0\n"));
        sandbox.ok("import front.toml");
        let said = sandbox.ok("run screens --method fixed").stderr;
        assert_eq!(said.contains("ie misses errors of tracking"), is_warned, "{said}");
    }
}
