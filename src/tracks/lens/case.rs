//! A loaded lens and scene: it prepares methods and hands them to the judge.

use super::scores::Judge;
use super::{item, methods};
use crate::formats::read_flow;
use crate::model::{Evaluation, Item, Method};
use crate::render::distortion::{LensMethod, post_with_inverse};
use crate::tracks::Case;
use anyhow::{Context, Result};
use std::path::PathBuf;

pub struct LensCase(Judge);

impl LensCase {
    pub fn open(item: &Item) -> Result<Self> {
        let (scene, sensor) = item::load(item)?;
        Judge::new(&scene, sensor).map(Self)
    }
}

impl Case for LensCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            let tracer = &self.0.tracer;
            let Some(command) = &method.command else {
                return self.0.judge(&*LensMethod::named(&method.name)?.prepare(tracer, 0.0)?);
            };
            // As for the built-in methods, the time is that of drawing and not of preparing.
            let inverse = methods::own_inverse(command, &tracer.scene.lens)?;
            self.0.judge(&post_with_inverse(tracer, 0.0, &inverse)?)
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        let inverse = read_flow(path)?;
        let pipeline = post_with_inverse(&self.0.tracer, 0.0, &inverse)
            .with_context(|| path.display().to_string())?;
        Ok(Evaluation { seconds: None, ..self.0.judge(&pipeline)? })
    }
}
