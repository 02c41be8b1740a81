//! The `transforms.json` of nerfstudio and its kin, which put the first pixel's centre at 0.5.

use super::tree::Tree;
use super::{Cameras, Entry, Hints, size_of};
use crate::camera::{Lens, LensModel};
use anyhow::{Result, bail, ensure};
use std::collections::HashSet;

/// A camera that frames share is named after the first of them.
pub fn decode(tree: &Tree, hints: &Hints) -> Cameras {
    let has_own = |layer: &Tree| layer.get(&["fl_x", "camera_angle_x"]).is_some();
    let mut layers = Vec::from_iter(has_own(tree).then(|| ("top".to_owned(), tree)));
    if let Some(Tree::List(frames)) = tree.get(&["frames"]) {
        layers.extend(
            frames
                .iter()
                .enumerate()
                .filter(|(_, frame)| has_own(frame))
                .map(|(index, frame)| (format!("frames[{index}]"), frame)),
        );
    }
    let (mut cameras, mut seen) = (Vec::new(), HashSet::new());
    for (name, own) in layers {
        let entry = camera([own, tree], hints);
        if seen.insert(format!("{:?}", entry.as_ref().map_err(ToString::to_string))) {
            cameras.push((name, entry));
        }
    }
    cameras
}

fn camera(layers: [&Tree; 2], hints: &Hints) -> Result<Entry> {
    let number = |key| anyhow::Ok(layers[0].number(&[key])?.or(layers[1].number(&[key])?));
    let text = |key| layers.iter().find_map(|layer| layer.get(&[key])).map(Tree::text);
    let own_size = number("w")?
        .zip(number("h")?)
        .map(|sides| size_of(&<[f64; 2]>::from(sides)))
        .transpose()?;
    let side =
        |axis: usize| own_size.or(hints.size).map(|size| [size.width, size.height][axis] as f64);
    let focal = |axis, length, angle| {
        anyhow::Ok(number(length)?.or(
            number(angle)?.zip(side(axis)).map(|(angle, side)| side / 2.0 / (angle / 2.0).tan()),
        ))
    };
    let centre = |axis, key| {
        anyhow::Ok(number(key)?.or(side(axis).map(|side| side / 2.0)).map(|centre| centre - 0.5))
    };
    let (Some(fx), Some(cx), Some(cy)) =
        (focal(0, "fl_x", "camera_angle_x")?, centre(0, "cx")?, centre(1, "cy")?)
    else {
        return Ok(Entry { name: String::new(), size: None, lens: None, notes: Vec::new() });
    };
    let is_fisheye = match text("camera_model").map(str::to_uppercase).as_deref() {
        None | Some("OPENCV" | "PINHOLE" | "SIMPLE_PINHOLE" | "SIMPLE_RADIAL" | "RADIAL") => {
            text("is_fisheye").is_some_and(|flag| flag == "1" || flag.eq_ignore_ascii_case("true"))
        }
        Some("OPENCV_FISHEYE") => true,
        Some(other) => bail!("the camera model '{other}' is not supported"),
    };
    ensure!(
        text("distortion_params").is_none(),
        "distortion_params is not supported; name each of k1, k2, p1 and p2"
    );
    let given =
        [number("k1")?, number("k2")?, number("p1")?, number("p2")?, number("k3")?, number("k4")?];
    let [k1, k2, p1, p2, k3, k4] = given.map(Option::unwrap_or_default);
    ensure!(
        if is_fisheye { (p1, p2) == (0.0, 0.0) } else { k4 == 0.0 },
        "no model here has k4 as a factor on r⁸ together with p1 and p2"
    );
    let coefficients = match given {
        _ if is_fisheye => vec![k1, k2, k3, k4],
        [None, None, None, None, None, _] => Vec::new(),
        _ if k3 == 0.0 => vec![k1, k2, p1, p2],
        _ => vec![k1, k2, p1, p2, k3],
    };
    let matrix = [fx, focal(1, "fl_y", "camera_angle_y")?.unwrap_or(fx), cx, cy];
    Ok(Entry::new(
        own_size,
        Lens::new(LensModel::with_count(coefficients.len(), is_fisheye)?, matrix, &coefficients)?,
    ))
}
