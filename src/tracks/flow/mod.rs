//! Two-frame optical flow.

use super::{Case, Contract, Listing, Metric, StatisticInfo, Track, contracts};
use crate::datasets::SameSize;
use crate::datasets::pair::{Pair, read_optional};
use crate::external::{Call, Input};
use crate::formats::{self, read_flow, read_image, read_mask};
use crate::metrics::flow::{ANGULAR, ENDPOINT, INTERPOLATION, Judge, NORMALISED, Truth};
use crate::metrics::{Definition, FLOW_REGIONS, Statistic};
use crate::model::{Evaluation, Flow, Image, Item, Mask, Method, Plane, Score, kind, role};
use crate::motion::{self, Estimator, Family};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::time::Instant;

/// One of each kind, without the slowest. A build without OpenCV lacks some.
const QUICK: [&str; 12] = [
    "zero",
    "tv-l1",
    "huber-l1",
    "huber-l1-fast",
    "huber-l1-gradient",
    "brox-fast",
    "ldof",
    "lucas-kanade",
    "block-match-fast",
    "dis-ultrafast",
    "dis-medium",
    "farneback",
];

pub struct FlowTrack;

impl Track for FlowTrack {
    fn name(&self) -> &'static str {
        "flow"
    }

    fn metrics(&self) -> Vec<Metric> {
        let describe = |&(name, statistic): &(&'static str, Statistic)| StatisticInfo {
            name,
            higher_is_better: statistic == Statistic::WeightedArea,
            pooling_power: match statistic {
                Statistic::Deviation | Statistic::Percentile(_) => None,
                Statistic::RootMeanSquare => Some(2),
                _ => Some(1),
            },
        };
        let metric = |definition: Definition| Metric {
            name: definition.metric,
            statistics: definition.statistics.iter().map(describe).collect(),
            regions: &FLOW_REGIONS,
            default_regions: &["all", "disc", "untext"],
        };
        [ENDPOINT, ANGULAR, INTERPOLATION, NORMALISED].map(metric).into()
    }

    fn default_ranking(&self) -> &'static [&'static str] {
        &["ee.avg"]
    }

    fn can_score(&self, item: &Item, metric: &str) -> bool {
        let truths: &[&str] =
            if matches!(metric, "ie" | "ne") { &[role::MIDDLE] } else { &[role::FLOW, role::MATCHED_FLOW] };
        item.kind == kind::PAIR && truths.iter().any(|role| item.has(role))
    }

    fn methods(&self) -> Vec<Listing> {
        let listing = |estimator: &Estimator| Listing {
            method: estimator.method(),
            summary: estimator.summary.into(),
            parameters: estimator.settings.parameters().to_vec(),
        };
        motion::estimators().iter().map(listing).collect()
    }

    fn method(&self, text: &str) -> Result<Method> {
        Ok(Estimator::named(text)?.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        let of = |families: &[Family]| {
            let members = motion::estimators().iter().filter(|estimator| families.contains(&estimator.family));
            members.map(|estimator| estimator.base_name.to_owned()).collect()
        };
        vec![
            ("@cpu", of(&[Family::Baseline, Family::Native, Family::OpenCv])),
            ("@quick", QUICK.into_iter().filter(|name| Estimator::named(name).is_ok()).map(String::from).collect()),
            ("@native", of(&[Family::Native])),
            ("@all", vec!["*".into()]),
        ]
    }

    fn contract(&self) -> Option<Contract> {
        Some(contracts::FLOW)
    }

    fn open(&self, item: &Item, _cache: &Path) -> Result<Box<dyn Case>> {
        let pair = Pair::load(item)?;
        let truth = Truth {
            flow: pair.flow.as_ref(),
            occluded: pair.occluded.as_ref(),
            first: Some(&pair.first),
            second: Some(&pair.second),
            middle: pair.middle.as_ref(),
        };
        Ok(Box::new(FlowCase {
            judge: Judge::new(pair.first.size(), &truth)?,
            frames: motion::working_pair([&pair.first, &pair.second]),
            paths: [item.required_path(role::FIRST)?, item.required_path(role::SECOND)?],
        }))
    }

    fn submission_extensions(&self) -> Vec<&'static str> {
        formats::flow_extensions().into()
    }
}

struct FlowCase {
    frames: [Plane; 2],
    paths: [PathBuf; 2],
    judge: Judge,
}

impl FlowCase {
    fn estimate(&self, method: &Method) -> Result<(Flow, f64)> {
        if let Some(command) = &method.command {
            let inputs = contracts::FLOW.inputs.iter().copied().zip(self.paths.iter().map(|path| Input::file(path)));
            return Call::new()?.run(command, inputs.collect(), &formats::flow_extensions(), |path| read_flow(path));
        }
        let (estimator, start) = (Estimator::named(&method.name)?, Instant::now());
        Ok((estimator.estimate(&self.frames[0], &self.frames[1])?, start.elapsed().as_secs_f64()))
    }

    fn judged(&self, flow: Flow, seconds: Option<f64>) -> Result<Evaluation> {
        let scores = self.judge.score(&flow)?;
        Ok(Evaluation {
            seconds,
            estimate: Some(Image { channels: vec![flow.u, flow.v], depth: crate::model::Depth::Float }),
            ..scores.into()
        })
    }
}

impl Case for FlowCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods
            .iter()
            .map(|method| self.estimate(method).and_then(|(flow, seconds)| self.judged(flow, Some(seconds))))
            .collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        self.judged(read_flow(path)?, None).with_context(|| path.display().to_string())
    }
}

/// The files that scoring one estimate can use beside its true flow.
pub struct Extras {
    pub frame: Option<PathBuf>,
    pub second: Option<PathBuf>,
    pub middle: Option<PathBuf>,
    pub occlusions: Option<PathBuf>,
    pub invalid: Option<PathBuf>,
}

/// Scores one file against another, without a catalog.
pub fn score_files(estimate: &Path, truth: &Path, extras: Extras) -> Result<Vec<Score>> {
    let mut flow = read_flow(truth)?;
    let sizes = &mut SameSize::default();
    sizes.check(truth, flow.size())?;
    let mut image = |path| read_optional(path, sizes, read_image, Image::size);
    let (first, second, middle) = (image(extras.frame)?, image(extras.second)?, image(extras.middle)?);
    let occluded = read_optional(extras.occlusions, sizes, read_mask, Mask::size)?;
    if let Some(invalid) = read_optional(extras.invalid, sizes, read_mask, Mask::size)? {
        flow.forget(&invalid);
    }
    let known = Truth {
        flow: Some(&flow),
        occluded: occluded.as_ref(),
        first: first.as_ref(),
        second: second.as_ref(),
        middle: middle.as_ref(),
    };
    let judge = Judge::new(flow.size(), &known).with_context(|| truth.display().to_string())?;
    judge.score(&read_flow(estimate)?).with_context(|| estimate.display().to_string())
}

/// Every endpoint and angular error statistic of `estimate`, in every region that has pixels.
///
/// `luma` is the first frame on a 0–255 scale and adds the region `untext`; `occluded` adds
/// `matched` and `unmatched`. Both run row by row.
pub fn score_flow(
    estimate: &Flow,
    truth: &Flow,
    luma: Option<&[f32]>,
    occluded: Option<&[bool]>,
) -> Result<Vec<Score>> {
    let size = truth.size();
    for length in luma.map(<[_]>::len).into_iter().chain(occluded.map(<[_]>::len)) {
        anyhow::ensure!(length == size.pixels(), "{length} values were given for {size} pixels");
    }
    anyhow::ensure!(size.pixels() > 0, "the true flow has no pixels");
    let first =
        luma.map(|luma| Image { channels: vec![Plane::new(size, luma.to_vec())], depth: crate::model::Depth::Eight });
    let occluded = occluded.map(|occluded| Mask::new(size, occluded.to_vec()));
    Judge::new(
        size,
        &Truth { flow: Some(truth), occluded: occluded.as_ref(), first: first.as_ref(), ..Truth::default() },
    )?
    .score(estimate)
}
