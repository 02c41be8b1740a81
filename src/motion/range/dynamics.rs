//! Which pixels show moving objects: Section 6 of Keller et al.

use super::icp;
use super::surface::{Surface, normal_of};
use crate::model::Mask;
use crate::model::pose::Pose;

/// A region grows to a neighbour within so many metres,
const NEIGHBOUR_DISTANCE: f32 = 0.05;
/// and within 20° in normal.
const NEIGHBOUR_COSINE: f32 = 0.939_692_6;

/// `stable` is the pyramid of the model's stable points, which `motion` takes the frame into.
pub fn segment(frame: &[Surface], stable: &[Surface], motion: &Pose) -> Mask {
    let coarsest = frame.len() - 1;
    let mut mask = eroded(&icp::refused(&frame[coarsest], &stable[coarsest], motion));
    grow(&mut mask, &frame[coarsest]);
    for level in (0..coarsest).rev() {
        let (fine, coarse) = (&frame[level], &frame[level + 1]);
        mask = Mask::from_fn(fine.camera.size, |x, y| {
            let above = ((x / 2).min(mask.size().width - 1), (y / 2).min(mask.size().height - 1));
            mask.at(above.0, above.1) && are_alike(fine, (x, y), coarse, above)
        });
        grow(&mut mask, fine);
    }
    mask
}

fn eroded(mask: &Mask) -> Mask {
    Mask::from_fn(mask.size(), |x, y| {
        (0..9).all(|cell| mask.clamped(x as isize + cell % 3 - 1, y as isize + cell / 3 - 1))
    })
}

type Pixel = (usize, usize);

#[inline(always)]
fn are_alike(one: &Surface, (x, y): Pixel, other: &Surface, (u, v): Pixel) -> bool {
    let (a, b) = (one.at(x, y), other.at(u, v));
    let apart = one.camera.ray(x, y) * a[3] - other.camera.ray(u, v) * b[3];
    apart.length_squared() <= NEIGHBOUR_DISTANCE * NEIGHBOUR_DISTANCE
        && normal_of(a).dot(normal_of(b)) >= NEIGHBOUR_COSINE
}

fn grow(mask: &mut Mask, surface: &Surface) {
    let size = mask.size();
    let set = mask.data().iter().enumerate().filter(|(_, is_set)| **is_set);
    let mut open = Vec::from_iter(set.map(|(index, _)| (index % size.width, index / size.width)));
    while let Some((x, y)) = open.pop() {
        for (u, v) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            let is_open = u < size.width && v < size.height && !mask.at(u, v);
            if is_open && are_alike(surface, (x, y), surface, (u, v)) {
                mask.row_mut(v)[u] = true;
                open.push((u, v));
            }
        }
    }
}
