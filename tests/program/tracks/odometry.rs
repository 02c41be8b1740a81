//! Trajectories against expected values and closed forms, and trackers on rendered and real frames.

use super::{score, show_all};
use crate::sandbox::{Row, Sandbox, number, parse_csv, with_real_data};
use std::collections::{BTreeMap, HashMap};

const STARTER: &str = include_str!("../../../datasets/odometry-starter.toml");

fn measure(row: &Row) -> String {
    format!("{}.{}:{}", row["metric"], row["statistic"], row["region"])
}

fn scored(sandbox: &Sandbox, arguments: &str) -> HashMap<String, f64> {
    let rows = sandbox.table(&format!("score odometry {arguments}"));
    rows.iter().map(|row| (measure(row), number(row, "value"))).collect()
}

/// In TUM's format, ten poses a second that never turn.
fn path(count: u16, start: f64, position: impl Fn(f64) -> [f64; 3]) -> String {
    let line = |index: u16| {
        let [x, y, z] = position(index.into());
        format!("{} {x} {y} {z} 0 0 0 1\n", start + f64::from(index) / 10.0)
    };
    (0..count).map(line).collect()
}

fn helix(step: f64) -> [f64; 3] {
    [(step / 5.0).cos(), (step / 5.0).sin(), step / 20.0]
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected}");
}

#[test]
fn every_expected_score_is_matched() {
    let Some(sandbox) = with_real_data() else { return };
    let mut pairs: BTreeMap<String, Vec<Row>> = BTreeMap::new();
    for row in parse_csv(&sandbox.read("expected/trajectory.csv")) {
        pairs
            .entry(format!("data/{} data/{}", row["estimate"], row["truth"]))
            .or_default()
            .push(row);
    }
    assert_eq!(pairs.len(), 6);
    for (files, expected) in pairs {
        let mut ours = scored(&sandbox, &files);
        for row in &expected {
            let (value, own) = (number(row, "value"), ours.remove(&measure(row)));
            // The file has seven digits, and so is matched more closely than is asked.
            let is_close = own.is_some_and(|own| (own - value).abs() <= 1e-7 + 1e-6 * value);
            assert!(is_close, "{own:?} is not {row:?}");
        }
        assert!(ours.is_empty(), "{files}: {ours:?}");
    }
}

#[test]
fn each_alignment_removes_what_it_should_and_no_more() {
    let sandbox = Sandbox::new();
    sandbox.write("truth.txt", path(40, 0.0, helix));
    sandbox.write(
        "shifted.txt",
        path(40, 7.0, |it| [helix(it)[0] + 3.0, helix(it)[1] + 4.0, helix(it)[2]]),
    );
    sandbox.fails(
        "score odometry shifted.txt truth.txt",
        1,
        &["7.000 to 10.900", "0.000 to 3.900", "--offset"],
    );
    let shifted = scored(&sandbox, "shifted.txt truth.txt --offset -7");
    assert_near(shifted["ate.rms:raw"], 5.0, 1e-12);
    for name in ["ate.max:se3", "ate.max:origin", "ate.max:tum", "rpe.max:frame", "rpe.max:tum"] {
        // The fit's iterative SVD leaves up to 1e-9 where two of its values are nearly equal.
        assert_near(shifted[name], 0.0, 1e-9);
    }

    sandbox.write("halved.txt", path(20, 0.0, |it| helix(it).map(|value| value / 2.0)));
    let halved = scored(&sandbox, "halved.txt truth.txt");
    assert_near(halved["poses.scale:all"], 2.0, 1e-12);
    assert_near(halved["ate.max:sim3"], 0.0, 1e-9);
    assert_near(halved["poses.coverage:all"], 100.0 * 19.0 / 39.0, 1e-9);
    assert_near(halved["rpe.avg:frame"], (2.0 * 0.1f64.sin()).hypot(0.05) / 2.0, 1e-12);
    assert!(sandbox.ok("score odometry halved.txt truth.txt").stderr.contains("times 2.0000"));

    sandbox.write("still.txt", path(40, 0.0, |_| [0.1, 0.7, 0.3]));
    let still = scored(&sandbox, "still.txt truth.txt");
    for name in ["poses.scale:all", "ate.rms:sim3", "ate-rot.rms:se3", "segment.avg:all"] {
        assert!(!still.contains_key(name), "{name}");
    }
}

#[test]
fn a_convention_that_is_not_the_truths_is_named() {
    use glam::{DQuat, DVec3};
    let sandbox = Sandbox::new();
    let write = |name: &str, line: &dyn Fn(f64, DVec3, DQuat) -> String| {
        let pose = |step: f64| {
            let turn = DQuat::from_scaled_axis(DVec3::new(0.5, step / 9.0, step / 30.0));
            line(1.5e9 + step / 8.0, helix(step).into(), turn) + "\n"
        };
        sandbox.write(name, String::from_iter((0..40).map(|step| pose(step.into()))));
    };
    let tum = |time: f64, at: DVec3, [a, b, c, d]: [f64; 4]| {
        format!("{time} {} {} {} {a} {b} {c} {d}", at.x, at.y, at.z)
    };
    write("truth", &|time, at, turn| tum(time, at, turn.into()));
    write("nano", &|time, at, turn| tum(time * 1e9, at, turn.into()));
    write("milli", &|time, at, turn| tum(time * 1e3, at, turn.into()));
    write("first", &|time, at, turn| tum(time, at, [turn.w, turn.x, turn.y, turn.z]));
    write("last", &|time, at, turn| tum(time * 1e9, at, turn.into()).replace(' ', ","));
    write("inverse", &|time, at, turn| tum(time, turn.inverse() * -at, turn.inverse().into()));
    write("axes", &|time, at, turn| tum(time, at, (turn * DQuat::from_rotation_z(1.0)).into()));
    for (files, cause) in [
        ("first truth", "0.0° off if, as it seems, q_w comes first"),
        ("last truth", "0.0° off if, as it seems, q_w comes last"),
        ("inverse truth", "0.0° off if, as it seems, the poses are inverted"),
        ("axes truth", "57° off after the fit; unless"),
        ("milli milli", "taken as seconds"),
    ] {
        sandbox.fails(&format!("score odometry {files}"), 0, &[cause]);
    }
    assert_eq!(sandbox.ok("score odometry nano truth").stderr, "");
    assert_eq!(scored(&sandbox, "nano truth")["poses.pairs:all"], 40.0);
}

#[test]
fn a_straight_drive_has_kittis_error_and_no_roll() {
    let sandbox = Sandbox::new();
    let drive = |speed: f64| {
        let line = |at: f64| format!("1 0 0 {} 0 1 0 0 0 0 1 {}\n", 0.6 * at, 0.8 * at);
        String::from_iter((0..60).map(|index| line(speed * f64::from(index))))
    };
    sandbox.write("truth.txt", drive(3.0));
    sandbox.write("fast.txt", drive(3.06));
    let scores = scored(&sandbox, "fast.txt truth.txt");
    // Each stretch ends after 102 m, and is 2% too long.
    assert_near(scores["segment.avg:all"], 2.04, 1e-9);
    assert_near(scores["drift.end:all"], 59.0 * 0.06, 1e-9);
    assert!(!scores.contains_key("ate-rot.rms:se3") && !scores.contains_key("ate.rms:tum"));
    sandbox.write("short.txt", path(59, 0.0, helix));
    sandbox.fails(
        "score odometry short.txt truth.txt",
        1,
        &["short.txt", "59 poses and the truth 60"],
    );
}

#[test]
fn files_score_the_same_however_they_are_saved_and_bad_ones_are_refused() {
    let sandbox = Sandbox::new();
    let text = path(30, 0.0, |it| helix(1.1 * it));
    sandbox.write("truth.txt", path(30, 0.0, helix));
    sandbox.write("plain.txt", &text);
    let expected = scored(&sandbox, "plain.txt truth.txt");
    for variant in [
        format!(
            "\u{feff}time,x,y,z,qx,qy,qz,qw\r\n{}",
            text.replace(' ', ",").replace('\n', "\r\n")
        ),
        text.replace(' ', "\t").replace('\n', "\r"),
        String::from_iter(text.lines().rev().map(|line| format!("{line}\n\n"))),
    ] {
        sandbox.write("variant.txt", variant);
        assert_eq!(scored(&sandbox, "variant.txt truth.txt"), expected);
    }
    for (line, cause) in
        [("9 1 2", "3 columns"), ("9 inf 0 0 0 0 0 1", "finite"), ("9 0 0 0 0 0 0 0", "length 0")]
    {
        sandbox.write("bad.txt", format!("{text}{line}"));
        sandbox.fails("score odometry bad.txt truth.txt", 1, &["bad.txt", "line 31", cause]);
    }
    sandbox.fails("score odometry plain.txt truth.txt --offset nan", 2, &["finite"]);
}

#[test]
fn true_paths_alone_take_submissions_and_a_short_one_is_marked() {
    let sandbox = Sandbox::new();
    for name in ["desk-groundtruth.txt", "hall/groundtruth.txt", "loop_gt.txt", "poses/07.txt"] {
        sandbox.write(&format!("set/{name}"), path(40, 0.0, helix));
    }
    let euroc =
        (0..40).map(|it| format!("{},{it},0,0,1,0,0,0,9\n", 10u64.pow(18) + it * 10u64.pow(8)));
    sandbox.write("set/V1/mav0/state_groundtruth_estimate0/data.csv", String::from_iter(euroc));
    sandbox.write("set/boxes_gt.txt", "1 2 3 4\n");
    sandbox.ok("import set");
    assert_eq!(sandbox.column("datasets set", "item"), ["07", "V1", "desk", "hall", "loop"]);

    sandbox.write("one/desk_gt.txt", path(40, 0.0, helix));
    sandbox.ok("import one");
    sandbox.write("whole/desk.txt", path(40, 0.0, |it| helix(1.01 * it)));
    sandbox.write("part/slam_desk.csv", path(10, 0.0, helix));
    for name in ["whole", "part"] {
        sandbox.ok(&format!("submit odometry {name} --data one --method {name}"));
    }
    let ranking = sandbox.ok("rank odometry --data one");
    assert!((ranking.stdout + &ranking.stderr).contains("desk, part: it covers only 23.1%"));
    assert_eq!(show_all(&sandbox, "one desk --method whole").len(), 4);
}

#[test]
fn the_public_samples_import_run_and_rank() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/trajectory");
    assert_eq!(
        sandbox.column("datasets trajectory", "item"),
        ["KITTI_00", "V102", "freiburg1_xyz"]
    );
    for file in ["kitti/KITTI_00_ORB.txt", "euroc/V102.txt", "tum/freiburg1_xyz-rgbdslam.txt"] {
        sandbox
            .ok(&format!("submit odometry data/trajectory/{file} --data trajectory --method slam"));
    }
    let rows = sandbox.table("scores odometry --data trajectory");
    assert_near(score(&rows, "KITTI_00", "slam", "ate.rms:se3"), 1.303450, 1e-6);
    assert_eq!(sandbox.column("rank odometry --data trajectory", "method"), ["slam"]);

    assert!(sandbox.ok("import data/depth").stderr.contains("listed frames are absent"));
    sandbox.ok("run odometry --method @quick");
    let rows = sandbox.table("scores odometry");
    let measures = ["ate.rms:se3", "rpe.rms:frame", "rpe-rot.rms:frame", "drift-rot.end:all"];
    // From a separate implementation, as a guide to 20%.
    for (item, plain) in [
        ("seq-01", [0.026, 0.0030, 0.12, 4.5]),
        ("rgbd_dataset_freiburg1_rpy", [0.024, 0.0032, 0.43, 3.1]),
    ] {
        for (measure, expected) in measures.into_iter().zip(plain) {
            assert_near(score(&rows, item, "icp", measure), expected, 0.2 * expected);
        }
        let drift = |method| score(&rows, item, method, "drift-rot.end:all");
        assert!(drift("point-fusion") < drift("icp"), "{item}");
    }
    assert_eq!(
        sandbox.column("rank odometry --data 7-scenes", "method"),
        ["point-fusion", "icp", "still"]
    );
}

/// Renders these of the starter's scenes as `set`, at half size and in full length.
fn starter(scenes: &[&str]) -> Sandbox {
    let (sandbox, mut parts) = (Sandbox::new(), STARTER.split("[[scenes]]"));
    let mut recipe = parts.next().unwrap().replace("most_frames = 24", "");
    let is_wanted =
        |part: &&str| scenes.iter().any(|it| part.contains(&format!("name = \"{it}\"")));
    recipe.extend(parts.filter(is_wanted).map(|part| format!("[[scenes]]{part}")));
    sandbox.write("set.toml", recipe);
    sandbox.ok("generate set.toml --small --output set");
    sandbox
}

fn fused_points(sandbox: &Sandbox, arguments: &str) -> usize {
    sandbox.ok(&format!("fuse {arguments} --output model.ply"));
    let bytes = std::fs::read(sandbox.path("model.ply")).unwrap();
    let start = bytes.windows(11).position(|it| it == b"end_header\n").unwrap() + 11;
    let count = (bytes.len() - start) / 24;
    assert!(
        str::from_utf8(&bytes[..start]).unwrap().contains(&format!("element vertex {count}\n"))
    );
    count
}

#[test]
fn an_orbit_is_fused_as_keller_found() {
    let sandbox = starter(&["orbit"]);
    sandbox.ok("run odometry --method icp --method point-fusion --method point-fusion-true-poses");
    let rows = sandbox.table("scores odometry");
    let of = |method, measure| score(&rows, "orbit", method, measure);
    assert!(of("point-fusion", "ate.rms:se3") < of("icp", "ate.rms:se3"));
    assert!(of("point-fusion-true-poses", "surface.avg:all") < 2e-4);
    assert!(
        of("point-fusion-true-poses", "surface.avg:all") < of("point-fusion", "surface.avg:all")
    );
    assert!(of("point-fusion", "surface.avg:all") < 4e-3);
    assert_eq!(sandbox.column("rank odometry", "method"), ["point-fusion", "icp"]);
    let by_surface = sandbox.column("rank odometry --by surface", "method");
    assert_eq!(by_surface, ["point-fusion-true-poses", "point-fusion"]);
    assert_eq!(show_all(&sandbox, "set orbit --method point-fusion").len(), 10);
    sandbox.ok("verify");

    // The model of a file is placed by its first pose, wherever its world is.
    let points = fused_points(&sandbox, "set/orbit --trajectory orbit.txt");
    std::fs::rename(sandbox.path("model.ply"), sandbox.path("orbit.ply")).unwrap();
    sandbox.ok("submit odometry orbit.txt --data set --method mine");
    let submitted = sandbox.table("scores odometry --method mine");
    assert_eq!(score(&submitted, "orbit", "mine", "surface.points:all"), points as f64);
    for measure in ["surface.avg:all", "ate.rms:se3"] {
        assert_near(score(&submitted, "orbit", "mine", measure), of("point-fusion", measure), 1e-9);
    }

    // The gyroscope sums to the recipe's 480° about the world's up, which the camera sees 38° off
    // its own, and at rest the accelerometer feels 9.81 m/s² that way.
    let text = sandbox.read("set/orbit/imu.csv");
    let numbers = |line: &str| Vec::from_iter(line.split(',').map(|it| it.parse::<f64>().unwrap()));
    let samples = Vec::from_iter(text.lines().skip(1).map(numbers));
    for (axis, up) in
        [0.0, -38f64.to_radians().cos(), -38f64.to_radians().sin()].into_iter().enumerate()
    {
        let turned: f64 = samples.iter().map(|it| (it[1 + axis] - 0.005) / 150.0).sum();
        assert_near(turned, 480f64.to_radians() * up, 0.003);
        assert_near(
            samples[..40].iter().map(|it| it[4 + axis] / 40.0).sum(),
            9.81 * up + 0.05,
            0.015,
        );
    }
}

#[test]
fn the_points_follow_the_surface_and_not_the_frames() {
    let sandbox = starter(&["orbit"]);
    let list = sandbox.read("set/orbit/depth.txt");
    let files = Vec::from_iter(list.lines().skip(1).map(|line| line.split_once(' ').unwrap().1));
    let mut counts = Vec::new();
    for frames in [240, 600] {
        let there_and_back = files.iter().chain(files.iter().rev()).cycle().take(frames);
        let lines = there_and_back.enumerate().map(|(index, file)| format!("{index} {file}\n"));
        sandbox.write("set/orbit/depth.txt", String::from_iter(lines));
        counts.push(fused_points(&sandbox, "set/orbit"));
    }
    assert!(counts[1] < counts[0] * 13 / 10, "{counts:?}");
}

#[test]
fn an_imu_survives_abrupt_turns_and_segmentation_a_moving_object() {
    let sandbox = starter(&["shake", "mover"]);
    sandbox.ok("run odometry --method point-fusion --method point-fusion-dynamic --method *n:step=2 --method *-imu:step=2");
    let rows = sandbox.table("scores odometry");
    // Presnov's limits, at every pose: a lost tracker may be found again when the loop returns.
    let is_reliable = |method| {
        score(&rows, "shake", method, "ate.max:origin") < 0.15
            && score(&rows, "shake", method, "ate-rot.max:origin") < 10.0
    };
    assert!(is_reliable("point-fusion-imu:step=2") && !is_reliable("point-fusion:step=2"));
    let of = |method, measure| score(&rows, "mover", method, measure);
    assert!(of("point-fusion-dynamic", "ate.rms:se3") < of("point-fusion", "ate.rms:se3"));
    assert!(of("point-fusion-dynamic", "dynamic.f1:all") > 50.0);

    let samples = sandbox.read("set/shake/imu.csv");
    let fuse = "fuse set/shake --method point-fusion-imu --output model.ply";
    sandbox.write("set/shake/imu.csv", Vec::from_iter(samples.lines().take(300)).join("\n"));
    sandbox.fails(fuse, 1, &["imu.csv", "no sample from"]);
    sandbox.write("set/shake/imu.csv", format!("{samples}1,2,3"));
    sandbox.fails(fuse, 1, &["imu.csv", "3 columns"]);
}

#[test]
fn an_exact_plane_loses_every_frame_and_fuse_spares_files() {
    let sandbox = Sandbox::new();
    let recipe = "camera = { width = 61, height = 45, velocity = [0.01, 0, 0] }\n\
                  sensor = { type = 'range-camera', frames = 6, exact = true, imu = false }\n\
                  objects = [{ shape = 'plane', size = 9, position = [0, 0, -1] }]";
    sandbox.write("set.toml", recipe);
    sandbox.ok("generate set.toml --output set");
    sandbox.ok("run odometry");
    let rows = sandbox.table("scores odometry");
    assert_eq!(score(&rows, "scene", "icp", "icp.lost:all"), 100.0);
    assert_near(score(&rows, "scene", "point-fusion", "drift.end:all"), 0.05, 1e-9);
    assert!(rows.iter().all(|row| row["method"] != "point-fusion-imu"));

    sandbox.fails(
        "fuse set/scene --output a.ply",
        1,
        &["tracking was lost", "no point became stable"],
    );
    sandbox.fails("fuse set/scene --output a.ply --method icp", 2, &["gives no model"]);
    sandbox.write("mine.ply", "mine");
    sandbox.fails("fuse set/scene --output mine.ply", 1, &["exists already"]);
    assert_eq!(fused_points(&sandbox, "set/scene --method point-fusion:stable=0.1"), 61 * 45);
    let frame = std::fs::read(sandbox.path("set/scene/depth/000003.png")).unwrap();
    sandbox.write("set/scene/depth/000003.png", &frame[..frame.len() / 2]);
    sandbox.fails("fuse set/scene --output a.ply", 1, &["000003.png"]);

    let keyed = "keys = [{ time = 3, position = [1, 0, 0] }]";
    sandbox.write(
        "set.toml",
        recipe.replace("velocity = [0.01, 0, 0]", keyed).replace("false", "true"),
    );
    sandbox.fails("generate set.toml", 1, &["twice differentiable"]);
}

#[test]
fn method_check_names_the_usual_mistakes() {
    let sandbox = Sandbox::new();
    // The first use tracks, and the others spoil its poses.
    let script = format!(
        "[ -e \"$1/groundtruth.txt\" ] && exit 3\n\
         [ -e poses.txt ] || '{}' fuse \"$1\" --camera \"$2\" --output \"$3\" --trajectory poses.txt\n\
         grep -v '#' poses.txt | awk -f spoil.awk > \"$4\"",
        env!("CARGO_BIN_EXE_fieldbench")
    );
    sandbox.write("mine.sh", script);
    sandbox.ok("method add mine --track odometry --command sh~mine.sh~{sequence}~{camera}~{model}~{output}");
    sandbox.write("spoil.awk", "{ print }");
    sandbox.ok("method check mine");
    let inverse = "{ x = -$5; y = -$6; z = -$7; w = $8
        a = 2 * (y * $4 - z * $3); b = 2 * (z * $2 - x * $4); c = 2 * (x * $3 - y * $2)
        print $1, -($2 + w * a + y * c - z * b), -($3 + w * b + z * a - x * c), \
              -($4 + w * c + x * b - y * a), x, y, z, w }";
    for (program, cause) in [
        (inverse, "inverted"),
        ("{ print $1, $2, $3, $4, $8, $5, $6, $7 }", "q_w comes first"),
        ("{ print $1, 1000 * $2, 1000 * $3, 1000 * $4, $5, $6, $7, $8 }", "millimetres"),
        ("{ print $1, 0, 0, 0, 0, 0, 0, 1 }", "does not follow"),
    ] {
        sandbox.write("spoil.awk", program);
        sandbox.fails("method check mine", 1, &[cause]);
    }
}
