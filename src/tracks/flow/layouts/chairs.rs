//! `data/00001_{img1,img2,flow}.*` as released, or `0000000-{img0,img1,gt}.*` as in FlowNet's
//! samples.

use super::PairPlaces;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::FLOW;

pub const LAYOUT: Layout = Layout {
    name: "flying-chairs",
    licence: "see https://lmb.informatik.uni-freiburg.de/resources/datasets/FlyingChairs.en.html",
    citation: "Dosovitskiy et al. (2015), FlowNet: Learning Optical Flow with Convolutional \
               Networks",
    recognise,
};

const ENDINGS: [[&str; 3]; 2] = [["_img1", "_img2", "_flow"], ["-img0", "-img1", "-gt"]];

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
