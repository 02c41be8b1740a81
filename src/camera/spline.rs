//! A field of shifts over the stereographic chart: a uniform B-spline surface, laid out as mrcal
//! does. Beyond its domain, the outermost polynomial pieces go on.

use anyhow::{Result, ensure};
use glam::{DMat2, DVec2};

/// Along one side.
const MOST_KNOTS: usize = 200;

/// A square grid that is centred on the axis. Each knot has an x and a y coefficient, row by row.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Knots {
    order: u8,
    columns: u16,
    rows: u16,
    degrees: u16,
    /// Knots a unit of the chart.
    density: f64,
}

/// Along one axis: the first knot that bears on a place, the weights from there on, and their
/// derivatives by the place.
struct Support {
    first: usize,
    weights: [f64; 4],
    slopes: [f64; 4],
}

impl Knots {
    /// `order` is 2 for quadratic pieces and 3 for cubic ones. The domain is `degrees` wide.
    pub fn new(order: usize, columns: usize, rows: usize, degrees: u16) -> Result<Self> {
        ensure!(matches!(order, 2 | 3), "a spline's order is 2 or 3, not {order}");
        ensure!(
            [columns, rows].iter().all(|count| (order + 1..=MOST_KNOTS).contains(count)),
            "a spline of order {order} has {} to {MOST_KNOTS} knots a side, not {columns}x{rows}",
            order + 1
        );
        ensure!((1..360).contains(&degrees), "a spline spans 1 to 359 degrees, not {degrees}");
        let width = 4.0 * (f64::from(degrees).to_radians() / 4.0).tan();
        let density = (columns - order) as f64 / width;
        Ok(Self {
            order: order as u8,
            columns: columns as u16,
            rows: rows as u16,
            degrees,
            density,
        })
    }

    /// Cubic ones whose domain reaches so far to either side on the chart.
    pub fn covering(reach: DVec2, columns: usize) -> Result<Self> {
        let degrees = (4.0 * (reach.x / 2.0).atan()).to_degrees().ceil() as u16;
        let density = Self::new(3, columns, columns, degrees)?.density;
        let pieces = (2.0 * reach.y * density).ceil().clamp(1.0, MOST_KNOTS as f64);
        Self::new(3, columns, pieces as usize + 3, degrees)
    }

    pub fn order(&self) -> usize {
        self.order.into()
    }

    pub fn columns(&self) -> usize {
        self.columns.into()
    }

    pub fn rows(&self) -> usize {
        self.rows.into()
    }

    pub fn degrees(&self) -> u16 {
        self.degrees
    }

    pub fn density(&self) -> f64 {
        self.density
    }

    /// Of a knot, on the chart.
    pub fn place(&self, column: usize, row: usize) -> DVec2 {
        let middle = DVec2::new(f64::from(self.columns - 1), f64::from(self.rows - 1)) / 2.0;
        (DVec2::new(column as f64, row as f64) - middle) / self.density
    }

    #[inline]
    fn support(&self, position: f64, count: usize) -> Support {
        let pieces = (count - self.order()) as f64;
        let along = position * self.density + pieces / 2.0;
        let first = (along as usize).min(count - self.order() - 1);
        let t = along - first as f64;
        let u = 1.0 - t;
        let (weights, slopes) = if self.order == 2 {
            ([u * u / 2.0, 0.5 + t * u, t * t / 2.0, 0.0], [-u, u - t, t, 0.0])
        } else {
            let inner = |t: f64| 2.0 / 3.0 + t * t * (t / 2.0 - 1.0);
            (
                [u * u * u / 6.0, inner(t), inner(u), t * t * t / 6.0],
                [-u * u / 2.0, t * (1.5 * t - 2.0), u * (2.0 - 1.5 * u), t * t / 2.0],
            )
        };
        Support { first, weights, slopes: slopes.map(|slope| slope * self.density) }
    }

    /// The shifted place and its derivative. `weighs` hears of each knot that bears on it.
    #[inline]
    pub(super) fn apply(
        &self,
        coefficients: &[f64],
        place: DVec2,
        mut weighs: impl FnMut(usize, f64),
    ) -> (DVec2, DMat2) {
        let (across, down) =
            (self.support(place.x, self.columns()), self.support(place.y, self.rows()));
        let (mut shifted, mut slope) = (place, DMat2::IDENTITY);
        for row in 0..=self.order() {
            let (mut shift, mut by_x) = (DVec2::ZERO, DVec2::ZERO);
            for column in 0..=self.order() {
                let knot = (down.first + row) * self.columns() + across.first + column;
                let value = DVec2::from_slice(&coefficients[2 * knot..]);
                shift += value * across.weights[column];
                by_x += value * across.slopes[column];
                weighs(knot, across.weights[column] * down.weights[row]);
            }
            shifted += shift * down.weights[row];
            slope.x_axis += by_x * down.weights[row];
            slope.y_axis += shift * down.slopes[row];
        }
        (shifted, slope)
    }
}
