//! Camera files, recognised by their content. Whatever they mean by a pixel's centre, here it is 0.

mod colmap;
mod kalibr;
mod kitti;
mod mrcal;
mod nerfstudio;
mod opencv;
#[cfg(test)]
mod tests;
mod tree;

use super::{disk, text};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use crate::model::text::{Usage, unknown_name};
use anyhow::{Context, Result, bail, ensure};
use std::path::Path;

pub const EXTENSIONS: [&str; 6] = ["yaml", "yml", "json", "xml", "cameramodel", "txt"];

/// One camera of a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub name: String,
    pub size: Option<Size>,
    /// `None` for a pinhole of which only the field of view is known.
    pub lens: Option<Lens>,
    /// What the file leaves open, and how it was read.
    pub notes: Vec<String>,
}

/// What a user knows that a file does not say.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct Hints {
    /// Which of a camera file's cameras
    #[arg(id = "camera", long, value_name = "NAME")]
    pub name: Option<String>,
    /// The image size, where a camera file has none
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = parse_size)]
    pub size: Option<Size>,
    /// Four coefficients are a fisheye's, where a camera file names no model
    #[arg(id = "fisheye", long)]
    pub is_fisheye: bool,
}

fn parse_size(text: &str) -> Result<Size> {
    let (width, height) = text.split_once(['x', 'X', '×']).context("write it as 640x480")?;
    Size::checked(width.parse::<u32>()?, height.parse::<u32>()?)
}

impl Entry {
    fn new(name: impl ToString, size: Option<Size>, lens: Lens) -> Self {
        Self { name: name.to_string(), size, lens: Some(lens), notes: Vec::new() }
    }

    pub fn required_lens(&self) -> Result<Lens> {
        self.lens.context("it gives only a field of view; add --size WIDTHxHEIGHT")
    }

    pub fn required_size(&self) -> Result<Size> {
        self.size.context("it does not give the image size; add --size WIDTHxHEIGHT")
    }
}

pub fn read_all(path: &Path, hints: &Hints) -> Result<Vec<Entry>> {
    let mut entries = disk::decoding(path, || {
        ensure!(
            super::extension(path) != "bin",
            "COLMAP's binary models are not read; convert it with `colmap model_converter \
             --output_type TXT`"
        );
        decode(&disk::read_at_most(path, text::LARGEST_FILE)?, hints)
    })?;
    if let Some(name) = &hints.name {
        let unknown = unknown_name("camera", name, entries.iter().map(|entry| &entry.name));
        entries.retain(|entry| entry.name == *name);
        ensure!(!entries.is_empty(), Usage(format!("{}: {unknown}", path.display())));
    }
    for entry in &mut entries {
        if let Some((own, wish)) = entry.size.zip(hints.size) {
            ensure!(
                own == wish,
                "{}: camera {} is for {own} pixels, not {wish}",
                path.display(),
                entry.name
            );
        }
        entry.size = entry.size.or(hints.size);
    }
    Ok(entries)
}

pub fn read_one(path: &Path, hints: &Hints) -> Result<Entry> {
    let mut entries = read_all(path, hints)?;
    let names: Vec<&str> = entries.iter().take(12).map(|entry| entry.name.as_str()).collect();
    ensure!(
        entries.len() == 1,
        Usage(format!(
            "{}: it holds the cameras {}; pick one with --camera",
            path.display(),
            names.join(", ")
        ))
    );
    Ok(entries.remove(0))
}

fn decode(bytes: &[u8], hints: &Hints) -> Result<Vec<Entry>> {
    let text = text::decode(bytes)?;
    let mut entries = colmap::decode(&text)?;
    if entries.is_empty() {
        let tree = tree::parse(&text)?;
        for reader in
            [mrcal::decode, nerfstudio::decode, kitti::decode, kalibr::decode, opencv::decode]
        {
            if entries.is_empty() {
                entries = reader(&tree, hints)?;
            }
        }
    }
    ensure!(
        !entries.is_empty(),
        "it describes no camera in the manner of OpenCV, ROS, Kalibr, EuRoC, COLMAP, mrcal, KITTI \
         or nerfstudio"
    );
    Ok(entries)
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Dialect {
    Opencv,
    Ros,
    Kalibr,
    Colmap,
    Mrcal,
}

/// `extension` picks YAML, XML or JSON for OpenCV. A lens that the dialect cannot hold whole is
/// refused.
pub fn encode(lens: Lens, size: Option<Size>, dialect: Dialect, extension: &str) -> Result<String> {
    use LensModel::{Fisheye, OpenCv4, OpenCv5, OpenCv8, OpenCv12, Pinhole};
    let (name, models): (_, &[LensModel]) = match dialect {
        Dialect::Opencv => return Ok(opencv::encode(lens, size, extension)),
        Dialect::Ros => ("ROS", &[OpenCv5, OpenCv8, Fisheye]),
        Dialect::Kalibr => ("Kalibr", &[Pinhole, OpenCv4, Fisheye]),
        Dialect::Colmap => ("COLMAP", &[Pinhole, OpenCv4, OpenCv8, Fisheye]),
        Dialect::Mrcal => ("mrcal", &[Pinhole, OpenCv4, OpenCv5, OpenCv8, OpenCv12]),
    };
    let Some(fitted) = lens.exactly_as(models) else {
        let largest = models
            .iter()
            .filter(|&&model| model != Fisheye)
            .map(|model| model.count())
            .max()
            .unwrap_or(0);
        let lost = lens
            .model
            .parameter_names()
            .iter()
            .zip(lens.parameters())
            .skip(4 + largest)
            .filter(|(_, value)| **value != 0.0);
        let lost: Vec<&str> = lost.map(|(name, _)| *name).collect();
        ensure!(
            lost.is_empty(),
            "{name} has no place for {}; calibrate with a model that it has, or convert to opencv",
            lost.join(", ")
        );
        bail!("{name} has no model like {}", lens.model.name());
    };
    let size =
        size.with_context(|| format!("{name} needs the image size; add --size WIDTHxHEIGHT"))?;
    Ok(match dialect {
        Dialect::Kalibr => kalibr::encode(fitted, size),
        Dialect::Colmap => colmap::encode(fitted, size),
        Dialect::Mrcal => mrcal::encode(fitted, size),
        Dialect::Ros | Dialect::Opencv => opencv::encode_ros(fitted, size),
    })
}

/// Exact, with a point and no exponent, which every YAML reader takes for a float.
fn listed(values: &[f64], separator: &str) -> String {
    let number =
        |value: &f64| if value.fract() == 0.0 { format!("{value:.1}") } else { value.to_string() };
    values.iter().map(number).collect::<Vec<_>>().join(separator)
}

fn size_of(numbers: &[f64]) -> Result<Size> {
    match numbers {
        [width, height] if width.fract() == 0.0 && height.fract() == 0.0 => {
            Size::checked(*width as i64, *height as i64)
        }
        _ => bail!("the image size is not two whole numbers"),
    }
}

/// fx, fy, cx and cy of a camera matrix that is stored row by row.
fn matrix_of(numbers: &[f64]) -> Result<[f64; 4]> {
    match *numbers {
        [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] => Ok([fx, fy, cx, cy]),
        [_, skew, _, 0.0, _, _, 0.0, 0.0, 1.0] => {
            bail!("the camera matrix has a skew of {skew}, which no model here has")
        }
        [_, _, 0.0, _, _, 0.0, _, _, 1.0] => {
            bail!("the camera matrix is transposed, as MATLAB keeps it; its last row must be 0 0 1")
        }
        _ if numbers.len() == 9 => {
            bail!(
                "the camera matrix is not of the form fx 0 cx, 0 fy cy, 0 0 1; is the camera \
                 calibrated?"
            )
        }
        _ => bail!("the camera matrix has {} numbers, not 9", numbers.len()),
    }
}

/// For the names that ROS, Kalibr and EuRoC give their models.
fn lens_of(model: &str, matrix: [f64; 4], coefficients: &[f64]) -> Result<Lens> {
    let is_fisheye = match model.to_lowercase().replace('-', "_").as_str() {
        "plumb_bob" | "rational_polynomial" | "radtan" | "radial_tangential" | "opencv" => false,
        "none" if coefficients.iter().all(|&value| value == 0.0) => {
            return Lens::new(LensModel::Pinhole, matrix, &[]);
        }
        "equidistant" | "equi" | "fisheye" | "kannala_brandt" => true,
        _ => bail!("the distortion model '{model}' is not supported"),
    };
    Lens::new(LensModel::with_count(coefficients.len(), is_fisheye)?, matrix, coefficients)
}
