//! A first fit, of the fisheye model. That has a pixel for every direction, so it can start any
//! lens from a telephoto to a mirror camera.

use super::robust::{fitted, problem};
use crate::camera::{Lens, LensModel};
use crate::model::Size;
use crate::tracks::calib::geometry::adjust::{Problem, State};
use crate::tracks::calib::geometry::{View, pose};
use anyhow::{Context, Result};
use glam::DVec2;

/// A search looks at so many views at most.
const SAMPLE: usize = 8;

fn sample<'a>(views: &[&'a View]) -> Vec<&'a View> {
    views.iter().copied().step_by(views.len().div_ceil(SAMPLE)).collect()
}

/// For a lens without coefficients.
fn posed(views: &[&View], lens: Lens) -> Option<State> {
    let ray = |pixel| Some(lens.direction((pixel - lens.centre()) / lens.focal()));
    let poses = views.iter().map(|view| pose::estimate(view, ray)).collect::<Option<_>>()?;
    Some(State::new(lens, None, poses))
}

/// `lens` with the best of focal lengths from a fourteenth of the picture's width to 30 times that
/// width.
pub fn guess(views: &[&View], size: Size, lens: &Lens) -> Result<State> {
    let sample = sample(views);
    let with_focal = |step| {
        let mut lens = lens.clone();
        lens.parameters_mut()[..2]
            .fill(0.2 * 1.4f64.powi(step) * size.width.max(size.height) as f64);
        let state = posed(&sample, lens.clone())?;
        Some((Problem::new(&sample, None, 0.0).median_distance(&state), lens))
    };
    let best = (-3..16).filter_map(with_focal).min_by(|a, b| a.0.total_cmp(&b.0));
    best.and_then(|(_, lens)| posed(views, lens)).context("a view's corners lie on one line")
}

/// A poor lens can leave a board leaning the wrong way, which no small step mends.
fn reposed(views: &[&View], state: State) -> State {
    let mut other = State { poses: state.setup(0).poses(views), ..state.clone() };
    let judge = problem(views, &state);
    let costs = judge.moment_costs(&state).into_iter().zip(judge.moment_costs(&other));
    for (index, _) in costs.enumerate().filter(|(_, (old, new))| old < new) {
        other.poses[index] = state.poses[index];
    }
    fitted(views, other, 1e-3)
}

pub fn fisheye(views: &[&View], size: Size) -> Result<State> {
    let (centred, side) =
        (Lens::centred(LensModel::Fisheye, size, 1.0), size.width.max(size.height) as f64);
    let from = |views: &[&View], shift: DVec2| {
        let mut lens = centred.clone();
        (centred.centre() * (1.0 + shift)).write_to_slice(&mut lens.parameters_mut()[2..]);
        let state = reposed(views, fitted(views, guess(views, size, &lens)?, 1e-3));
        anyhow::Ok((problem(views, &state).noise, state))
    };
    let (noise, state) = from(views, DVec2::ZERO)?;
    if noise < 1e-3 * side {
        return Ok(state);
    }
    // The axis of a mirror, or of a cropped picture, can be far from the middle.
    let (sample, shifts) = (sample(views), [(-0.4, -0.4), (0.4, -0.4), (-0.4, 0.4), (0.4, 0.4)]);
    let tries = shifts.into_iter().filter_map(|shift| from(&sample, shift.into()).ok());
    let Some((_, mut best)) = tries.min_by(|a, b| a.0.total_cmp(&b.0)) else { return Ok(state) };
    best.poses = best.setup(0).poses(views);
    let best = fitted(views, best, 1e-3);
    Ok(if problem(views, &best).noise < 0.9 * noise { best } else { state })
}
