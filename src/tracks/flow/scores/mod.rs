//! Endpoint, angular and interpolation errors of a flow estimate.

mod interpolation;
mod regions;
#[cfg(test)]
mod tests;

pub use regions::region_mask;

use super::metrics::*;
use crate::metrics::{Regions, summarise};
use crate::model::{Depth, Flow, Image, Mask, Plane, Score, Size, text::counted};
use anyhow::{Result, ensure};
use fearless_simd::{Level, dispatch};
use interpolation::middle_frame;

/// Every endpoint and angular error statistic of `estimate`, in every region that has pixels.
///
/// `luma` is the first frame on a 0–255 scale and adds the region `untext`; `occluded` adds
/// `matched` and `unmatched`. Both run row by row.
pub fn score_flow(
    estimate: &Flow,
    truth: &Flow,
    luma: Option<&[f32]>,
    occluded: Option<&[bool]>,
) -> Result<Vec<Score>> {
    let size = truth.size();
    for length in luma.map(<[_]>::len).into_iter().chain(occluded.map(<[_]>::len)) {
        ensure!(length == size.pixels(), "{length} values were given for {size} pixels");
    }
    ensure!(size.pixels() > 0, "the true flow has no pixels");
    let first = luma
        .map(|luma| Image { channels: vec![Plane::new(size, luma.to_vec())], depth: Depth::Eight });
    let occluded = occluded.map(|occluded| Mask::new(size, occluded.to_vec()));
    Judge::new(
        size,
        &Truth {
            flow: Some(truth),
            occluded: occluded.as_ref(),
            first: first.as_ref(),
            ..Truth::default()
        },
    )?
    .score(estimate)
}

/// All that is known about a frame pair. Whatever is given has the judge's size.
#[derive(Default)]
pub struct Truth<'a> {
    pub flow: Option<&'a Flow>,
    /// Of twice that size. A pixel is judged by the nearest of its 2×2 vectors.
    pub finer: Option<&'a Flow>,
    pub occluded: Option<&'a Mask>,
    pub first: Option<&'a Image>,
    pub second: Option<&'a Image>,
    pub middle: Option<&'a Image>,
}

/// Scores any number of estimates against one truth, whose regions it works out once.
pub struct Judge {
    size: Size,
    regions: Regions,
    /// True u and v of the known pixels, in the regions' order.
    flow: Option<[Vec<f32>; 2]>,
    finer: Option<Flow>,
    /// The first, middle and second frame.
    frames: Option<[[Plane; 3]; 3]>,
}

impl Judge {
    pub fn new(size: Size, truth: &Truth) -> Result<Self> {
        let regions = regions::regions_of(
            size,
            truth.flow,
            truth.first.map(Image::luma_255).as_ref(),
            truth.occluded,
        );
        ensure!(!regions.pixels.is_empty(), "the true flow is unknown at every pixel");
        let flow = truth.flow.map(|flow| [regions.gather(&flow.u), regions.gather(&flow.v)]);
        let frames = match (truth.first, truth.middle, truth.second) {
            (Some(first), Some(middle), Some(second)) => {
                Some([first, middle, second].map(Image::rgb_255))
            }
            _ => None,
        };
        Ok(Self { size, regions, flow, finer: truth.finer.cloned(), frames })
    }

    pub fn score(&self, estimate: &Flow) -> Result<Vec<Score>> {
        ensure!(
            estimate.size() == self.size,
            "the estimate is {} but the truth is {}; {}",
            estimate.size(),
            self.size,
            size_advice(estimate.size(), self.size)
        );
        let [u, v] = [&estimate.u, &estimate.v].map(|plane| self.regions.gather(plane));
        let missing = u.iter().zip(&v).filter(|&(&u, &v)| !Flow::is_known(u, v)).count();
        ensure!(
            missing == 0,
            "the estimate is unknown or not finite at {} where the truth is known",
            counted(missing, "pixel")
        );

        let mut scores = Vec::new();
        let nearest = self.finer.as_ref().map(|finer| self.nearest_vectors(finer, &u, &v));
        if let Some([true_u, true_v]) = nearest.as_ref().or(self.flow.as_ref()) {
            let vectors = [&u[..], &v, true_u, true_v];
            let mut errors = vec![0.0; u.len()];
            let mut outliers = vec![false; u.len()];
            dispatch!(Level::new(), _simd => endpoint_errors(vectors, &mut errors, &mut outliers));
            scores.extend(summarise(
                &ENDPOINT,
                &ENDPOINT_FORMULAS,
                &errors,
                &outliers,
                &self.regions,
            ));
            dispatch!(Level::new(), _simd => angular_errors(vectors, &mut errors));
            scores.extend(summarise(&ANGULAR, &ANGULAR_FORMULAS, &errors, &[], &self.regions));
        }
        if let Some([first, middle, second]) = &self.frames {
            let (plain, normalised) =
                self.interpolation_errors(&middle_frame(first, second, estimate), middle);
            scores.extend(summarise(
                &INTERPOLATION,
                &INTERPOLATION_FORMULAS,
                &plain,
                &[],
                &self.regions,
            ));
            scores.extend(summarise(
                &NORMALISED,
                &NORMALISED_FORMULAS,
                &normalised,
                &[],
                &self.regions,
            ));
        }
        Ok(scores)
    }

    fn nearest_vectors(&self, finer: &Flow, u: &[f32], v: &[f32]) -> [Vec<f32>; 2] {
        let nearest = |(&pixel, (&u, &v)): (&u32, (&f32, &f32))| {
            let (x, y) = (pixel as usize % self.size.width, pixel as usize / self.size.width);
            let apart = |a: f32, b: f32| (f64::from(a) - f64::from(b)).powi(2);
            let distance = |to: &(f32, f32)| apart(to.0, u) + apart(to.1, v);
            (0..4)
                .filter_map(|index| finer.get(2 * x + index % 2, 2 * y + index / 2))
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap_or_default()
        };
        self.regions
            .pixels
            .iter()
            .zip(u.iter().zip(v))
            .map(nearest)
            .collect::<(Vec<_>, Vec<_>)>()
            .into()
    }

    fn interpolation_errors(
        &self,
        interpolated: &[Plane; 3],
        truth: &[Plane; 3],
    ) -> (Vec<f64>, Vec<f64>) {
        let errors = self.regions.pixels.iter().map(|&pixel| {
            let (x, y) = (pixel as usize % self.size.width, pixel as usize / self.size.width);
            let (mut distance, mut gradient) = (0.0, 0.0);
            for (interpolated, truth) in interpolated.iter().zip(truth) {
                let squared_step = |to: f32| (f64::from(to) - f64::from(truth.at(x, y))).powi(2);
                distance += squared_step(interpolated.at(x, y));
                gradient += squared_step(truth.clamped(x as isize + 1, y as isize));
                gradient += squared_step(truth.clamped(x as isize, y as isize + 1));
            }
            (distance.sqrt(), (distance / (gradient + 1.0)).sqrt())
        });
        errors.unzip()
    }
}

fn size_advice(found: Size, wanted: Size) -> String {
    let rounded = |round: fn(usize, usize) -> usize| {
        let at = |step: &usize| Size::new(round(wanted.width, *step), round(wanted.height, *step));
        [8, 16, 32, 64, 128, 4, 2].into_iter().find(|step| at(step) == found)
    };
    if found == Size::new(wanted.height, wanted.width) {
        "width and height are swapped".into()
    } else if let Some(step) = rounded(usize::next_multiple_of) {
        format!("it is still padded to a multiple of {step}, so crop it as the frames were padded")
    } else if let Some(step) = rounded(|side, step| side / step * step) {
        format!(
            "it is cut down to a multiple of {step}, so pad the frames instead, and crop the flow"
        )
    } else {
        "the size must be the frames'".into()
    }
}

#[inline(always)]
fn widened([u, v, true_u, true_v]: [&[f32]; 4]) -> impl Iterator<Item = [f64; 4]> {
    let pairs = u.iter().zip(v).zip(true_u.iter().zip(true_v));
    pairs.map(|((&u, &v), (&true_u, &true_v))| [u.into(), v.into(), true_u.into(), true_v.into()])
}

#[inline(always)]
fn endpoint_errors(vectors: [&[f32]; 4], errors: &mut [f64], outliers: &mut [bool]) {
    for ((error, outlier), [u, v, true_u, true_v]) in
        errors.iter_mut().zip(outliers).zip(widened(vectors))
    {
        *error = ((u - true_u) * (u - true_u) + (v - true_v) * (v - true_v)).sqrt();
        *outlier = (*error > 3.0) & (*error > 0.05 * (true_u * true_u + true_v * true_v).sqrt());
    }
}

/// From cross and dot product, because the arc cosine loses half the digits of a small angle.
#[inline(always)]
fn angular_errors(vectors: [&[f32]; 4], errors: &mut [f64]) {
    for (error, [u, v, true_u, true_v]) in errors.iter_mut().zip(widened(vectors)) {
        let cross = [v - true_v, true_u - u, u * true_v - v * true_u];
        let sine = (cross[0] * cross[0] + cross[1] * cross[1] + cross[2] * cross[2]).sqrt();
        *error = angle(sine, u * true_u + v * true_v + 1.0).to_degrees();
    }
}

/// `atan2` for `sine` ≥ 0, good to 1e-15 and free of branches so that it vectorises.
#[inline(always)]
fn angle(sine: f64, cosine: f64) -> f64 {
    use std::f64::consts::{FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, PI, SQRT_2};
    let steep = sine > cosine.abs();
    let (small, large) = if steep { (cosine.abs(), sine) } else { (sine, cosine.abs()) };
    // Rotate back by the nearest multiple of π/8, which leaves a tangent below 0.2.
    let (tangent, base) = if small > 0.668 * large {
        (1.0, FRAC_PI_4)
    } else if small > 0.199 * large {
        (SQRT_2 - 1.0, FRAC_PI_8)
    } else {
        (0.0, 0.0)
    };
    let rest = (small - tangent * large) / (large + tangent * small);
    let mut series = 0.0;
    for odd in [19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = 1.0 / odd - rest * rest * series;
    }
    let octant = base + rest * series;
    let quadrant = if steep { FRAC_PI_2 - octant } else { octant };
    if cosine < 0.0 { PI - quadrant } else { quadrant }
}
