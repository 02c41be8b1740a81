//! `fieldbench retarget` on pictures.

use super::*;
use crate::sandbox::number;

const CINEMA: &str = "--shot 65mm:2m:4m --display 65mm:10m:15m";
const PAIR: &str = "retarget l.png r.png --disparity l.pfm r.pfm";

fn with_pair(scene: Scene) -> Sandbox {
    let sandbox = Sandbox::new();
    scene.write(&sandbox, "");
    sandbox
}

/// Those in which two pictures differ.
fn differing_columns(a: &RgbImage, b: &RgbImage) -> Vec<u32> {
    (0..WIDTH).filter(|&x| (0..HEIGHT).any(|y| a[(x, y)] != b[(x, y)])).collect()
}

#[test]
fn the_table_has_the_closed_forms() {
    let sandbox = Sandbox::new();
    let rows = sandbox.table(&format!("retarget {CINEMA} --depths 2,4,8,inf"));
    let expected = [
        [-0.0325, 2.5, -0.013, 1.5, 5.0],
        [0.0, 15.0, 0.0, 1.0, 15.0],
        [0.01625, -10.0, 0.026 / 7.0, 6.0 / 7.0, 35.0],
        [0.0325, -3.75, 0.0065, 0.75, f64::INFINITY],
    ];
    assert_eq!(rows.len(), 4);
    for (row, expected) in rows.iter().zip(expected) {
        let columns = ["disparity", "seen_m", "new_disparity", "new_scale", "new_seen_m"];
        for (column, expected) in columns.into_iter().zip(expected) {
            let found = number(row, column);
            assert!(found == expected || (found - expected).abs() < 1e-9, "{column}: {row:?}");
        }
    }
    assert_near(number(&rows[1], "roundness"), 3.75, 1e-12);
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["diverges"])), ["no", "no", "yes", "yes"]);
    let said = sandbox.ok(&format!("retarget {CINEMA}")).stderr;
    assert!(
        ["is 3.75", "beyond 5 m", "13 mm", "at 3 m"].iter().all(|it| said.contains(it)),
        "{said}"
    );
    // The ideal rig stands 1 m ahead of the shot's.
    assert_eq!(sandbox.column(&format!("retarget {CINEMA} --depths 0.9"), "new_scale"), [""]);
    let narrowed = sandbox.table(&format!("retarget {CINEMA} --mapping baseline --depths inf"));
    assert_near(number(&narrowed[0], "new_disparity"), 0.0065, 1e-12);
}

#[test]
fn a_display_equal_to_the_shot_returns_the_inputs() {
    let sandbox = with_pair(CONVERGED);
    for mapping in ["hybrid", "baseline", "viewpoint"] {
        sandbox.ok(&format!(
            "{PAIR} --shot 65mm:2m:4m --display 6.5cm:2m:4m --mapping {mapping} --output o"
        ));
        assert!(open(&sandbox, "o/left.png") == CONVERGED.view(0.0), "{mapping}");
        assert!(open(&sandbox, "o/right.png") == CONVERGED.view(1.0), "{mapping}");
    }
}

#[test]
fn whole_pixel_shifts_are_reproduced_exactly() {
    let sandbox = with_pair(CONVERGED);
    for warp in ["mesh", "mesh/stretch", "mesh-gpu", "mesh-z", "splat", "backward"] {
        let report = sandbox.table(&format!("{PAIR} {HALVING} --method {warp} --output o.png"));
        assert_eq!(
            differing_columns(&open(&sandbox, "o-right.png"), &CONVERGED.view(0.5)),
            [0; 0],
            "{warp}"
        );
        assert!(open(&sandbox, "o-left.png") == CONVERGED.view(0.0));
        // The wall's 4 px are past the 2.6 px at which eyes diverge, and its 2 px are not.
        let columns =
            ["min_px", "max_px", "diverging_percent", "dropped_percent", "filled_percent"];
        let values = |row: usize| columns.map(|column| number(&report[row], column));
        assert_eq!(
            [values(0), values(1)],
            [[-12.0, 4.0, 81.25, 0.0, 0.0], [-6.0, 2.0, 0.0, 0.0, 0.0]]
        );
    }
}

#[test]
fn a_strip_opens_a_hole_on_its_right_that_each_fill_closes() {
    let sandbox = with_pair(PARALLEL);
    let made = |fill: &str| {
        let report = sandbox.table(&format!(
            "{PAIR} --mapping baseline --share 0.5 --method mesh-left/{fill} --output o"
        ));
        assert_eq!(number(&report[1], "filled_percent"), 6.25);
        open(&sandbox, "o/right.png")
    };
    let (open_hole, truth) = (made("none"), PARALLEL.view(0.5));
    let holes = Vec::from_iter((100..108).chain(158..160));
    assert_eq!(differing_columns(&open_hole, &truth), holes);
    assert!(holes.iter().all(|&x| open_hole[(x, 9)].0 == [0; 3]));
    let repeated = made("background");
    assert!(holes.iter().all(|&x| repeated[(x, 9)] == truth[(if x < 108 { 108 } else { 157 }, 9)]));

    // A white strip before a black wall shows what a fill takes from which.
    let plain = RgbImage::from_fn(WIDTH, HEIGHT, |x, _| {
        [255 * u8::from(PARALLEL.shows_strip(0.0, x)); 3].into()
    });
    plain.save(sandbox.path("l.png")).unwrap();
    let in_hole = |fill| {
        let view = made(fill);
        Vec::from_iter((100..108).map(|x| view[(x, 9)][0]))
    };
    assert_eq!(in_hole("pyramid"), [0; 8]);
    let encoded = |light: f64| (255.0 * (1.055 * light.powf(1.0 / 2.4) - 0.055)).round() as u8;
    assert_eq!(
        in_hole("stretch"),
        Vec::from_iter((1..9).rev().map(|it| encoded(f64::from(it) / 9.0)))
    );
}

#[test]
fn views_are_weighted_in_linear_light() {
    let sandbox = Sandbox::new();
    for (name, level) in [("l", 255), ("r", 0)] {
        RgbImage::from_pixel(WIDTH, HEIGHT, [level; 3].into())
            .save(sandbox.path(&format!("{name}.png")))
            .unwrap();
        // Things at 8 m.
        write_map(&sandbox, &format!("{name}.pfm"), |_, _| -0.01625 * f64::from(WIDTH));
    }
    sandbox.ok(&format!("{PAIR} {CINEMA} --output o"));
    // In sRGB, 0.771429 of the light is 227.4, and 0.6 and 0.4 are 203.4 and 169.6.
    assert_eq!(open(&sandbox, "o/right.png")[(80, 9)].0, [227; 3]);
    sandbox.ok(&format!("{PAIR} {CINEMA} --mapping viewpoint --output o"));
    assert_eq!(["o/left.png", "o/right.png"].map(|it| open(&sandbox, it)[(80, 24)][0]), [203, 170]);
}

#[test]
fn the_adapter_draws_what_its_twin_draws() {
    let sandbox = with_pair(CONVERGED);
    for (name, share) in [("l.pfm", 0.0), ("r.pfm", 1.0)] {
        let ripple = |x: u32, y: u32| (f64::from(x) * 0.11 + f64::from(y) * 0.23).sin();
        write_map(&sandbox, name, |x, y| 0.4 * CONVERGED.disparity(share, x) + ripple(x, y));
    }
    for (mapping, fill) in [
        ("hybrid", "stretch"),
        ("baseline", "none"),
        ("viewpoint", "stretch"),
        ("viewpoint", "none"),
    ] {
        let [ours, twin] = ["mesh-gpu", "mesh"].map(|warp| {
            sandbox.ok(&format!("{PAIR} {CINEMA} --mapping {mapping} --method {warp}/{fill} --layout rows --output o.png"));
            open(&sandbox, "o.png")
        });
        // The adapter snaps vertices to 1/256 px, which shows in this noise and at the rims of holes.
        let apart = ours.iter().zip(twin.iter()).filter(|(a, b)| a.abs_diff(**b) > 3).count();
        assert!(apart * 100 < ours.len(), "{mapping} {fill}: {apart} of {}", ours.len());
    }
}

#[test]
fn every_layout_holds_both_eyes() {
    let sandbox = with_pair(CONVERGED);
    let eyes = [CONVERGED.view(0.0), CONVERGED.view(0.5)];
    let laid_out = |layout: &str| {
        sandbox.ok(&format!("{PAIR} {HALVING} --layout {layout} --output o.png"));
        open(&sandbox, "o.png")
    };
    let of = |size: [u32; 2], eye: fn(u32, u32) -> u32| {
        RgbImage::from_fn(size[0], size[1], |x, y| {
            eyes[eye(x, y) as usize][(x % WIDTH, y % HEIGHT)]
        })
    };
    assert!(laid_out("side-by-side") == of([2 * WIDTH, HEIGHT], |x, _| x / WIDTH));
    assert!(laid_out("top-bottom") == of([WIDTH, 2 * HEIGHT], |_, y| y / HEIGHT));
    assert!(laid_out("rows") == of([WIDTH, HEIGHT], |_, y| y % 2));
    assert!(laid_out("checkerboard") == of([WIDTH, HEIGHT], |x, y| (x + y) % 2));
    RgbImage::new(WIDTH, HEIGHT).save(sandbox.path("l.png")).unwrap();
    RgbImage::from_pixel(WIDTH, HEIGHT, [255, 0, 0].into()).save(sandbox.path("r.png")).unwrap();
    sandbox.ok(&format!("{PAIR} --mapping baseline --share 1 --layout red-cyan --output o.png"));
    // Red in the right eye gives 0.377 of green light.
    assert_eq!(open(&sandbox, "o.png")[(5, 5)].0, [0, 165, 0]);
}

#[test]
fn disparity_is_read_in_every_coding_or_estimated() {
    let sandbox = with_pair(PARALLEL);
    let wrong_columns = |options: &str| {
        let said = sandbox
            .ok(&format!(
                "retarget l.png r.png --mapping baseline --share 0.5 --output o {options}"
            ))
            .stderr;
        (differing_columns(&open(&sandbox, "o/right.png"), &PARALLEL.view(0.5)).len(), said)
    };
    let stored = |x| PARALLEL.disparity(0.0, x);
    image::ImageBuffer::from_fn(WIDTH, HEIGHT, |x, _| image::Luma([(256.0 * stored(x)) as u16]))
        .save(sandbox.path("kitti.png"))
        .unwrap();
    image::GrayImage::from_fn(WIDTH, HEIGHT, |x, _| [(2.0 * stored(x)) as u8].into())
        .save(sandbox.path("twice.png"))
        .unwrap();
    image::GrayImage::from_fn(WIDTH, HEIGHT, |x, _| [(100.0 + 3.0 * stored(x)) as u8].into())
        .save(sandbox.path("biased.png"))
        .unwrap();
    // What is unknown takes the wall's.
    write_map(
        &sandbox,
        "gaps.pfm",
        |x, _| if (70..80).contains(&x) { f64::INFINITY } else { stored(x) },
    );
    for options in [
        "l.pfm",
        "gaps.pfm",
        "kitti.png",
        "twice.png --disparity-scale 2",
        "biased.png --disparity-scale 3 --disparity-zero 100",
    ] {
        let (wrong, said) = wrong_columns(&format!("--disparity {options}"));
        assert!(wrong == 0 && !said.contains("warning"), "{options}: {wrong} {said}");
    }
    write_map(&sandbox, "flipped.pfm", |x, _| -stored(x));
    let (wrong, said) = wrong_columns("--disparity flipped.pfm");
    assert!(wrong == 0 && said.contains("fits the pictures as x_right − x_left"), "{said}");
    let (wrong, said) = wrong_columns("--disparity flipped.pfm --disparity-sign left-minus-right");
    assert!(wrong > 100 && said.contains("with its sign flipped"), "{said}");
    assert!(
        wrong_columns("--disparity twice.png --disparity-scale 1").1.contains("a factor of 0.5")
    );

    // A matcher's own search has no negative disparities.
    CONVERGED.write(&sandbox, "");
    for search in ["", "--search -9,15"] {
        sandbox.ok(&format!("retarget l.png r.png {HALVING} --output o {search}"));
        let (found, truth) = (open(&sandbox, "o/right.png"), CONVERGED.view(0.5));
        let mut errors =
            Vec::from_iter(found.iter().zip(truth.iter()).map(|(a, b)| a.abs_diff(*b)));
        errors.sort();
        // Between two unrelated pixels, the third quartile is 128.
        assert!(errors[errors.len() * 3 / 4] < 24, "{}", errors[errors.len() * 3 / 4]);
    }
}

#[test]
fn parallel_cameras_are_converged_first() {
    let sandbox = with_pair(PARALLEL);
    // f b / H is 10 px, less 2 between the principal points.
    let geometry = "--shot 125mm:2m:4m --display 125mm:4m:8m";
    let report = sandbox.table(&format!("{PAIR} {geometry} --parallel=2 --output o"));
    assert_eq!(["min_px", "max_px"].map(|it| number(&report[0], it)), [-12.0, 4.0]);
    assert_eq!(differing_columns(&open(&sandbox, "o/right.png"), &CONVERGED.view(0.5)), [0, 1]);
    assert!(sandbox.ok(&format!("{PAIR} {geometry} --output o")).stderr.contains("--parallel"));
    let said = sandbox.ok(&format!("{PAIR} {geometry} --parallel=9 --output o")).stderr;
    assert!(said.contains("nothing lies behind") && !said.contains("--parallel"), "{said}");
}

#[test]
fn points_behind_the_new_rig_are_dropped_and_counted() {
    // At 1 m, where the new rig stands, the disparity is 15.6 px.
    let sandbox = with_pair(Scene { strip: 20.0, wall: -2.0 });
    for mapping in ["hybrid", "viewpoint"] {
        let report = sandbox.table(&format!("{PAIR} {CINEMA} --mapping {mapping} --output o"));
        assert_eq!(number(&report[1], "dropped_percent"), 18.75);
    }
    sandbox.fails(&format!("{PAIR} {CINEMA} --output o"), 0, &["18.8% of the points", "dropped"]);
}

#[test]
fn a_view_that_shrinks_repeats_its_last_pixels_on_all_sides() {
    let sandbox = Sandbox::new();
    for name in ["l", "r"] {
        let ramp =
            RgbImage::from_fn(WIDTH, HEIGHT, |x, y| [x as u8 + 50, 4 * y as u8 + 50, 0].into());
        ramp.save(sandbox.path(&format!("{name}.png"))).unwrap();
        // At infinity, which gets the scale 0.75.
        write_map(&sandbox, &format!("{name}.pfm"), |_, _| -0.0325 * f64::from(WIDTH));
    }
    sandbox.ok(&format!("{PAIR} {CINEMA} --mapping viewpoint --output o"));
    let view = open(&sandbox, "o/right.png");
    assert!((0..WIDTH).all(|x| view[(x, 0)] == view[(x, 6)] && view[(x, 47)] == view[(x, 41)]));
    assert!((0..HEIGHT).all(|y| view[(0, y)] == view[(15, y)] && view[(159, y)] == view[(145, y)]));
    // The rows 6 and 12 show the rows 23.5 − 17.5 / 0.75 and 23.5 − 11.5 / 0.75.
    assert_eq!([view[(80, 6)][1], view[(80, 12)][1]], [51, 83]);
}

#[test]
fn sixteen_bits_are_kept() {
    let sandbox = Sandbox::new();
    let view = |shift: u32| {
        image::ImageBuffer::from_fn(WIDTH, HEIGHT, |x, y| {
            image::Rgb([(x + shift) as u16, y as u16, 65_001])
        })
    };
    view(0).save(sandbox.path("l.png")).unwrap();
    view(4).save(sandbox.path("r.png")).unwrap();
    write_map(&sandbox, "l.pfm", |_, _| 4.0);
    sandbox.ok(&format!("retarget l.png r.png --disparity l.pfm {HALVING} --output o"));
    assert!(image::open(sandbox.path("o/right.png")).unwrap().into_rgb16() == view(2));
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let sandbox = with_pair(CONVERGED);
    sandbox.frame("small.png");
    sandbox.write("cut.png", &std::fs::read(sandbox.path("r.png")).unwrap()[..900]);
    sandbox.write("mine.png", "mine");
    write_map(&sandbox, "unknown.pfm", |_, _| f64::INFINITY);
    write_map(&sandbox, "huge.pfm", |_, _| 3072.0);
    for (arguments, code, causes) in [
        ("l.png small.png --output o", 1, &["small.png", "8×6", "160×48"][..]),
        ("l.png cut.png --output o", 1, &["cut.png", "truncated"]),
        ("l.png r.png --disparity l.png --output o", 1, &["l.png", "--disparity-scale"]),
        (
            "l.png r.png --disparity small.png --disparity-scale 99 --output o",
            1,
            &["small.png", "8×6"],
        ),
        (
            "l.png r.png --disparity l.pfm --disparity-scale 2 --output o",
            2,
            &["floats are in pixels"],
        ),
        ("l.png r.png --disparity unknown.pfm --output o", 1, &["unknown.pfm", "every pixel"]),
        ("l.png r.png --disparity huge.pfm --output o", 1, &["huge.pfm", "exceed the width"]),
        ("l.png r.png --method mesh/stretch/true --output o", 2, &["needs --disparity"]),
        ("l.png r.png --method mesh/strech --output o", 2, &["did you mean 'stretch'"]),
        ("l.png r.png --search 0,900 --output o", 1, &["beyond its width"]),
        ("l.png r.png --share 0.5 --output o", 2, &["--mapping baseline"]),
        ("l.png r.png --output o.jpg", 2, &["o.jpg", ".png"]),
        ("l.png r.png --layout rows --output r.png --overwrite", 1, &["the input r.png"]),
        ("l.png r.png --layout rows --output mine.png", 1, &["mine.png exists"]),
        ("l.png r.png", 2, &["--output"]),
        ("--depths 0", 2, &["above 0"]),
    ] {
        sandbox.fails(&format!("retarget {arguments} {CINEMA}"), code, causes);
    }
    assert!(!sandbox.path("o/right.png").exists() && sandbox.read("mine.png") == "mine");
    sandbox.fails("retarget --shot 65:2:4 --display 65mm:10m:15m", 2, &["'65'", "unit"]);
    sandbox.fails("retarget --shot 65mm:2m --display 65mm:10m:15m", 2, &["a distance"]);
    sandbox.fails("retarget", 2, &["--shot and --display"]);
}
