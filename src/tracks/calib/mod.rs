//! Camera calibration from pictures of a board.

pub mod coverage;
mod judge;
mod truth;

use super::{Case, Contract, Listing, Metric, StatisticInfo, Track, contracts};
use crate::calibrate::detect::{self, Detections, Detector};
use crate::calibrate::{Calibration, Solver};
use crate::camera::{Lens, LensModel};
use crate::datasets::calibration::{board_of, true_camera};
use crate::external::{Call, Input};
use crate::formats::camera::{self, Hints};
use crate::model::text::{Usage, choose};
use crate::model::{Evaluation, Item, Measure, Method, OwnCommand, kind, role};
use anyhow::{Context, Result, bail};
use judge::Judge;
use std::path::{Path, PathBuf};
use std::time::Instant;

pub struct CalibrationTrack;

#[derive(Clone, Copy)]
struct Recipe(Detector, LensModel, Solver);

impl Recipe {
    fn all() -> impl Iterator<Item = Self> {
        let models = |detector| {
            LensModel::ALL.into_iter().flat_map(move |model| Solver::ALL.map(|solver| Self(detector, model, solver)))
        };
        Detector::ALL.into_iter().flat_map(models)
    }

    fn named(text: &str) -> Result<Self> {
        let [detector, model, solver] = text.split('/').collect::<Vec<_>>()[..] else {
            bail!(Usage(format!("the method '{text}' is not DETECTOR/MODEL/SOLVER, such as classic/opencv5/robust")));
        };
        Ok(Self(
            choose("detector", detector, Detector::ALL, Detector::name)?,
            choose(
                "model",
                if model == "fisheye" { LensModel::Fisheye.name() } else { model },
                LensModel::ALL,
                LensModel::name,
            )?,
            choose("solver", solver, Solver::ALL, Solver::name)?,
        ))
    }

    fn method(self) -> Method {
        Method::new([self.0.name(), self.1.name(), self.2.name()].join("/"), "1", String::new())
    }
}

impl Track for CalibrationTrack {
    fn name(&self) -> &'static str {
        "calib"
    }

    fn metrics(&self) -> Vec<Metric> {
        let metric = |name, statistics: &[&'static str], regions: &'static [&'static str]| {
            let higher_is_better = matches!(name, "boards" | "coverage");
            let pooling_power = |statistic| matches!(statistic, "heldout" | "fit" | "rms").then_some(2);
            let statistics = statistics.iter().map(|&name| StatisticInfo {
                name,
                higher_is_better,
                pooling_power: pooling_power(name),
            });
            Metric { name, statistics: statistics.collect(), regions, default_regions: &regions[..1] }
        };
        let parameters = LensModel::OpenCv14.parameter_names();
        vec![
            metric("reproj", &["heldout", "fit"], &["every", "all"]),
            metric("projection", &["rms", "max"], &["all", "seen"]),
            metric("boards", &["found", "percent"], &["all"]),
            metric("coverage", &["percent"], &["all", "rim"]),
            metric("parameter", parameters, &["all"]),
            metric("sd", parameters, &["all"]),
            metric("error", parameters, &["all"]),
        ]
    }

    fn default_ranking(&self) -> &'static [&'static str] {
        &["reproj.heldout", "projection.rms"]
    }

    fn caveat(&self, measures: &[Measure]) -> Option<&'static str> {
        if measures.iter().all(|measure| measure.statistic == "fit") {
            return Some("the fit error always favours more coefficients; choose by reproj.heldout");
        }
        let is_own = |measure: &Measure| measure.metric == "reproj" && measure.region == "all";
        measures
            .iter()
            .any(is_own)
            .then_some("the region all favours a detector that drops hard views; the region every does not")
    }

    fn can_score(&self, item: &Item, metric: &str) -> bool {
        item.kind == kind::CALIBRATION && (item.has(role::CAMERA) || !matches!(metric, "projection" | "error"))
    }

    fn methods(&self) -> Vec<Listing> {
        let listing = |recipe: Recipe| {
            let boards = if recipe.0 == Detector::Classic { "any board" } else { "chessboards only" };
            let solver =
                if recipe.2 == Solver::Robust { "robust loss, warped board" } else { "least squares, flat board" };
            Listing {
                method: recipe.method(),
                summary: format!("{boards}; {} coefficients; {solver}", recipe.1.count()),
                parameters: Vec::new(),
            }
        };
        Recipe::all().filter(|_| detect::require_opencv().is_ok()).map(listing).collect()
    }

    fn method(&self, text: &str) -> Result<Method> {
        let recipe = Recipe::named(text)?;
        detect::require_opencv().map(|()| recipe.method())
    }

    fn sets(&self) -> Vec<(&'static str, Vec<String>)> {
        let is_quick = |Recipe(_, model, solver): &Recipe| {
            *model == LensModel::OpenCv5
                || (*solver == Solver::Robust
                    && matches!(model, LensModel::OpenCv4 | LensModel::OpenCv8 | LensModel::Fisheye))
        };
        let name = |recipe: Recipe| recipe.method().name;
        vec![
            ("@all", Recipe::all().map(name).collect()),
            ("@quick", Recipe::all().filter(is_quick).map(name).collect()),
        ]
    }

    fn contract(&self) -> Option<Contract> {
        Some(contracts::CALIBRATION)
    }

    fn part_names(&self) -> &'static [&'static str] {
        &["detector", "model", "solver"]
    }

    fn parts<'a>(&self, method: &'a str) -> Option<Vec<&'a str>> {
        Recipe::named(method).ok().map(|_| method.split('/').collect())
    }

    fn suits(&self, method: &Method, item: &Item) -> bool {
        Recipe::named(&method.name).ok().zip(board_of(item).ok()).is_none_or(|(recipe, board)| recipe.0.knows(&board))
    }

    fn open(&self, item: &Item, cache: &Path) -> Result<Box<dyn Case>> {
        let board = board_of(item)?;
        let detectors = Detector::ALL.into_iter().filter(|detector| detector.knows(&board));
        let detections =
            detectors.map(|detector| detector.detect(item, &board, cache)).collect::<Result<Vec<Detections>>>()?;
        if detections.iter().flat_map(|found| &found.views).all(Vec::is_empty) {
            bail!(detect::explain_absence(item, &board)?.unwrap_or_default());
        }
        Ok(Box::new(Judge {
            size: item.size,
            board,
            pictures: item.paths(role::VIEW).collect(),
            detections,
            truth: true_camera(item)?,
        }))
    }

    fn submission_extensions(&self) -> Vec<&'static str> {
        camera::EXTENSIONS.into()
    }
}

impl Judge {
    /// The one whose corners judge a camera from elsewhere.
    fn neutral_detector(&self) -> Detector {
        Detector::ALL.into_iter().find(|&detector| self.own_views(detector).is_ok()).unwrap_or(Detector::Classic)
    }

    fn read(&self, path: &Path) -> Result<Calibration> {
        let entry = camera::read_one(path, &Hints { size: Some(self.size), ..Hints::default() })?;
        entry.required_lens().map(Calibration::flat).with_context(|| path.display().to_string())
    }

    fn call(&self, command: &OwnCommand, left_out: &[usize]) -> Result<(Calibration, f64)> {
        let kept = self.pictures.iter().enumerate().filter(|(index, _)| !left_out.contains(index));
        let values = [
            Input::Many(kept.map(|(_, path)| path.display().to_string()).collect()),
            Input::One(self.board.to_string()),
        ];
        let inputs = contracts::CALIBRATION.inputs.iter().copied().zip(values);
        Call::new()?.run(command, inputs.collect(), &camera::EXTENSIONS, |path| self.read(path))
    }
}

impl Case for Judge {
    fn evaluate(&mut self, methods: &[&Method]) -> Vec<Result<Evaluation>> {
        let evaluate = |method: &&Method| {
            if let Some(command) = &method.command {
                let (calibration, seconds) = self.call(command, &[])?;
                let again = |_: &[&_], left_out: &[usize]| Ok(self.call(command, left_out)?.0);
                return Ok(Evaluation {
                    seconds: Some(seconds),
                    ..self.judge(self.neutral_detector(), &calibration, again)?
                });
            }
            let Recipe(detector, model, solver) = Recipe::named(&method.name)?;
            let (views, start) = (self.own_views(detector)?, Instant::now());
            let calibration = solver.solve(&views, self.size, model)?;
            let seconds = Some(self.detections[detector as usize].seconds + start.elapsed().as_secs_f64());
            Ok(Evaluation {
                seconds,
                ..self.judge(detector, &calibration, |views, _| solver.solve(views, self.size, model))?
            })
        };
        methods.iter().map(evaluate).collect()
    }

    fn score_files(&mut self, paths: &[PathBuf]) -> Result<Evaluation> {
        let path = &paths[0];
        let calibration = self.read(path)?;
        let mut evaluation = self.judge(self.neutral_detector(), &calibration, |_, _| Ok(calibration))?;
        evaluation.warnings.push("its held-out error is too low if it was fitted to these very pictures".into());
        Ok(evaluation)
    }
}

/// The lens among a result's scores.
pub fn stored_lens(scores: &[(Measure, f64, u64)]) -> Option<Lens> {
    let value = |name: &&str| {
        scores
            .iter()
            .find(|(measure, ..)| measure.metric == "parameter" && measure.statistic == *name)
            .map(|score| score.1)
    };
    LensModel::ALL
        .into_iter()
        .rev()
        .filter(|&model| (model == LensModel::Fisheye) == (value(&"k1").is_some() && value(&"p1").is_none()))
        .find_map(|model| {
            let values: Vec<f64> = model.parameter_names().iter().map(value).collect::<Option<_>>()?;
            Lens::new(model, *values.first_chunk()?, &values[4..]).ok()
        })
}
