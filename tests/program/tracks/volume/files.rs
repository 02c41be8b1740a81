//! Volumes as other programs write them, and as they go wrong.

use super::{SAMPLE, facts, nrrd, rendered, sample_voxels};
use crate::sandbox::{Sandbox, with_real_data};
use std::path::Path;

const LOOK: &str =
    "--peak 0.3,0.3,0.2,blue --peak 0.8,0.2,0.5,red --size 12x12 --method post:device=cpu";

fn with_samples() -> Sandbox {
    let sandbox = Sandbox::new();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/volumes").read_dir().unwrap() {
        let path = entry.unwrap().path();
        std::fs::copy(&path, sandbox.path("samples/any").with_file_name(path.file_name().unwrap()))
            .unwrap();
    }
    sandbox.write("plain.bin", sample_voxels());
    sandbox
}

#[track_caller]
fn assert_same(picture: &[f32], expected: &[f32], name: &str) {
    assert!(picture.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-4), "{name}");
}

#[test]
fn files_of_nibabel_pynrrd_itk_and_numpy_show_the_same_volume() {
    let sandbox = with_samples();
    let [spaced, cubic] = [":1x1.5x2", ""]
        .map(|spacing| rendered(&sandbox, &format!("plain.bin --raw 5x6x7:u8{spacing} {LOOK}")));
    assert!(spaced != cubic && spaced.iter().any(|&value| value > 0.5));
    let mean = sample_voxels().into_iter().map(f64::from).sum::<f64>() / 210.0;
    let mut count = 0;
    for entry in sandbox.path("samples").read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let has_no_header = name.ends_with(".npy") || name.ends_with("uint16.raw");
        if name.contains("raw") && !has_no_header {
            continue;
        }
        let picture = rendered(&sandbox, &format!("samples/{name} {LOOK}"));
        assert_same(&picture, if has_no_header { &cubic } else { &spaced }, &name);
        let facts = facts(&sandbox, &format!("samples/{name}"));
        let offset = if name.starts_with('i') { 50.0 } else { 0.0 };
        assert!((facts["mean"].parse::<f64>().unwrap() + offset - mean).abs() < 1e-9, "{name}");
        if !name.starts_with("turned") {
            assert!(facts["size"] == "5x6x7" && name.starts_with(&facts["type"]), "{name}");
        }
        count += 1;
    }
    assert_eq!(count, 22);

    // A header's data file is no item, and arrays could be anything.
    sandbox.ok("import samples");
    assert_eq!(sandbox.table("datasets samples").len(), 19);
    assert!(sandbox.ok("import samples/u8.npy").stderr.contains("taken as a volume"));
    sandbox.ok("import samples/i16.nii.gz");
    sandbox.ok("import plain.bin --raw 5x6x7:u8");
    std::fs::write(sandbox.path("samples/u8-detached.raw"), [1; 210]).unwrap();
    assert!(sandbox.run("verify samples").stdout.contains("u8-detached"));
}

#[test]
fn headers_may_skip_bytes_and_come_from_any_editor() {
    let sandbox = with_samples();
    let expected = rendered(&sandbox, &format!("plain.bin --raw 5x6x7:u8:1x1.5x2 {LOOK}"));
    sandbox.write("late data.raw", [b"one\ntwo\nabc", &sample_voxels()[..]].concat());
    sandbox
        .write("big.raw", Vec::from_iter(sample_voxels().into_iter().flat_map(|value| [0, value])));
    let detached = |rest: &str| {
        format!(
            "NRRD0005\n# a note\ntype: unsigned char\n{SAMPLE}\nencoding: raw\ndatafile: late data.raw\n{rest}"
        )
    };
    let meta = "NDims = 3\nDimSize = 5 6 7\nElementSize = 1 1.5 2\n";
    let one_channel = "dimension: 4\nsizes: 1 5 6 7\nkinds: scalar domain domain domain\n\
                       space directions: none (1,0,0) (0, 1.5, 0) (0,0,2)";
    for (name, bytes) in [
        ("bytes.nhdr", detached("byte skip: 11").into_bytes()),
        ("end.nhdr", detached("byte skip: -1\n\n").into_bytes()),
        ("lines.NHDR", format!("\u{feff}{}", detached("line skip: 2\nbyteskip: 3\n").replace('\n', "\r\n")).into_bytes()),
        ("wide.nhdr", detached("byte skip: 11").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("channel.nrrd", nrrd(one_channel, &sample_voxels())),
        ("skip.mhd", format!("{meta}ElementType = MET_UCHAR\nHeaderSize = 11\nElementDataFile = late data.raw").into_bytes()),
        ("big.mhd", format!("{meta}ElementType = MET_SHORT\nElementByteOrderMSB = True\nElementDataFile = big.raw\n").into_bytes()),
    ] {
        sandbox.write(name, bytes);
        assert_same(&rendered(&sandbox, &format!("{name} {LOOK}")), &expected, name);
    }
    sandbox.write("long.nrrd", nrrd("dimension: 3\nsizes: 5 6 3", &sample_voxels()));
    let warnings = sandbox.ok("volume long.nrrd").stderr;
    assert!(
        warnings.contains("no spacing") && warnings.contains("more data follows"),
        "{warnings}"
    );
}

#[test]
fn a_view_from_the_front_has_x_to_the_right_and_z_up_unless_x_is_mirrored() {
    let sandbox = Sandbox::new();
    let corner = Vec::from_iter((0..64).map(|index| u8::from(index % 4 == 3 && index / 16 == 3)));
    for (spacings, column) in [("1 1 1", 1), ("-1 1 1", 0)] {
        sandbox.write(
            "corner.nrrd",
            nrrd(&format!("dimension: 3\nsizes: 4 4 4\nspacings: {spacings}"), &corner),
        );
        sandbox.ok("volume corner.nrrd --peak 1,0.9,1,#ff8000 --view 0,0 --field 0 --size 2x2 --output corner.png");
        let picture = image::open(sandbox.path("corner.png")).unwrap().into_rgb8();
        let lit = Vec::from_iter(
            picture.enumerate_pixels().filter(|it| it.2[0] > 0).map(|it| (it.0, it.1)),
        );
        assert_eq!(lit, [(column, 0)]);
        assert!(picture[(column, 0)][1].abs_diff(128) <= 2);
    }
}

#[test]
fn a_volume_that_is_cut_short_is_refused_in_every_format() {
    let sandbox = with_samples();
    for (file, header) in [
        ("u8.nii", ""),
        ("i16.nii.gz", ""),
        ("i8.nrrd", ""),
        ("u16-big.nrrd", ""),
        ("f32.nrrd", ""),
        ("i16.mha", ""),
        ("f32-packed.mha", ""),
        ("u8.npy", ""),
        ("u16_5x6x7_uint16.raw", ""),
        ("u8-detached.raw", "u8-detached.mhd"),
    ] {
        let (path, header) =
            (format!("samples/{file}"), if header.is_empty() { file } else { header });
        let bytes = std::fs::read(sandbox.path(&path)).unwrap();
        for length in [bytes.len() - 1, bytes.len() - 40, 20] {
            sandbox.write(&path, &bytes[..length]);
            let cause = if length > 20 { "truncated" } else { header };
            sandbox.fails(&format!("volume samples/{header}"), 1, &[file, cause]);
        }
    }
    sandbox.fails("import samples/u8.nii", 1, &["u8.nii", "truncated"]);
}

#[test]
fn what_is_no_scalar_volume_or_too_large_is_refused_by_name() {
    let sandbox = with_samples();
    for (fields, cause) in [
        ("dimension: 4\nsizes: 3 5 7 2\nkinds: vector space space space", "vector data"),
        ("dimension: 3\nsizes: 3 10 7\nkinds: RGB-color space space", "RGB-color"),
        ("dimension: 4\nsizes: 5 3 7 2", "fourth axis"),
        ("dimension: 2\nsizes: 30 7", "2 axes"),
        ("dimension: 3\nsizes: 30 7 1", "at least two voxels"),
        (
            "dimension: 3\nsizes: 5 6 7\nspace directions: (1,0,0) (0,1,0) (0,0.2,1)",
            "sheared by 11.3°",
        ),
        ("dimension: 3\nsizes: 5 6 7\nspacings: 1 0 1", "above 0"),
        ("dimension: 3\nsizes: 5 6 7\nspacings: 1 1e-9 1", "the limit is 16384"),
        ("dimension: 3\nsizes: 2000 2000 2000", "the limit is 4.0 GiB"),
        ("dimension: 3\nsizes: 1500 1500 1500", "truncated"),
        ("dimension: 3\nsizes: 5 6 7\nsizes: 7 6 5", "two values for 'sizes'"),
        ("dimension: 3\nsizes: 5 6 7\ndata file: s%03d.raw 1 7 1", "several files"),
        ("dimension: 3\nsizes: 5 6 7\ndata file: gone.raw", "gone.raw"),
    ] {
        sandbox.write("bad.nrrd", nrrd(fields, &sample_voxels()));
        sandbox.fails("volume bad.nrrd", 1, &["bad.nrrd", cause]);
    }
    sandbox.write("huge.nrrd", nrrd("dimension: 3\nsizes: 1600 1600 1677", &[0]));
    sandbox.fails(
        "volume huge.nrrd --method post:device=gpu --output a.png",
        1,
        &["huge.nrrd", "the adapter"],
    );
    sandbox.write("plain.raw", sample_voxels());
    sandbox.fails("volume plain.raw", 1, &["give --raw"]);
    sandbox.fails("volume plain.raw --raw 5x6x6:u8", 1, &["needs 180 bytes, and there are 210"]);
    sandbox.fails("volume plain.raw --raw 5x6x7", 2, &["such as 256x256x256:u8"]);

    let volume = "volume samples/u8.nii";
    sandbox.fails(&format!("{volume} --peak 300,0.1,0.5,red"), 2, &["share of the range"]);
    sandbox.fails(&format!("{volume} --peak 0.5,0,0.5,red"), 2, &["its width is 0"]);
    sandbox.fails(&format!("{volume} --step 0"), 2, &["the step"]);
    sandbox.fails(&format!("{volume} --clip 0,0,0,1"), 2, &["normal"]);
    sandbox.fails(&format!("{volume} --method pots"), 2, &["post"]);
    sandbox.fails(
        "volume samples/u8.npy --output samples/u8.npy --overwrite",
        2,
        &["the volume itself"],
    );
    sandbox.write("t.toml", "[[peaks]]\ncenter = 0.5\nwidht = 0.1\n");
    sandbox.fails(&format!("{volume} --transfer t.toml"), 1, &["t.toml", "line 3", "widht"]);
    sandbox.write(
        "t.toml",
        "[[peaks]]\ncenter = 0.5\nwidth = 0.1\nheight = 1\ncolor = [1, 0, 0]\n".repeat(9),
    );
    sandbox.fails("import samples/u8.nii --transfer t.toml", 1, &["t.toml", "the limit is 8"]);
}

#[test]
fn the_real_volumes_have_their_sizes_and_values() {
    let Some(sandbox) = with_real_data() else { return };
    for (arguments, words, numbers) in [
        ("tooth.nhdr", ["103x94x161", "u16", "no"], [1.0, 0.0, 1300.0, 526.8710]),
        (
            "tooth.raw --raw 103x94x161:u16be",
            ["103x94x161", "u16", "no"],
            [1.0, 0.0, 1300.0, 526.8710],
        ),
        ("anatomical.nii", ["33x41x25", "i16", "yes"], [2.0, -610.0, 30393.0, 8401.0667]),
    ] {
        let facts = facts(&sandbox, &format!("data/volume/{arguments}"));
        assert_eq!(["size", "type", "mirrored"].map(|name| &*facts[name]), words);
        for (name, expected) in ["spacing", "least", "greatest", "mean"].into_iter().zip(numbers) {
            let is_right = |text: &str| (text.parse::<f64>().unwrap() - expected).abs() < 6e-5;
            assert!(facts[name].split(' ').all(is_right), "{name} of {arguments}");
        }
    }
}

#[test]
fn peaks_go_on_the_modes_after_the_backgrounds() {
    let sandbox = Sandbox::new();
    let materials = [(0, 1), (60, 500), (130, 99), (190, 300), (255, 100)];
    let voxels =
        Vec::from_iter(materials.into_iter().flat_map(|(value, count)| vec![value; count]));
    sandbox.write("four.nrrd", nrrd("dimension: 3\nsizes: 10 10 10", &voxels));
    let facts = facts(&sandbox, "four.nrrd");
    for (number, value) in [(1, 130.0), (2, 190.0), (3, 255.0)] {
        let centre: f64 =
            facts[&format!("peak {number}")].split(',').next().unwrap().parse().unwrap();
        assert!((centre - value / 255.0).abs() < 0.004, "{facts:?}");
    }
    assert_eq!(facts["histogram 47.8125 to 63.75"], "500");
}
