//! A motion for every node, however far it is from a match: the scene is taken to consist of a few
//! dozen planes.
//!
//! Homographies grow from single matches. Each match votes for those that explain it, the votes
//! spread along paths that avoid the picture's edges, and each node takes the winner.

use super::consistency::Seed;
use super::extent;
use super::homography::{Homographies, Match};
use crate::kernels::simd::*;
use crate::kernels::{Buffer, PaddedPlane};
use crate::model::{Grid, Size};
use glam::Vec2;

/// How far a match may be from a plane that it shapes: pixels, plus a share of the longer side.
const TOLERANCE: [f32; 2] = [1.0, 0.002];
/// A match votes for planes up to this many times as far from it.
const VOTE_TOLERANCE: f32 = 2.5;
/// In square pixels: the cost of a slope of 1, and of a perspective that halves the longer side.
const RIDGE: [f32; 2] = [10.0, 3.0];
/// Each 16 planes are fitted to about this many more matches.
const MATCHES: usize = 300;
/// The weight that a match keeps for later planes once one explains it.
const EXPLAINED: f32 = 0.17;
/// Votes grow with this power of a plane's matches: of two planes that explain the rim of a gap,
/// the larger is likelier to go on in it.
const FAVOUR: f32 = 0.3;

/// u and its slopes along x and y, then the same for v. Slopes are per step of the grid.
pub type Motions = [PaddedPlane; 6];

/// `spacing` is the step of the grid in pixels. `links` are the shares of a vote that pass from
/// each node to the right and downwards.
pub fn motions(
    seeds: &Grid<Seed>,
    links: &[PaddedPlane; 2],
    spacing: Vec2,
    planes: usize,
) -> Motions {
    let (size, batches) = (seeds.size(), planes.div_ceil(LANES));
    let side = (spacing * extent(size)).max_element();
    let (unit, pitch) = (side.recip(), spacing / side);
    let (tolerance, ridge) = (TOLERANCE[0] * unit + TOLERANCE[1], RIDGE.map(|it| it * unit * unit));
    let (mut matches, gap) = thinned(seeds, pitch, unit, MATCHES * batches);
    let weights: Vec<f32> = matches.iter().map(|found| found.weight).collect();
    let mut unexplained = vec![1.0f32; matches.len()];

    // Without a match, the first plane wins, which stands still.
    let (mut found, mut winners) = (vec![[0.0; 12]], Grid::filled(size, (0.0, 0)));
    let mut votes = Buffer::new(size.pixels());
    for batch in 0..if matches.is_empty() { 0 } else { batches } {
        let starts = spread_starts(&matches, &weights, &unexplained);
        // The first planes span the picture. Later ones are for ever smaller things.
        let widest = 1.5 * 0.5f32.powi(batch as i32);
        vectorised!(simd => {
            let mut planes = Homographies::through(simd, &starts);
            for (radius, slack) in radii(2.0 * gap, widest) {
                planes.refit(&matches, radius, tolerance + slack, ridge);
            }
            let mut support = splat(simd, 1e-3);
            for ((found, left), weight) in matches.iter_mut().zip(&mut unexplained).zip(&weights) {
                let agreement = planes.agreement(found.place, found.step, tolerance);
                support = agreement.mul_add(*weight, support);
                *left = left.min(1.0 - agreement.reduce_max());
                found.weight = weight * (EXPLAINED + (1.0 - EXPLAINED) * *left);
            }
            let favour = Block(support.to_array().map(|support| support.powf(FAVOUR))).get(simd);
            for (y, row) in votes.chunks_mut(size.width).enumerate() {
                for (x, (slot, seed)) in row.iter_mut().zip(seeds.row(y)).enumerate() {
                    let place = Vec2::new(x as f32, y as f32) * pitch;
                    let agreement = planes.agreement(place, seed.step * unit, VOTE_TOLERANCE * tolerance);
                    // The floor keeps distant votes from becoming subnormal, which is slow.
                    slot.set(agreement.mul_add(seed.weight, 1e-20) * favour);
                }
            }
            // Twice, so that votes get around corners.
            for _ in 0..2 {
                spread(simd, &mut votes, links);
            }
            for (winner, votes) in winners.data_mut().iter_mut().zip(votes.iter()) {
                let most = votes.get(simd).reduce_max();
                let lane = votes.get(simd).simd_eq(most).to_bitmask().trailing_zeros();
                if most > winner.0 {
                    *winner = (most, found.len() as u32 + lane);
                }
            }
            for lane in 0..LANES {
                found.push(planes.lane(lane));
            }
        });
    }

    PaddedPlane::build(size, |y, mut rows| {
        vectorised!(simd => for (index, winners) in winners.row(y).chunks(LANES).enumerate() {
            let lanes = std::array::from_fn(|lane| &found[winners[lane.min(winners.len() - 1)].1 as usize]);
            let planes = Homographies::from_lanes(simd, lanes);
            let (x, y) = (counting(simd, index * LANES) * pitch.x, splat(simd, y as f32 * pitch.y));
            let (own, right, below) =
                (planes.step_at([x, y]), planes.step_at([x + pitch.x, y]), planes.step_at([x, y + pitch.y]));
            for axis in 0..2 {
                rows[3 * axis][index].set(own[axis] * side);
                rows[3 * axis + 1][index].set((right[axis] - own[axis]) * side);
                rows[3 * axis + 2][index].set((below[axis] - own[axis]) * side);
            }
        });
    })
}

/// The radius of each fit as a plane grows, and what it adds to the tolerance: the first fit has no
/// slopes yet. The last radius comes twice.
fn radii(first: f32, widest: f32) -> Vec<(f32, f32)> {
    let (mut radii, mut radius) = (vec![(first, 0.2 * first)], 1.5 * first);
    while radius <= widest {
        radii.push((radius, 0.0));
        radius *= 1.5;
    }
    radii.extend([(radius, 0.0); 2]);
    radii
}

/// The heaviest seed of each square, of which there are at most about `most`, and the squares' side.
fn thinned(seeds: &Grid<Seed>, pitch: Vec2, unit: f32, most: usize) -> (Vec<Match>, f32) {
    let Size { width, height } = seeds.size();
    let side = (width * height / most).isqrt() + 1;
    let across = width.div_ceil(side);
    let mut matches = vec![Match::default(); across * height.div_ceil(side)];
    for y in 0..height {
        let squares = matches[y / side * across..].iter_mut().zip(seeds.row(y).chunks(side));
        for (square, (best, seeds)) in squares.enumerate() {
            for (x, seed) in (square * side..).zip(seeds) {
                if seed.weight > best.weight {
                    let place = Vec2::new(x as f32, y as f32) * pitch;
                    *best = Match { place, step: seed.step * unit, weight: seed.weight };
                }
            }
        }
    }
    matches.retain(|found| found.weight > 0.0);
    (matches, side as f32 * pitch.max_element())
}

/// Matches at even steps of the running sum of the weight that no plane explains yet.
fn spread_starts(matches: &[Match], weights: &[f32], unexplained: &[f32]) -> [Match; LANES] {
    let mut total = 0.0;
    let sums: Vec<f32> = (weights.iter().zip(unexplained))
        .map(|(weight, left)| {
            total += weight * left * left;
            total
        })
        .collect();
    std::array::from_fn(|lane| {
        let wanted = total * (lane as f32 + 0.5) / LANES as f32;
        matches[sums.partition_point(|&sum| sum < wanted).min(matches.len() - 1)]
    })
}

/// A recursive filter to the right, left, down and up, as in Gastal and Oliveira's domain transform.
#[inline(always)]
fn spread<S: Simd>(simd: S, votes: &mut [Block], [across, down]: &[PaddedPlane; 2]) {
    let Size { width, height } = across.size();
    for (y, row) in votes.chunks_mut(width).enumerate() {
        let (links, mut carried) = (&across.pixels(y)[..width - 1], row[0].get(simd));
        for (slot, &link) in row[1..].iter_mut().zip(links) {
            carried = carried.mul_add(link, slot.get(simd) * (1.0 - link));
            slot.set(carried);
        }
        for (slot, &link) in row[..width - 1].iter_mut().zip(links).rev() {
            carried = carried.mul_add(link, slot.get(simd) * (1.0 - link));
            slot.set(carried);
        }
    }
    for (y, is_down) in
        (0..height - 1).map(|y| (y, true)).chain((0..height - 1).rev().map(|y| (y, false)))
    {
        let (upper, lower) = votes[y * width..][..2 * width].split_at_mut(width);
        let (from, to) = if is_down { (upper, lower) } else { (lower, upper) };
        for ((slot, from), &link) in to.iter_mut().zip(&*from).zip(down.pixels(y)) {
            let own = slot.get(simd);
            slot.set((from.get(simd) - own).mul_add(link, own));
        }
    }
}
