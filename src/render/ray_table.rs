//! Each pixel's direction, on the adapter, for lenses whose rays the shader cannot work out.

use crate::gpu::{Gpu, Painter, Target};
use crate::model::{Grid, Size};
use anyhow::Result;
use glam::DVec3;
use wgpu::Buffer;

pub struct RayTable {
    pub size: Size,
    pub stride: usize,
    /// Unit directions, whose fourth value is 0 where there is none. If it is positive, the
    /// neighbours tell the angle that the pixel spans; if negative, it is that angle.
    pub buffer: Buffer,
}

impl RayTable {
    pub fn of(gpu: &Gpu, rays: &Grid<Option<DVec3>>) -> Result<Self> {
        let entries = rays.map(|ray| ray.map_or([0.0; 4], |ray| ray.as_vec3().extend(1.0).into()));
        Ok(Self {
            size: rays.size(),
            stride: rays.size().width,
            buffer: gpu.storage(entries.data())?,
        })
    }

    /// Unrelated directions, for pixels that span `angle`. Its last row is filled up with none.
    pub fn loose(gpu: &Gpu, rays: &[Option<DVec3>], angle: f64) -> Result<Self> {
        let size = Size::new(256, rays.len().div_ceil(256));
        let entry = |index| {
            rays.get(index)
                .copied()
                .flatten()
                .map_or([0.0; 4], |ray: DVec3| ray.extend(-angle).as_vec4().into())
        };
        Ok(Self {
            size,
            stride: size.width,
            buffer: gpu.storage(&Vec::from_iter((0..size.pixels()).map(entry)))?,
        })
    }

    /// For a [`Painter`] to fill.
    pub fn paintable(gpu: &Gpu, size: Size) -> Result<Self> {
        let stride = Painter::stride(size, Target::Words);
        Ok(Self { size, stride, buffer: gpu.zeros::<[f32; 4]>(stride * size.height)? })
    }

    /// For a shader that reads none, but must have one bound.
    pub fn unused(gpu: &Gpu, size: Size) -> Result<Self> {
        Ok(Self { size, stride: 0, buffer: gpu.zeros::<[f32; 4]>(1)? })
    }
}
