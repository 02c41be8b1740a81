//! FlyingChairs and its two successors. Their pairs are unrelated, so they yield no clips.

use super::PairPlaces;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::{FIRST, FLOW, OCCLUSIONS, SECOND};

pub const LAYOUT: Layout = Layout {
    name: "flying-chairs",
    licence: "see https://lmb.informatik.uni-freiburg.de/resources/datasets/FlyingChairs.en.html",
    citation: "Dosovitskiy et al. (2015), FlowNet: Learning Optical Flow with Convolutional \
               Networks",
    recognise,
};

pub const SECOND_RELEASE: Layout = Layout {
    name: "flying-chairs-2",
    citation: "Ilg et al. (2018), Occlusions, Motion and Depth Boundaries with a Generic Network \
               for Disparity, Optical Flow or Scene Flow Estimation",
    recognise: second_release,
    ..LAYOUT
};

pub const SMALL_DISPLACEMENTS: Layout = Layout {
    name: "chairs-sdhom",
    citation: "Ilg et al. (2017), FlowNet 2.0: Evolution of Optical Flow Estimation with Deep \
               Networks",
    recognise: small_displacements,
    ..LAYOUT
};

const SPLITS: [&str; 3] = ["train", "val", "test"];
const ENDINGS: [[&str; 3]; 2] = [["_img1", "_img2", "_flow"], ["-img0", "-img1", "-gt"]];

/// `data/00001_{img1,img2,flow}.*` as released, or `0000000-{img0,img1,gt}.*` as in FlowNet's
/// samples.
fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (number, ending) = candidate.stem.split_at(candidate.stem.find(['_', '-'])?);
    number.parse::<u64>().ok()?;
    let [first, second, flow] = ENDINGS
        .iter()
        .find(|endings| endings.contains(&ending))?
        .map(|ending| format!("{number}{ending}"));
    let folder = candidate.folder(0);
    // `0001_flow.flo` beside `0001.png` is a plain folder.
    if candidate.folders.list(folder).contains_key(number) {
        return None;
    }
    let pair =
        PairPlaces::new(number, number).frames(folder, &first, &second).file(FLOW, folder, &flow);
    let is_release =
        candidate.name(1).to_lowercase().contains("chairs") || candidate.folder(1) == candidate.top;
    Some(Membership {
        root: candidate.root_above(0, if is_release { &["data"] } else { &[] }),
        items: vec![pair.into()],
        frame: None,
    })
}

/// Numbers start again in each split.
fn in_split(split: &str, number: &str) -> PairPlaces {
    let name = if SPLITS.contains(&split) { format!("{split}/{number}") } else { number.into() };
    PairPlaces::new(&name, &name)
}

/// `train/0000000-{img_0,img_1,flow_01,occ_01}.*`.
fn second_release(candidate: &Candidate) -> Option<Membership> {
    let (number, ending) = candidate.stem.split_once('-')?;
    if number.parse::<u64>().is_err() || !["img_0", "img_1", "flow_01"].contains(&ending) {
        return None;
    }
    let (folder, stem) = (candidate.folder(0), |ending: &str| format!("{number}-{ending}"));
    let pair = in_split(candidate.name(0), number)
        .frames(folder, &stem("img_0"), &stem("img_1"))
        .file(FLOW, folder, &stem("flow_01"))
        .file(OCCLUSIONS, folder, &stem("occ_01"));
    let root = candidate.root_above(0, &SPLITS);
    Some(Membership { root, items: vec![pair.into()], frame: None })
}

/// `data/train/{t0,t1,flow}/00000.*`.
fn small_displacements(candidate: &Candidate) -> Option<Membership> {
    const PARTS: [(&str, crate::model::Role); 3] = [("t0", FIRST), ("t1", SECOND), ("flow", FLOW)];
    PARTS.iter().find(|(name, _)| *name == candidate.name(0))?;
    let split = candidate.folder(1);
    if PARTS.iter().any(|(name, _)| candidate.folders.list(&split.join(name)).is_empty()) {
        return None;
    }
    let pair =
        PARTS.iter().fold(in_split(candidate.name(1), candidate.stem), |pair, (name, role)| {
            pair.file(*role, &split.join(name), candidate.stem)
        });
    let root = match SPLITS.contains(&candidate.name(1)) {
        true => candidate.root_above(2, &["data"]),
        false => split.into(),
    };
    Some(Membership { root, items: vec![pair.into()], frame: None })
}
