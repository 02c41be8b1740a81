//! Levenberg-Marquardt over lens, board shape and poses. Each pose touches only its own view, so
//! the poses are eliminated one by one and time grows linearly with the number of views.

use super::{Calibration, Pose, View, warp_terms};
use crate::camera::Lens;
use glam::{DVec2, DVec3};
use nalgebra::{DMatrix, DVector};

const POSE: usize = 6;

#[derive(Clone)]
pub struct State {
    pub calibration: Calibration,
    pub poses: Vec<Pose>,
}

pub struct Problem<'a> {
    pub views: &'a [&'a View],
    /// The typical distance of a corner from the fit, in pixels. `None` means plain least squares.
    pub noise: Option<f64>,
    /// The image's half diagonal over the focal length, up to 1.
    pub reach: f64,
    pub moves_poses: bool,
}

/// The lens's parameters, then the warp's.
fn shared(calibration: &Calibration) -> Vec<f64> {
    let warp = calibration.warp.into_iter().flatten();
    calibration.lens.parameters().iter().copied().chain(warp).collect()
}

/// The normal equations of the shared parameters alone, and for each view how its pose follows from
/// them.
struct Reduced {
    normal: DMatrix<f64>,
    gradient: DVector<f64>,
    followers: Vec<DMatrix<f64>>,
}

impl<'v> Problem<'v> {
    pub fn least_squares(views: &'v [&'v View]) -> Self {
        Self { views, noise: None, reach: 1.0, moves_poses: true }
    }

    /// The loss of a squared distance, and its slope: least squares as far as noise reaches, and
    /// logarithmic beyond.
    fn loss(&self, squared: f64) -> (f64, f64) {
        match self.noise.map(|noise| (5.0 * noise).powi(2)) {
            Some(limit) if squared > limit => {
                (limit * (1.0 + (squared / limit).ln()), limit / squared)
            }
            _ => (squared, 1.0),
        }
    }

    /// How strongly each shared parameter is drawn to 0. This decides only what the views leave
    /// open, such as a common factor of a rational model's numerator and denominator.
    fn ridge(&self, calibration: &Calibration) -> Vec<f64> {
        let spread = |name: &&str| match name.as_bytes() {
            [b'f' | b'c', _] => f64::INFINITY,
            // A narrow lens needs larger coefficients for the same effect.
            [b'k', digit] => 3.0 / self.reach.powi(2 * i32::from((digit - b'1') % 3 + 1)),
            _ => 0.03,
        };
        let spreads = calibration
            .lens
            .model
            .parameter_names()
            .iter()
            .map(spread)
            .chain(calibration.warp.iter().flat_map(|_| [0.01, 0.01, 0.01, 0.002]));
        spreads.map(|spread| (self.noise.unwrap_or(0.0) / spread).powi(2)).collect()
    }

    pub fn squared_distances<'a>(&'a self, state: &'a State) -> impl Iterator<Item = f64> + 'a {
        let views = self.views.iter().zip(&state.poses);
        views
            .flat_map(|(view, pose)| state.calibration.residuals(view, pose))
            .map(DVec2::length_squared)
    }

    pub fn cost(&self, state: &State) -> f64 {
        let ridge = self.ridge(&state.calibration).into_iter().zip(shared(&state.calibration));
        let pull: f64 = ridge.map(|(weight, value)| weight * value * value).sum();
        pull + self.view_costs(state).sum::<f64>()
    }

    pub fn view_costs<'a>(&'a self, state: &'a State) -> impl Iterator<Item = f64> + 'a {
        let cost = |(view, pose): (&&View, _)| {
            state
                .calibration
                .residuals(view, pose)
                .map(|miss| self.loss(miss.length_squared()).0)
                .sum()
        };
        self.views.iter().zip(&state.poses).map(cost)
    }

    /// For each view, AᵀA where A has a column for each of the pose's values, the shared ones and
    /// the miss.
    fn linearise(&self, state: &State) -> Vec<DMatrix<f64>> {
        let (calibration, lens) = (&state.calibration, &state.calibration.lens);
        let nudge = |index: usize| {
            let (mut nudged, step) = (lens.clone(), 1e-7 * (1.0 + lens.parameters()[index].abs()));
            nudged.parameters_mut()[index] += step;
            (nudged, step)
        };
        let nudged: Vec<(Lens, f64)> = (0..lens.parameters().len()).map(nudge).collect();
        let columns = POSE + shared(calibration).len() + 1;
        let product = |(view, pose): (&&View, &Pose)| {
            let mut rows = DMatrix::zeros(columns, 2 * view.len());
            for (index, corner) in view.iter().enumerate() {
                let point = pose.apply(calibration.point(corner.place));
                let Some(place) = lens.chart(point) else { continue };
                let pixel = lens.pixel(place);
                let by_pose = pose.slopes(lens, point, pixel);
                let along = |shift: DVec3| {
                    by_pose[3] * shift.x + by_pose[4] * shift.y + by_pose[5] * shift.z
                };
                let by_lens =
                    nudged.iter().map(|(nudged, step)| (nudged.pixel(place) - pixel) / *step);
                let by_warp = calibration
                    .warp
                    .iter()
                    .flat_map(|_| warp_terms(corner.place))
                    .map(|term| along(pose.rotation * term));
                let weight = self.loss(pixel.distance_squared(corner.pixel)).1.sqrt();
                for (column, slope) in by_pose
                    .into_iter()
                    .chain(by_lens)
                    .chain(by_warp)
                    .chain([corner.pixel - pixel])
                    .enumerate()
                {
                    (rows[(column, 2 * index)], rows[(column, 2 * index + 1)]) =
                        (slope * weight).into();
                }
            }
            &rows * rows.transpose()
        };
        self.views.iter().zip(&state.poses).map(product).collect()
    }

    fn reduce(
        &self,
        products: &[DMatrix<f64>],
        calibration: &Calibration,
        damping: f64,
    ) -> Reduced {
        let values = shared(calibration);
        let count = values.len();
        let (mut total, mut followers) = (DMatrix::zeros(count + 1, count + 1), Vec::new());
        for product in products {
            let mut product = product.clone();
            product.set_diagonal(&(product.diagonal() * (1.0 + damping)));
            let coupling = product.view((0, POSE), (POSE, count + 1));
            let factors = product
                .view((0, 0), (POSE, POSE))
                .into_owned()
                .cholesky()
                .filter(|_| self.moves_poses);
            let follower = factors.map_or_else(
                || DMatrix::zeros(POSE, count + 1),
                |factors| factors.solve(&coupling),
            );
            total +=
                product.view((POSE, POSE), (count + 1, count + 1)) - coupling.tr_mul(&follower);
            followers.push(follower);
        }
        let (mut normal, mut gradient) = (
            total.view((0, 0), (count, count)).into_owned(),
            total.column(count).rows(0, count).into_owned(),
        );
        for (index, weight) in self.ridge(calibration).into_iter().enumerate() {
            normal[(index, index)] += weight;
            gradient[index] -= weight * values[index];
        }
        Reduced { normal, gradient, followers }
    }

    fn step(&self, state: &State, products: &[DMatrix<f64>], damping: f64) -> Option<State> {
        let Reduced { normal, gradient, followers } =
            self.reduce(products, &state.calibration, damping);
        let (step, mut calibration) =
            (normal.cholesky()?.solve(&gradient), state.calibration.clone());
        let values = calibration
            .lens
            .parameters_mut()
            .iter_mut()
            .chain(calibration.warp.iter_mut().flatten());
        values.zip(&step).for_each(|(value, change)| *value += change);
        let against = (-step).push(1.0);
        let poses = state
            .poses
            .iter()
            .zip(followers)
            .map(|(pose, follower)| pose.moved((follower * &against).as_slice()));
        (calibration.lens.focal().min_element() > 0.0)
            .then(|| State { calibration, poses: poses.collect() })
    }

    /// Ends when a step gains less than `tolerance` of the cost.
    pub fn minimise(&self, state: &mut State, tolerance: f64) {
        let (mut cost, mut damping, mut products) = (self.cost(state), 1e-5, self.linearise(state));
        for _ in 0..200 {
            match self.step(state, &products, damping).map(|next| (self.cost(&next), next)) {
                Some((lower, next)) if lower < cost => {
                    *state = next;
                    if cost - lower < tolerance * cost && damping < 1e-6 {
                        return;
                    }
                    (cost, damping, products) =
                        (lower, (damping / 10.0).max(1e-15), self.linearise(state));
                }
                _ if damping > 1e3 => return,
                _ => damping *= 10.0,
            }
        }
    }
}

/// The standard deviation of each lens parameter, as least squares with independent corner errors
/// would have it. `None` if the views do not determine them.
pub fn deviations(calibration: &Calibration, views: &[&View], poses: &[Pose]) -> Option<Vec<f64>> {
    let (problem, state) = (
        Problem::least_squares(views),
        State { calibration: calibration.clone(), poses: poses.into() },
    );
    let normal = problem.reduce(&problem.linearise(&state), calibration, 0.0).normal;
    let values: usize = views.iter().map(|view| 2 * view.len()).sum();
    let variance =
        problem.cost(&state) / values.checked_sub(normal.nrows() + POSE * views.len())? as f64;
    let inverse = normal.cholesky()?.inverse();
    let deviation = |index| {
        Some((variance * inverse[(index, index)]).sqrt()).filter(|deviation| deviation.is_finite())
    };
    (0..calibration.lens.parameters().len()).map(deviation).collect()
}
