//! `hd1k_input/image_2/000000_0010.png` and `hd1k_flow_gt/flow_occ/000000_0010.png`.

use super::{Layout, Sighting, Spot, Wanted};
use crate::datasets::folders::Numbered;
use crate::model::role;

pub const LAYOUT: Layout = Layout {
    name: "hd1k",
    licence: "see the terms that came with the download",
    citation: "Kondermann et al. (2016), The HCI Benchmark Suite",
    recognise,
};

fn recognise(spot: &Spot) -> Option<Sighting> {
    let is_frame = match (spot.name(1), spot.name(0)) {
        ("hd1k_input", "image_2") => true,
        ("hd1k_flow_gt", "flow_occ") => false,
        _ => return None,
    };
    let numbered = Numbered::parse(spot.stem)?;
    let (scene, root) = (numbered.prefix.strip_suffix('_')?, spot.folder(2));
    let pair = Wanted::new(spot.stem, scene)
        .frames(&root.join("hd1k_input/image_2"), spot.stem, &numbered.next_stem())
        .file(role::FLOW, &root.join("hd1k_flow_gt/flow_occ"), spot.stem);
    Some(Sighting {
        root: root.into(),
        pairs: vec![pair],
        frame: spot.as_frame(scene, numbered.number).filter(|_| is_frame),
    })
}
