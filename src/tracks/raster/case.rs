//! A loaded set of primitives: it has each drawn, and hands the pixels to the judge.

use super::item::Primitives;
use super::methods::{self, device_for};
use super::scores::{self, Samples, errors};
use super::span::Span;
use crate::gpu::Gpu;
use crate::model::{Evaluation, Method, Stopwatch, Storable};
use crate::tracks::Case;
use anyhow::Result;
use glam::Vec3;

fn judge(primitives: &Primitives, gpu: Option<Gpu>) -> Result<Evaluation> {
    let points = primitives.points();
    let (all, mut groups, mut seconds) =
        (Vec::from_iter(points.chunks(primitives.corners)), Vec::new(), 0.0);
    for views in primitives.views() {
        let mut pair = [Samples::default(), Samples::default()];
        for (view, samples) in views.iter().zip(&mut pair) {
            let pictures = Vec::from_iter(all.iter().map(|corners| {
                view.picture(corners.iter().map(|corner: &Vec3| corner.as_dvec3()))
            }));
            let watch = Stopwatch::start();
            let mut visit = |index: usize, spans: &[Span]| {
                Stopwatch::paused(|| {
                    let picture = &pictures[index];
                    let is_multiple = primitives.corners == 1
                        && spans.iter().map(|span| span.end - span.start).sum::<u32>() > 1;
                    samples.add(!picture.is_empty(), !spans.is_empty(), is_multiple, || {
                        errors(picture, spans)
                    });
                })
            };
            match &gpu {
                Some(gpu) => {
                    methods::draw(gpu, view, &all, |index| !pictures[index].is_empty(), visit)?
                }
                None => pictures
                    .iter()
                    .enumerate()
                    .for_each(|(index, picture)| visit(index, &methods::ideal(picture, view.side))),
            }
            seconds += watch.seconds();
        }
        groups.push(pair);
    }
    let (scores, output) = (
        scores::scores(primitives, &groups),
        Some(scores::histograms(primitives.corners, &groups).to_output()),
    );
    Ok(Evaluation { seconds: Some(seconds), output, ..scores.into() })
}

impl Case for Primitives {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods.iter().map(|method| judge(self, device_for(method)?)).collect()
    }
}
