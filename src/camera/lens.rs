//! A lens model with its parameters: the formula from a direction to a pixel, and its derivatives.
//!
//! A direction has a place on the model's chart. A radial law and then a polynomial, or else a
//! spline, take that to normalised image coordinates, and the camera matrix makes it a pixel.

use super::polynomial::Polynomial;
use super::radial::Radial;
use super::{Knots, LensModel};
use crate::model::{Output, Size, Storable};
use anyhow::{Result, bail, ensure};
use glam::{DMat2, DVec2, DVec3};

#[derive(Clone, Debug, PartialEq)]
pub struct Lens {
    pub model: LensModel,
    /// fx, fy, cx and cy, then the model's coefficients.
    values: Vec<f64>,
}

pub struct Slopes {
    pub pixel: DVec2,
    /// By the point's x, y and z.
    pub by_point: [DVec2; 3],
}

impl Lens {
    /// `matrix` is fx, fy, cx and cy.
    pub fn new(model: LensModel, matrix: [f64; 4], coefficients: &[f64]) -> Result<Self> {
        ensure!(
            coefficients.len() == model.count(),
            "{} has {} coefficients, not {}",
            model.name(),
            model.count(),
            coefficients.len()
        );
        let lens = Self { model, values: [&matrix, coefficients].concat() };
        ensure!(
            lens.values.iter().all(|value| value.abs() <= 1e12),
            "a camera parameter is not finite or beyond 1e12"
        );
        ensure!(
            lens.focal().min_element() >= 1e-6,
            "the focal lengths {} and {} are not positive; is the camera calibrated?",
            matrix[0],
            matrix[1]
        );
        if let Some(condition) = model.stages().radial.broken_condition(coefficients) {
            bail!("{} needs {condition}, but its coefficients are {coefficients:?}", model.name());
        }
        Ok(lens)
    }

    /// With neutral coefficients, and so many pixels a radian on the axis.
    fn neutral(model: LensModel, axial_focal: DVec2, centre: DVec2) -> Self {
        let matrix = [1.0, 1.0, centre.x, centre.y];
        let mut lens = Self { model, values: [&matrix, model.stages().radial.neutral()].concat() };
        lens.values.resize(4 + model.count(), 0.0);
        (axial_focal / lens.axial_focal()).write_to_slice(&mut lens.values);
        lens
    }

    /// With neutral coefficients, and its principal point in the middle.
    pub fn centred(model: LensModel, size: Size, focal_length: f64) -> Self {
        let centre = (DVec2::new(size.width as f64, size.height as f64) - 1.0) / 2.0;
        Self::neutral(model, DVec2::splat(focal_length), centre)
    }

    /// Keeps the principal point, the scale there, and the coefficients that mean the same in both
    /// models. The others are neutral.
    pub fn as_model(&self, model: LensModel) -> Self {
        if !model.is_related(self.model) {
            return Self::neutral(model, self.axial_focal(), self.centre());
        }
        let (terms, polynomial) = (model.stages().terms, self.polynomial());
        let mut values = self.values[..4 + model.count() - terms.len()].to_vec();
        values.extend(terms.iter().map(|&term| polynomial.0[term as usize]));
        Self { model, values }
    }

    /// The same lens with pixels `factor` times as large.
    pub fn binned(&self, factor: f64) -> Self {
        let (focal, centre) = (self.focal() / factor, (self.centre() + 0.5) / factor - 0.5);
        let mut lens = self.clone();
        lens.values[..4].copy_from_slice(&[focal.x, focal.y, centre.x, centre.y]);
        lens
    }

    /// The first of `models` that is this very lens.
    pub fn exactly_as(&self, models: &[LensModel]) -> Option<Self> {
        let own = models.iter().filter(|&&model| model == self.model);
        own.chain(models)
            .filter(|model| model.is_related(self.model))
            .map(|&model| self.as_model(model))
            .find(|other| other.as_model(self.model) == *self)
    }

    /// Whether parameters that were changed in place are still those of a lens.
    pub fn is_plausible(&self) -> bool {
        Self::new(self.model, self.matrix(), self.coefficients()).is_ok()
    }

    pub fn parameters(&self) -> &[f64] {
        &self.values
    }

    pub fn parameters_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// fx, fy, cx and cy.
    pub fn matrix(&self) -> [f64; 4] {
        std::array::from_fn(|index| self.values[index])
    }

    pub fn coefficients(&self) -> &[f64] {
        &self.values[4..]
    }

    pub fn focal(&self) -> DVec2 {
        DVec2::from_slice(&self.values)
    }

    /// Pixels a radian on the axis, which in `omni`, `ds` and `fov` is not what the matrix says.
    pub fn axial_focal(&self) -> DVec2 {
        self.focal() * self.model.stages().radial.factor(self.coefficients(), 0.0).value
    }

    pub fn centre(&self) -> DVec2 {
        DVec2::from_slice(&self.values[2..])
    }

    /// `None` for a direction that the model's chart does not have.
    pub fn chart(&self, point: DVec3) -> Option<DVec2> {
        self.model.stages().chart.place(point)
    }

    /// The unit direction at a place on the chart.
    pub fn direction(&self, place: DVec2) -> DVec3 {
        self.model.stages().chart.direction(place)
    }

    #[inline]
    pub fn polynomial(&self) -> Polynomial {
        let terms = self.model.stages().terms;
        Polynomial::new(terms, &self.values[self.values.len() - terms.len()..])
    }

    /// The pixel at a place on the chart, by the formula alone, even beyond a fold. It is NaN where
    /// the radial law ends.
    pub fn pixel(&self, place: DVec2) -> DVec2 {
        let (radial, coefficients) = (self.model.stages().radial, self.coefficients());
        let normalised = match self.model {
            LensModel::Splined(knots) => knots.apply(coefficients, place, |_, _| {}).0,
            _ if radial == Radial::None => self.polynomial().apply(place),
            _ => self
                .polynomial()
                .apply(place * radial.factor(coefficients, place.length_squared()).value),
        };
        normalised * self.focal() + self.centre()
    }

    /// The pixel of a point in the camera's frame, by the formula alone.
    pub fn image(&self, point: DVec3) -> Option<DVec2> {
        Some(self.pixel(self.chart(point)?)).filter(|pixel| pixel.is_finite())
    }

    /// The pixel and its derivative by the place. Unless the pixel is NaN, `by_parameter` gets the
    /// derivative by each parameter that bears on it, in the order of their indices.
    #[inline]
    pub(super) fn slopes_on_chart(
        &self,
        place: DVec2,
        mut by_parameter: impl FnMut(usize, DVec2),
    ) -> (DVec2, DMat2) {
        let (stages, coefficients, focal) =
            (self.model.stages(), self.coefficients(), self.focal());
        let in_pixels = |normalised: DVec2, slope: DMat2| {
            (normalised * focal + self.centre(), DMat2::from_diagonal(focal) * slope)
        };
        let by_matrix = |at: DVec2| [DVec2::X * at.x, DVec2::Y * at.y, DVec2::X, DVec2::Y];
        if let LensModel::Splined(knots) = self.model {
            let (mut weights, mut count) = ([(0, 0.0); 16], 0);
            let (normalised, slope) = knots.apply(coefficients, place, |knot, weight| {
                weights[count] = (knot, weight);
                count += 1;
            });
            if normalised.is_finite() {
                (0..).zip(by_matrix(normalised)).for_each(|(at, slope)| by_parameter(at, slope));
                for &(knot, weight) in &weights[..count] {
                    by_parameter(4 + 2 * knot, DVec2::X * (focal.x * weight));
                    by_parameter(5 + 2 * knot, DVec2::Y * (focal.y * weight));
                }
            }
            return in_pixels(normalised, slope);
        }
        let (factor, polynomial) =
            (stages.radial.factor(coefficients, place.length_squared()), self.polynomial());
        let (normalised, outer, by_term) = polynomial.slopes(place * factor.value);
        let outwards = outer * place;
        if normalised.is_finite() {
            let first_term = 4 + coefficients.len() - stages.terms.len();
            (0..).zip(by_matrix(normalised)).for_each(|(at, slope)| by_parameter(at, slope));
            for (at, slope) in (4..first_term).zip(factor.by_coefficient) {
                by_parameter(at, outwards * focal * slope);
            }
            for (at, &term) in (first_term..).zip(stages.terms) {
                by_parameter(at, by_term(term) * focal);
            }
        }
        let bend = outwards * (2.0 * factor.by_square);
        let slope = outer * factor.value + DMat2::from_cols(bend * place.x, bend * place.y);
        in_pixels(normalised, slope)
    }

    /// `image` with its derivatives. If there is one, `by_parameter` gets the derivative by each
    /// parameter that bears on it, in the order of their indices.
    #[inline]
    pub fn slopes(&self, point: DVec3, by_parameter: impl FnMut(usize, DVec2)) -> Option<Slopes> {
        let (place, by_point) = self.model.stages().chart.slopes(point)?;
        let (pixel, by_place) = self.slopes_on_chart(place, by_parameter);
        pixel
            .is_finite()
            .then(|| Slopes { pixel, by_point: by_point.map(|slope| by_place * slope) })
    }

    pub fn has_one_step_inverse(&self) -> bool {
        self.model.is_related(LensModel::Pinhole)
    }

    /// The place on the chart by the single step of Lambers et al. (2018).
    pub fn one_step_inverse(&self, pixel: DVec2) -> DVec2 {
        self.polynomial().one_step_inverse((pixel - self.centre()) / self.focal())
    }
}

/// The model's name on a line, with a spline's order, columns, rows and degrees, and then the
/// parameters.
impl Storable for Lens {
    fn to_output(&self) -> Output {
        let mut heading = self.model.name().to_owned();
        if let LensModel::Splined(it) = self.model {
            heading += &format!(" {} {} {} {}", it.order(), it.columns(), it.rows(), it.degrees());
        }
        let numbers = self.parameters().iter().flat_map(|value| value.to_le_bytes());
        Output(heading.bytes().chain(*b"\n").chain(numbers).collect())
    }

    fn from_output(Output(bytes): &Output) -> Option<Self> {
        let (heading, numbers) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')?);
        let model = match Vec::from_iter(std::str::from_utf8(heading).ok()?.split(' '))[..] {
            [name] => LensModel::ALL.into_iter().find(|model| model.name() == name)?,
            ["splined", order, columns, rows, degrees] => {
                let [order, columns, rows] = [order, columns, rows].map(|word| word.parse().ok());
                LensModel::Splined(Knots::new(order?, columns?, rows?, degrees.parse().ok()?).ok()?)
            }
            _ => return None,
        };
        let values = Vec::from_iter(
            numbers[1..].as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)),
        );
        Self::new(model, *values.first_chunk()?, &values[4..]).ok()
    }
}
