//! A loaded set: it runs methods and hands their cameras to the judge.

use super::geometry::{Calibration, View, found};
use super::item::{Board, VIEW, board_of, true_camera};
use super::methods::detect::{Detections, Detector};
use super::methods::{Calibrator, own};
use super::scores::{FEWEST_VIEWS, Judge, Training};
use crate::camera::Camera;
use crate::model::{Evaluation, Item, Method, OwnCommand, Stopwatch};
use crate::tracks::Case;
use anyhow::{Result, ensure};
use std::path::{Path, PathBuf};

pub struct CalibrationCase {
    item: Item,
    board: Board,
    cache: PathBuf,
    pictures: Vec<PathBuf>,
    truth: Option<Camera>,
    /// On which every lens is scored.
    common: Detections,
}

/// The native detector's corners, unless they are too few and another's are not.
pub fn common_corners(item: &Item, cache: &Path) -> Result<Detections> {
    let board = board_of(item)?;
    let are_enough = |it: &Detections| found(&it.views).len() >= FEWEST_VIEWS;
    let native = Detector::Native.detect(item, &board, cache);
    if native.as_ref().is_ok_and(are_enough) {
        return native;
    }
    let others = [Detector::Classic, Detector::Sector].into_iter().filter(|it| it.knows(&board));
    others.filter_map(|it| it.detect(item, &board, cache).ok()).find(are_enough).map_or(native, Ok)
}

impl CalibrationCase {
    pub fn open(item: &Item, cache: &Path) -> Result<Self> {
        Ok(Self {
            item: item.clone(),
            board: board_of(item)?,
            cache: cache.into(),
            pictures: item.paths(VIEW).collect(),
            truth: true_camera(item)?,
            common: common_corners(item, cache)?,
        })
    }

    fn judge<'a>(&'a self, own: &'a Detections) -> Judge<'a> {
        Judge {
            size: self.item.size,
            pictures: &self.pictures,
            common: &self.common.views,
            own: &own.views,
            truth: self.truth.as_ref(),
        }
    }

    fn evaluate_command(&self, command: &OwnCommand) -> Result<Evaluation> {
        let call = |left_out: &[usize]| {
            let kept = self.pictures.iter().enumerate().filter(|it| !left_out.contains(&it.0));
            own::call(command, kept.map(|(_, path)| path), &self.board, self.item.size)
        };
        let (lens, seconds) = call(&[])?;
        let refit = |_: &[&View], left_out: &[usize]| Ok(call(left_out)?.0);
        let evaluation = self
            .judge(&self.common)
            .judge(&Calibration::plain(lens), Training::Repeatable(&refit))?;
        Ok(Evaluation { seconds: Some(seconds), ..evaluation })
    }

    fn evaluate_built_in(&self, method: Calibrator) -> Result<Evaluation> {
        let Calibrator(detector, model, solver) = method;
        ensure!(detector.knows(&self.board), "this detector does not know the board");
        let own = detector.detect(&self.item, &self.board, &self.cache)?;
        let judge = self.judge(&own);
        let (views, start) = (judge.own_views()?, Stopwatch::start());
        let calibration = solver.solve(&views, judge.size, model)?;
        let seconds = Some(own.seconds + start.seconds());
        let refit = |views: &[&View], _: &[usize]| Ok(solver.solve(views, judge.size, model)?.lens);
        let mut evaluation = judge.judge(&calibration, Training::Repeatable(&refit))?;
        evaluation.warnings.extend(own.unused(&self.pictures));
        Ok(Evaluation { seconds, ..evaluation })
    }

    fn evaluate_file(&self, path: &Path, training: Training) -> Result<Evaluation> {
        let calibration = Calibration::plain(own::read(path, self.item.size)?);
        self.judge(&self.common).judge(&calibration, training)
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
        self.evaluate_file(&paths[0], Training::Unknown)
    }

    fn score_independent_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        self.evaluate_file(&paths[0], Training::Elsewhere)
    }
}
