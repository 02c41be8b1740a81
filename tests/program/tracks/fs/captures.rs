//! How field-sequential sequences enter the catalog.

use crate::sandbox::{Sandbox, with_real_data};
use npyz::WriterBuilder;

fn grey(sandbox: &Sandbox, name: &str, level: u8) {
    image::GrayImage::from_pixel(8, 6, [level].into()).save(sandbox.path(name)).unwrap();
}

/// The names of an item's files, in order.
fn files(sandbox: &Sandbox, dataset: &str, item: &str) -> Vec<String> {
    let catalog = rusqlite::Connection::open(sandbox.path("catalog.sqlite")).unwrap();
    let query = "SELECT path FROM datasets JOIN items ON items.dataset_id = datasets.id JOIN \
                 item_files ON item_id = items.id
        JOIN files ON files.id = file_id WHERE datasets.name = ? AND items.name = ? ORDER BY \
                 position";
    let mut query = catalog.prepare(query).unwrap();
    query.query_map([dataset, item], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

pub fn npy<T: npyz::AutoSerialize>(shape: &[u64], value: impl Fn(u64) -> T) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut writer = npyz::WriteOptions::<T>::new()
        .default_dtype()
        .shape(shape)
        .writer(&mut bytes)
        .begin_nd()
        .unwrap();
    writer.extend((0..shape.iter().product()).map(value)).unwrap();
    writer.finish().unwrap();
    bytes
}

#[test]
fn only_consecutive_colour_frames_are_derived_and_nothing_is_copied() {
    let sandbox = Sandbox::new();
    (1..=7)
        .chain(9..=12)
        .chain(20..=27)
        .for_each(|number| sandbox.frame(&format!("video/walk/{number}.png")));
    sandbox.ok("import video");
    assert!(
        sandbox
            .ok("derive video --channels rgb --name fs")
            .stderr
            .contains("under 6 consecutive frames: walk@9")
    );
    assert_eq!(
        files(&sandbox, "fs", "walk"),
        (1..=6).map(|number| format!("walk/{number}.png")).collect::<Vec<_>>()
    );
    sandbox.ok("derive video --channels rgb-r");
    assert_eq!(sandbox.column("datasets video-rgb-r", "item"), ["walk@20"]);
    assert!(!sandbox.path("catalog.data").exists());
    sandbox.fails("derive video --name video", 1, &["is taken"]);
    sandbox.fails("derive video --channels rgb-r --name fs", 1, &["is taken"]);
    (1..=6).for_each(|number| grey(&sandbox, &format!("mono/{number}.png"), number));
    sandbox.ok("import mono");
    sandbox.fails("derive mono", 1, &["1.png", "needs colour"]);
}

#[test]
fn exposures_are_put_in_order_however_they_are_named() {
    let sandbox = Sandbox::new();
    for (image, channel) in (9..=10).flat_map(|image| (0..3).map(move |channel| (image, channel))) {
        let (colour, band) = (["R", "G", "B"][channel], [935, 1060, 1550][channel]);
        let names = [
            format!("folders/{colour}/{image}.png"),
            format!("endings/shot_{image}_{band}nm.png"),
            format!("starts/ch{channel}_{image}.png"),
            format!("counter/c{channel}/{}.png", image * 3 + channel),
        ];
        names.iter().for_each(|name| grey(&sandbox, name, 9));
    }
    for (set, expected) in [
        ("folders", ["R/9", "G/9", "B/9", "R/10"]),
        ("endings", ["shot_9_935nm", "shot_9_1060nm", "shot_9_1550nm", "shot_10_935nm"]),
        ("starts", ["ch0_9", "ch1_9", "ch2_9", "ch0_10"]),
        ("counter", ["c0/27", "c1/28", "c2/29", "c0/30"]),
    ] {
        assert!(sandbox.ok(&format!("import {set} --channels 3")).stderr.contains("--order"));
        assert_eq!(files(&sandbox, set, set)[..4], expected.map(|name| format!("{name}.png")));
    }
    sandbox.ok("import folders --channels 3 --order b,r,g");
    assert_eq!(files(&sandbox, "folders", "folders")[..2], ["B/9.png", "R/9.png"]);
    sandbox.fails("import folders --channels 3 --order b,r,x", 2, &["B, G, R"]);

    (1..=14)
        .filter(|&number| number != 8)
        .for_each(|number| grey(&sandbox, &format!("gap/f{number}.png"), number));
    assert!(
        sandbox.ok("import gap --channels 3").stderr.contains("f7.png, f9.png, f13.png, f14.png")
    );
    assert_eq!(files(&sandbox, "gap", "gap@10"), ["f10.png", "f11.png", "f12.png"]);
    sandbox.fails("run flow --data gap", 1, &["no items with truth"]);
}

#[test]
fn stacks_of_every_shape_have_the_right_size_or_are_refused() {
    let sandbox = Sandbox::new();
    for (name, shape) in [
        ("t", &[8, 6, 7][..]),
        ("hwn", &[6, 7, 4]),
        ("tnhw", &[2, 4, 6, 7]),
        ("thwn", &[2, 6, 7, 4]),
    ] {
        sandbox.write(&format!("stacks/{name}.npy"), npy(shape, |index| index as i16 - 100));
    }
    let mut pages = tiff::encoder::TiffEncoder::new(
        std::fs::File::create(sandbox.path("stacks/pages.tif")).unwrap(),
    )
    .unwrap();
    (0..8).for_each(|page| {
        pages.write_image::<tiff::encoder::colortype::Gray16>(7, 6, &[page * 999; 42]).unwrap()
    });
    sandbox.ok("import stacks --channels 4");
    let rows = sandbox.table("datasets stacks");
    assert!(
        rows.len() == 5 && rows.iter().all(|row| (&*row["width"], &*row["height"]) == ("7", "6")),
        "{rows:?}"
    );

    for (bytes, cause) in [
        (npy(&[4, 6, 4], |_| 0u8), "first or last"),
        (npy(&[3, 6, 7], |_| 0u8), "fewer than 4"),
        (npy(&[4, 6, 7], |_| f32::NAN), "NaN"),
        (npy(&[4, 6, 7], |_| 0u8)[..150].to_vec(), "truncated"),
    ] {
        sandbox.write("bad.npy", bytes);
        sandbox.fails("import bad.npy --channels 4", 1, &["bad.npy", cause]);
    }
    // Without the flag, an array of three axes is a volume.
    sandbox.fails("import stacks/t.npy --dry-run", 0, &["taken as a volume", "--channels"]);
    sandbox.fails("import stacks --channels 3 --modulation 20", 2, &["4 channels"]);
}

#[test]
fn real_phase_images_are_imported() {
    let Some(sandbox) = with_real_data() else { return };
    sandbox.ok("import data/tof --channels 4");
    assert_eq!(sandbox.column("datasets tof", "width"), ["200"]);
}

#[test]
fn video_becomes_a_clip_or_a_capture() {
    let sandbox = Sandbox::new();
    let source = [
        "-v",
        "error",
        "-f",
        "lavfi",
        "-i",
        "testsrc=size=64x48:rate=10:duration=1.2",
        "-c:v",
        "ffv1",
    ];
    assert!(
        std::process::Command::new("ffmpeg")
            .args(source)
            .arg(sandbox.path("v.mkv"))
            .status()
            .unwrap()
            .success()
    );
    std::fs::copy(sandbox.path("v.mkv"), sandbox.path("-a:b %d.mkv")).unwrap();
    sandbox.ok("import ./-a:b~%d.mkv --name film");
    assert_eq!(sandbox.column("datasets film", "files"), ["12 frames"]);
    assert!(sandbox.ok("import ./-a:b~%d.mkv --name film").stderr.contains("nothing new"));
    sandbox.fails("import v.mkv --name film", 1, &["is taken"]);
    sandbox.ok("derive film");
    sandbox.ok("import v.mkv --channels 4");
    assert_eq!(sandbox.column("datasets v", "files"), ["12 captures"]);

    let bytes = std::fs::read(sandbox.path("v.mkv")).unwrap();
    sandbox.write("cut.mkv", &bytes[..bytes.len() / 2]);
    sandbox.fails("import cut.mkv", 1, &["cut.mkv", "cannot decode"]);
    let output = sandbox.command("import v.mkv --name w").env("PATH", "").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("needs ffmpeg"));
}

#[test]
fn band_files_are_joined_as_drones_and_laboratories_name_them() {
    let sandbox = Sandbox::new();
    let stems = |set, item| {
        files(&sandbox, set, item)
            .iter()
            .map(|it| it.replace(".png", ""))
            .collect::<Vec<_>>()
            .join(" ")
    };
    for (shot, time) in [(1, "091559"), (2, "091601")] {
        for (band, name) in (1..).zip(["G", "R", "NIR"]) {
            grey(&sandbox, &format!("mavic/D_{time}_{shot}_{name}.png"), 9);
            grey(&sandbox, &format!("phantom/D_00{shot}{band}.png"), 9);
            grey(&sandbox, &format!("rededge/I_{shot}_{band}.png"), 9);
        }
        sandbox.frame(&format!("mavic/D_{time}_{shot}_D.jpg"));
    }
    sandbox.write("mavic/D_091603_3.DNG", "raw");
    sandbox.write("mavic/preview.gif", "GIF89a");
    let said = sandbox.ok("import mavic --channels 3 --order g,r,nir").stderr;
    assert!(
        said.contains("beside the bands: D_091559_1_D.jpg") && said.contains("dcraw"),
        "{said}"
    );
    assert!(
        stems("mavic", "mavic")
            .starts_with("D_091559_1_G D_091559_1_R D_091559_1_NIR D_091601_2_G")
    );
    sandbox.ok("import phantom --channels 3");
    assert_eq!(stems("phantom", "phantom"), "D_0011 D_0012 D_0013 D_0021 D_0022 D_0023");
    assert!(sandbox.ok("import rededge --channels 2 --order 3,1").stderr.contains("does not name"));
    assert_eq!(stems("rededge", "rededge"), "I_1_3 I_1_1 I_2_3 I_2_1");
    sandbox.fails("import mavic --channels 2", 1, &["give --channels 3", "in colour"]);

    for (plant, band) in
        ["leaf", "stem", "root"].into_iter().flat_map(|it| [450, 850, 1050].map(|band| (it, band)))
    {
        grey(&sandbox, &format!("plants/{plant}_{band}nm.png"), 9);
    }
    sandbox.ok("import plants --channels 3");
    assert_eq!(stems("plants", "stem"), "stem_450nm stem_850nm stem_1050nm");
    sandbox.fails("import plants --channels 2 --name two", 1, &["nothing complete"]);

    for time in [1718097312000u64, 1718097312033, 1718097312067, 1718097312100] {
        grey(&sandbox, &format!("clock/{time}.png"), 9);
    }
    sandbox.ok("import clock --channels 2");
    assert_eq!(files(&sandbox, "clock", "clock").len(), 4);
}

#[test]
fn real_band_files_need_only_their_count() {
    let Some(sandbox) = with_real_data() else { return };
    let said = sandbox.ok("import data/multispectral --channels 5").stderr;
    assert!(
        said.contains("640×480 px, 5 channels, 16-bit") && !said.contains("left out"),
        "{said}"
    );
    assert_eq!(
        files(&sandbox, "multispectral", "rededge")[4..6],
        ["rededge/IMG_0000_5.tif", "rededge/IMG_0001_1.tif"]
    );
}
