//! `val/img/001/001_00010.png` and, for some frames, `val/flow/001/001_00010.npz`.

use super::PairPlaces;
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::FLOW;

pub const LAYOUT: Layout = Layout {
    name: "viper",
    licence: "see https://playing-for-benchmarks.org",
    citation: "Richter et al. (2017), Playing for Benchmarks",
    recognise,
};

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (split, group, scene) = (candidate.name(2), candidate.name(1), candidate.name(0));
    if !["train", "val", "test"].contains(&split) || !["img", "flow"].contains(&group) {
        return None;
    }
    let numbered = Numbered::parse(candidate.stem)
        .filter(|numbered| numbered.prefix.strip_suffix('_') == Some(scene))?;
    let [frames, flows] = ["img", "flow"].map(|group| candidate.folder(2).join(group).join(scene));
    let sequence = format!("{split}/{scene}");
    let pair = PairPlaces::new(format!("{split}/{}", candidate.stem), &sequence)
        .frames(&frames, candidate.stem, &numbered.next_stem())
        .file(FLOW, &flows, candidate.stem);
    let has_truth = candidate.folders.list(&flows).contains_key(candidate.stem);
    Some(Membership {
        root: candidate.folder(3).into(),
        items: Vec::from_iter(has_truth.then(|| pair.into())),
        frame: candidate.as_frame(&sequence, &sequence, numbered.number).filter(|_| group == "img"),
    })
}
