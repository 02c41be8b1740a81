//! Arithmetic on flow fields, and sampling along them.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Spline, blur, columns, map_planes, resize, share_inside};
use crate::model::Size;

pub type Field = [PaddedPlane; 2];

pub fn scaled([u, v]: &Field, factor: f32) -> Field {
    map_planes!(u = u, v = v => [u * factor, v * factor])
}

pub fn weighted_sum(first: &Field, first_weight: f32, second: &Field, second_weight: f32) -> Field {
    map_planes!(a = first[0], b = first[1], u = second[0], v = second[1] =>
        [a.mul_add(first_weight, u * second_weight), b.mul_add(first_weight, v * second_weight)])
}

/// The vectors of `field` at the ends of `steps`.
pub fn looked_up(field: &Field, steps: &Field) -> Field {
    field.each_ref().map(|component| Spline::smoothing(component.clone()).warp(steps))
}

/// `first`, and from its end `second`.
pub fn chained(first: &Field, second: &Field) -> Field {
    weighted_sum(first, 1.0, &looked_up(second, first), 1.0)
}

/// `flow` as seen from the pixels at which its points are after `share` of their way.
pub fn carried(flow: &Field, share: f32) -> Field {
    if share == 0.0 {
        return flow.clone();
    }
    let guess = looked_up(flow, &scaled(flow, -share));
    looked_up(flow, &scaled(&guess, -share))
}

/// A plane's values at the ends of `steps`, or at the nearest point inside it.
pub fn resample(padded: &Spline, [u, v]: &Field) -> PaddedPlane {
    let size = u.size();
    padded.warp(&PaddedPlane::build(size, |y, [across, down]| {
        vectorised!(simd => for ((x, across), down) in columns(across).zip(down) {
            let here = counting(simd, x);
            across.set(u.row(y, 0).at(simd, x, 0).max(-here).min(-here + (size.width - 1) as f32));
            down.set(v.row(y, 0).at(simd, x, 0).max(-(y as f32)).min((size.height - 1 - y) as f32));
        });
    }))
}

/// How much the steps converge, squared and smoothed. Where they do, several pixels claim one
/// point, so most of them are hidden at the other end.
pub fn crowding([u, v]: &Field) -> PaddedPlane {
    let [squared] = PaddedPlane::build(u.size(), |y, [row]| {
        let (u, [above, _, below]) = (u.row(y, 0), v.rows(y));
        vectorised!(simd => for (x, slot) in columns(row) {
            let divergence = (u.at(simd, x, 1) - u.at(simd, x, -1) + below.at(simd, x, 0) - above.at(simd, x, 0)) * 0.5;
            slot.set(divergence.min(0.0) * divergence.min(0.0));
        });
    });
    blur(&squared, 1.5)
}

/// 1 where the steps end inside the picture, and 0 from a pixel beyond it.
pub fn inside([u, v]: &Field) -> PaddedPlane {
    let [inside] = PaddedPlane::build(u.size(), |y, [row]| {
        vectorised!(simd => for (x, slot) in columns(row) {
            slot.set(share_inside(u.size(), x, y, u.row(y, 0).at(simd, x, 0), v.row(y, 0).at(simd, x, 0)));
        });
    });
    inside
}

pub fn zero(size: Size) -> Field {
    [(); 2].map(|()| PaddedPlane::filled(size, 0.0))
}

pub fn mean(plane: &PaddedPlane) -> f32 {
    let row = |y| {
        let (blocks, rest) = plane.pixels(y).as_chunks::<LANES>();
        let mut sums = [0.0; LANES];
        for block in blocks {
            sums.iter_mut().zip(block).for_each(|(sum, value)| *sum += value);
        }
        f64::from(sums.iter().chain(rest).sum::<f32>())
    };
    ((0..plane.size().height).map(row).sum::<f64>() / plane.size().pixels() as f64) as f32
}

/// A Gaussian of any width, worked out on fewer pixels.
pub fn blur_widely(plane: &PaddedPlane, sigma: f32) -> PaddedPlane {
    resize(&blur(&halved(plane, (sigma / 1.5).log2() as u32), 1.5), plane.size(), 1.0)
}

/// The means of squares of 2^`times` pixels a side.
pub fn halved(plane: &PaddedPlane, times: u32) -> PaddedPlane {
    let half = |plane: &PaddedPlane| {
        let Size { width, height } = plane.size();
        resize(plane, Size::new(width.div_ceil(2), height.div_ceil(2)), 1.0)
    };
    if times == 0 { plane.clone() } else { (1..times).fold(half(plane), |plane, _| half(&plane)) }
}
