//! TUM RGB-D: `depth.txt` and `rgb.txt` list the pictures with their times.

use super::{CAMERA_FILE, DepthSequence, Frame};
use crate::datasets::folders::{file_name, stem};
use crate::formats::{text, trajectory};
use crate::model::pose::nearest;
use anyhow::{Context, Result, ensure};
use std::path::{Component, Path, PathBuf};

pub const LIST: &str = "depth.txt";
/// In seconds, between a depth picture and its colour.
const LONGEST_LAG: f64 = 0.02;

const CAMERAS: [(&str, [f64; 4]); 3] = [
    ("freiburg1", [517.3, 516.5, 318.6, 255.3]),
    ("freiburg2", [520.9, 521.0, 325.1, 249.7]),
    ("freiburg3", [535.4, 539.2, 320.1, 247.6]),
];

/// The layout, the licence and the citation. Users keep their own recordings in this layout too.
pub fn credit(name: &str) -> [&'static str; 3] {
    let citation = "Sturm, Engelhard, Endres, Burgard, Cremers: A Benchmark for the Evaluation of \
                    RGB-D SLAM Systems. IROS 2012";
    if name.contains("freiburg") { ["tum", "CC BY 4.0", citation] } else { ["tum", "", ""] }
}

pub fn is_list(file: &Path) -> bool {
    file_name(file) == LIST && file.with_extension("").is_dir()
}

pub fn matrix(folder: &Path) -> Result<[f64; 4]> {
    let known = CAMERAS.iter().find(|(name, _)| file_name(folder).contains(name));
    known.map(|&(_, matrix)| matrix).with_context(|| {
        format!(
            "{}: its camera is unknown, as its name has none of freiburg1 to freiburg3; add \
             --camera FILE, or put that file into it as {CAMERA_FILE}",
            folder.display()
        )
    })
}

pub fn open(folder: &Path) -> Result<DepthSequence> {
    let existing = |name: &str| Some(folder.join(name)).filter(|file| file.is_file());
    let list = folder.join(LIST);
    let (depths, listed) = existing_frames(&list)?;
    ensure!(!depths.is_empty(), "{}: none of its {listed} frames exists", list.display());
    let colours = existing("rgb.txt").map(|list| existing_frames(&list)).transpose()?;
    let (colour_times, colours): (Vec<_>, Vec<_>) =
        colours.unwrap_or_default().0.into_iter().unzip();
    let frames = Vec::from_iter(depths.into_iter().map(|(time, depth)| {
        let colour = (!colours.is_empty())
            .then(|| nearest(&colour_times, time))
            .filter(|&index| (colour_times[index] - time).abs() <= LONGEST_LAG)
            .map(|index| colours[index].clone());
        Frame { time, name: stem(&depth).into(), depth, colour, pose: None }
    }));
    let absent = listed - frames.len();
    let note = format!("{}: {absent} of {listed} listed frames are absent", file_name(folder));
    Ok(DepthSequence {
        root: folder.into(),
        frames,
        scale: 5000.0,
        list: Some(list),
        truth_file: existing("groundtruth.txt"),
        notes: Vec::from_iter((absent > 0).then_some(note)),
        ..DepthSequence::default()
    })
}

/// The times and files that TUM's list of frames names.
pub fn read_list(list: &Path) -> Result<Vec<(f64, PathBuf)>> {
    let entry = |line: &str| {
        let (time, file) = line
            .split_once(trajectory::is_separator)
            .context("it needs a time and a file; is the list truncated?")?;
        let time = trajectory::number(time)?;
        let file = PathBuf::from(file.trim_matches(trajectory::is_separator).replace('\\', "/"));
        ensure!(
            file.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)),
            "{} is not a path below the list's folder",
            file.display()
        );
        ensure!(
            crate::datasets::folders::is_image(&file),
            "'{}' is no picture's name; is the list truncated?",
            file.display()
        );
        Ok((time, PathBuf::from_iter(list.with_file_name(file).components())))
    };
    text::read_with(list, |text| {
        let lines = trajectory::lines(&text);
        lines.map(|(index, line)| entry(line).with_context(|| format!("line {index}"))).collect()
    })
}

/// The files that exist, by time, and how many are listed.
fn existing_frames(list: &Path) -> Result<(Vec<(f64, PathBuf)>, usize)> {
    let mut entries = read_list(list)?;
    let listed = entries.len();
    entries.retain(|(_, file)| file.is_file());
    entries.sort_by(|a, b| a.0.total_cmp(&b.0));
    Ok((entries, listed))
}
