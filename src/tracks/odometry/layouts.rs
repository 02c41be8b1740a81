//! Recordings, with what a rendered one has besides, and true paths that come without pictures.

use super::item::*;
use crate::datasets::Layouts;
use crate::datasets::depth_sequence::DepthSequence;
use crate::datasets::folders::file_name;
use crate::datasets::layout::{Candidate, Expected, Layout, Membership, Place};
use crate::formats::{self, text, trajectory};
use crate::model::Item;
use anyhow::Result;
use std::io::Read;
use std::path::Path;

pub const IMU_FILE: &str = "imu.csv";
pub const SURFACE_FILE: &str = "true-surface.ply";
pub const POINTS_FILE: &str = "true-points.ply";
/// It holds a mask for each frame, under the frame's name.
pub const MOTION_FOLDER: &str = "moving";

pub struct PathLayouts;

impl Layouts for PathLayouts {
    fn description(&self) -> &'static str {
        "Recordings of TUM RGB-D and 7-Scenes are items of odometry, and so are true paths alone: \
         NAME-groundtruth.txt or .csv, NAME_gt.txt, KITTI's poses/00.txt and EuRoC's data.csv."
    }

    fn items_of_sequence(&self, sequence: &DepthSequence) -> Result<Vec<Item>> {
        let mut item = RECORDING.item(&sequence.name);
        let matrix = sequence.matrix.map(|value| value.to_string()).join(" ");
        item.properties.insert(MATRIX.into(), matrix);
        let mut add = |role, path: Option<&Path>| {
            item.files.extend(path.filter(|it| it.is_file()).map(|it| sequence.file(role, it)));
        };
        for frame in &sequence.frames {
            add(RANGE_FRAME, Some(&frame.depth));
            add(COLOUR_FRAME, frame.colour.as_deref());
            add(TRUE_POSE, frame.pose.as_deref());
            let mask = sequence.folder.join(MOTION_FOLDER).join(file_name(&frame.depth));
            add(TRUE_MOTION, Some(&mask));
        }
        add(FRAME_LIST, sequence.list.as_deref());
        add(TRUE_PATH, sequence.truth_file.as_deref());
        for (role, name) in
            [(IMU, IMU_FILE), (TRUE_SURFACE, SURFACE_FILE), (TRUE_POINTS, POINTS_FILE)]
        {
            add(role, Some(&sequence.folder.join(name)));
        }
        // One colour picture may be the nearest to two frames.
        let mut seen = std::collections::HashSet::new();
        item.files.retain(|file| !file.is(COLOUR_FRAME) || seen.insert(file.path.clone()));
        Ok(vec![item])
    }

    // As a known layout it would hide the numbered frames that often lie beside such a file.
    fn plain(&self) -> Option<&'static Layout> {
        Some(&Layout { name: "trajectories", licence: "", citation: "", recognise })
    }
}

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let extensions: &[&str] = match formats::extension(candidate.file).as_str() {
        "txt" => &["txt"],
        "csv" => &["csv"],
        _ => return None,
    };
    let name = item_name(candidate).filter(|_| has_columns_of_poses(candidate.file))?;
    let (folder, stem) = (candidate.folder(0).into(), candidate.stem.into());
    let expected = Expected {
        kind: CAMERA_PATH,
        name: name.into(),
        sequence: name.into(),
        places: vec![Place { role: TRUE_PATH, folder, stem, extensions }],
        is_complete: |roles| Ok(!roles.is_empty()),
    };
    Some(Membership { root: candidate.top.into(), items: vec![expected], frame: None })
}

fn item_name<'a>(candidate: &Candidate<'a>) -> Option<&'a str> {
    let stem = candidate.stem;
    match candidate.name(0) {
        "poses" if stem.bytes().all(|byte| byte.is_ascii_digit()) => Some(stem),
        "state_groundtruth_estimate0" if stem == "data" => {
            Some(candidate.name(if candidate.name(1) == "mav0" { 2 } else { 1 }))
        }
        folder => {
            let name = stem.strip_suffix("groundtruth").or(stem.strip_suffix("_gt"))?;
            Some(name.trim_end_matches(['-', '_', '.', ' ']))
                .filter(|it| !it.is_empty())
                .or(Some(folder))
        }
    }
}

/// Other kinds of truth have such names too. A file that passes and is damaged is reported later.
fn has_columns_of_poses(file: &Path) -> bool {
    let mut start = Vec::new();
    let read = std::fs::File::open(file).and_then(|it| it.take(1 << 16).read_to_end(&mut start));
    let Some(text) = read.ok().and_then(|_| text::decode(&start).ok()) else { return true };
    let columns =
        |line: &str| line.split(trajectory::is_separator).filter(|it| !it.is_empty()).count();
    trajectory::lines(&text).next().is_none_or(|(_, line)| columns(line) >= 8)
}
