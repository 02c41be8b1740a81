//! A loaded set of primitives: it has each drawn, and hands the pixels to the judge.

use super::item::Primitives;
use super::methods::own::{self, Drawn};
use super::methods::{self, device_for};
use super::scores::{self, Samples, errors};
use super::span::Span;
use crate::gpu::Gpu;
use crate::model::{Evaluation, Method, Stopwatch, Storable};
use crate::tracks::Case;
use anyhow::Result;
use glam::Vec3;
use std::path::PathBuf;

/// Where the pixels come from.
enum Rasteriser {
    Ideal,
    Adapter(Box<Gpu>),
    Foreign(Drawn),
}

fn judge(primitives: &Primitives, rasteriser: Rasteriser) -> Result<Evaluation> {
    let points = primitives.points();
    let (all, mut groups, mut seconds) =
        (Vec::from_iter(points.chunks(primitives.corners)), Vec::new(), 0.0);
    for views in primitives.views() {
        let mut pair = [Samples::default(), Samples::default()];
        for (turn, (view, samples)) in views.iter().zip(&mut pair).enumerate() {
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
            match &rasteriser {
                Rasteriser::Adapter(gpu) => {
                    methods::draw(gpu, view, &all, |index| !pictures[index].is_empty(), visit)?
                }
                Rasteriser::Foreign(drawn) => drawn
                    .of_window(2 * groups.len() + turn)
                    .enumerate()
                    .for_each(|(index, spans)| visit(index, spans)),
                Rasteriser::Ideal => pictures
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
        let evaluate = |method: &&Method| {
            let Some(command) = &method.command else {
                let adapter = device_for(method)?.map(Box::new);
                return judge(self, adapter.map_or(Rasteriser::Ideal, Rasteriser::Adapter));
            };
            let (drawn, seconds) = own::call(command, self)?;
            Ok(Evaluation { seconds: Some(seconds), ..judge(self, Rasteriser::Foreign(drawn))? })
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let drawn = Drawn::read(&paths[0], self)?;
        Ok(Evaluation { seconds: None, ..judge(self, Rasteriser::Foreign(drawn))? })
    }
}
