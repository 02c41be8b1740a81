//! `frames_cleanpass/SCENE/left/0006.png`, with `disparity/SCENE/left/0006.pfm`. One folder names
//! a scene of Monkaa, and three one of FlyingThings3D or Driving.

use super::{expected, place};
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::formats::IMAGE_EXTENSIONS;
use crate::tracks::stereo::item::{DISPARITY, LEFT, RIGHT};

pub const LAYOUT: Layout = Layout {
    name: "scene-flow",
    licence: "see https://lmb.informatik.uni-freiburg.de/resources/datasets/SceneFlowDatasets.en.html",
    citation: "Mayer et al. (2016), A Large Dataset to Train Convolutional Networks for \
               Disparity, Optical Flow, and Scene Flow Estimation",
    recognise,
};

const PASSES: [(&str, &str); 2] = [("frames_cleanpass", "clean"), ("frames_finalpass", "final")];
const TRUTH: &str = "disparity";

fn recognise(candidate: &Candidate) -> Option<Membership> {
    ["left", "right"].iter().find(|&&camera| camera == candidate.name(0))?;
    let is_group = |name: &str| name == TRUTH || PASSES.iter().any(|pass| pass.0 == name);
    let depth = [1, 3].into_iter().find(|depth| is_group(candidate.name(depth + 1)))?;
    let (group, root) = (candidate.name(depth + 1), candidate.folder(depth + 2));
    let scene = Vec::from_iter((1..=depth).rev().map(|up| candidate.name(up))).join("/");
    let folder = |group: &str, camera: &str| root.join(group).join(&scene).join(camera);
    let has = |group: &str| !candidate.folders.list(&folder(group, "left")).is_empty();
    let is_wanted = |pass: &(&str, &str)| pass.0 == group || group == TRUTH && has(pass.0);
    let pair = |(frames, pass): (&str, &str)| {
        let places = vec![
            place(LEFT, &folder(frames, "left"), candidate.stem, &IMAGE_EXTENSIONS),
            place(RIGHT, &folder(frames, "right"), candidate.stem, &IMAGE_EXTENSIONS),
            place(DISPARITY, &folder(TRUTH, "left"), candidate.stem, &["pfm"]),
        ];
        expected(&format!("{pass}/{scene}/{}", candidate.stem), &scene, places)
    };
    let items = Vec::from_iter(PASSES.into_iter().filter(is_wanted).map(pair));
    // The disparity is a download of its own, without which the frames are for flow.
    (has(TRUTH) && !items.is_empty()).then(|| Membership { root: root.into(), items, frame: None })
}
