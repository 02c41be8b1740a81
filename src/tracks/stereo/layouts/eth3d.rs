//! `two_view_training/SCENE/im0.png`, with `two_view_training_gt/SCENE/disp0GT.pfm`. Unpacked into
//! one folder, the two archives have Middlebury's layout.

use super::{expected, place};
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::formats::IMAGE_EXTENSIONS;
use crate::tracks::stereo::item::{DISPARITY, LEFT, RIGHT, VISIBLE_MASK};

pub const LAYOUT: Layout = Layout {
    name: "eth3d",
    licence: "see https://www.eth3d.net/",
    citation: "Schöps et al. (2017), A Multi-View Stereo Benchmark with High-Resolution Images and \
               Multi-Camera Videos",
    recognise,
};

const FOLDERS: [&str; 2] = ["two_view_training", "two_view_training_gt"];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    FOLDERS.iter().find(|&&name| name == candidate.name(1))?;
    let (root, scene) = (candidate.folder(2), candidate.name(0));
    let [views, truth] = FOLDERS.map(|name| root.join(name).join(scene));
    // A folder that has it all is Middlebury's, and keeps the range that its `calib.txt` states.
    let has = |folder, stem, endings| candidate.folders.find(folder, stem, endings).is_some();
    if has(&views, "disp0GT", &["pfm"][..]) || has(&truth, "im0", &IMAGE_EXTENSIONS) {
        return None;
    }
    let places = vec![
        place(LEFT, &views, "im0", &IMAGE_EXTENSIONS),
        place(RIGHT, &views, "im1", &IMAGE_EXTENSIONS),
        place(DISPARITY, &truth, "disp0GT", &["pfm"]),
        place(VISIBLE_MASK, &truth, "mask0nocc", &IMAGE_EXTENSIONS),
    ];
    // `playground_1l` to `playground_3s` show one place.
    let sequence = scene.rsplit_once('_').map_or(scene, |(place, _)| place);
    Some(Membership {
        root: root.into(),
        items: vec![expected(scene, sequence, places)],
        frame: None,
    })
}
