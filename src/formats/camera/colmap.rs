//! COLMAP's `cameras.txt`, which puts the first pixel's centre at 0.5.

use super::tree::number;
use super::{Entry, listed, size_of};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result, bail, ensure};

/// Each model's name, its focal lengths and coefficients, and the model that holds it.
const MODELS: [(&str, usize, usize, LensModel); 9] = [
    ("PINHOLE", 2, 0, LensModel::Pinhole),
    ("OPENCV", 2, 4, LensModel::OpenCv4),
    ("FULL_OPENCV", 2, 8, LensModel::OpenCv8),
    ("OPENCV_FISHEYE", 2, 4, LensModel::Fisheye),
    ("SIMPLE_PINHOLE", 1, 0, LensModel::Pinhole),
    ("SIMPLE_RADIAL", 1, 1, LensModel::OpenCv4),
    ("RADIAL", 1, 2, LensModel::OpenCv4),
    ("SIMPLE_RADIAL_FISHEYE", 1, 1, LensModel::Fisheye),
    ("RADIAL_FISHEYE", 1, 2, LensModel::Fisheye),
];

/// Empty if the text is of another kind.
pub fn decode(text: &str) -> Result<Vec<Entry>> {
    let lines = (1..)
        .zip(text.lines())
        .filter(|(_, line)| !line.trim().is_empty() && !line.trim_start().starts_with('#'));
    let mut lines = lines
        .map(|(number, line)| (number, line.split_whitespace().collect::<Vec<_>>()))
        .peekable();
    let starts_like_one = |words: &[&str]| matches!(words, [id, model, ..] if id.parse::<u64>().is_ok() && model.starts_with(char::is_uppercase));
    if !lines.peek().is_some_and(|(_, words)| starts_like_one(words)) {
        return Ok(Vec::new());
    }
    lines
        .map(|(number, words): (usize, _)| camera(&words).with_context(|| format!("line {number}")))
        .collect()
}

fn camera(words: &[&str]) -> Result<Entry> {
    let [id, name, rest @ ..] = words else { bail!("it is not ID MODEL WIDTH HEIGHT PARAMETERS") };
    let &(_, focals, count, model) = MODELS
        .iter()
        .find(|known| known.0 == *name)
        .with_context(|| format!("the camera model '{name}' is not supported"))?;
    let numbers: Vec<f64> = rest.iter().map(|word| number(word)).collect::<Result<_>>()?;
    ensure!(
        numbers.len() == 4 + focals + count,
        "{name} needs a size and {} parameters",
        2 + focals + count
    );
    let (size, values) = numbers.split_at(2);
    let mut coefficients = values[focals + 2..].to_vec();
    coefficients.resize(model.count(), 0.0);
    let matrix = [values[0], values[focals - 1], values[focals] - 0.5, values[focals + 1] - 0.5];
    Ok(Entry::new(id, Some(size_of(size)?), Lens::new(model, matrix, &coefficients)?))
}

pub fn encode(mut lens: Lens, Size { width, height }: Size) -> String {
    let name = MODELS.iter().find(|known| known.3 == lens.model).map_or("", |known| known.0);
    lens.parameters_mut()[2..4].iter_mut().for_each(|centre| *centre += 0.5);
    format!(
        "# CAMERA_ID, MODEL, WIDTH, HEIGHT, PARAMS[]\n1 {name} {width} {height} {}\n",
        listed(lens.parameters(), " ")
    )
}
