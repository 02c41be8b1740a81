//! The formulas of the lens models.
//!
//! A direction has a place on a chart: (x/z, y/z), or for a fisheye its angle to the axis along its
//! azimuth. Distortion maps the chart to normalised image coordinates.

use crate::model::{Output, Size, Storable};
use anyhow::{Result, ensure};
use glam::{DMat3, DVec2, DVec3};

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum LensModel {
    Pinhole,
    OpenCv4,
    OpenCv5,
    OpenCv8,
    OpenCv12,
    OpenCv14,
    /// Kannala and Brandt's.
    Fisheye,
}

impl LensModel {
    pub const ALL: [Self; 7] = [
        Self::Pinhole,
        Self::OpenCv4,
        Self::OpenCv5,
        Self::OpenCv8,
        Self::OpenCv12,
        Self::OpenCv14,
        Self::Fisheye,
    ];

    pub fn name(self) -> &'static str {
        ["pinhole", "opencv4", "opencv5", "opencv8", "opencv12", "opencv14", "fisheye4"]
            [self as usize]
    }

    pub fn count(self) -> usize {
        [0, 4, 5, 8, 12, 14, 4][self as usize]
    }

    /// The camera matrix, then the coefficients in OpenCV's order.
    pub fn parameter_names(self) -> &'static [&'static str] {
        const OPENCV: [&str; 18] = [
            "fx", "fy", "cx", "cy", "k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6", "s1", "s2",
            "s3", "s4", "tx", "ty",
        ];
        if self == Self::Fisheye {
            &["fx", "fy", "cx", "cy", "k1", "k2", "k3", "k4"]
        } else {
            &OPENCV[..4 + self.count()]
        }
    }

    pub fn with_count(count: usize, is_fisheye: bool) -> Result<Self> {
        ensure!(!is_fisheye || count == 4, "a fisheye has 4 distortion coefficients, not {count}");
        let found = Self::ALL
            .into_iter()
            .find(|model| model.count() == count && (*model == Self::Fisheye) == is_fisheye);
        found.ok_or_else(|| {
            anyhow::anyhow!(
                "there are {count} distortion coefficients, and OpenCV's models have 4, 5, 8, 12 \
                 or 14"
            )
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lens {
    pub model: LensModel,
    /// As the model names them; the rest are 0.
    values: [f64; 18],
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
        let mut lens = Self { model, values: [0.0; 18] };
        lens.parameters_mut().copy_from_slice(&[&matrix, coefficients].concat());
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
        Ok(lens)
    }

    /// Without distortion, and with its principal point in the middle.
    pub fn centred(model: LensModel, size: Size, focal_length: f64) -> Self {
        let mut values = [0.0; 18];
        values[..4].copy_from_slice(&[
            focal_length,
            focal_length,
            (size.width as f64 - 1.0) / 2.0,
            (size.height as f64 - 1.0) / 2.0,
        ]);
        Self { model, values }
    }

    /// Keeps the camera matrix, and the coefficients that mean the same in both models.
    pub fn as_model(mut self, model: LensModel) -> Self {
        let is_related = (model == LensModel::Fisheye) == (self.model == LensModel::Fisheye);
        self.values[4 + if is_related { model.count() } else { 0 }..].fill(0.0);
        Self { model, ..self }
    }

    /// The same lens with pixels `factor` times as large.
    pub fn binned(mut self, factor: f64) -> Self {
        let (focal, centre) = (self.focal() / factor, (self.centre() + 0.5) / factor - 0.5);
        self.values[..4].copy_from_slice(&[focal.x, focal.y, centre.x, centre.y]);
        self
    }

    /// The first of `models` that is this very lens.
    pub fn exactly_as(self, models: &[LensModel]) -> Option<Self> {
        let is_related =
            |model: LensModel| (model == LensModel::Fisheye) == (self.model == LensModel::Fisheye);
        let own = models.iter().filter(|&&model| model == self.model);
        own.chain(models)
            .map(|&model| self.as_model(model))
            .find(|other| other.values == self.values && is_related(other.model))
    }

    pub fn parameters(&self) -> &[f64] {
        &self.values[..4 + self.model.count()]
    }

    pub fn parameters_mut(&mut self) -> &mut [f64] {
        &mut self.values[..4 + self.model.count()]
    }

    pub fn coefficients(&self) -> &[f64] {
        &self.parameters()[4..]
    }

    pub fn focal(&self) -> DVec2 {
        DVec2::from_slice(&self.values)
    }

    pub fn centre(&self) -> DVec2 {
        DVec2::from_slice(&self.values[2..])
    }

    /// `None` for what the model cannot see: for all but the fisheye, anything behind the camera.
    pub fn chart(&self, point: DVec3) -> Option<DVec2> {
        let (across, aside) = (point.truncate(), point.truncate().length());
        match self.model {
            LensModel::Fisheye if aside > 0.0 => Some(across * (aside.atan2(point.z) / aside)),
            _ => (point.z > 0.0).then(|| across / point.z),
        }
    }

    /// The unit direction at a place on the chart.
    pub fn direction(&self, place: DVec2) -> DVec3 {
        let angle = place.length();
        match self.model {
            LensModel::Fisheye if angle > 0.0 => {
                (place * (angle.sin() / angle)).extend(angle.cos())
            }
            _ => place.extend(1.0).normalize(),
        }
    }

    /// The numerator and the denominator of the radial factor at a squared radius.
    pub(super) fn radial(&self, r2: f64) -> (f64, f64) {
        let [_, _, _, _, k1, k2, third, fourth, k3, k4, k5, k6, ..] = self.values;
        match self.model {
            LensModel::Fisheye => (1.0 + r2 * (k1 + r2 * (k2 + r2 * (third + r2 * fourth))), 1.0),
            _ => (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3)), 1.0 + r2 * (k4 + r2 * (k5 + r2 * k6))),
        }
    }

    /// The homogeneous map of a tilted sensor.
    pub fn tilt(&self) -> DMat3 {
        let turn =
            DMat3::from_rotation_y(-self.values[17]) * DMat3::from_rotation_x(-self.values[16]);
        let axis = turn.z_axis;
        DMat3::from_cols(DVec3::X * axis.z, DVec3::Y * axis.z, DVec3::new(-axis.x, -axis.y, 1.0))
            * turn
    }

    /// The pixel at a place on the chart, by the formula alone, even beyond a fold.
    pub fn pixel(&self, place: DVec2) -> DVec2 {
        let [_, _, _, _, _, _, p1, p2, _, _, _, _, s1, s2, s3, s4, tx, ty] = self.values;
        let (DVec2 { x, y }, r2) = (place, place.length_squared());
        let (numerator, denominator) = self.radial(r2);
        let mut distorted = place * (numerator / denominator);
        if self.model != LensModel::Fisheye {
            distorted.x += 2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x) + r2 * (s1 + r2 * s2);
            distorted.y += p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y + r2 * (s3 + r2 * s4);
        }
        if (tx, ty) != (0.0, 0.0) {
            let tilted = self.tilt() * distorted.extend(1.0);
            distorted = tilted.truncate() / tilted.z;
        }
        distorted * self.focal() + self.centre()
    }

    /// The place on the chart by the single step of Lambers et al. (2018), which knows only k1, k2,
    /// p1 and p2.
    pub fn one_step_inverse(&self, pixel: DVec2) -> DVec2 {
        let [_, _, _, _, k1, k2, p1, p2, ..] = self.values;
        let place = (pixel - self.centre()) / self.focal();
        let (DVec2 { x, y }, r2) = (place, place.length_squared());
        let tangential = DVec2::new(
            2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
            p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y,
        );
        let slope = 1.0 + r2 * (4.0 * k1 + 6.0 * k2 * r2) + 8.0 * (p1 * y + p2 * x);
        place - (place * r2 * (k1 + k2 * r2) + tangential) / slope
    }
}

/// The model's name on a line, and then the parameters.
impl Storable for Lens {
    fn to_output(&self) -> Output {
        let numbers = self.parameters().iter().flat_map(|value| value.to_le_bytes());
        Output(self.model.name().bytes().chain(*b"\n").chain(numbers).collect())
    }

    fn from_output(Output(bytes): &Output) -> Option<Self> {
        let (name, numbers) = bytes.split_at(bytes.iter().position(|&byte| byte == b'\n')?);
        let model = LensModel::ALL.into_iter().find(|model| model.name().as_bytes() == name)?;
        let values = Vec::from_iter(
            numbers[1..].as_chunks().0.iter().map(|&value| f64::from_le_bytes(value)),
        );
        Self::new(model, *values.first_chunk()?, &values[4..]).ok()
    }
}
