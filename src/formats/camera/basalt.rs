//! Basalt's `calibration.json`.

use super::tree::Tree;
use super::{Cameras, Entry, Hints, lens_from, size_of};
use crate::camera::LensModel;
use anyhow::{Context, Result, bail};

pub fn decode(tree: &Tree, _: &Hints) -> Cameras {
    let list = |key| tree.get(&["value0"]).and_then(|rig| rig.get(&[key])).map(Tree::list);
    let sizes = list("resolution").unwrap_or_default();
    let cameras = list("intrinsics").unwrap_or_default().iter().enumerate();
    cameras.map(|(index, it)| (format!("cam{index}"), camera(it, sizes.get(index)))).collect()
}

fn camera(camera: &Tree, size: Option<&Tree>) -> Result<Entry> {
    let kind = camera.get(&["camera_type"]).context("camera_type is missing")?.text();
    let kind = &*kind.to_lowercase();
    let intrinsics = camera.get(&["intrinsics"]).context("intrinsics is missing")?;
    let model = match kind {
        "pinhole" => LensModel::Pinhole,
        "pinhole-radtan8" => LensModel::OpenCv8,
        "kb4" => LensModel::Fisheye,
        "ds" => LensModel::DoubleSphere,
        "eucm" | "ucm" => LensModel::Eucm,
        "fov" => LensModel::Fov,
        _ => bail!("the camera type '{kind}' is not supported"),
    };
    let values = match kind {
        // Its unified model is the extended one with beta = 1.
        "ucm" => [intrinsics.each_number(&model.parameter_names()[..5])?, vec![1.0]].concat(),
        _ => intrinsics.each_number(model.parameter_names())?,
    };
    let size = size.map(|sides| size_of(&sides.flattened()?)).transpose()?;
    Ok(Entry::new(size, lens_from(model, &values)?))
}
