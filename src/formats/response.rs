//! A response or a label of 0 to 1 for each pixel, from a picture, an array or a segmentation.

use super::npy::Array;
use super::{IMAGE_EXTENSIONS, disk, gunzipped, mat, seg, text};
use crate::model::{Depth, Grid, Image, Plane};
use anyhow::{Result, bail, ensure};
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

/// The preferred first.
pub fn extensions() -> &'static [&'static str] {
    static ALL: LazyLock<Vec<&str>> = LazyLock::new(|| {
        [&IMAGE_EXTENSIONS[..1], &["npy"], &IMAGE_EXTENSIONS[1..], &["seg", "mat", "gz"]].concat()
    });
    &ALL
}

/// By the file's content, but for `.seg`, which has no mark. It may be gzipped.
pub fn read(path: &Path) -> Result<Plane> {
    let extension = super::unpacked_extension(path);
    super::stated_size(path)?;
    let limit = if extension == "seg" { text::LARGEST_FILE } else { disk::LARGEST_FILE };
    disk::read_within(path, limit, |bytes| {
        let bytes = &*gunzipped(bytes)?;
        if bytes.starts_with(b"\x93NUMPY") || extension == "npy" {
            of_array(Array::parse(bytes)?)
        } else if mat::is_mat(bytes) || extension == "mat" {
            of_matrix(&mat::decode_field(bytes, "groundTruth", "Segmentation")?)
        } else if extension == "seg" {
            Ok(of_segments(&seg::decode(bytes)?))
        } else {
            of_picture(super::decode_file(path, bytes)?.into_picture()?)
        }
    })
}

fn of_picture(Image { mut channels, depth }: Image) -> Result<Plane> {
    if let [red, green, blue] = &channels[..] {
        // With whole weights, a grey pixel keeps its value exactly.
        let luma = |x, y| {
            let [r, g, b] = [red, green, blue].map(|plane| f64::from(plane.at(x, y)));
            ((299.0 * r + 587.0 * g + 114.0 * b) / 1000.0) as f32
        };
        channels = vec![Plane::from_fn(red.size(), luma)];
    }
    scaled(channels.swap_remove(0), depth)
}

fn of_array(mut array: Array) -> Result<Plane> {
    array.squeeze(2);
    let plane = match array.shape[..] {
        [_, _] | [_, _, 1] => array.plane(0, &[])?,
        _ => bail!("the array has the shape {:?}, and a response is H×W", array.shape),
    };
    // The type of `mask * 255` says nothing of its scale, but its two values do.
    let is_mask = !array.holds_floats() && plane.data().iter().all(|&it| it == 0.0 || it == 255.0);
    scaled(plane, if is_mask { Depth::Eight } else { array.depth() })
}

fn scaled(plane: Plane, depth: Depth) -> Result<Plane> {
    let wrong = plane.data().iter().filter(|value| !value.is_finite()).count();
    ensure!(
        wrong == 0,
        "it is not finite (NaN or infinite) at {wrong} of {} pixels",
        plane.size().pixels()
    );
    let (low, high) = Plane::range([&plane]);
    if low >= 0.0 && high <= 1.0 {
        return Ok(plane);
    } else if depth != Depth::Float {
        return Ok(plane.map(|value| value / depth.white()));
    }
    let remedy = match low {
        ..0.0 => "if they are logits, apply the sigmoid",
        _ if high > 16.0 && high <= 255.0 => {
            "they seem to be on a scale of 0–255, so divide by 255"
        }
        _ => "scale or clip them",
    };
    bail!("its values run from {low} to {high}, outside the range 0–1; {remedy}")
}

fn of_matrix(labels: &Plane) -> Result<Plane> {
    let is_label = |value: &f32| value.fract() == 0.0 && (0.0..16e6).contains(value);
    ensure!(labels.data().iter().all(is_label), "its labels are not all whole numbers from 0 up");
    Ok(of_segments(&labels.map(|label| label as u32)))
}

/// The commonest label is the ground, and of equally common ones the lowest.
fn of_segments(labels: &Grid<u32>) -> Plane {
    let mut counts = BTreeMap::<u32, usize>::new();
    for run in labels.data().chunk_by(PartialEq::eq) {
        *counts.entry(run[0]).or_default() += run.len();
    }
    let ground = counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(label, _)| label);
    labels.map(|label| f32::from(Some(label) != ground))
}
