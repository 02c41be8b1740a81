//! Endpoint, angular and interpolation errors of a flow estimate.

mod interpolation;
mod regions;
#[cfg(test)]
mod tests;

pub use regions::region_mask;

use super::metrics::*;
use crate::metrics::{Regions, summarise};
use crate::model::{Depth, Flow, Grid, Image, Mask, Plane, Score, Size, text::counted};
use anyhow::{Result, ensure};
use fearless_simd::{Level, dispatch};
use interpolation::middle_frame;
use std::borrow::Cow;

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

/// The scores that depend on brightness take the file's depth at its word, as a frame that fills
/// only 12 of 16 bits cannot be told from a dark one.
pub fn brightness_warning(frame: &Image) -> Option<String> {
    let (white, (_, high)) = (frame.depth.white(), Plane::range(&frame.channels));
    let is_off = frame.depth != Depth::Eight && !(white / 4.0..=white * 4.0).contains(&high);
    is_off.then(|| {
        format!(
            "the first frame is far from its format's white of {white}, on which the region untext \
             and the metrics ie and ne depend; scale the frames if that is not their white"
        )
    })
}

/// Scores any number of estimates against one truth, whose regions it works out once.
pub struct Judge<'a> {
    size: Size,
    regions: Regions,
    flow: Option<Cow<'a, Flow>>,
    finer: Option<Cow<'a, Flow>>,
    /// The first, middle and second frame.
    frames: Option<[[Plane; 3]; 3]>,
}

impl<'a> Judge<'a> {
    pub fn new(size: Size, truth: &Truth<'a>) -> Result<Self> {
        let regions = regions::regions_of(size, truth.flow, truth.first, truth.occluded);
        ensure!(regions.known_pixels() > 0, "the true flow is unknown at every pixel");
        let frames = match (truth.first, truth.middle, truth.second) {
            (Some(first), Some(middle), Some(second)) => {
                Some([first, middle, second].map(Image::rgb_255))
            }
            _ => None,
        };
        let [flow, finer] = [truth.flow, truth.finer].map(|flow| flow.map(Cow::Borrowed));
        Ok(Self { size, regions, flow, finer, frames })
    }

    pub fn into_owned(self) -> Judge<'static> {
        let [flow, finer] =
            [self.flow, self.finer].map(|flow| Some(Cow::Owned(flow?.into_owned())));
        Judge { size: self.size, regions: self.regions, flow, finer, frames: self.frames }
    }

    pub fn score(&self, estimate: &Flow) -> Result<Vec<Score>> {
        ensure!(
            estimate.size() == self.size,
            "the estimate is {} but the truth is {}; {}",
            estimate.size(),
            self.size,
            size_advice(estimate.size(), self.size)
        );
        let (regions, level) = (&self.regions, Level::new());
        let missing = dispatch!(level, _simd => count_missing(estimate, &regions.classes));
        ensure!(
            missing == 0,
            "the estimate is unknown or not finite at {} where the truth is known",
            counted(missing, "pixel")
        );

        // One buffer serves every metric, since touching new memory costs more than the errors do.
        let (mut scores, mut errors) = (Vec::new(), vec![0.0; regions.known_pixels()]);
        let mut row = vec![0.0; self.size.width];
        let nearest = self.finer.as_ref().map(|finer| nearest_vectors(finer, estimate));
        if let Some(truth) = nearest.as_ref().or(self.flow.as_deref()) {
            let vectors = |y| [&estimate.u, &estimate.v, &truth.u, &truth.v].map(|it| it.row(y));
            let (mut outliers, mut flags) = (vec![false; errors.len()], vec![false; row.len()]);
            for y in 0..self.size.height {
                dispatch!(level, _simd => endpoint_errors(vectors(y), &mut row, &mut flags));
                regions.arrange(y, &row, &mut errors);
                regions.arrange(y, &flags, &mut outliers);
            }
            scores.extend(summarise(&ENDPOINT, &ENDPOINT_FORMULAS, &errors, &outliers, regions));
            for y in 0..self.size.height {
                dispatch!(level, _simd => angular_errors(vectors(y), &mut row));
                regions.arrange(y, &row, &mut errors);
            }
            scores.extend(summarise(&ANGULAR, &ANGULAR_FORMULAS, &errors, &[], regions));
        }
        if let Some([first, middle, second]) = &self.frames {
            let interpolated = middle_frame(first, second, estimate);
            let both =
                Grid::from_fn(self.size, |x, y| interpolation_errors(&interpolated, middle, x, y));
            let metrics =
                [(INTERPOLATION, &INTERPOLATION_FORMULAS[..]), (NORMALISED, &NORMALISED_FORMULAS)];
            for (index, (metric, formulas)) in metrics.into_iter().enumerate() {
                for y in 0..self.size.height {
                    row.iter_mut().zip(both.row(y)).for_each(|(error, both)| *error = both[index]);
                    regions.arrange(y, &row, &mut errors);
                }
                scores.extend(summarise(&metric, formulas, &errors, &[], regions));
            }
        }
        Ok(scores)
    }
}

#[inline(always)]
fn count_missing(estimate: &Flow, classes: &Grid<u8>) -> usize {
    let vectors = estimate.u.data().iter().zip(estimate.v.data()).zip(classes.data());
    let is_missing =
        |((&u, &v), &class)| u32::from(!Flow::is_known(u, v) & (class != Regions::UNKNOWN));
    vectors.map(is_missing).sum::<u32>() as usize
}

fn nearest_vectors(finer: &Flow, estimate: &Flow) -> Flow {
    Flow::from_fn(estimate.width(), estimate.height(), |x, y| {
        let apart = |a: f32, b: f32| (f64::from(a) - f64::from(b)).powi(2);
        let distance =
            |to: &(f32, f32)| apart(to.0, estimate.u.at(x, y)) + apart(to.1, estimate.v.at(x, y));
        (0..4)
            .filter_map(|index| finer.get(2 * x + index % 2, 2 * y + index / 2))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or_default()
    })
}

/// Plain, and normalised by the true frame's gradient.
fn interpolation_errors(
    interpolated: &[Plane; 3],
    truth: &[Plane; 3],
    x: usize,
    y: usize,
) -> [f64; 2] {
    let (mut distance, mut gradient) = (0.0, 0.0);
    for (interpolated, truth) in interpolated.iter().zip(truth) {
        let squared_step = |to: f32| (f64::from(to) - f64::from(truth.at(x, y))).powi(2);
        distance += squared_step(interpolated.at(x, y));
        gradient += squared_step(truth.clamped(x as isize + 1, y as isize));
        gradient += squared_step(truth.clamped(x as isize, y as isize + 1));
    }
    [distance.sqrt(), (distance / (gradient + 1.0)).sqrt()]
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
