//! A loaded picture: it runs methods and hands their response to the judge.

use super::item::{PHOTO, Tracing};
use super::methods::{self, BuiltIn};
use super::scores::structure::Factors;
use super::scores::{Judge, THRESHOLD};
use crate::formats::response;
use crate::model::{Evaluation, Item, Method, Plane, Stopwatch, Storable};
use crate::tracks::Case;
use anyhow::{Context, Result};
use std::path::PathBuf;

pub struct CurvesCase {
    tracing: Tracing,
    photo_file: PathBuf,
    judge: Judge,
}

impl CurvesCase {
    pub fn open(item: &Item) -> Result<Self> {
        let tracing = Tracing::load(item)?;
        let judge = Judge::new(&tracing.truth, tracing.field_of_view.as_ref(), Factors::USUAL);
        Ok(Self { tracing, photo_file: item.required_path(PHOTO)?, judge })
    }

    fn judged(&self, response: &Plane, seconds: Option<f64>) -> Result<Evaluation> {
        let evaluation = self.judge.score(response, THRESHOLD)?;
        Ok(Evaluation { seconds, output: Some(response.to_output()), ..evaluation })
    }

    fn run(&self, method: &Method) -> Result<Evaluation> {
        if let Some(command) = &method.command {
            let (response, seconds) = methods::run_own(command, &self.tracing, &self.photo_file)?;
            return self.judged(&response, Some(seconds));
        }
        let (method, watch) = (BuiltIn::named(&method.name)?, Stopwatch::start());
        let response = method.respond(&self.tracing)?;
        // Looking up labels is no speed to compare with.
        self.judged(&response, (!method.reads_labels()).then(|| watch.seconds()))
    }
}

impl Case for CurvesCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods.iter().map(|method| self.run(method)).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        self.judged(&response::read(path)?, None).with_context(|| path.display().to_string())
    }
}
