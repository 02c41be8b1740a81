//! A loaded set with its corners: it runs methods and hands their cameras to the judge.

use super::geometry::Calibration;
use super::item::{Board, VIEW, board_of, true_camera};
use super::methods::detect::Detector;
use super::methods::{Calibrator, own};
use super::scores::Judge;
use crate::model::Stopwatch;
use crate::model::{Evaluation, Item, Method, OwnCommand};
use crate::tracks::Case;
use anyhow::Result;
use std::path::{Path, PathBuf};

pub struct CalibrationCase {
    board: Board,
    /// What each of the judge's detections took.
    detection_seconds: Vec<f64>,
    judge: Judge,
}

impl CalibrationCase {
    pub fn open(item: &Item, cache: &Path) -> Result<Self> {
        let board = board_of(item)?;
        let detectors = Detector::ALL.into_iter().filter(|detector| detector.knows(&board));
        let has_opencv = crate::external::opencv::version().is_ok();
        let detectors = detectors.filter(|detector| has_opencv || !detector.needs_opencv());
        let found = detectors
            .map(|detector| detector.detect(item, &board, cache))
            .collect::<Result<Vec<_>>>()?;
        let (detections, detection_seconds) =
            found.into_iter().map(|it| (it.views, it.seconds)).unzip();
        let judge = Judge {
            size: item.size,
            pictures: item.paths(VIEW).collect(),
            detections,
            truth: true_camera(item)?,
        };
        Ok(Self { board, detection_seconds, judge })
    }

    fn evaluate_command(&self, command: &OwnCommand) -> Result<Evaluation> {
        let judge = &self.judge;
        let call = |left_out: &[usize]| {
            let kept =
                judge.pictures.iter().enumerate().filter(|(index, _)| !left_out.contains(index));
            let (lens, seconds) =
                own::call(command, kept.map(|(_, path)| path), &self.board, judge.size)?;
            anyhow::Ok((Calibration::flat(lens), seconds))
        };
        let (calibration, seconds) = call(&[])?;
        let evaluation = judge
            .judge(judge.neutral_detector(), &calibration, |_, left_out| Ok(call(left_out)?.0))?;
        Ok(Evaluation { seconds: Some(seconds), ..evaluation })
    }

    fn evaluate_built_in(
        &self,
        Calibrator(detector, model, solver): Calibrator,
    ) -> Result<Evaluation> {
        let (judge, detector) = (&self.judge, detector as usize);
        let (views, start) = (judge.own_views(detector)?, Stopwatch::start());
        let calibration = solver.solve(&views, judge.size, model)?;
        let seconds = Some(self.detection_seconds[detector] + start.seconds());
        let evaluation = judge
            .judge(detector, &calibration, |views, _| solver.solve(views, judge.size, model))?;
        Ok(Evaluation { seconds, ..evaluation })
    }
}

impl Case for CalibrationCase {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| match &method.command {
            Some(command) => self.evaluate_command(command),
            None => self.evaluate_built_in(Calibrator::named(&method.name)?),
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let (judge, calibration) =
            (&self.judge, Calibration::flat(own::read(&paths[0], self.judge.size)?));
        let mut evaluation =
            judge.judge(judge.neutral_detector(), &calibration, |_, _| Ok(calibration.clone()))?;
        evaluation
            .warnings
            .push("its held-out error is too low if it was fitted to these very pictures".into());
        Ok(evaluation)
    }
}
