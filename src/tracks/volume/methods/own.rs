//! A user's command as a method, and the arrays in which pictures come and go.

use crate::external::{Call, Input};
use crate::formats::{disk, npy};
use crate::model::{Grid, OwnCommand, Size};
use crate::tracks::volume::item::camera::Rays;
use crate::tracks::volume::item::scene::{Rendering, Scene};
use anyhow::{Result, ensure};
use glam::Vec4;
use serde_json::json;
use std::path::Path;

pub const INPUTS: [&str; 4] = ["volume", "scene", "rays", "step"];
const VOLUME_FILE: &str = "volume.npy";
const SCENE_FILE: &str = "scene.json";

/// The files that all of a command's pictures of one scene share.
pub struct Own<'a> {
    command: &'a OwnCommand,
    shared: Call,
}

impl<'a> Own<'a> {
    pub fn new(command: &'a OwnCommand, scene: &Scene) -> Result<Self> {
        let (shared, lattice) = (Call::new()?, &scene.volume.lattice);
        let [width, height, slices] = lattice.sides;
        let shares = (0..lattice.count()).map(|index| scene.share(index) as f32);
        npy::write(&shared.path(VOLUME_FILE), &[slices, height, width], shares)?;
        let peaks = scene.transfer().0.into_iter().map(|(peak, color)| {
            json!({"center": peak.center, "width": peak.width, "height": peak.height, "color": color.to_array()})
        });
        let description = json!({
            "spacing": lattice.pitch().to_array(),
            "peaks": Vec::from_iter(peaks),
            "clip": scene.clip.map(|plane| plane.to_array()),
        });
        disk::write_whole(&shared.path(SCENE_FILE), description.to_string().as_bytes())?;
        Ok(Self { command, shared })
    }

    /// The picture, and the command's seconds.
    pub fn draw(&self, rays: &Rays, step: f64) -> Result<(Rendering, f64)> {
        let call = Call::new()?;
        let file = call.path("rays.npy");
        disk::write_whole(&file, &rays.encode()?)?;
        let values = [
            Input::file(&self.shared.path(VOLUME_FILE)),
            Input::file(&self.shared.path(SCENE_FILE)),
            Input::file(&file),
            Input::One(step.to_string()),
        ];
        call.run(self.command, INPUTS.into_iter().zip(values).collect(), &["npy"], |path| {
            Ok(read_pictures(path, &[], rays.size)?.swap_remove(0))
        })
    }
}

/// Of an array whose axes are `leading` and then H×W×4.
pub fn read_pictures(path: &Path, leading: &[usize], size: Size) -> Result<Vec<Rendering>> {
    disk::read_with(path, |bytes| {
        let (array, wanted) =
            (npy::Array::parse(bytes)?, [leading, &[size.height, size.width, 4]].concat());
        ensure!(
            array.shape == wanted,
            "its shape is {:?}, and must be {wanted:?}, with premultiplied RGBA last",
            array.shape
        );
        ensure!(array.holds_floats(), "it holds integers, and must hold floats from 0 to 1");
        let picture = |mut number: usize| {
            let mut fixed = Vec::new();
            for (axis, &length) in leading.iter().enumerate().rev() {
                fixed.push((axis, number % length));
                number /= length;
            }
            let plane = |channel| {
                array.plane(leading.len(), &[&fixed[..], &[(leading.len() + 2, channel)]].concat())
            };
            let planes = (0..4).map(plane).collect::<Result<Vec<_>>>()?;
            let picture =
                Grid::from_fn(size, |x, y| Vec4::from([0, 1, 2, 3].map(|it| planes[it].at(x, y))));
            ensure!(
                picture.data().iter().all(|pixel| pixel.is_finite()),
                "it has values that are not finite"
            );
            Ok(picture)
        };
        (0..leading.iter().product()).map(picture).collect()
    })
}

pub fn encode_picture(picture: &Rendering) -> Result<Vec<u8>> {
    let Size { width, height } = picture.size();
    npy::encode(&[height, width, 4], picture.data().iter().flat_map(Vec4::to_array))
}
