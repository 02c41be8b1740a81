//! `training/{clean,final,flow,occlusions,invalid}/SCENE/frame_0001.*`.

use super::{Layout, Sighting, Spot, Wanted};
use crate::datasets::folders::Numbered;
use crate::model::role;

pub const LAYOUT: Layout = Layout {
    name: "sintel",
    licence: "see http://sintel.is.tue.mpg.de/",
    citation: "Butler et al. (2012), A Naturalistic Open Source Movie for Optical Flow Evaluation",
    recognise,
};

const PASSES: [&str; 2] = ["clean", "final"];

fn recognise(spot: &Spot) -> Option<Sighting> {
    let numbered =
        Numbered::parse(spot.stem).filter(|numbered| numbered.prefix == "frame_" && numbered.suffix.is_empty())?;
    let (scene, group, split) = (spot.name(0), spot.name(1), spot.folder(2));
    let passes: Vec<&str> = match group {
        "clean" | "final" => vec![group],
        "flow" | "occlusions" | "invalid" => PASSES.into_iter().filter(|pass| split.join(pass).is_dir()).collect(),
        _ => return None,
    };
    if passes.is_empty() && spot.name(2) != "training" {
        return None;
    }
    let prefix = if spot.name(2) == "test" { "test/" } else { "" };
    let sequence = |pass: &str| format!("{prefix}{pass}/{scene}");
    let folder = |group: &str| split.join(group).join(scene);
    let pair = |pass: &&str| {
        // Both passes show the same motion, so they count as one sequence.
        Wanted::new(format!("{}/{}", sequence(pass), spot.stem), scene)
            .frames(&folder(pass), spot.stem, &numbered.next_stem())
            .file(role::FLOW, &folder("flow"), spot.stem)
            .file(role::OCCLUSIONS, &folder("occlusions"), spot.stem)
            .file(role::INVALID, &folder("invalid"), spot.stem)
    };
    Some(Sighting {
        root: spot.root_above(2, &["training", "test"]),
        pairs: if passes.is_empty() { vec![pair(&"final")] } else { passes.iter().map(pair).collect() },
        frame: spot.as_frame(&sequence(group), numbered.number).filter(|_| PASSES.contains(&group)),
    })
}
