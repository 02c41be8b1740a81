//! Oversamples only the pixels at edges. That is exact enough for a scene of large plain patches.

use super::ray_table::RayTable;
use super::sampling::Sample;
use super::{Sampling, Tracer};
use crate::model::Grid;
use anyhow::Result;
use glam::{DVec2, Vec4};
use rayon::prelude::*;

/// In linear light, between neighbours.
const CONTRAST: f32 = 0.004;
const RAYS_AT_ONCE: usize = 1 << 20;

/// Linear red, green and blue. The tracer must be one for any rays.
pub fn expose_at_edges(tracer: &Tracer, sampling: &Sampling, time: f64) -> Result<Grid<[f32; 4]>> {
    let (camera, spots) = (&tracer.scene.lens, sampling.spots());
    let view = |per_side| {
        [Ok(tracer.view(Sample { time, offset: DVec2::ZERO, weight: 1.0 }, 0, per_side))]
    };
    let mut light = tracer.expose(view(1))?;
    let is_edge = camera.for_each_pixel(|pixel| {
        let near = |dx: isize, dy: isize| {
            Vec4::from(light.clamped(pixel.x as isize + dx, pixel.y as isize + dy))
        };
        (0..9).any(|index| !near(index % 3 - 1, index / 3 - 1).abs_diff_eq(near(0, 0), CONTRAST))
    });
    let edges: Vec<usize> =
        (0..camera.size.pixels()).filter(|&index| is_edge.data()[index]).collect();
    for batch in edges.chunks(RAYS_AT_ONCE / spots.len()) {
        let rays = |&index: &usize| {
            let pixel =
                DVec2::new((index % camera.size.width) as f64, (index / camera.size.width) as f64);
            spots.iter().map(move |(offset, _)| camera.projection.ray(pixel + offset))
        };
        let table = RayTable::loose(
            tracer.gpu,
            &batch.par_iter().flat_map_iter(rays).collect::<Vec<_>>(),
            camera.lens().axial_focal().x.recip(),
        )?;
        let samples: Vec<[f32; 4]> =
            tracer.gpu.read(&tracer.expose_along(&table, view(sampling.per_side))?)?;
        for (&index, samples) in batch.iter().zip(samples.chunks(spots.len())) {
            light.data_mut()[index] =
                (samples.iter().copied().map(Vec4::from).sum::<Vec4>() / spots.len() as f32).into();
        }
    }
    Ok(light)
}
