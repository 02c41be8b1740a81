//! A user's command as a method, and the views that users hand in.

use super::disparity::of_right_view;
use crate::external::{Call, Input};
use crate::formats::npy::{self, Array};
use crate::formats::{self, disk};
use crate::model::{Depth, Image, OwnCommand, Plane};
use crate::tracks::retarget::frame::Frame;
use crate::tracks::retarget::geometry::{Mapping, Rig, Target};
use crate::tracks::retarget::item::Disparities;
use anyhow::{Result, ensure};
use serde_json::json;
use std::path::Path;

pub const INPUTS: [&str; 5] = ["left", "right", "left_disparity", "right_disparity", "geometry"];
pub const EXTENSIONS: [&str; 2] = ["png", "npy"];

/// The view and the command's seconds.
pub fn run(
    command: &OwnCommand,
    frames: &[Frame; 2],
    disparities: &Disparities,
    target: Target,
) -> Result<(Image, f64)> {
    let (call, size) = (Call::new()?, frames[0].size());
    let extensions = ["png", "png", "npy", "npy", "json"];
    let paths = Vec::from_iter(
        INPUTS.iter().zip(extensions).map(|(name, it)| call.path(name).with_extension(it)),
    );
    for (frame, path) in frames.iter().zip(&paths) {
        formats::write_image(path, &frame.image())?;
    }
    for (map, path) in [&disparities.left, &of_right_view(disparities)].into_iter().zip(&paths[2..])
    {
        disk::write_whole(
            path,
            &npy::encode(&[size.height, size.width], map.data().iter().copied())?,
        )?;
    }
    disk::write_whole(&paths[4], geometry(target).to_string().as_bytes())?;
    let inputs = INPUTS.into_iter().zip(paths.iter().map(|path| Input::file(path)));
    call.run(command, inputs.collect(), &EXTENSIONS, |path| {
        let view = read_view(path)?;
        ensure!(view.size() == size, "its view is {}, and the pictures are {size}", view.size());
        Ok(view)
    })
}

fn geometry(Target { mapping, eye, .. }: Target) -> serde_json::Value {
    let (name, eye) = (mapping.name(), eye.name());
    match mapping {
        Mapping::Baseline(share) => json!({ "mapping": name, "k": share, "eye": eye }),
        Mapping::Viewpoint(viewing) | Mapping::Hybrid(viewing) => {
            let [shot, display] = [viewing.shot, viewing.display]
                .map(|Rig { baseline, width, distance }| [baseline, width, distance]);
            json!({ "mapping": name, "shot": shot, "display": display, "eye": eye })
        }
    }
}

/// A picture, or an array from 0 to 255. The content tells which, as `{output}` has one name.
pub fn read_view(path: &Path) -> Result<Image> {
    let array = disk::read_with(path, |bytes| {
        bytes.starts_with(b"\x93NUMPY").then(|| decode_array(bytes)).transpose()
    })?;
    array.map_or_else(|| formats::read_image(path), Ok)
}

fn decode_array(bytes: &[u8]) -> Result<Image> {
    let mut array = Array::parse(bytes)?;
    array.squeeze(3);
    ensure!(
        matches!(array.shape[..], [_, _, 3]),
        "the array's shape is {:?}, and a view's is (height, width, 3)",
        array.shape
    );
    let mut channels = (0..3).map(|it| array.plane(0, &[(2, it)])).collect::<Result<Vec<_>>>()?;
    let samples = || channels.iter().flat_map(Plane::data);
    let unknown = samples().filter(|value| !value.is_finite()).count();
    ensure!(unknown == 0, "{unknown} samples of the view are not finite");
    if samples().all(|&value| f32::from(value as u8) == value) {
        return Ok(Image { channels, depth: Depth::Eight });
    }
    channels.iter_mut().flat_map(Plane::data_mut).for_each(|value| *value /= 255.0);
    Ok(Image { channels, depth: Depth::Float })
}
