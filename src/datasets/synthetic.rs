//! A texture that moves in closed form. It needs no graphics adapter.

use crate::model::{Plane, Size};
use glam::{Affine2, Vec2};
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use std::f32::consts::TAU;

/// The frames on which users' commands are checked. As with real frames, a network must pad or
/// resize them, so mistakes in undoing that show.
pub const TRIAL_SIZE: Size = Size { width: 203, height: 133 };
/// The motion in them. No swap, flip or factor turns it into itself.
pub const TRIAL_STEP: Vec2 = Vec2::new(4.0, 1.5);

/// A sum of waves from 5 to 160 px long, so it can be sampled anywhere without interpolation.
pub struct Texture(Vec<(Vec2, f32)>);

impl Texture {
    pub fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut wave = |_| {
            let length = 5.0 * random.random_range(0.0f32..5.0).exp2();
            (
                Vec2::from_angle(random.random_range(0.0..TAU)) * TAU / length,
                random.random_range(0.0..TAU),
            )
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
