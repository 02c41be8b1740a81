//! Volumes: their files, the command, the editor and the track.

mod editor;
mod files;
mod ranking;

use crate::sandbox::Sandbox;
use std::collections::HashMap;

/// What `volume` says of a file.
fn facts(sandbox: &Sandbox, arguments: &str) -> HashMap<String, String> {
    let rows = sandbox.table(&format!("volume {arguments}"));
    rows.into_iter().map(|row| (row["property"].clone(), row["value"].clone())).collect()
}

/// The premultiplied RGBA values of a picture.
fn rendered(sandbox: &Sandbox, arguments: &str) -> Vec<f32> {
    sandbox.ok(&format!("volume {arguments} --output picture.npy"));
    let bytes = std::fs::read(sandbox.path("picture.npy")).unwrap();
    npyz::NpyFile::new(&bytes[..]).unwrap().into_vec().unwrap()
}

/// The voxels of `scripts/sample_volumes.py`, 5×6×7 of them.
fn sample_voxels() -> Vec<u8> {
    let value = |(x, y, z): (u32, u32, u32)| ((x * 7 + y * y + z * 11 + x * z) % 101) as u8;
    (0..210).map(|index| value((index % 5, index / 5 % 6, index / 30))).collect()
}

/// An attached header for those, with more `fields`.
fn nrrd(fields: &str, data: &[u8]) -> Vec<u8> {
    [format!("NRRD0004\ntype: uchar\nencoding: raw\n{fields}\n\n").as_bytes(), data].concat()
}

const SAMPLE: &str = "dimension: 3\nsizes: 5 6 7\nspacings: 1 1.5 2";
