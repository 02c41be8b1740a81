//! Pairs with exact truth: rendered from a scene, or flat textures that need no graphics adapter.

use crate::datasets::generate::Recording;
use crate::datasets::recipe::{Sensor, SensorType, sensor};
use crate::datasets::synthetic::Texture;
use crate::formats::{disk, write_flow, write_image};
use crate::model::{Depth, Flow, Image, Size};
use crate::render::{IntensitySensor, Spectrum};
use anyhow::Result;
use glam::{Affine2, Vec2};
use std::path::Path;

pub const VIDEO: SensorType = SensorType {
    name: "video",
    read: |fields| {
        let sensor = sensor::intensity(fields, Spectrum::Rgb, sensor::moving_sampling(fields)?)?;
        Ok(Box::new(Video { sensor, frames: fields.whole("frames", 2, 2..=9999)? }))
    },
};

/// All channels at once, in Sintel's layout.
struct Video {
    sensor: IntensitySensor,
    frames: usize,
}

impl Sensor for Video {
    fn images(&self) -> usize {
        self.frames
    }

    fn record(&self, recording: &Recording) -> Result<()> {
        recording.each_image_with_geometry("training", |image, _| {
            let planes = self.sensor.expose_all(image.tracer, image.time())?;
            image.write_picture(&self.sensor, planes, &image.path("final", "png")?)
        })
    }
}

/// Writes a plain dataset with one folder for each kind of motion.
pub fn write_pairs(root: &Path) -> Result<()> {
    let size = Size::new(320, 240);
    let centre = Vec2::new(159.5, 119.5);
    let about_centre = |motion: Affine2| {
        Affine2::from_translation(centre) * motion * Affine2::from_translation(-centre)
    };
    let motions = [
        ("drift", Affine2::from_translation(Vec2::new(0.4, -0.3))),
        ("pan", Affine2::from_translation(Vec2::new(9.5, 4.25))),
        ("turn", about_centre(Affine2::from_angle(0.04))),
        ("zoom", about_centre(Affine2::from_scale(Vec2::splat(1.05)))),
    ];
    (0..)
        .zip(motions)
        .try_for_each(|(seed, (name, motion))| write_pair(&root.join(name), size, seed, motion))
}

pub fn write_pair(folder: &Path, size: Size, seed: u64, motion: Affine2) -> Result<()> {
    disk::create_folder(folder)?;
    for (file, motion) in [("1.png", Affine2::IDENTITY), ("2.png", motion)] {
        let channels = vec![Texture::new(seed).moved(size, motion); 3];
        write_image(&folder.join(file), &Image { channels, depth: Depth::Eight })?;
    }
    let flow = Flow::from_fn(size.width, size.height, |x, y| {
        let point = Vec2::new(x as f32, y as f32);
        (motion.transform_point2(point) - point).into()
    });
    write_flow(folder.join("1.flo"), &flow)
}
