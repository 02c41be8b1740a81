//! COLMAP's `cameras.txt` and `cameras.bin`, which put the first pixel's centre at 0.5.

use super::tree::number;
use super::{Cameras, Entry, listed, size_of};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result, bail, ensure};

/// In the order of their numbers: each model's name, its focal lengths and coefficients, and the
/// model that holds it.
const MODELS: [(&str, usize, usize, LensModel); 17] = [
    ("SIMPLE_PINHOLE", 1, 0, LensModel::Pinhole),
    ("PINHOLE", 2, 0, LensModel::Pinhole),
    ("SIMPLE_RADIAL", 1, 1, LensModel::OpenCv4),
    ("RADIAL", 1, 2, LensModel::OpenCv4),
    ("OPENCV", 2, 4, LensModel::OpenCv4),
    ("OPENCV_FISHEYE", 2, 4, LensModel::Fisheye),
    ("FULL_OPENCV", 2, 8, LensModel::OpenCv8),
    ("FOV", 2, 1, LensModel::Fov),
    ("SIMPLE_RADIAL_FISHEYE", 1, 1, LensModel::Fisheye),
    ("RADIAL_FISHEYE", 1, 2, LensModel::Fisheye),
    ("THIN_PRISM_FISHEYE", 2, 8, LensModel::FisheyePrism),
    ("RAD_TAN_THIN_PRISM_FISHEYE", 2, 12, LensModel::Fisheye624),
    ("SIMPLE_DIVISION", 1, 1, LensModel::Division),
    ("DIVISION", 2, 1, LensModel::Division),
    ("SIMPLE_FISHEYE", 1, 0, LensModel::Fisheye),
    ("FISHEYE", 2, 0, LensModel::Fisheye),
    ("EUCM", 2, 2, LensModel::Eucm),
];

pub fn decode(text: &str) -> Cameras {
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let lines = (1usize..).zip(lines.map(|line| Vec::from_iter(line.split_whitespace())));
    let mut lines = lines.filter(|(_, words)| !words.is_empty()).peekable();
    let starts_like_one = |words: &[&str]| matches!(words, [id, model, ..] if id.parse::<u64>().is_ok() && model.starts_with(char::is_uppercase));
    if !lines.peek().is_some_and(|(_, words)| starts_like_one(words)) {
        return Vec::new();
    }
    let parse = |words: &[&str]| {
        ensure!(starts_like_one(words), "it is not ID MODEL WIDTH HEIGHT PARAMETERS");
        camera(words[1], &words[2..].iter().map(|word| number(word)).collect::<Result<Vec<_>>>()?)
    };
    lines
        .map(|(line, words)| (words[0].into(), parse(&words).context(format!("line {line}"))))
        .collect()
}

pub fn decode_binary(mut bytes: &[u8]) -> Result<Cameras> {
    fn take<const N: usize>(bytes: &mut &[u8]) -> Result<[u8; N]> {
        let (first, rest) =
            bytes.split_first_chunk().context("it is truncated, or not COLMAP's cameras.bin")?;
        *bytes = rest;
        Ok(*first)
    }
    let (bytes, mut cameras) = (&mut bytes, Vec::new());
    for _ in 0..u64::from_le_bytes(take(bytes)?) {
        let (id, model) = (u32::from_le_bytes(take(bytes)?), u32::from_le_bytes(take(bytes)?));
        let (name, count) = match MODELS.get(model as usize) {
            Some(&(name, focals, count, _)) => (name, focals + 2 + count),
            None if model == 17 => ("EQUIRECTANGULAR", 2),
            // Where the next camera starts is unknown.
            None => bail!(
                "it is not COLMAP's cameras.bin, or camera {id} has the unknown model {model}; \
                 `colmap model_converter --output_type TXT` makes the others readable"
            ),
        };
        let value = |index| {
            let bits = u64::from_le_bytes(take(bytes)?);
            Ok(if index < 2 { bits as f64 } else { f64::from_bits(bits) })
        };
        let numbers = (0..2 + count).map(value).collect::<Result<Vec<f64>>>()?;
        cameras.push((id.to_string(), camera(name, &numbers)));
    }
    ensure!(bytes.is_empty(), "it is not COLMAP's cameras.bin: bytes follow its last camera");
    Ok(cameras)
}

/// `numbers` are the size and the parameters.
fn camera(name: &str, numbers: &[f64]) -> Result<Entry> {
    let &(_, focals, count, model) = MODELS
        .iter()
        .find(|known| known.0 == name)
        .with_context(|| format!("the camera model '{name}' is not supported"))?;
    ensure!(
        numbers.len() == 4 + focals + count,
        "{name} needs a size and {} parameters",
        2 + focals + count
    );
    let (size, values) = numbers.split_at(2);
    let mut coefficients = values[focals + 2..].to_vec();
    coefficients.resize(model.count(), 0.0);
    let matrix = [values[0], values[focals - 1], values[focals] - 0.5, values[focals + 1] - 0.5];
    Ok(Entry::new(Some(size_of(size)?), Lens::new(model, matrix, &coefficients)?))
}

pub fn encode(lens: &Lens, Size { width, height }: Size) -> String {
    let whole = (2, lens.model.count(), lens.model);
    let name = MODELS.iter().find(|it| (it.1, it.2, it.3) == whole).map_or("", |known| known.0);
    let mut values = lens.parameters().to_vec();
    values[2..4].iter_mut().for_each(|centre| *centre += 0.5);
    format!(
        "# CAMERA_ID, MODEL, WIDTH, HEIGHT, PARAMS[]\n1 {name} {width} {height} {}\n",
        listed(&values, " ")
    )
}
