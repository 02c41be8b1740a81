//! The solver `robust`, for models with named coefficients.

use super::start;
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use crate::tracks::calib::geometry::adjust::{Problem, State};
use crate::tracks::calib::geometry::{Calibration, Prior, View, WARP, board_point};
use anyhow::Result;
use statrs::statistics::Statistics;

/// The problem with a loss that suits the errors of `state`.
pub fn narrowed<'a>(problem: Problem<'a>, state: &State) -> Problem<'a> {
    /// In pixels. Exact corners must not make the loss infinitely narrow.
    const LEAST_NOISE: f64 = 1e-6;
    Problem { noise: problem.median_distance(state).max(LEAST_NOISE), is_robust: true, ..problem }
}

pub fn problem<'a>(views: &[&'a View], state: &State) -> Problem<'a> {
    narrowed(Problem::new(views, Some(Prior::weak(&state.lenses[0])), 0.0), state)
}

/// Each round narrows the loss to what the last one left, until that settles.
pub fn settled<'a>(
    mut state: State,
    tolerance: f64,
    problem: impl Fn(&State) -> Problem<'a>,
) -> State {
    let mut last = f64::INFINITY;
    for _ in 0..8 {
        let problem = problem(&state);
        let is_last = problem.noise > 0.8 * last;
        problem.minimise(&mut state, if is_last { tolerance } else { tolerance.max(1e-3) });
        if is_last {
            break;
        }
        last = problem.noise;
    }
    state
}

pub fn fitted(views: &[&View], state: State, tolerance: f64) -> State {
    settled(state, tolerance, |state| problem(views, state))
}

/// On a flat board, from the fit of a fisheye.
pub fn converted(views: &[&View], size: Size, fisheye: &State, model: LensModel) -> Result<State> {
    let (old, mut state) = (&fisheye.lenses[0], fisheye.clone());
    if model == old.model {
        return Ok(state);
    }
    state.lenses[0] = old.as_model(model);
    if model.sees_behind() {
        let points = views.iter().zip(&state.poses).flat_map(|(view, pose)| {
            view.iter().step_by(5).map(|corner| pose.apply(board_point(None, corner.place)))
        });
        let samples = Vec::from_iter(points.filter_map(|point| Some((point, old.image(point)?))));
        // Without its polynomial first, which could trade off against the rest in many ways.
        let core = if model == LensModel::OmniRadtan { LensModel::Omni } else { model };
        state.lenses[0] = old.as_model(core).fitted_to(&samples).as_model(model);
    } else {
        // The poses are about right, and hold the new model while it finds its coefficients.
        Problem { moves_poses: false, ..problem(views, &state) }.minimise(&mut state, 1e-3);
    }
    let state = fitted(views, state, 1e-4);
    // They mislead a model that cannot see as wide as the lens does.
    let is_misled = problem(views, &state).noise > 2.0 * problem(views, fisheye).noise;
    if model.sees_behind() || !is_misled {
        return Ok(state);
    }
    let other = fitted(views, start::guess(views, size, &Lens::centred(model, size, 1.0))?, 1e-4);
    let judge = problem(views, &other);
    Ok(if judge.cost(&other) < judge.cost(&state) { other } else { state })
}

pub fn solve(views: &[&View], size: Size, model: LensModel) -> Result<Calibration> {
    let flat = converted(views, size, &start::fisheye(views, size)?, model)?;
    Ok(with_or_without_warp(flat, |state| problem(views, state)))
}

/// A warp that is not there trades off against the focal length. It must pass the Bayesian
/// information criterion and, as the errors within a view are not independent, gain two standard
/// errors over the views.
pub fn with_or_without_warp<'a>(
    start: State,
    problem: impl Fn(&State) -> Problem<'a>,
) -> Calibration {
    let flat = settled(State { warp: None, ..start }, 1e-8, &problem);
    let warped = settled(State { warp: Some([0.0; WARP]), ..flat.clone() }, 1e-8, &problem);
    let judge = problem(&flat);
    let values = judge.moments.iter().flatten().map(|it| 2.0 * it.1.len() as f64).sum::<f64>();
    let costs = judge.moment_costs(&flat).into_iter().zip(judge.moment_costs(&warped));
    let gains = Vec::from_iter(costs.map(|(before, after)| (before / after).ln()));
    let standard_error = gains.iter().std_dev() / (gains.len() as f64).sqrt();
    let is_real = values * (judge.cost(&flat) / judge.cost(&warped)).ln()
        > WARP as f64 * values.ln()
        && gains.mean() > 2.0 * standard_error;
    let mut state = if is_real { warped } else { flat };
    let prior = problem(&state).priors.pop();
    Calibration { lens: state.lenses.swap_remove(0), warp: state.warp, prior }
}
