//! A recipe's `[[volumes]]`: signals on the cube from −1 to 1.

use super::setup::Setup;
use crate::datasets::recipe::{PlainItemReader, Value};
use crate::formats::{disk, volume};
use crate::model::{Lattice, Volume};
use crate::render::seeded;
use anyhow::Result;
use glam::DVec3;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use std::f64::consts::PI;
use std::path::Path;

/// Below a dataset's root, it holds a folder for each item.
pub const FOLDER: &str = "volumes";
pub const TRANSFER_FILE: &str = "transfer.toml";

type Signal = Box<dyn Fn(DVec3) -> f64>;
type Shape = fn(&mut ChaCha8Rng) -> Signal;

const SHAPES: [(&str, Shape); 4] = [
    ("ramp", |_| Box::new(|point| (point.x + 1.0) / 2.0)),
    ("shells", |_| Box::new(shells)),
    ("blobs", blobs),
    ("marschner-lobb", |_| Box::new(marschner_lobb)),
];

/// Three materials, one inside the other, with edges as a scanner blurs them.
fn shells(point: DVec3) -> f64 {
    let inside = |radius: f64| 0.5 + 0.5 * ((radius - point.length()) / 0.06).tanh();
    (inside(0.85) + inside(0.55) + inside(0.25)) / 3.0
}

fn blobs(random: &mut ChaCha8Rng) -> Signal {
    let mut blob = || {
        let centre = DVec3::from([(); 3].map(|()| random.random_range(-0.8..0.8)));
        (centre, random.random_range(0.05..0.1))
    };
    let all: [(DVec3, f64); 7] = std::array::from_fn(|_| blob());
    Box::new(move |point| {
        let bell = |&(centre, sigma): &(DVec3, f64)| {
            (-0.5 * (point.distance(centre) / sigma).powi(2)).exp()
        };
        all.iter().map(bell).fold(0.0, f64::max)
    })
}

/// The test signal of Marschner and Lobb (1994), whose ripples come near the Nyquist rate at 41³.
pub fn marschner_lobb(point: DVec3) -> f64 {
    let ripples = (12.0 * PI * (PI * point.truncate().length() / 2.0).cos()).cos();
    (1.0 - (PI * point.z / 2.0).sin() + 0.25 * (1.0 + ripples)) / 2.5
}

pub fn sampled(lattice: Lattice, signal: impl Fn(DVec3) -> f64) -> Volume {
    let last = DVec3::from(lattice.sides.map(|side| side as f64 - 1.0));
    Volume::from_fn(lattice, |place| {
        signal(DVec3::from(place.map(|index| index as f64)) / last * 2.0 - 1.0) as f32
    })
}

pub fn write(root: &Path, name: &str, volume: &Volume, setup: &Setup) -> Result<()> {
    let folder = root.join(FOLDER).join(name);
    disk::create_folder(&folder)?;
    disk::write_whole(&folder.join("volume.nrrd"), &volume::encode(volume))?;
    disk::write_whole(&folder.join(TRANSFER_FILE), setup.text()?.as_bytes())
}

pub fn read_volumes(reader: &mut PlainItemReader) -> Result<()> {
    let seed = reader.seed;
    reader.read_each(FOLDER, "a volume", |fields, _| {
        let (shape, side) =
            (fields.required("shape")?.choice(&SHAPES)?, fields.whole("side", 41, 2..=512)?);
        let peak = |value: Value| value.text()?.parse().map_err(|cause| value.error(cause));
        let setup = Setup {
            range: Some([0.0, 1.0]),
            size: Some(fields.whole("size", 256, 16..=1024)?),
            peaks: fields.read("peaks", None, |all| {
                all.list()?.into_iter().map(peak).collect::<Result<_>>().map(Some)
            })?,
            ..Setup::default()
        };
        setup.vet().map_err(|cause| fields.error(cause))?;
        Ok(Box::new(move |root, name| {
            let lattice = Lattice::upright([side; 3], DVec3::ONE);
            write(root, name, &sampled(lattice, shape(&mut seeded(seed, name))), &setup)
        }))
    })
}
