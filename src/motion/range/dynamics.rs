//! Which pixels show moving objects: Section 6 of Keller et al.

use super::icp;
use super::surface::{Surface, UNKNOWN, normal_of};
use crate::model::pose::Pose;
use crate::model::{Mask, Size};

/// A pixel is a seed if it lies so far off the model, as a share of its depth and of 1 m at least.
/// ICP's own limit would notice an object only after it has moved by 10 cm. What lies far behind the
/// model is no seed: that is the background, which an object has uncovered.
const SEED_DISTANCE: f32 = 0.015;
/// A region moves if this share of the pixels that the model can judge are seeds. Else a few stray
/// ones would claim a whole floor.
const LEAST_SEEDS: f32 = 0.15;
/// A region grows to a neighbour within so many metres, or widths of a pixel if that is more,
const NEIGHBOUR_DISTANCE: f32 = 0.05;
const NEIGHBOUR_WIDTHS: f32 = 3.0;
/// and within 20° in normal.
const NEIGHBOUR_COSINE: f32 = 0.939_692_6;
/// On finer levels it grows by only so many pixels, as it would pass every crease that the filter
/// has rounded.
const FINE_RINGS: usize = 3;

type Pixel = (usize, usize);

/// `model` is the pyramid of the settled points, which `motion` takes the frame into.
pub fn segment(frame: &[Surface], model: &[Surface], motion: &Pose) -> Mask {
    let coarsest = frame.len() - 1;
    let mut mask = moving_regions(&frame[coarsest], &model[coarsest], motion);
    if !mask.data().contains(&true) {
        return Mask::filled(frame[0].camera.size, false);
    }
    for level in (0..coarsest).rev() {
        let (fine, coarse) = (&frame[level], &frame[level + 1]);
        mask = Mask::from_fn(fine.camera.size, |x, y| {
            let above = ((x / 2).min(mask.size().width - 1), (y / 2).min(mask.size().height - 1));
            mask.at(above.0, above.1) && are_near(coarse, above, fine, (x, y))
        });
        let mut ring = set_pixels(&mask);
        for _ in 0..FINE_RINGS {
            ring = grow(&mut mask, fine, &ring);
        }
    }
    mask
}

/// The first levels of a pyramid, in which the pixels of a full-size mask are unknown.
pub fn without(pyramid: &[Surface], mask: &Mask) -> Vec<Surface> {
    let mut pyramid = pyramid.to_vec();
    for (level, Surface { camera, stride, samples }) in pyramid.iter_mut().enumerate() {
        for (y, row) in samples.chunks_mut(*stride).enumerate() {
            let flags = mask.row(y << level).iter().step_by(1 << level).take(camera.size.width);
            row.iter_mut().zip(flags).filter(|it| *it.1).for_each(|(sample, _)| *sample = UNKNOWN);
        }
    }
    pyramid
}

fn moving_regions(frame: &Surface, model: &Surface, motion: &Pose) -> Mask {
    let (size, heights) = (frame.camera.size, icp::heights(frame, model, motion));
    let is_off = Mask::from_fn(size, |x, y| {
        heights.at(x, y).abs() > SEED_DISTANCE * frame.at(x, y)[3].max(1.0)
    });
    let eroded = Mask::from_fn(size, |x, y| {
        (0..9).all(|cell| is_off.clamped(x as isize + cell % 3 - 1, y as isize + cell / 3 - 1))
    });
    let (mut reached, mut moving) = (Mask::filled(size, false), Mask::filled(size, false));
    for (x, y) in set_pixels(&eroded) {
        if std::mem::replace(&mut reached.row_mut(y)[x], true) {
            continue;
        }
        let (mut region, mut ring) = (Vec::new(), vec![(x, y)]);
        while !ring.is_empty() {
            region.extend_from_slice(&ring);
            ring = grow(&mut reached, frame, &ring);
        }
        let seeds = region.iter().filter(|&&(x, y)| is_off.at(x, y)).count();
        let judged = region.iter().filter(|&&(x, y)| !heights.at(x, y).is_nan()).count();
        if seeds as f32 >= LEAST_SEEDS * judged as f32 {
            region.iter().for_each(|&(x, y)| moving.row_mut(y)[x] = true);
        }
    }
    moving
}

fn set_pixels(mask: &Mask) -> Vec<Pixel> {
    let Size { width, height } = mask.size();
    let all = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
    all.filter(|&(x, y)| mask.at(x, y)).collect()
}

#[inline(always)]
fn are_near(one: &Surface, (x, y): Pixel, other: &Surface, (u, v): Pixel) -> bool {
    let (depth, other_depth) = (one.at(x, y)[3], other.at(u, v)[3]);
    let apart = one.camera.ray(x, y) * depth - other.camera.ray(u, v) * other_depth;
    apart.length() <= NEIGHBOUR_DISTANCE.max(NEIGHBOUR_WIDTHS * depth / one.camera.focal.x)
}

/// Sets the neighbours that are like a pixel of the `ring`, and returns those that were not set yet.
fn grow(mask: &mut Mask, surface: &Surface, ring: &[Pixel]) -> Vec<Pixel> {
    let (size, mut added) = (mask.size(), Vec::new());
    for &(x, y) in ring {
        for (u, v) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            if u < size.width
                && v < size.height
                && !mask.at(u, v)
                && are_near(surface, (x, y), surface, (u, v))
                && normal_of(surface.at(x, y)).dot(normal_of(surface.at(u, v))) >= NEIGHBOUR_COSINE
            {
                mask.row_mut(v)[u] = true;
                added.push((u, v));
            }
        }
    }
    added
}
