//! `training/{clean,final,flow,occlusions,invalid}/SCENE/frame_0001.*`.

use super::PairPlaces;
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::{FLOW, INVALID, OCCLUSIONS};

pub const LAYOUT: Layout = Layout {
    name: "sintel",
    licence: "see http://sintel.is.tue.mpg.de/",
    citation: "Butler et al. (2012), A Naturalistic Open Source Movie for Optical Flow Evaluation",
    recognise,
};

const PASSES: [&str; 2] = ["clean", "final"];

fn recognise(candidate: &Candidate) -> Option<Membership> {
    let numbered = Numbered::parse(candidate.stem)
        .filter(|numbered| numbered.prefix == "frame_" && numbered.suffix.is_empty())?;
    let (scene, group, split) = (candidate.name(0), candidate.name(1), candidate.folder(2));
    let passes: Vec<&str> = match group {
        "clean" | "final" => vec![group],
        "flow" | "occlusions" | "invalid" => {
            PASSES.into_iter().filter(|pass| split.join(pass).is_dir()).collect()
        }
        _ => return None,
    };
    if passes.is_empty() && candidate.name(2) != "training" {
        return None;
    }
    let prefix = if candidate.name(2) == "test" { "test/" } else { "" };
    let sequence = |pass: &str| format!("{prefix}{pass}/{scene}");
    let folder = |group: &str| split.join(group).join(scene);
    let pair = |pass: &&str| {
        // Both passes show the same motion, so they count as one sequence.
        PairPlaces::new(format!("{}/{}", sequence(pass), candidate.stem), scene)
            .frames(&folder(pass), candidate.stem, &numbered.next_stem())
            .file(FLOW, &folder("flow"), candidate.stem)
            .file(OCCLUSIONS, &folder("occlusions"), candidate.stem)
            .file(INVALID, &folder("invalid"), candidate.stem)
            .into()
    };
    Some(Membership {
        root: candidate.root_above(2, &["training", "test"]),
        items: if passes.is_empty() {
            vec![pair(&"final")]
        } else {
            passes.iter().map(pair).collect()
        },
        frame: candidate
            .as_frame(&sequence(group), scene, numbered.number)
            .filter(|_| PASSES.contains(&group)),
    })
}
