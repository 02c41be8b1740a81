//! `other-data/SCENE/frame10.png`, `other-gt-flow/SCENE/flow10.flo`,
//! `other-gt-interp/SCENE/frame10i11.png`.

use super::PairPlaces;
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::{FLOW, MIDDLE};

pub const LAYOUT: Layout = Layout {
    name: "middlebury",
    licence: "see https://vision.middlebury.edu/flow/",
    citation: "Baker et al. (2011), A Database and Evaluation Methodology for Optical Flow",
    recognise,
};

/// Colour is preferred where a copy has both.
const FRAME_FOLDERS: [&str; 4] = ["other-data", "other-data-gray", "eval-data", "eval-data-gray"];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (scene, group, root) = (candidate.name(0), candidate.name(1), candidate.folder(2));
    if !FRAME_FOLDERS.contains(&group) && !["other-gt-flow", "other-gt-interp"].contains(&group) {
        return None;
    }
    let has_frames = |name: &&str| !candidate.folders.list(&root.join(name).join(scene)).is_empty();
    let frames = FRAME_FOLDERS.into_iter().find(has_frames).unwrap_or(FRAME_FOLDERS[0]);
    let pair = PairPlaces::new(scene, scene)
        .frames(&root.join(frames).join(scene), "frame10", "frame11")
        .file(FLOW, &root.join("other-gt-flow").join(scene), "flow10")
        .file(MIDDLE, &root.join("other-gt-interp").join(scene), "frame10i11");
    let numbered = Numbered::parse(candidate.stem)
        .filter(|numbered| group == frames && numbered.prefix == "frame");
    Some(Membership {
        root: root.into(),
        items: vec![pair.into()],
        frame: numbered.and_then(|numbered| candidate.as_frame(scene, scene, numbered.number)),
    })
}
