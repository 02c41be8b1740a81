//! Every parser behind one function, for `scripts/fuzz` and for the inputs in `tests/hostile`.

use crate::datasets::depth_sequence::DepthSequence;
use crate::datasets::recipe::RecipeText;
use crate::formats::{self, archive, camera, disk, score_table};
use crate::model::NoProgress;
use crate::tracks::{fuzz_imu, fuzz_mesh, fuzz_volume, kinds};
use anyhow::Result;
use std::path::Path;

/// Short texts that users type.
fn words(path: &Path) -> Result<()> {
    let text = std::fs::read_to_string(path)?;
    let _ = crate::model::filter::Filter::parse(&text, &kinds().properties());
    let _ = crate::runner::parse_size(&text);
    crate::tracks::fuzz_stereo_text(&text);
    // Building the command line anew for each option would take nearly all the time.
    let arguments = kinds().import_arguments();
    let mut import = clap::Command::new("import").no_binary_name(true).args(&arguments);
    for option in arguments.iter().filter_map(clap::Arg::get_long) {
        let _ = import.try_get_matches_from_mut([format!("--{option}={text}")]);
    }
    for &track in crate::tracks::TRACKS {
        let _ = (
            crate::tracks::MethodList::new(track, Vec::new()).expand(&text),
            track.method(&text),
            track.measures(std::slice::from_ref(&text), &[]),
        );
    }
    Ok(())
}

/// For a parser that shares its ending with another.
fn renamed(path: &Path, extension: &str) -> Result<std::path::PathBuf> {
    let other = path.with_extension(extension);
    Ok(std::fs::rename(path, &other).map(|()| other)?)
}

/// Reads `bytes` as the program reads a file that ends in `extension`.
fn read(extension: &str, bytes: &[u8]) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = &folder.path().join(format!("input.{extension}"));
    std::fs::write(path, bytes)?;
    let pages = || formats::read_pages(path, 4)?.take(100).try_for_each(|page| page.map(drop));
    let map = || formats::map::read_depth(path, formats::map::Scale::of(1.0)).map(drop);
    if ["toml", "npy", "words"].contains(&extension) {
        let _ = crate::tracks::fuzz_targets(path);
    }
    match extension {
        "flo" | "flo5" => formats::read_flow(path).map(drop),
        "pfm" => formats::read_flow(path).map(drop).and(map()),
        "dpt" => map(),
        "npy" | "png" => formats::read_flow(path).map(drop).and(pages()).and(map()),
        "npz" => {
            let flow = formats::read_flow(path).map(drop);
            camera::read_all(path, &Default::default()).map(drop).and(pages()).and(flow)
        }
        "seg" | "mat" | "gif" => formats::response::read(path).map(drop),
        "tiff" | "fits" | "ser" => pages(),
        "rgbe" => formats::read_image(path).map(drop).and(formats::pixels::read(path).map(drop)),
        // The samples follow the header after a zero.
        "hdr" => {
            let mut parts = bytes.splitn(2, |&byte| byte == 0);
            std::fs::write(path, parts.next().unwrap_or_default())?;
            std::fs::write(path.with_extension("img"), parts.next().unwrap_or(&[0; 96]))?;
            pages()
        }
        "yaml" | "bin" | "gz" => camera::read_all(path, &Default::default()).map(drop),
        "toml" => RecipeText::read(path)?.parse(None, kinds()).map(drop),
        "csv" => disk::read_with(path, score_table::decode).map(drop).and(fuzz_imu(path)),
        "ply" => fuzz_mesh(path).and(formats::read_points(path).map(drop)),
        "obj" | "stl" | "gltf" | "glb" => fuzz_mesh(path),
        "zip" | "tar" => archive::unpack(path, &folder.path().join("a/b"), &NoProgress),
        "txt" => {
            std::fs::write(folder.path().join("depth.txt"), bytes)?;
            let listed = DepthSequence::open_with(folder.path(), [1.0; 4]).map(drop);
            let pose = formats::trajectory::read_pose(path).map(drop);
            formats::trajectory::read(path).map(drop).and(pose).and(listed)
        }
        "qvr" => crate::tracks::fuzz_setup(path),
        // Colour tables, and set-ups with their paths and matrices, have endings that others use too.
        "colors" | "setup" => {
            let read_as = |ending| {
                let path = &path.with_extension(ending);
                std::fs::write(path, bytes)?;
                match extension {
                    "setup" => crate::tracks::fuzz_setup(path),
                    _ => formats::color_table::read(path, None).map(drop),
                }
            };
            ["csv", "json", "npy", "png", "toml"].map(read_as).into_iter().collect()
        }
        "nrrd" | "nhdr" | "nii" | "mha" | "mhd" => fuzz_volume(path),
        "array" => fuzz_volume(&renamed(path, "npy")?),
        "transfer" => fuzz_volume(&renamed(path, "toml")?),
        "keys" => {
            crate::terminal::input::Reader::default().feed(bytes);
            Ok(())
        }
        _ => words(path),
    }
}

/// Ends the process at a panic in this crate. One in another crate's decoder is contained, as in
/// the program.
#[cfg(fuzzing)]
pub fn fuzz(bytes: &[u8]) {
    static EXTENSIONS: std::sync::LazyLock<Vec<String>> = std::sync::LazyLock::new(|| {
        let _ = crate::model::contain_panic(|| ());
        std::panic::set_hook(Box::new(|info| {
            if !info.location().is_some_and(|place| place.file().contains("/registry/")) {
                eprintln!("{info}");
                std::process::abort();
            }
        }));
        std::env::var("FIELDBENCH_FUZZ").unwrap_or_default().split(',').map(String::from).collect()
    });
    EXTENSIONS.iter().for_each(|extension| drop(read(extension, bytes)));
}

#[test]
fn hostile_files_are_refused_with_a_cause() {
    let found = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/hostile")).unwrap();
    for path in found.map(|entry| entry.unwrap().path()) {
        let cause = format!(
            "{:#}",
            read(&formats::extension(&path), &std::fs::read(&path).unwrap()).unwrap_err()
        );
        assert!(!cause.contains("the file is damaged ("), "{}: {cause}", path.display());
    }
}
