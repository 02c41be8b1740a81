//! The map from the board to the picture around one place, by the points near it.

use super::fit::LeastSquares;
use glam::{DMat2, DVec2, DVec4};

/// Offsets on the board, their pixels and their weights.
pub type Near = [(DVec2, DVec2, f64)];

#[derive(Clone, Copy)]
pub struct LocalMap {
    /// Of the place itself.
    pub pixel: DVec2,
    /// The pixels of a unit step along each of the board's axes.
    pub axes: DMat2,
    tilt: DVec2,
    curved: Option<Curved>,
}

/// The other way, from the picture to the board, as ratios of linear forms in x, y, 1 and x² + y².
/// It takes lines to circles, which is exact for any tilt behind a stereographic lens wherever its
/// centre is, and close for every other lens.
#[derive(Clone, Copy)]
struct Curved {
    origin: DVec2,
    to_unit: f64,
    /// Two numerators and their denominator.
    forms: [DVec4; 3],
}

impl LocalMap {
    /// A homography, unless that misses the points by much.
    pub fn fit(points: &Near) -> Option<Self> {
        /// In cells.
        const CLOSE: f64 = 0.012;
        let flat = Self::flat(points)?;
        let to_board = flat.axes.inverse();
        let excess = |&(offset, pixel, weight): &(DVec2, DVec2, f64)| {
            weight * ((to_board * (flat.at(offset) - pixel)).length_squared() - CLOSE * CLOSE)
        };
        let is_bent = points.iter().map(excess).sum::<f64>() > 0.0;
        Some(is_bent.then(|| flat.bent_to(points)).flatten().unwrap_or(flat))
    }

    /// It follows even a slight distortion, if there are points enough.
    pub fn curved(points: &Near) -> Option<Self> {
        Self::flat(points).map(|flat| flat.bent_to(points).unwrap_or(flat))
    }

    fn flat(points: &Near) -> Option<Self> {
        let total: f64 = points.iter().map(|point| point.2).sum();
        let middle = points.iter().map(|point| point.1 * point.2).sum::<DVec2>() / total;
        let unit = points.iter().map(|it| it.1.distance(middle) * it.2).sum::<f64>() / total;
        let mut equations = LeastSquares::new([0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1e-4, 1e-4]);
        for &(DVec2 { x: u, y: v }, pixel, weight) in points {
            let DVec2 { x, y } = (pixel - middle) / unit;
            equations.add([u, v, 1.0, 0.0, 0.0, 0.0, -x * u, -x * v], x, weight / total);
            equations.add([0.0, 0.0, 0.0, u, v, 1.0, -y * u, -y * v], y, weight / total);
        }
        let [a, b, x, c, d, y, g, h] = equations.solve()?;
        let axes = DMat2::from_cols_array(&[a - x * g, c - y * g, b - x * h, d - y * h]) * unit;
        let (pixel, tilt) = (middle + DVec2::new(x, y) * unit, DVec2::new(g, h));
        (axes.determinant() > 1.0).then_some(Self { pixel, axes, tilt, curved: None })
    }

    fn bent_to(self, points: &Near) -> Option<Self> {
        const FEWEST: usize = 6;
        let total: f64 = points.iter().map(|point| point.2).sum();
        let origin = points.iter().map(|point| point.1 * point.2).sum::<DVec2>() / total;
        let to_unit = self.axes.determinant().sqrt().recip();
        let ridge = [0.0, 0.0, 0.0, 1e-5, 0.0, 0.0, 0.0, 1e-5, 1e-5, 1e-5, 1e-4];
        let mut equations = LeastSquares::new(ridge);
        for &(DVec2 { x: u, y: v }, pixel, weight) in points {
            let (DVec2 { x, y }, weight) = ((pixel - origin) * to_unit, weight / total);
            let r = x * x + y * y;
            equations.add([x, y, 1.0, r, 0.0, 0.0, 0.0, 0.0, -u * x, -u * y, -u * r], u, weight);
            equations.add([0.0, 0.0, 0.0, 0.0, x, y, 1.0, r, -v * x, -v * y, -v * r], v, weight);
        }
        let [forms @ .., x, y, r] = equations.solve().filter(|_| points.len() >= FEWEST)?;
        let [u, v] = [0, 4].map(|first| DVec4::from_slice(&forms[first..]));
        let curved = Curved { origin, to_unit, forms: [u, v, DVec4::new(x, y, 1.0, r)] };
        let (pixel, axes) = curved.solve(DVec2::ZERO, self.pixel);
        let is_near = (self.axes.inverse() * (pixel - self.pixel)).length() < 1.0;
        (is_near && axes.determinant() > 1.0).then_some(Self {
            pixel,
            axes,
            tilt: self.tilt,
            curved: Some(curved),
        })
    }

    pub fn at(&self, offset: DVec2) -> DVec2 {
        let flat = self.pixel + self.axes * offset / (1.0 + self.tilt.dot(offset));
        self.curved.map_or(flat, |curved| curved.solve(offset, flat).0)
    }
}

impl Curved {
    /// The pixel of an offset and the axes there, by Newton's method.
    fn solve(&self, offset: DVec2, guess: DVec2) -> (DVec2, DMat2) {
        let [u, v] = [0, 1].map(|axis| self.forms[axis] - offset[axis] * self.forms[2]);
        let (mut at, mut axes) = ((guess - self.origin) * self.to_unit, DMat2::ZERO);
        for _ in 0..4 {
            let lifted = DVec4::new(at.x, at.y, 1.0, at.length_squared());
            let slope = |form: DVec4| DVec2::new(form.x, form.y) + 2.0 * form.w * at;
            let inverse = DMat2::from_cols(slope(u), slope(v)).transpose().inverse();
            axes = inverse * (self.forms[2].dot(lifted) / self.to_unit);
            at -= inverse * DVec2::new(u.dot(lifted), v.dot(lifted));
        }
        (self.origin + at / self.to_unit, axes)
    }
}
