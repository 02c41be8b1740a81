//! Middlebury's three layouts. Each has a folder for a scene.

use super::{expected, place};
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::formats::IMAGE_EXTENSIONS;
use crate::model::Role;
use crate::tracks::stereo::item::*;

const LICENCE: &str = "see https://vision.middlebury.edu/stereo/data/";
const PICTURE: &[&str] = &IMAGE_EXTENSIONS;

/// A role, and its file's stem and extensions.
type File = (Role, &'static str, &'static [&'static str]);

pub const OF_2014: Layout = Layout {
    name: "middlebury-2014",
    licence: LICENCE,
    citation: "Scharstein et al. (2014), High-Resolution Stereo Datasets with Subpixel-Accurate \
               Ground Truth",
    recognise: |candidate| {
        let marks = [
            (DISPARITY, "disp0GT", &["pfm"][..]),
            (DISPARITY, "disp0", &["pfm"]),
            (CALIBRATION, "calib", &["txt"]),
        ];
        let masks = [(VISIBLE_MASK, "mask0nocc", PICTURE), (EDGE_MASK, "mask0disc", PICTURE)];
        // Outside a split, `calib.txt` could be anyone's.
        let count = if is_split(candidate.name(1)) { 3 } else { 2 };
        scene(candidate, ["im0", "im1"], &marks[..count], &[&marks[count..], &masks].concat())
    },
};

pub const VERSION_2: Layout = Layout {
    name: "middlebury-v2",
    licence: LICENCE,
    citation: "Scharstein and Szeliski (2002), A Taxonomy and Evaluation of Dense Two-Frame Stereo \
               Correspondence Algorithms",
    recognise: |candidate| {
        let others = [
            (SCALE_AND_RANGE, "info", &["txt"][..]),
            (ALL_MASK, "all", PICTURE),
            (VISIBLE_MASK, "nonocc", PICTURE),
            (EDGE_MASK, "disc", PICTURE),
        ];
        // Other datasets have a picture of this name too.
        let has = |stem| candidate.folders.find(candidate.folder(0), stem, PICTURE).is_some();
        scene(candidate, ["imL", "imR"], &[(DISPARITY, "groundtruth", PICTURE)], &others)
            .filter(|_| has("imL") || has("imR"))
    },
};

pub const OF_2005: Layout = Layout {
    name: "middlebury-2005-2006",
    licence: LICENCE,
    citation: "Scharstein and Pal (2007), Learning Conditional Random Fields for Stereo; \
               Hirschmüller and Scharstein (2007), Evaluation of Cost Functions for Stereo Matching",
    recognise: |candidate| {
        scene(candidate, ["view1", "view5"], &[(FULL_SIZE_DISPARITY, "disp1", PICTURE)], &[])
    },
};

/// Of MiddEval3, at quarter, half or full size.
fn is_split(name: &str) -> bool {
    name.strip_suffix(['Q', 'H', 'F']).is_some_and(|rest| ["training", "test"].contains(&rest))
}

/// `ArtL` of `trainingQ/ArtL`.
pub fn scene_in_split(item: &str) -> Option<&str> {
    item.split_once('/').filter(|(split, _)| is_split(split)).map(|(_, scene)| scene)
}

/// The views' names are common, so the folder must hold one of the `marks` too.
fn scene(
    candidate: &Candidate,
    [left, right]: [&'static str; 2],
    marks: &[File],
    others: &[File],
) -> Option<Membership> {
    let views = [(LEFT, left, PICTURE), (RIGHT, right, PICTURE)];
    let (files, folder) = (views.iter().chain(marks).chain(others), candidate.folder(0));
    files.clone().find(|(_, stem, _)| *stem == candidate.stem)?;
    marks
        .iter()
        .find_map(|(_, stem, extensions)| candidate.folders.find(folder, stem, extensions))?;
    let places = files.map(|&(role, stem, extensions)| place(role, folder, stem, extensions));
    let (scene, above) = (candidate.name(0), candidate.name(1));
    let (name, up) =
        if is_split(above) { (format!("{above}/{scene}"), 2) } else { (scene.into(), 1) };
    // One scene at several sizes, or with and without perfect rectification, is no new evidence.
    let sequence = scene.trim_end_matches("-perfect").trim_end_matches("-imperfect");
    Some(Membership {
        root: candidate.folder(up).into(),
        items: vec![expected(&name, sequence, places.collect())],
        frame: None,
    })
}
