//! FlyingThings3D, in its full and its subset release, and Monkaa: forward flow of both cameras.

use super::PairPlaces;
use crate::datasets::folders::Numbered;
use crate::datasets::layout::{Candidate, Layout, Membership};
use crate::tracks::flow::item::{FLOW, OCCLUSIONS};

pub const LAYOUT: Layout = Layout {
    name: "flying-things",
    licence: "see https://lmb.informatik.uni-freiburg.de/resources/datasets/SceneFlowDatasets.en.html",
    citation: "Mayer et al. (2016), A Large Dataset to Train Convolutional Networks for \
               Disparity, Optical Flow, and Scene Flow Estimation",
    recognise: |candidate| full(candidate, 3).or_else(|| subset(candidate)),
};

pub const MONKAA: Layout =
    Layout { name: "monkaa", recognise: |candidate| full(candidate, 1), ..LAYOUT };

const PASSES: [(&str, &str); 2] = [("frames_cleanpass", "clean"), ("frames_finalpass", "final")];

/// `frames_cleanpass/TRAIN/A/0000/left/0006.png` and
/// `optical_flow/TRAIN/A/0000/into_future/left/OpticalFlowIntoFuture_0006_L.pfm`.
/// `depth` folders name a scene.
fn full(candidate: &Candidate, depth: usize) -> Option<Membership> {
    let camera = candidate.name(0);
    let letter = [("left", 'L'), ("right", 'R')].into_iter().find(|(name, _)| *name == camera)?.1;
    let numbered = Numbered::parse(candidate.stem)?;
    let is_flow = candidate.name(1) == "into_future" && candidate.name(depth + 2) == "optical_flow";
    let up = usize::from(is_flow);
    let root = candidate.folder(depth + 2 + up);
    let is_wanted = |(folder, _): &(&str, &str)| {
        if is_flow { root.join(folder).is_dir() } else { *folder == candidate.name(depth + 1) }
    };
    let passes: Vec<_> = PASSES.into_iter().filter(is_wanted).collect();
    let scene = Vec::from_iter((1..=depth).rev().map(|level| candidate.name(level + up))).join("/");
    let sequence = |pass: &str| format!("{pass}/{scene}/{camera}");
    let frame = candidate
        .as_frame(&sequence(passes.first()?.1), &scene, numbered.number)
        .filter(|_| !is_flow);
    let flows = root.join("optical_flow").join(&scene).join("into_future").join(camera);
    let pairs = passes.iter().map(|(folder, pass)| {
        PairPlaces::new(format!("{}/{}", sequence(pass), numbered.digits), &scene)
            .frames(
                &root.join(folder).join(&scene).join(camera),
                numbered.digits,
                &numbered.next_digits(),
            )
            .file(FLOW, &flows, &format!("OpticalFlowIntoFuture_{}_{letter}", numbered.digits))
    });
    Some(Membership { root: root.into(), items: pairs.map(Into::into).collect(), frame })
}

/// `train/image_clean/left/0000000.png` and `train/flow/left/into_future/0000000.flo`.
/// Its numbers run on across scenes, so it yields no clips.
fn subset(candidate: &Candidate) -> Option<Membership> {
    let up = match (candidate.name(2), candidate.name(1), candidate.name(0)) {
        (_, "image_clean", "left" | "right") => 0,
        ("flow", "left" | "right", "into_future") => 1,
        _ => return None,
    };
    let (camera, split) = (candidate.name(up), candidate.folder(up + 2));
    let name = format!("{}/{camera}/{}", candidate.name(up + 2), candidate.stem);
    let pair = PairPlaces::new(&name, &name)
        .frames(
            &split.join("image_clean").join(camera),
            candidate.stem,
            &Numbered::parse(candidate.stem)?.next_stem(),
        )
        .file(FLOW, &split.join("flow").join(camera).join("into_future"), candidate.stem)
        .file(
            OCCLUSIONS,
            &split.join("flow_occlusions").join(camera).join("into_future"),
            candidate.stem,
        );
    Some(Membership {
        root: candidate.root_above(up + 2, &["train", "val"]),
        items: vec![pair.into()],
        frame: None,
    })
}
