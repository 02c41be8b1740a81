//! Fits one lens model to the rays of another.

use super::{Camera, Lens, LensModel, Projection};
use anyhow::{Result, ensure};
use glam::{DQuat, DVec2, DVec3};
use nalgebra::{DMatrix, DVector};

/// A direction, and the pixel that shows it.
pub type Sample = (DVec3, DVec2);

/// The cosine of 80°. Nearer to 90°, a few rays would decide the fit of a model that ends there.
const WIDEST_PERSPECTIVE: f64 = 0.1736;

/// A lens in a frame that is turned against that of the samples.
#[derive(Clone)]
struct Fit {
    lens: Lens,
    turn: DQuat,
}

impl Fit {
    fn cost(&self, samples: &[Sample]) -> f64 {
        let squared = |&(ray, pixel): &Sample| {
            self.lens.image(self.turn * ray).map_or(1e12, |own| own.distance_squared(pixel))
        };
        samples.iter().map(squared).sum()
    }

    /// The upper triangle of JᵀJ, and Jᵀ times the misses. The turn has the last three columns.
    fn linearise(&self, samples: &[Sample], turns: bool) -> (DMatrix<f64>, DVector<f64>) {
        let count = self.lens.parameters().len();
        let (mut normal, mut gradient) =
            (DMatrix::zeros(count + 3, count + 3), DVector::zeros(count + 3));
        let mut row = Vec::new();
        for &(ray, pixel) in samples {
            row.clear();
            let ray = self.turn * ray;
            let Some(slopes) = self.lens.slopes(ray, |at, slope| row.push((at, slope))) else {
                continue;
            };
            if turns {
                let [x, y, z] = slopes.by_point;
                let by_turn = [z * ray.y - y * ray.z, x * ray.z - z * ray.x, y * ray.x - x * ray.y];
                row.extend((count..).zip(by_turn));
            }
            for (index, &(at, slope)) in row.iter().enumerate() {
                gradient[at] += slope.dot(pixel - slopes.pixel);
                for &(other_at, other) in &row[..=index] {
                    normal[(other_at, at)] += slope.dot(other);
                }
            }
        }
        (normal, gradient)
    }

    /// Levenberg-Marquardt.
    fn refined(mut self, samples: &[Sample], turns: bool) -> Self {
        let (mut cost, mut damping) = (self.cost(samples), 1e-4);
        for _ in 0..200 {
            let (mut normal, gradient) = self.linearise(samples, turns);
            normal.fill_lower_triangle_with_upper_triangle();
            let attempt = |damping: f64| {
                let mut damped = normal.clone();
                // What no sample bears on stays as it is.
                damped.set_diagonal(&normal.diagonal().map(|it| it + damping * (it + 1e-9)));
                let (step, mut next) = (damped.cholesky()?.solve(&gradient), self.clone());
                let (by_lens, by_turn) = step.as_slice().split_at(step.len() - 3);
                next.lens.parameters_mut().iter_mut().zip(by_lens).for_each(|(it, by)| *it += by);
                next.turn = DQuat::from_scaled_axis(DVec3::from_slice(by_turn)) * self.turn;
                let lower = next.cost(samples);
                (lower < cost && next.lens.is_plausible()).then_some((next, lower, damping))
            };
            let mut dampings = std::iter::successors(Some(damping), |it| Some(it * 10.0))
                .take_while(|&damping| damping < 1e6);
            let Some((next, lower, used)) = dampings.find_map(attempt) else { break };
            let has_settled = cost - lower < 1e-7 * cost + 1e-12 * samples.len() as f64;
            (self, cost, damping) = (next, lower, (used / 10.0).max(1e-15));
            if has_settled {
                break;
            }
        }
        self
    }
}

impl Lens {
    /// The lens of this model with the least squared error, as found from this one.
    pub fn fitted_to(&self, samples: &[Sample]) -> Self {
        // The double sphere has a minimum on either side of xi = 0.
        let shifts: &[f64] = if self.model == LensModel::DoubleSphere { &[-0.2, 0.5] } else { &[] };
        let shifted = shifts.iter().map(|&xi| {
            let mut lens = self.clone();
            (self.axial_focal() * (1.0 + xi)).write_to_slice(lens.parameters_mut());
            lens.parameters_mut()[4] = xi;
            lens
        });
        let fit = |lens| Fit { lens, turn: DQuat::IDENTITY }.refined(samples, false);
        let better = |one: Fit, other: Fit| {
            if other.cost(samples) < one.cost(samples) { other } else { one }
        };
        shifted.map(fit).fold(fit(self.clone()), better).lens
    }
}

/// A lens of another model that stands in for one, and how far off it is.
#[derive(Clone, Debug)]
pub struct Approximation {
    pub lens: Lens,
    /// In pixels, over the samples that it can show.
    pub rms: f64,
    pub largest: f64,
    /// The share of the samples that it can show.
    pub coverage: f64,
    /// From the original's frame to this one's. A spline can hide a rotation, which no other model
    /// can follow; the frame is turned only where that halves the error.
    pub turn: DQuat,
}

impl Approximation {
    pub fn new(original: &Lens, model: LensModel, samples: &[Sample]) -> Result<Self> {
        let is_in_reach =
            |(ray, _): &&Sample| model.sees_behind() || ray.z > WIDEST_PERSPECTIVE * ray.length();
        let reached = Vec::from_iter(samples.iter().filter(is_in_reach).copied());
        ensure!(
            reached.len() >= 4 + model.count(),
            "too little of the image has rays that {} can show",
            model.name()
        );
        let lens = original.as_model(model).fitted_to(&reached);
        let straight = Fit { lens, turn: DQuat::IDENTITY };
        let cost = straight.cost(&reached);
        let turned = (cost > 1e-6 * reached.len() as f64)
            .then(|| straight.clone().refined(&reached, true))
            .filter(|turned| 4.0 * turned.cost(&reached) < cost);
        let Fit { lens, turn } = turned.unwrap_or(straight);
        let projection = Projection::new(lens);
        let miss = |&(ray, pixel): &Sample| Some(projection.project(turn * ray)?.distance(pixel));
        let misses = Vec::from_iter(reached.iter().filter_map(miss));
        ensure!(!misses.is_empty(), "no lens of the model {} comes close", model.name());
        Ok(Self {
            rms: (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt(),
            largest: misses.iter().copied().fold(0.0, f64::max),
            coverage: misses.len() as f64 / samples.len() as f64,
            lens: projection.lens,
            turn,
        })
    }
}

impl std::fmt::Display for Approximation {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { lens, rms, largest, coverage, turn } = self;
        let name = lens.model.name();
        write!(out, "the nearest {name} is off by {rms:.3} px rms and at most {largest:.3} px")?;
        if *coverage < 1.0 {
            let share = (100.0 * coverage).floor();
            write!(out, " in the {share}% of the image that it can show")?;
        }
        if *turn != DQuat::IDENTITY {
            let degrees = turn.to_scaled_axis().length().to_degrees();
            write!(out, "; its frame is turned by {degrees:.3}°, which poses must allow for")?;
        }
        Ok(())
    }
}

impl Camera {
    /// The rays of a grid of pixels that spans the image, where it has them.
    pub fn samples(&self) -> Vec<Sample> {
        const STEPS: u32 = 48;
        let far = DVec2::new(self.size.width as f64, self.size.height as f64) - 1.0;
        (0..=STEPS)
            .flat_map(|y| (0..=STEPS).map(move |x| DVec2::new(x.into(), y.into())))
            .map(|steps| steps * far / f64::from(STEPS))
            .filter_map(|pixel| Some((self.projection.ray(pixel)?, pixel)))
            .collect()
    }
}
