//! Small least-squares fits.

use glam::{DMat2, DVec2};
use nalgebra::{SMatrix, SVector};

/// The normal equations for `N` unknowns.
pub struct LeastSquares<const N: usize> {
    /// Only its lower triangle is filled.
    matrix: [[f64; N]; N],
    sums: [f64; N],
}

impl<const N: usize> LeastSquares<N> {
    /// `ridge` is how firmly each unknown is pulled to 0.
    pub fn new(ridge: [f64; N]) -> Self {
        let mut matrix = [[0.0; N]; N];
        (0..N).for_each(|index| matrix[index][index] = ridge[index]);
        Self { matrix, sums: [0.0; N] }
    }

    /// From the sums of the products of the terms and then the value, as a lower triangle.
    pub fn of_products(products: &[f64], ridge: [f64; N]) -> Self {
        let (mut equations, mut products) = (Self::new(ridge), products.iter());
        for (row, entries) in equations.matrix.iter_mut().enumerate() {
            entries[..=row].iter_mut().zip(&mut products).for_each(|(entry, sum)| *entry += sum);
        }
        equations.sums.iter_mut().zip(products).for_each(|(entry, sum)| *entry = *sum);
        equations
    }

    #[inline(always)]
    pub fn add(&mut self, terms: [f64; N], value: f64, weight: f64) {
        for (index, term) in terms.into_iter().enumerate().filter(|term| term.1 != 0.0) {
            let (weighted, row) = (weight * term, &mut self.matrix[index][..=index]);
            row.iter_mut().zip(terms).for_each(|(entry, other)| *entry += weighted * other);
            self.sums[index] += weighted * value;
        }
    }

    pub fn solve(&self) -> Option<[f64; N]> {
        let factors = SMatrix::<f64, N, N>::from(self.matrix).transpose().cholesky()?;
        let solution = factors.solve(&SVector::<f64, N>::from(self.sums));
        solution.iter().all(|value| value.is_finite()).then(|| solution.into())
    }
}

/// The least and the greatest length that a matrix gives to a unit vector.
pub fn stretches(matrix: DMat2) -> (f64, f64) {
    let mean = 0.5 * (matrix.x_axis.length_squared() + matrix.y_axis.length_squared());
    let spread = (mean * mean - matrix.determinant().powi(2)).max(0.0).sqrt();
    ((mean - spread).max(0.0).sqrt(), (mean + spread).sqrt())
}

/// A line of the board around its position 0, as a Möbius map of the position. That is exact for
/// perspective and for the circles into which a stereographic lens bends lines.
pub struct Arc {
    pixel: DVec2,
    tangent: DVec2,
    /// A complex number.
    pole: DVec2,
}

fn quotient(a: DVec2, b: DVec2) -> DVec2 {
    a.rotate(DVec2::new(b.x, -b.y)) / b.length_squared()
}

impl Arc {
    /// Through the pixel of the position 0, and two other positions with theirs.
    pub fn through(pixel: DVec2, others: [(f64, DVec2); 2]) -> Self {
        let [(s, a), (t, b)] = others.map(|(at, it)| (at, quotient(DVec2::X * at, it - pixel)));
        let slope = (b - a) / (t - s);
        let tangent = quotient(DVec2::X, a - slope * s);
        Self { pixel, tangent, pole: slope.rotate(tangent) }
    }

    pub fn at(&self, position: f64) -> DVec2 {
        self.pixel + quotient(self.tangent * position, DVec2::X + self.pole * position)
    }

    /// How far it leaves its tangent, over the square of the position.
    pub fn bend(&self) -> DVec2 {
        -self.tangent.perp() * self.pole.y
    }
}
