//! The judge: how far each vertex is from its true place.

use super::metrics::{GREATEST, MEAN, POSITION, REGIONS, SCREEN};
use super::quad::{Quad, SIDE, VERTICES};
use crate::model::{Depth, Evaluation, Image, Plane, Size, Storable};
use anyhow::{Result, ensure};
use glam::DVec3;

/// For each vertex, the error in metres and in pixels.
pub fn errors(quad: &Quad, vertices: &[DVec3]) -> Vec<[f64; 2]> {
    const FOCAL_LENGTH: f64 = 1000.0;
    let error = |(index, vertex): (usize, &DVec3)| {
        let truth = quad.truth(index) - quad.camera;
        let metres = vertex.distance(truth);
        [metres, FOCAL_LENGTH * metres / truth.length()]
    };
    vertices.iter().enumerate().map(error).collect()
}

/// For the vertices of the quads of all levels. The output has both errors of each level, with t
/// upwards.
pub fn judge(quads: &[Quad], vertices: &[DVec3]) -> Result<Evaluation> {
    ensure!(vertices.iter().all(|vertex| vertex.is_finite()), "a vertex is not finite");
    let (mut scores, mut channels) = (Vec::new(), Vec::new());
    for ((quad, vertices), region) in quads.iter().zip(vertices.chunks(VERTICES)).zip(REGIONS) {
        let errors = errors(quad, vertices);
        for (which, metric) in [POSITION, SCREEN].into_iter().enumerate() {
            let values = errors.iter().map(|error| error[which]);
            let (mean, count) = (values.clone().sum::<f64>() / VERTICES as f64, VERTICES as u64);
            ensure!(mean.is_finite(), "a vertex is too far away to measure");
            scores.push(metric.score(region, MEAN, mean, count));
            scores.push(metric.score(region, GREATEST, values.fold(0.0, f64::max), count));
            channels.push(Plane::from_fn(Size::new(SIDE, SIDE), |x, y| {
                errors[(SIDE - 1 - y) * SIDE + x][which] as f32
            }));
        }
    }
    Ok(Evaluation {
        output: Some(Image { channels, depth: Depth::Float }.to_output()),
        ..scores.into()
    })
}
