//! Gives the drawn inputs their colours, and blends them in linear light.

use super::draw::{BAND, Drawing, Fragment, Primitive, least, most};
use super::fill::Canvas;
use crate::kernels::simd::vectorised;
use crate::model::{Grid, Plane};
use crate::tracks::retarget::frame::{Color, Curve, whole};
use crate::tracks::retarget::geometry::Motion;
use rayon::prelude::*;

/// Two disparities that differ by more pixels belong to different surfaces.
pub const SAME_SURFACE: f32 = 1.0;

/// An input on its way to a target.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub colors: &'a Grid<Color>,
    /// Known everywhere.
    pub disparity: &'a Plane,
    pub motion: Motion,
}

/// From one source or two. With `nearer_wins`, different surfaces are not mixed.
pub fn draw_and_blend(sources: &[Source], primitive: Primitive, nearer_wins: bool) -> Canvas {
    let size = sources[0].colors.size();
    let drawings =
        Vec::from_iter(sources.iter().map(|it| Drawing::new(it.disparity, it.motion, primitive)));
    let (mut canvas, length) = (Canvas::new(size), BAND * size.width);
    let colors = canvas.colors.data_mut().par_chunks_mut(length);
    colors.zip(canvas.disparity.data_mut().par_chunks_mut(length)).enumerate().for_each_init(
        || [(); 2].map(|()| vec![Fragment::EMPTY; length.next_multiple_of(CHUNK)]),
        |layers, (band, (colors, disparities))| {
            for (drawing, layer) in drawings.iter().zip(layers.iter_mut()) {
                drawing.draw(band * BAND, &mut layer[..colors.len()]);
            }
            let sources = [&sources[0], &sources[sources.len() - 1]];
            vectorised!(_ => blend(sources, layers, nearer_wins, colors, disparities));
        },
    );
    canvas
}

/// Pixels that go through each step together, so that all but the look-ups are vectorised.
const CHUNK: usize = 64;

#[inline(always)]
#[allow(clippy::needless_range_loop, reason = "these loops become vector instructions")]
fn blend(
    [left, right]: [&Source; 2],
    layers: &[Vec<Fragment>; 2],
    nearer_wins: bool,
    colors: &mut [Color],
    disparities: &mut [f32],
) {
    let (curve, apart) = (Curve::get(), if nearer_wins { SAME_SURFACE } else { f32::INFINITY });
    let layers = layers[0].as_chunks::<CHUNK>().0.iter().zip(layers[1].as_chunks::<CHUNK>().0);
    let pixels = colors.chunks_mut(CHUNK).zip(disparities.chunks_mut(CHUNK));
    for ((colors, disparities), (lefts, rights)) in pixels.zip(layers) {
        let (mut weights, mut marks) = ([[0.0; CHUNK]; 2], [0.0; CHUNK]);
        for index in 0..CHUNK {
            let (a, b) = (lefts[index], rights[index]);
            let (rank, are_alike) = (a.rank.max(b.rank), a.rank == b.rank);
            let right_wins = (b.rank > a.rank) | (are_alike & (b.disparity < a.disparity));
            let mixed =
                right_share(left.motion.weight(a.disparity), right.motion.weight(b.disparity));
            let are_mixed = are_alike & ((a.disparity - b.disparity).abs() <= apart);
            let share = if are_mixed { mixed } else { f32::from(right_wins) };
            weights[0][index] = if rank == 0 { 0.0 } else { 1.0 - share };
            weights[1][index] = if rank == 0 { 0.0 } else { share };
            let nearest = if right_wins { b.disparity } else { a.disparity };
            let hole = if rank == 0 { Canvas::EMPTY } else { Canvas::STRETCHED };
            marks[index] = if rank == Fragment::SOLID { nearest } else { hole };
        }
        let mut lights = [[0.0; 4]; CHUNK];
        add_bilinear(curve, left, lefts, &weights[0], &mut lights);
        add_bilinear(curve, right, rights, &weights[1], &mut lights);
        for (color, [red, green, blue, _]) in colors.iter_mut().zip(lights) {
            *color = curve.color([red, green, blue]);
        }
        disparities.copy_from_slice(&marks[..disparities.len()]);
    }
}

#[inline(always)]
pub fn right_share(left_weight: f32, right_weight: f32) -> f32 {
    let sum = left_weight + right_weight;
    if sum > 0.0 { right_weight / sum } else { 0.5 }
}

/// A light has a fourth part, to fill a vector.
#[inline(always)]
fn add_bilinear(
    curve: &Curve,
    source: &Source,
    fragments: &[Fragment; CHUNK],
    weights: &[f32; CHUNK],
    lights: &mut [[f32; 4]; CHUNK],
) {
    let (size, colors) = (source.colors.size(), source.colors.data());
    let (mut firsts, mut shares) = ([0; CHUNK], [[0.0; CHUNK]; 2]);
    let rows = if source.motion.keeps_rows() { 1 } else { 2 };
    let (last_left, last_top) = ((size.width - 2) as f32, (size.height - rows) as f32);
    for (index, Fragment { source: [x, y], .. }) in fragments.iter().enumerate() {
        let (left, top) =
            (least(most(x.floor(), 0.0), last_left), least(most(y.floor(), 0.0), last_top));
        firsts[index] = whole(top) * size.width as u32 + whole(left);
        (shares[0][index], shares[1][index]) = (x - left, y - top);
    }
    for row in 0..rows {
        let mut parts = [[0.0; CHUNK]; 2];
        for index in 0..CHUNK {
            let weight =
                weights[index] * if row == 0 { 1.0 - shares[1][index] } else { shares[1][index] };
            (parts[0][index], parts[1][index]) =
                (weight * (1.0 - shares[0][index]), weight * shares[0][index]);
        }
        let colors = &colors[row * size.width..];
        for (index, sum) in lights.iter_mut().enumerate().filter(|(index, _)| weights[*index] > 0.0)
        {
            let pair = &colors[firsts[index] as usize..][..2];
            let (a, b) = (curve.light(pair[0]), curve.light(pair[1]));
            let (a, b) = ([a[0], a[1], a[2], 0.0], [b[0], b[1], b[2], 0.0]);
            for part in 0..4 {
                sum[part] += a[part] * parts[0][index] + b[part] * parts[1][index];
            }
        }
    }
}
