//! Camera files, recognised by their content. Whatever they mean by a pixel's centre, here it is 0.

mod basalt;
mod camodocal;
mod colmap;
mod kalibr;
mod kitti;
mod mrcal;
mod nerfstudio;
mod numpy;
mod opencv;
mod orb_slam;
pub mod rig;
mod ros;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod write;

pub use write::{Dialect, encode, encode_whole};

use super::{disk, text};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use crate::model::text::{Usage, unknown_name};
use anyhow::{Context, Result, bail, ensure};
use std::io::Read;
use std::path::Path;

pub const EXTENSIONS: [&str; 7] = ["yaml", "yml", "json", "xml", "cameramodel", "txt", "npz"];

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

/// A file's cameras by name. One that cannot be read does not affect the others.
type Cameras = Vec<(String, Result<Entry>)>;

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
    fn new(size: Option<Size>, lens: Lens) -> Self {
        Self { name: String::new(), size, lens: Some(lens), notes: Vec::new() }
    }

    pub fn required_lens(&self) -> Result<Lens> {
        self.lens.clone().context("it gives only a field of view; add --size WIDTHxHEIGHT")
    }

    pub fn required_size(&self) -> Result<Size> {
        self.size.context("it does not give the image size; add --size WIDTHxHEIGHT")
    }
}

/// By its name, or for NumPy's archives by the names of their arrays.
pub fn is_camera_file(path: &Path) -> bool {
    path.is_file()
        && match super::extension(path).as_str() {
            "npz" => numpy::holds_camera(path),
            "bin" => path.file_stem().is_some_and(|stem| stem == "cameras"),
            "gz" => ["yml", "yaml", "xml", "json"]
                .contains(&super::extension(&path.with_extension("")).as_str()),
            other => EXTENSIONS.contains(&other),
        }
}

fn read(path: &Path, hints: &Hints) -> Result<Cameras> {
    let mut cameras =
        disk::decoding(path, || decode(&disk::read_at_most(path, text::LARGEST_FILE)?, hints))?;
    if let Some(wanted) = &hints.name {
        let unknown = unknown_name("camera", wanted, cameras.iter().map(|(name, _)| name));
        cameras.retain(|(name, _)| name == wanted);
        ensure!(!cameras.is_empty(), Usage(format!("{}: {unknown}", path.display())));
    }
    Ok(cameras)
}

/// Those that can be read, the first with a note on the others.
fn usable(path: &Path, cameras: Cameras, hints: &Hints) -> Result<Vec<Entry>> {
    const MOST_NOTES: usize = 12;
    let (mut entries, mut refusals) = (Vec::new(), Vec::new());
    for (name, entry) in cameras {
        match entry {
            Ok(entry) => {
                if let Some((own, wish)) = entry.size.zip(hints.size).filter(|it| it.0 != it.1) {
                    bail!("{}: camera {name} is for {own} pixels, not {wish}", path.display());
                }
                entries.push(Entry { name, size: entry.size.or(hints.size), ..entry });
            }
            Err(cause) => refusals.push((name, cause)),
        }
    }
    let Some(first) = entries.first_mut() else {
        let (name, cause) = refusals.remove(0);
        return Err(cause.context(format!("camera {name}")).context(path.display().to_string()));
    };
    let note = |(name, cause): &(String, _)| format!("beside it, {name} is left out: {cause:#}");
    first.notes.extend(refusals.iter().take(MOST_NOTES).map(note));
    if refusals.len() > MOST_NOTES {
        first.notes.push(format!("{} cameras are left out in all", refusals.len()));
    }
    Ok(entries)
}

pub fn read_all(path: &Path, hints: &Hints) -> Result<Vec<Entry>> {
    usable(path, read(path, hints)?, hints)
}

pub fn read_one(path: &Path, hints: &Hints) -> Result<Entry> {
    let cameras = read(path, hints)?;
    let names: Vec<&str> = cameras.iter().take(12).map(|(name, _)| name.as_str()).collect();
    ensure!(
        cameras.len() == 1 || cameras.iter().all(|(_, entry)| entry.is_err()),
        Usage(format!(
            "{}: it holds the cameras {}; pick one with --camera",
            path.display(),
            names.join(", ")
        ))
    );
    Ok(usable(path, cameras, hints)?.remove(0))
}

/// There is at least one.
fn decode(bytes: &[u8], hints: &Hints) -> Result<Cameras> {
    let cameras = match bytes {
        [b'P', b'K', 3, 4, ..] => opencv::decode(&numpy::parse(bytes)?, hints),
        [0x1f, 0x8b, 8, ..] => decode_text(&text::decode(&unzipped(bytes)?)?, hints)?,
        // COLMAP's starts with a count, whose upper half is 0.
        [_, _, _, _, 0, 0, 0, 0, ..] => colmap::decode_binary(bytes)?,
        _ => decode_text(&text::decode(bytes)?, hints)?,
    };
    ensure!(
        !cameras.is_empty(),
        "it describes no camera in the manner of OpenCV, ROS, Kalibr, EuRoC, Basalt, ORB-SLAM, \
         CamOdoCal, COLMAP, mrcal, KITTI or nerfstudio"
    );
    Ok(cameras)
}

/// OpenCV compresses a file whose name ends in `.gz`.
fn unzipped(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut text = Vec::new();
    let mut source = flate2::read::GzDecoder::new(bytes).take(text::LARGEST_FILE as u64 + 1);
    source.read_to_end(&mut text).context("the compressed file is damaged")?;
    ensure!(
        text.len() <= text::LARGEST_FILE,
        "it unpacks to over {} MiB",
        text::LARGEST_FILE >> 20
    );
    Ok(text)
}

/// Each reader finds nothing in a file of another kind.
fn decode_text(text: &str, hints: &Hints) -> Result<Cameras> {
    let mut by_lines = [colmap::decode, kitti::decode].into_iter().map(|reader| reader(text));
    if let Some(cameras) = by_lines.find(|cameras| !cameras.is_empty()) {
        return Ok(cameras);
    }
    let tree = syntax::parse(text)?;
    if let Some(kind) = tree.get(&["sensor_type"]).map(tree::Tree::text) {
        ensure!(
            kind.eq_ignore_ascii_case("camera"),
            "it describes a sensor of type '{kind}', not a camera"
        );
    }
    let readers = [
        mrcal::decode,
        nerfstudio::decode,
        basalt::decode,
        kalibr::decode,
        camodocal::decode,
        orb_slam::decode,
        opencv::decode,
    ];
    let mut found = readers.into_iter().map(|reader| reader(&tree, hints));
    Ok(found.find(|cameras| !cameras.is_empty()).unwrap_or_default())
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

/// From a width and a height that may both be missing.
fn optional_size(sides: [Option<f64>; 2]) -> Result<Option<Size>> {
    match sides {
        [Some(width), Some(height)] => size_of(&[width, height]).map(Some),
        [None, None] => Ok(None),
        _ => bail!("it gives only one of the image's width and height"),
    }
}

/// From fx, fy, cx, cy and the coefficients.
fn lens_from(model: LensModel, values: &[f64]) -> Result<Lens> {
    let (matrix, coefficients) =
        values.split_first_chunk().context("the intrinsics do not start with fx, fy, cx, cy")?;
    Lens::new(model, *matrix, coefficients)
}
