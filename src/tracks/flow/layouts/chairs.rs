//! `data/00001_{img1,img2,flow}.*` as released, or `0000000-{img0,img1,gt}.*` as in FlowNet's samples.

use super::{Layout, Sighting, Spot, Wanted};
use crate::model::role;

pub const LAYOUT: Layout = Layout {
    name: "flying-chairs",
    licence: "see https://lmb.informatik.uni-freiburg.de/resources/datasets/FlyingChairs.en.html",
    citation: "Dosovitskiy et al. (2015), FlowNet: Learning Optical Flow with Convolutional Networks",
    recognise,
};

const ENDINGS: [[&str; 3]; 2] = [["_img1", "_img2", "_flow"], ["-img0", "-img1", "-gt"]];

fn recognise(spot: &Spot) -> Option<Sighting> {
    let (number, ending) = spot.stem.split_at(spot.stem.find(['_', '-'])?);
    number.parse::<u64>().ok()?;
    let [first, second, flow] =
        ENDINGS.iter().find(|endings| endings.contains(&ending))?.map(|ending| format!("{number}{ending}"));
    let folder = spot.folder(0);
    // `0001_flow.flo` beside `0001.png` is a plain folder.
    if spot.folders.list(folder).contains_key(number) {
        return None;
    }
    let pair = Wanted::new(number, number).frames(folder, &first, &second).file(role::FLOW, folder, &flow);
    let is_release = spot.name(1).to_lowercase().contains("chairs") || spot.folder(1) == spot.top;
    Some(Sighting {
        root: spot.root_above(0, if is_release { &["data"] } else { &[] }),
        pairs: vec![pair],
        frame: None,
    })
}
