//! Paints patches, sixteen texels at a time.

use super::plan::{LARGEST, Patch};
use super::source::{LEAST_ALPHA, NEAREST};
use super::{Filter, Job};
use crate::kernels::simd::*;
use crate::model::{Depth, Pixels, Samples};
use fearless_simd::{i32x16, u32x16};
use rayon::prelude::*;

/// A patch's texels row by row, a plane for each channel: whole numbers, or the bits of floats.
type Tile = [[u32; LARGEST * LARGEST]; 4];

/// For each channel, the pixel at each lane's position and the one to its right.
type Pairs<S> = [[Lanes<S>; 2]; 4];

impl Job<'_> {
    /// The patches are in order from top to bottom.
    pub(super) fn paint_patches(&self, patches: &[Patch], picture: &mut Pixels) {
        match &mut picture.samples {
            Samples::Eight(values) => self.paint_bands(patches, values, |bits| bits as u8),
            Samples::Sixteen(values) => self.paint_bands(patches, values, |bits| bits as u16),
            Samples::Float(values) => self.paint_bands(patches, values, f32::from_bits),
        }
    }

    fn paint_bands<T: Send>(
        &self,
        patches: &[Patch],
        values: &mut [T],
        convert: impl Fn(u32) -> T + Sync,
    ) {
        let (side, channels) = (self.target.side, self.channels);
        let stride = side * self.target.mapping.layout.aspect() * channels;
        let bands = values.chunks_mut(side * stride).enumerate().flat_map(|(face, values)| {
            values
                .chunks_mut(LARGEST * stride)
                .enumerate()
                .map(move |(band, it)| ((face, band), it))
        });
        Vec::from_iter(bands).into_par_iter().for_each(|(own, band)| {
            let band_of = |patch: &Patch| (patch.block.face, patch.block.top / LARGEST);
            let patches = &patches[patches.partition_point(|patch| band_of(patch) < own)..];
            let mut tile = [[0; LARGEST * LARGEST]; 4];
            if self.target.adds_alpha {
                let white = self.source.depth().white();
                let is_float = self.target.depth == Depth::Float;
                tile[channels - 1].fill(if is_float { white.to_bits() } else { white as u32 });
            }
            for patch in patches.iter().take_while(|patch| band_of(patch) == own) {
                self.paint(patch, &mut tile);
                let block = patch.block;
                for y in 0..block.height {
                    let start = (block.top % LARGEST + y) * stride + block.left * channels;
                    let row = &mut band[start..][..block.width * channels];
                    match channels {
                        1 => interleave::<_, 1>(&tile, y * block.width, row, &convert),
                        2 => interleave::<_, 2>(&tile, y * block.width, row, &convert),
                        3 => interleave::<_, 3>(&tile, y * block.width, row, &convert),
                        _ => interleave::<_, 4>(&tile, y * block.width, row, &convert),
                    }
                }
            }
        });
    }

    #[inline(never)]
    fn paint(&self, patch: &Patch, tile: &mut Tile) {
        vectorised!(simd => self.paint_with(simd, patch, tile));
    }

    #[inline(always)]
    fn paint_with<S: Simd>(&self, simd: S, patch: &Patch, tile: &mut Tile) {
        let (source, Patch { block, origin, combs: [across, down], .. }) = (self.source, patch);
        let (channels, stride) = (source.channels(), source.padded.size.width as i32);
        let (is_nearest, is_weighed) = (source.filter == Filter::Nearest, source.weighs_by_alpha());
        let (first, scale) = (source.index(origin.face, origin.at) as i32, block.reach().recip());
        let rim = if is_nearest { 0.0 } else { 0.5 };
        let (low, high) =
            ((-origin.at - rim).as_vec2(), (source.last() + rim - origin.at).as_vec2());
        let factors = patch.factors.map(|row| row.map(|factor| factor.as_vec2()));
        let (width, texels) = (block.width as f32, block.width * block.height);
        let zero = splat(simd, 0.0);

        for start in (0..texels).step_by(LANES) {
            let number = counting(simd, start).min(texels as f32 - 1.0);
            let row = ((number + 0.5) * width.recip()).floor();
            let centre_s = (number - row * width - (width - 1.0) / 2.0) * scale.x as f32;
            let centre_t = (row - (block.height as f32 - 1.0) / 2.0) * scale.y as f32;
            let mut sums = [zero; 4];
            for line in 0..down.count {
                let t = centre_t + (down.offset(line) * scale.y) as f32;
                let (mut parabolas, mut line_sums) = ([[zero; 3]; 2], [zero; 4]);
                for (axis, parabola) in parabolas.iter_mut().enumerate() {
                    for (power, factor) in parabola.iter_mut().enumerate() {
                        *factor = t
                            .mul_add(factors[2][power][axis], factors[1][power][axis])
                            .mul_add(t, factors[0][power][axis]);
                    }
                }
                for column in 0..across.count {
                    let s = centre_s + (across.offset(column) * scale.x) as f32;
                    let (mut whole, mut share) = ([zero; 2], [zero; 2]);
                    for (axis, &[a, b, c]) in parabolas.iter().enumerate() {
                        let mut at = s.mul_add(c, b).mul_add(s, a);
                        if is_nearest {
                            at = (at + NEAREST).floor();
                        }
                        at = at.max(low[axis]).min(high[axis]);
                        whole[axis] = at.floor();
                        share[axis] = at - whole[axis];
                    }
                    let index = whole[1].to_int::<i32x16<S>>() * stride
                        + whole[0].to_int::<i32x16<S>>()
                        + first;
                    for (step, weight) in [(0, -share[1] + 1.0), (stride, share[1])] {
                        let pairs = load_pairs(simd, &source.padded, (index + step).to_array());
                        let mut right = weight * share[0];
                        let mut left = weight - right;
                        if is_weighed {
                            let alphas = if channels == 2 { pairs[1] } else { pairs[3] };
                            left *= alphas[0] + LEAST_ALPHA;
                            right *= alphas[1] + LEAST_ALPHA;
                        }
                        for (channel, sum) in line_sums.iter_mut().enumerate() {
                            let [own, next] = pairs[channel];
                            if is_weighed && channel + 1 == channels {
                                *sum += left + right;
                            } else {
                                *sum = next.mul_add(right, own.mul_add(left, *sum));
                            }
                        }
                    }
                }
                for (channel, sum) in sums.iter_mut().enumerate() {
                    *sum += line_sums[channel];
                }
            }
            let count = (across.count * down.count) as f32;
            for (channel, plane) in tile.iter_mut().enumerate().take(channels) {
                let mean = match is_weighed {
                    false => sums[channel] * count.recip(),
                    true if channel + 1 == channels => sums[channel] * count.recip() - LEAST_ALPHA,
                    true => sums[channel] / sums[channels - 1],
                };
                let bits: u32x16<S> = match self.target.depth {
                    Depth::Float => mean.bitcast(),
                    depth => (mean + 0.5).min(depth.white()).to_int::<i32x16<S>>().bitcast(),
                };
                bits.store_slice(&mut plane[start..][..LANES]);
            }
        }
    }
}

#[inline(always)]
fn interleave<T, const N: usize>(tile: &Tile, start: usize, row: &mut [T], to: impl Fn(u32) -> T) {
    let pixels = row.as_chunks_mut::<N>().0;
    assert!(start <= tile[0].len() && pixels.len() <= tile[0].len() - start);
    for (x, pixel) in pixels.iter_mut().enumerate() {
        for (channel, value) in pixel.iter_mut().enumerate() {
            *value = to(tile[channel][start + x]);
        }
    }
}

/// Channels that the picture lacks have no meaning.
#[inline(always)]
fn load_pairs<S: Simd>(simd: S, picture: &Pixels, indices: [i32; LANES]) -> Pairs<S> {
    let channels = picture.channels;
    match &picture.samples {
        // Eight bytes hold both pixels.
        Samples::Eight(values) => {
            let mut words = [0u64; LANES];
            for (lane, word) in words.iter_mut().enumerate() {
                let start = indices[lane] as u32 as usize * channels;
                let mut bytes = [0; 8];
                bytes.copy_from_slice(&values[start..start + 8]);
                let both = u64::from_le_bytes(bytes);
                *word = both & 0xffff_ffff | (both >> (8 * channels)) << 32;
            }
            let halves: &[i32] = bytemuck::cast_slice(&words);
            let (own, next) = i32x16::from_slice(simd, &halves[..LANES])
                .deinterleave(i32x16::from_slice(simd, &halves[LANES..]));
            let mut pairs = [[splat(simd, 0.0); 2]; 4];
            for (channel, pair) in pairs.iter_mut().enumerate() {
                let shift = 8 * channel as u32;
                pair[0] = ((own >> shift) & 255).to_float();
                pair[1] = ((next >> shift) & 255).to_float();
            }
            pairs
        }
        Samples::Sixteen(values) => as_lanes(simd, &gather(values, channels, &indices)),
        Samples::Float(values) => as_lanes(simd, &gather(values, channels, &indices)),
    }
}

#[inline(never)]
fn gather<T: Copy + Into<f32>>(
    values: &[T],
    channels: usize,
    indices: &[i32; LANES],
) -> [[[f32; LANES]; 2]; 4] {
    let mut planes = [[[0.0; LANES]; 2]; 4];
    for (lane, &index) in indices.iter().enumerate() {
        let (own, next) = values[index as usize * channels..][..2 * channels].split_at(channels);
        for ((pair, &own), &next) in planes.iter_mut().zip(own).zip(next) {
            (pair[0][lane], pair[1][lane]) = (own.into(), next.into());
        }
    }
    planes
}

#[inline(always)]
fn as_lanes<S: Simd>(simd: S, planes: &[[[f32; LANES]; 2]; 4]) -> Pairs<S> {
    let mut pairs = [[splat(simd, 0.0); 2]; 4];
    for (pair, [own, next]) in pairs.iter_mut().zip(planes) {
        *pair = [Lanes::load_array_ref(simd, own), Lanes::load_array_ref(simd, next)];
    }
    pairs
}
