//! What graphics adapters draw for points, segments and triangles, against their exact pictures.

pub mod samples;

use super::{Case, Listing, Metric, StatisticInfo, Track};
use crate::datasets::primitives::{Primitives, corners_of};
use crate::gpu::{self, Gpu};
use crate::metrics::raster::errors;
use crate::model::text::unknown_name;
use crate::model::{Evaluation, Item, Measure, Method, Span};
use crate::render::primitives;
use anyhow::{Result, bail};
use glam::Vec3;
use samples::{COUNTS, STATISTICS, Samples, TESTS};
use std::path::Path;
use std::time::Instant;

const IDEAL: &str = "ideal";
pub const REGIONS: [&str; 4] = ["A", "B", "C", "D"];
/// For each number of corners, the unsigned metric and the signed one.
pub const METRICS: [&[&str]; 3] = [&["pe"], &["lse", "lse-signed"], &["te", "te-signed"]];

pub struct RasterTrack;

fn adapter_method(adapter: &gpu::Identity) -> Method {
    Method::new(&adapter.name, format!("1, {}", adapter.driver), "")
}

impl Track for RasterTrack {
    fn name(&self) -> &'static str {
        "raster"
    }

    fn metrics(&self) -> Vec<Metric> {
        let metric = |name, statistics: &[&'static str], regions| {
            let info = |&name: &&'static str| StatisticInfo {
                name,
                higher_is_better: TESTS.iter().any(|test| test.0 == name) || name.starts_with("true"),
                pooling_power: None,
            };
            Metric { name, statistics: statistics.iter().map(info).collect(), regions, default_regions: &REGIONS }
        };
        let errors = METRICS.concat().into_iter().map(|name| metric(name, STATISTICS.as_flattened(), &REGIONS));
        errors
            .chain([metric("count", &COUNTS, &REGIONS), metric("same", &TESTS.map(|test| test.0), &samples::CONTRASTS)])
            .collect()
    }

    fn default_ranking(&self) -> &'static [&'static str] {
        &["pe.median", "lse.median", "te.median"]
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        let is_signed = |measure: &Measure| measure.metric == "te-signed" && measure.statistic.starts_with("median");
        measures
            .iter()
            .any(is_signed)
            .then_some("te-signed is best at 0, but ranks put the lowest first; read its values")
    }

    fn can_score(&self, item: &Item, metric: &str) -> bool {
        let own = corners_of(item).and_then(|corners| METRICS.get(corners.checked_sub(1)?));
        own.is_some_and(|own| own.contains(&metric) || ["count", "same"].contains(&metric))
    }

    fn methods(&self) -> Vec<Listing> {
        let listing = |method, summary: &str| Listing { method, summary: summary.into(), parameters: Vec::new() };
        let control = listing(Method::new(IDEAL, "1", ""), "The control: pixel centres against the exact picture");
        [control]
            .into_iter()
            .chain(gpu::identities().iter().map(|it| listing(adapter_method(it), &it.description)))
            .collect()
    }

    /// An interface's name stands for its first adapter.
    fn method(&self, text: &str) -> Result<Method> {
        if text == IDEAL {
            return Ok(Method::new(IDEAL, "1", ""));
        }
        match gpu::identities()
            .iter()
            .find(|adapter| adapter.name == text || adapter.name.ends_with(&format!("/{text}")))
        {
            Some(adapter) => Ok(adapter_method(adapter)),
            None => bail!(unknown_name("method", text, self.methods().iter().map(|listing| &listing.method.name))),
        }
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        vec![("@all", vec!["*".into()]), ("@quick", vec!["*".into()])]
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        Ok(Box::new(Primitives::load(item)?))
    }

    fn submission_extensions(&self) -> Vec<&'static str> {
        Vec::new()
    }
}

fn device_for(method: &Method) -> Result<Option<Gpu>> {
    if method.name == IDEAL {
        return Ok(None);
    }
    match gpu::identities().iter().position(|adapter| adapter_method(adapter) == *method) {
        Some(index) => Gpu::open(Some(&(index + 1).to_string())).map(Some),
        None => bail!("this machine lacks the adapter {}, or has another driver for it", method.name),
    }
}

fn judge(primitives: &Primitives, gpu: Option<Gpu>) -> Result<Evaluation> {
    let points = primitives.points();
    let (all, mut groups, mut seconds) = (Vec::from_iter(points.chunks(primitives.corners)), Vec::new(), 0.0);
    for views in primitives.views() {
        let mut pair = [Samples::default(), Samples::default()];
        for (view, samples) in views.iter().zip(&mut pair) {
            let pictures = Vec::from_iter(
                all.iter().map(|corners| view.picture(corners.iter().map(|corner: &Vec3| corner.as_dvec3()))),
            );
            let (start, mut scoring) = (Instant::now(), 0.0);
            let mut visit = |index: usize, spans: &[Span]| {
                let (start, picture) = (Instant::now(), &pictures[index]);
                let is_multiple =
                    primitives.corners == 1 && spans.iter().map(|span| span.end - span.start).sum::<u32>() > 1;
                samples.add(!picture.is_empty(), !spans.is_empty(), is_multiple, || errors(picture, spans));
                scoring += start.elapsed().as_secs_f64();
            };
            match &gpu {
                Some(gpu) => primitives::draw(gpu, view, &all, |index| !pictures[index].is_empty(), visit)?,
                None => pictures
                    .iter()
                    .enumerate()
                    .for_each(|(index, picture)| visit(index, &primitives::ideal(picture, view.side))),
            }
            seconds += start.elapsed().as_secs_f64() - scoring;
        }
        groups.push(pair);
    }
    let (scores, estimate) =
        (samples::scores(primitives, &groups), Some(samples::histograms(primitives.corners, &groups)));
    Ok(Evaluation { scores, seconds: Some(seconds), warnings: Vec::new(), estimate })
}

impl Case for Primitives {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods.iter().map(|method| judge(self, device_for(method)?)).collect()
    }
}
