//! The refinement of a level in compute shaders, for intensity with the Huber regulariser.
//! The pyramid, the patch matches and the repairs between levels stay on the processor.

use super::Model;
use super::data::WARPED_SHARE;
use super::level::{Level, WEAKEST_LINK};
use crate::gpu::{Binding, Gpu, Kernel};
use crate::kernels::PaddedPlane;
use crate::model::Plane;
use anyhow::Result;
use std::sync::OnceLock;

const SOURCE: &str = include_str!("../../../shaders/huber_l1.wgsl");

pub(super) fn estimate(
    model: &Model,
    frames: [PaddedPlane; 2],
    resolution: f32,
) -> Result<[PaddedPlane; 2]> {
    let gpu = Gpu::shared()?;
    let (kernels, mut outcome) = (kernels(gpu)?, Ok(()));
    let flow = model.descend(frames, resolution, None, |level, flow| match outcome {
        Ok(()) => {
            refine(gpu, kernels, level, &flow).map_err(|cause| outcome = Err(cause)).unwrap_or(flow)
        }
        Err(_) => flow,
    });
    outcome.map(|()| flow)
}

fn kernels(gpu: &Gpu) -> Result<&'static [Kernel]> {
    static KERNELS: OnceLock<Vec<Kernel>> = OnceLock::new();
    if let Some(kernels) = KERNELS.get() {
        return Ok(kernels);
    }
    let bindings = [[Binding::Uniform, Binding::Input].as_slice(), &[Binding::Output; 5]].concat();
    let entries = ["warp", "linearise", "dual_step", "primal_step", "median"];
    let compiled = entries
        .into_iter()
        .map(|entry| gpu.kernel(SOURCE, entry, &bindings))
        .collect::<Result<_>>()?;
    Ok(KERNELS.get_or_init(|| compiled))
}

fn interleave<const N: usize>(padded_planes: [&PaddedPlane; N]) -> Vec<[f32; N]> {
    let size = padded_planes[0].size();
    let row = |y| {
        let rows = padded_planes.map(|padded| padded.pixels(y));
        (0..size.width).map(move |x| rows.map(|row| row[x]))
    };
    (0..size.height).flat_map(row).collect()
}

fn refine(
    gpu: &Gpu,
    kernels: &[Kernel],
    level: &Level,
    flow: &[PaddedPlane; 2],
) -> Result<[PaddedPlane; 2]> {
    let (size, model, steps) = (level.first.size(), level.model, level.model.steps());
    let (width, height, data) = (size.width as f32, size.height as f32, model.data);
    let plan = [
        [width, height, steps.primal, steps.dual],
        [steps.keep, data.lambda, data.noise, data.knee],
        [model.edge(), WEAKEST_LINK, WARPED_SHARE, 0.0],
    ];
    let buffers = [
        &gpu.uniform(&plan),
        &gpu.storage(&interleave([level.first, level.second.coefficients(), level.edges]))?,
        &gpu.storage(&interleave(flow.each_ref()))?,
        &gpu.zeros::<f32>(size.pixels())?,
        &gpu.zeros::<[f32; 4]>(size.pixels())?,
        &gpu.zeros::<[f32; 4]>(size.pixels())?,
        &gpu.zeros::<[f32; 4]>(size.pixels())?,
    ];
    let [warp, linearise, dual, primal, median] =
        std::array::from_fn(|index| gpu.bind(&kernels[index], &buffers));
    for _ in 0..level.warps {
        let iterations = [&dual, &primal].repeat(model.iterations);
        let calls = [&warp, &linearise].into_iter().chain(iterations).chain([&median]);
        gpu.run(calls, [size.width.div_ceil(16), size.height.div_ceil(8)]);
    }
    let vectors = gpu.read::<[f32; 2]>(buffers[2])?;
    Ok([0, 1].map(|axis| {
        PaddedPlane::from_plane(&Plane::new(
            size,
            vectors.iter().map(|vector| vector[axis]).collect(),
        ))
    }))
}
