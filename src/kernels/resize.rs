//! Changing a plane's size.

use super::simd::*;
use super::{PaddedPlane, blocks, blur, columns};
use crate::model::Size;

/// Bilinear, with the outer edges of both planes aligned. Values are multiplied by `gain`.
pub fn resize(padded: &PaddedPlane, size: Size, gain: f32) -> PaddedPlane {
    let source = padded.size();
    let place = |index: usize, from: usize, to: usize| {
        let exact =
            ((index as f64 + 0.5) * from as f64 / to as f64 - 0.5).clamp(0.0, from as f64 - 1.0);
        (exact as u32, exact.fract() as f32)
    };
    let (lefts, shares): (Vec<u32>, Vec<f32>) =
        (0..blocks(size) * LANES).map(|x| place(x, source.width, size.width)).unzip();
    // Picking bytes from whole vectors is far faster than fetching each pixel, where the taps fit
    // one.
    let picks: Option<Vec<[u8; 4 * LANES]>> = (lefts.as_chunks::<LANES>().0.iter())
        .map(|lefts| {
            (lefts[LANES - 1] - lefts[0] < LANES as u32).then(|| {
                std::array::from_fn(|byte| {
                    (4 * (lefts[byte / 4] - lefts[0])) as u8 + byte as u8 % 4
                })
            })
        })
        .collect();
    let is_halving = source.width == 2 * size.width;
    let [resized] = PaddedPlane::build(size, |y, [row]| {
        let (top, share) = place(y, source.height, size.height);
        let mut line = vec![[0.0; LANES]; blocks(source) + 2];
        vectorised!(simd => {
            let (upper, lower) = (padded.row(top as usize, 0), padded.row(top as usize, 1));
            for (x, slot) in columns(&mut line[..blocks(source)]) {
                let upper = upper.at(simd, x, 0);
                ((lower.at(simd, x, 0) - upper).mul_add(share, upper) * gain).store_array(slot);
            }
            let line = line.as_flattened();
            if is_halving {
                for (slot, pair) in row.iter_mut().zip(line.as_chunks::<{ 2 * LANES }>().0) {
                    let (even, odd) = Lanes::from_slice(simd, &pair[..LANES]).deinterleave(Lanes::from_slice(simd, &pair[LANES..]));
                    slot.set((even + odd) * 0.5);
                }
            } else if let Some(picks) = &picks {
                for ((x, slot), picks) in columns(row).zip(picks) {
                    let (taps, picks) = (&line[lefts[x] as usize..][..=LANES], fearless_simd::u8x64::load_array_ref(simd, picks));
                    let left = Lanes::from_slice(simd, &taps[..LANES]).swizzle_dyn(picks);
                    let right = Lanes::from_slice(simd, &taps[1..]).swizzle_dyn(picks);
                    slot.set((right - left).mul_add(Lanes::from_slice(simd, &shares[x..][..LANES]), left));
                }
            } else {
                for ((value, &left), share) in bytemuck::cast_slice_mut::<_, f32>(row).iter_mut().zip(&lefts).zip(&shares) {
                    let pair = &line[left as usize..left as usize + 2];
                    *value = pair[0] + (pair[1] - pair[0]) * share;
                }
            }
        });
    });
    resized
}

/// The vectors grow and shrink with the picture.
pub fn resize_flow([u, v]: &[PaddedPlane; 2], size: Size) -> [PaddedPlane; 2] {
    let from = u.size();
    [
        resize(u, size, size.width as f32 / from.width as f32),
        resize(v, size, size.height as f32 / from.height as f32),
    ]
}

fn scaled(size: Size, factor: f32) -> Size {
    let shrunk = |length: usize| ((length as f32 * factor).round() as usize).max(1);
    Size::new(shrunk(size.width), shrunk(size.height))
}

/// Blurs away what a plane `factor` times as large cannot hold.
fn without_aliasing(padded: &PaddedPlane, factor: f32) -> PaddedPlane {
    blur(padded, 0.55 * (factor.powi(-2) - 1.0).sqrt())
}

pub fn shrink(padded: PaddedPlane, factor: f32) -> PaddedPlane {
    if factor < 1.0 {
        resize(&without_aliasing(&padded, factor), scaled(padded.size(), factor), 1.0)
    } else {
        padded
    }
}

/// The plane and ever smaller copies, each `scale` times the one before, while both sides keep
/// `shortest` pixels.
pub fn pyramid(padded: PaddedPlane, scale: f32, shortest: usize) -> Vec<PaddedPlane> {
    let full = padded.size();
    let mut levels = vec![padded];
    loop {
        let size = scaled(full, scale.powi(levels.len() as i32));
        if size.width.min(size.height) < shortest {
            return levels;
        }
        levels.push(resize(&without_aliasing(&levels[levels.len() - 1], scale), size, 1.0));
    }
}
