//! What patches are compared by: four bytes a pixel, so that a row of a patch is one vector.

use super::index::Index;
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, columns};
use crate::model::Size;
use fearless_simd::{i32x16, u8x32, u16x16};
use glam::IVec2;

/// The side of a patch. The pixel that names it is the one after its centre.
pub const PATCH: usize = 8;
/// The cost of a place outside the picture.
pub const OUTSIDE: u32 = 1 << 20;

/// In grey levels: fainter gradients are not amplified.
const NOISE: f32 = 2.0;
/// What a gradient as steep as those around it adds to its byte.
const GAIN: f32 = 80.0;

pub struct Features {
    pub picture: PaddedPlane,
    pub index: Index,
    /// Each float's bytes are a pixel's gradient and its difference from the pixels around it, both
    /// relative to the contrast there, and its brightness. Half a patch of rows repeats at each end.
    packed: PaddedPlane,
}

pub type Patch<S> = [u8x32<S>; PATCH];

impl Features {
    pub fn new(picture: PaddedPlane) -> Self {
        let size = picture.size();
        let [steepness] = PaddedPlane::build(size, |y, [row]| {
            let [above, own, below] = picture.rows(y);
            vectorised!(simd => for (x, slot) in columns(row) {
                slot.set((own.at(simd, x, 1) - own.at(simd, x, -1)).abs() + (below.at(simd, x, 0) - above.at(simd, x, 0)).abs());
            });
        });
        let contrast = blur(&steepness, 1.5);
        let [packed] = PaddedPlane::build(
            Size::new(size.width, size.height + PATCH),
            |y, [row]| {
                let y = y.saturating_sub(PATCH / 2).min(size.height - 1);
                let (rows, contrast) = (picture.rows::<5>(y), contrast.row(y, 0));
                vectorised!(simd => for (x, slot) in columns(row) {
                    let (gain, own) = (splat(simd, GAIN) / (contrast.at(simd, x, 0) + NOISE), rows[2].window(x));
                    let around = own.at(simd, -2) + own.at(simd, 2) + rows[0].at(simd, x, 0) + rows[4].at(simd, x, 0);
                    // The fractions keep rounding errors on blank areas from flipping a byte.
                    let bits = byte((own.at(simd, 1) - own.at(simd, -1)).mul_add(gain, 128.5))
                        | byte((rows[3].at(simd, x, 0) - rows[1].at(simd, x, 0)).mul_add(gain, 128.5)) << 8
                        | byte(own.at(simd, 0).mul_sub(4.0, around).mul_add(gain * 0.25, 128.5)) << 16
                        | byte(own.at(simd, 0).mul_add(0.5, 0.25)) << 24;
                    slot.set(bits.bitcast());
                });
            },
        );
        Self { index: Index::new(&picture), picture, packed }
    }

    pub fn size(&self) -> Size {
        self.picture.size()
    }

    /// `at` lies inside the picture.
    #[inline(always)]
    pub fn patch<S: Simd>(&self, simd: S, at: IVec2) -> Patch<S> {
        let (values, stride) = self.packed.with_margins();
        let start = at.y as u32 as usize * stride + at.x as u32 as usize + LANES - PATCH / 2;
        let rows = &values[start..][..(PATCH - 1) * stride + PATCH];
        let mut patch = [u8x32::splat(simd, 0); PATCH];
        for (row, slot) in patch.iter_mut().enumerate() {
            // SAFETY: `rows` ends with the last row's pixels, and the read needs no alignment. A
            // check for each row would cost more than comparing it does.
            let bytes = unsafe { rows.as_ptr().add(row * stride).cast::<[u8; 32]>().read() };
            *slot = u8x32::load_array_ref(simd, &bytes);
        }
        patch
    }

    /// The sum of absolute differences.
    #[inline(always)]
    pub fn cost<S: Simd>(&self, wanted: &Patch<S>, at: IVec2) -> u32 {
        let (simd, size) = (wanted[0].simd, self.size());
        if at.x as usize >= size.width || at.y as usize >= size.height {
            return OUTSIDE;
        }
        let found = self.patch(simd, at);
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = simd.level().as_avx2() {
            let mut rows = [[[0; 32]; PATCH]; 2];
            for row in 0..PATCH {
                (rows[0][row], rows[1][row]) = (wanted[row].to_array(), found[row].to_array());
            }
            return distance_avx2(avx2, &rows);
        }
        let mut sums = u16x16::splat(simd, 0);
        for (&a, b) in wanted.iter().zip(found) {
            sums += simd.pairwise_widening_add_u8x32(a.max(b) - a.min(b));
        }
        sums.reduce_sum().into()
    }
}

#[cfg(target_arch = "x86_64")]
fearless_simd::kernel!(
    /// One instruction a row, which the portable vectors do not offer.
    #[inline(always)]
    fn distance_avx2(avx2: Avx2, rows: &[[[u8; 32]; PATCH]; 2]) -> u32 {
        use std::arch::x86_64::*;
        let mut sums = _mm256_setzero_si256();
        for (&a, &b) in rows[0].iter().zip(&rows[1]) {
            sums = _mm256_add_epi64(sums, _mm256_sad_epu8(bytemuck::cast(a), bytemuck::cast(b)));
        }
        let pair = _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
        _mm_cvtsi128_si32(_mm_add_epi64(pair, _mm_unpackhi_epi64(pair, pair))) as u32
    }
);

#[inline(always)]
fn byte<S: Simd>(values: Lanes<S>) -> i32x16<S> {
    values.max(0.0).min(255.0).to_int()
}
