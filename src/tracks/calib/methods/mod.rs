//! A method is a detector of boards, a lens model and a solver; or a user's command.

pub mod detect;
mod opencv;
pub mod own;
mod robust;
#[cfg(test)]
mod tests;

use super::geometry::{Calibration, View};
use crate::camera::{Lens, LensModel};
use crate::model::text::{Usage, choose};
use crate::model::{Method, Size};
use crate::tracks::Listing;
use anyhow::{Result, bail, ensure};
use detect::Detector;

#[derive(Clone, Copy)]
pub struct Calibrator(pub Detector, pub LensModel, pub Solver);

impl Calibrator {
    fn all() -> impl Iterator<Item = Self> {
        let models = |detector| {
            LensModel::OPENCV
                .into_iter()
                .flat_map(move |model| Solver::ALL.map(|solver| Self(detector, model, solver)))
        };
        Detector::ALL.into_iter().flat_map(models)
    }

    pub fn named(text: &str) -> Result<Self> {
        let [detector, model, solver] = text.split('/').collect::<Vec<_>>()[..] else {
            bail!(Usage(format!(
                "the method '{text}' is not DETECTOR/MODEL/SOLVER, such as classic/opencv5/robust"
            )));
        };
        Ok(Self(
            choose("detector", detector, Detector::ALL, Detector::name)?,
            choose(
                "model",
                if model == "fisheye" { LensModel::Fisheye.name() } else { model },
                LensModel::OPENCV,
                LensModel::name,
            )?,
            choose("solver", solver, Solver::ALL, Solver::name)?,
        ))
    }

    pub fn method(self) -> Method {
        Method::new([self.0.name(), self.1.name(), self.2.name()].join("/"), "1", String::new())
    }
}

pub fn listed() -> Vec<Listing> {
    let listing = |calibrator: Calibrator| {
        let boards = ["any board", "no AprilGrids", "chessboards only"][calibrator.0 as usize];
        let solver = if calibrator.2 == Solver::Robust {
            "robust loss, warped board"
        } else {
            "least squares, flat board"
        };
        Listing {
            method: calibrator.method(),
            summary: format!("{boards}; {} coefficients; {solver}", calibrator.1.count()),
            parameters: Vec::new(),
        }
    };
    Calibrator::all().map(listing).collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    let is_quick = |Calibrator(_, model, solver): &Calibrator| {
        *model == LensModel::OpenCv5
            || (*solver == Solver::Robust
                && matches!(model, LensModel::OpenCv4 | LensModel::OpenCv8 | LensModel::Fisheye))
    };
    let name = |calibrator: Calibrator| calibrator.method().name;
    vec![
        ("@all", Calibrator::all().map(name).collect()),
        ("@quick", Calibrator::all().filter(is_quick).map(name).collect()),
    ]
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Solver {
    OpenCv,
    Robust,
}

impl Solver {
    pub const ALL: [Self; 2] = [Self::OpenCv, Self::Robust];

    pub fn name(self) -> &'static str {
        ["opencv", "robust"][self as usize]
    }

    pub fn solve(self, views: &[&View], size: Size, model: LensModel) -> Result<Calibration> {
        ensure!(views.len() >= 2, "a lens cannot be fitted to fewer than 2 views");
        let found = match self {
            Self::OpenCv => Calibration::flat(opencv::solve(views, size, model)?),
            Self::Robust => robust::solve(views, size, model)?,
        };
        let matrix = std::array::from_fn(|index| found.lens.parameters()[index]);
        ensure!(Lens::new(model, matrix, found.lens.coefficients()).is_ok(), "the solver diverged");
        Ok(found)
    }
}
