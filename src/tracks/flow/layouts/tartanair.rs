//! `ENV/Easy/P000/image_left/000000_left.png` with `flow/000000_000001_{flow,mask}.npy`, and in
//! version 2 `image_lcam_front/000000_lcam_front.png` with `flow_lcam_front/000000_000001_flow.png`.

use super::{PairPlaces, root_between};
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::{FLOW, OCCLUSIONS};

pub const LAYOUT: Layout = Layout {
    name: "tartanair",
    licence: "see https://tartanair.org",
    citation: "Wang et al. (2020), TartanAir: A Dataset to Push the Limits of Visual SLAM",
    recognise,
};

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (group, camera) = match candidate.name(0) {
        "flow" => ("flow", "left"),
        name => name.split_once('_')?,
    };
    let is_second_version = camera.starts_with("lcam_") || camera.starts_with("rcam_");
    if !["image", "flow"].contains(&group)
        || !(is_second_version || ["left", "right"].contains(&camera))
    {
        return None;
    }
    let frames = candidate.folder(1).join(format!("image_{camera}"));
    let flows = match camera {
        "left" => candidate.folder(1).join("flow"),
        _ => candidate.folder(1).join(format!("flow_{camera}")),
    };
    let (first, rest) = candidate.stem.split_once('_')?;
    let numbered =
        Numbered::parse(first).filter(|numbered| numbered.digits == first && first.len() == 6)?;
    let next = numbered.next_digits();
    let second = match group {
        "image" => (rest == camera).then_some(next.as_str())?,
        _ if candidate.folders.list(&frames).is_empty() => return None,
        _ => rest
            .split('_')
            .next()
            .filter(|second| second.parse().is_ok_and(|it: u64| it > numbered.number))?,
    };

    let is_in_tree = ["Easy", "Hard", "Data_easy", "Data_hard"].contains(&candidate.name(2));
    let depth = if is_in_tree { 3 } else { 1 };
    let sequence = Vec::from_iter((1..=depth).rev().map(|up| candidate.name(up))).join("/");
    let (clip, both) = (format!("{sequence}/{camera}"), format!("{first}_{second}"));
    let mut pair = PairPlaces::new(
        format!("{clip}/{}", if second == next { first } else { &both }),
        &sequence,
    )
    .frames(&frames, &format!("{first}_{camera}"), &format!("{second}_{camera}"))
    .file_as(OCCLUSIONS, &flows, &format!("{both}_mask"), &["npy", "png"]);
    for ending in ["_flow".into(), format!("_{camera}_flow"), format!("_{camera}"), String::new()] {
        pair = pair.file(FLOW, &flows, &format!("{both}{ending}"));
    }
    Some(Membership {
        root: root_between(candidate, 1, depth + 1),
        // Most cameras have no flow at all.
        items: Vec::from_iter((!candidate.folders.list(&flows).is_empty()).then(|| pair.into())),
        frame: candidate.as_frame(&clip, &sequence, numbered.number).filter(|_| group == "image"),
    })
}
