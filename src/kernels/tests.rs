use super::simd::*;
use super::*;
use crate::model::{Plane, Size};
use fearless_simd::Level;
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

pub const SIZES: [Size; 6] = [
    Size::new(1, 1),
    Size::new(7, 3),
    Size::new(2, 19),
    Size::new(16, 16),
    Size::new(33, 21),
    Size::new(95, 37),
];

/// Uniform in 0 to 1.
pub fn noise(size: Size, seed: u64) -> Plane {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    Plane::from_fn(size, |_, _| random.random())
}

pub fn with_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

/// Once for each instruction set that this processor has.
pub fn at_every_level(check: impl Fn() + Sync) {
    let mut levels = vec![Level::new(), Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(
        [Level::new().as_avx2().map(Level::Avx2), Level::new().as_sse4_2().map(Level::Sse4_2)]
            .into_iter()
            .flatten(),
    );
    for level in levels {
        with_threads(1, || {
            FORCED.set(Some(level));
            check();
        });
    }
}

#[track_caller]
pub fn assert_close(found: &Plane, expected: &Plane, tolerance: f32) {
    assert_eq!(found.size(), expected.size());
    for (index, (a, b)) in found.data().iter().zip(expected.data()).enumerate() {
        assert!((a - b).abs() <= tolerance, "pixel {index} of {}: {a}, not {b}", found.size());
    }
}

fn compare(
    tolerance: f32,
    kernel: impl Fn(&PaddedPlane) -> PaddedPlane + Sync,
    plain: impl Fn(&Plane) -> Plane,
) {
    for size in SIZES {
        let input = noise(size, 1);
        let expected = plain(&input);
        at_every_level(|| {
            assert_close(&kernel(&PaddedPlane::from_plane(&input)).to_plane(), &expected, tolerance)
        });
    }
}

fn square(radius: isize) -> impl Iterator<Item = (isize, isize)> + Clone {
    (-radius..=radius).flat_map(move |dy| (-radius..=radius).map(move |dx| (dx, dy)))
}

fn plain_filter(plane: &Plane, radius: isize, weight: impl Fn(isize) -> f64) -> Plane {
    let reflect = |mut at: isize, length: usize| {
        while !(0..length as isize).contains(&at) {
            at = if at < 0 { -1 - at } else { 2 * length as isize - 1 - at };
        }
        at as usize
    };
    let (size, total) = (plane.size(), (-radius..=radius).map(&weight).sum::<f64>().powi(2));
    Plane::from_fn(size, |x, y| {
        let value = |dx, dy| {
            plane.at(reflect(x as isize + dx, size.width), reflect(y as isize + dy, size.height))
        };
        (square(radius)
            .map(|(dx, dy)| weight(dx) * weight(dy) * f64::from(value(dx, dy)))
            .sum::<f64>()
            / total) as f32
    })
}

#[test]
fn blurs_equal_plain_convolutions() {
    for (sigma, radius) in [(0.8, 2), (6.4, 16)] {
        let gaussian = |offset: isize| (-0.5 * (offset as f64 / sigma).powi(2)).exp();
        compare(
            1e-5,
            |padded| blur(padded, sigma as f32),
            |plane| plain_filter(plane, radius, gaussian),
        );
    }
}

#[test]
fn resizing_equals_plain_bilinear_interpolation() {
    for to in [Size::new(1, 2), Size::new(8, 5), Size::new(23, 14), Size::new(101, 50)] {
        let plain = |plane: &Plane| {
            Plane::from_fn(to, |x, y| {
                let x = (x as f64 + 0.5) * plane.size().width as f64 / to.width as f64 - 0.5;
                let y = (y as f64 + 0.5) * plane.size().height as f64 / to.height as f64 - 0.5;
                let tent = |distance: f64| (1.0 - distance.abs()).max(0.0);
                let taps = square(1).map(|(dx, dy)| (x as isize + dx, y as isize + dy));
                3.0 * taps
                    .map(|(i, j)| {
                        (tent(x - i as f64) * tent(y - j as f64)) as f32 * plane.clamped(i, j)
                    })
                    .sum::<f32>()
            })
        };
        compare(1e-5, |padded| resize(padded, to, 3.0), plain);
    }
}

#[test]
fn the_median_equals_that_of_a_sort() {
    compare(0.0, median, |plane| {
        Plane::from_fn(plane.size(), |x, y| {
            let mut values: Vec<f32> =
                square(2).map(|(dx, dy)| plane.clamped(x as isize + dx, y as isize + dy)).collect();
            values.sort_by(f32::total_cmp);
            values[12]
        })
    });
}

#[test]
fn the_weighted_median_halves_the_weight() {
    for size in SIZES {
        let [values, guide, trust] = [1, 2, 3].map(|seed| noise(size, seed));
        let [value_padded, guide_padded, trust_padded] =
            [&values, &guide, &trust].map(PaddedPlane::from_plane);
        at_every_level(|| {
            let [found, _] = weighted_median(
                &[value_padded.clone(), value_padded.clone()],
                &guide_padded,
                &trust_padded,
                0.4,
                -1.0,
            );
            for (index, &found) in found.to_plane().data().iter().enumerate() {
                let (x, y) = ((index % size.width) as isize, (index / size.width) as isize);
                let [across, down] = [(1, 0), (0, 1)].map(|(dx, dy)| {
                    let at = |n: isize| values.clamped(x + n * dx, y + n * dy);
                    let step = median::SLOPE_STEP;
                    let slopes =
                        [-2, -1, 0, 1].map(|n| (at((n + 1) * step) - at(n * step)) / step as f32);
                    let gentlest =
                        slopes.into_iter().min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap();
                    if slopes.iter().all(|slope| slope * gentlest > 0.0) { gentlest } else { 0.0 }
                });
                let weight_up_to = |limit: f32| -> f32 {
                    let places = median::OFFSETS
                        .iter()
                        .flat_map(|dy| median::OFFSETS.map(|dx| (x + dx, y + dy)));
                    let weight = |(i, j)| {
                        trust.clamped(i, j)
                            / (1.0 + ((guide.clamped(i, j) - guide.clamped(x, y)) / 0.4).powi(2))
                                .powi(2)
                    };
                    let level = |i: isize, j: isize| {
                        values.clamped(i, j) - across * (i - x) as f32 - down * (j - y) as f32
                    };
                    places.filter(|&(i, j)| level(i, j) <= limit).map(weight).sum()
                };
                // The slopes widen the range of the values, which the bisections divide.
                let range = 1.0 + 14.0 * (across.abs() + down.abs());
                let (slack, total) =
                    (range * 0.5f32.powi(median::BISECTIONS as i32), weight_up_to(f32::MAX));
                assert!(
                    weight_up_to(found - slack) <= 0.501 * total
                        && weight_up_to(found + slack) >= 0.499 * total
                );
            }
        });
    }
}

#[test]
fn the_weighted_median_keeps_a_ramp_under_uneven_weights() {
    let size = Size::new(50, 40);
    let ramp = Plane::from_fn(size, |x, y| 0.3 * x as f32 - 0.1 * y as f32);
    let [flow, guide, trust] =
        [&ramp, &noise(size, 1), &noise(size, 2)].map(PaddedPlane::from_plane);
    let [found, _] = weighted_median(&[flow.clone(), flow], &guide, &trust, 0.1, -1.0);
    for (x, y) in (14..26).flat_map(|y| (14..36).map(move |x| (x, y))) {
        assert!((found.pixels(y)[x] - ramp.at(x, y)).abs() < 1e-4);
    }
}

#[test]
fn warping_equals_a_plain_sum_of_b_splines() {
    let basis =
        |t: f64| ((2.0 - t.abs()).max(0.0).powi(3) - 4.0 * (1.0 - t.abs()).max(0.0).powi(3)) / 6.0;
    // Smooth flow and rough flow take different paths.
    for (size, roughness) in SIZES.into_iter().flat_map(|size| [(size, 0.9), (size, 60.0)]) {
        let (picture, flow) = (
            noise(size, 1),
            [2, 3].map(|seed| noise(size, seed).map(|value| (value - 0.5) * roughness + 1.7)),
        );
        let coefficients =
            Spline::new(&PaddedPlane::from_plane(&picture)).coefficients().to_plane();
        let expected = Plane::from_fn(size, |x, y| {
            let (x, y) =
                (x as f64 + f64::from(flow[0].at(x, y)), y as f64 + f64::from(flow[1].at(x, y)));
            let taps = square(3).map(|(dx, dy)| (x as isize + dx, y as isize + dy));
            taps.map(|(i, j)| {
                (basis(x - i as f64) * basis(y - j as f64)) as f32 * coefficients.clamped(i, j)
            })
            .sum()
        });
        at_every_level(|| {
            let spline = Spline::new(&PaddedPlane::from_plane(&picture));
            assert_close(
                &spline.warp(&flow.each_ref().map(PaddedPlane::from_plane)).to_plane(),
                &expected,
                2e-5,
            );
            assert_close(
                &spline.warp(&[(); 2].map(|()| PaddedPlane::filled(size, 0.0))).to_plane(),
                &picture,
                3e-4,
            );
        });
    }
}

#[test]
fn linear_warps_equal_plain_bilinear_interpolation() {
    // Smooth flow and rough flow take different paths.
    for (size, roughness) in SIZES.into_iter().flat_map(|size| [(size, 0.9), (size, 60.0)]) {
        let pictures = [1, 4].map(|seed| noise(size, seed));
        let flow = [2, 3].map(|seed| noise(size, seed).map(|it| (it - 0.5) * roughness + 1.7));
        at_every_level(|| {
            let padded = pictures.each_ref().map(PaddedPlane::from_plane);
            let found =
                warp_linear(padded.each_ref(), &flow.each_ref().map(PaddedPlane::from_plane));
            for (found, picture) in found.iter().zip(&pictures) {
                let expected = Plane::from_fn(size, |x, y| {
                    picture.bilinear(x as f32 + flow[0].at(x, y), y as f32 + flow[1].at(x, y))
                });
                assert_close(&found.to_plane(), &expected, 2e-5);
            }
        });
    }
}

#[test]
fn shrinking_in_one_pass_equals_a_blur_and_a_resize() {
    for factor in [0.7f32, 0.5, 0.25, 0.1] {
        compare(
            1e-5,
            |padded| shrunk(&padded.to_plane(), factor),
            |plane| {
                let shrunk = |length: usize| ((length as f32 * factor).round() as usize).max(1);
                let size = Size::new(shrunk(plane.size().width), shrunk(plane.size().height));
                let sigma = 0.55 * (factor.powi(-2) - 1.0).sqrt();
                resize(&blur(&PaddedPlane::from_plane(plane), sigma), size, 1.0).to_plane()
            },
        );
    }
}

#[test]
fn flow_is_resized_alike_into_plain_and_padded_planes() {
    for (from, to) in SIZES.into_iter().flat_map(|from| SIZES.map(|to| (from, to))) {
        let flow = [1, 2].map(|seed| PaddedPlane::from_plane(&noise(from, seed)));
        for (plain, padded) in resize_flow_to_planes(&flow, to).iter().zip(resize_flow(&flow, to)) {
            assert_close(plain, &padded.to_plane(), 1e-4);
        }
    }
}
