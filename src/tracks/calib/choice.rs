//! Tries the lens models on one camera's corners, and picks one by its held-out error.

use super::geometry::{Calibration, Corner, View, found, median};
use super::methods::{Model, Solver};
use super::scores::reprojection::{Reprojection, Squares};
use super::scores::{FEWEST_VIEWS, Judge, error_limit};
use crate::camera::{Camera, Lens, LensModel};
use crate::model::{Progress, Size};
use anyhow::Result;
use rayon::prelude::*;

/// A model is as good as the best if its held-out error is at most so many times as large.
pub const MARGIN: f64 = 1.02;

pub struct Candidate {
    pub model: Model,
    pub calibration: Calibration,
    /// In pixels.
    pub held_out: f64,
    pub fit: f64,
    folds_over: bool,
}

/// Pictures whose corners are far off while most others fit, each with its error. A board that was
/// numbered wrongly or moved during the exposure would otherwise decide the choice.
pub fn misfits(corners: &[Vec<Corner>], size: Size) -> Vec<(usize, f64)> {
    let views = found(corners);
    let Ok(fit) = Solver::Robust.solve(&views, size, Model::Named(LensModel::OmniRadtan)) else {
        return Vec::new();
    };
    let errors = Reprojection::of(&fit.lens, corners);
    let each = || errors.fit.iter().map(|squares| squares.rms());
    let limit = (5.0 * median(each())).max(error_limit(size));
    let mut misfits = Vec::from_iter(errors.pictures.iter().copied().zip(each()));
    misfits.retain(|&(_, error)| error > limit);
    let are_few = 4 * misfits.len() <= views.len() && views.len() - misfits.len() >= FEWEST_VIEWS;
    if are_few { misfits } else { Vec::new() }
}

fn tried(judge: &Judge, model: Model) -> Result<Candidate> {
    let solve = |views: &[&View]| Solver::Robust.solve(views, judge.size, model);
    let calibration = solve(&judge.own_views()?)?;
    let lenses = judge.fold_lenses(&|views, _| Ok(solve(views)?.lens))?;
    let errors = Reprojection::of(&calibration.lens, judge.own);
    Ok(Candidate {
        model,
        held_out: Squares::total(&errors.held_out(&lenses, &judge.folds())).rms(),
        fit: Squares::total(&errors.fit).rms(),
        folds_over: Camera::new(judge.size, calibration.lens.clone()).folding().is_some(),
        calibration,
    })
}

/// Those of the models that can be fitted, the best first. It fails if none can.
pub fn candidates(
    judge: &Judge,
    models: &[Model],
    progress: &dyn Progress,
) -> Result<Vec<Candidate>> {
    let try_one = |&model: &Model| {
        let outcome = tried(judge, model);
        progress.advance();
        outcome
    };
    let mut outcomes: Vec<Result<Candidate>> = models.par_iter().map(try_one).collect();
    if outcomes.iter().any(Result::is_ok) {
        outcomes.retain(Result::is_ok);
    }
    let mut candidates = outcomes.into_iter().collect::<Result<Vec<_>>>()?;
    candidates.sort_by(|a, b| a.held_out.total_cmp(&b.held_out));
    Ok(candidates)
}

/// The allowed ones that are as good as the best of them, the simplest first. One that gives every
/// pixel a ray goes before one that does not.
fn shortlist(candidates: &[Candidate], allows: impl Fn(&Lens) -> bool) -> Vec<&Candidate> {
    let mut list = Vec::from_iter(candidates.iter().filter(|it| allows(&it.calibration.lens)));
    let best = list.first().map_or(0.0, |best| best.held_out);
    list.retain(|it| it.held_out <= MARGIN * best);
    list.sort_by_key(|it| (it.folds_over, it.calibration.lens.model.count()));
    list
}

/// One for each camera: of one model, if one is good for all, as tools for stereo expect that.
pub fn chosen<'a>(
    cameras: &[&'a [Candidate]],
    allows: impl Fn(&Lens) -> bool,
) -> Option<Vec<&'a Candidate>> {
    let lists = Vec::from_iter(cameras.iter().map(|candidates| shortlist(candidates, &allows)));
    let for_all = |first: &&Candidate| {
        lists.iter().map(|list| list.iter().copied().find(|it| it.model == first.model)).collect()
    };
    let each_its_own = || lists.iter().map(|list| list.first().copied()).collect();
    lists.first()?.iter().find_map(for_all).or_else(each_its_own)
}
