//! KITTI's calibration texts: raw cameras in `K_00`, rectified ones in `P_rect_00` or `P0`. A line
//! is a key, perhaps a colon, and numbers.

use super::tree::Tree;
use super::{Cameras, Entry, matrix_of, size_of};
use crate::camera::{Lens, LensModel};
use anyhow::{Context, Result, ensure};

/// Of one file.
const MOST_CAMERAS: usize = 100;

fn name_of(key: &str) -> Option<&str> {
    let numbered = |prefix| key.strip_prefix(prefix).filter(|rest| rest.parse::<u8>().is_ok());
    let rectified = numbered("P_rect_").or(numbered("P"));
    numbered("K_").or(rectified.map(|_| key.strip_prefix("P_").unwrap_or(key)))
}

pub fn decode(text: &str) -> Cameras {
    let member = |(number, line): (usize, &str)| {
        let (key, rest) = line.split('#').next()?.trim().split_once([':', ' ', '\t'])?;
        let rest = rest.trim_start().trim_start_matches(':').trim_start();
        Some((key.to_owned(), Tree::Text(rest.into(), Some(number))))
    };
    let tree = Tree::Map((1..).zip(text.lines()).filter_map(member).collect());
    let starts_with_numbers = |text: &str| {
        text.starts_with(|letter: char| letter.is_ascii_digit()) && text.contains([' ', '\t'])
    };
    let keys = tree.members().iter().filter_map(|(key, value)| Some((key, name_of(key)?, value)));
    if !keys.clone().any(|(.., value)| starts_with_numbers(value.text())) {
        return Vec::new();
    }
    let camera = |(key, name, _): (&String, &str, _)| (name.into(), camera(&tree, key, name));
    keys.take(MOST_CAMERAS).map(camera).collect()
}

fn camera(tree: &Tree, key: &str, name: &str) -> Result<Entry> {
    let numbers = tree.required_numbers(&[key])?;
    let (matrix, coefficients) = if key.starts_with('K') {
        (numbers, tree.required_numbers(&[format!("D_{name}")])?)
    } else {
        ensure!(numbers.len() == 12, "{key} has {} numbers, not 12", numbers.len());
        (numbers.chunks(4).flat_map(|row| &row[..3]).copied().collect(), Vec::new())
    };
    let size = tree.numbers(&[format!("S_{name}")])?.map(|sides| size_of(&sides)).transpose()?;
    let model = LensModel::with_count(coefficients.len(), false)?;
    Ok(Entry::new(
        size,
        Lens::new(model, matrix_of(&matrix).context(key.to_owned())?, &coefficients)?,
    ))
}
