//! `Scene01/clone/frames/{rgb,forwardFlow}/Camera_0/{rgb,flow}_00000.*`, and in version 1
//! `vkitti_1.3.1_{rgb,flowgt}/0001/clone/00000.png`. A scene's variations share their motion.

use super::{PairPlaces, root_between};
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::FLOW;
use std::path::PathBuf;

pub const LAYOUT: Layout = Layout {
    name: "virtual-kitti",
    licence: "see the terms that came with the download",
    citation: "Gaidon et al. (2016), Virtual Worlds as Proxy for Multi-Object Tracking Analysis; \
               Cabon et al. (2020), Virtual KITTI 2",
    recognise: |candidate| second_version(candidate).or_else(|| first_version(candidate)),
};

/// The two trees, if frames and flow were unpacked into folders that are named as their archives.
fn separate_trees(candidate: &Candidate, up: usize, parts: [&str; 2]) -> Option<[PathBuf; 2]> {
    let (release, part) = candidate.name(up).rsplit_once('_')?;
    (release.starts_with("vkitti") && parts.contains(&part))
        .then(|| parts.map(|part| candidate.folder(up + 1).join(format!("{release}_{part}"))))
}

fn second_version(candidate: &Candidate) -> Option<Membership> {
    const PARTS: [&str; 2] = ["rgb", "forwardFlow"];
    let (camera, part) = (candidate.name(0), candidate.name(1));
    if candidate.name(2) != "frames" || !PARTS.contains(&part) || !camera.starts_with("Camera_") {
        return None;
    }
    let numbered = Numbered::parse(candidate.stem)?;
    let (scene, variation, digits) = (candidate.name(4), candidate.name(3), numbered.digits);
    let trees = separate_trees(candidate, 5, PARTS);
    let [frames, flows] = [0, 1].map(|index| {
        let tree = trees.as_ref().map_or(candidate.folder(5), |trees| &trees[index]);
        tree.join(scene).join(variation).join("frames").join(PARTS[index]).join(camera)
    });
    let clip = format!("{scene}/{variation}/{camera}");
    let pair = PairPlaces::new(format!("{clip}/{digits}"), scene)
        .frames(&frames, &format!("rgb_{digits}"), &format!("rgb_{}", numbered.next_digits()))
        .file(FLOW, &flows, &format!("flow_{digits}"));
    Some(Membership {
        root: trees.map_or_else(|| root_between(candidate, 4, 5), |_| candidate.folder(6).into()),
        items: vec![pair.into()],
        frame: candidate.as_frame(&clip, scene, numbered.number).filter(|_| part == "rgb"),
    })
}

fn first_version(candidate: &Candidate) -> Option<Membership> {
    let trees = separate_trees(candidate, 2, ["rgb", "flowgt"])?;
    let (numbered, scene) = (Numbered::parse(candidate.stem)?, candidate.name(1));
    let clip = format!("{scene}/{}", candidate.name(0));
    let [frames, flows] = trees.map(|tree| tree.join(&clip));
    let pair = PairPlaces::new(format!("{clip}/{}", candidate.stem), scene)
        .frames(&frames, candidate.stem, &numbered.next_stem())
        .file(FLOW, &flows, candidate.stem);
    Some(Membership {
        root: candidate.folder(3).into(),
        items: vec![pair.into()],
        frame: candidate
            .as_frame(&clip, scene, numbered.number)
            .filter(|_| candidate.folder(0) == frames),
    })
}
