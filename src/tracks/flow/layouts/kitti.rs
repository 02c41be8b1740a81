//! `training/{image_0,colored_0,image_2}/000045_10.png` with `flow_occ` and `flow_noc` beside them.

use super::PairPlaces;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::{FLOW, MATCHED_FLOW};

pub const LAYOUT: Layout = Layout {
    name: "kitti",
    licence: "see https://www.cvlibs.net/datasets/kitti/",
    citation: "Geiger et al. (2012), Are we ready for Autonomous Driving?; Menze and Geiger \
               (2015), Object Scene Flow for Autonomous Vehicles",
    recognise,
};

/// The left camera. KITTI 2012 has grey and colour frames, and networks need the colour ones.
const FRAME_FOLDERS: [&str; 3] = ["colored_0", "image_0", "image_2"];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (group, split) = (candidate.name(0), candidate.folder(1));
    let (scene, number) = candidate
        .stem
        .split_once('_')
        .filter(|(scene, number)| scene.len() == 6 && number.len() == 2)?;
    if scene.parse::<u32>().is_err()
        || !(FRAME_FOLDERS.contains(&group) || ["flow_occ", "flow_noc"].contains(&group))
    {
        return None;
    }
    let (first, second) = (format!("{scene}_10"), format!("{scene}_11"));
    let has_frames = |name: &&str| candidate.folders.list(&split.join(name)).contains_key(&first);
    let chosen = FRAME_FOLDERS.into_iter().find(|name| candidate.top == split.join(name));
    let frames =
        chosen.or_else(|| FRAME_FOLDERS.into_iter().find(has_frames)).unwrap_or(FRAME_FOLDERS[0]);
    let name =
        if candidate.name(1) == "testing" { format!("testing/{scene}") } else { scene.to_owned() };
    let pair = PairPlaces::new(&name, &name)
        .frames(&split.join(frames), &first, &second)
        .file(FLOW, &split.join("flow_occ"), &first)
        .file(MATCHED_FLOW, &split.join("flow_noc"), &first);
    let frame = candidate.as_frame(&name, &name, number.parse().ok()?).filter(|_| group == frames);
    Some(Membership {
        root: candidate.root_above(1, &["training", "testing"]),
        items: vec![pair.into()],
        frame,
    })
}
