//! A lens within the region where it is one to one, with its inverse.

use super::radial::Radial;
use super::{Lens, LensModel};
use crate::model::{Grid, Size};
use glam::{DVec2, DVec3};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// `lens_vertex.wgsl` has the same.
const AZIMUTHS: usize = 90;
const SCAN_STEPS: usize = 1000;
/// In pixels: the inverse must come back this close to count.
const TOLERANCE: f64 = 1e-7;

#[derive(Clone, Debug)]
pub struct Projection {
    pub lens: Lens,
    /// For each azimuth, the radius on the chart of the first fold or pole, if there is one.
    limits: [f64; AZIMUTHS],
    least_limit: f64,
}

fn azimuth(index: usize) -> DVec2 {
    DVec2::from_angle(TAU * index as f64 / AZIMUTHS as f64)
}

fn is_regular(lens: &Lens, place: DVec2) -> bool {
    /// Just before a pole, a sliver of directions is spread over the whole plane. That is no answer
    /// either.
    const WIDEST_STRETCH: f64 = 1e3;
    let square = place.length_squared();
    let factor = lens.model.stages().radial.factor(lens.coefficients(), square).value;
    let (numerator, denominator) = lens.polynomial().radial(square * factor * factor);
    let (_, slope) = lens.slopes_on_chart(place, |_, _| {});
    let stretch = slope.determinant() / lens.focal().element_product();
    factor > 0.0
        && numerator > 0.0
        && denominator > 0.0
        && stretch > 0.0
        && (denominator >= 1.0 || stretch < WIDEST_STRETCH)
}

impl Projection {
    pub fn new(lens: Lens) -> Self {
        let stages = lens.model.stages();
        let radius = |share: f64| stages.chart.radius(share);
        let limit = |index: usize| {
            let is_inside = |share: f64| is_regular(&lens, azimuth(index) * radius(share));
            let Some(step) =
                (1..SCAN_STEPS).find(|&step| !is_inside(step as f64 / SCAN_STEPS as f64))
            else {
                return radius(1.0);
            };
            let (mut good, mut bad) =
                ((step - 1) as f64 / SCAN_STEPS as f64, step as f64 / SCAN_STEPS as f64);
            for _ in 0..30 {
                let middle = good.midpoint(bad);
                *(if is_inside(middle) { &mut good } else { &mut bad }) = middle;
            }
            radius(good)
        };
        let is_plain =
            stages.radial == Radial::None && lens.coefficients().iter().all(|&it| it == 0.0);
        let is_round = lens.polynomial().is_round() && !matches!(lens.model, LensModel::Splined(_));
        let limits = match (is_plain, is_round) {
            (true, _) => [radius(1.0); AZIMUTHS],
            (_, true) => [limit(0); AZIMUTHS],
            _ => std::array::from_fn(limit),
        };
        Self { lens, limits, least_limit: limits.into_iter().fold(f64::INFINITY, f64::min) }
    }

    fn holds(&self, place: DVec2) -> bool {
        if place.length() < 0.98 * self.least_limit {
            return true;
        }
        let sector = (place.to_angle().rem_euclid(TAU) / TAU * AZIMUTHS as f64) as usize;
        let (radius, [one, other]) =
            (place.length(), [0, 1].map(|next| self.limits[(sector + next) % AZIMUTHS]));
        radius < 0.98 * one.min(other)
            || (radius < one.max(other) * 1.001
                && radius < self.lens.model.stages().chart.radius(1.0)
                && is_regular(&self.lens, place))
    }

    /// The radius on the chart within which the model is valid, at even steps of the azimuth from
    /// the x axis towards y.
    pub fn valid_chart_radii(&self) -> [f64; AZIMUTHS] {
        self.limits
    }

    /// In pixels from the principal point: within it, every pixel has a ray.
    pub fn valid_radius(&self) -> f64 {
        let reach = |(index, limit): (usize, f64)| {
            self.lens.pixel(azimuth(index) * limit).distance(self.lens.centre())
        };
        self.limits.into_iter().enumerate().map(reach).fold(f64::INFINITY, f64::min)
    }

    /// `None` for a point that the camera cannot see, or that lies beyond a fold or a pole.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let place = self.lens.chart(point).filter(|&place| self.holds(place))?;
        Some(self.lens.pixel(place)).filter(|pixel| pixel.is_finite())
    }

    /// The unit direction that a pixel sees, by Newton's method with steps that stay in the valid
    /// region.
    pub fn ray(&self, pixel: DVec2) -> Option<DVec3> {
        let (mut place, mut miss) = (DVec2::ZERO, pixel - self.lens.pixel(DVec2::ZERO));
        if self.lens.model == LensModel::Pinhole {
            return pixel.is_finite().then(|| self.lens.direction(miss / self.lens.focal()));
        }
        for _ in 0..200 {
            if miss.length() <= 1e-3 * TOLERANCE {
                break;
            }
            let step = self.lens.slopes_on_chart(place, |_, _| {}).1.inverse() * miss;
            let tries = std::iter::successors(Some(step), |step| Some(*step / 2.0))
                .take(24)
                .map(|step| place + step);
            let is_better = |(next, rest): &(DVec2, DVec2)| {
                rest.length() < (1.0 - 1e-7) * miss.length() && self.holds(*next)
            };
            match tries.map(|next| (next, pixel - self.lens.pixel(next))).find(is_better) {
                Some(better) => (place, miss) = better,
                None => break,
            }
        }
        (miss.length() <= TOLERANCE).then(|| self.lens.direction(place))
    }

    /// Where the same camera without distortion shows what this one shows at `pixel`.
    pub fn undistort(&self, pixel: DVec2) -> Option<DVec2> {
        self.ray(pixel)
            .filter(|ray| ray.z > 0.0)
            .map(|ray| ray.truncate() / ray.z * self.lens.focal() + self.lens.centre())
    }

    pub fn distort(&self, pixel: DVec2) -> Option<DVec2> {
        self.project(((pixel - self.lens.centre()) / self.lens.focal()).extend(1.0))
    }
}

/// A lens with the size of its image.
#[derive(Clone, Debug)]
pub struct Camera {
    pub size: Size,
    pub projection: Projection,
}

impl Camera {
    pub fn new(size: Size, lens: Lens) -> Self {
        Self { size, projection: Projection::new(lens) }
    }

    /// A pinhole, where `degrees` spans the image from its left edge to its right.
    pub fn with_field_of_view(size: Size, degrees: f64) -> Self {
        Self::new(
            size,
            Lens::centred(
                LensModel::Pinhole,
                size,
                size.width as f64 / 2.0 / (degrees.to_radians() / 2.0).tan(),
            ),
        )
    }

    pub fn lens(&self) -> &Lens {
        &self.projection.lens
    }

    pub fn contains(&self, pixel: DVec2) -> bool {
        pixel.min_element() >= -0.5
            && pixel.x <= self.size.width as f64 - 0.5
            && pixel.y <= self.size.height as f64 - 0.5
    }

    pub fn for_each_pixel<T: Copy + Send>(&self, value: impl Fn(DVec2) -> T + Sync) -> Grid<T> {
        let width = self.size.width;
        let at = |index: usize| value(DVec2::new((index % width) as f64, (index / width) as f64));
        Grid::new(
            self.size,
            (0..self.size.pixels()).into_par_iter().with_min_len(4096).map(at).collect(),
        )
    }

    pub fn rays(&self) -> Grid<Option<DVec3>> {
        self.for_each_pixel(|pixel| self.projection.ray(pixel))
    }

    /// Says so if the model gives part of the image no ray.
    pub fn folding(&self) -> Option<String> {
        let far = DVec2::new(self.size.width as f64 - 1.0, self.size.height as f64 - 1.0);
        let rim = (0..=32)
            .map(|step| f64::from(step) / 32.0)
            .flat_map(|t| [(t, 0.0), (t, 1.0), (0.0, t), (1.0, t)]);
        rim.map(|share| DVec2::from(share) * far)
            .any(|pixel| self.projection.ray(pixel).is_none())
            .then(|| {
                let radius = self.projection.valid_radius();
                format!(
                    "the model folds or has a pole inside the image: it is valid only within \
                     {radius:.1} px of the principal point"
                )
            })
    }
}
