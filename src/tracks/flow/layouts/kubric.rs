//! `SCENE/rgba_00000.png` and `SCENE/forward_flow_00000.png`, whose scale is in `data_ranges.json`.

use super::{PairPlaces, root_between};
use crate::datasets::folders::{Numbered, stem};
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::formats::flow::KUBRIC_RANGES;
use crate::tracks::flow::item::{FLOW, FLOW_SCALE};
use std::path::Path;

pub const LAYOUT: Layout = Layout {
    name: "kubric",
    licence: "",
    citation: "Greff et al. (2022), Kubric: A Scalable Dataset Generator",
    recognise,
};

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let numbered = Numbered::parse(candidate.stem)
        .filter(|it| ["rgba_", "forward_flow_"].contains(&it.prefix) && it.suffix.is_empty())?;
    let (folder, scene, digits) = (candidate.folder(0), candidate.name(0), numbered.digits);
    let ranges = stem(Path::new(KUBRIC_RANGES));
    candidate.folders.find(folder, ranges, &["json"])?;
    let pair = PairPlaces::new(format!("{scene}/{digits}"), scene)
        .frames(folder, &format!("rgba_{digits}"), &format!("rgba_{}", numbered.next_digits()))
        .file(FLOW, folder, &format!("forward_flow_{digits}"))
        .file_as(FLOW_SCALE, folder, ranges, &["json"]);
    Some(Membership {
        root: root_between(candidate, 0, 1),
        items: vec![pair.into()],
        frame: candidate
            .as_frame(scene, scene, numbered.number)
            .filter(|_| numbered.prefix == "rgba_"),
    })
}
