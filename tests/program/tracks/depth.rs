//! Depth filters: scores against an independent implementation and closed forms, layouts, checks.

use super::{score, show_all};
use crate::sandbox::{Row, Sandbox, number, parse_csv, python, with_real_data};

const WIDTH: usize = 40;
const HEIGHT: usize = 30;
const FOCAL: f64 = 30.0;

/// A pixel's normalised coordinates.
fn ray(x: usize, y: usize) -> (f64, f64) {
    ((x as f64 - 19.5) / FOCAL, (y as f64 - 14.5) / FOCAL)
}

impl Sandbox {
    fn depth_map(&self, name: &str, value: impl Fn(usize, usize) -> f64) {
        let rows = (0..HEIGHT).rev().flat_map(|y| (0..WIDTH).map(move |x| (x, y)));
        let mut bytes = format!("Pf\n{WIDTH} {HEIGHT}\n-1\n").into_bytes();
        bytes.extend(rows.flat_map(|(x, y)| (value(x, y) as f32).to_le_bytes()));
        self.write(name, bytes);
    }

    fn depth_picture(&self, name: &str, value: u16) {
        let picture = image::ImageBuffer::from_pixel(40, 30, image::Luma([value]));
        picture.save(self.path(name)).unwrap();
    }

    fn depth_camera(&self, name: &str) {
        self.write(name, format!("1 PINHOLE {WIDTH} {HEIGHT} {FOCAL} {FOCAL} 20 15\n"));
    }
}

#[track_caller]
fn assert_near(rows: &[Row], measure: &str, expected: f64, tolerance: f64) {
    let name = |row: &Row| format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]);
    let row = rows.iter().find(|row| name(row) == measure);
    let found = number(row.unwrap_or_else(|| panic!("there is no {measure}")), "value");
    assert!((found - expected).abs() <= tolerance, "{measure} is {found}, not {expected}");
}

#[test]
fn every_expected_depth_score_is_matched() {
    let Some(sandbox) = with_real_data() else { return };
    let options = parse_csv(&sandbox.read("expected/score-options.csv"));
    let expected = parse_csv(&sandbox.read("expected/depth.csv"));
    assert!(expected.len() > 100);
    for pair in expected.chunk_by(|a, b| a["estimate"] == b["estimate"]) {
        let (estimate, truth) = (&pair[0]["estimate"], &pair[0]["truth"]);
        let flags = &options.iter().find(|row| row["truth"] == *truth).unwrap()["options"];
        let rows = sandbox.table(&format!("score depth data/{estimate} data/{truth} {flags}"));
        assert_eq!(rows.len(), pair.len());
        for row in pair {
            let measure = format!("{}.{}:{}", row["metric"], row["statistic"], row["region"]);
            let value = number(row, "value");
            assert_near(&rows, &measure, value, 1e-6 + 1e-6 * value.abs());
        }
    }
}

#[test]
fn uncertain_truth_and_planes_give_their_known_answers() {
    let sandbox = Sandbox::new();
    sandbox.depth_map("truth.pfm", |_, _| 2.0);
    sandbox.depth_map("ramp.pfm", |x, _| 2.0 + (x / 10) as f64 / 64.0);
    sandbox.depth_map("even.pfm", |_, _| 0.5);
    let rows = sandbox.table("score depth ramp.pfm truth.pfm --confidence even.pfm --sigma 0.01");
    for statistic in ["keep25", "keep50", "keep75", "auc"] {
        assert_near(&rows, &format!("weak.{statistic}:all"), 1.5 / 64.0, 1e-12);
    }
    assert_near(&rows, "weak.within2:all", 50.0, 0.0);
    assert!(rows.iter().all(|row| row["region"] != "edge"));

    // The errors are 0, 1, 2 and 3 steps, and the middle two tie in confidence.
    sandbox.depth_map("falling.pfm", |x, _| [1.0, 0.5, 0.5, 0.0][x / 10]);
    let rows = sandbox.table("score depth ramp.pfm truth.pfm --confidence falling.pfm");
    for (statistic, steps) in [("keep25", 0.0), ("keep50", 1.0), ("keep75", 1.0), ("auc", 0.875)] {
        assert_near(&rows, &format!("weak.{statistic}:all"), steps / 64.0, 1e-12);
    }
    let exact = "score depth truth.pfm truth.pfm --sigma 0.01";
    assert_near(&sandbox.table(exact), "weak.nll:all", -3.6862, 1e-4);
    assert!(sandbox.ok(exact).stderr.contains("weak truth"));
    assert_eq!(sandbox.ok("score depth ramp.pfm truth.pfm --sigma 0.002").stderr, "");

    sandbox.depth_camera("cameras.txt");
    sandbox.depth_picture("mask.png", 1);
    sandbox.depth_map("tilted.pfm", |x, y| 2.0 / (1.0 + 0.25 * ray(x, y).1));
    sandbox.depth_map("rough.pfm", |x, y| if (x + y) % 2 == 0 { 2.01 } else { 1.99 });
    for (name, rms, tilt) in [("tilted", 0.0, 0.25f64.atan().to_degrees()), ("rough", 0.01, 0.0)] {
        let flags = "--plane mask.png --camera cameras.txt";
        let rows = sandbox.table(&format!("score depth {name}.pfm truth.pfm {flags}"));
        assert_near(&rows, "plane.rms:plane", rms, 1e-5);
        assert_near(&rows, "plane.tilt:plane", tilt, 0.01);
    }
}

#[test]
fn bad_maps_are_refused_and_holes_are_scored() {
    let sandbox = Sandbox::new();
    sandbox.depth_map("truth.pfm", |_, _| 2.0);
    sandbox.depth_map("holes.pfm", |x, _| [f64::NAN, 0.0, -1.0, f64::INFINITY][x % 4]);
    sandbox.depth_picture("mm.png", 2000);
    sandbox.frame("small.png");
    for (arguments, code, causes) in [
        ("mm.png truth.pfm", 1, ["mm.png", "--scale"]),
        ("truth.pfm mm.png", 1, ["mm.png", "--truth-scale"]),
        ("small.png truth.pfm --scale 100", 1, ["8×6", "40×30"]),
        ("truth.pfm holes.pfm", 1, ["holes.pfm", "unknown at every pixel"]),
        ("truth.pfm truth.pfm --confidence truth.pfm", 1, ["truth.pfm", "from 0 to 1"]),
        ("truth.pfm truth.pfm --sigma holes.pfm", 1, ["holes.pfm", "above 0"]),
        ("truth.pfm truth.pfm --sigma 0", 2, ["--sigma", "above 0"]),
        ("truth.pfm truth.pfm --plane mm.png", 2, ["required", "--camera"]),
    ] {
        sandbox.fails(&format!("score depth {arguments}"), code, &causes);
    }
    let rows = sandbox.table("score depth holes.pfm truth.pfm");
    assert_near(&rows, "error.bad10cm:all", 100.0, 0.0);
    assert_eq!(rows.len(), 2 * 5, "only the shares, on all and on interior");
    assert!(
        sandbox.ok("score depth mm.png truth.pfm --scale 1").stderr.contains("check the scale")
    );
}

#[test]
fn plain_folders_take_range_a_scale_and_submissions() {
    let sandbox = Sandbox::new();
    let wall = |x, y| 2.0 / (1.0 + 0.5 * ray(x, y).1);
    sandbox.depth_map("set/depth/a.pfm", |x, y| {
        wall(x, y) * ray(x, y).0.hypot(ray(x, y).1).hypot(1.0)
    });
    sandbox.depth_map("set/truth/a.pfm", wall);
    sandbox.depth_camera("cameras.txt");
    sandbox.fails("import set --track depth --radial", 2, &["--camera"]);
    sandbox.ok("import set --track depth --camera cameras.txt");
    assert!(sandbox.run("verify").stdout.contains("--radial"));
    sandbox.ok("import set --track depth --camera cameras.txt --radial");
    sandbox.ok("verify");
    sandbox.ok("run depth --method raw");
    assert_near(&sandbox.table("scores depth"), "error.avg:all", 0.0, 1e-6);
    sandbox.depth_map("set/truth/a.pfm", |x, y| wall(x, HEIGHT - 1 - y));
    sandbox.ok("import set --track depth --camera cameras.txt --radial");
    assert!(sandbox.run("verify").stdout.contains("upside down"));

    sandbox.depth_picture("mm/depth/b.png", 1980);
    sandbox.depth_picture("mm/truth/b.png", 2000);
    sandbox.fails("import mm --track depth", 2, &["b.png", "--scale"]);
    sandbox.ok("import mm --track depth --scale 1000");
    sandbox.ok("run depth --data mm --method raw --method fusion");
    sandbox.depth_picture("mine/b.png", 10050);
    sandbox.fails("submit depth mine --data mm --method mine", 1, &["--scale"]);
    sandbox.ok("submit depth mine --data mm --method mine --scale 5000");
    let rows = sandbox.table("scores depth --data mm");
    assert!((score(&rows, "b", "raw", "signed.bias:all") + 0.02).abs() < 1e-6);
    assert!(rows.iter().all(|row| row["method"] != "fusion"), "it has no camera");
    assert_eq!(sandbox.column("rank depth --data mm --by signed.bias", "method"), ["mine", "raw"]);
}

/// The camera nears a wall by 1 cm a frame, and the 8th frame is 3 cm too far.
#[test]
fn weak_truth_comes_from_the_later_frames_in_both_layouts() {
    let sandbox = Sandbox::new();
    let (mut list, mut path) = (String::from("# depth maps\n9 depth/absent.png\n"), String::new());
    for frame in 0..18u16 {
        let millimetres = 2000 - 10 * frame + if frame == 7 { 30 } else { 0 };
        let (z, stem) = (f64::from(frame) / 100.0, format!("hall/seq-01/frame-{frame:06}"));
        sandbox.depth_picture(&format!("{stem}.depth.png"), millimetres);
        sandbox.write(&format!("{stem}.pose.txt"), format!("1 0 0 0\n0 1 0 0\n0 0 1 {z}\n0 0 0 1"));
        sandbox.depth_picture(&format!("mine/depth/{frame}.png"), 5 * millimetres);
        list += &format!("{} depth/{frame}.png\n", 3.0 * z);
    }
    // The true poses fall between the frames.
    for z in (-1..19).map(|step| (f64::from(step) + 0.4) / 100.0) {
        path += &format!("{} 0 0 {z} 0 0 0 1\n", 3.0 * z);
    }
    sandbox.write("hall/camera-intrinsics.txt", "30 0 19.5\n0 30 14.5\n0 0 1\n");
    sandbox.write("mine/depth.txt", list);
    sandbox.write("mine/groundtruth.txt", path);
    sandbox.depth_camera("cameras.txt");
    sandbox.ok("import hall");
    sandbox.fails("import mine", 1, &["--camera"]);
    assert!(sandbox.ok("import mine --camera cameras.txt").stderr.contains("1 of 19 listed"));
    sandbox.ok("run depth --method raw --method temporal-mean");
    let rows = sandbox.table("scores depth");
    for item in ["seq-01/frame-000007", "mine/7"] {
        for (method, measure, expected) in [
            ("raw", "signed.bias:all", 0.03),
            ("raw", "signed.sd:all", 0.0),
            // σ is at its least, 1 mm.
            ("raw", "weak.nll:all", 450.0 + (0.001 * std::f64::consts::TAU.sqrt()).ln()),
            ("temporal-mean", "signed.bias:all", 0.035 + 0.03 / 8.0),
        ] {
            let found = score(&rows, item, method, measure);
            assert!((found - expected).abs() < 1e-6 + 1e-4 * expected, "{item} {measure}: {found}");
        }
    }
    assert!(sandbox.ok("rank depth").stdout.contains("weak truth"));
}

#[test]
fn the_public_recordings_import_run_and_rank() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/depth/7-scenes");
    sandbox.ok("import data/depth/rgbd_dataset_freiburg1_rpy");
    sandbox.ok("run depth --method raw --method bilateral --method temporal-mean --method fusion");
    let rows = sandbox.table("scores depth");
    let mut items = Vec::from_iter(rows.iter().map(|row| row["item"].as_str()));
    items.dedup();
    assert_eq!(
        (items.len(), items[0], items[1]),
        (4, "seq-01/frame-000157", "seq-01/frame-000177")
    );
    for item in items {
        let median = |method| score(&rows, item, method, "error.a50:interior");
        assert!(median("raw") < 0.02 && median("bilateral") < median("raw"), "{item}");
        // Only fusion follows the moving camera.
        assert!(median("fusion") < 0.7 * median("temporal-mean"), "{item}");
    }
    assert_eq!(sandbox.table("rank depth").len(), 4);
    let views = show_all(&sandbox, "7-scenes seq-01/frame-000157 --method raw");
    assert!(["sparsification", "confidence"].iter().all(|it| views.contains(&it.to_string())));
}

#[test]
fn each_starter_scene_shows_its_effect() {
    let sandbox = Sandbox::new();
    sandbox.ok("generate depth-starter --small");
    sandbox.ok("run depth");
    let rows = sandbox.table("scores depth");
    let of = |item, method, measure| score(&rows, item, method, measure);
    let gain = |item, method, measure| of(item, "raw", measure) / of(item, method, measure);
    assert!((gain("wall", "temporal-mean", "error.rms:all") / 8f64.sqrt() - 1.0).abs() < 0.05);
    assert!(of("wall", "raw", "signed.bias:all").abs() < 1e-3);
    for method in ["median", "bilateral", "joint-bilateral", "fusion"] {
        assert!(gain("wall", method, "plane.rms:plane") > 1.0, "{method}");
    }
    for item in ["steps", "star"] {
        assert!(gain(item, "flying-pixels", "error.bad5cm:edge") > 1.5, "{item}");
    }
    assert!(of("corner", "raw", "signed.bias:all") > 0.02);
    assert!(gain("moving", "temporal-mean", "error.avg:all") < 0.7);
    sandbox.ok("verify");

    sandbox.ok("run depth --method median+bilateral:sigma=1,window=3|7");
    let methods = sandbox.column("rank depth --method median:*", "method");
    assert!(methods.len() == 2 && methods.contains(&"median:window=7+bilateral:sigma=1".into()));
    sandbox.fails("run depth --method median:window=4", 2, &["odd"]);
}

#[test]
fn method_check_names_the_usual_mistakes() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    let script = "import sys, numpy as np
d, history = np.load(sys.argv[2]), np.load(sys.argv[3])
assert history.shape == (8, *d.shape) and (history[-1] == d).all()
y, x = np.indices(d.shape)
ray = np.sqrt(1 + ((x - 79.5) / 100) ** 2 + ((y - 59.5) / 100) ** 2)
np.save(sys.argv[4], eval(sys.argv[1]))";
    sandbox.write("filter.py", script);
    for (formula, code, verdict) in [
        ("history.mean(0)", 0, "works"),
        ("d*1000", 1, "millimetres"),
        ("40/d", 1, "inverse depth"),
        ("d*ray", 1, "gives range along the ray"),
        ("d[::-1]", 1, "upside down"),
        ("d.T", 1, "120×160"),
    ] {
        let command = format!("{python}~filter.py~{formula}~{{depth}}~{{history}}~{{output}}");
        sandbox.ok(&format!("method add mine --track depth --command {command}"));
        sandbox.fails("method check mine", code, &[verdict]);
    }
}
