use super::super::score;
use super::{Map, Scene};
use crate::sandbox::{Sandbox, number};

#[test]
fn middleburys_layouts_bring_their_names_scales_and_ranges() {
    let (sandbox, scene) = (Sandbox::new(), Scene::new());
    scene.save(&sandbox, "eval/trainingQ/Box");
    scene.save_views(&sandbox, "v2/box/imL.png", "v2/box/imR.png");
    scene.disparities[0].times(8.0).save(&sandbox, "v2/box/groundtruth.png");
    sandbox.fails("import v2", 1, &["groundtruth.png", "info.txt"]);
    sandbox.write("v2/box/info.txt", "\u{feff}8\r\n23");
    for (folder, width) in [("third/Art", 463), ("shrunk/Art", 555)] {
        for name in ["view1", "view5", "disp1"] {
            Map::new(width, 4, |_, _| 30.0).save(&sandbox, &format!("{folder}/{name}.png"));
        }
    }
    for (folder, description) in [
        (
            "eval/trainingQ/Box",
            "trainingQ/Box: views of 160×96 px, 8-bit grey; true disparity from 4.0 to 20.0 px; 27 disparities",
        ),
        ("v2", "from 4.0 to 20.0 px, at a scale of 8; 24 disparities"),
        ("third", "from 10.0 to 10.0 px, at a scale of 3; 86 disparities"),
    ] {
        let said = sandbox.ok(&format!("import {folder}")).stderr;
        assert!(said.contains(description), "{said}");
    }
    sandbox.fails("import shrunk", 1, &["555 px", "--scale"]);

    scene.disparities[0].times(8.0).save(&sandbox, "mine/Box/disp0MINE.png");
    sandbox.fails("submit stereo mine --data eval --method mine", 1, &["--scale"]);
    sandbox.ok("submit stereo mine --data eval --method mine --scale 8");
    let rows = sandbox.table("scores stereo");
    assert_eq!(score(&rows, "trainingQ/Box", "mine", "middlebury.totbad0.5:all"), 0.0);
    let board = &sandbox.table("rank stereo --data eval --by middlebury.avg:all")[0];
    assert!(board.keys().any(|column| column.contains("middlebury.invalid")), "{board:?}");

    sandbox.write("eval/trainingQ/Box/calib.txt", "cam0=[1 0");
    sandbox.fails("import eval", 1, &["calib.txt", "ndisp"]);
}

#[test]
fn truth_in_a_folder_tree_of_its_own_is_found() {
    let (sandbox, scene) = (Sandbox::new(), Scene::new());
    let views = "eth/two_view_training/forest_1s";
    scene.save_views(&sandbox, &format!("{views}/im0.png"), &format!("{views}/im1.png"));
    scene.disparities[0].save(&sandbox, "eth/two_view_training_gt/forest_1s/disp0GT.pfm");
    for (root, name) in [("things", "TEST/A/0000"), ("monkaa", "eating_x2")] {
        let view = |camera| format!("{root}/frames_finalpass/{name}/{camera}/0006.png");
        scene.save_views(&sandbox, &view("left"), &view("right"));
        for (camera, truth) in ["left", "right"].iter().zip(&scene.disparities) {
            truth.save(&sandbox, &format!("{root}/disparity/{name}/{camera}/0006.pfm"));
        }
    }
    let items = [
        ("eth", "forest_1s"),
        ("things", "final/TEST/A/0000/0006"),
        ("monkaa", "final/eating_x2/0006"),
    ];
    for (root, item) in items {
        sandbox.ok(&format!("import {root}"));
        scene.disparities[0].save(&sandbox, &format!("{root}-mine/{item}.pfm"));
        sandbox.ok(&format!("submit stereo {root}-mine --data {root} --method mine"));
        let rows = sandbox.table(&format!("scores stereo --data {root}"));
        assert_eq!(score(&rows, item, "mine", "middlebury.avg:all"), 0.0);
    }
}

#[test]
fn one_kitti_folder_yields_a_flow_pair_and_a_stereo_pair_of_one_name() {
    let (sandbox, scene) = (Sandbox::new(), Scene::new());
    let file = |folder: &str, frame| format!("kitti/training/{folder}/000006_{frame}.png");
    for frame in [10, 11] {
        scene.save_views(&sandbox, &file("image_2", frame), &file("image_3", frame));
    }
    let flow = fieldbench::Flow::from_fn(160, 96, |_, _| (1.0, 0.0));
    fieldbench::write_flow(sandbox.path(&file("flow_occ", 10)), &flow).unwrap();
    Map::new(160, 96, |_, _| 8.0).save_16_bits(&sandbox, &file("disp_occ_0", 10));
    Map::new(160, 96, |x, _| if x < 40 { 0.0 } else { 9.0 })
        .save_16_bits(&sandbox, &file("disp_noc_0", 10));
    Map::new(160, 96, |_, y| (y / 48) as f32).save(&sandbox, &file("obj_map", 10));
    let said = sandbox.ok("import kitti").stderr;
    assert!(said.contains("1 stereo-pair, 1 pair") && said.contains("256 disparities"), "{said}");

    Map::new(160, 96, |_, _| 12.0).save_16_bits(&sandbox, "mine/disp_0/000006_10.png");
    sandbox.ok("submit stereo mine --data kitti --method mine");
    sandbox.ok("run flow --method zero");
    let rows = sandbox.table("scores stereo");
    assert_eq!(
        ["fg", "nonocc-bg"].map(|it| score(&rows, "000006", "mine", &format!("kitti.avg:{it}"))),
        [4.0, 3.0]
    );
    for (arguments, view) in [
        ("", "masks"),
        ("--method zero", "masks"),
        ("--method mine", "bad"),
        ("--track stereo", "regions"),
    ] {
        let views = sandbox.column(&format!("show kitti 000006 {arguments} --list"), "view");
        assert!(views.iter().any(|it| it == view), "{arguments}: {views:?}");
    }
    sandbox.write(
        "theirs.csv",
        "dataset,item,method,metric,region,statistic,value,count\n\
         kitti,000006,a,ee,all,avg,1.5,9\nkitti,000006,b,kitti,all,d1,2.5,9\n",
    );
    sandbox.ok("merge theirs.csv");
    assert_eq!(score(&sandbox.table("scores flow"), "000006", "a", "ee.avg:all"), 1.5);
    assert_eq!(score(&sandbox.table("scores stereo"), "000006", "b", "kitti.d1:all"), 2.5);
    let properties = &sandbox.table("items --filter max_disparity>0")[0];
    assert_eq!([number(properties, "occluded"), number(properties, "max_disparity")], [25.0, 8.0]);
}

#[test]
fn plain_folders_take_a_scale_and_a_range() {
    let (sandbox, scene) = (Sandbox::new(), Scene::new());
    scene.save_views(&sandbox, "own/left/a.1.png", "own/right/a.1.bmp");
    scene.save_views(&sandbox, "own/left/b.png", "own/right/b.png");
    scene.disparities[0].times(8.0).save(&sandbox, "own/disparity/a.1.png");
    sandbox.fails("import own --track stereo", 1, &["a.1.png", "--scale"]);
    sandbox.fails("import own --track sterio", 2, &["did you mean 'stereo'"]);
    sandbox.fails("import own/left --track stereo", 1, &["left, right and disparity"]);
    for (options, count) in [("", 40), ("--max-disparity 30", 30)] {
        let said = sandbox.ok(&format!("import own --track stereo --scale 8 {options}")).stderr;
        assert!(said.contains(&format!("20.0 px, at a scale of 8; {count} disparities")), "{said}");
        assert!(said.contains("there is no true disparity: b"), "{said}");
    }
}

#[test]
fn verify_finds_a_truth_of_the_wrong_scale_sign_or_view() {
    let (sandbox, scene) = (Sandbox::new(), Scene::new());
    let [left, right] = &scene.disparities;
    let slips = [
        ("double", left.times(2.0), "divided by a factor of 2"),
        ("tiny", left.times(1.0 / 256.0), "multiplied by a factor of 256"),
        ("negative", left.times(-1.0), "sign flipped"),
        ("other", right.clone(), "of the right view"),
        ("turned", left.upside_down(), "upside down"),
        ("swapped", left.clone(), "swapped"),
    ];
    for (name, truth, _) in &slips {
        scene.save(&sandbox, &format!("bad/{name}"));
        truth.save(&sandbox, &format!("bad/{name}/disp0GT.pfm"));
    }
    scene.save_views(&sandbox, "bad/swapped/im1.png", "bad/swapped/im0.png");
    scene.save(&sandbox, "good/box");
    sandbox.ok("import good --track stereo");
    sandbox.ok("verify good");
    sandbox.ok("import bad");
    let report = sandbox.run("verify bad --format csv").stdout;
    for (name, _, cause) in slips {
        let is_it = |line: &str| line.contains(&format!(",{name},")) && line.contains(cause);
        assert!(report.lines().any(is_it), "{name}: {report}");
    }
}

#[test]
fn frames_of_one_camera_without_disparity_are_no_stereo_dataset() {
    let sandbox = Sandbox::new();
    for frame in [10, 11] {
        sandbox.frame(&format!("hd1k/hd1k_input/image_2/000000_00{frame}.png"));
        sandbox.frame(&format!("hd1k/hd1k_challenge/image_2/000000_{frame}.png"));
    }
    let flow = fieldbench::Flow::from_fn(8, 6, |_, _| (1.0, 0.0));
    fieldbench::write_flow(sandbox.path("hd1k/hd1k_flow_gt/flow_occ/000000_0010.png"), &flow)
        .unwrap();
    sandbox.ok("import hd1k");
    assert_eq!(sandbox.column("datasets hd1k", "kind"), ["pair"]);
}
