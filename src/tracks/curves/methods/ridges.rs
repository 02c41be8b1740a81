//! The detectors that go by the Hessian's eigenvalues. A dark line has a large positive one across
//! it, and one near 0 along it.

use crate::kernels::PaddedPlane;
use crate::kernels::hessian::Hessians;
use crate::kernels::simd::*;
use crate::model::Plane;

pub fn sato(picture: &Plane, sigmas: &[f32]) -> Plane {
    let strength = Hessians::new(picture, sigmas).fold(&|row, eigenvalues| {
        vectorised!(simd => for (slot, [larger, _]) in row.iter_mut().zip(eigenvalues) {
            slot.set(slot.get(simd).max(larger.get(simd)));
        })
    });
    strength.to_plane()
}

pub fn frangi(picture: &Plane, sigmas: &[f32], beta: f32) -> Plane {
    let hessians = Hessians::new(picture, sigmas);
    // Filtering twice spares the memory for keeping all scales.
    let squares = hessians.fold(&|row, eigenvalues| {
        vectorised!(simd => for (slot, [larger, smaller]) in row.iter_mut().zip(eigenvalues) {
            let (larger, smaller) = (larger.get(simd), smaller.get(simd));
            slot.set(slot.get(simd).max(larger.mul_add(larger, smaller * smaller)));
        })
    });
    // 1 / 2c², where c is half the largest norm.
    let (per_square, per_ratio) = (2.0 / largest(squares).max(1e-20), 0.5 / (beta * beta));
    let strength = hessians.fold(&|row, eigenvalues| {
        vectorised!(simd => for (slot, [larger, smaller]) in row.iter_mut().zip(eigenvalues) {
            let (larger, smaller) = (larger.get(simd), smaller.get(simd));
            let ratio = smaller / larger.max(smaller.abs()).max(1e-20);
            let square = larger.mul_add(larger, smaller * smaller);
            let value = decay(ratio * ratio * per_ratio) * saturation(square * per_square);
            let best = slot.get(simd);
            slot.set(larger.simd_gt(smaller.abs()).select(best.max(value), best));
        })
    });
    strength.to_plane()
}

/// Of values that are not negative, whose bits are in their order.
fn largest(plane: PaddedPlane) -> f32 {
    let of_row = |y| plane.pixels(y).iter().map(|value| value.to_bits()).fold(0, u32::max);
    f32::from_bits((0..plane.size().height).map(of_row).fold(0, u32::max))
}

/// exp(−x) for x ≥ 0, as the 64th power of a series. It is 0 where that would be below 1e-27.
#[inline(always)]
fn decay<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    let mut kept = splat(x.simd, 1.0) - saturation(x.min(64.0) * (1.0 / 64.0));
    for _ in 0..6 {
        kept = kept * kept;
    }
    x.simd_lt(64.0).select(kept, splat(x.simd, 0.0))
}

/// 1 − exp(−x) for x from 0 to 2, by a series that keeps the faintest responses apart.
#[inline(always)]
fn saturation<S: Simd>(x: Lanes<S>) -> Lanes<S> {
    const FACTORS: [f32; 11] = {
        let (mut factors, mut index) = ([0.0; 11], 0);
        while index < 11 {
            factors[index] = -1.0 / (12 - index) as f32;
            index += 1;
        }
        factors
    };
    let (one, mut sum) = (splat(x.simd, 1.0), splat(x.simd, 1.0));
    for factor in &FACTORS {
        sum = (x * *factor).mul_add(sum, one);
    }
    x * sum
}
