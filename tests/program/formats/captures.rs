//! Pictures and stacks from tifffile, Pillow and astropy.

use crate::sandbox::{Output, Sandbox, python};
use serde::Deserialize;
use std::fs::File;
use std::process::Command;
use tiff::decoder::{Decoder, DecodingResult};

/// What `compensate` says of a capture, and its samples in T×N×H×W.
pub fn as_read(sandbox: &Sandbox, arguments: &str) -> (Output, Vec<f32>) {
    let folder = sandbox.path("read");
    let _ = std::fs::remove_dir_all(&folder);
    let output =
        sandbox.run(&format!("compensate {arguments} --method uncompensated --output read"));
    let mut samples = Vec::new();
    for entry in walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().flatten() {
        let name = entry.file_name().to_string_lossy();
        if name.starts_with("frame_") && name.ends_with(".png") {
            let picture = image::open(entry.path()).unwrap();
            let gain = if picture.as_rgb8().is_some() { 257.0 } else { 1.0 };
            let picture = picture.into_rgb16();
            for band in 0..3 {
                samples.extend(picture.pixels().map(|pixel| f32::from(pixel[band]) / gain));
            }
        } else if name.starts_with("frame_") {
            let mut pages = Decoder::new(File::open(entry.path()).unwrap()).unwrap();
            loop {
                match pages.read_image().unwrap() {
                    DecodingResult::U8(page) => samples.extend(page.into_iter().map(f32::from)),
                    DecodingResult::U16(page) => samples.extend(page.into_iter().map(f32::from)),
                    DecodingResult::F32(page) => samples.extend(page),
                    _ => panic!("{name} has another depth"),
                }
                if pages.next_image().is_err() {
                    break;
                }
            }
        }
    }
    (output, samples)
}

#[derive(Deserialize)]
struct Case {
    source: String,
    channels: usize,
    says: String,
    /// `None` if it must be refused.
    within: Option<f32>,
}

fn fault(sandbox: &Sandbox, Case { source, channels, says, within }: Case) -> Option<String> {
    let (output, found) = as_read(sandbox, &format!("{source} --channels {channels}"));
    if !output.stderr.contains(&says) || output.code != i32::from(within.is_none()) {
        return Some(format!("{source} should say '{says}': {}", output.stderr));
    }
    let within = within?;
    let expected = std::fs::read(sandbox.path(&format!("{source}.expected"))).unwrap();
    let expected = expected.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes));
    let lengths = [found.len(), expected.len()];
    let error = expected.zip(found).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
    (lengths[0] != lengths[1] || error > within)
        .then(|| format!("{source} has {lengths:?} samples, off by {error}"))
}

#[test]
fn captures_of_other_libraries_give_their_samples_or_a_cause() {
    let Some(python) = python() else { return };
    let sandbox = Sandbox::new();
    sandbox.write("write.py", include_str!("write_captures.py"));
    let written = Output::of(Command::new(python).arg("write.py").current_dir(sandbox.path(".")));
    assert!(written.code == 0 && written.stdout.lines().count() > 100, "{}", written.stderr);
    let cases = written.stdout.lines().map(|line| serde_json::from_str(line).unwrap());
    let faults = Vec::from_iter(cases.filter_map(|case| fault(&sandbox, case)));
    assert!(faults.is_empty(), "{}", faults.join("\n"));

    let said = sandbox.ok("import bil.hdr --channels 4").stderr;
    assert!(said.contains("37×21 px, 4 channels, float") && said.contains("850 (nm)"), "{said}");
    let mut samples = std::fs::read(sandbox.path("bil")).unwrap();
    samples.insert(7, 0);
    sandbox.write("bil", &samples);
    sandbox.fails("import bil.hdr --channels 4", 1, &["its header says"]);
}

#[test]
fn a_header_over_the_limit_is_refused_before_its_samples() {
    let sandbox = Sandbox::new();
    let tags = [
        (256, 10_000),
        (257, 10_000),
        (258, 8),
        (259, 50_000),
        (262, 1),
        (273, 8),
        (277, 5),
        (279, 1),
    ];
    let entries = tags.map(|(tag, value): (u16, u16)| [tag, 3, 1, 0, value, 0]).concat();
    let words = [&[0x4949, 42, 8, 0, 8], &entries[..], &[0, 0]].concat();
    sandbox.write("vast.tif", Vec::from_iter(words.into_iter().flat_map(u16::to_le_bytes)));
    sandbox.fails("import vast.tif --channels 5", 1, &["limit of 400 million samples"]);
    sandbox.write("vast.hdr", "ENVI\nsamples = 20000\nlines = 20000\nbands = 5\n");
    sandbox.fails("import vast.hdr --channels 5", 1, &["limit of 100 megapixels"]);
}
