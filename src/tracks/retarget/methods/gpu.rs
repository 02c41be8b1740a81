//! The mesh warp on the graphics adapter.

use super::blend::Source;
use super::draw::Fragment;
use super::fill::Canvas;
use crate::gpu::{Binding, Gpu, Painter, Target};
use crate::model::{Grid, Plane, Size};
use crate::tracks::retarget::frame::Curve;
use crate::tracks::retarget::geometry::Motion;
use anyhow::Result;
use std::sync::{Mutex, PoisonError};

const MESH: &str = concat!(
    include_str!("../../../../shaders/stereo_settings.wgsl"),
    include_str!("../../../../shaders/stereo_mesh.wgsl")
);
const BLEND: &str = concat!(
    include_str!("../../../../shaders/stereo_settings.wgsl"),
    include_str!("../../../../shaders/stereo_blend.wgsl")
);

/// Mirrors the shaders' structure.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
struct Settings {
    motion: Motion,
    size: [u32; 2],
    threshold: f32,
    draws_stretched: u32,
    depth_range: [f32; 2],
    padding: [f32; 2],
}

pub fn draw_and_blend(
    sources: &[Source; 2],
    threshold: f32,
    draws_stretched: bool,
) -> Result<Canvas> {
    /// A video's frames share it.
    static LAST: Mutex<Option<(Size, Painter)>> = Mutex::new(None);
    let (gpu, size) = (Gpu::shared()?, sources[0].colors.size());
    let stride = Painter::stride(size, Target::Words);
    let layer = || gpu.zeros::<Fragment>(stride * size.height);
    let layers = [layer()?, layer()?];
    let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
    let painter = match last.take() {
        Some((own, painter)) if own == size => painter,
        _ => gpu.painter(MESH, wgpu::PrimitiveTopology::TriangleList, size, Target::Words)?,
    };
    let settings = sources.map(|Source { disparity, motion, .. }| {
        let (low, high) = Plane::range([disparity]);
        gpu.uniform(&Settings {
            motion,
            size: [size.width as u32, size.height as u32],
            threshold,
            draws_stretched: draws_stretched.into(),
            depth_range: [low, (high - low).max(1.0).recip()],
            padding: [0.0; 2],
        })
    });
    for ((source, settings), layer) in sources.iter().zip(&settings).zip(&layers) {
        let cells = (size.width - 1) * (size.height - usize::from(!source.motion.keeps_rows()));
        gpu.paint(&painter, [settings, &gpu.storage(source.disparity.data())?], 6 * cells, layer);
    }
    *last = Some((size, painter));
    drop(last);

    let (curve, input) = (Curve::get(), Binding::Input);
    let kernel =
        gpu.kernel(BLEND, "blend", &[Binding::Uniform, input, input, input, Binding::Output])?;
    let lights = gpu.storage(curve.lights())?;
    let samples = gpu.storage(&sources.map(|it| it.colors.data()).concat())?;
    let call = gpu.bind(&kernel, &[&settings[0], &lights, &samples, &layers[1], &layers[0]]);
    gpu.run([&call], [size.width.div_ceil(8), size.height.div_ceil(8)]);
    let blended = gpu.read::<[f32; 4]>(&layers[0])?;
    Ok(Canvas {
        colors: Grid::from_fn(size, |x, y| {
            let [red, green, blue, _] = blended[y * stride + x];
            curve.color([red, green, blue])
        }),
        disparity: Plane::from_fn(size, |x, y| blended[y * stride + x][3]),
    })
}
