//! What a way of rendering shows at each pixel, against exact rays.

use super::metrics::*;
use crate::gpu::Gpu;
use crate::metrics::{RIM, is_in_rim, outwards, percentile};
use crate::model::{Evaluation, Metric, Plane, Region, Score, Storable};
use crate::render::distortion::Pipeline;
use crate::render::{Geometry, IntensitySensor, Sampling, Scene, Tracer};
use anyhow::Result;
use glam::DVec2;
use std::sync::Arc;
use std::time::Instant;

/// In pixels. Smaller errors are the rounding of 32-bit floats, and must not decide a rank.
const ROUNDING: f64 = 2.5e-4;

pub struct Judge {
    pub tracer: Tracer<'static>,
    sensor: IntensitySensor,
    image: Vec<Plane>,
    objects: Plane,
}

/// How a method did at a pixel that has a true ray.
struct PixelError {
    pixel: DVec2,
    /// Unknown where the method looks nowhere.
    position: Option<f64>,
    is_filled: bool,
    squared_colour: f64,
    is_wrong_object: bool,
}

impl Judge {
    pub fn new(scene: &Arc<Scene>, sensor: IntensitySensor) -> Result<Self> {
        let tracer = Tracer::for_any_rays(Gpu::shared()?, scene)?;
        let (image, objects) =
            (sensor.expose_all(&tracer, 0.0)?, Geometry::at(&tracer, 0.0)?.object_ids());
        Ok(Self { tracer, sensor, image, objects })
    }

    pub fn judge(&self, pipeline: &dyn Pipeline) -> Result<Evaluation> {
        // Drivers finish compiling at the first draw.
        pipeline.light(&Sampling { per_side: 1, ..self.sensor.sampling })?;
        let start = Instant::now();
        let light = pipeline.light(&self.sensor.sampling)?;
        let seconds = Some(start.elapsed().as_secs_f64());
        let (image, contents, camera) =
            (self.sensor.encode(&light, 0), pipeline.contents()?, &self.tracer.scene.lens);
        let error = |index: usize| {
            let (content, lens) = (contents.data()[index], camera.lens());
            let pixel =
                DVec2::new((index % camera.size.width) as f64, (index / camera.size.width) as f64);
            let colours = image
                .iter()
                .zip(&self.image)
                .map(|(own, real)| 255.0 * f64::from(own.data()[index] - real.data()[index]));
            self.tracer.rays().data()[index].map(|_| PixelError {
                pixel,
                position: content
                    .direction
                    .and_then(|ray| lens.chart(ray))
                    .map(|place| lens.pixel(place).distance(pixel))
                    .filter(|it| it.is_finite())
                    .map(|it| if it < ROUNDING { 0.0 } else { it }),
                is_filled: content.object.is_some(),
                squared_colour: colours.map(|difference| difference * difference).sum::<f64>()
                    / 3.0,
                is_wrong_object: content.object != Some(self.objects.data()[index] as usize),
            })
        };
        let errors: Vec<PixelError> = (0..camera.size.pixels()).filter_map(error).collect();
        let scores = REGIONS.into_iter().flat_map(|region| {
            let is_inside = |error: &&PixelError| match region {
                CENTRE => outwards(camera.size, error.pixel) < 0.5,
                RIM => is_in_rim(camera.size, error.pixel),
                FILLED => error.is_filled,
                _ => true,
            };
            summarise(region, &Vec::from_iter(errors.iter().filter(is_inside)))
        });
        Ok(Evaluation {
            scores: scores.collect(),
            seconds,
            output: Some(self.sensor.digitise(&image).to_output()),
            ..Evaluation::default()
        })
    }
}

fn summarise(region: Region, errors: &[&PixelError]) -> Vec<Score> {
    let score = |metric: Metric, statistic, value, count: usize| {
        metric.score(region, statistic, value, count as u64)
    };
    let mean = |of: fn(&PixelError) -> f64| {
        errors.iter().map(|error| of(error)).sum::<f64>() / errors.len() as f64
    };
    let mut scores = Vec::new();
    let mut positions: Vec<f64> = errors.iter().filter_map(|error| error.position).collect();
    if let count @ 1.. = positions.len() {
        scores.push(score(POSITION, MEAN, positions.iter().sum::<f64>() / count as f64, count));
        scores.extend([(PERCENTILE_95, 95), (LARGEST, 100)].map(|(name, percent)| {
            score(POSITION, name, percentile(&mut positions, percent), count)
        }));
    }
    if !errors.is_empty() {
        scores.push(score(
            UNFILLED,
            SHARE,
            100.0 * mean(|error| (!error.is_filled).into()),
            errors.len(),
        ));
        scores.push(score(
            COLOUR,
            ROOT_MEAN_SQUARE,
            mean(|error| error.squared_colour).sqrt(),
            errors.len(),
        ));
        scores.push(score(
            WRONG_OBJECTS,
            SHARE,
            100.0 * mean(|error| error.is_wrong_object.into()),
            errors.len(),
        ));
    }
    scores
}
