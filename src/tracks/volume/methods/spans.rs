//! The part of each ray that lies in the volume.

use crate::tracks::volume::item::scene::Scene;
use bytemuck::{Pod, Zeroable};
use glam::DVec3;

/// Rounding alone could make a last segment of less than this many steps.
pub const SLIVER: f32 = 1e-4;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Span {
    /// In voxels.
    pub start: [f32; 3],
    /// In units of the smallest spacing.
    pub length: f32,
    /// In voxels for each such unit.
    pub along: [f32; 3],
    /// Where in its segments the ray is sampled.
    pub share: f32,
}

impl Span {
    pub fn new(scene: &Scene, (origin, direction): (DVec3, DVec3), share: f32) -> Option<Self> {
        let (lattice, (mut near, mut far)) = (&scene.volume.lattice, (0.0, f64::INFINITY));
        let (extent, pitch) = (lattice.extent(), lattice.pitch());
        let mut keep_below =
            |position: f64, speed: f64, limit: f64| match (limit - position) / speed {
                _ if speed == 0.0 && position <= limit => {}
                _ if speed == 0.0 => far = 0.0,
                crossing if speed > 0.0 => far = crossing.min(far),
                crossing => near = crossing.max(near),
            };
        for axis in 0..3 {
            keep_below(origin[axis], direction[axis], extent[axis]);
            keep_below(-origin[axis], -direction[axis], 0.0);
        }
        if let Some(clip) = scene.clip {
            keep_below(clip.truncate().dot(origin), clip.truncate().dot(direction), clip.w);
        }
        (near < far).then(|| Self {
            start: ((origin + near * direction) / pitch).as_vec3().to_array(),
            length: (far - near) as f32,
            along: (direction / pitch).as_vec3().to_array(),
            share,
        })
    }

    pub fn segments(&self, step: f32) -> u32 {
        (self.length / step - SLIVER).ceil() as u32
    }
}

/// From 0 to 1, by the finaliser of SplitMix64.
pub fn random_share(seed: u32, pixel: usize) -> f32 {
    let mut bits = (u64::from(seed) << 32 | pixel as u64).wrapping_add(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits >> 40) as f32 / (1 << 24) as f32
}
