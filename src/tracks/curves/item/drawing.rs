//! Seeded branching curves on an unevenly lit pattern, with noise and round blots.

use crate::datasets::synthetic::Texture;
use crate::model::{Depth, Image, Mask, Plane, Size};
use crate::render::seeded;
use glam::Vec2;
use rand::RngExt;
use rand::rngs::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::f32::consts::TAU;

/// The length of a curve's straight pieces, in px.
const STEP: f32 = 3.0;

#[derive(Clone, Copy)]
pub struct Drawing {
    pub size: Size,
    /// Cracks on grey, in place of vessels on red.
    pub is_jagged: bool,
    pub trees: usize,
    /// Of the thinnest twig and of a trunk, in px.
    pub widths: [f32; 2],
    /// The share of the light that a wide curve takes away.
    pub contrast: f32,
    /// Its standard deviation, of 255.
    pub noise: f32,
    pub blots: usize,
}

/// All points within half its width of the line between its ends.
struct Stroke {
    ends: [Vec2; 2],
    width: f32,
}

impl Stroke {
    /// The pixels that it touches, each with how far its centre is inside.
    fn pixels(&self, size: Size) -> impl Iterator<Item = (usize, usize, f32)> {
        let ([from, to], half) = (self.ends, self.width / 2.0);
        let (low, high) = (from.min(to) - half - 1.0, from.max(to) + half + 2.0);
        let rows = low.y as usize..size.height.min(high.y as usize);
        let columns = low.x as usize..size.width.min(high.x as usize);
        rows.flat_map(move |y| columns.clone().map(move |x| (x, y))).map(move |(x, y)| {
            let (offset, line) = (Vec2::new(x as f32, y as f32) - from, to - from);
            let along = (offset.dot(line) / line.length_squared().max(1e-9)).clamp(0.0, 1.0);
            (x, y, half - offset.distance(line * along))
        })
    }
}

impl Drawing {
    /// The picture, and the pixels whose centre is within half the width of a curve.
    pub fn draw(&self, seed: u64, name: &str) -> (Image, Mask) {
        let (size, random) = (self.size, &mut seeded(seed, name));
        let (mut shade, mut truth) = (Plane::filled(size, 0.0), Mask::filled(size, false));
        let curves = Vec::from_iter((0..self.trees).flat_map(|tree| self.tree(tree, random)));
        let blots = Vec::from_iter((0..self.blots).map(|_| Stroke {
            ends: [self.extent() * Vec2::new(random.random(), random.random()); 2],
            width: random.random_range(5.0..16.0),
        }));
        for (strokes, is_curve) in [(curves, true), (blots, false)] {
            for stroke in strokes {
                // As in a retina, thin curves are fainter.
                let contrast = self.contrast * (0.5 + stroke.width / 10.0).min(1.0);
                for (x, y, depth) in stroke.pixels(size) {
                    let own = &mut shade.row_mut(y)[x];
                    *own = own.max(contrast * (depth + 0.5).clamp(0.0, 1.0));
                    truth.row_mut(y)[x] |= is_curve && depth >= 0.0;
                }
            }
        }
        (self.photograph(&shade, random), truth)
    }

    fn extent(&self) -> Vec2 {
        Vec2::new(self.size.width as f32, self.size.height as f32)
    }

    /// It starts at the edge and grows inwards. A branch ends where it has tapered to the thinnest
    /// width, or leaves the picture.
    fn tree(&self, index: usize, random: &mut ChaCha8Rng) -> Vec<Stroke> {
        let ([thinnest, widest], middle) = (self.widths, self.extent() / 2.0);
        let bearing = TAU * (index as f32 + random.random_range(0.0f32..0.6)) / self.trees as f32;
        let outwards = Vec2::from_angle(bearing);
        let root = middle + middle * outwards / outwards.abs().max_element();
        let heading = (middle - root).to_angle() + random.random_range(-0.5f32..0.5);
        // The steps that a trunk lasts.
        let steps = 1.2 * self.extent().max_element() / STEP;
        let (forks, kink) = if self.is_jagged { (2.0, 0.6) } else { (7.0, 0.0) };
        let (mut strokes, mut tips) = (Vec::new(), vec![(root, heading, 1.0f32)]);
        while let Some((mut place, mut heading, mut vigour)) = tips.pop() {
            let mut bend = 0.0;
            while vigour > 0.0 && (place - middle).abs().cmple(middle + 2.0 * STEP).all() {
                bend = 0.85 * bend + random.random_range(-0.03f32..0.03);
                heading += bend;
                let turn = kink * random.sample::<f32, _>(StandardNormal);
                let next = place + STEP * Vec2::from_angle(heading + turn);
                let width = thinnest + (widest - thinnest) * vigour * vigour;
                strokes.push(Stroke { ends: [place, next], width });
                (place, vigour) = (next, vigour - 1.0 / steps);
                if random.random::<f32>() < forks / steps {
                    let side: f32 = if random.random() { 1.0 } else { -1.0 };
                    let twig = vigour * random.random_range(0.3f32..0.7);
                    tips.push((place, heading + side * random.random_range(0.5f32..1.2), twig));
                    heading -= 0.15 * side;
                }
            }
        }
        strokes
    }

    fn photograph(&self, shade: &Plane, random: &mut ChaCha8Rng) -> Image {
        let (tint, grain, roughness): ([f32; 3], f32, f32) = match self.is_jagged {
            true => ([185.0, 183.0, 178.0], 2.5, 0.2),
            false => ([235.0, 150.0, 105.0], 0.5, 0.1),
        };
        let (texture, extent) = (Texture::new(random.random()), self.extent());
        let lamp = extent * Vec2::new(random.random(), random.random());
        let light = Plane::from_fn(self.size, |x, y| {
            let place = Vec2::new(x as f32, y as f32);
            let falloff =
                1.0 / (1.0 + 1.5 * place.distance_squared(lamp) / extent.length_squared());
            let pattern = 1.0 + roughness * (texture.at(place * grain) / 127.5 - 1.0);
            falloff * pattern * (1.0 - shade.at(x, y))
        });
        let channels = tint.map(|white| {
            Plane::from_fn(self.size, |x, y| {
                let noise = self.noise * random.sample::<f32, _>(StandardNormal);
                (white * light.at(x, y) + noise).round().clamp(0.0, 255.0)
            })
        });
        Image { channels: channels.into(), depth: Depth::Eight }
    }
}
