//! Depth pictures with normals, and their pyramids.

use crate::kernels::simd::LANES;
use crate::model::pose::Pose;
use crate::model::{Plane, Size};
use glam::{Affine3A, Mat3A, Vec2, Vec3A};
use rayon::prelude::*;

/// The rows that a thread takes at once.
pub const BAND: usize = 16;
/// A coarser level averages the depths that lie this near to the nearest of four, in metres.
const AVERAGED_WITHIN: f32 = 0.09;
/// A neighbour lies on another surface if the step to it is this many times a pixel's width, as at
/// 85°, and also larger than noise, as a share of the depth.
const STEEPEST: f32 = 11.4;
const SMALLEST_JUMP: f32 = 0.03;
/// A pyramid ends before a side gets shorter.
const SHORTEST_SIDE: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Pinhole {
    pub size: Size,
    pub focal: Vec2,
    pub centre: Vec2,
    inverse_focal: Vec2,
}

impl Pinhole {
    pub fn new(size: Size, matrix: [f64; 4]) -> Self {
        let [fx, fy, cx, cy] = matrix.map(|value| value as f32);
        let focal = Vec2::new(fx, fy);
        Self { size, focal, centre: Vec2::new(cx, cy), inverse_focal: focal.recip() }
    }

    fn halved(&self) -> Self {
        Self {
            size: Size::new(self.size.width / 2, self.size.height / 2),
            focal: self.focal / 2.0,
            centre: (self.centre - 0.5) / 2.0,
            inverse_focal: self.inverse_focal * 2.0,
        }
    }

    /// The point that a pixel sees at depth 1.
    #[inline(always)]
    pub fn ray(&self, x: usize, y: usize) -> Vec3A {
        let place =
            (Vec2::new(x as i32 as f32, y as i32 as f32) - self.centre) * self.inverse_focal;
        Vec3A::new(place.x, place.y, 1.0)
    }

    #[inline(always)]
    pub fn project(&self, point: Vec3A) -> Vec2 {
        Vec2::new(point.x, point.y) * point.z.recip() * self.focal + self.centre
    }

    /// The pixel that a point falls into.
    #[inline(always)]
    pub fn pixel(&self, point: Vec3A) -> Option<(usize, usize)> {
        let place = self.project(point) + 0.5;
        let (width, height) = (self.size.width as i32 as f32, self.size.height as i32 as f32);
        let is_inside = (point.z > 0.0)
            & (place.x >= 0.0)
            & (place.y >= 0.0)
            & (place.x < width)
            & (place.y < height);
        is_inside.then_some((place.x as u32 as usize, place.y as u32 as usize))
    }
}

/// In single precision.
pub fn affine(pose: &Pose) -> Affine3A {
    let matrix = pose.rotation.matrix();
    let column = |index: usize| Vec3A::from_array([0, 1, 2].map(|row| matrix[(row, index)] as f32));
    Affine3A {
        matrix3: Mat3A::from_cols(column(0), column(1), column(2)),
        translation: Vec3A::from_array([0, 1, 2].map(|row| pose.translation.vector[row] as f32)),
    }
}

/// The normal, which faces the camera, and then the depth: one load for ICP.
pub type Sample = [f32; 4];
pub const UNKNOWN: Sample = [f32::NAN; 4];

#[inline(always)]
pub fn normal_of(sample: Sample) -> Vec3A {
    Vec3A::new(sample[0], sample[1], sample[2])
}

#[derive(Clone)]
pub struct Surface {
    pub camera: Pinhole,
    /// Rows are filled up to whole vectors with unknown samples.
    pub stride: usize,
    pub samples: Vec<Sample>,
}

impl Surface {
    pub fn unknown(camera: Pinhole) -> Self {
        let stride = camera.size.width.next_multiple_of(LANES);
        Self { camera, stride, samples: vec![UNKNOWN; stride * camera.size.height] }
    }

    /// With normals from central differences, or from one side where the other is unknown or lies
    /// beyond a jump. A pixel with neither side, such as a flying one, is unknown. The differences
    /// `reach` so many pixels to each side.
    pub fn of(depth: &Plane, camera: Pinhole, reach: usize) -> Self {
        let (mut surface, Size { width, height }) = (Self::unknown(camera), camera.size);
        let (stride, outside) = (surface.stride, vec![f32::NAN; width]);
        let focal = camera.focal / reach as f32;
        let jump = (STEEPEST / focal.min_element()).max(SMALLEST_JUMP);
        let rows = surface.samples.par_chunks_mut(stride).enumerate().with_min_len(BAND);
        rows.for_each(|(y, samples)| {
            let line = |y: usize| if y < height { depth.row(y) } else { &outside[..] };
            let (above, own, below) = (line(y.wrapping_sub(reach)), line(y), line(y + reach));
            let beside = |x: usize| own.get(x).copied().unwrap_or(f32::NAN);
            for (x, &z) in own.iter().enumerate().filter(|(_, z)| **z > 0.0) {
                let across = slope(beside(x.wrapping_sub(reach)), z, beside(x + reach), jump * z);
                let down = slope(above[x], z, below[x], jump * z);
                let (ray, tilt) = (camera.ray(x, y), Vec2::new(across, down) * focal);
                let normal = Vec3A::new(tilt.x, tilt.y, -(z + tilt.x * ray.x + tilt.y * ray.y));
                let length = normal.length();
                if length.is_finite() {
                    samples[x] = (normal * length.recip()).extend(z).to_array();
                }
            }
        });
        surface
    }

    #[inline(always)]
    pub fn at(&self, x: usize, y: usize) -> Sample {
        self.samples[y * self.stride + x]
    }

    pub fn depth(&self) -> Plane {
        let mut depth = Vec::with_capacity(self.camera.size.pixels());
        for row in self.samples.chunks(self.stride) {
            depth.extend(row[..self.camera.size.width].iter().map(|sample| sample[3]));
        }
        Plane::new(self.camera.size, depth)
    }

    /// Itself and coarser levels of its `depth`, as far as the size allows.
    pub fn pyramid(self, depth: &Plane, levels: usize) -> Vec<Self> {
        let (mut camera, mut pyramid, mut coarse) = (self.camera, vec![self], None);
        while pyramid.len() < levels
            && camera.size.width.min(camera.size.height) >= 2 * SHORTEST_SIDE
        {
            camera = camera.halved();
            let next = halved(coarse.as_ref().unwrap_or(depth), camera.size);
            pyramid.push(Self::of(&next, camera, 1));
            coarse = Some(next);
        }
        pyramid
    }
}

#[inline(always)]
fn slope(before: f32, own: f32, after: f32, jump: f32) -> f32 {
    let (back, ahead) = (own - before, after - own);
    match (back.abs() <= jump, ahead.abs() <= jump) {
        (true, true) => (back + ahead) / 2.0,
        (true, false) => back,
        (false, true) => ahead,
        (false, false) => f32::NAN,
    }
}

fn halved(depth: &Plane, size: Size) -> Plane {
    let mut coarse = Plane::filled(size, f32::NAN);
    let rows = coarse.data_mut().par_chunks_mut(size.width).enumerate().with_min_len(BAND);
    rows.for_each(|(y, means)| {
        let [upper, lower] = [2 * y, 2 * y + 1].map(|y| depth.row(y).as_chunks::<2>().0);
        for (mean, (&[a, b], &[c, d])) in means.iter_mut().zip(upper.iter().zip(lower)) {
            let farthest = a.min(b).min(c.min(d)) + AVERAGED_WITHIN;
            let (mut sum, mut count) = (0.0, 0.0);
            for z in [a, b, c, d] {
                sum += if z <= farthest { z } else { 0.0 };
                count += if z <= farthest { 1.0 } else { 0.0 };
            }
            *mean = sum / count;
        }
    });
    coarse
}
