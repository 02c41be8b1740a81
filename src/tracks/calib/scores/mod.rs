//! Scores a lens, and says what is wrong with it. `docs/tracks/calib.md` has the rules.

mod advice;
pub mod coverage;
pub mod epipolar;
pub mod reprojection;
mod review;
pub mod truth;
pub mod uncertainty;

pub use review::{Doubt, Review, error_limit};

use super::geometry::{Calibration, Corner, View, found};
use super::metrics::*;
use crate::camera::{Camera, Lens, LensModel};
use crate::model::text::counted;
use crate::model::{Evaluation, Measure, Metric, Output, Region, Score, Size, Statistic, Storable};
use anyhow::{Context, Result, ensure};
use reprojection::{Reprojection, Squares};
use std::path::PathBuf;

const FOLDS: usize = 5;
pub const FEWEST_VIEWS: usize = 3;

/// Fits a lens again to some views, which leave out the pictures of the given indices.
pub type Refit<'a> = &'a dyn Fn(&[&View], &[usize]) -> Result<Lens>;

/// What a lens has seen of the set.
#[derive(Clone, Copy)]
pub enum Training<'a> {
    /// All views, by a method that can be run again.
    Repeatable(Refit<'a>),
    /// Perhaps all views, so none can be held out.
    Unknown,
    /// No view, so all are held out.
    Elsewhere,
}

/// Both lists of corners have an entry for each picture.
pub struct Judge<'a> {
    pub size: Size,
    pub pictures: &'a [PathBuf],
    /// Those on which every lens is scored.
    pub common: &'a [Vec<Corner>],
    /// Those of the method's detector.
    pub own: &'a [Vec<Corner>],
    pub truth: Option<&'a Camera>,
}

fn error_scores(region: Region, statistic: Statistic, views: &[Squares]) -> [Score; 2] {
    let total = Squares::total(views);
    [(REPROJECTION, total.rms()), (FLAT_REPROJECTION, total.flat_rms())]
        .map(|(metric, value)| metric.score(region, statistic, value, total.corners as u64))
}

impl<'a> Judge<'a> {
    pub fn own_views(&self) -> Result<Vec<&'a View>> {
        let views = found(self.own);
        ensure!(
            views.len() >= FEWEST_VIEWS,
            "the board was found in {} of {}, and at least {FEWEST_VIEWS} are needed",
            views.len(),
            counted(self.own.len(), "picture")
        );
        Ok(views)
    }

    /// Of each picture. They are the same for all methods, but for pictures that only its own
    /// detector can use.
    pub fn folds(&self) -> Vec<Option<usize>> {
        let (mut folds, mut next) = (vec![None; self.pictures.len()], (0..FOLDS).cycle());
        for corners in [self.common, self.own] {
            for (fold, view) in folds.iter_mut().zip(corners) {
                if fold.is_none() && !view.is_empty() {
                    *fold = next.next();
                }
            }
        }
        folds
    }

    /// One for each fold, fitted without it.
    pub fn fold_lenses(&self, refit: Refit) -> Result<Vec<Lens>> {
        let folds = self.folds();
        let without = |fold: usize| {
            let (left_out, kept): (Vec<usize>, Vec<usize>) =
                (0..folds.len()).partition(|&picture| folds[picture] == Some(fold));
            let views = kept.iter().map(|&picture| &self.own[picture][..]);
            refit(&Vec::from_iter(views.filter(|view| !view.is_empty())), &left_out)
                .with_context(|| format!("without fold {} of {FOLDS}", fold + 1))
        };
        (0..FOLDS.min(folds.iter().flatten().count())).map(without).collect()
    }

    pub fn judge(&self, calibration: &Calibration, training: Training) -> Result<Evaluation> {
        let (lens, views) = (&calibration.lens, self.own_views()?);
        let mut warnings = Vec::new();
        // The other folds alone would reward a method for failing on the hard one.
        let fold_lenses = match training {
            Training::Repeatable(refit) => self.fold_lenses(refit).map_err(|it| format!("{it:#}")),
            Training::Elsewhere => Ok(vec![lens.clone(); FOLDS]),
            Training::Unknown => Err("it may have been fitted to these very pictures; if it was \
                                      not, submit it with --independent"
                .into()),
        };
        if let Err(cause) = &fold_lenses {
            let cause = cause.lines().next().unwrap_or_default();
            warnings.push(format!("it has no held-out error: {cause}"));
        }
        let scored = |errors: &Reprojection| {
            let held_out = fold_lenses.iter().map(|lenses| errors.held_out(lenses, &self.folds()));
            let held_out = held_out.map(|views| error_scores(OWN_VIEWS, HELD_OUT, &views));
            [error_scores(OWN_VIEWS, FIT, &errors.fit)]
                .into_iter()
                .chain(held_out)
                .flatten()
                .collect()
        };
        let own = Reprojection::of(lens, self.own);
        let mut scores: Vec<Score> = scored(&own);
        let common = match self.own == self.common {
            true => scores.clone(),
            false => scored(&Reprojection::of(lens, self.common)),
        };
        scores.extend(common.into_iter().map(|score| Score { region: EVERY_VIEW.name, ..score }));

        let single = |metric: Metric, (statistic, value): (Statistic, f64)| {
            metric.score(Region::ALL, statistic, value, views.len() as u64)
        };
        let share = 100.0 * views.len() as f64 / self.pictures.len() as f64;
        scores.extend([(FOUND, views.len() as f64), (SHARE, share)].map(|it| single(BOARDS, it)));
        let review = Review::of(calibration, self.size, &own);
        scores.extend(review.coverage.scores());
        let named = |values: &[f64]| parameters_of(lens.model).zip(values.to_vec());
        scores.extend(named(lens.parameters()).map(|it| single(PARAMETER, it)));
        if let LensModel::Splined(knots) = lens.model {
            scores.push(single(PARAMETER, (KNOTS, (knots.columns() * knots.rows()) as f64)));
        }
        let mut doubts = review.lens_doubts(&own, self.pictures);
        if !matches!(training, Training::Elsewhere) {
            doubts.extend(review.view_doubts());
            let deviations = review.uncertainty.iter().flat_map(|it| named(&it.deviations()));
            scores.extend(deviations.map(|it| single(PARAMETER_DEVIATION, it)));
            scores.extend(review.uncertainty_scores());
        }
        scores.extend(self.truth.iter().flat_map(|it| truth::scores(lens, it, &review.coverage)));
        warnings.extend(doubts.into_iter().map(|doubt| doubt.text));
        Ok(Evaluation { warnings, output: Some(lens.to_output()), ..scores.into() })
    }
}

/// A result's lens. Its scores hold all of it, unless it is a spline.
pub fn stored_lens(scores: &[(Measure, f64, u64)], output: Option<&Output>) -> Result<Lens> {
    let parameters = || scores.iter().filter(|(measure, ..)| measure.metric == PARAMETER.name);
    let value = |name: &&str| parameters().find(|it| it.0.statistic == *name).map(|it| it.1);
    if value(&KNOTS.name).is_some() {
        let is_its_own = |lens: &Lens| value(&"fx") == Some(lens.focal().x);
        return output.and_then(Lens::from_output).filter(is_its_own).context(
            "its spline has left the cache; `fieldbench run --force` or `submit` stores it again",
        );
    }
    let as_model = |model: LensModel| {
        let values: Vec<f64> = model.parameter_names().iter().map(value).collect::<Option<_>>()?;
        let lens = Lens::new(model, *values.first_chunk()?, &values[4..]).ok();
        lens.filter(|_| values.len() == parameters().count())
    };
    LensModel::ALL.into_iter().find_map(as_model).context("the result has no lens")
}
