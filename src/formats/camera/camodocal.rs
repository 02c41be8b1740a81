//! CamOdoCal's YAML, which VINS and the fisheyes of KITTI-360 use too.

use super::tree::Tree;
use super::{Cameras, Entry, Hints, lens_from, optional_size};
use crate::camera::LensModel;
use anyhow::{Result, bail, ensure};

pub fn decode(tree: &Tree, _: &Hints) -> Cameras {
    let kind = tree.get(&["model_type"]).map(Tree::text);
    let kind = kind.filter(|_| tree.get(&["projection_parameters", "poly_parameters"]).is_some());
    Vec::from_iter(kind.map(|kind| ("0".into(), camera(tree, kind))))
}

fn camera(tree: &Tree, kind: &str) -> Result<Entry> {
    let groups = ["mirror_parameters", "distortion_parameters", "projection_parameters"];
    let groups = groups.iter().filter_map(|group| tree.get(&[group]));
    let parameters = Tree::Map(groups.flat_map(Tree::members).cloned().collect());
    ensure!(parameters.members().len() <= 32, "it has more parameters than any model");
    let (model, keys): (_, &[&str]) = match kind.to_uppercase().as_str() {
        "PINHOLE" => (LensModel::OpenCv4, LensModel::OpenCv4.parameter_names()),
        "PINHOLE_FULL" => (LensModel::OpenCv8, LensModel::OpenCv8.parameter_names()),
        "KANNALA_BRANDT" => (LensModel::Fisheye, &["mu", "mv", "u0", "v0", "k2", "k3", "k4", "k5"]),
        "MEI" => {
            (LensModel::OmniRadtan, &["gamma1", "gamma2", "u0", "v0", "xi", "k1", "k2", "p1", "p2"])
        }
        _ => bail!("the model type '{kind}' is not supported"),
    };
    for (key, _) in parameters.members().iter().filter(|(key, _)| !keys.contains(&key.as_str())) {
        if parameters.number(&[key])? != Some(0.0) {
            bail!("the model type {kind} has no place for {key}");
        }
    }
    let size = optional_size([tree.number(&["image_width"])?, tree.number(&["image_height"])?])?;
    Ok(Entry::new(size, lens_from(model, &parameters.each_number(keys)?)?))
}
