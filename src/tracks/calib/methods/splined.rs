//! Fits the model `splined`: a field of shifts over the stereographic chart.
//!
//! The field is a Gaussian process. Its mean is the fit of the extended unified model; the usual
//! radial and decentring terms are nearly free; and how far the rest may stray is chosen by
//! cross-validation over the views. So it stays near a plain model unless the views show more.

use super::robust::{self, narrowed, settled, with_or_without_warp};
use super::start;
use crate::camera::{Knots, Lens, LensModel, Projection};
use crate::model::Size;
use crate::tracks::calib::geometry::adjust::{Problem, Quadratic, State};
use crate::tracks::calib::geometry::{Calibration, Prior, View, WARP, board_point};
use anyhow::{Context, Result};
use glam::{DMat2, DVec2};
use nalgebra::{DMatrix, DVector};

/// Along the longer side.
const PIECES: f64 = 9.0;
/// The standard deviations of the free part that are tried, in pixels.
const AMPLITUDES: [f64; 8] = [0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 30.0];
const FOLDS: usize = 5;
/// Over which ripples and rings are correlated, in radii of the picture.
const LENGTH: f64 = 0.8;
const RING_LENGTH: f64 = 0.5;
/// Of the outermost ring, where that of the ripples is 1.
const RING_VARIANCE: f64 = 4.0;

/// The part of the chart that the picture shows.
struct Domain {
    knots: Knots,
    radius: f64,
}

impl Domain {
    fn of(views: &[&View], size: Size, base: &State) -> Result<Self> {
        let lens = &base.lenses[0];
        let points = views.iter().zip(&base.poses).flat_map(|(view, pose)| {
            view.iter().map(|corner| pose.apply(board_point(base.warp, corner.place)))
        });
        let seen = points.filter_map(|it| lens.chart(it)).fold(0.0, |far, it| it.length().max(far));
        // The corners of a round fisheye's picture are black. The radius 1.4 is 70° off the axis.
        let projection = Projection::new(lens.clone());
        let limit = (1.15 * seen).max(1.4).min(0.95 * projection.valid_chart_radii()[0]).max(seen);
        let far = DVec2::new(size.width as f64, size.height as f64) - 1.0;
        let shares = (0..=8).map(|step| f64::from(step) / 8.0);
        let border = shares.flat_map(|t| [(t, 0.0), (t, 1.0), (0.0, t), (1.0, t)]).map(|share| {
            let pixel = DVec2::from(share) * far;
            let place = projection.ray(pixel).and_then(|ray| lens.chart(ray));
            place.unwrap_or((pixel - lens.centre()) * limit).clamp_length_max(limit)
        });
        let (reach, radius) = border.fold((DVec2::ZERO, seen), |(reach, radius), place| {
            (reach.max(place.abs()), radius.max(place.length()))
        });
        let pieces = (PIECES * reach.x / reach.max_element()).ceil() as usize;
        Ok(Self { knots: Knots::covering(reach, pieces + 3)?, radius })
    }

    fn places(&self) -> Vec<DVec2> {
        let (columns, rows) = (self.knots.columns(), self.knots.rows());
        (0..columns * rows)
            .map(|index| self.knots.place(index % columns, index / columns))
            .collect()
    }

    /// The coefficients whose spline follows a field, to the fourth order of the knots' spacing.
    fn following(&self, field: impl Fn(DVec2) -> DVec2) -> DVector<f64> {
        let spacing = self.knots.place(1, 0).x - self.knots.place(0, 0).x;
        let coefficient = |place: DVec2| {
            let around = [DVec2::X, -DVec2::X, DVec2::Y, -DVec2::Y];
            let sum: DVec2 = around.map(|step| field(place + step * spacing)).iter().sum();
            ((10.0 * field(place) - sum) / 6.0).to_array()
        };
        Vec::from_iter(self.places().into_iter().flat_map(coefficient)).into()
    }

    /// The same for a shift along the radius. Outside the picture it goes on in a straight line.
    fn following_radial(&self, shift: impl Fn(f64) -> f64) -> DVector<f64> {
        let slope = (shift(self.radius) - shift(0.999 * self.radius)) / (0.001 * self.radius);
        self.following(|place| {
            let inside = place.length().min(self.radius);
            place.normalize_or_zero() * (shift(inside) + slope * (place.length() - inside))
        })
    }

    /// As columns, each of about the largest size that lenses show.
    fn usual_terms(&self) -> DMatrix<f64> {
        let radius = self.radius;
        let radial = [(3, 0.1), (5, 0.2), (7, 0.2), (9, 0.1)].map(|(power, share)| {
            self.following_radial(|r| share * radius * (r / radius).powi(power))
        });
        let decentring = [DVec2::X, DVec2::Y].into_iter().flat_map(|axis| {
            [
                self.following(|it| 0.005 * (axis * it.length_squared() + 2.0 * it * it.dot(axis))),
                self.following(|it| 0.001 * axis * it.length_squared()),
            ]
        });
        DMatrix::from_columns(&Vec::from_iter(radial.into_iter().chain(decentring)))
    }

    /// The covariance of the free part, for an amplitude of 1. Lenses are round, so
    /// rings are likelier than other ripples.
    fn covariance(&self) -> DMatrix<f64> {
        let matern = |distance: f64| {
            let scaled = 5f64.sqrt() * distance;
            (1.0 + scaled + scaled * scaled / 3.0) * (-scaled).exp()
        };
        let places = Vec::from_iter(self.places().into_iter().map(|place| place / self.radius));
        DMatrix::from_fn(2 * places.len(), 2 * places.len(), |line, column| {
            let (one, other) = (places[line / 2], places[column / 2]);
            let along_rings =
                RING_VARIANCE * matern((one.length() - other.length()).abs() / RING_LENGTH);
            let block = DMat2::IDENTITY * matern(one.distance(other) / LENGTH)
                + DMat2::from_cols(one * other.x, one * other.y) * along_rings;
            block.col(column % 2)[line % 2] + if line == column { 1e-7 } else { 0.0 }
        })
    }
}

/// The priors for all amplitudes.
struct Priors {
    mean: Lens,
    /// Of the free part.
    precision: DMatrix<f64>,
    usual: DMatrix<f64>,
}

impl Priors {
    fn new(base: &Lens, domain: &Domain) -> Result<Self> {
        let (focal, centre) = (base.axial_focal(), base.centre());
        let shifts =
            domain.following_radial(|r| (base.pixel(DVec2::X * r).x - centre.x) / focal.x - r);
        let matrix = [focal.x, focal.y, centre.x, centre.y];
        Ok(Self {
            mean: Lens::new(LensModel::Splined(domain.knots), matrix, shifts.as_slice())?,
            precision: domain
                .covariance()
                .cholesky()
                .context("the spline has no extent")?
                .inverse(),
            usual: domain.usual_terms(),
        })
    }

    /// By Woodbury's identity, since the sum of the two covariances is too ill-conditioned to invert.
    fn with_amplitude(&self, pixels: f64) -> Option<Prior> {
        let free = &self.precision * (self.mean.focal().x / pixels).powi(2);
        let (weighted, terms) = (&free * &self.usual, self.usual.ncols());
        let inner = (self.usual.tr_mul(&weighted) + DMatrix::identity(terms, terms)).cholesky()?;
        let own = free - &weighted * inner.solve(&weighted.transpose());
        Some(Prior {
            mean: DVector::from_column_slice(self.mean.parameters()),
            precision: own.insert_rows(0, 4, 0.0).insert_columns(0, 4, 0.0),
        })
    }
}

/// How much the error of each fold falls by a fit without it, in the linear model about a state.
fn held_out_gain(folds: &[Quadratic], pull: &Quadratic) -> Option<f64> {
    let gain = |(index, fold): (usize, &Quadratic)| {
        let others = folds.iter().enumerate().filter(|(other, _)| *other != index);
        Some(fold.gain(&others.fold(pull.clone(), |sum, (_, other)| sum.plus(other)).best_step()?))
    };
    folds.iter().enumerate().map(gain).sum()
}

pub fn solve(views: &[&View], size: Size) -> Result<Calibration> {
    let flat = robust::converted(views, size, &start::fisheye(views, size)?, LensModel::Eucm)?;
    let base = robust::fitted(views, State { warp: Some([0.0; WARP]), ..flat }, 1e-4);
    let priors = Priors::new(&base.lenses[0], &Domain::of(views, size, &base)?)?;
    let problem = |prior: &Prior, state: &State| {
        narrowed(Problem::new(views, Some(prior.clone()), 0.0), state)
    };
    let middling = priors.with_amplitude(1.0).context("the solver diverged")?;
    let start = State { lenses: vec![priors.mean.clone()], ..base };
    let state = settled(start, 1e-3, |state| problem(&middling, state));
    let folds = problem(&middling, &state).folds(&state, FOLDS);
    let tried = AMPLITUDES.into_iter().filter_map(|pixels| {
        let prior = priors.with_amplitude(pixels)?;
        let gain = held_out_gain(&folds, &problem(&prior, &state).pull(&state))?;
        Some((gain, prior))
    });
    let best = tried.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(middling, |(_, prior)| prior);
    Ok(with_or_without_warp(state, |state| problem(&best, state)))
}
