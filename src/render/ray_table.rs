//! Each pixel's direction, on the adapter, for lenses whose rays the shader cannot work out.

use crate::gpu::{Gpu, Painter};
use crate::model::{Grid, Size};
use anyhow::Result;
use glam::DVec3;
use wgpu::Buffer;

pub struct RayTable {
    pub size: Size,
    pub stride: usize,
    /// Unit directions, with a positive fourth value where there is one.
    pub buffer: Buffer,
}

impl RayTable {
    pub fn of(gpu: &Gpu, rays: &Grid<Option<DVec3>>) -> Result<Self> {
        let entries = rays.map(|ray| ray.map_or([0.0; 4], |ray| ray.as_vec3().extend(1.0).into()));
        Ok(Self { size: rays.size(), stride: rays.size().width, buffer: gpu.storage(entries.data())? })
    }

    /// For a [`Painter`] to fill.
    pub fn paintable(gpu: &Gpu, size: Size) -> Result<Self> {
        let stride = Painter::stride(size);
        Ok(Self { size, stride, buffer: gpu.zeros::<[f32; 4]>(stride * size.height)? })
    }

    /// For a shader that reads none, but must have one bound.
    pub fn unused(gpu: &Gpu, size: Size) -> Result<Self> {
        Ok(Self { size, stride: 0, buffer: gpu.zeros::<[f32; 4]>(1)? })
    }
}
