//! Flow estimators. Each takes two planes on a 0–255 scale.

mod blocks;
mod lucas_kanade;
mod matching;
mod opencv;
pub mod range;
pub mod stereo;
#[cfg(test)]
pub mod tests;
mod variational;
mod warm_up;

pub use variational::{Model, Prior};
pub use warm_up::warm_up_frame;

use crate::model::text::{split_at_colon, unknown_name};
use crate::model::{Depth, Flow, Image, Method, Plane, Settings};
use anyhow::{Context, Result, bail, ensure};
use std::sync::{Arc, LazyLock};

/// The placeholders of a user's command that estimates flow, besides its output.
pub const COMMAND_INPUTS: [&str; 2] = ["first", "second"];

type Estimate = dyn Fn(&Plane, &Plane, &Settings) -> Result<Flow> + Send + Sync;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Baseline,
    Native,
    Gpu,
    OpenCv,
    Own,
}

#[derive(Clone)]
pub struct Estimator {
    pub base_name: &'static str,
    pub summary: &'static str,
    pub family: Family,
    version: u32,
    /// A user's method that stands in for all of the above.
    own: Option<Method>,
    pub settings: Settings,
    estimate: Arc<Estimate>,
}

/// Every estimator, with its default settings.
pub fn estimators() -> &'static [Estimator] {
    static ALL: LazyLock<Vec<Estimator>> = LazyLock::new(|| {
        let summary = "no motion at all: the baseline to beat";
        let mut all = vec![Estimator::new("zero", summary, Family::Baseline, |first, _, _| {
            Ok(Flow::zero(first.size()))
        })];
        all.extend(variational::estimators());
        all.push(lucas_kanade::estimator());
        all.extend(blocks::estimators());
        all.extend(opencv::estimators());
        all
    });
    &ALL
}

impl Estimator {
    fn new(
        base_name: &'static str,
        summary: &'static str,
        family: Family,
        estimate: impl Fn(&Plane, &Plane, &Settings) -> Result<Flow> + Send + Sync + 'static,
    ) -> Self {
        Self {
            base_name,
            summary,
            family,
            version: 1,
            own: None,
            settings: Settings::default(),
            estimate: Arc::new(estimate),
        }
    }

    pub fn own(
        method: Method,
        estimate: impl Fn(&Plane, &Plane) -> Result<Flow> + Send + Sync + 'static,
    ) -> Self {
        Self {
            own: Some(method),
            ..Self::new("the command", "", Family::Own, move |first, second, _| {
                estimate(first, second)
            })
        }
    }

    fn with(self, settings: Settings) -> Self {
        Self { settings, ..self }
    }

    fn at_version(self, version: u32) -> Self {
        Self { version, ..self }
    }

    /// From `NAME` or `NAME:PARAMETER=VALUE,…`.
    pub fn named(text: &str) -> Result<Self> {
        let (name, assignments) = split_at_colon(text);
        let all = estimators();
        let Some(mut estimator) = all.iter().find(|estimator| estimator.base_name == name).cloned()
        else {
            bail!(unknown_name("method", name, all.iter().map(|estimator| estimator.base_name)));
        };
        if let Some(assignments) = assignments {
            estimator.settings.apply(assignments).with_context(|| format!("method {name}"))?;
        }
        Ok(estimator)
    }

    pub fn method(&self) -> Method {
        let name = self.settings.method_name(self.base_name);
        self.own
            .clone()
            .unwrap_or_else(|| Method::new(name, self.version, self.settings.all_values()))
    }

    pub fn estimate(&self, first: &Plane, second: &Plane) -> Result<Flow> {
        ensure!(
            first.size() == second.size(),
            "the frames are {} and {}",
            first.size(),
            second.size()
        );
        (self.estimate)(first, second, &self.settings)
    }
}

/// The offset and gain that bring these samples onto the 0–255 scale that estimators are tuned for.
///
/// Sensors often fill only 10, 12 or 14 of 16 bits, and floats may have any unit or sign.
pub fn working_scale<'a>(planes: impl IntoIterator<Item = &'a Plane>, depth: Depth) -> (f32, f32) {
    if depth == Depth::Eight {
        return (0.0, 1.0);
    }
    let (low, high) = Plane::range(planes);
    match depth {
        Depth::Sixteen => {
            let white = [255.0, 1023.0, 4095.0, 16383.0].into_iter().find(|&white| high <= white);
            (0.0, 255.0 / white.unwrap_or(65535.0))
        }
        _ if low >= 0.0 && (0.25..=1.0).contains(&high) => (0.0, 255.0),
        _ => (low, Some(255.0 / (high - low)).filter(|gain| gain.is_finite()).unwrap_or(0.0)),
    }
}

/// The luma of two frames on one working scale.
pub fn working_pair(frames: [&Image; 2]) -> [Plane; 2] {
    let shared = (frames[0].depth == frames[1].depth)
        .then(|| working_scale(frames.iter().flat_map(|frame| &frame.channels), frames[0].depth));
    frames.map(|frame| {
        let (offset, gain) = shared.unwrap_or_else(|| working_scale(&frame.channels, frame.depth));
        let to_stored = f64::from(frame.depth.white()) / 255.0;
        frame.luma_255().map(|luma| ((luma * to_stored) as f32 - offset) * gain)
    })
}
