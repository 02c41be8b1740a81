//! Separable, symmetric convolution. The picture is mirrored at its border.

use super::simd::*;
use super::{PaddedPlane, Row, blocks, columns, map_planes};

/// A Gaussian, cut off at 2.5 σ or at 16 pixels.
pub fn blur(padded: &PaddedPlane, sigma: f32) -> PaddedPlane {
    convolve(padded, &gaussian(sigma))
}

pub(super) fn gaussian(sigma: f32) -> Vec<f32> {
    let radius = ((2.5 * sigma).round() as usize).clamp(1, LANES);
    let tap = |offset: usize| (-0.5 * (offset as f32 / sigma.max(1e-3)).powi(2)).exp();
    normalised(&(0..=radius).map(tap).collect::<Vec<_>>())
}

fn normalised(taps: &[f32]) -> Vec<f32> {
    let total = 2.0 * taps.iter().sum::<f32>() - taps[0];
    taps.iter().map(|tap| tap / total).collect()
}

/// He et al.'s guided filter: `guide` with the gain and offset that bring it closest to `target`
/// within a Gaussian. A variance below `noise` shrinks the gain.
pub fn imitate(guide: &PaddedPlane, target: &PaddedPlane, sigma: f32, noise: f32) -> PaddedPlane {
    let smooth = |padded: PaddedPlane| blur(&padded, sigma);
    let [squares, products] =
        map_planes!(guide = guide, target = target => [guide * guide, guide * target]).map(smooth);
    let [gain, offset] =
        map_planes!(a = blur(guide, sigma), b = blur(target, sigma), squares = squares, products = products => {
            let gain = (products - a * b) / ((squares - a * a).max(0.0) + noise);
            [gain, b - gain * a]
        })
        .map(smooth);
    let [imitation] =
        map_planes!(guide = guide, gain = gain, offset = offset => [guide.mul_add(gain, offset)]);
    imitation
}

pub(super) fn mirrored(index: isize, length: usize) -> usize {
    if (0..length as isize).contains(&index) {
        return index as usize;
    }
    let folded = index.rem_euclid(2 * length as isize) as usize;
    folded.min(2 * length - 1 - folded)
}

/// `taps` run from the centre outwards, and are scaled to sum to 1.
pub(super) fn convolve(padded: &PaddedPlane, taps: &[f32]) -> PaddedPlane {
    let (size, radius, taps) = (padded.size(), taps.len() - 1, normalised(taps));
    let [filtered] = PaddedPlane::build(size, |y, [row]| {
        let mut line = vec![0.0; (blocks(size) + 2) * LANES];
        let mut pairs = [[padded.row(y, 0); 2]; LANES];
        for (offset, pair) in (1..).zip(&mut pairs[..radius]) {
            *pair =
                [-offset, offset].map(|dy| padded.row(mirrored(y as isize + dy, size.height), 0));
        }
        vectorised!(simd => {
            let centre = padded.row(y, 0);
            for (x, slot) in columns(&mut line.as_chunks_mut::<LANES>().0[1..=blocks(size)]) {
                let mut sum = centre.at(simd, x, 0) * taps[0];
                for ([above, below], &tap) in pairs.iter().zip(&taps[1..]) {
                    sum = (above.at(simd, x, 0) + below.at(simd, x, 0)).mul_add(tap, sum);
                }
                sum.store_array(slot);
            }
        });
        convolve_line(&mut line, size.width, &taps, bytemuck::cast_slice_mut(row));
    });
    filtered
}

/// `line` holds `width` pixels between two margins of a block, which this fills.
pub(super) fn convolve_line(
    line: &mut [f32],
    width: usize,
    taps: &[f32],
    row: &mut [[f32; LANES]],
) {
    for step in 0..taps.len() - 1 {
        let inside = LANES + mirrored(step as isize, width);
        line[LANES - 1 - step] = line[inside];
        line[LANES + width + step] = line[2 * LANES + width - 1 - inside];
    }
    vectorised!(simd => for (x, slot) in columns(row) {
        let window = Row(line).window(x);
        let mut sum = window.at(simd, 0) * taps[0];
        for (offset, &tap) in (1..=LANES as isize).zip(&taps[1..]) {
            sum = (window.at(simd, -offset) + window.at(simd, offset)).mul_add(tap, sum);
        }
        sum.store_array(slot);
    });
}
