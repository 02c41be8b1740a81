//! Sampling between pixels with cubic B-splines, which shift fine texture less than bicubic kernels
//! do.

use super::filter::convolve;
use super::simd::*;
use super::{PaddedPlane, columns};
use crate::model::Size;
use fearless_simd::{f32x4, i32x16};

/// 1 where the pixels from (x, y) on stay in the picture when moved by (u, v). It fades to 0 over
/// the first pixel outside, so that weights made from it do not flicker.
#[inline(always)]
pub fn share_inside<S: Simd>(size: Size, x: usize, y: usize, u: Lanes<S>, v: Lanes<S>) -> Lanes<S> {
    let (to_x, to_y) = (counting(u.simd, x) + u, v + y as f32);
    let room =
        to_x.min(-to_x + (size.width - 1) as f32).min(to_y.min(-to_y + (size.height - 1) as f32));
    (room + 1.0).max(0.0).min(1.0)
}

/// The coefficients of the spline through a plane's pixels.
pub struct Spline(PaddedPlane);

impl Spline {
    /// Passes through the pixels to 1 part in 10⁴.
    pub fn new(padded: &PaddedPlane) -> Self {
        let pole = 3f32.sqrt() - 2.0;
        Self(convolve(padded, &std::array::from_fn::<_, 8, _>(|offset| pole.powi(offset as i32))))
    }

    /// Passes near the pixels and never overshoots, which suits flow. It keeps linear ramps.
    pub fn smoothing(padded: PaddedPlane) -> Self {
        Self(padded)
    }

    pub fn coefficients(&self) -> &PaddedPlane {
        &self.0
    }

    /// The value at (x + u, y + v) for each pixel. Beyond the border, the edge continues.
    pub fn warp(&self, [u, v]: &[PaddedPlane; 2]) -> PaddedPlane {
        let [warped] = PaddedPlane::build(u.size(), |y, [row]| {
            vectorised!(simd => {
                let (u, v) = (u.row(y, 0), v.row(y, 0));
                for (x, slot) in columns(row) {
                    slot.set(self.sample(x, y, u.at(simd, x, 0), v.at(simd, x, 0)));
                }
            });
        });
        warped
    }

    #[inline(always)]
    fn sample<S: Simd>(&self, x: usize, y: usize, u: Lanes<S>, v: Lanes<S>) -> Lanes<S> {
        let (simd, size) = (u.simd, self.0.size());
        let (values, stride) = self.0.with_margins();
        // Where flow is smooth, all lanes find their taps in one 5×5 neighbourhood of whole
        // vectors.
        let (whole_u, whole_v) = (u[LANES / 2].round_ties_even(), v[LANES / 2].round_ties_even());
        let (rest_u, rest_v) = (u - whole_u, v - whole_v);
        let left = (x + LANES - 2) as f32 + whole_u;
        let is_smooth = (rest_u.abs().simd_le(1.0) & rest_v.abs().simd_le(1.0)).all_true();
        if is_smooth && left >= 0.0 && left as usize <= stride - (LANES + 4) {
            let (across, down) = (five_weights(rest_u), five_weights(rest_v));
            let mut sum = splat(simd, 0.0);
            for (dy, weight) in (-2..3).zip(down) {
                let line = y
                    .saturating_add_signed((whole_v as isize).saturating_add(dy))
                    .min(size.height - 1);
                let taps = &values[line * stride + left as usize..][..LANES + 4];
                let mut row_sum = Lanes::from_slice(simd, &taps[..LANES]) * across[0];
                for dx in 1..5 {
                    row_sum =
                        Lanes::from_slice(simd, &taps[dx..][..LANES]).mul_add(across[dx], row_sum);
                }
                sum = row_sum.mul_add(weight, sum);
            }
            return sum;
        }

        let (step_x, step_y) = (u.floor(), v.floor());
        let (across, down) = (weights(u - step_x), weights(v - step_y));
        let first_x = (counting(simd, x) + step_x).max_precise(-3.0).min(size.width as f32 + 1.0)
            + (LANES - 1) as f32;
        let mut starts = [[0; LANES]; 4];
        for (dy, starts) in (-1..3).zip(&mut starts) {
            let line =
                (step_y + (y as f32 + dy as f32)).max_precise(0.0).min(size.height as f32 - 1.0);
            (line.to_int::<i32x16<S>>() * stride as i32 + first_x.to_int::<i32x16<S>>())
                .store_array(starts);
        }
        let down = [down[0].to_array(), down[1].to_array(), down[2].to_array(), down[3].to_array()];
        let mut sums = [[0.0; 4]; LANES];
        for (lane, slot) in sums.iter_mut().enumerate() {
            let mut sum = f32x4::splat(simd, 0.0);
            for dy in 0..4 {
                let start = starts[dy][lane] as u32 as usize;
                sum =
                    f32x4::from_slice(simd, &values[start..start + 4]).mul_add(down[dy][lane], sum);
            }
            sum.store_array(slot);
        }
        let sums = sums.as_flattened();
        let (even_a, odd_a) = Lanes::from_slice(simd, &sums[..16])
            .deinterleave(Lanes::from_slice(simd, &sums[16..32]));
        let (even_b, odd_b) = Lanes::from_slice(simd, &sums[32..48])
            .deinterleave(Lanes::from_slice(simd, &sums[48..]));
        let ((first, third), (second, fourth)) =
            (even_a.deinterleave(even_b), odd_a.deinterleave(odd_b));
        fourth.mul_add(
            across[3],
            third.mul_add(across[2], second.mul_add(across[1], first * across[0])),
        )
    }
}

/// For the taps -1 to 2, at `t` from 0 to 1.
#[inline(always)]
fn weights<S: Simd>(t: Lanes<S>) -> [Lanes<S>; 4] {
    let s = -t + 1.0;
    let (t2, s2) = (t * t, s * s);
    [
        s2 * s * (1.0 / 6.0),
        t2.mul_add(t.mul_add(0.5, -1.0), 2.0 / 3.0),
        s2.mul_add(s.mul_add(0.5, -1.0), 2.0 / 3.0),
        t2 * t * (1.0 / 6.0),
    ]
}

/// For the taps -2 to 2, at `t` from -1 to 1.
#[inline(always)]
fn five_weights<S: Simd>(t: Lanes<S>) -> [Lanes<S>; 5] {
    let ([behind, own, next, far], zero, is_left) =
        (weights(t.abs()), splat(t.simd, 0.0), t.simd_lt(0.0));
    [
        is_left.select(far, zero),
        is_left.select(next, behind),
        own,
        is_left.select(behind, next),
        is_left.select(zero, far),
    ]
}
