//! FlyingThings3D, forward flow of both cameras, in its full and its subset release.

use super::{Layout, Sighting, Spot, Wanted};
use crate::datasets::folders::Numbered;
use crate::model::role;

pub const LAYOUT: Layout = Layout {
    name: "flying-things",
    licence: "see https://lmb.informatik.uni-freiburg.de/resources/datasets/SceneFlowDatasets.en.html",
    citation: "Mayer et al. (2016), A Large Dataset to Train Convolutional Networks for Disparity, Optical Flow, and Scene Flow Estimation",
    recognise: |spot| full(spot).or_else(|| subset(spot)),
};

const PASSES: [(&str, &str); 2] = [("frames_cleanpass", "clean"), ("frames_finalpass", "final")];

/// `frames_cleanpass/TRAIN/A/0000/left/0006.png` and
/// `optical_flow/TRAIN/A/0000/into_future/left/OpticalFlowIntoFuture_0006_L.pfm`.
fn full(spot: &Spot) -> Option<Sighting> {
    let camera = spot.name(0);
    let letter = [("left", 'L'), ("right", 'R')].into_iter().find(|(name, _)| *name == camera)?.1;
    let numbered = Numbered::parse(spot.stem)?;
    let is_flow = spot.name(1) == "into_future" && spot.name(5) == "optical_flow";
    let up = usize::from(is_flow);
    let root = spot.folder(5 + up);
    let is_wanted =
        |(folder, _): &(&str, &str)| if is_flow { root.join(folder).is_dir() } else { *folder == spot.name(4) };
    let passes: Vec<_> = PASSES.into_iter().filter(is_wanted).collect();
    let scene = format!("{}/{}/{}", spot.name(3 + up), spot.name(2 + up), spot.name(1 + up));
    let sequence = |pass: &str| format!("{pass}/{scene}/{camera}");
    let frame = spot.as_frame(&sequence(passes.first()?.1), numbered.number).filter(|_| !is_flow);
    let flows = root.join("optical_flow").join(&scene).join("into_future").join(camera);
    let pairs = passes.iter().map(|(folder, pass)| {
        Wanted::new(format!("{}/{}", sequence(pass), numbered.digits), &scene)
            .frames(&root.join(folder).join(&scene).join(camera), numbered.digits, &numbered.next_digits())
            .file(role::FLOW, &flows, &format!("OpticalFlowIntoFuture_{}_{letter}", numbered.digits))
    });
    Some(Sighting { root: root.into(), pairs: pairs.collect(), frame })
}

/// `train/image_clean/left/0000000.png` and `train/flow/left/into_future/0000000.flo`.
/// Its numbers run on across scenes, so it yields no clips.
fn subset(spot: &Spot) -> Option<Sighting> {
    let up = match (spot.name(2), spot.name(1), spot.name(0)) {
        (_, "image_clean", "left" | "right") => 0,
        ("flow", "left" | "right", "into_future") => 1,
        _ => return None,
    };
    let (camera, split) = (spot.name(up), spot.folder(up + 2));
    let name = format!("{}/{camera}/{}", spot.name(up + 2), spot.stem);
    let pair = Wanted::new(&name, &name)
        .frames(&split.join("image_clean").join(camera), spot.stem, &Numbered::parse(spot.stem)?.next_stem())
        .file(role::FLOW, &split.join("flow").join(camera).join("into_future"), spot.stem)
        .file(role::OCCLUSIONS, &split.join("flow_occlusions").join(camera).join("into_future"), spot.stem);
    Some(Sighting { root: spot.root_above(up + 2, &["train", "val"]), pairs: vec![pair], frame: None })
}
