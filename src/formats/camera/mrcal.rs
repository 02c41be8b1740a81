//! mrcal's `.cameramodel`, a Python dictionary.

use super::tree::Tree;
use super::{Cameras, Entry, Hints, lens_from, listed, size_of};
use crate::camera::{Knots, Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result};

const SPLINED: &str = "LENSMODEL_SPLINED_STEREOGRAPHIC";
/// It is `omni` with xi = 1 and twice the focal length.
const STEREOGRAPHIC: &str = "LENSMODEL_STEREOGRAPHIC";

pub fn is_stereographic(lens: &Lens) -> bool {
    lens.exactly_as(&[LensModel::Omni]).is_some_and(|lens| lens.coefficients() == [1.0])
}

fn name_of(model: LensModel) -> String {
    match model {
        LensModel::Splined(knots) => format!(
            "{SPLINED}_order={}_Nx={}_Ny={}_fov_x_deg={}",
            knots.order(),
            knots.columns(),
            knots.rows(),
            knots.degrees()
        ),
        _ => format!("LENSMODEL_{}", model.name().to_uppercase()),
    }
}

fn knots_of(settings: &str) -> Option<Result<Knots>> {
    let (order, rest) = settings.strip_prefix("_order=")?.split_once("_Nx=")?;
    let (columns, rest) = rest.split_once("_Ny=")?;
    let (rows, degrees) = rest.split_once("_fov_x_deg=")?;
    let [order, columns, rows] = [order, columns, rows].map(|word| word.parse().ok());
    Some(Knots::new(order?, columns?, rows?, degrees.parse().ok()?))
}

pub fn decode(tree: &Tree, _: &Hints) -> Cameras {
    let name = tree.get(&["lensmodel"]).map(Tree::text).filter(|it| it.starts_with("LENSMODEL_"));
    Vec::from_iter(name.map(|name| ("0".into(), camera(tree, name))))
}

fn camera(tree: &Tree, name: &str) -> Result<Entry> {
    let intrinsics = tree.required_numbers(&["intrinsics"])?;
    let lens = if name == STEREOGRAPHIC {
        let [fx, fy, cx, cy] = lens_from(LensModel::Pinhole, &intrinsics)?.matrix();
        Lens::new(LensModel::Omni, [2.0 * fx, 2.0 * fy, cx, cy], &[1.0])?
    } else {
        let knots = name.strip_prefix(SPLINED).and_then(knots_of).transpose()?;
        let plain = LensModel::OPENCV.into_iter().find(|&model| name_of(model) == name);
        let model = knots.map(LensModel::Splined).or(plain);
        let model = model.with_context(|| format!("the lens model '{name}' is not supported"))?;
        lens_from(model, &intrinsics)?
    };
    Ok(Entry::new(Some(size_of(&tree.required_numbers(&["imagersize"])?)?), lens))
}

/// `extrinsics` are the rotation vector and the translation from the rig's frame to the camera's.
pub fn encode(lens: &Lens, Size { width, height }: Size, extrinsics: [f64; 6]) -> String {
    let (name, intrinsics) = if is_stereographic(lens) {
        (STEREOGRAPHIC.into(), lens.as_model(LensModel::Pinhole))
    } else {
        (name_of(lens.model), lens.clone())
    };
    format!(
        "{{\n    'lensmodel': '{name}',\n    'intrinsics': [{}],\n    'extrinsics': [{}],\n    \
         'imagersize': [{width}, {height}],\n}}\n",
        listed(intrinsics.parameters(), ", "),
        listed(&extrinsics, ", ")
    )
}
