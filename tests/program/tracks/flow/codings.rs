//! Datasets that store their truth in a way of their own. Each file is written from its formula.

use crate::sandbox::{Sandbox, number, with_real_data};
use fieldbench::{Flow, write_flow};

const SIZE: (u32, u32) = (8, 6);

fn write_codes(sandbox: &Sandbox, name: &str, size: (u32, u32), code: impl Fn(u32) -> [f64; 3]) {
    let pixel = |_, y| image::Rgb(code(y).map(|code| code.round() as u16));
    image::ImageBuffer::from_fn(size.0, size.1, pixel).save(sandbox.path(name)).unwrap();
}

fn virtual_kitti(size: (u32, u32), u: f64, v: f64) -> [f64; 3] {
    let code = |step: f64, side: u32| (step / f64::from(side - 1) + 1.0) / 2.0 * 65535.0;
    [code(u, size.0), code(v, size.1), 65535.0]
}

fn mean_error(sandbox: &Sandbox, command: &str, region: &str) -> (f64, f64) {
    let rows = sandbox.table(command);
    let is_wanted = |row: &&crate::sandbox::Row| {
        [&row["metric"], &row["region"], &row["statistic"]] == ["ee", region, "avg"]
    };
    let [row] = Vec::from_iter(rows.iter().filter(is_wanted))[..] else { panic!("{rows:?}") };
    (number(row, "value"), number(row, "count"))
}

/// The only pair in `set` moves by (3, −2) at so many pixels of the region.
#[track_caller]
fn assert_truth(sandbox: &Sandbox, options: &str, region: &str, pixels: f64) {
    sandbox.ok(&format!("import set {options}"));
    sandbox.flow("answer.flo", 3.0, -2.0);
    sandbox.own_method("exact", "cp answer.flo \"$3\"");
    sandbox.ok("run flow --method exact");
    let (error, count) = mean_error(sandbox, "scores flow", region);
    assert!(error < 2e-4 && count == pixels, "{error} at {count} pixels");
}

#[test]
fn tartanair_2_has_its_channels_reversed_and_a_mask_in_red() {
    let (sandbox, path) = (Sandbox::new(), "set/Office/Data_easy/P000");
    for number in 0..2 {
        sandbox.frame(&format!("{path}/image_lcam_front/00000{number}_lcam_front.png"));
    }
    write_codes(&sandbox, &format!("{path}/flow_lcam_front/000000_000001_flow.png"), SIZE, |y| {
        [[1.0, 100.0, 0.0][y.min(2) as usize], 32768.0 - 128.0, 32768.0 + 192.0]
    });
    assert_truth(&sandbox, "", "matched", 32.0);
    assert_eq!(sandbox.column("datasets set", "item"), ["Office/Data_easy/P000/lcam_front/000000"]);
}

#[test]
fn kubric_is_scaled_by_its_ranges_which_are_part_of_the_item() {
    let sandbox = Sandbox::new();
    ["0", "1"].iter().for_each(|number| sandbox.frame(&format!("set/7/rgba_0000{number}.png")));
    write_codes(&sandbox, "set/7/forward_flow_00000.png", SIZE, |_| {
        [0.2 * 65535.0, 0.7 * 65535.0, 0.0]
    });
    sandbox.write("set/7/data_ranges.json", r#"{"forward_flow": {"min": -4, "max": 6}}"#);
    assert_truth(&sandbox, "", "all", 48.0);
    sandbox.write("set/7/data_ranges.json", r#"{"forward_flow": {"min": -8, "max": 12}}"#);
    assert!(sandbox.ok("import set").stderr.contains("1 changed"));
    std::fs::remove_file(sandbox.path("set/7/data_ranges.json")).unwrap();
    sandbox.fails("convert set/7/forward_flow_00000.png a.flo", 1, &["data_ranges.json"]);
}

#[test]
fn virtual_kitti_is_scaled_by_the_size_in_each_of_its_trees() {
    for (frames, flow) in [
        ("Scene01/fog/frames/rgb/Camera_1/rgb_", "Scene01/fog/frames/forwardFlow/Camera_1/flow_"),
        (
            "vkitti_2.0.3_rgb/Scene01/fog/frames/rgb/Camera_0/rgb_",
            "vkitti_2.0.3_forwardFlow/Scene01/fog/frames/forwardFlow/Camera_0/flow_",
        ),
        ("vkitti_1.3.1_rgb/0001/fog/", "vkitti_1.3.1_flowgt/0001/fog/"),
    ] {
        let sandbox = Sandbox::new();
        ["0", "1"]
            .iter()
            .for_each(|number| sandbox.frame(&format!("set/{frames}0000{number}.png")));
        let code = |y| if y == 0 { [0.0; 3] } else { virtual_kitti(SIZE, 3.0, -2.0) };
        write_codes(&sandbox, &format!("set/{flow}00000.png"), SIZE, code);
        assert_truth(&sandbox, "", "all", 40.0);
    }
}

#[test]
fn a_loose_virtual_kitti_file_is_never_read_as_kitti_without_a_word() {
    let sandbox = Sandbox::new();
    ["0", "1"].iter().for_each(|number| sandbox.frame(&format!("set/{number}.png")));
    write_codes(&sandbox, "set/flow_0.png", SIZE, |_| virtual_kitti(SIZE, 3.0, -2.0));
    sandbox.flow("still.flo", 0.0, 0.0);
    let score = "score flow still.flo set/flow_0.png";
    assert!(sandbox.ok(score).stderr.contains("Virtual KITTI"));
    let stated = format!("{score} --truth-format virtual-kitti");
    assert!((mean_error(&sandbox, &stated, "all").0 - 13f64.sqrt()).abs() < 2e-4);
    let patterns = "--first {n}.png --second {n+1}.png --truth flow_{n}.png";
    assert_truth(&sandbox, &format!("{patterns} --truth-format virtual-kitti"), "all", 48.0);

    // Frames with enough texture show which it is.
    let size = (96, 64);
    for (number, shift) in [(0, 0.0), (1, 1.0)] {
        let grey = |x: u32, y: u32| {
            let (x, y) = (f64::from(x) - 3.0 * shift, f64::from(y) + 2.0 * shift);
            image::Luma([(128.0
                + 60.0 * ((0.7 * x + (0.3 * y).sin()).sin() + (0.53 * y + 0.002 * x * x).sin()))
                as u8])
        };
        let path = sandbox.path(&format!("large/{number}.png"));
        image::GrayImage::from_fn(size.0, size.1, grey).save(path).unwrap();
    }
    write_codes(&sandbox, "large/flow_0.png", size, |_| virtual_kitti(size, 3.0, -2.0));
    sandbox.fails("import large", 1, &["flow_0.png", "--truth-format virtual-kitti"]);
    write_codes(&sandbox, "large/flow_0.png", size, |_| {
        [32768.0 + 192.0, 32768.0 - 128.0, 65535.0]
    });
    sandbox.ok("import large");
}

#[test]
fn spring_takes_the_nearest_of_four_true_vectors() {
    let (sandbox, scene) = (Sandbox::new(), "set/train/0001");
    ["1", "2"].iter().for_each(|number| {
        sandbox.frame(&format!("{scene}/frame_left/frame_left_000{number}.png"))
    });
    // The first row of pixels is unknown. Each other has one unknown vector and two far ones.
    let truth = Flow::from_fn(16, 12, |x, y| match (x % 2 + y % 2 * 2 + x / 2) % 4 {
        _ if y < 2 => (f32::NAN, f32::NAN),
        0 => (f32::NAN, f32::NAN),
        1 => (3.0, -2.0),
        _ => (30.0, 8.0),
    });
    let file = format!("{scene}/flow_FW_left/flow_FW_left_0001.flo5");
    write_flow(sandbox.path(&file), &truth).unwrap();
    assert_truth(&sandbox, "", "all", 40.0);
    sandbox.flow("far.flo", 33.0, 12.0);
    assert_eq!(mean_error(&sandbox, &format!("score flow far.flo {file}"), "all"), (5.0, 40.0));
    write_flow(sandbox.path("fine.flo"), &truth).unwrap();
    sandbox.fails("score flow far.flo fine.flo", 1, &["8×6", "16×12"]);
}

/// A truth that is read wrongly does not fit its frames.
#[test]
fn real_samples_of_more_datasets_fit_their_frames() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/more-flow");
    let mut layouts = sandbox.column("datasets", "layout");
    layouts.sort();
    assert_eq!(layouts, ["flying-chairs", "kitti", "sintel", "tartanair", "tartanair"]);
    sandbox.ok("verify");
    sandbox
        .ok("run flow --method zero --method huber-l1-fast --data tartanair --data tartanair-v2");
    for data in ["tartanair", "tartanair-v2"] {
        let errors = sandbox.table(&format!("rank flow --data {data} --region matched"));
        let [found, none] = [0, 1].map(|row| number(&errors[row], "mean:ee.avg:matched"));
        assert!(errors[1]["method"] == "zero" && found < none / 4.0, "{errors:?}");
    }
}

#[test]
fn frames_that_fill_12_of_16_bits_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.flow("truth.flo", 1.0, 0.0);
    for (white, is_warned) in [(4095.0, true), (65535.0, false)] {
        write_codes(&sandbox, "frame.png", SIZE, |y| [white * f64::from(y) / 5.0; 3]);
        let output = sandbox.ok("score flow truth.flo truth.flo --frame frame.png");
        assert_eq!(output.stderr.contains("white of 65535"), is_warned, "{}", output.stderr);
    }
}
