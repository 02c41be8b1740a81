//! The solver `robust`. It starts from the fisheye model, which has a pixel for every direction.

use crate::camera::{Lens, LensModel};
use crate::model::Size;
use crate::tracks::calib::geometry::adjust::{Problem, State};
use crate::tracks::calib::geometry::{Calibration, View, WARP, pose};
use anyhow::{Context, Result};
use statrs::statistics::Statistics;

fn median_distance(views: &[&View], state: &State) -> f64 {
    let mut squares: Vec<f64> = Problem::least_squares(views).squared_distances(state).collect();
    let middle = squares.len() / 2;
    squares.select_nth_unstable_by(middle, f64::total_cmp).1.sqrt()
}

/// Poses for a lens without coefficients.
fn guess(views: &[&View], lens: Lens) -> Option<State> {
    let ray = |pixel| Some(lens.direction((pixel - lens.centre()) / lens.focal()));
    let poses = views.iter().map(|view| pose::estimate(view, ray)).collect::<Option<_>>()?;
    Some(State { calibration: Calibration::flat(lens), poses })
}

/// The best of focal lengths from a fifth of the image's width to 30 times that width.
fn start(views: &[&View], size: Size, model: LensModel) -> Result<State> {
    let sample: Vec<&View> = views.iter().copied().step_by(views.len().div_ceil(8)).collect();
    let lenses = (0..16).map(|step| {
        Lens::centred(model, size, 0.2 * 1.4f64.powi(step) * size.width.max(size.height) as f64)
    });
    let misses = lenses
        .filter_map(|lens| Some((median_distance(&sample, &guess(&sample, lens.clone())?), lens)));
    misses
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .and_then(|(_, lens)| guess(views, lens))
        .context("a view's corners lie on one line")
}

/// With a loss that suits the errors of `state`.
fn problem<'a>(views: &'a [&'a View], state: &State) -> Problem<'a> {
    /// In pixels. Exact corners must not make the loss infinitely narrow.
    const LEAST_NOISE: f64 = 1e-6;
    let lens = &state.calibration.lens;
    let reach = (lens.centre() / lens.focal()).length().clamp(0.01, 1.0);
    Problem {
        views,
        noise: Some(median_distance(views, state).max(LEAST_NOISE)),
        reach,
        moves_poses: true,
    }
}

/// Each round narrows the loss to what the last one left.
fn fitted(views: &[&View], mut state: State, tolerances: &[f64]) -> State {
    tolerances.iter().for_each(|&tolerance| problem(views, &state).minimise(&mut state, tolerance));
    state
}

pub fn solve(views: &[&View], size: Size, model: LensModel) -> Result<Calibration> {
    let mut state = fitted(views, start(views, size, LensModel::Fisheye)?, &[1e-3]);
    if model != LensModel::Fisheye {
        // The poses are about right by now, and hold the new model while it finds its coefficients.
        let as_fisheye = median_distance(views, &state);
        state.calibration.lens = state.calibration.lens.as_model(model);
        Problem { moves_poses: false, ..problem(views, &state) }.minimise(&mut state, 1e-3);
        state = fitted(views, state, &[1e-4]);
        // They mislead a model that cannot see as wide as the lens does.
        if median_distance(views, &state) > 2.0 * as_fisheye {
            let other = fitted(views, start(views, size, model)?, &[1e-3, 1e-4]);
            let judge = problem(views, &other);
            state = if judge.cost(&other) < judge.cost(&state) { other } else { state };
        }
    }
    let flat = fitted(views, state, &[1e-4, 1e-8]);
    let bendable = State {
        calibration: Calibration { warp: Some([0.0; WARP]), ..flat.calibration.clone() },
        ..flat.clone()
    };
    let warped = fitted(views, bendable, &[1e-4, 1e-8]);
    Ok(if earns_its_place(views, &flat, &warped) { warped } else { flat }.calibration)
}

/// A warp that is not there trades off against the focal length. It must pass the Bayesian
/// information criterion and, as the errors within a view are not independent, gain two standard
/// errors over the views.
fn earns_its_place(views: &[&View], flat: &State, warped: &State) -> bool {
    let (judge, values) =
        (problem(views, flat), views.iter().map(|view| 2.0 * view.len() as f64).sum::<f64>());
    let gains: Vec<f64> = judge
        .view_costs(flat)
        .zip(judge.view_costs(warped))
        .map(|(before, after)| (before / after).ln())
        .collect();
    let standard_error = gains.iter().std_dev() / (gains.len() as f64).sqrt();
    values * (judge.cost(flat) / judge.cost(warped)).ln() > WARP as f64 * values.ln()
        && gains.mean() > 2.0 * standard_error
}
