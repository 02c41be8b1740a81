//! Bilinear warps, for flow and for pictures where speed counts more than fine texture.

use super::PaddedPlane;
use super::simd::*;
use fearless_simd::i32x16;

/// The value of each plane at (x + u, y + v) for each pixel of the flow. Beyond the border, the
/// edge continues. The planes have one size, and share the work of finding the taps.
pub fn warp_linear<const N: usize>(
    planes: [&PaddedPlane; N],
    [u, v]: &[PaddedPlane; 2],
) -> [PaddedPlane; N] {
    assert!(planes.iter().all(|plane| plane.size() == planes[0].size()));
    PaddedPlane::build(u.size(), |y, mut rows| {
        vectorised!(simd => {
            let (u, v) = (u.row(y, 0), v.row(y, 0));
            for index in 0..rows[0].len() {
                let x = index * LANES;
                let values = sample(planes, x, y, u.at(simd, x, 0), v.at(simd, x, 0));
                for (row, values) in rows.iter_mut().zip(values) {
                    row[index].set(values);
                }
            }
        });
    })
}

#[inline(always)]
fn sample<S: Simd, const N: usize>(
    planes: [&PaddedPlane; N],
    x: usize,
    y: usize,
    u: Lanes<S>,
    v: Lanes<S>,
) -> [Lanes<S>; N] {
    let (simd, size, stride) = (u.simd, planes[0].size(), planes[0].with_margins().1);
    let mut results = [splat(simd, 0.0); N];
    // Where flow is smooth, all lanes find their taps in one 3×3 neighbourhood of whole vectors.
    let (whole_u, whole_v) = (u[LANES / 2].round_ties_even(), v[LANES / 2].round_ties_even());
    let (rest_u, rest_v) = (u - whole_u, v - whole_v);
    let left = (x + LANES - 1) as f32 + whole_u;
    let is_smooth = (rest_u.abs().simd_le(1.0) & rest_v.abs().simd_le(1.0)).all_true();
    if is_smooth && left >= 0.0 && left as usize <= stride - (LANES + 2) {
        let (across, down) = (three_weights(rest_u), three_weights(rest_v));
        for (dy, weight) in (-1..2).zip(down) {
            let line =
                y.saturating_add_signed((whole_v as isize).saturating_add(dy)).min(size.height - 1);
            for (sum, plane) in results.iter_mut().zip(planes) {
                let taps = &plane.with_margins().0[line * stride + left as usize..][..LANES + 2];
                let mut row_sum = Lanes::from_slice(simd, &taps[..LANES]) * across[0];
                for dx in 1..3 {
                    row_sum =
                        Lanes::from_slice(simd, &taps[dx..][..LANES]).mul_add(across[dx], row_sum);
                }
                *sum = row_sum.mul_add(weight, *sum);
            }
        }
        return results;
    }

    let to_x = (counting(simd, x) + u).max_precise(0.0).min(size.width as f32 - 1.0);
    let to_y = (v + y as f32).max_precise(0.0).min(size.height as f32 - 1.0);
    let (left, top) = (to_x.floor(), to_y.floor());
    let column = left.to_int::<i32x16<S>>() + LANES as i32;
    let starts = [
        (top.to_int::<i32x16<S>>() * stride as i32 + column).to_array(),
        (to_y.ceil().to_int::<i32x16<S>>() * stride as i32 + column).to_array(),
    ];
    for (result, plane) in results.iter_mut().zip(planes) {
        let (values, mut lines) = (plane.with_margins().0, [*result; 2]);
        for (line, starts) in lines.iter_mut().zip(&starts) {
            let mut pairs = [[0.0; 2]; LANES];
            for (pair, &start) in pairs.iter_mut().zip(starts) {
                pair.copy_from_slice(&values[start as u32 as usize..start as u32 as usize + 2]);
            }
            let pairs = pairs.as_flattened();
            let (own, next) = Lanes::from_slice(simd, &pairs[..LANES])
                .deinterleave(Lanes::from_slice(simd, &pairs[LANES..]));
            *line = (next - own).mul_add(to_x - left, own);
        }
        *result = (lines[1] - lines[0]).mul_add(to_y - top, lines[0]);
    }
    results
}

/// For the taps -1 to 1, at `t` from -1 to 1.
#[inline(always)]
fn three_weights<S: Simd>(t: Lanes<S>) -> [Lanes<S>; 3] {
    [(-t).max(0.0), -t.abs() + 1.0, t.max(0.0)]
}
