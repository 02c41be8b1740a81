//! `hd1k_input/image_2/000000_0010.png` and `hd1k_flow_gt/flow_occ/000000_0010.png`.

use super::PairPlaces;
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::FLOW;

pub const LAYOUT: Layout = Layout {
    name: "hd1k",
    licence: "see the terms that came with the download",
    citation: "Kondermann et al. (2016), The HCI Benchmark Suite",
    recognise,
};

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let numbered = Numbered::parse(candidate.stem)?;
    let (scene, root) = (numbered.prefix.strip_suffix('_')?, candidate.folder(2));
    let is_frame = match (candidate.name(1), candidate.name(0)) {
        ("hd1k_input", "image_2") => true,
        ("hd1k_flow_gt", "flow_occ") => false,
        // The test frames have KITTI's names, and no truth.
        ("hd1k_challenge", "image_2") => {
            let name = format!("challenge/{scene}");
            let [first, second] = [10, 11].map(|number| format!("{scene}_{number}"));
            let pair = PairPlaces::new(&name, &name).frames(candidate.folder(0), &first, &second);
            return Some(Membership { root: root.into(), items: vec![pair.into()], frame: None });
        }
        _ => return None,
    };
    let pair = PairPlaces::new(candidate.stem, scene)
        .frames(&root.join("hd1k_input/image_2"), candidate.stem, &numbered.next_stem())
        .file(FLOW, &root.join("hd1k_flow_gt/flow_occ"), candidate.stem);
    Some(Membership {
        root: root.into(),
        items: vec![pair.into()],
        frame: candidate.as_frame(scene, scene, numbered.number).filter(|_| is_frame),
    })
}
