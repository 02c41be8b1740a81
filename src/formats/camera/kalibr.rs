//! Kalibr's camera chains, and EuRoC's sensor files, which are one link of such a chain.

use super::tree::Tree;
use super::{Entry, Hints, lens_of, listed, size_of};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result, anyhow, ensure};

pub fn decode(tree: &Tree, _: &Hints) -> Result<Vec<Entry>> {
    if let Some(kind) = tree.get(&["sensor_type"]).map(Tree::text) {
        ensure!(kind == "camera", "it describes a sensor of type '{kind}', not a camera");
    }
    let links = [("0", tree)]
        .into_iter()
        .chain(tree.members().iter().map(|(name, link)| (name.as_str(), link)));
    let cameras = links.filter(|(_, link)| {
        link.get(&["camera_model"]).is_some() && link.get(&["intrinsics"]).is_some()
    });
    cameras
        .map(|(name, link)| camera(name, link).with_context(|| format!("camera {name}")))
        .collect()
}

fn camera(name: &str, link: &Tree) -> Result<Entry> {
    let projection = link.get(&["camera_model"]).map_or("", Tree::text);
    ensure!(projection == "pinhole", "the camera model '{projection}' is not supported");
    let matrix = link
        .required_numbers(&["intrinsics"])?
        .try_into()
        .map_err(|_| anyhow!("intrinsics is not fu, fv, cu, cv"))?;
    let model = link.get(&["distortion_model"]).context("distortion_model is missing")?.text();
    let keys = ["distortion_coeffs", "distortion_coefficients"];
    let coefficients = if model == "none" {
        link.numbers(&keys)?.unwrap_or_default()
    } else {
        link.required_numbers(&keys)?
    };
    let size = link.numbers(&["resolution"])?.map(|sides| size_of(&sides)).transpose()?;
    Ok(Entry::new(name, size, lens_of(model, matrix, &coefficients)?))
}

pub fn encode(lens: Lens, Size { width, height }: Size) -> String {
    let model = match lens.model {
        LensModel::Pinhole => "none",
        LensModel::Fisheye => "equidistant",
        _ => "radtan",
    };
    let [matrix, coefficients] =
        [&lens.parameters()[..4], lens.coefficients()].map(|values| listed(values, ", "));
    format!(
        "cam0:\n  camera_model: pinhole\n  intrinsics: [{matrix}]\n  distortion_model: {model}\n  \
         distortion_coeffs: [{coefficients}]\n  resolution: [{width}, {height}]\n  rostopic: \
         /cam0/image_raw\n"
    )
}
