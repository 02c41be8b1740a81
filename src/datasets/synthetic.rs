//! Textured pairs with motion in closed form. They need no graphics adapter.

use crate::formats::{disk, write_flow, write_image};
use crate::model::{Depth, Flow, Image, Plane, Size};
use anyhow::Result;
use glam::{Affine2, Vec2};
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use std::f32::consts::TAU;
use std::path::Path;

/// A sum of waves from 5 to 160 px long, so it can be sampled anywhere without interpolation.
pub struct Texture(Vec<(Vec2, f32)>);

impl Texture {
    pub fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut wave = |_| {
            let length = 5.0 * random.random_range(0.0f32..5.0).exp2();
            (Vec2::from_angle(random.random_range(0.0..TAU)) * TAU / length, random.random_range(0.0..TAU))
        };
        Self((0..40).map(&mut wave).collect())
    }

    /// On a 0–255 scale.
    pub fn at(&self, point: Vec2) -> f32 {
        let sum: f32 = self.0.iter().map(|(wave, phase)| (wave.dot(point) + phase).sin()).sum();
        127.5 + 127.5 * (sum / 12.0).tanh()
    }

    /// The texture after `motion`.
    pub fn moved(&self, size: Size, motion: Affine2) -> Plane {
        let back = motion.inverse();
        Plane::from_fn(size, |x, y| self.at(back.transform_point2(Vec2::new(x as f32, y as f32))))
    }
}

/// Writes a plain dataset with one folder for each kind of motion.
pub fn write_pairs(root: &Path) -> Result<()> {
    let size = Size::new(320, 240);
    let centre = Vec2::new(159.5, 119.5);
    let about_centre =
        |motion: Affine2| Affine2::from_translation(centre) * motion * Affine2::from_translation(-centre);
    let motions = [
        ("drift", Affine2::from_translation(Vec2::new(0.4, -0.3))),
        ("pan", Affine2::from_translation(Vec2::new(9.5, 4.25))),
        ("turn", about_centre(Affine2::from_angle(0.04))),
        ("zoom", about_centre(Affine2::from_scale(Vec2::splat(1.05)))),
    ];
    (0..).zip(motions).try_for_each(|(seed, (name, motion))| write_pair(&root.join(name), size, seed, motion))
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
