//! What is assumed of a lens's parameters before any view is seen.

use crate::camera::Lens;
use nalgebra::{DMatrix, DVector};

/// A Gaussian.
#[derive(Clone, Debug)]
pub struct Prior {
    pub mean: DVector<f64>,
    /// The inverse of the covariance.
    pub precision: DMatrix<f64>,
}

impl Prior {
    /// Assumes nothing.
    pub fn none(lens: &Lens) -> Self {
        let count = lens.parameters().len();
        Self { mean: DVector::zeros(count), precision: DMatrix::zeros(count, count) }
    }

    /// For a model with named coefficients. It decides only what the views leave open, such as a
    /// common factor of a rational model's numerator and denominator.
    pub fn weak(lens: &Lens) -> Self {
        let reach = (lens.centre() / lens.focal()).length().clamp(0.01, 1.0);
        let spread = |name: &str| match name {
            "fx" | "fy" | "cx" | "cy" => f64::INFINITY,
            "xi" | "alpha" | "beta" | "w" => 2.0,
            // A narrow lens needs larger coefficients for the same effect.
            "k1" | "k4" => 3.0 / reach.powi(2),
            "k2" | "k5" => 3.0 / reach.powi(4),
            "k3" | "k6" => 3.0 / reach.powi(6),
            _ => 0.03,
        };
        let names = lens.model.parameter_names();
        let weights = DVector::from_fn(names.len(), |index, _| spread(names[index]).powi(-2));
        let neutral = Lens::centred(lens.model, Default::default(), 1.0);
        Self {
            mean: DVector::from_column_slice(neutral.parameters()),
            precision: DMatrix::from_diagonal(&weights),
        }
    }

    /// From the lens's parameters to the mean.
    pub fn offset(&self, lens: &Lens) -> DVector<f64> {
        &self.mean - DVector::from_column_slice(lens.parameters())
    }
}
