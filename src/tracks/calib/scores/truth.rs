//! How far a calibrated lens is from the true one.

use super::coverage::Coverage;
use crate::camera::{Camera, Lens, LensModel};
use crate::model::{Region, Score};
use crate::tracks::calib::metrics::*;
use glam::{DMat3, DQuat, DVec2, DVec3};

pub fn scores(lens: &Lens, truth: &Camera, coverage: &Coverage) -> Vec<Score> {
    // Unrelated models share only the scale on the axis and its place; a spline's matrix is neither.
    let (model, real) = (lens.model, truth.lens());
    let shared = if model.is_related(real.model) { model } else { LensModel::Pinhole };
    let (found, real) = (lens.as_model(shared), real.as_model(shared));
    let pairs = parameters_of(shared).zip(found.parameters().iter().zip(real.parameters()));
    let error = |(statistic, (found, real)): (_, (&f64, &f64))| {
        PARAMETER_ERROR.score(Region::ALL, statistic, (found - real).abs(), 1)
    };
    let has_spline =
        [model, truth.lens().model].iter().any(|it| matches!(it, LensModel::Splined(_)));
    let mut scores = Vec::from_iter(pairs.filter(|_| !has_spline).map(error));
    let rays = coverage
        .samples
        .map(|(pixel, is_seen)| Some((truth.projection.ray(pixel)?, pixel, is_seen)));
    for region in [Region::ALL, SEEN] {
        let samples =
            rays.data().iter().flatten().filter(|sample| region == Region::ALL || sample.2);
        let distances =
            distances(lens, &Vec::from_iter(samples.map(|sample| (sample.0, sample.1))));
        let rms = (distances.iter().map(|distance| distance * distance).sum::<f64>()
            / distances.len() as f64)
            .sqrt();
        let statistics =
            [(ROOT_MEAN_SQUARE, rms), (LARGEST, distances.iter().copied().fold(0.0, f64::max))]
                .into_iter()
                .filter(|_| !distances.is_empty());
        scores.extend(statistics.map(|(statistic, value)| {
            PROJECTION.score(region, statistic, value, distances.len() as u64)
        }));
    }
    scores
}

/// From each pixel to where the lens shows its true ray, after the rotation that brings them
/// closest. A calibration is not to blame for that rotation: the poses absorb it.
pub fn distances(lens: &Lens, samples: &[(DVec3, DVec2)]) -> Vec<f64> {
    const STEP: f64 = 1e-7;
    const FAR: f64 = 1e6;
    let miss = |turn: DQuat, &(ray, pixel): &(DVec3, DVec2)| {
        lens.chart(turn * ray)
            .map(|place| lens.pixel(place) - pixel)
            .filter(|miss| miss.length() < FAR)
            .unwrap_or(DVec2::X * FAR)
    };
    let cost =
        |turn: DQuat| samples.iter().map(|sample| miss(turn, sample).length_squared()).sum::<f64>();
    let improved = |&turn: &DQuat| {
        let nudged = DVec3::AXES.map(|axis| DQuat::from_scaled_axis(axis * STEP) * turn);
        let (mut normal, mut gradient) = (DMat3::ZERO, DVec3::ZERO);
        for sample in samples {
            let now = miss(turn, sample);
            let slopes = nudged.map(|nudged| (miss(nudged, sample) - now) / STEP);
            for axis in 0..2 {
                let row = DVec3::from(slopes.map(|slope| slope[axis]));
                normal += DMat3::from_cols(row * row.x, row * row.y, row * row.z);
                gradient -= row * now[axis];
            }
        }
        Some(DQuat::from_scaled_axis(normal.inverse() * gradient) * turn)
            .filter(|&next| next.is_finite() && cost(next) < (1.0 - 1e-13) * cost(turn))
    };
    let best =
        std::iter::successors(Some(DQuat::IDENTITY), improved).take(20).last().unwrap_or_default();
    samples.iter().map(|sample| miss(best, sample).length()).collect()
}

#[test]
fn a_rotation_is_forgiven_and_a_wrong_scale_is_not() {
    let lens = |focal| Lens::centred(LensModel::Pinhole, crate::model::Size::new(1, 1), focal);
    let places = [DVec2::X, DVec2::Y, -DVec2::X, -DVec2::Y];
    let samples =
        places.map(|place| (DQuat::from_rotation_y(0.02) * place.extend(1.0), place * 100.0));
    assert!(distances(&lens(100.0), &samples).iter().all(|&distance| distance < 1e-6));
    assert!(distances(&lens(101.0), &samples).iter().all(|distance| (distance - 1.0).abs() < 1e-4));
}
