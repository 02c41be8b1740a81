//! A loaded pair: it runs methods and hands their flow to the judge.

use super::item::{FIRST, Pair, SECOND};
use super::methods;
use super::scores::{Judge, Truth, brightness_warning};
use crate::formats::read_flow;
use crate::model::{Evaluation, Flow, Item, Method, Plane, Storable};
use crate::motion;
use crate::tracks::Case;
use anyhow::{Context, Result};
use std::path::PathBuf;

pub struct FlowCase {
    frames: [Plane; 2],
    paths: [PathBuf; 2],
    judge: Judge<'static>,
    warning: Option<String>,
}

impl FlowCase {
    pub fn open(item: &Item) -> Result<Self> {
        let pair = Pair::load(item)?;
        let truth = Truth {
            flow: pair.flow.as_ref(),
            finer: pair.finer.as_ref(),
            occluded: pair.occluded.as_ref(),
            first: Some(&pair.first),
            second: Some(&pair.second),
            middle: pair.middle.as_ref(),
        };
        Ok(Self {
            judge: Judge::new(pair.first.size(), &truth)?.into_owned(),
            frames: motion::working_pair([&pair.first, &pair.second]),
            warning: brightness_warning(&pair.first),
            paths: [item.required_path(FIRST)?, item.required_path(SECOND)?],
        })
    }

    fn judged(&self, flow: &Flow, seconds: Option<f64>) -> Result<Evaluation> {
        let scores = self.judge.score(flow)?;
        let (output, warnings) = (Some(flow.to_output()), Vec::from_iter(self.warning.clone()));
        Ok(Evaluation { seconds, output, warnings, ..scores.into() })
    }
}

impl Case for FlowCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            let (flow, seconds) = methods::estimate(method, &self.frames, &self.paths)?;
            self.judged(&flow, Some(seconds))
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        self.judged(&read_flow(path)?, None).with_context(|| path.display().to_string())
    }
}
