//! Which file is the truth in folders that follow no published layout.

use super::import::tree;
use crate::sandbox::Sandbox;

/// Each pair with the error of `zero`, which is the length of its true motion.
fn lengths(sandbox: &Sandbox) -> Vec<String> {
    sandbox.ok("run flow --method zero");
    let rows = sandbox.table("scores flow").into_iter();
    rows.filter(|row| [&row["metric"], &row["region"], &row["statistic"]] == ["ee", "all", "avg"])
        .map(|row| format!("{} {}", row["item"], row["value"]))
        .collect()
}

/// Three frames, and flow files that move by 1, 2, … pixels.
fn with_flows(flows: &[&str]) -> Sandbox {
    let sandbox = tree(&["frame_0.png", "frame_1.png", "frame_2.png"]);
    for (name, length) in flows.iter().zip(1u8..) {
        sandbox.flow(&format!("set/{name}"), length.into(), 0.0);
    }
    sandbox
}

#[test]
fn only_forward_flow_is_truth_however_it_is_named() {
    for (flows, expected) in [
        (
            &["backward_flow_0.flo", "forward_flow_0.flo", "backward_flow_1.flo"][..],
            &["frame_0 2"][..],
        ),
        (&["flow_bw_1.npy", "flow_fw_1.npz", "BwdFlow1.flo", "est_1.flo"], &["frame_1 2"]),
        (
            &["flow_0_1.flo", "flow_1_0.flo", "flow_1_2.flo", "flow_2_1.flo"],
            &["frame_0 1", "frame_1 3"],
        ),
        (&["0_to_1.flo"], &["frame_0 1"]),
        (&["scene1_0.flo", "scene1_1.flo"], &["frame_0 1", "frame_1 2"]),
    ] {
        let sandbox = with_flows(flows);
        sandbox.ok("import set");
        assert_eq!(lengths(&sandbox), expected, "{flows:?}");
    }
    let said = with_flows(&["bw_0.flo", "fw_0.flo"]).ok("import set").stderr;
    assert!(said.contains("backward flow is no truth: bw_0.flo"), "{said}");

    let rear_camera = tree(&["back_1.png", "back_2.png", "!back_1.flo"]);
    rear_camera.ok("import set");
    assert_eq!(lengths(&rear_camera), ["back_1 5"]);
}

#[test]
fn a_pair_with_two_possible_truths_is_left_out_but_a_visualisation_is_none() {
    let sandbox = with_flows(&["gt_0.flo", "raft_0.flo", "gt_1.flo"]);
    sandbox.frame("set/flow_1.png");
    assert!(sandbox.ok("import set").stderr.contains("--truth picks one: frame_0"));
    assert_eq!(lengths(&sandbox), ["frame_1 3"]);
}

#[test]
fn flow_is_found_in_a_folder_beside_the_frames() {
    let frames = ["a/images/0.png", "a/images/1.png", "frames/b/0.png", "frames/b/1.png"];
    let sandbox = tree(&[&frames[..], &["!a/flow_gt/0.flo", "!flow/b/0.pfm"]].concat());
    for other in ["a/flow/0.flo", "a/backward_flow/0.flo", "a/flow_raft/0.flo"] {
        sandbox.flow(&format!("set/{other}"), 1.0, 0.0);
    }
    sandbox.ok("import set");
    assert_eq!(lengths(&sandbox), ["a/images/0 5", "frames/b/0 5"]);
}

#[test]
fn patterns_describe_any_other_layout() {
    let sandbox =
        tree(&["l/a/09.png", "l/a/10.png", "l/a/11.png", "l/b/1.png", "!m/a-9.flo", "!m/b-1.flo"]);
    let import = |truth: &str| {
        format!("import set --first l/*/{{n}}.png --second l/*/{{n+1}}.png --truth {truth}")
    };
    let said = sandbox.ok(&import("m/*-{n}.flo")).stderr;
    assert!(
        said.contains("no true flow: a/10") && said.contains("second frame is missing: b/1"),
        "{said}"
    );
    assert_eq!(lengths(&sandbox), ["a/9 5"]);
    sandbox.fails(&import("n/*-{n}.flo"), 1, &["no file matches 'n/*-{n}.flo'"]);
    sandbox.fails(&import("m/{n}.flo"), 2, &["equally many stars"]);
}

#[test]
fn the_passes_of_a_scene_are_one_sequence_in_clips_too() {
    let files = ["clean", "final"]
        .map(|pass| [1, 2, 3].map(|it| format!("training/{pass}/cave/frame_000{it}.png")));
    let sandbox = tree(&Vec::from_iter(files.as_flattened().iter().map(String::as_str)));
    sandbox.ok("import set");
    assert_eq!(sandbox.column("datasets set", "item"), ["clean/cave", "final/cave"]);
    assert_eq!(sandbox.column("datasets set", "sequence"), ["cave", "cave"]);
}

#[test]
fn kitti_2012_is_in_colour_unless_the_grey_folder_is_imported() {
    for (folder, frames) in [("set", "colored_0"), ("set/training/image_0", "image_0")] {
        let files = ["image_0", "colored_0"]
            .map(|it| [10, 11].map(|number| format!("training/{it}/000000_{number}.png")));
        let files = files.as_flattened().iter().map(String::as_str);
        let sandbox = tree(&Vec::from_iter(files.chain(["!training/flow_occ/000000_10.png"])));
        sandbox.ok(&format!("import {folder}"));
        sandbox.own_method(
            "picky",
            &format!("echo \"$1\" | grep -q {frames} && cp set/training/flow_occ/* \"$3.png\""),
        );
        sandbox.ok("run flow --method picky");
    }
}
