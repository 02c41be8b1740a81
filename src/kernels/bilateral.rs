//! Tomasi and Manduchi's bilateral filter, for depth with unknown pixels.

use super::simd::*;
use super::{band_height, blocks};
use crate::model::Plane;
use fearless_simd::u32x16;
use rayon::prelude::*;
use std::f32::consts::LOG2_E;

/// Stands for an unknown pixel. So far from any depth, it gets no weight without a test.
const FAR: f32 = 1e18;

/// Gaussian weights in distance, over a square of radius ⌈1.5 `sigma`⌉, and in depth. Pixels that
/// are not finite enter no mean, and become NaN.
pub fn bilateral(depth: &Plane, sigma: f32, sigma_depth: f32) -> Plane {
    filter::<false>(depth, sigma, sigma_depth, (depth, 1.0))
}

/// The same, times a Gaussian in a finite `guide` of the same size.
pub fn joint_bilateral(
    depth: &Plane,
    sigma: f32,
    sigma_depth: f32,
    guide: &Plane,
    sigma_guide: f32,
) -> Plane {
    assert_eq!(depth.size(), guide.size());
    filter::<true>(depth, sigma, sigma_depth, (guide, sigma_guide))
}

/// The factor of a squared distance in the base-2 logarithm of a Gaussian.
fn falloff(sigma: f32) -> f32 {
    -0.5 * LOG2_E / sigma.clamp(1e-9, 1e9).powi(2)
}

/// 2 to a power of at most 0, to five digits. It stops at 2⁻¹⁰⁰, as denormal numbers are slow.
#[inline(always)]
fn power_of_two<S: Simd>(exponent: Lanes<S>) -> Lanes<S> {
    /// Adding it leaves the nearest integer in the lowest bits.
    const ROUNDER: f32 = 12_582_912.0;
    let exponent = exponent.max(-100.0);
    let whole = exponent + ROUNDER;
    let rest = exponent - (whole - ROUNDER);
    let power = rest.mul_add(0.009_582_853, 0.055_906_426).mul_add(rest, 0.240_240_99);
    let power = power.mul_add(rest, 0.693_124_2).mul_add(rest, 1.0);
    // Unlike `bitcast`, `to_bits` is not always inlined, and a call would spill every register.
    (power.bitcast::<u32x16<S>>() + (whole.bitcast::<u32x16<S>>() << 23)).bitcast::<Lanes<S>>()
}

fn filter<const IS_GUIDED: bool>(
    depth: &Plane,
    sigma: f32,
    sigma_depth: f32,
    (guide, sigma_guide): (&Plane, f32),
) -> Plane {
    let (size, radius) = (depth.size(), (1.5 * sigma).ceil() as usize);
    let stride = blocks(size) * LANES + 2 * radius;
    let framed = |plane: &Plane| {
        let mut values = vec![FAR; stride * (size.height + 2 * radius)];
        for (y, row) in values.chunks_mut(stride).skip(radius).take(size.height).enumerate() {
            for (slot, &value) in row[radius..].iter_mut().zip(plane.row(y)) {
                *slot = if value.is_finite() { value } else { FAR };
            }
        }
        values
    };
    let (depths, guides) = (framed(depth), if IS_GUIDED { framed(guide) } else { Vec::new() });
    let (by_depth, by_guide) = (falloff(sigma_depth), falloff(sigma_guide));
    let window = (0..=2 * radius).flat_map(|y| (0..=2 * radius).map(move |x| (x, y)));
    let taps = Vec::from_iter(window.map(|(x, y)| {
        let squared = x.abs_diff(radius).pow(2) + y.abs_diff(radius).pow(2);
        (y * stride + x, squared as f32 * falloff(sigma))
    }));
    let (middle, _) = taps[taps.len() / 2];
    let (mut filtered, band) = (Plane::filled(size, 0.0), band_height(size));
    filtered.data_mut().par_chunks_mut(band * size.width).enumerate().for_each(|(index, rows)| {
        vectorised!(simd => for (y, row) in rows.chunks_mut(size.width).enumerate() {
            for (block, pixels) in row.chunks_mut(LANES).enumerate() {
                let corner = (index * band + y) * stride + block * LANES;
                let own = load(simd, &depths, corner + middle);
                let own_guide = if IS_GUIDED { load(simd, &guides, corner + middle) } else { own };
                let (mut sum, mut total) = (splat(simd, 0.0), splat(simd, 0.0));
                for &(offset, by_distance) in &taps {
                    let step = load(simd, &depths, corner + offset) - own;
                    let mut exponent = (step * by_depth).mul_add(step, by_distance);
                    if IS_GUIDED {
                        let step = load(simd, &guides, corner + offset) - own_guide;
                        exponent = (step * by_guide).mul_add(step, exponent);
                    }
                    let weight = power_of_two(exponent);
                    sum = weight.mul_add(step, sum);
                    total += weight;
                }
                let mut means = Block([0.0; LANES]);
                means.set(own.simd_lt(FAR).select(own + sum / total, splat(simd, f32::NAN)));
                pixels.copy_from_slice(&means.0[..pixels.len()]);
            }
        })
    });
    filtered
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32], start: usize) -> Lanes<S> {
    Lanes::from_slice(simd, &values[start..start + LANES])
}

#[cfg(test)]
mod tests {
    use super::super::tests::{at_every_level, noise};
    use super::*;
    use crate::model::Size;

    #[test]
    fn the_bilateral_filter_follows_its_definition() {
        let size = Size::new(37, 9);
        let depth = noise(size, 1).map(|it| if it < 0.2 { f32::NAN } else { 1.0 + 0.2 * it });
        let guide = noise(size, 2);
        let gaussian = |step: f32, sigma: f32| (-0.5 * f64::from(step / sigma).powi(2)).exp();
        let expected = |x: usize, y: usize, sigma_guide: f32| {
            let (mut sum, mut total) = (0.0, 0.0);
            for (u, v) in (0..37).flat_map(|u| (0..9).map(move |v| (u, v))) {
                if x.abs_diff(u).max(y.abs_diff(v)) <= 3 && !depth.at(u, v).is_nan() {
                    let weight = gaussian((u as f32 - x as f32).hypot(v as f32 - y as f32), 2.0)
                        * gaussian(depth.at(u, v) - depth.at(x, y), 0.03)
                        * gaussian(guide.at(u, v) - guide.at(x, y), sigma_guide);
                    (sum, total) = (sum + weight * f64::from(depth.at(u, v)), total + weight);
                }
            }
            (sum / total) as f32
        };
        at_every_level(|| {
            let guided = joint_bilateral(&depth, 2.0, 0.03, &guide, 0.3);
            for (found, sigma) in [(bilateral(&depth, 2.0, 0.03), f32::INFINITY), (guided, 0.3)] {
                let wanted = Plane::from_fn(size, |x, y| expected(x, y, sigma));
                for (a, b) in found.data().iter().zip(wanted.data()) {
                    assert!((a - b).abs() < 1e-6 || (a.is_nan() && b.is_nan()), "{a} is not {b}");
                }
            }
        });
    }
}
