//! A user's command as a filter.

use crate::external::{Call, Input};
use crate::formats::map::{self, Scale};
use crate::formats::{disk, npy};
use crate::model::{Grid, OwnCommand, Plane, Size};
use crate::tracks::depth::item::generate::encode_camera;
use crate::tracks::depth::item::load::Capture;
use anyhow::Result;

pub const INPUTS: [&str; 4] = ["depth", "history", "guide", "camera"];

/// The estimate and the command's seconds. Without a guide it gets zeros, and without a camera an
/// empty file.
pub fn run(command: &OwnCommand, capture: &Capture) -> Result<(Grid<f64>, f64)> {
    let (call, size @ Size { width, height }) = (Call::new()?, capture.current().size());
    let array = |plane: &Plane| npy::encode(&[height, width], plane.data().iter().copied());
    let history = capture.pictures.iter().flat_map(|picture| picture.data()).copied();
    let files = [
        ("npy", array(capture.current())?),
        ("npy", npy::encode(&[capture.pictures.len(), height, width], history)?),
        ("npy", array(capture.guide.as_ref().unwrap_or(&Plane::filled(size, 0.0)))?),
        ("yaml", encode_camera(capture)?),
    ];
    let mut inputs = Vec::new();
    for (name, (extension, bytes)) in INPUTS.into_iter().zip(files) {
        let path = call.path(name).with_extension(extension);
        disk::write_whole(&path, &bytes)?;
        inputs.push((name, Input::file(&path)));
    }
    call.run(command, inputs, &["npy", "pfm"], |path| map::read_depth(path, Scale::of(1.0)))
}
