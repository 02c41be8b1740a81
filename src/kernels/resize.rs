//! Changing a plane's size.

use super::filter::{convolve_line, gaussian, mirrored};
use super::simd::*;
use super::{PaddedPlane, Rows, blocks, columns};
use crate::model::{Plane, Size};

/// The pixel at or before the centre of pixel `index` of `to`, and the share of the next one.
fn place(index: usize, from: usize, to: usize) -> (u32, f32) {
    let exact =
        ((index as f64 + 0.5) * from as f64 / to as f64 - 0.5).clamp(0.0, from as f64 - 1.0);
    (exact as u32, (exact - f64::from(exact as u32)) as f32)
}

/// Linear interpolation from rows of one width to rows of another.
struct Stretch {
    lefts: Vec<u32>,
    shares: Vec<f32>,
    /// Picking bytes from whole vectors is far faster than fetching each pixel, where the taps fit
    /// one.
    picks: Option<Vec<[u8; 4 * LANES]>>,
    is_halving: bool,
}

impl Stretch {
    fn new(from: usize, to: usize) -> Self {
        let (lefts, shares): (Vec<u32>, Vec<f32>) =
            (0..to.next_multiple_of(LANES)).map(|x| place(x, from, to)).unzip();
        let picks = (lefts.as_chunks::<LANES>().0.iter())
            .map(|lefts| {
                (lefts[LANES - 1] - lefts[0] < LANES as u32).then(|| {
                    std::array::from_fn(|byte| {
                        (4 * (lefts[byte / 4] - lefts[0])) as u8 + byte as u8 % 4
                    })
                })
            })
            .collect();
        Self { lefts, shares, picks, is_halving: from == 2 * to }
    }

    /// `line` has two blocks to spare at its end.
    fn apply(&self, line: &[f32], row: &mut [Block]) {
        vectorised!(simd => if self.is_halving {
            for (slot, pair) in row.iter_mut().zip(line.as_chunks::<{ 2 * LANES }>().0) {
                let (even, odd) = Lanes::from_slice(simd, &pair[..LANES]).deinterleave(Lanes::from_slice(simd, &pair[LANES..]));
                slot.set((even + odd) * 0.5);
            }
        } else if let Some(picks) = &self.picks {
            for ((x, slot), picks) in columns(row).zip(picks) {
                let (taps, picks) = (&line[self.lefts[x] as usize..][..=LANES], fearless_simd::u8x64::load_array_ref(simd, picks));
                let left = Lanes::from_slice(simd, &taps[..LANES]).swizzle_dyn(picks);
                let right = Lanes::from_slice(simd, &taps[1..]).swizzle_dyn(picks);
                slot.set((right - left).mul_add(Lanes::from_slice(simd, &self.shares[x..][..LANES]), left));
            }
        } else {
            for ((value, &left), share) in bytemuck::cast_slice_mut::<_, f32>(row).iter_mut().zip(&self.lefts).zip(&self.shares) {
                let pair = &line[left as usize..left as usize + 2];
                *value = pair[0] + (pair[1] - pair[0]) * share;
            }
        });
    }
}

/// Sets `row` to row `y` of the plane, were it `height` high.
fn between_rows(padded: &PaddedPlane, y: usize, height: usize, gain: f32, row: &mut [Block]) {
    let (top, share) = place(y, padded.size().height, height);
    let (upper, lower) = (padded.row(top as usize, 0), padded.row(top as usize, 1));
    vectorised!(simd => for (x, slot) in columns(row) {
        let upper = upper.at(simd, x, 0);
        slot.set((lower.at(simd, x, 0) - upper).mul_add(share, upper) * gain);
    });
}

/// Bilinear, with the outer edges of both planes aligned. Values are multiplied by `gain`.
pub fn resize(padded: &PaddedPlane, size: Size, gain: f32) -> PaddedPlane {
    let source = padded.size();
    if size.width == source.width {
        let [resized] =
            PaddedPlane::build(size, |y, [row]| between_rows(padded, y, size.height, gain, row));
        return resized;
    }
    // Stretching rows is the dearer step, so it is done where there are fewer of them.
    let (stretch, height) =
        (Stretch::new(source.width, size.width), size.height.min(source.height));
    let [stretched] = PaddedPlane::build(Size::new(size.width, height), |y, [row]| {
        let mut line = vec![[0.0; LANES]; blocks(source) + 2];
        let (top, share) = place(y, source.height, height);
        let (upper, lower) = (padded.row(top as usize, 0), padded.row(top as usize, 1));
        vectorised!(simd => for (x, slot) in columns(&mut line[..blocks(source)]) {
            let upper = upper.at(simd, x, 0);
            ((lower.at(simd, x, 0) - upper).mul_add(share, upper) * gain).store_array(slot);
        });
        stretch.apply(line.as_flattened(), row);
    });
    if height == size.height { stretched } else { resize(&stretched, size, 1.0) }
}

/// The vectors grow and shrink with the picture.
pub fn resize_flow([u, v]: &[PaddedPlane; 2], size: Size) -> [PaddedPlane; 2] {
    let from = u.size();
    [
        resize(u, size, size.width as f32 / from.width as f32),
        resize(v, size, size.height as f32 / from.height as f32),
    ]
}

/// [`resize_flow`] straight into plain planes, which spares a copy at the full size.
pub fn resize_flow_to_planes([u, v]: &[PaddedPlane; 2], size: Size) -> [Plane; 2] {
    let from = u.size();
    let component = |padded: &PaddedPlane, gain: f32| {
        if from == size {
            return padded.to_plane();
        }
        let wide = resize(padded, Size::new(size.width, from.height), gain);
        let (mut values, mut row) =
            (Vec::with_capacity(size.pixels()), vec![Block([0.0; LANES]); blocks(size)]);
        for y in 0..size.height {
            between_rows(&wide, y, size.height, 1.0, &mut row);
            values.extend_from_slice(&bytemuck::cast_slice(&row)[..size.width]);
        }
        Plane::new(size, values)
    };
    rayon::join(
        || component(u, size.width as f32 / from.width as f32),
        || component(v, size.height as f32 / from.height as f32),
    )
    .into()
}

fn scaled(size: Size, factor: f32) -> Size {
    let shrunk = |length: usize| ((length as f32 * factor).round() as usize).max(1);
    Size::new(shrunk(size.width), shrunk(size.height))
}

/// Blurs away what a plane `factor` times as large cannot hold, and resizes it to `size`. Only the
/// rows of the result are blurred.
fn reduce(source: &impl Rows, size: Size, factor: f32) -> PaddedPlane {
    let (from, taps) = (source.size(), gaussian(0.55 * (factor.powi(-2) - 1.0).sqrt()));
    let (stretch, radius) = (Stretch::new(from.width, size.width), taps.len() as isize - 1);
    let tap = |offset: isize| taps.get(offset.unsigned_abs()).copied().unwrap_or(0.0);
    let [reduced] = PaddedPlane::build(size, |y, [row]| {
        let (top, share) = place(y, from.height, size.height);
        let mut weighted: [(&[f32], f32); 2 * LANES + 2] = [(&[], 0.0); 2 * LANES + 2];
        let weighted = &mut weighted[..2 * taps.len()];
        for (dy, slot) in (-radius..).zip(weighted.iter_mut()) {
            let weight = tap(dy) + (tap(dy - 1) - tap(dy)) * share;
            *slot = (source.pixels(mirrored(top as isize + dy, from.height)), weight);
        }
        let mut lines = vec![0.0; 2 * (blocks(from) + 2) * LANES];
        let (line, blurred) = lines.split_at_mut((blocks(from) + 2) * LANES);
        let (whole, rest) = line[LANES..][..from.width].as_chunks_mut::<LANES>();
        vectorised!(simd => for (x, slot) in columns(whole) {
            let mut sum = splat(simd, 0.0);
            for &(pixels, weight) in weighted.iter() {
                sum = Lanes::from_slice(simd, &pixels[x..x + LANES]).mul_add(weight, sum);
            }
            sum.store_array(slot);
        });
        for (x, slot) in (from.width - rest.len()..).zip(rest) {
            *slot = weighted.iter().map(|(pixels, weight)| pixels[x] * weight).sum();
        }
        convolve_line(line, from.width, &taps, &mut blurred.as_chunks_mut().0[..blocks(from)]);
        stretch.apply(blurred, row);
    });
    reduced
}

/// A copy `factor` times as large, which is at most 1.
pub fn shrunk(source: &impl Rows, factor: f32) -> PaddedPlane {
    if factor < 1.0 {
        reduce(source, scaled(source.size(), factor), factor)
    } else {
        PaddedPlane::from_plane(source)
    }
}

pub fn shrink(padded: PaddedPlane, factor: f32) -> PaddedPlane {
    if factor < 1.0 { shrunk(&padded, factor) } else { padded }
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
        levels.push(reduce(&levels[levels.len() - 1], size, scale));
    }
}
