//! Textures from elsewhere: submitted files, and users' commands.

use super::item::SIDE;
use super::methods::{Billboard, Filter};
use crate::external::{Call, Input};
use crate::formats::{disk, npy, write_mesh};
use crate::model::{Mesh, OwnCommand, Plane, Size};
use crate::render::scan::Viewpoint;
use anyhow::{Result, ensure};
use glam::DVec3;
use std::path::Path;

pub const INPUTS: [&str; 2] = ["mesh", "axes"];
pub const EXTENSIONS: [&str; 1] = ["npy"];

/// The square that just holds the unit ball.
pub fn square(direction: DVec3) -> Viewpoint {
    Viewpoint::new(direction, None, 1.0, Size::new(SIDE, SIDE))
}

pub fn billboard(direction: DVec3, texture: &Plane) -> Billboard {
    Billboard::with_texture(square(direction), texture.clone(), Filter::Mipmap)
}

pub fn read(path: &Path, count: usize) -> Result<Vec<Plane>> {
    disk::read_with(path, |bytes| {
        let array = npy::Array::parse(bytes)?;
        ensure!(
            array.shape == [count, SIDE, SIDE],
            "the array's shape is {:?}, and must be {count}×{SIDE}×{SIDE}",
            array.shape
        );
        let texture = |index: usize| {
            let texture = array.plane(1, &[(0, index)])?;
            let is_sound = texture.data().iter().all(|light| (0.0..=1.001).contains(light));
            ensure!(is_sound, "texture {index} has values outside 0 to 1");
            Ok(texture)
        };
        (0..count).map(texture).collect()
    })
}

/// A texture for each of the `directions`, and the command's seconds.
pub fn call(command: &OwnCommand, mesh: &Mesh, directions: &[DVec3]) -> Result<(Vec<Plane>, f64)> {
    let call = Call::new()?;
    let files = ["mesh.obj", "axes.npy"].map(|name| call.path(name));
    write_mesh(&files[0], mesh)?;
    let axes = directions.iter().flat_map(|&it| square(it).axes.as_mat3().to_cols_array());
    disk::write_whole(&files[1], &npy::encode(&[directions.len(), 3, 3], axes)?)?;
    let inputs = INPUTS.into_iter().zip(files.iter().map(|file| Input::file(file))).collect();
    call.run(command, inputs, &EXTENSIONS, |written| read(written, directions.len()))
}
