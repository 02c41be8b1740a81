//! Matrices from the user's command or file.

use crate::external::{Call, Input};
use crate::formats::{disk, npy};
use crate::model::{OwnCommand, Parameter};
use crate::tracks::screens::setup::{FAR, Head, NEAR, POSES, Setup, View, Window};
use anyhow::{Context, Result, ensure};
use glam::{DMat4, DVec4};
use serde_json::{Value, json};
use std::path::Path;

pub const INPUTS: [&str; 1] = ["setup"];
pub const EXTENSIONS: [&str; 1] = ["npy"];
pub const DEPTH: Parameter =
    Parameter::choice("depth", &["unit", "gl"], "Depth runs from 0 to 1, or from -1 to 1");
/// Holds the matrices of the largest set-up.
const LARGEST_FILE: usize = 2 << 20;

pub fn describe_view(setup: &Setup, pose: usize, head: Head, view: View) -> Value {
    json!({
        "pose": pose,
        "window": view.window,
        "name": setup.windows[view.window].name,
        "eye": view.eye.name(),
        "position": setup.eye(view.eye, head).to_array(),
        "corners": setup.screen(view, head).0.map(|corner| corner.to_array()),
    })
}

/// With these poses, each at its time, and these views.
pub fn describe(setup: &Setup, poses: &[(f64, Head)], views: Vec<Value>) -> Result<Vec<u8>> {
    let window = |window: &Window| {
        json!({
            "name": window.name,
            "process": window.process,
            "size": [window.size.width, window.size.height],
            "corners": window.screen.0.map(|corner| corner.to_array()),
            "output": window.output.name(),
            "fixed_to_observer": window.is_fixed_to_observer,
        })
    };
    let pose = |(time, head): &(f64, Head)| json!({"time": time, "position": head.position.to_array(), "orientation": head.turn.to_array()});
    Ok(serde_json::to_vec_pretty(&json!({
        "near": NEAR,
        "far": FAR,
        "design_position": setup.design.position.to_array(),
        "eye_distance": setup.eye_distance,
        "windows": Vec::from_iter(setup.windows.iter().map(window)),
        "poses": Vec::from_iter(poses.iter().map(pose)),
        "views": views,
    }))?)
}

/// What a command is given: the views of all poses.
pub fn request(setup: &Setup) -> Result<Vec<u8>> {
    let poses = setup.times().map(|time| (time, setup.head_at(time)));
    let of_pose = |(pose, &(_, head)): (usize, &(f64, Head))| {
        setup.views().into_iter().map(move |view| describe_view(setup, pose, head, view))
    };
    describe(setup, &poses, poses.iter().enumerate().flat_map(of_pose).collect())
}

pub fn decode(bytes: &[u8], count: usize) -> Result<Vec<DMat4>> {
    let array = npy::Array::parse(bytes)?;
    ensure!(
        array.shape == [count, 4, 4],
        "its shape is {:?}, but {count} views need [{count}, 4, 4]",
        array.shape
    );
    let matrix = |(index, values): (usize, &[f64])| {
        let matrix = DMat4::from_cols_slice(values).transpose();
        ensure!(matrix.is_finite(), "the matrix of view {index} has a value that is not finite");
        ensure!(!is_singular(matrix), "the matrix of view {index} is singular");
        Ok(matrix)
    };
    array.doubles()?.chunks(16).enumerate().map(matrix).collect()
}

/// By the size of the determinant beside that of its terms, which no unit or factor changes.
fn is_singular(matrix: DMat4) -> bool {
    let rows = [0, 1, 2, 3].map(|row| matrix.row(row));
    let reach = rows.map(|row| row.truncate().length()).into_iter().fold(0.0, f64::max);
    let shift = rows.map(|row| row.w.abs()).into_iter().fold(0.0, f64::max);
    let scale = DVec4::new(1.0, 1.0, 1.0, (reach / shift).min(1.0));
    let [x, y, z, w] = rows.map(|row| (row * scale).normalize_or_zero());
    DMat4::from_cols(x, y, z, w).determinant().abs() < 1e-12
}

/// For each pose and view, in that order.
pub fn read(path: &Path, setup: &Setup) -> Result<Vec<DMat4>> {
    disk::read_within(path, LARGEST_FILE, |bytes| decode(bytes, POSES * setup.views().len()))
}

pub fn has_gl_depth(command: &OwnCommand) -> Result<bool> {
    let mut settings = crate::model::Settings::new(vec![DEPTH]);
    let declared = command.parameters.get(DEPTH.name);
    declared.map(|value| settings.apply(&format!("{}={value}", DEPTH.name))).transpose()?;
    Ok(settings.whole(DEPTH.name) == 1)
}

/// From a depth of −1 to 1 to one of 0 to 1.
pub fn from_gl_depth(matrix: DMat4) -> DMat4 {
    let [x, y, z, w] = [0, 1, 2, 3].map(|row| matrix.row(row));
    DMat4::from_cols(x, y, (z + w) / 2.0, w).transpose()
}

/// The matrices as it wrote them, and its seconds.
pub fn call(command: &OwnCommand, setup: &Setup) -> Result<(Vec<DMat4>, f64)> {
    let call = Call::new()?;
    let file = call.path("setup.json");
    disk::write_whole(&file, &request(setup)?).context("cannot hand over the set-up")?;
    call.run(command, vec![(INPUTS[0], Input::file(&file))], &EXTENSIONS, |path| read(path, setup))
}
