//! Ways of rendering lens distortion, against exact rays.

use super::{Case, Listing, Metric, StatisticInfo, Track};
use crate::camera::LensModel;
use crate::datasets::lenses;
use crate::formats::camera::{Hints, read_one};
use crate::formats::{self, read_flow};
use crate::gpu::Gpu;
use crate::model::{Evaluation, Item, Method, Plane, Score, Size, kind, role};
use crate::render::distortion::{LensMethod, Pipeline, post_with_inverse};
use crate::render::{Geometry, IntensitySensor, Sampling, Tracer};
use anyhow::{Context, Result};
use glam::DVec2;
use std::path::{Path, PathBuf};
use std::time::Instant;

const REGIONS: [&str; 4] = ["all", "centre", "rim", "filled"];

/// In pixels. Smaller errors are the rounding of 32-bit floats, and must not decide a rank.
const ROUNDING: f64 = 2.5e-4;

pub struct LensTrack;

/// 0 in the middle of the image, and 1 along its border.
fn outwards(size: Size, pixel: DVec2) -> f64 {
    ((pixel + 0.5) / DVec2::new(size.width as f64, size.height as f64) * 2.0 - 1.0).abs().max_element()
}

/// Within a tenth of the width or height from the border.
pub(super) fn is_in_rim(size: Size, pixel: DVec2) -> bool {
    outwards(size, pixel) > 0.8
}

impl Track for LensTrack {
    fn name(&self) -> &'static str {
        "lens"
    }

    fn metrics(&self) -> Vec<Metric> {
        let metric = |name, statistics: &[(&'static str, Option<i32>)]| {
            let info = |&(name, pooling_power)| StatisticInfo { name, higher_is_better: false, pooling_power };
            Metric {
                name,
                statistics: statistics.iter().map(info).collect(),
                regions: &REGIONS,
                default_regions: &["all"],
            }
        };
        vec![
            metric("position", &[("avg", Some(1)), ("a95", None), ("max", None)]),
            metric("unfilled", &[("percent", Some(1))]),
            metric("ie", &[("avg", Some(2))]),
            metric("ids", &[("percent", Some(1))]),
        ]
    }

    fn default_ranking(&self) -> &'static [&'static str] {
        &["position.avg", "unfilled.percent", "ie.avg"]
    }

    fn can_score(&self, item: &Item, _metric: &str) -> bool {
        item.kind == kind::LENS
    }

    fn methods(&self) -> Vec<Listing> {
        let listing = |it: LensMethod| Listing {
            method: it.method(),
            summary: it.summary.into(),
            parameters: it.settings.parameters().into(),
        };
        LensMethod::all().map(listing).into()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(LensMethod::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![
            ("@all", vec!["*".into()]),
            ("@quick", ["vertex", "post", "post-exact", "post-wide"].map(String::from).into()),
        ]
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        let lens = || read_one(&item.path(role::CAMERA)?, &Hints::default()).ok()?.lens;
        method.name != "post" || lens().is_none_or(|lens| lens.model != LensModel::Fisheye)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        let (shot, sensor) = lenses::load(item)?;
        let tracer = Tracer::for_any_rays(Gpu::shared()?, &shot.scene)?;
        let (image, objects) = (sensor.expose_all(&tracer, 0.0)?, Geometry::at(&tracer, 0.0)?.object_ids());
        Ok(Box::new(LensCase { tracer, sensor, image, objects }))
    }

    fn submission_extensions(&self) -> Vec<&'static str> {
        formats::flow_extensions().into()
    }
}

struct LensCase {
    tracer: Tracer<'static>,
    sensor: IntensitySensor,
    image: Vec<Plane>,
    objects: Plane,
}

/// How a method did at a pixel that has a true ray.
struct Miss {
    pixel: DVec2,
    /// Unknown where the method looks nowhere.
    position: Option<f64>,
    is_filled: bool,
    squared_colour: f64,
    is_wrong_object: bool,
}

impl LensCase {
    fn judge(&self, pipeline: &dyn Pipeline) -> Result<Evaluation> {
        // Drivers finish compiling at the first draw.
        pipeline.light(&Sampling { per_side: 1, ..self.sensor.sampling })?;
        let start = Instant::now();
        let light = pipeline.light(&self.sensor.sampling)?;
        let seconds = Some(start.elapsed().as_secs_f64());
        let (image, sights, camera) = (self.sensor.encode(&light, 0), pipeline.sights()?, &self.tracer.scene.lens);
        let miss = |index: usize| {
            let (sight, lens) = (sights.data()[index], camera.lens());
            let pixel = DVec2::new((index % camera.size.width) as f64, (index / camera.size.width) as f64);
            let colours = image
                .iter()
                .zip(&self.image)
                .map(|(own, real)| 255.0 * f64::from(own.data()[index] - real.data()[index]));
            self.tracer.rays().data()[index].map(|_| Miss {
                pixel,
                position: sight
                    .direction
                    .and_then(|ray| lens.chart(ray))
                    .map(|place| lens.pixel(place).distance(pixel))
                    .filter(|it| it.is_finite())
                    .map(|it| if it < ROUNDING { 0.0 } else { it }),
                is_filled: sight.object.is_some(),
                squared_colour: colours.map(|difference| difference * difference).sum::<f64>() / 3.0,
                is_wrong_object: sight.object != Some(self.objects.data()[index] as usize),
            })
        };
        let misses: Vec<Miss> = (0..camera.size.pixels()).filter_map(miss).collect();
        let scores = REGIONS.into_iter().flat_map(|region| {
            let is_inside = |miss: &&Miss| match region {
                "centre" => outwards(camera.size, miss.pixel) < 0.5,
                "rim" => is_in_rim(camera.size, miss.pixel),
                "filled" => miss.is_filled,
                _ => true,
            };
            summarise(region, &Vec::from_iter(misses.iter().filter(is_inside)))
        });
        Ok(Evaluation {
            scores: scores.collect(),
            seconds,
            warnings: Vec::new(),
            estimate: Some(self.sensor.digitise(&image)),
        })
    }
}

fn summarise(region: &'static str, misses: &[&Miss]) -> Vec<Score> {
    let score =
        |metric, statistic, value, count: usize| Score { metric, region, statistic, value, count: count as u64 };
    let mean = |of: fn(&Miss) -> f64| misses.iter().map(|miss| of(miss)).sum::<f64>() / misses.len() as f64;
    let mut scores = Vec::new();
    let mut positions: Vec<f64> = misses.iter().filter_map(|miss| miss.position).collect();
    if let count @ 1.. = positions.len() {
        scores.push(score("position", "avg", positions.iter().sum::<f64>() / count as f64, count));
        let mut percentile =
            |percent: usize| *positions.select_nth_unstable_by((percent * count).div_ceil(100) - 1, f64::total_cmp).1;
        scores.extend(
            [("a95", 95), ("max", 100)].map(|(name, percent)| score("position", name, percentile(percent), count)),
        );
    }
    if !misses.is_empty() {
        scores.push(score("unfilled", "percent", 100.0 * mean(|miss| (!miss.is_filled).into()), misses.len()));
        scores.push(score("ie", "avg", mean(|miss| miss.squared_colour).sqrt(), misses.len()));
        scores.push(score("ids", "percent", 100.0 * mean(|miss| miss.is_wrong_object.into()), misses.len()));
    }
    scores
}

impl Case for LensCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods
            .iter()
            .map(|method| self.judge(&*LensMethod::named(&method.name)?.prepare(&self.tracer, 0.0)?))
            .collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        let inverse = read_flow(path)?;
        let pipeline = post_with_inverse(&self.tracer, 0.0, &inverse).with_context(|| path.display().to_string())?;
        Ok(Evaluation { seconds: None, ..self.judge(&pipeline)? })
    }
}
