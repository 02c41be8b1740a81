//! Kalibr's camera chains, and EuRoC's sensor files, which are one link of such a chain.

use super::tree::Tree;
use super::{Cameras, Entry, Hints, lens_of, listed, size_of};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result, bail, ensure};

pub fn decode(tree: &Tree, _: &Hints) -> Cameras {
    let links = [("0", tree)]
        .into_iter()
        .chain(tree.members().iter().map(|(name, link)| (name.as_str(), link)));
    let is_camera = |link: &Tree| {
        let has = |keys: &[&str]| link.get(keys).is_some();
        has(&["camera_model"]) && has(&["intrinsics", "rostopic"])
    };
    links.filter(|it| is_camera(it.1)).map(|(name, link)| (name.into(), camera(link))).collect()
}

fn camera(link: &Tree) -> Result<Entry> {
    let projection = link.get(&["camera_model"]).map_or("", Tree::text);
    let model = match projection.to_lowercase().as_str() {
        "pinhole" => LensModel::Pinhole,
        "omni" => LensModel::Omni,
        "ds" => LensModel::DoubleSphere,
        "eucm" => LensModel::Eucm,
        _ => bail!("the camera model '{projection}' is not supported"),
    };
    let intrinsics = link.required_numbers(&["intrinsics"])?;
    let split = intrinsics.split_last_chunk().filter(|(own, _)| own.len() == model.count());
    let (own, &matrix) = split.with_context(|| {
        let names = [&model.parameter_names()[4..], &["fu", "fv", "cu", "cv"]].concat();
        format!("intrinsics is not {}", names.join(", "))
    })?;
    let distortion = link.get(&["distortion_model"]).context("distortion_model is missing")?.text();
    let keys = ["distortion_coeffs", "distortion_coefficients"];
    let coefficients = if distortion == "none" {
        link.numbers(&keys)?.unwrap_or_default()
    } else {
        link.required_numbers(&keys)?
    };
    let pinhole = if distortion == "fov" {
        Lens::new(LensModel::Fov, matrix, &coefficients)?
    } else {
        lens_of(distortion, matrix, &coefficients)?
    };
    let lens = match (model, pinhole.model) {
        (LensModel::Pinhole, _) => pinhole,
        (LensModel::Omni, LensModel::OpenCv4) => {
            Lens::new(LensModel::OmniRadtan, matrix, &[own, &coefficients].concat())?
        }
        _ => {
            ensure!(
                pinhole.exactly_as(&[LensModel::Pinhole]).is_some(),
                "the camera model '{projection}' with this distortion '{distortion}' is not \
                 supported"
            );
            Lens::new(model, matrix, own)?
        }
    };
    let size = link.numbers(&["resolution"])?.map(|sides| size_of(&sides)).transpose()?;
    Ok(Entry::new(size, lens))
}

pub fn encode(index: usize, lens: &Lens, Size { width, height }: Size) -> String {
    let (projection, leading, distortion) = match lens.model {
        LensModel::Pinhole => ("pinhole", 0, "none"),
        LensModel::Fisheye => ("pinhole", 0, "equidistant"),
        LensModel::Fov => ("pinhole", 0, "fov"),
        LensModel::Omni => ("omni", 1, "none"),
        LensModel::OmniRadtan => ("omni", 1, "radtan"),
        LensModel::DoubleSphere => ("ds", 2, "none"),
        LensModel::Eucm => ("eucm", 2, "none"),
        _ => ("pinhole", 0, "radtan"),
    };
    let (own, coefficients) = lens.coefficients().split_at(leading);
    format!(
        "cam{index}:\n  camera_model: {projection}\n  intrinsics: [{}]\n  distortion_model: \
         {distortion}\n  distortion_coeffs: [{}]\n  resolution: [{width}, {height}]\n  rostopic: \
         /cam{index}/image_raw\n",
        listed(&[own, &lens.matrix()].concat(), ", "),
        listed(coefficients, ", ")
    )
}
