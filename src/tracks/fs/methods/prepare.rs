//! What makes different channels look alike to an estimator: a transform, then a correction.

use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, columns, map_planes};
use crate::model::{Grid, Plane, Size};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Transform {
    Intensity,
    Gradient,
    Census,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Correction {
    None,
    Global,
    Local,
    Equalised,
    Adaptive,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Preparation(pub Transform, pub Correction);

impl Transform {
    pub const ALL: [Self; 3] = [Self::Intensity, Self::Gradient, Self::Census];

    pub fn name(self) -> &'static str {
        ["intensity", "gradient", "census"][self as usize]
    }
}

impl Correction {
    pub const ALL: [Self; 5] =
        [Self::None, Self::Global, Self::Local, Self::Equalised, Self::Adaptive];

    pub fn name(self) -> &'static str {
        ["none", "global", "local", "histeq", "clahe"][self as usize]
    }
}

impl fmt::Display for Preparation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.0.name(), self.1.name())
    }
}

impl Preparation {
    /// Takes and gives values from 0 to 255.
    pub fn apply(self, padded: PaddedPlane) -> Plane {
        let padded = match self.0 {
            Transform::Intensity => padded,
            Transform::Gradient => gradient(&padded, 1.0),
            Transform::Census => census(&padded),
        };
        match self.1 {
            Correction::None => padded.to_plane(),
            Correction::Global => stretched(&padded.to_plane()),
            Correction::Local => standardised(&padded).to_plane(),
            Correction::Equalised => equalised(&padded.to_plane(), 1, f32::INFINITY),
            Correction::Adaptive => equalised(&padded.to_plane(), 8, 3.0),
        }
    }
}

/// Half the length of Sobel's gradient of the values times `gain`. It is the same where contrast
/// inverts.
pub fn gradient(padded: &PaddedPlane, gain: f32) -> PaddedPlane {
    let [length] = PaddedPlane::build(padded.size(), |y, [row]| {
        let [above, own, below] = padded.rows(y);
        vectorised!(simd => for (x, slot) in columns(row) {
            let falling = below.at(simd, x, 1) - above.at(simd, x, -1);
            let rising = above.at(simd, x, 1) - below.at(simd, x, -1);
            let across = (own.at(simd, x, 1) - own.at(simd, x, -1)).mul_add(2.0, falling + rising);
            let down = (below.at(simd, x, 0) - above.at(simd, x, 0)).mul_add(2.0, falling - rising);
            let (across, down) = (across * gain, down * gain);
            slot.set((across.mul_add(across, down * down).sqrt() * 0.5).min(255.0));
        });
    });
    length
}

/// How many bits of the 5×5 census signature are set. Unlike the signature, that can be
/// interpolated.
fn census(padded: &PaddedPlane) -> PaddedPlane {
    let [darker] = PaddedPlane::build(padded.size(), |y, [row]| {
        let rows = padded.rows::<5>(y);
        vectorised!(simd => for (x, slot) in columns(row) {
            let (own, mut count) = (rows[2].at(simd, x, 0), splat(simd, 0.0));
            for index in 0..25 {
                count = rows[index / 5].at(simd, x, index as isize % 5 - 2).simd_lt(own).select(count + 1.0, count);
            }
            slot.set(count * (255.0 / 24.0));
        });
    });
    darker
}

fn stretched(plane: &Plane) -> Plane {
    let (low, high) = Plane::range([plane]);
    let gain = 255.0 / (high - low).max(1e-3);
    plane.map(|value| (value - low) * gain)
}

/// Three standard deviations of the neighbourhood fill each half of the range.
fn standardised(padded: &PaddedPlane) -> PaddedPlane {
    const WINDOW: f32 = 6.0;
    /// Keeps the noise of blank areas from filling the range.
    const LEAST_VARIANCE: f32 = 4.0;
    let [centred, squared] = map_planes!(value = padded, mean = blur(padded, WINDOW) => [value - mean, (value - mean) * (value - mean)]);
    let [scores] = map_planes!(centred = centred, variance = blur(&squared, WINDOW) =>
        [(centred * inverse_root(variance + LEAST_VARIANCE)).mul_add(42.5, 127.5).max(0.0).min(255.0)]);
    scores
}

/// Equalises the histogram of each of `tiles` × `tiles` parts, and interpolates between them. No
/// bin may hold over `limit` times its even share; the excess is spread over all.
fn equalised(plane: &Plane, tiles: usize, limit: f32) -> Plane {
    const BINS: usize = 256;
    let size = plane.size();
    let tiles = Size::new(tiles.min(size.width), tiles.min(size.height));
    let mut counts = vec![[0u32; BINS]; tiles.pixels()];
    let tile_of: Vec<usize> = (0..size.width).map(|x| x * tiles.width / size.width).collect();
    for y in 0..size.height {
        let counts = &mut counts[y * tiles.height / size.height * tiles.width..];
        plane
            .row(y)
            .iter()
            .zip(&tile_of)
            .for_each(|(value, &tile)| counts[tile][usize::from((value + 0.5) as u8)] += 1);
    }
    let cumulative = |counts: &[u32; BINS]| {
        let total = counts.iter().sum::<u32>() as f32;
        let kept = counts.map(|count| (count as f32 / total).min(limit / BINS as f32));
        let (excess, mut sum) = ((1.0 - kept.iter().sum::<f32>()) / BINS as f32, 0.0);
        kept.map(|share| {
            sum += share + excess;
            (255.0 * sum).clamp(0.0, 255.0)
        })
    };
    let tables: Vec<[f32; BINS]> = counts.iter().map(cumulative).collect();
    let between = |length: usize, tiles: usize| {
        let place = move |index: usize| {
            ((index as f32 + 0.5) * tiles as f32 / length as f32 - 0.5)
                .clamp(0.0, tiles as f32 - 1.0)
        };
        (0..length)
            .map(place)
            .map(|place| (place as usize, place.ceil() as usize, place.fract()))
            .collect::<Vec<_>>()
    };
    let (across, down) = (between(size.width, tiles.width), between(size.height, tiles.height));
    let mix = |a: f32, b: f32, share: f32| a + (b - a) * share;
    Grid::from_fn(size, |x, y| {
        let ((left, right, along), (top, bottom, below), value) =
            (across[x], down[y], plane.at(x, y));
        // Deeper samples lie between the bins, and keep their precision.
        let bin = usize::from(value as u8).min(BINS - 2);
        let mapped =
            |tile: usize| mix(tables[tile][bin], tables[tile][bin + 1], value - bin as f32);
        let row = |row: usize| {
            mix(mapped(row * tiles.width + left), mapped(row * tiles.width + right), along)
        };
        mix(row(top), row(bottom), below)
    })
}
