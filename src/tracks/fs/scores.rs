//! Errors of an image with any number of channels against its truth.

use super::item::Camera;
use super::metrics::{ALIGNMENT, INTENSITY, MEAN, RANGE, SIMILARITY, SPECTRAL};
use crate::camera::tof;
use crate::metrics::{similarity_sum, similarity_windows};
use crate::model::{Depth, Flow, Image, Metric, Plane, Region, Score};
use anyhow::{Result, ensure};

fn mean_score(metric: &Metric, sum: f64, count: usize, finish: fn(f64) -> f64) -> Option<Score> {
    (count > 0).then(|| metric.score(Region::ALL, MEAN, finish(sum / count as f64), count as u64))
}

/// Every score that needs no true flow. The camera's white level is the truth's.
pub fn scores(image: &Image, truth: &Image, camera: Camera) -> Result<Vec<Score>> {
    let Camera { megahertz, white, .. } = camera;
    let mut scores = image_scores(image, truth, megahertz.is_some(), white)?;
    scores.extend(megahertz.and_then(|megahertz| {
        let [found, expected] =
            [image, truth].map(|phases| tof::range(&phases.channels, megahertz));
        range_score(
            &found,
            &expected,
            &tof::amplitude(&truth.channels),
            tof::unambiguous_range(megahertz),
        )
    }));
    Ok(scores)
}

/// `ie`, `ssim` and `se`. Time-of-Flight phases have no white, and neither have floats beyond 0 to
/// 1 whose `white` is not known: for them, the truth's range stands for 0 to 255.
fn image_scores(
    image: &Image,
    truth: &Image,
    are_phases: bool,
    white: Option<f32>,
) -> Result<Vec<Score>> {
    let shape = |image: &Image| {
        format!(
            "{} with {}",
            image.size(),
            crate::model::text::counted(image.channels.len(), "channel")
        )
    };
    ensure!(
        shape(image) == shape(truth),
        "the image is {}, and its truth {}",
        shape(image),
        shape(truth)
    );
    let (low, high) = Plane::range(&truth.channels);
    let has_white = !are_phases
        && (white.is_some() || truth.depth != Depth::Float || (low >= 0.0 && high <= 1.0));
    ensure!(has_white || high > low, "the truth is constant, so it gives no scale for errors");
    ensure!(
        has_white || image.depth == truth.depth,
        "the image and its truth must both be floats or both be integers of one depth"
    );
    let white_of = |image: &Image| {
        // Floats far above 1 are in the truth's units, as when a script does not convert them back.
        let is_like_truth = image.depth == truth.depth
            || (image.depth == Depth::Float && Plane::range(&image.channels).1 > 2.0);
        if is_like_truth { white.unwrap_or(truth.depth.white()) } else { image.depth.white() }
    };
    let scale = |image: &Image| match has_white {
        true => (0.0, 255.0 / f64::from(white_of(image))),
        false => (f64::from(low), 255.0 / (f64::from(high) - f64::from(low))),
    };
    let (scales, size) = ([scale(image), scale(truth)], truth.size());
    let unknown =
        image.channels.iter().flat_map(Plane::data).filter(|value| !value.is_finite()).count();
    ensure!(unknown == 0, "{unknown} samples of the image are not finite");

    let (mut squared_error, mut similarity) = (0.0, 0.0);
    let inner = similarity_windows(size);
    for (found, expected) in image.channels.iter().zip(&truth.channels) {
        let scaled = |side: usize, value: f32| (f64::from(value) - scales[side].0) * scales[side].1;
        let error: f64 = found
            .data()
            .iter()
            .zip(expected.data())
            .map(|(&a, &b)| (scaled(0, a) - scaled(1, b)).powi(2))
            .sum();
        squared_error += error;
        if inner > 0 {
            let sum =
                if error == 0.0 { inner as f64 } else { similarity_sum([found, expected], scaled) };
            similarity += sum / truth.channels.len() as f64;
        }
    }
    let (squared_angles, angles) = squared_angles(image, truth);
    let scores = [
        mean_score(&INTENSITY, squared_error, size.pixels(), f64::sqrt),
        mean_score(&SIMILARITY, similarity, inner, |mean| mean),
        mean_score(&SPECTRAL, squared_angles, angles, |mean| mean.sqrt().to_degrees()),
    ];
    Ok(scores.into_iter().flatten().collect())
}

/// The sum, in radians squared, and the number of pixels at which neither vector is zero.
fn squared_angles(image: &Image, truth: &Image) -> (f64, usize) {
    let (size, mut sum, mut count) = (truth.size(), 0.0, 0);
    for y in 0..size.height {
        let mut products = vec![[0.0; 3]; size.width];
        for (found, expected) in image.channels.iter().zip(&truth.channels) {
            for (products, (&a, &b)) in
                products.iter_mut().zip(found.row(y).iter().zip(expected.row(y)))
            {
                let (a, b) = (f64::from(a), f64::from(b));
                *products = [products[0] + a * b, products[1] + a * a, products[2] + b * b];
            }
        }
        for [mixed, found, expected] in
            products.into_iter().filter(|products| products[1] > 0.0 && products[2] > 0.0)
        {
            sum += (mixed / (found * expected).sqrt()).clamp(-1.0, 1.0).acos().powi(2);
            count += 1;
        }
    }
    (sum, count)
}

/// The mean distance in millimetres, the short way round the `period`, where the truth has any
/// light.
fn range_score(range: &Plane, truth: &Plane, true_amplitude: &Plane, period: f64) -> Option<Score> {
    let lit = range
        .data()
        .iter()
        .zip(truth.data())
        .zip(true_amplitude.data())
        .filter(|(_, amplitude)| **amplitude > 0.0);
    let distances =
        lit.map(|((&found, &expected), _)| (f64::from(found) - f64::from(expected)).abs());
    let (sum, count) = distances.fold((0.0, 0), |(sum, count), distance| {
        (sum + distance.min((period - distance).abs()), count + 1)
    });
    mean_score(&RANGE, sum, count, |mean| mean * 1e3)
}

/// The mean endpoint error of several estimates, wherever their truths are known.
pub fn alignment_score<'a>(pairs: impl Iterator<Item = (Flow, &'a Flow)>) -> Option<Score> {
    let (mut sum, mut count) = (0.0, 0);
    for (estimate, truth) in pairs {
        let (found, expected) = (
            estimate.u.data().iter().zip(estimate.v.data()),
            truth.u.data().iter().zip(truth.v.data()),
        );
        for ((&u, &v), (&true_u, &true_v)) in
            found.zip(expected).filter(|(_, (u, v))| Flow::is_known(**u, **v))
        {
            sum += ((f64::from(u) - f64::from(true_u)).powi(2)
                + (f64::from(v) - f64::from(true_v)).powi(2))
            .sqrt();
            count += 1;
        }
    }
    mean_score(&ALIGNMENT, sum, count, |mean| mean)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Size;

    fn flat(values: &[f32], depth: Depth) -> Image {
        Image {
            channels: values.iter().map(|&value| Plane::filled(Size::new(13, 12), value)).collect(),
            depth,
        }
    }

    fn values(image: &Image, truth: &Image) -> Vec<f64> {
        image_scores(image, truth, false, None).unwrap().iter().map(|score| score.value).collect()
    }

    #[test]
    fn flat_images_have_closed_forms_at_every_depth() {
        let luminance = |a: f64, b: f64| (2.0 * a * b + 6.5025) / (a * a + b * b + 6.5025);
        let expected = [50.0, (luminance(40.0, 10.0) + luminance(40.0, 0.0)) / 2.0, 45.0];
        for image in [flat(&[40.0, 40.0], Depth::Eight), flat(&[40.0 * 257.0; 2], Depth::Sixteen)] {
            let found = values(&image, &flat(&[10.0, 0.0], Depth::Eight));
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
        }
    }

    #[test]
    fn signed_truth_spans_the_scale_and_zero_vectors_have_no_angle() {
        let found = values(&flat(&[0.0, 0.0], Depth::Float), &flat(&[-300.0, 400.0], Depth::Float));
        assert!((found[0] - 500.0 / 700.0 * 255.0).abs() < 1e-9 && found.len() == 2, "{found:?}");
    }

    #[test]
    fn range_errors_wrap_and_skip_darkness() {
        let row = |values: [f32; 3]| Plane::new(Size::new(3, 1), values.into());
        let score = range_score(
            &row([0.25, 2.0, 3.0]),
            &row([4.75, 2.25, 0.0]),
            &row([1.0, 1.0, 0.0]),
            5.0,
        )
        .unwrap();
        assert_eq!((score.value, score.count), (375.0, 2));
    }
}
