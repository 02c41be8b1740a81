use super::{Map, find};
use crate::sandbox::{Row, Sandbox};

const N: f32 = f32::NAN;

#[track_caller]
fn assert_scores(rows: &[Row], expected: &[(&str, f64, usize)]) {
    for &(measure, value, count) in expected {
        let found = find(rows, measure).unwrap_or_else(|| panic!("{measure} is missing"));
        assert!((found.0 - value).abs() < 1e-9 && found.1 == count as f64, "{measure}: {found:?}");
    }
}

fn scored(estimate: &Map, truth: &Map, options: &str) -> Vec<Row> {
    let sandbox = Sandbox::new();
    estimate.save(&sandbox, "estimate.pfm");
    truth.save(&sandbox, "truth.pfm");
    sandbox.table(&format!("score stereo estimate.pfm truth.pfm {options}"))
}

#[test]
fn holes_and_negative_values_follow_each_benchmarks_rules() {
    let truth = Map::of(&[[10.0, 10.0, 10.0, 100.0, 1.0, f32::INFINITY]]);
    let estimate = Map::of(&[[12.0, N, 14.0, 105.0, -3.0, 50.0]]);
    // Middlebury's errors are 2, a hole, 4, 5 and 1. KITTI fills in 12 and 50: 2, 2, 4, 5 and 49.
    let expected = [
        ("middlebury.invalid:all", 20.0, 5),
        ("middlebury.bad1.0:all", 60.0, 5),
        ("middlebury.bad2.0:all", 40.0, 5),
        ("middlebury.totbad2.0:all", 60.0, 5),
        ("middlebury.avg:all", 3.0, 4),
        ("middlebury.rms:all", 11.5f64.sqrt(), 4),
        ("middlebury.a50:all", 2.0, 4),
        ("middlebury.a90:all", 5.0, 4),
        ("kitti.out3:all", 60.0, 5),
        ("kitti.d1:all", 40.0, 5),
        ("kitti.avg:all", 12.4, 5),
        ("kitti.density:all", 60.0, 5),
        ("kitti-sparse.d1:all", 100.0 / 3.0, 3),
        ("kitti-sparse.avg:all", 11.0 / 3.0, 3),
    ];
    assert_scores(&scored(&estimate, &truth, ""), &expected);
}

#[test]
fn empty_rows_copy_the_outer_ones_and_hold_minus_one_between() {
    let estimate = Map::of(&[[N; 2], [N, 3.0], [N; 2], [7.0, N], [N; 2]]);
    let truth = Map::new(2, 5, |_, _| 4.0);
    assert_scores(&scored(&estimate, &truth, ""), &[("kitti.avg:all", 13.0 / 5.0, 10)]);
    let rows = scored(&Map::new(2, 5, |_, _| N), &truth, "");
    assert_scores(&rows, &[("middlebury.totbad2.0:all", 100.0, 10), ("kitti.avg:all", 5.0, 10)]);
    assert_eq!([find(&rows, "middlebury.avg:all"), find(&rows, "kitti-sparse.d1:all")], [None; 2]);
}

#[test]
fn a_small_estimate_is_enlarged_then_clamped_and_rounded_for_middlebury_alone() {
    let (estimate, truth) = (Map::of(&[[2.125, 9.0]]), Map::new(8, 4, |_, _| 8.0));
    // 8.5 rounds to 9, and 36 is clamped to 20.
    let expected = [("middlebury.avg:all", 6.5, 32), ("kitti.avg:all", 14.25, 32)];
    assert_scores(&scored(&estimate, &truth, "--max-disparity 5 --round"), &expected);
}

#[test]
fn regions_come_from_masks_a_second_truth_and_objects() {
    let sandbox = Sandbox::new();
    Map::of(&[[11.0, 12.0, 14.0, 18.0]]).save_16_bits(&sandbox, "estimate.png");
    for (name, row) in [
        ("truth.png", [30.0; 4]),
        ("noc.png", [33.0, 0.0, 0.0, 36.0]),
        ("objects.png", [0.0, 0.0, 2.0, 1.0]),
        ("most.png", [255.0, 255.0, 255.0, 128.0]),
        ("last.png", [0.0, 0.0, 254.0, 255.0]),
        ("none.png", [1.0; 4]),
    ] {
        Map::of(&[row]).save(&sandbox, name);
    }
    let command = "score stereo estimate.png truth.png --truth-scale 3 --noc noc.png --objects \
                   objects.png --mask all=most.png --mask sky=last.png --mask disc=none.png";
    let rows = sandbox.table(command);
    let expected = [
        ("kitti.avg:all", 7.0 / 3.0, 3),
        ("kitti.avg:sky", 8.0, 1),
        ("kitti.avg:nonocc", 3.0, 2),
        ("kitti.avg:bg", 1.5, 2),
        ("kitti.avg:fg", 4.0, 1),
        ("kitti.avg:nonocc-bg", 0.0, 1),
        ("kitti.avg:nonocc-fg", 6.0, 1),
    ];
    assert_scores(&rows, &expected);
    assert_eq!(find(&rows, "kitti.avg:disc"), None);
    assert!(sandbox.ok(command).stderr.contains("none.png: no pixel of known truth is 255"));
    sandbox.fails(&format!("{command} --mask nonocc=last.png"), 2, &["nonocc is given twice"]);
}

#[test]
fn every_format_gives_the_same_map() {
    let (sandbox, map) = (Sandbox::new(), Map::of(&[[1.0, 2.5], [4.0, 8.0]]));
    map.save(&sandbox, "truth.pfm");
    let big_endian = [4.0, 8.0, 1.0, 2.5f32].map(|it| [it, 0.0, 0.0].map(f32::to_be_bytes));
    sandbox.write(
        "colour.pfm",
        [b"PF\n2 2\n0.5\n", big_endian.as_flattened().as_flattened()].concat(),
    );
    let header = format!("{:117}\n", "{'descr': '<f8', 'fortran_order': True, 'shape': (2, 2), }");
    let columns = [1.0, 4.0, 2.5, 8.0f64].map(f64::to_le_bytes);
    sandbox.write(
        "a.npy",
        [b"\x93NUMPY\x01\0\x76\0", header.as_bytes(), columns.as_flattened()].concat(),
    );
    sandbox.write("low.pgm", b"P5 2 2 16\n\x02\x05\x08\x10");
    sandbox.write("deep.pgm", b"P5 2 2 1023\n\0\x02\0\x05\0\x08\0\x10");
    map.save_16_bits(&sandbox, "kitti.png");
    for file in ["colour.pfm", "a.npy", "low.pgm --scale 2", "deep.pgm --scale 2", "kitti.png"] {
        let (file, options) = file.split_once(' ').unwrap_or((file, ""));
        let rows = sandbox.table(&format!("score stereo {file} truth.pfm {options}"));
        assert_scores(&rows, &[("middlebury.avg:all", 0.0, 4)]);
    }
}

#[test]
fn bad_input_is_refused_with_its_cause_and_a_scale_is_never_guessed() {
    let (sandbox, map) = (Sandbox::new(), Map::new(6, 4, |x, y| 1.3 + (x + y) as f32));
    map.save(&sandbox, "good.pfm");
    map.save(&sandbox, "bytes.png");
    map.times(16.0).save(&sandbox, "sixteenths.pfm");
    map.times(N).save(&sandbox, "unknown.pfm");
    Map::new(2, 4, |_, _| 255.0).save(&sandbox, "small.png");
    sandbox.write("cut.pfm", &map.pfm()[..60]);
    sandbox.write("huge.pfm", "Pf\n90000 90000\n-1\n");
    sandbox.write(
        "order.pfm",
        [b"Pf\n6 4\n1\n", &map.times(0.0).pfm()[10..14], &Map::new(23, 1, |_, _| 3.0).pfm()[11..]]
            .concat(),
    );
    for (arguments, causes) in [
        ("bytes.png good.pfm", &["bytes.png", "--scale"][..]),
        ("good.pfm bytes.png --scale 4", &["bytes.png", "--truth-scale"]),
        ("small.png good.pfm --scale 1", &["small.png", "2×4", "6×4"]),
        ("good.pfm good.pfm --mask disc=small.png", &["small.png", "2×4", "6×4"]),
        ("good.pfm unknown.pfm", &["unknown.pfm", "unknown at every pixel"]),
        ("cut.pfm good.pfm", &["cut.pfm", "truncated"]),
        ("huge.pfm good.pfm", &["huge.pfm", "limit"]),
        ("order.pfm good.pfm", &["order.pfm", "byte order"]),
    ] {
        sandbox.fails(&format!("score stereo {arguments}"), 1, causes);
    }
    sandbox.fails("score stereo bytes.png good.pfm --scale 0", 2, &["above 0"]);
    assert!(sandbox.ok("score stereo sixteenths.pfm good.pfm").stderr.contains("check the scale"));
    assert_eq!(sandbox.ok("score stereo good.pfm good.pfm").stderr, "");
}

#[test]
fn the_library_scores_maps_in_memory() {
    let score = |estimate: &[f32]| fieldbench::score_disparity(2, estimate, &[4.0, N], None, None);
    let scores = score(&[5.5, 0.0]).unwrap();
    assert!(scores.iter().filter(|it| it.statistic == "avg").map(|it| it.value).eq([1.5; 3]));
    assert!(score(&[5.5]).is_err());
}

#[test]
fn a_map_in_false_colours_is_no_silent_estimate() {
    let sandbox = Sandbox::new();
    let save = |name: &str, colour: [u8; 3]| {
        image::RgbImage::from_pixel(6, 4, colour.into()).save(sandbox.path(name)).unwrap();
    };
    save("jet.png", [0, 128, 255]);
    save("grey.png", [100; 3]);
    Map::new(6, 4, |_, _| 25.0).save(&sandbox, "truth.pfm");
    for track in ["stereo", "depth"] {
        let said = |file| sandbox.ok(&format!("score {track} {file} truth.pfm --scale 4")).stderr;
        assert!(said("jet.png").contains("jet.png: it is in colour"));
        assert!(said("truth.pfm").contains("a scale applies only to integer pictures"));
        assert_eq!(said("grey.png"), "");
    }
}
