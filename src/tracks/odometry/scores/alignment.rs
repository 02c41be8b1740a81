//! Umeyama's (1991) least-squares fit of one path to another.

use super::Pairs;
use crate::model::pose::Pose;
use nalgebra::{DMatrix, Matrix3, Rotation3, Vector3};

pub struct Fit {
    rotation: Rotation3<f64>,
    /// The centres of the estimate and of the truth.
    from: Vector3<f64>,
    to: Vector3<f64>,
    /// `None` if the estimate never moves.
    pub scale: Option<f64>,
    /// A straight path leaves the roll about it open.
    pub fixes_rotation: bool,
}

/// Exact if all are equal.
fn centre(poses: &[Pose]) -> Vector3<f64> {
    let first = poses[0].translation.vector;
    let sum: Vector3<f64> = poses.iter().map(|pose| pose.translation.vector - first).sum();
    first + sum / poses.len() as f64
}

impl Fit {
    /// There is at least one pair.
    pub fn new(pairs: &Pairs) -> Self {
        let (from, to) = (centre(&pairs.estimate), centre(&pairs.truth));
        let (mut covariance, mut variance) = (Matrix3::zeros(), 0.0);
        let count = pairs.truth.len() as f64;
        for (own, real) in pairs.estimate.iter().zip(&pairs.truth) {
            let own = own.translation.vector - from;
            covariance += (real.translation.vector - to) * own.transpose() / count;
            variance += own.norm_squared() / count;
        }
        // For a matrix of fixed size nalgebra squares it first, which loses the small values.
        let svd = DMatrix::from_column_slice(3, 3, covariance.as_slice()).svd(true, true);
        let [left, right] = [svd.u, svd.v_t]
            .map(|factor| Matrix3::from_column_slice(factor.expect("it was asked for").as_slice()));
        let values = svd.singular_values;
        let sign = (left * right).determinant().signum();
        let rotation = left * Matrix3::from_diagonal(&Vector3::new(1.0, 1.0, sign)) * right;
        Self {
            rotation: Rotation3::from_matrix_unchecked(rotation),
            from,
            to,
            scale: Some((values[0] + values[1] + sign * values[2]) / variance)
                .filter(|scale| scale.is_finite()),
            fixes_rotation: values[1] > 1e-9 * values[0] && values[1] > 1e-18,
        }
    }

    pub fn apply(&self, pose: &Pose, scale: f64) -> Pose {
        let position = self.rotation * (pose.translation.vector - self.from) * scale + self.to;
        Pose::from_parts(position.into(), self.rotation * pose.rotation)
    }
}
