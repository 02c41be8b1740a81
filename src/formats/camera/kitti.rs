//! KITTI's calibration texts: raw cameras in `K_00`, rectified ones in `P_rect_00` or `P0`.

use super::tree::Tree;
use super::{Entry, Hints, matrix_of, size_of};
use crate::camera::{Lens, LensModel};
use anyhow::{Context, Result, ensure};

pub fn decode(tree: &Tree, _: &Hints) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for (key, _) in tree
        .members()
        .iter()
        .filter(|(_, value)| matches!(value, Tree::Text(text) if text.contains(' ')))
    {
        let numbered = |prefix| key.strip_prefix(prefix).filter(|rest| rest.parse::<u8>().is_ok());
        let camera = |name: &str, matrix: &[f64], coefficients: &[f64]| {
            let size =
                tree.numbers(&[&format!("S_{name}")])?.map(|sides| size_of(&sides)).transpose()?;
            anyhow::Ok(Entry::new(
                name,
                size,
                Lens::new(
                    LensModel::with_count(coefficients.len(), false)?,
                    matrix_of(matrix)?,
                    coefficients,
                )?,
            ))
        };
        let entry = if let Some(name) = numbered("K_") {
            camera(
                name,
                &tree.required_numbers(&[key])?,
                &tree.required_numbers(&[&format!("D_{name}")])?,
            )
        } else if numbered("P_rect_").or(numbered("P")).is_some() {
            let projection = tree.required_numbers(&[key])?;
            ensure!(projection.len() == 12, "{key} has {} numbers, not 12", projection.len());
            camera(
                key.strip_prefix("P_").unwrap_or(key),
                &projection.chunks(4).flat_map(|row| &row[..3]).copied().collect::<Vec<_>>(),
                &[],
            )
        } else {
            continue;
        };
        entries.push(entry.with_context(|| key.clone())?);
    }
    Ok(entries)
}
