//! The outline of a circle's picture, from rays that leave its middle.

use super::super::grey::{Level, Pyramid, quantile};
use super::fit::{LeastSquares, stretches};
use glam::{DMat2, DVec2};
use std::f64::consts::TAU;

#[derive(Clone, Copy)]
pub struct Ellipse {
    pub centre: DVec2,
    /// Takes the unit circle to the outline.
    pub axes: DMat2,
}

/// How to look for an outline around a guess. Lengths are in units of the guess's radius.
#[derive(Clone, Copy)]
struct Rays {
    count: usize,
    from: f64,
    to: f64,
    steps: usize,
    /// How often the values along a ray are smoothed.
    passes: usize,
}

const MOST_STEPS: usize = 24;

impl Ellipse {
    /// The one around this guess, whose size may be off by half. `sign` is 1 for a dark circle and
    /// −1 for a light one.
    pub fn found(self, pyramid: &Pyramid, sign: f32) -> Option<Self> {
        let level = |guess: Self| pyramid.with_pixels_up_to(stretches(guess.axes).0 / 4.0);
        let wide = Rays { count: 12, from: 0.0, to: 2.0, steps: 14, passes: 0 };
        let (rough, _) = self.fitted(&self.edges(level(self), wide, sign)?, 0.2)?;
        let narrow = Rays { count: 16, from: 0.4, to: 1.6, steps: 10, passes: 0 };
        let (better, _) = rough.fitted(&rough.edges(level(rough), narrow, sign)?, 0.05)?;
        better.is_in_view(pyramid).then_some(better)
    }

    pub fn is_in_view(self, pyramid: &Pyramid) -> bool {
        let rows = self.axes.transpose();
        let reach = DVec2::new(rows.x_axis.length(), rows.y_axis.length());
        (pyramid.room(self.centre) - reach).min_element() > 0.5
    }

    /// From a ray for each pixel of the outline, with how far they miss it in pixels.
    pub fn refined(self, pyramid: &Pyramid, sign: f32) -> Option<(Self, f64)> {
        let (narrow, wide) = stretches(self.axes);
        let level = pyramid.with_pixels_up_to(narrow / 12.0);
        let (radius, count) = (narrow / level.scale, (TAU * wide / level.scale) as usize);
        let reach = (4.5 / radius).clamp(0.3, 0.8);
        let rays = Rays {
            count: count.clamp(24, 160),
            from: 1.0 - reach,
            to: 1.0 + reach,
            steps: 14,
            passes: 2,
        };
        let (exact, miss) = self.fitted(&self.edges(level, rays, sign)?, 0.05)?;
        Some((exact, miss * narrow))
    }

    /// Where the rays cross an edge, on the guess's unit disc. `None` if many cross none.
    fn edges(self, level: Level, rays: Rays, sign: f32) -> Option<Vec<DVec2>> {
        let (turn, step) =
            (DVec2::from_angle(TAU / rays.count as f64), (rays.to - rays.from) / rays.steps as f64);
        let (mut direction, mut edges, mut failures) = (DVec2::X, Vec::new(), 0);
        for _ in 0..rays.count {
            direction = turn.rotate(direction);
            let (ray, mut values) = (self.axes * direction, [0.0; MOST_STEPS]);
            for (index, value) in values[..=rays.steps].iter_mut().enumerate() {
                *value = sign * level.at(self.centre + ray * (rays.from + step * index as f64));
            }
            for _ in 0..rays.passes {
                let mut before = values[0];
                for index in 0..=rays.steps {
                    let sum = before + 2.0 * values[index] + values[(index + 1).min(rays.steps)];
                    before = std::mem::replace(&mut values[index], 0.25 * sum);
                }
            }
            match first_rise(&values[..=rays.steps]) {
                Some((at, rise)) => edges.push((direction * (rays.from + step * at), rise)),
                None if 8 * failures >= rays.count => return None,
                None => failures += 1,
            }
        }
        let usual = quantile(&mut Vec::from_iter(edges.iter().map(|edge| edge.1)), 0.5);
        edges.retain(|edge| edge.1 > 0.25 * usual);
        (usual > 2.0 && 4 * edges.len() > 3 * rays.count)
            .then(|| edges.into_iter().map(|edge| edge.0).collect())
    }

    /// Through points of this one's unit disc, with their root mean square miss there. `None` if
    /// that is over the tolerance.
    fn fitted(self, points: &[DVec2], tolerance: f64) -> Option<(Self, f64)> {
        let middle = points.iter().sum::<DVec2>() / points.len() as f64;
        let (mut weights, mut best) = (vec![1.0; points.len()], None);
        for _ in 0..2 {
            let mut equations = LeastSquares::new([0.0; 5]);
            for (point, &weight) in points.iter().zip(&weights) {
                let DVec2 { x, y } = *point - middle;
                equations.add([x * x - y * y, 2.0 * x * y, x, y, 1.0], x * x + y * y, weight);
            }
            let [a, b, x, y, constant] = equations.solve()?;
            let form = DMat2::from_cols_array(&[1.0 - a, -b, -b, 1.0 + a]);
            let centre = form.inverse() * DVec2::new(x, y) / 2.0;
            let shape = form.inverse() * (constant + centre.dot(form * centre));
            (shape.determinant() > 0.0 && shape.x_axis.x > 0.0).then_some(())?;
            let root = shape.determinant().sqrt();
            let axes = (shape + DMat2::IDENTITY * root)
                / (shape.x_axis.x + shape.y_axis.y + 2.0 * root).sqrt();
            let (centre, to_unit) = (middle + centre, axes.inverse());
            let misses =
                points.iter().map(|&it| ((to_unit * (it - centre)).length() - 1.0).powi(2));
            let misses = Vec::from_iter(misses);
            let mean = misses.iter().sum::<f64>() / points.len() as f64;
            weights = misses.iter().map(|miss| 1.0 / (1.0 + miss / (4.0 * mean + 1e-6))).collect();
            best = Some((centre, axes, mean.sqrt()));
        }
        let (centre, axes, miss) = best.filter(|best| best.2 < tolerance)?;
        Some((Self { centre: self.centre + self.axes * centre, axes: self.axes * axes }, miss))
    }
}

/// The middle of the first steep rise, in steps, and its height.
fn first_rise(values: &[f32]) -> Option<(f64, f32)> {
    let count = values.len() - 1;
    let slope = |index: usize| values[index + 1] - values[index];
    let steepest = (0..count).map(slope).fold(0.0, f32::max);
    let mut top = (0..count).find(|&index| slope(index) > 0.5 * steepest)?;
    while top + 1 < count && slope(top + 1) > slope(top) {
        top += 1;
    }
    let floor = 0.15 * slope(top);
    let is_steep = |index: &usize| slope(*index) > floor;
    let steep = (0..top).rev().take_while(is_steep).chain((top..count).take_while(is_steep));
    let (moment, rise) = steep.fold((0.0, 0.0), |(moment, rise), index| {
        let excess = slope(index) - floor;
        (moment + excess * (index as f32 + 0.5), rise + excess)
    });
    (rise > 0.0 && top + 1 < count).then(|| (f64::from(moment / rise), rise))
}
