//! A loaded item: it runs methods and hands their estimates to the judge.

use super::estimate::Estimate;
use super::item::{self, IMU};
use super::methods::{self, Input};
use super::mistakes;
use super::scores::{DEFAULT_MAX_DIFF, Pairs, TrueScene, score_masks, score_path, score_work};
use crate::datasets::depth_sequence::DepthSequence;
use crate::model::pose::Trajectory;
use crate::model::{Evaluation, Item, Method, NoProgress, Storable};
use crate::tracks::Case;
use anyhow::{Context, Result};
use std::path::PathBuf;

pub struct OdometryCase {
    item: Item,
    sequence: Option<DepthSequence>,
    truth: Option<Trajectory>,
    scene: Option<TrueScene>,
}

impl OdometryCase {
    pub fn open(item: &Item) -> Result<Self> {
        Ok(Self {
            item: item.clone(),
            sequence: item::RECORDING.holds(item).then(|| item::sequence(item)).transpose()?,
            truth: item::true_path(item)?,
            scene: TrueScene::load(item)?,
        })
    }

    fn run(&self, method: &Method) -> Result<Evaluation> {
        let sequence = self.sequence.as_ref().context("the item has no depth pictures")?;
        let input = Input { sequence, imu: self.item.path(IMU), progress: &NoProgress };
        let (estimate, seconds) = methods::estimate(method, &input)?;
        let is_built_in = method.command.is_none();
        let mut evaluation = self.judge(estimate, !is_built_in)?;
        if is_built_in {
            let built_in = methods::BuiltIn::named(&method.name)?;
            let given = Vec::from_iter(super::metrics::ALL.iter().filter(|it| built_in.gives(it)));
            evaluation.scores.retain(|score| given.iter().any(|it| it.name == score.metric));
        }
        Ok(Evaluation { seconds: Some(seconds), ..evaluation })
    }

    fn judge(&self, mut estimate: Estimate, is_foreign: bool) -> Result<Evaluation> {
        // A file without times that has a pose for each frame says which times it means.
        if let Some(DepthSequence { frames, .. }) = &self.sequence
            && estimate.path.times.is_none()
            && estimate.path.poses.len() == frames.len()
        {
            estimate.path.times = Some(frames.iter().map(|frame| frame.time).collect());
        }
        let (mut scores, mut warnings) = (Vec::new(), Vec::from_iter(estimate.loss()));
        if let Some(truth) = &self.truth {
            let pairs = Pairs::new(&estimate.path, truth, DEFAULT_MAX_DIFF)?;
            scores = score_path(&estimate.path, truth, &pairs);
            if is_foreign {
                warnings.extend(mistakes::warnings(&pairs, &scores));
            }
            if let Some(scene) = &self.scene {
                scores
                    .extend(estimate.model.iter().flat_map(|it| scene.score(it, &pairs.origin())));
                scores.extend(score_masks(&self.item, &estimate.log)?);
            }
        }
        scores.extend(score_work(&estimate));
        Ok(Evaluation { warnings, output: Some(estimate.to_output()), ..scores.into() })
    }
}

impl Case for OdometryCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        methods.iter().map(|method| self.run(method)).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        let estimate = Estimate::read(path, &path.with_extension("ply"))?;
        self.judge(estimate, true).with_context(|| path.display().to_string())
    }
}
