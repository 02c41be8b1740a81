//! The solver `robust`. It starts from the fisheye model, which has a pixel for every direction.

use super::adjust::{Problem, State};
use super::{Calibration, View, pose};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use anyhow::{Context, Result};
use glam::DVec3;

fn median_distance(views: &[&View], state: &State) -> f64 {
    let mut squares: Vec<f64> = Problem { views, noise: None, moves_poses: true }.squared_distances(state).collect();
    let middle = squares.len() / 2;
    squares.select_nth_unstable_by(middle, f64::total_cmp).1.sqrt()
}

/// Poses for a fisheye whose angle is proportional to the radius.
fn guess(views: &[&View], size: Size, focal_length: f64) -> Option<State> {
    let lens = Lens::centred(LensModel::Fisheye, size, focal_length);
    let ray = |pixel| Some(lens.direction((pixel - lens.centre()) / focal_length));
    let poses = views.iter().map(|view| pose::estimate(view, ray)).collect::<Option<_>>()?;
    Some(State { calibration: Calibration::flat(lens), poses })
}

/// Tries focal lengths from a field of view of 280° to one of 2°.
fn start(views: &[&View], size: Size) -> Option<State> {
    let sample: Vec<&View> = views.iter().copied().step_by(views.len().div_ceil(8)).collect();
    let focal_lengths = (0..16).map(|step| 0.2 * 1.4f64.powi(step) * size.width.max(size.height) as f64);
    let misses =
        focal_lengths.filter_map(|focal| Some((median_distance(&sample, &guess(&sample, size, focal)?), focal)));
    guess(views, size, misses.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
}

pub fn solve(views: &[&View], size: Size, model: LensModel) -> Result<Calibration> {
    /// In pixels. Exact corners must not make the loss infinitely narrow.
    const LEAST_NOISE: f64 = 1e-6;
    let state = &mut start(views, size).context("a view's corners lie on one line")?;
    let fit = |state: &mut State, moves_poses: bool, tolerance: f64| {
        let noise = Some(median_distance(views, state).max(LEAST_NOISE));
        Problem { views, noise, moves_poses }.minimise(state, tolerance);
    };
    fit(state, true, 1e-3);
    if model != LensModel::Fisheye {
        // The poses are about right by now, and hold the new model while it finds its coefficients.
        state.calibration.lens = state.calibration.lens.as_model(model);
        fit(state, false, 1e-3);
    }
    fit(state, true, 1e-4);
    state.calibration.warp = Some(DVec3::ZERO);
    fit(state, true, 1e-4);
    fit(state, true, 1e-8);
    Ok(state.calibration)
}
