//! A loaded pair: it runs methods and hands their disparity to the judge.

use super::item::load::Pair;
use super::item::{LEFT, RIGHT};
use super::methods::{self, Views};
use super::scores::{Judge, Rules};
use crate::formats::map::{self, Scale};
use crate::model::{Evaluation, Grid, Item, Method, Storable};
use crate::motion;
use crate::tracks::Case;
use anyhow::{Context, Result};
use std::path::PathBuf;

pub struct StereoCase {
    views: Views,
    truth: Grid<f64>,
    judge: Judge,
    /// Of submitted pictures.
    scale: Option<f64>,
}

impl StereoCase {
    pub fn open(item: &Item) -> Result<Self> {
        let Pair { left, right, truth, disparities, .. } = Pair::load(item)?;
        let paths = [item.required_path(LEFT)?, item.required_path(RIGHT)?];
        Ok(Self {
            views: Views { planes: motion::working_pair([&left, &right]), paths, disparities },
            judge: Judge::new(&truth)?,
            truth: truth.disparity,
            scale: None,
        })
    }

    fn judged(&self, disparity: Grid<f64>, seconds: Option<f64>) -> Result<Evaluation> {
        let estimate = self.judge.fit(disparity)?;
        let warning = map::scale_warning(&estimate.disparity, &self.truth);
        Ok(Evaluation {
            seconds,
            warnings: Vec::from_iter(warning.map(|detail| format!("suspect scale: {detail}"))),
            output: Some(estimate.disparity.map(|value| value as f32).to_output()),
            ..self.judge.score(&estimate, Rules::default()).into()
        })
    }
}

impl Case for StereoCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            let (disparity, seconds) = methods::estimate(method, &self.views)?;
            self.judged(disparity, Some(seconds))
        };
        methods.iter().map(evaluate).collect()
    }

    fn set_scale(&mut self, scale: f64) {
        self.scale = Some(scale);
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let disparity = map::read_disparity(&paths[0], Scale::new(self.scale, "--scale"))?;
        let mut evaluation =
            self.judged(disparity, None).with_context(|| paths[0].display().to_string())?;
        evaluation.warnings.extend(map::colour_warning(&paths[0]).map(String::from));
        Ok(evaluation)
    }
}
