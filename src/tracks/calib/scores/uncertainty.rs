//! How far the corners' errors may have moved the pixel at which a lens shows a distant point.
//!
//! The covariance of the parameters follows from the normal equations. A change of them that only
//! turns the camera is no error, as the poses absorb it, so that part is taken out.

use super::reprojection::Reprojection;
use crate::camera::Lens;
use crate::tracks::calib::geometry::adjust::{Problem, Quadratic, State, add_products};
use crate::tracks::calib::geometry::pose::turn_slopes;
use crate::tracks::calib::geometry::{Calibration, Corner, Pose, Prior, board_point};
use glam::{DMat2, DVec2, DVec3};
use nalgebra::DMatrix;

/// The views are compared with each other in so many groups at most.
const GROUPS: usize = 15;

pub struct Uncertainty {
    state: State,
    /// Of the lens's parameters and then the warp's, for corners of unit variance.
    normal: DMatrix<f64>,
    /// Of a corner's coordinate, if the errors were independent.
    variance: f64,
    /// From a change of these parameters to one of the lens's and a turn of the camera.
    with_turn: DMatrix<f64>,
    /// Of the lens's parameters and the turn.
    covariance: DMatrix<f64>,
}

/// How a ray's pixel changes with the lens's parameters and with a turn.
fn slopes(lens: &Lens, ray: DVec3) -> Option<Vec<(usize, DVec2)>> {
    let mut row = Vec::new();
    let image = lens.slopes(ray, |index, slope| row.push((index, slope)))?;
    row.extend((lens.parameters().len()..).zip(turn_slopes(image.by_point, ray)));
    Some(row)
}

/// The sum of the products of `slopes`.
fn products(lens: &Lens, rays: impl Iterator<Item = DVec3>) -> DMatrix<f64> {
    let count = lens.parameters().len() + 3;
    let mut sum = DMatrix::zeros(count, count);
    rays.filter_map(|ray| slopes(lens, ray)).for_each(|row| add_products(&mut sum, &row));
    sum.fill_lower_triangle_with_upper_triangle();
    sum
}

/// The errors within a view are seldom independent. This is the covariance that they then add to
/// that of independent errors of the variance `noise`. It is the jackknife's, from leaving out each
/// group of views, times the share of it that such errors do not explain.
fn shared_errors(
    groups: &[Quadratic],
    whole: &DMatrix<f64>,
    inverse: &DMatrix<f64>,
    weights: &DMatrix<f64>,
    noise: f64,
) -> DMatrix<f64> {
    let effect = inverse * weights * inverse;
    // A robust fit is not where the pulls of least squares cancel.
    let total =
        groups.iter().skip(1).fold(groups[0].gradient.clone(), |sum, it| sum + &it.gradient);
    let step = inverse * total;
    let (mut observed, mut expected, mut jackknife) = (0.0, 0.0, whole * 0.0);
    let (mut sum, mut squares) = (0.0, 0.0);
    for Quadratic { normal, gradient } in groups {
        let pull = gradient - normal * &step;
        observed += pull.dot(&(&effect * &pull));
        expected += noise * effect.dot(&(normal - normal * inverse * normal));
        let change = match (whole - normal).cholesky() {
            Some(rest) => rest.solve(&pull),
            // The other views leave a parameter open.
            None => inverse * pull,
        };
        jackknife += &change * change.transpose();
        let size = change.dot(&(weights * &change));
        (sum, squares) = (sum + size, squares + size * size);
    }
    // Chance alone often gives 1.4, and seldom 2.
    let ratio = observed / expected;
    let excess = (ratio * (ratio / 2.0).min(1.0)).max(1.0);
    // Few groups carry the estimate, so the 95% point is that of F with Satterthwaite's degrees of
    // freedom, and not of χ².
    let freedom = (sum * sum / squares).max(2.0);
    let widening = freedom * (20f64.powf(2.0 / freedom) - 1.0) / (2.0 * 20f64.ln());
    jackknife * ((1.0 - excess.recip()) * widening)
}

impl Uncertainty {
    /// `None` if the views do not determine the parameters. The board's shape counts as unknown
    /// even if the method took it to be flat.
    pub fn of(calibration: &Calibration, errors: &Reprojection) -> Option<Self> {
        let Reprojection { views, poses, .. } = errors;
        let (lens, warp) = (&calibration.lens, Some(errors.warp));
        let state = State::new(lens.clone(), warp, poses.clone());
        let prior = calibration.prior.clone().unwrap_or_else(|| Prior::none(lens));
        let mut problem = Problem::new(views, Some(prior), 0.0);
        let squares: f64 = problem.moment_costs(&state).iter().sum();
        let values: f64 = views.iter().map(|view| 2.0 * view.len() as f64 - 6.0).sum();
        problem.noise = (squares / values).sqrt();
        let (groups, pull) = (problem.folds(&state, GROUPS), problem.pull(&state));
        let normal = groups.iter().fold(pull.clone(), Quadratic::plus).normal;
        let inverse = normal.clone().cholesky()?.inverse();
        let freedom = values - (normal.nrows() as f64 - inverse.dot(&pull.normal));
        let variance = Some(squares / freedom).filter(|_| freedom >= 1.0)?;

        let rays = views.iter().zip(poses).flat_map(|(view, pose)| {
            view.iter().map(|corner| pose.apply(board_point(warp, corner.place)))
        });
        let (seen, count) = (products(lens, rays), lens.parameters().len());
        let turns = seen.view((count, count), (3, 3)).into_owned().cholesky()?;
        let mut with_turn = DMatrix::identity(count + 3, normal.nrows());
        with_turn.rows_mut(count, 3).fill(0.0);
        let undoing = -turns.solve(&seen.view((count, 0), (3, count)));
        with_turn.view_mut((count, 0), (3, count)).copy_from(&undoing);

        let weights = with_turn.transpose() * seen * &with_turn;
        let shared = shared_errors(&groups, &normal, &inverse, &weights, variance);
        let covariance = &with_turn * (inverse * variance + shared) * with_turn.transpose();
        let is_sound = covariance.diagonal().iter().all(|it| it.is_finite() && *it >= 0.0);
        is_sound.then_some(Self { state, normal, variance, with_turn, covariance })
    }

    /// Of each of the lens's parameters.
    pub fn deviations(&self) -> Vec<f64> {
        let count = self.state.lenses[0].parameters().len();
        (0..count).map(|index| self.covariance[(index, index)].sqrt()).collect()
    }

    /// The distance in pixels within which the true image of a ray lies 95 times in 100.
    pub fn bound(&self, ray: DVec3) -> Option<f64> {
        let row = slopes(&self.state.lenses[0], ray)?;
        let covariance = row.iter().fold(DMat2::ZERO, |sum, &(column, one)| {
            let weighted: DVec2 =
                row.iter().map(|&(line, other)| other * self.covariance[(line, column)]).sum();
            sum + DMat2::from_cols(weighted * one.x, weighted * one.y)
        });
        Some(radius_of_95_percent(covariance))
    }

    /// A function that says by which share one more view would lower the root mean square
    /// uncertainty of these rays.
    pub fn gains(&self, rays: &[DVec3]) -> impl Fn(&[Corner], Pose) -> Option<f64> {
        let lens = &self.state.lenses[0];
        let weights =
            self.with_turn.transpose() * products(lens, rays.iter().copied()) * &self.with_turn;
        let spread = move |normal: DMatrix<f64>| Some(normal.cholesky()?.solve(&weights).trace());
        let now = spread(self.normal.clone());
        move |view, pose| {
            let problem = Problem::new(&[view], Some(Prior::none(lens)), self.variance.sqrt());
            let added =
                problem.folds(&State { poses: vec![pose], ..self.state.clone() }, 1).pop()?;
            Some(1.0 - (spread(added.normal + &self.normal)? / now?).sqrt())
        }
    }
}

/// Of a Gaussian in the plane. It runs from 1.960 standard deviations for a line to 2.448 for a
/// circle, and this power follows the integral between them to 0.3%.
fn radius_of_95_percent(covariance: DMat2) -> f64 {
    let (mean, skew) = (covariance.x_axis.x.midpoint(covariance.y_axis.y), covariance.x_axis.y);
    let apart = (covariance.x_axis.x - mean).hypot(skew);
    let roundness = ((mean - apart) / (mean + apart)).max(0.0).sqrt();
    (mean + apart).max(0.0).sqrt() * (1.960 + 0.488 * roundness.powf(2.65))
}

#[test]
fn the_radius_holds_95_percent_of_a_gaussian() {
    for narrow in [0.05, 0.3, 0.5, 0.8, 1.0] {
        let radius = radius_of_95_percent(DMat2::from_diagonal(DVec2::new(narrow * narrow, 1.0)));
        // In each direction of the round Gaussian behind it, the length has Rayleigh's distribution.
        let outside = |step: u32| {
            let direction = DVec2::from_angle(f64::from(step) / 1000.0 * std::f64::consts::PI);
            (-0.5 * radius * radius / (direction * DVec2::new(narrow, 1.0)).length_squared()).exp()
        };
        let share = (0..1000).map(outside).sum::<f64>() / 1000.0;
        assert!((share - 0.05).abs() < 0.001, "{narrow}: {share}");
    }
}
