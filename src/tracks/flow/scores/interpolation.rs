//! The frame halfway between two others, by the baseline method of Baker et al. (2011).

use crate::metrics::dilate;
use crate::model::{Flow, Grid, Mask, Plane, Size};

type Vector = [f32; 2];
type Colours = [Plane; 3];

pub fn middle_frame(first: &Colours, second: &Colours, flow: &Flow) -> Colours {
    let size = flow.size();
    let halfway = fill_holes(carry(first, second, flow, 0.5));
    let arrived = carry(first, second, flow, 1.0);
    // Pixels of the first frame that another one displaces, and pixels of the second that none
    // reaches.
    let covered = Mask::from_fn(size, |x, y| {
        flow.get(x, y).is_none_or(|(u, v)| {
            let winner =
                nearest(size, [x as f32 + u, y as f32 + v]).and_then(|(x, y)| arrived.at(x, y));
            winner.is_none_or(|[other_u, other_v]| {
                (u - other_u).powi(2) + (v - other_v).powi(2) > 0.25
            })
        })
    });
    let (covered, uncovered) =
        (dilate(&covered, 1), dilate(&arrived.map(|vector| vector.is_none()), 1));

    let mut middle: Colours = std::array::from_fn(|_| Plane::filled(size, 0.0));
    for y in 0..size.height {
        for x in 0..size.width {
            let [u, v] = halfway.at(x, y);
            let from = [x as f32 - 0.5 * u, y as f32 - 0.5 * v];
            let to = [x as f32 + 0.5 * u, y as f32 + 0.5 * v];
            let marked =
                |mask: &Mask, place: Vector| nearest(size, place).map(|(x, y)| mask.at(x, y));
            let second_share = match (marked(&covered, from), marked(&uncovered, to)) {
                (Some(_), None) | (Some(true), Some(false)) => 0.0,
                (None, Some(_)) | (Some(false), Some(true)) => 1.0,
                _ => 0.5,
            };
            let (earlier, later) = (sample(first, from), sample(second, to));
            for (channel, plane) in middle.iter_mut().enumerate() {
                plane.row_mut(y)[x] =
                    earlier[channel] + second_share * (later[channel] - earlier[channel]);
            }
        }
    }
    middle
}

/// Moves each vector to where its pixel is at `time`. Of several that land together, the one whose
/// ends look most alike wins.
fn carry(first: &Colours, second: &Colours, flow: &Flow, time: f32) -> Grid<Option<Vector>> {
    let size = flow.size();
    let mut carried = Grid::filled(size, None);
    let mut best = Plane::filled(size, f32::INFINITY);
    for y in 0..size.height {
        for x in 0..size.width {
            let Some((u, v)) = flow.get(x, y) else { continue };
            let end = sample(second, [x as f32 + u, y as f32 + v]);
            let mismatch: f32 =
                first.iter().zip(end).map(|(plane, end)| (plane.at(x, y) - end).powi(2)).sum();
            let (place_x, place_y) = (x as f32 + time * u, y as f32 + time * v);
            // All pixels less than one away take part, or expanding motion would leave cracks.
            for target_y in around(place_y, size.height) {
                for target_x in around(place_x, size.width) {
                    if mismatch < best.at(target_x, target_y) {
                        best.row_mut(target_y)[target_x] = mismatch;
                        carried.row_mut(target_y)[target_x] = Some([u, v]);
                    }
                }
            }
        }
    }
    carried
}

fn around(place: f32, length: usize) -> std::ops::Range<usize> {
    // Casts saturate, so places left of the image give an empty range.
    let below = (place + 1.0) as usize;
    let end =
        if below as f32 == place + 1.0 || place <= -1.0 { below } else { below.saturating_add(1) };
    below.saturating_sub(1)..end.min(length)
}

/// Fills from the outside in: each ring of a hole takes the mean of its filled neighbours.
fn fill_holes(mut field: Grid<Option<Vector>>) -> Grid<Vector> {
    let Size { width, height } = field.size();
    let neighbours = move |(x, y): (usize, usize)| {
        let candidates = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
        candidates.into_iter().filter(move |&(x, y)| x < width && y < height)
    };
    let mut ring: Vec<_> = (0..height)
        .flat_map(|y| (0..width).map(move |x| (x, y)))
        .filter(|&(x, y)| field.at(x, y).is_none())
        .collect();
    while !ring.is_empty() {
        let mean = |&place: &(usize, usize)| {
            let filled = neighbours(place).filter_map(|(x, y)| field.at(x, y));
            let [u, v, count] =
                filled.fold([0.0; 3], |sum, [u, v]| [sum[0] + u, sum[1] + v, sum[2] + 1.0]);
            (count > 0.0).then_some((place, [u / count, v / count]))
        };
        let filled: Vec<_> = ring.iter().filter_map(mean).collect();
        for &((x, y), vector) in &filled {
            field.row_mut(y)[x] = Some(vector);
        }
        ring = filled
            .iter()
            .flat_map(|&(place, _)| neighbours(place))
            .filter(|&(x, y)| field.at(x, y).is_none())
            .collect();
        ring.sort_unstable();
        ring.dedup();
    }
    field.map(|vector| vector.unwrap_or_default())
}

fn nearest(size: Size, [x, y]: Vector) -> Option<(usize, usize)> {
    let (x, y) = (x + 0.5, y + 0.5);
    (x >= 0.0 && y >= 0.0 && x < size.width as f32 && y < size.height as f32)
        .then_some((x as usize, y as usize))
}

/// Bilinear, repeating the border.
fn sample(colours: &Colours, [x, y]: Vector) -> [f32; 3] {
    let Size { width, height } = colours[0].size();
    let (x, y) = (x.clamp(0.0, (width - 1) as f32), y.clamp(0.0, (height - 1) as f32));
    let (left, top) = ((x as usize).min(width - 1), (y as usize).min(height - 1));
    let (right, bottom) = ((left + 1).min(width - 1), (top + 1).min(height - 1));
    let (across, down) = (x - left as f32, y - top as f32);
    colours.each_ref().map(|plane| {
        let along =
            |y: usize| plane.at(left, y) + across * (plane.at(right, y) - plane.at(left, y));
        along(top) + down * (along(bottom) - along(top))
    })
}
