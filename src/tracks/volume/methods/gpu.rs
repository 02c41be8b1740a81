//! Ray casting in a compute shader.

use super::cpu::Outcome;
use super::peaks::Shape;
use super::spans::{SLIVER, Span};
use super::{Caster, Prepared, Sampling, blocks};
use crate::gpu::{Binding, Gpu, Kernel};
use crate::model::Voxels;
use crate::tracks::volume::item::transfer::MOST_PEAKS;
use anyhow::Result;
use bytemuck::{Pod, Zeroable};
use wgpu::Buffer;

const SOURCE: &str = include_str!("../../../../shaders/volume.wgsl");
const GROUP: usize = 64;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Plan {
    sides: [u32; 3],
    zero: f32,
    blocks: [u32; 3],
    scale: f32,
    step: f32,
    stop: f32,
    padding: [f32; 2],
    shapes: [Shape; MOST_PEAKS],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Progress {
    color: [f32; 4],
    next: u32,
    reads: u32,
    padding: [u32; 2],
}

pub struct Shader {
    gpu: &'static Gpu,
    kernel: Kernel,
    /// The plan, the voxels, the table and the blocks.
    buffers: [Buffer; 4],
    step: f32,
    stride: u32,
}

impl Shader {
    pub fn new(gpu: &'static Gpu, caster: &Caster, prepared: &Prepared) -> Result<Self> {
        let (volume, sampling) = (&caster.scene.volume, caster.choice.sampling);
        let bytes = match volume.voxels {
            Voxels::Bytes(_) => 1,
            Voxels::Words(_) => 2,
            Voxels::Floats(_) => 4,
        };
        // The segments of one dispatch. Drivers end long shaders, and llvmpipe ends one in silence
        // after 65,535 turns of its loops; `adaptive` takes up to 32 for a segment.
        let stride = if sampling == Sampling::Adaptive { 256 } else { 1024 };
        let source = format!(
            "const METHOD = {}; const BYTES = {bytes}u; const PEAKS = {}; const STRIDE = {stride}u; \
             const SLIVER = {SLIVER};\n{SOURCE}",
            sampling as u32,
            caster.peaks.count()
        );
        use Binding::{Input, Output, Uniform};
        let kernel =
            gpu.kernel(&source, "march", &[Uniform, Input, Input, Input, Input, Output])?;
        let voxels = match prepared.uploaded.get() {
            Some(buffer) => buffer.clone(),
            None => gpu.large_storage(volume.voxels.bytes())?,
        };
        let _ = prepared.uploaded.set(voxels.clone());
        let ((zero, scale), sides) = (caster.scene.mapping(), volume.lattice.sides);
        let plan = Plan {
            sides: sides.map(|side| side as u32),
            zero,
            blocks: blocks::counts(sides).map(|count| count as u32),
            scale,
            step: caster.step,
            stop: caster.choice.stop,
            padding: [0.0; 2],
            shapes: caster.peaks.padded(),
        };
        let buffers = [
            gpu.uniform(&plan),
            voxels,
            gpu.storage(&caster.table.0)?,
            gpu.storage(&caster.occupied)?,
        ];
        Ok(Self { gpu, kernel, buffers, step: caster.step, stride })
    }

    pub fn cast(&self, spans: &[Span]) -> Result<Vec<Outcome>> {
        let Some(longest) = spans.iter().map(|span| span.segments(self.step)).max() else {
            return Ok(Vec::new());
        };
        let (gpu, [plan, voxels, table, occupied]) = (self.gpu, &self.buffers);
        let (rays, progress) = (gpu.storage(spans)?, gpu.zeros::<Progress>(spans.len())?);
        let call = gpu.bind(&self.kernel, &[plan, voxels, table, occupied, &rays, &progress]);
        for _ in 0..longest.div_ceil(self.stride).max(1) {
            gpu.run([&call], [spans.len().div_ceil(GROUP), 1]);
        }
        let finished = gpu.read::<Progress>(&progress)?;
        Ok(finished.into_iter().map(|ray| (ray.color.into(), ray.reads)).collect())
    }
}
