//! Levenberg-Marquardt over lenses, their places in a rig, the board's shape and its poses. Each
//! pose touches only its own views, so the poses are eliminated one by one and time grows linearly
//! with the number of views.

use super::{Pose, Prior, Setup, View, WARP, Warp, board_point, median, warp_terms};
use crate::camera::Lens;
use glam::{DVec2, DVec3};
use nalgebra::{DMatrix, DVector, Matrix6, Matrix6xX, Vector6};

const POSE: usize = 6;
/// Standard deviations of the warp's terms before any view is seen.
const WARP_SPREADS: Warp = [0.01, 0.01, 0.01, 0.002];

/// The views of one pose of the board, each with the index of its camera.
pub type Moment<'a> = Vec<(usize, &'a View)>;

#[derive(Clone)]
pub struct State {
    pub lenses: Vec<Lens>,
    /// From the first camera's frame to each one's.
    pub mounts: Vec<Pose>,
    pub warp: Option<Warp>,
    /// For each moment, to the first camera's frame.
    pub poses: Vec<Pose>,
}

impl State {
    /// Of one camera.
    pub fn new(lens: Lens, warp: Option<Warp>, poses: Vec<Pose>) -> Self {
        Self { lenses: vec![lens], mounts: vec![Pose::IDENTITY], warp, poses }
    }

    pub fn setup(&self, camera: usize) -> Setup<'_> {
        Setup { lens: &self.lenses[camera], warp: self.warp }
    }
}

/// The shared parameters are those of each lens, then of each mount but the first, then the warp.
#[derive(Clone)]
pub struct Problem<'a> {
    pub moments: Vec<Moment<'a>>,
    /// One for each lens. Without them, the lenses stay as they are.
    pub priors: Vec<Prior>,
    /// The typical distance of a corner from the fit, in pixels. It weighs the priors.
    pub noise: f64,
    /// Or else plain least squares.
    pub is_robust: bool,
    pub moves_poses: bool,
}

/// For a step s of the shared parameters, the cost falls by 2 gradient·s − s·normal s.
#[derive(Clone)]
pub struct Quadratic {
    pub normal: DMatrix<f64>,
    pub gradient: DVector<f64>,
}

impl Quadratic {
    pub fn plus(mut self, other: &Self) -> Self {
        self.normal += &other.normal;
        self.gradient += &other.gradient;
        self
    }

    pub fn best_step(self) -> Option<DVector<f64>> {
        Some(self.normal.cholesky()?.solve(&self.gradient))
    }

    pub fn gain(&self, step: &DVector<f64>) -> f64 {
        step.dot(&(2.0 * &self.gradient - &self.normal * step))
    }
}

/// Blocks of AᵀA, where A has a column for each parameter and a last one for the misses.
struct Products {
    shared: DMatrix<f64>,
    /// For each moment, its pose with itself and with the shared columns.
    poses: Vec<(Matrix6<f64>, Matrix6xX<f64>)>,
}

/// Adds the products of a sparse pair of rows, whose columns rise, to an upper triangle.
pub fn add_products(matrix: &mut DMatrix<f64>, row: &[(usize, DVec2)]) {
    let count = matrix.nrows();
    for (index, &(column, slope)) in row.iter().enumerate() {
        let entries = &mut matrix.as_mut_slice()[column * count..][..count];
        row[..=index].iter().for_each(|&(line, other)| entries[line] += slope.dot(other));
    }
}

/// The range to which a parameter of this name is held.
fn bounds(name: &str) -> (f64, f64) {
    match name {
        "alpha" => (0.0, 1.0),
        "beta" => (1e-3, f64::INFINITY),
        "xi" => (-0.95, f64::INFINITY),
        "w" => (1e-3, 3.1),
        _ => (f64::NEG_INFINITY, f64::INFINITY),
    }
}

impl<'a> Problem<'a> {
    /// Least squares for one camera.
    pub fn new(views: &[&'a View], prior: Option<Prior>, noise: f64) -> Self {
        Self {
            moments: views.iter().map(|&view| vec![(0, view)]).collect(),
            priors: Vec::from_iter(prior),
            noise,
            is_robust: false,
            moves_poses: true,
        }
    }

    /// The loss of a squared distance, and its slope: least squares as far as noise reaches, and
    /// logarithmic beyond.
    fn loss(&self, squared: f64) -> (f64, f64) {
        let limit = (5.0 * self.noise).powi(2);
        if self.is_robust && squared > limit {
            (limit * (1.0 + (squared / limit).ln()), limit / squared)
        } else {
            (squared, 1.0)
        }
    }

    /// Of the shared parameters: where those of a lens start, or after the last lens the mounts'.
    fn lens_column(&self, camera: usize) -> usize {
        self.priors.iter().take(camera).map(|prior| prior.mean.len()).sum()
    }

    fn mount_column(&self, camera: usize) -> usize {
        self.lens_column(usize::MAX) + POSE * (camera - 1)
    }

    fn columns(&self, state: &State) -> usize {
        self.mount_column(state.mounts.len()) + state.warp.map_or(0, |_| WARP)
    }

    /// Of each corner of a moment.
    pub fn squared_distances(&self, state: &State, moment: usize) -> impl Iterator<Item = f64> {
        let residuals = move |&(camera, view): &(usize, &'a View)| {
            state.setup(camera).residuals(view, state.mounts[camera].after(state.poses[moment]))
        };
        self.moments[moment].iter().flat_map(residuals).map(DVec2::length_squared)
    }

    pub fn median_distance(&self, state: &State) -> f64 {
        median((0..self.moments.len()).flat_map(|it| self.squared_distances(state, it))).sqrt()
    }

    pub fn moment_costs(&self, state: &State) -> Vec<f64> {
        let cost = |moment| self.squared_distances(state, moment).map(|it| self.loss(it).0).sum();
        (0..self.moments.len()).map(cost).collect()
    }

    pub fn cost(&self, state: &State) -> f64 {
        let of_lenses = self.priors.iter().zip(&state.lenses).map(|(prior, lens)| {
            let offset = prior.offset(lens);
            offset.dot(&(&prior.precision * &offset))
        });
        let warp = state.warp.into_iter().flatten().zip(WARP_SPREADS);
        let pull: f64 = of_lenses.chain(warp.map(|(value, spread)| (value / spread).powi(2))).sum();
        pull * self.noise.powi(2) + self.moment_costs(state).iter().sum::<f64>()
    }

    /// What the priors add to the cost.
    pub fn pull(&self, state: &State) -> Quadratic {
        let (count, weight) = (self.columns(state), self.noise.powi(2));
        let (mut normal, mut gradient) = (DMatrix::zeros(count, count), DVector::zeros(count));
        for (camera, (prior, lens)) in self.priors.iter().zip(&state.lenses).enumerate() {
            let (first, own) = (self.lens_column(camera), &prior.precision * weight);
            gradient.rows_mut(first, own.nrows()).copy_from(&(&own * prior.offset(lens)));
            normal.view_mut((first, first), own.shape()).copy_from(&own);
        }
        let warp = state.warp.into_iter().flatten().zip(WARP_SPREADS);
        for (index, (value, spread)) in (self.mount_column(state.mounts.len())..).zip(warp) {
            normal[(index, index)] = weight / (spread * spread);
            gradient[index] = -value * normal[(index, index)];
        }
        Quadratic { normal, gradient }
    }

    fn linearise(&self, state: &State, moments: impl Iterator<Item = usize>) -> Products {
        let (count, first_warp) = (self.columns(state), self.mount_column(state.mounts.len()));
        let (mut shared, mut row) = (DMatrix::zeros(count + 1, count + 1), Vec::new());
        let moves_lenses = !self.priors.is_empty();
        let mut of_moment = |moment: usize| {
            let (mut own, mut coupling) = (Matrix6::zeros(), Matrix6xX::zeros(count + 1));
            let pose = state.poses[moment];
            for &(camera, view) in &self.moments[moment] {
                let (mount, first) = (state.mounts[camera], self.lens_column(camera));
                for corner in view {
                    row.clear();
                    let in_rig = pose.apply(board_point(state.warp, corner.place));
                    let point = mount.apply(in_rig);
                    let keep = |at, slope| row.extend(moves_lenses.then_some((first + at, slope)));
                    let Some(image) = state.lenses[camera].slopes(point, keep) else { continue };
                    let along = |[x, y, z]: [DVec2; 3], by: DVec3| x * by.x + y * by.y + z * by.z;
                    let mut by_point = image.by_point;
                    if camera > 0 {
                        row.extend(
                            (self.mount_column(camera)..).zip(mount.slopes(point, by_point)),
                        );
                        by_point = DVec3::AXES.map(|axis| along(by_point, mount.rotation * axis));
                    }
                    if state.warp.is_some() {
                        let terms = warp_terms(corner.place);
                        let slopes = terms.map(|term| along(by_point, pose.rotation * term));
                        row.extend((first_warp..).zip(slopes));
                    }
                    let miss = corner.pixel - image.pixel;
                    row.push((count, miss));
                    let weight = self.loss(miss.length_squared()).1.sqrt();
                    row.iter_mut().for_each(|(_, slope)| *slope *= weight);
                    add_products(&mut shared, &row);
                    let by_pose = pose.slopes(in_rig, by_point);
                    let [x, y] = [0, 1].map(|it| Vector6::from(by_pose.map(|by| by[it] * weight)));
                    own += x * x.transpose() + y * y.transpose();
                    for &(column, slope) in &row {
                        let mut entries = coupling.column_mut(column);
                        entries += x * slope.x + y * slope.y;
                    }
                }
            }
            (own, coupling)
        };
        let poses = moments.map(&mut of_moment).collect();
        shared.fill_lower_triangle_with_upper_triangle();
        Products { shared, poses }
    }

    /// The cost by the shared parameters alone, and for each moment how its pose follows them.
    fn reduce(&self, products: &Products, damping: f64) -> (Quadratic, Vec<Matrix6xX<f64>>) {
        let (mut total, count) = (products.shared.clone(), products.shared.nrows() - 1);
        total.set_diagonal(&(total.diagonal() * (1.0 + damping)));
        let eliminate = |(own, coupling): &(Matrix6<f64>, Matrix6xX<f64>)| {
            let damped = own + Matrix6::from_diagonal(&(own.diagonal() * damping));
            let Some(factors) = damped.cholesky().filter(|_| self.moves_poses) else {
                return Matrix6xX::zeros(count + 1);
            };
            let follower = factors.solve(coupling);
            // One view bears on few of a spline's knots.
            let touched =
                Vec::from_iter((0..=count).filter(|&it| coupling.column(it).amax() > 0.0));
            for (index, &column) in touched.iter().enumerate() {
                for &line in &touched[..=index] {
                    total[(line, column)] -= coupling.column(line).dot(&follower.column(column));
                }
            }
            follower
        };
        let followers = products.poses.iter().map(eliminate).collect();
        total.fill_lower_triangle_with_upper_triangle();
        let normal = total.view((0, 0), (count, count)).into_owned();
        (Quadratic { normal, gradient: total.column(count).rows(0, count).into_owned() }, followers)
    }

    /// The cost of each of up to `count` folds of the moments, with their poses following.
    pub fn folds(&self, state: &State, count: usize) -> Vec<Quadratic> {
        let total = self.moments.len();
        let fold =
            |first| self.reduce(&self.linearise(state, (first..total).step_by(count)), 0.0).0;
        (0..count.min(total)).map(fold).collect()
    }

    /// A parameter that would leave its range stops at the end of it, and the others adapt.
    fn bounded_step(&self, state: &State, mut cost: Quadratic) -> Option<DVector<f64>> {
        let free = cost.clone().best_step()?;
        let mut stops = Vec::new();
        for (camera, lens) in state.lenses.iter().enumerate().take(self.priors.len()) {
            let named = lens.model.parameter_names().iter().zip(lens.parameters());
            for (index, (name, value)) in (self.lens_column(camera)..).zip(named) {
                let (low, high) = bounds(name);
                let allowed = free[index].clamp(low - value, high - value);
                stops.extend((allowed != free[index]).then_some((index, allowed)));
            }
        }
        if stops.is_empty() {
            return Some(free);
        }
        for &(index, allowed) in &stops {
            let weight = 1e8 * cost.normal[(index, index)];
            cost.normal[(index, index)] += weight;
            cost.gradient[index] += weight * allowed;
        }
        let mut step = cost.best_step()?;
        stops.into_iter().for_each(|(index, allowed)| step[index] = allowed);
        Some(step)
    }

    fn step(&self, state: &State, products: &Products, damping: f64) -> Option<State> {
        let (cost, followers) = self.reduce(products, damping);
        let step = self.bounded_step(state, cost.plus(&self.pull(state)))?;
        let (mut next, from) = (state.clone(), |column: usize| &step.as_slice()[column..]);
        let add = |values: &mut [f64], column| {
            values.iter_mut().zip(from(column)).for_each(|(value, change)| *value += change);
        };
        for (camera, lens) in next.lenses.iter_mut().enumerate().take(self.priors.len()) {
            add(lens.parameters_mut(), self.lens_column(camera));
        }
        for (camera, mount) in next.mounts.iter_mut().enumerate().skip(1) {
            *mount = mount.moved(from(self.mount_column(camera)));
        }
        next.warp.iter_mut().for_each(|warp| add(warp, self.mount_column(state.mounts.len())));
        let against = (-&step).push(1.0);
        for (pose, follower) in next.poses.iter_mut().zip(followers) {
            *pose = pose.moved((follower * &against).as_slice());
        }
        next.lenses.iter().all(Lens::is_plausible).then_some(next)
    }

    /// Ends when a barely damped step changes the cost by less than the share `tolerance`.
    pub fn minimise(&self, state: &mut State, tolerance: f64) {
        let linearise = |state: &State| self.linearise(state, 0..self.moments.len());
        let (mut cost, mut damping, mut products) = (self.cost(state), 1e-6, linearise(state));
        for _ in 0..200 {
            let next = self.step(state, &products, damping);
            let next_cost = next.as_ref().map_or(f64::INFINITY, |next| self.cost(next));
            let has_settled = (cost - next_cost).abs() < tolerance * cost && damping < 5e-7;
            match next.filter(|_| next_cost < cost) {
                Some(next) if has_settled => return *state = next,
                Some(next) => {
                    (cost, damping) = (next_cost, (damping / 10.0).max(1e-15));
                    (products, *state) = (linearise(&next), next);
                }
                None if has_settled || damping > 1e3 => return,
                None => damping *= 10.0,
            }
        }
    }
}
