//! Drawing the model's points as opaque discs.

use super::cloud::Point;
use super::surface::{BAND, Pinhole, Sample, Surface};
use glam::{Affine3A, Vec3A, Vec4};
use rayon::prelude::*;

/// Discs this near to each other, as a share of their depth, show one surface. Of those a pixel
/// takes the one that it is most central in and that is most confident: always taking the nearest
/// would move a noisy surface towards the camera.
const ONE_SURFACE: f32 = 0.03;
/// A disc is cut off this many pixels from its centre.
const LARGEST_RADIUS: f32 = 4.0;

/// Draws the chosen points of a view's `bands` into the pixels that are still unknown. A point whose
/// own pixel is known is left out.
pub fn draw(
    surface: &mut Surface,
    bands: &[Vec<Point>],
    to_camera: &Affine3A,
    is_chosen: impl Fn(&Point) -> bool + Sync,
) {
    let (camera, stride) = (surface.camera, surface.stride);
    surface.samples.par_chunks_mut(BAND * stride).enumerate().for_each(|(band, samples)| {
        let mut canvas = Canvas::new(camera, band * BAND, stride, samples);
        // A band's points are in the order of their rows, to within the half pixel of a merge.
        let place = |point: &Point| to_camera.transform_point3a(point.position.into());
        let row = |point: &Point| camera.project(place(point)).y;
        let (top, bottom, reach) = (canvas.top as f32, canvas.bottom as f32, LARGEST_RADIUS + 1.0);
        let above = band.checked_sub(1).map_or(&[][..], |band| &bands[band]);
        let above = &above[above.partition_point(|point| row(point) < top - reach)..];
        let below = bands.get(band + 1).map_or(&[][..], |points| points);
        let below = &below[..below.partition_point(|point| row(point) <= bottom + reach)];
        for points in [above, &bands[band], below] {
            for point in points {
                if is_chosen(point) {
                    canvas.add(point, place(point), to_camera, samples);
                }
            }
        }
        canvas.finish(samples);
    });
}

/// Four pixels side by side.
#[derive(Clone, Copy)]
struct Quad {
    depth: Vec4,
    rank: Vec4,
    /// An index into the normals; −1 for none.
    disc: Vec4,
}

/// One band of rows.
struct Canvas {
    camera: Pinhole,
    top: i32,
    bottom: i32,
    stride: usize,
    quads: Vec<Quad>,
    normals: Vec<Vec3A>,
}

impl Canvas {
    fn new(camera: Pinhole, top: usize, stride: usize, samples: &[Sample]) -> Self {
        // No disc gets in front of what is known.
        let quad = |samples: &[Sample; 4]| Quad {
            depth: samples.map(|it| if it[3].is_nan() { f32::INFINITY } else { -f32::MAX }).into(),
            rank: Vec4::ZERO,
            disc: Vec4::NEG_ONE,
        };
        let (quads, bottom) =
            (samples.as_chunks().0.iter().map(quad), top + samples.len() / stride - 1);
        let (top, bottom) = (top as i32, bottom as i32);
        Self { camera, top, bottom, stride, quads: quads.collect(), normals: Vec::new() }
    }

    /// `centre` is in the camera's frame.
    #[inline(always)]
    fn add(&mut self, point: &Point, centre: Vec3A, to_camera: &Affine3A, known: &[Sample]) {
        let (camera, place) = (&self.camera, self.camera.project(centre));
        let last_column = camera.size.width as i32 - 1;
        let own_column = ((place.x + 0.5) as i32).clamp(0, last_column) as usize;
        let own_row = (((place.y + 0.5) as i32).clamp(self.top, self.bottom) - self.top) as usize;
        if !known[own_row * self.stride + own_column][3].is_nan() {
            return;
        }
        let normal = to_camera.transform_vector3a(point.normal.into());
        let height = normal.dot(centre);
        if height >= 0.0 {
            return;
        }
        let reach = (point.radius * camera.focal.max_element() / centre.z).min(LARGEST_RADIUS);
        let (left, right) = span(place.x, reach, 0, last_column);
        let (first, last) = span(place.y, reach, self.top, self.bottom);
        let disc = Vec4::splat(self.normals.len() as i32 as f32);
        self.normals.push(normal);
        let falloff = point.confidence / (point.radius * point.radius);
        let steps = Vec4::new(0.0, 1.0, 2.0, 3.0) / camera.focal.x;
        for column in (left >> 2) as usize..((right >> 2) + 1).max(0) as usize {
            for y in first..last + 1 {
                let ray = camera.ray(4 * column, y as usize);
                let across = steps + ray.x;
                let depth = height / (across * normal.x + (ray.y * normal.y + normal.z));
                let off = [across * depth - centre.x, ray.y * depth - centre.y, depth - centre.z];
                let squared = off[0] * off[0] + off[1] * off[1] + off[2] * off[2];
                let rank = point.confidence - squared * falloff;
                let held = &mut self.quads[(y - self.top) as usize * self.stride / 4 + column];
                let (nearer, margin) = (held.depth - depth, depth * Vec4::splat(ONE_SURFACE));
                let wins = (nearer.cmpgt(margin) | (nearer.cmpge(-margin) & rank.cmpgt(held.rank)))
                    & rank.cmpgt(Vec4::ZERO)
                    & depth.cmpgt(Vec4::ZERO);
                *held = Quad {
                    depth: Vec4::select(wins, depth, held.depth),
                    rank: Vec4::select(wins, rank, held.rank),
                    disc: Vec4::select(wins, disc, held.disc),
                };
            }
        }
    }

    fn finish(&self, samples: &mut [Sample]) {
        for (row, quads) in samples.chunks_mut(self.stride).zip(self.quads.chunks(self.stride / 4))
        {
            for (x, sample) in row[..self.camera.size.width].iter_mut().enumerate() {
                let Quad { depth, disc, .. } = &quads[x / 4];
                if let Some(normal) = self.normals.get(disc[x % 4] as i32 as usize) {
                    *sample = normal.extend(depth[x % 4]).to_array();
                }
            }
        }
    }
}

/// The first and the last whole number within `reach` of a place in the picture.
#[inline(always)]
fn span(place: f32, reach: f32, least: i32, most: i32) -> (i32, i32) {
    // Casts round towards zero, and are much cheaper than `floor` without SSE 4.
    let floor = |value: f32| (value + 16.0) as i32 - 16;
    (floor(place - reach).saturating_add(1).max(least), floor(place + reach).min(most))
}
