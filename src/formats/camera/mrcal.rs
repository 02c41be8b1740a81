//! mrcal's `.cameramodel`, a Python dictionary.

use super::tree::Tree;
use super::{Entry, Hints, listed, size_of};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result};

fn name_of(model: LensModel) -> String {
    format!("LENSMODEL_{}", model.name().to_uppercase())
}

pub fn decode(tree: &Tree, _: &Hints) -> Result<Vec<Entry>> {
    let Some(name) = tree.get(&["lensmodel"]).map(Tree::text) else { return Ok(Vec::new()) };
    let model = LensModel::ALL
        .into_iter()
        .find(|&model| name_of(model) == name)
        .with_context(|| format!("the lens model '{name}' is not supported"))?;
    let intrinsics = tree.required_numbers(&["intrinsics"])?;
    let (matrix, coefficients) =
        intrinsics.split_first_chunk().context("intrinsics does not start with fx, fy, cx, cy")?;
    Ok(vec![Entry::new(
        0,
        Some(size_of(&tree.required_numbers(&["imagersize"])?)?),
        Lens::new(model, *matrix, coefficients)?,
    )])
}

pub fn encode(lens: Lens, Size { width, height }: Size) -> String {
    format!(
        "{{\n    'lensmodel': '{}',\n    'intrinsics': [{}],\n    'extrinsics': [0, 0, 0, 0, 0, \
         0],\n    'imagersize': [{width}, {height}],\n}}\n",
        name_of(lens.model),
        listed(lens.parameters(), ", ")
    )
}
