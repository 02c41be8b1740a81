//! The settings of ORB-SLAM and of stella_vslam, whose keys are like `Camera.fx`.

use super::tree::{Tree, plain_key};
use super::{Cameras, Entry, Hints, lens_from, matrix_of, optional_size};
use crate::camera::{Lens, LensModel};
use anyhow::{Result, bail, ensure};

/// The members under `name`, and those whose keys start with it and a point.
fn group(tree: &Tree, name: &str) -> Tree {
    let flat = tree.members().iter().filter_map(|(key, value)| {
        let (_, rest) =
            key.split_once('.').filter(|(start, _)| start.eq_ignore_ascii_case(name))?;
        Some((rest.to_owned(), value.clone()))
    });
    let nested = tree.get(&[name]).map(Tree::members).unwrap_or_default();
    Tree::Map(flat.chain(nested.iter().cloned()).collect())
}

pub fn decode(tree: &Tree, hints: &Hints) -> Cameras {
    let (shared, mut cameras) = (group(tree, "Camera"), Vec::new());
    for name in ["Camera", "Camera1", "Camera2"] {
        let own = group(tree, name);
        if own.get(&["fx", "fy"]).is_some() {
            cameras.push((name.into(), camera(&own, &shared, hints)));
        }
    }
    // Version 2 has a rectified pair under `Camera`, and the raw cameras here.
    for name in ["LEFT", "RIGHT"] {
        let own = group(tree, name);
        if !cameras.is_empty() && own.get(&["K"]).is_some() {
            cameras.push((name.into(), raw_camera(&own)));
        }
    }
    if let [(name, _)] = &mut cameras[..] {
        *name = "0".into();
    }
    cameras
}

fn camera(own: &Tree, shared: &Tree, hints: &Hints) -> Result<Entry> {
    let has = |key| own.get(&[key]).is_some();
    let kind = [own, shared].iter().find_map(|it| it.get(&["type", "model"])).map(Tree::text);
    let is_fisheye = match kind.map(plain_key).as_deref() {
        None => hints.is_fisheye,
        Some("pinhole" | "rectified" | "perspective") => false,
        Some("kannalabrandt8" | "fisheye") => true,
        Some(_) => bail!("the camera type '{}' is not supported", kind.unwrap_or_default()),
    };
    let model = match () {
        _ if is_fisheye => LensModel::Fisheye,
        _ if has("k5") && has("k6") => LensModel::OpenCv8,
        _ if has("k3") => LensModel::OpenCv5,
        _ if has("k1") => LensModel::OpenCv4,
        _ => LensModel::Pinhole,
    };
    let names = model.parameter_names();
    for key in ["k0", "k1", "k2", "k3", "k4", "k5", "k6", "p1", "p2", "xi", "distortion"] {
        let values = own.numbers(&[key])?.unwrap_or_default();
        ensure!(
            names.contains(&key) || values.iter().all(|&value| value == 0.0),
            "{} has no place for {key}; is the camera's type right?",
            model.name()
        );
    }
    let side = |keys: [&str; 2]| anyhow::Ok(own.number(&keys)?.or(shared.number(&keys)?));
    let size = optional_size([side(["width", "cols"])?, side(["height", "rows"])?])?;
    Ok(Entry::new(size, lens_from(model, &own.each_number(names)?)?))
}

fn raw_camera(own: &Tree) -> Result<Entry> {
    let (matrix, coefficients) = (own.required_numbers(&["K"])?, own.required_numbers(&["D"])?);
    let model = LensModel::with_count(coefficients.len(), false)?;
    let size = optional_size([own.number(&["width"])?, own.number(&["height"])?])?;
    Ok(Entry::new(size, Lens::new(model, matrix_of(&matrix)?, &coefficients)?))
}
