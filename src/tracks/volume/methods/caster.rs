//! A method that is ready to draw one scene at one step.

use super::blocks::Blocks;
use super::peaks::Peaks;
use super::spans::{Span, random_share};
use super::table::Table;
use super::{Choice, Sampling, cpu, gpu};
use crate::model::Grid;
use crate::tracks::volume::item::camera::Rays;
use crate::tracks::volume::item::scene::{Rendering, Scene};
use anyhow::Result;
use glam::Vec4;
use rayon::prelude::*;
use std::sync::OnceLock;

/// The rays that are drawn together.
const TILE: usize = 1 << 16;
/// After this many, a thread asks whether the picture is still wanted.
const BATCH: usize = 64;

/// What is worked out once for a volume, whatever its peaks and the step.
#[derive(Default)]
pub struct Prepared {
    blocks: OnceLock<Blocks>,
    pub(super) uploaded: OnceLock<wgpu::Buffer>,
}

pub struct Frame {
    pub picture: Rendering,
    /// Of the volume, by the rays that meet it.
    pub reads: u64,
    pub rays: u64,
}

pub struct Caster<'a> {
    pub(super) scene: &'a Scene,
    pub(super) choice: Choice,
    pub(super) step: f32,
    pub(super) peaks: Peaks,
    /// Each is empty unless the method needs it.
    pub(super) table: Table,
    pub(super) occupied: Vec<u32>,
    shader: Option<gpu::Shader>,
}

impl<'a> Caster<'a> {
    pub fn new(scene: &'a Scene, prepared: &Prepared, choice: Choice, step: f64) -> Result<Self> {
        let (transfer, step) = (scene.transfer(), step as f32);
        let (peaks, mut table, mut occupied) =
            (Peaks::new(&transfer), Table(Vec::new()), Vec::new());
        if choice.sampling == Sampling::Preintegrated {
            table = Table::new(&peaks, transfer.narrowest().unwrap_or(1.0), step);
        }
        if choice.sampling == Sampling::Skip {
            // Not `get_or_init`: a thread that waits for others may take up work that needs it too.
            if prepared.blocks.get().is_none() {
                let _ = prepared.blocks.set(Blocks::of(&scene.volume));
            }
            occupied.extend(
                prepared.blocks.get().iter().flat_map(|it| it.occupied(&peaks, scene.mapping())),
            );
        }
        let mut caster = Self { scene, choice, step, peaks, table, occupied, shader: None };
        let adapter = choice.adapter(scene.volume.voxels.bytes().len() as u64)?;
        caster.shader = adapter.map(|it| gpu::Shader::new(it, &caster, prepared)).transpose()?;
        Ok(caster)
    }

    pub fn is_on_adapter(&self) -> bool {
        self.shader.is_some()
    }

    pub fn draw(&self, rays: &Rays) -> Result<Frame> {
        self.draw_while(rays, &|| true)
    }

    /// Once the picture is not wanted, the rest of it stays empty.
    pub fn draw_while(&self, rays: &Rays, is_wanted: &(dyn Fn() -> bool + Sync)) -> Result<Frame> {
        let mut frame = Frame { picture: Grid::filled(rays.size, Vec4::ZERO), reads: 0, rays: 0 };
        let span = |pixel: usize| {
            let is_random = self.choice.sampling == Sampling::Jitter;
            let share = if is_random { random_share(self.choice.seed, pixel) } else { 0.5 };
            Some((pixel, Span::new(self.scene, rays.at(pixel), share)?))
        };
        for first in (0..rays.size.pixels()).step_by(TILE).take_while(|_| is_wanted()) {
            let tile = (first..rays.size.pixels().min(first + TILE)).into_par_iter();
            let (pixels, spans): (Vec<_>, Vec<_>) =
                tile.with_min_len(1024).filter_map(span).unzip();
            let batch = |spans: &[Span]| match is_wanted() {
                true => cpu::cast(self, spans),
                false => vec![(Vec4::ZERO, 0); spans.len()],
            };
            let outcomes: Vec<cpu::Outcome> = match &self.shader {
                Some(shader) => shader.cast(&spans)?,
                None => spans.par_chunks(BATCH).flat_map_iter(batch).collect(),
            };
            for (pixel, (color, reads)) in pixels.into_iter().zip(outcomes) {
                frame.picture.data_mut()[pixel] = color;
                frame.reads += u64::from(reads);
                frame.rays += 1;
            }
        }
        Ok(frame)
    }
}
