//! Drawing the model's points as opaque discs.

use super::cloud::Point;
use super::surface::{BAND, Surface};
use glam::{Affine3A, Vec3A};
use rayon::prelude::*;

/// Discs this near to each other, as a share of their depth, show one surface. Of those a pixel
/// takes the one that it is most central in and that is most confident: always taking the nearest
/// would move a noisy surface towards the camera.
const ONE_SURFACE: f32 = 0.03;
/// A disc is cut off this many pixels from its centre.
const LARGEST_RADIUS: f32 = 4.0;

/// Draws the chosen points of a view's `bands` into the pixels that are still unknown.
pub fn draw(
    surface: &mut Surface,
    bands: &[Vec<Point>],
    to_camera: &Affine3A,
    is_chosen: impl Fn(&Point) -> bool + Sync,
) {
    let (camera, stride) = (surface.camera, surface.stride);
    let (focal, last_column) = (camera.focal.max_element(), camera.size.width as i32 - 1);
    surface.samples.par_chunks_mut(BAND * stride).enumerate().for_each(|(band, samples)| {
        let (top, bottom) =
            ((band * BAND) as i32, (band * BAND + samples.len() / stride) as i32 - 1);
        let mut ranks = Vec::from_iter(
            samples.iter().map(|sample| if sample[3].is_nan() { 0.0 } else { f32::INFINITY }),
        );
        // A band's points are in the order of their rows, to within the half pixel of a merge.
        let row =
            |point: &Point| camera.project(to_camera.transform_point3a(point.position.into())).y;
        let reach = LARGEST_RADIUS + 1.0;
        let above = band.checked_sub(1).map_or(&[][..], |band| &bands[band]);
        let above = &above[above.partition_point(|point| row(point) < top as f32 - reach)..];
        let below = bands.get(band + 1).map_or(&[][..], |points| points);
        let below = &below[..below.partition_point(|point| row(point) <= bottom as f32 + reach)];
        for points in [above, &bands[band], below] {
            for point in points {
                if !is_chosen(point) {
                    continue;
                }
                let centre = to_camera.transform_point3a(point.position.into());
                let normal = to_camera.transform_vector3a(point.normal.into());
                let height = normal.dot(centre);
                if height >= 0.0 {
                    continue;
                }
                let place = camera.project(centre);
                let reach = (point.radius * focal / centre.z).min(LARGEST_RADIUS);
                let (left, right) = span(place.x, reach, 0, last_column);
                let (first, last) = span(place.y, reach, top, bottom);
                let scale = (point.radius * point.radius).recip();
                for y in first..last + 1 {
                    for x in left..right + 1 {
                        let ray: Vec3A = camera.ray(x as usize, y as usize);
                        let depth = height / normal.dot(ray);
                        let rank = point.confidence
                            * (1.0 - (ray * depth).distance_squared(centre) * scale);
                        let index = (y - top) as usize * stride + x as usize;
                        let (held, nearer) = (ranks[index], samples[index][3] - depth);
                        let margin = ONE_SURFACE * depth;
                        let is_better = (held == 0.0)
                            | (nearer > margin)
                            | ((nearer >= -margin) & (rank > held));
                        if is_better & (rank > 0.0) & (depth > 0.0) & (held < f32::INFINITY) {
                            (ranks[index], samples[index]) =
                                (rank, normal.extend(depth).to_array());
                        }
                    }
                }
            }
        }
    });
}

/// The first and the last whole number within `reach` of a place in the picture.
#[inline(always)]
fn span(place: f32, reach: f32, least: i32, most: i32) -> (i32, i32) {
    // Casts round towards zero, and are much cheaper than `floor` without SSE 4.
    let floor = |value: f32| (value + 16.0) as i32 - 16;
    (floor(place - reach).saturating_add(1).max(least), floor(place + reach).min(most))
}
