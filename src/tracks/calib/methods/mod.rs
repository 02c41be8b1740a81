//! A method is a detector of boards, a lens model and a solver; or a user's command.

pub mod detect;
mod opencv;
pub mod own;
pub mod rig;
mod robust;
mod splined;
mod start;
#[cfg(test)]
mod tests;

use super::geometry::{Calibration, View};
use crate::camera::LensModel;
use crate::model::text::{Usage, choose};
use crate::model::{Method, Size};
use crate::tracks::Listing;
use anyhow::{Result, bail, ensure};
use detect::Detector;

/// A lens model that can be fitted.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Model {
    Named(LensModel),
    /// Its knots depend on the camera.
    Splined,
}

impl Model {
    pub const ALL: [Self; 13] = {
        let mut all = [Self::Splined; 13];
        let (mut index, first) = (0, LensModel::OPENCV.len());
        while index < first + LensModel::WIDE.len() {
            all[index] = Self::Named(match index < first {
                true => LensModel::OPENCV[index],
                false => LensModel::WIDE[index - first],
            });
            index += 1;
        }
        all
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Named(model) => model.name(),
            Self::Splined => "splined",
        }
    }

    pub fn named(name: &str) -> Result<Self, Usage> {
        let name = if name == "fisheye" { LensModel::Fisheye.name() } else { name };
        choose("model", name, Self::ALL, Self::name)
    }
}

#[derive(Clone, Copy)]
pub struct Calibrator(pub Detector, pub Model, pub Solver);

impl Calibrator {
    fn all() -> impl Iterator<Item = Self> {
        let models = |detector| {
            Model::ALL
                .into_iter()
                .flat_map(move |model| Solver::ALL.map(|solver| Self(detector, model, solver)))
        };
        Detector::ALL.into_iter().flat_map(models).filter(|it| it.2.fits(it.1))
    }

    pub fn named(text: &str) -> Result<Self> {
        let [detector, model, solver] = text.split('/').collect::<Vec<_>>()[..] else {
            bail!(Usage(format!(
                "the method '{text}' is not DETECTOR/MODEL/SOLVER, such as native/opencv5/robust"
            )));
        };
        let named = Self(
            choose("detector", detector, Detector::ALL, Detector::name)?,
            Model::named(model)?,
            choose("solver", solver, Solver::ALL, Solver::name)?,
        );
        ensure!(
            named.2.fits(named.1),
            Usage(format!("the solver {solver} has no model {model}; the solver robust has"))
        );
        Ok(named)
    }

    pub fn method(self) -> Method {
        Method::new([self.0.name(), self.1.name(), self.2.name()].join("/"), "2", String::new())
    }

    pub fn needs_opencv(self) -> bool {
        self.0.needs_opencv() || self.2 == Solver::OpenCv
    }
}

pub fn listed() -> Vec<Listing> {
    let listing = |calibrator @ Calibrator(detector, model, solver): Calibrator| {
        let boards = match detector {
            Detector::Native => "any board, whole or in part",
            Detector::Classic => "any board but AprilGrid",
            Detector::Sector => "chessboards only",
        };
        let model = match model {
            Model::Named(model) => format!("{} coefficients", model.count()),
            Model::Splined => "a smooth field".into(),
        };
        let solver = match solver {
            Solver::Robust => "robust loss, warped board",
            Solver::OpenCv => "least squares, flat board",
        };
        let summary = format!("{boards}; {model}; {solver}");
        Listing { method: calibrator.method(), summary, parameters: Vec::new() }
    };
    Calibrator::all().map(listing).collect()
}

pub fn sets() -> Vec<(&'static str, Vec<String>)> {
    use LensModel::{Fisheye, OpenCv4, OpenCv5, OpenCv8};
    let set = |has: fn(&Calibrator) -> bool| {
        Calibrator::all().filter(has).map(|calibrator| calibrator.method().name).collect()
    };
    let is_usual = |it: &Calibrator| {
        matches!(
            it,
            Calibrator(Detector::Native, _, Solver::Robust)
                | Calibrator(Detector::Classic, Model::Named(OpenCv5), Solver::OpenCv)
        )
    };
    let is_quick = |it: &Calibrator| {
        matches!(
            it,
            Calibrator(_, Model::Named(OpenCv5), _)
                | Calibrator(_, Model::Named(OpenCv4 | OpenCv8 | Fisheye), Solver::Robust)
        )
    };
    let is_in_demo = |it: &Calibrator| {
        matches!(
            it,
            Calibrator(Detector::Native, Model::Named(OpenCv4 | OpenCv5 | Fisheye), Solver::Robust)
                | Calibrator(Detector::Classic, Model::Named(OpenCv5), Solver::OpenCv)
        )
    };
    vec![
        ("@default", set(is_usual)),
        ("@all", set(|_| true)),
        ("@quick", set(is_quick)),
        ("@demo", set(is_in_demo)),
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

    fn fits(self, model: Model) -> bool {
        self == Self::Robust || LensModel::OPENCV.map(Model::Named).contains(&model)
    }

    pub fn solve(self, views: &[&View], size: Size, model: Model) -> Result<Calibration> {
        ensure!(views.len() >= 2, "a lens cannot be fitted to fewer than 2 views");
        let found = match (self, model) {
            (_, Model::Splined) => splined::solve(views, size)?,
            (Self::Robust, Model::Named(model)) => robust::solve(views, size, model)?,
            (Self::OpenCv, Model::Named(model)) => {
                Calibration::plain(opencv::solve(views, size, model)?)
            }
        };
        ensure!(found.lens.is_plausible(), "the solver diverged");
        Ok(found)
    }
}
