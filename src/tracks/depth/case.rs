//! A loaded depth picture: it runs filters and hands their maps to the judge.

use super::item::load::{self, Capture};
use super::methods::{Chain, own};
use super::scores::Judge;
use crate::formats::map::{Scale, colour_warning};
use crate::model::{Evaluation, Grid, Item, Method, Stopwatch, Storable};
use crate::tracks::Case;
use anyhow::{Context, Result};
use std::path::PathBuf;

pub struct DepthCase {
    capture: Capture,
    judge: Judge,
    /// Of submitted pictures.
    scale: Option<f64>,
}

impl DepthCase {
    pub fn open(item: &Item) -> Result<Self> {
        let (capture, truth) = load::both(item)?;
        Ok(Self { capture, judge: Judge::new(truth), scale: None })
    }

    fn judged(&self, estimate: &Grid<f64>, seconds: Option<f64>) -> Result<Evaluation> {
        let output = Some(estimate.map(|depth| depth as f32).to_output());
        Ok(Evaluation { seconds, output, ..self.judge.score(estimate)? })
    }

    fn estimate(&self, method: &Method) -> Result<(Grid<f64>, f64)> {
        if let Some(command) = &method.command {
            return own::run(command, &self.capture);
        }
        let (chain, watch) = (Chain::named(&method.name)?, Stopwatch::start());
        let (estimate, seconds) = (chain.apply(&self.capture)?, watch.seconds());
        Ok((estimate.map(f64::from), seconds))
    }
}

impl Case for DepthCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            let (estimate, seconds) = self.estimate(method)?;
            self.judged(&estimate, Some(seconds))
        };
        methods.iter().map(evaluate).collect()
    }

    fn set_scale(&mut self, scale: f64) {
        self.scale = Some(scale);
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        let estimate = load::read_depth(path, Scale::new(self.scale, "--scale"))?;
        let mut evaluation =
            self.judged(&estimate, None).with_context(|| path.display().to_string())?;
        evaluation.warnings.extend(colour_warning(path).map(String::from));
        Ok(evaluation)
    }
}
