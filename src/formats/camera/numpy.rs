//! NumPy's `.npz`: cameras as OpenCV's tutorial saves them, and remap tables.

use super::opencv::{camera_matrix, side_of};
use super::tree::Tree;
use crate::camera::{Camera, LensModel};
use crate::formats::{npy, npz};
use crate::model::Size;
use anyhow::{Context, Result, ensure};
use glam::{DVec2, DVec3};
use npyz::{NpyFile, Order};
use std::io::{Cursor, Read};
use std::path::Path;
use zip::ZipArchive;

/// In bytes. No larger array is part of a camera, so none is unpacked.
const LARGEST_ARRAY: u64 = 4096;
const MOST_ARRAYS: usize = 10_000;
/// A remap table takes 20 bytes a pixel.
const MOST_PIXELS: usize = 1 << 26;

fn name_of(member: &[u8]) -> String {
    String::from_utf8_lossy(member).trim_end_matches(".npy").into()
}

/// Whether it has a camera matrix, and no array as large as a picture.
pub fn holds_camera(path: &Path) -> bool {
    let check = || {
        let (mut archive, mut has_matrix) = (ZipArchive::new(std::fs::File::open(path)?)?, false);
        for index in 0..archive.len().min(MOST_ARRAYS) {
            let member = archive.by_index(index)?;
            let (name, is_small) = (name_of(member.name_raw()), member.size() <= LARGEST_ARRAY);
            has_matrix |= is_small && side_of(&name).is_some();
            let is_of_a_calibration = name.contains("points") || name.starts_with("map");
            ensure!(member.size() < 1 << 16 || is_of_a_calibration);
        }
        Ok(has_matrix)
    };
    check().unwrap_or(false)
}

/// An array that is too large or holds no numbers is an error only if it is asked for.
pub fn parse(bytes: &[u8]) -> Result<Tree> {
    const DAMAGED: &str = "this is no .npz file, or it is truncated or damaged";
    let mut archive = ZipArchive::new(Cursor::new(bytes)).context(DAMAGED)?;
    let count = archive.len();
    ensure!(count <= MOST_ARRAYS, "it holds over {MOST_ARRAYS} arrays");
    let member = |index| {
        let (mut member, mut bytes) = (archive.by_index(index).context(DAMAGED)?, Vec::new());
        (&mut member).take(LARGEST_ARRAY).read_to_end(&mut bytes).context(DAMAGED)?;
        let text = words(&bytes).unwrap_or_else(|| "(an_array_of_another_type_or_size)".into());
        Ok((name_of(member.name_raw()), Tree::Text(text, None)))
    };
    Ok(Tree::Map((0..count).map(member).collect::<Result<_>>()?))
}

/// Row by row, with all their digits.
fn words(bytes: &[u8]) -> Option<String> {
    fn read<T: npyz::Deserialize>(bytes: &[u8], word: fn(T) -> String) -> Option<Vec<String>> {
        Some(NpyFile::new(bytes).ok()?.into_vec().ok()?.into_iter().map(word).collect())
    }
    // This vets the header before the crate's parser trusts it.
    let shape = npy::Array::parse(bytes).ok()?.shape.clone();
    let words = read(bytes, |value: f64| value.to_string())
        .or_else(|| read(bytes, |value: f32| f64::from(value).to_string()))
        .or_else(|| read(bytes, |value: i64| value.to_string()))
        .or_else(|| read(bytes, |value: i32| value.to_string()))
        .or_else(|| read(bytes, |value: bool| value.to_string()))?;
    let is_by_rows = NpyFile::new(bytes).ok()?.order() == Order::C;
    let rows = shape.into_iter().find(|&length| length > 1).filter(|_| !is_by_rows).unwrap_or(1);
    let row = |row| words.iter().skip(row).step_by(rows).map(String::as_str);
    Some(Vec::from_iter((0..rows).flat_map(row)).join(" "))
}

/// `rays` has each pixel's unit direction. `map_x` and `map_y` say where the lens shows each pixel
/// of the pinhole `new_camera_matrix`.
pub fn encode_remap(camera: &Camera) -> Result<Vec<u8>> {
    let Size { width, height } = camera.size;
    ensure!(width * height <= MOST_PIXELS, "a remap table has at most {MOST_PIXELS} pixels");
    let mut pinhole = camera.lens().as_model(LensModel::Pinhole);
    // The maps go with the matrix as it is stored.
    pinhole.parameters_mut().iter_mut().for_each(|value| *value = f64::from(*value as f32));
    let sources = camera.for_each_pixel(|pixel| {
        let ray = ((pixel - pinhole.centre()) / pinhole.focal()).extend(1.0);
        // Far outside, where OpenCV's remap gives the border's colour.
        camera.projection.project(ray).unwrap_or(DVec2::splat(-1e4)).as_vec2()
    });
    let rays =
        camera.for_each_pixel(|at| camera.projection.ray(at).unwrap_or(DVec3::NAN).as_vec3());
    let map = |axis: usize| npy::encode(&[height, width], sources.data().iter().map(|it| it[axis]));
    npz::encode(&[
        ("map_x", map(0)?),
        ("map_y", map(1)?),
        ("new_camera_matrix", npy::encode(&[3, 3], camera_matrix(&pinhole).map(|it| it as f32))?),
        (
            "rays",
            npy::encode(&[height, width, 3], rays.data().iter().flat_map(|it| it.to_array()))?,
        ),
    ])
}
