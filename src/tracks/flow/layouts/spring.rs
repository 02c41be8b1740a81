//! `train/0001/frame_left/frame_left_0001.png` and `train/0001/flow_FW_left/flow_FW_left_0001.flo5`.

use super::{PairPlaces, root_between};
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::FLOW;

pub const LAYOUT: Layout = Layout {
    name: "spring",
    licence: "see https://spring-benchmark.org",
    citation: "Mehl et al. (2023), Spring: A High-Resolution High-Detail Dataset and Benchmark \
               for Scene Flow, Optical Flow and Stereo",
    recognise,
};

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let (group, camera) = candidate.name(0).rsplit_once('_')?;
    if !["frame", "flow_FW"].contains(&group) || !["left", "right"].contains(&camera) {
        return None;
    }
    let numbered = Numbered::parse(candidate.stem)
        .filter(|numbered| numbered.prefix.strip_suffix('_') == Some(candidate.name(0)))?;
    let (split, scene) = (candidate.name(2), candidate.name(1));
    let sequence = if split == "test" { format!("test/{scene}") } else { scene.into() };
    let clip = format!("{sequence}/{camera}");
    let [frames, flows] = ["frame", "flow_FW"].map(|group| format!("{group}_{camera}"));
    let (digits, folder) = (numbered.digits, candidate.folder(1));
    let pair = PairPlaces::new(format!("{clip}/{digits}"), &sequence)
        .frames(
            &folder.join(&frames),
            &format!("{frames}_{digits}"),
            &format!("{frames}_{}", numbered.next_digits()),
        )
        .file(FLOW, &folder.join(&flows), &format!("{flows}_{digits}"));
    Some(Membership {
        root: match split {
            "train" | "test" => candidate.folder(3).into(),
            _ => root_between(candidate, 1, 2),
        },
        items: vec![pair.into()],
        frame: candidate.as_frame(&clip, &sequence, numbered.number).filter(|_| group == "frame"),
    })
}
