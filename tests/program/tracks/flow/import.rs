//! Layouts, untidy copies and bad files.

use crate::sandbox::Sandbox;

/// Pictures, and flow for names that start with `!`.
pub fn tree(files: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    for file in files {
        match file.strip_prefix('!') {
            Some(flow) => sandbox.flow(&format!("set/{flow}"), 3.0, 4.0),
            None => sandbox.frame(&format!("set/{file}")),
        }
    }
    sandbox
}

#[test]
fn every_layout_is_found_from_every_level() {
    let layouts: [(&str, &str, [&str; 3]); 15] = [
        (
            "middlebury",
            "Urban",
            [
                "other-data/Urban/frame10.png",
                "other-data/Urban/frame11.png",
                "!other-gt-flow/Urban/flow10.flo",
            ],
        ),
        (
            "sintel",
            "final/cave/frame_0009",
            [
                "training/final/cave/frame_0009.png",
                "training/final/cave/frame_0010.png",
                "!training/flow/cave/frame_0009.flo",
            ],
        ),
        (
            "kitti",
            "000007",
            [
                "training/image_2/000007_10.png",
                "training/image_2/000007_11.png",
                "!training/flow_occ/000007_10.png",
            ],
        ),
        ("flying-chairs", "00001", ["00001_img1.ppm", "00001_img2.ppm", "!00001_flow.flo"]),
        ("flying-chairs", "0000000", ["0000000-img0.ppm", "0000000-img1.ppm", "!0000000-gt.flo"]),
        (
            "hd1k",
            "000000_0009",
            [
                "hd1k_input/image_2/000000_0009.png",
                "hd1k_input/image_2/000000_0010.png",
                "!hd1k_flow_gt/flow_occ/000000_0009.png",
            ],
        ),
        (
            "flying-things",
            "clean/TRAIN/A/0000/left/0006",
            [
                "frames_cleanpass/TRAIN/A/0000/left/0006.png",
                "frames_cleanpass/TRAIN/A/0000/left/0007.png",
                "!optical_flow/TRAIN/A/0000/into_future/left/OpticalFlowIntoFuture_0006_L.pfm",
            ],
        ),
        (
            "flying-things",
            "val/left/0000003",
            [
                "val/image_clean/left/0000003.png",
                "val/image_clean/left/0000004.png",
                "!val/flow/left/into_future/0000003.flo",
            ],
        ),
        (
            "monkaa",
            "final/tree/left/0000",
            [
                "frames_finalpass/tree/left/0000.png",
                "frames_finalpass/tree/left/0001.png",
                "!optical_flow/tree/into_future/left/OpticalFlowIntoFuture_0000_L.pfm",
            ],
        ),
        (
            "flying-chairs-2",
            "val/0000002",
            ["val/0000002-img_0.png", "val/0000002-img_1.png", "!val/0000002-flow_01.flo"],
        ),
        (
            "chairs-sdhom",
            "test/00004",
            ["data/test/t0/00004.png", "data/test/t1/00004.png", "!data/test/flow/00004.pfm"],
        ),
        (
            "viper",
            "val/001_00010",
            [
                "val/img/001/001_00010.jpg",
                "val/img/001/001_00011.jpg",
                "!val/flow/001/001_00010.npz",
            ],
        ),
        (
            "spring",
            "0001/right/0009",
            [
                "train/0001/frame_right/frame_right_0009.png",
                "train/0001/frame_right/frame_right_0010.png",
                "!train/0001/flow_FW_right/flow_FW_right_0009.flo5",
            ],
        ),
        ("plain", "rgb/f9", ["rgb/f9.png", "rgb/f10.png", "!forward_flow/0009.png"]),
        ("plain", "Bild ä 9", ["Bild ä 9.PNG", "Bild ä 10.PNG", "!Bild ä 9.FLO"]),
    ];
    for (layout, item, files) in layouts {
        let deepest = std::path::Path::new("set").join(files[0]);
        for folder in deepest.ancestors().skip(1).filter(|folder| folder.starts_with("set")) {
            let sandbox = tree(&files);
            sandbox.ok(&format!("import {}", folder.display()));
            assert_eq!(sandbox.column("datasets", "layout"), [layout], "{}", folder.display());
            assert_eq!(sandbox.column("datasets set", "item"), [item], "{}", folder.display());
            sandbox.ok("run flow --method zero");
            assert_eq!(sandbox.column("rank flow", "mean:ee.avg:all"), ["5"], "{layout}");
        }
    }
}

#[test]
fn untidy_and_partial_copies_give_what_is_complete() {
    let sandbox =
        tree(&["f8.png", "f9.png", "f10.png", "f11.png", "!f9.flo", "!f10.flo", "!f11.flo"]);
    for junk in ["._f9.flo", "._f12.png", ".DS_Store", "Thumbs.db"] {
        sandbox.write(&format!("set/{junk}"), "junk");
    }
    std::fs::rename(sandbox.path("set/f10.png"), sandbox.path("elsewhere.png")).unwrap();
    std::os::unix::fs::symlink("../elsewhere.png", sandbox.path("set/f10.png")).unwrap();
    assert!(sandbox.ok("import set").stderr.contains("the second frame is missing: f11"));
    assert_eq!(sandbox.column("datasets set", "item"), ["f9", "f10", "f"]);

    let before = std::fs::read(sandbox.path("catalog.sqlite")).unwrap();
    assert!(sandbox.ok("import set").stderr.contains("nothing new"));
    assert!(before == std::fs::read(sandbox.path("catalog.sqlite")).unwrap());
}

#[test]
fn a_bad_item_is_named_and_stops_no_other() {
    let sandbox = Sandbox::new();
    for name in ["good", "cut", "magic", "sizes", "huge"] {
        sandbox.pair(&format!("set/{name}"), 1.0, 0.0);
    }
    sandbox.write("set/cut/1.flo", &std::fs::read(sandbox.path("set/good/1.flo")).unwrap()[..100]);
    sandbox.write("set/magic/2.png", "not a picture");
    sandbox.frame_of_size("set/sizes/2.png", 9, 6);
    sandbox.write(
        "set/huge/1.flo",
        [*b"PIEH", 60_000i32.to_le_bytes(), 60_000i32.to_le_bytes()].concat(),
    );
    let causes = [
        "cut/1.flo: the file is truncated",
        "magic/2.png: wrong magic",
        "sizes/2.png: its size is 9×6",
        "megapixels",
    ];
    sandbox.fails("import set", 1, &causes);
    assert_eq!(sandbox.column("datasets set", "item"), ["good/1"]);
}
