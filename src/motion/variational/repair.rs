//! What warping alone cannot mend: motion that the pyramid lost, and edges that it smeared.

use crate::kernels::simd::*;
use crate::kernels::{
    PaddedPlane, Spline, blur, columns, map_planes, share_inside, weighted_median,
};

/// In grey levels: a greater difference says no more about a match.
const WORST_MISMATCH: f32 = 19.0;
/// A rival wins with less than this share of the mismatch, so that chance does not decide.
pub const MARGIN: f32 = 0.55;
/// The same for matches, which have passed tests of their own.
pub const MATCH_MARGIN: f32 = 0.9;
/// How far away the neighbours are whose flow a pixel tries.
const REACH: isize = 6;

/// Gives each pixel whichever of several flows matches its neighbourhood best.
pub struct BestFlow<'a> {
    first: &'a PaddedPlane,
    second: &'a Spline,
    pub flow: [PaddedPlane; 2],
    cost: PaddedPlane,
}

fn mismatch(first: &PaddedPlane, second: &Spline, flow: &[PaddedPlane; 2]) -> PaddedPlane {
    let [error] = map_planes!(first = first, warped = second.warp(flow) => [(warped - first).abs().min(WORST_MISMATCH)]);
    blur(&error, 2.0)
}

impl<'a> BestFlow<'a> {
    pub fn new(first: &'a PaddedPlane, second: &'a Spline, flow: [PaddedPlane; 2]) -> Self {
        let cost = mismatch(first, second, &flow);
        // A pixel that has left the picture cannot be compared, so it keeps its flow.
        let [cost] = where_inside(&flow, &cost, 0.0);
        Self { first, second, flow, cost }
    }

    pub fn challenge(&mut self, rival: &[PaddedPlane; 2], margin: f32) {
        let [cost] = where_inside(rival, &mismatch(self.first, self.second, rival), WORST_MISMATCH);
        let [cost, u, v] = map_planes!(best = self.cost, cost = cost, u = self.flow[0], v = self.flow[1], rival_u = rival[0], rival_v = rival[1] => {
            let wins = cost.simd_lt(best * margin);
            [wins.select(cost, best), wins.select(rival_u, u), wins.select(rival_v, v)]
        });
        (self.cost, self.flow) = (cost, [u, v]);
    }

    pub fn challenge_by_neighbours(&mut self) {
        for (dx, dy) in [(REACH, 0), (-REACH, 0), (0, REACH), (0, -REACH)] {
            let shifted = PaddedPlane::build(self.first.size(), |y, rows| {
                vectorised!(simd => for (row, padded) in rows.into_iter().zip(&self.flow) {
                    let source = padded.row(y, dy);
                    for (x, slot) in columns(row) {
                        slot.set(source.at(simd, x, dx));
                    }
                });
            });
            self.challenge(&shifted, MARGIN);
        }
    }
}

/// Where under `least` of the patches have a match, the scene is hidden in the second frame, has
/// left it or is blank. Pixels cannot be compared there, so the interpolated matches replace a flow
/// that is further from them than `slack`.
pub fn fill_gaps(
    flow: &[PaddedPlane; 2],
    matched: &[PaddedPlane; 2],
    density: &PaddedPlane,
    least: f32,
    slack: f32,
) -> [PaddedPlane; 2] {
    map_planes!(u = flow[0], v = flow[1], matched_u = matched[0], matched_v = matched[1], density = density => {
        let wins = density.simd_lt(least) & ((u - matched_u).abs() + (v - matched_v).abs()).simd_gt(slack);
        [wins.select(matched_u, u), wins.select(matched_v, v)]
    })
}

fn where_inside(
    [u, v]: &[PaddedPlane; 2],
    values: &PaddedPlane,
    otherwise: f32,
) -> [PaddedPlane; 1] {
    let size = values.size();
    PaddedPlane::build(size, |y, [row]| {
        vectorised!(simd => for (x, slot) in columns(row) {
            let inside = share_inside(size, x, y, u.row(y, 0).at(simd, x, 0), v.row(y, 0).at(simd, x, 0));
            slot.set(inside.simd_gt(0.5).select(values.row(y, 0).at(simd, x, 0), splat(simd, otherwise)));
        });
    })
}

/// Moves motion edges onto the picture's edges, by a median over similar pixels that are not
/// occluded, after Sun et al. (2010). Pixels that match badly or where flow converges count as
/// occluded.
pub fn sharpen(
    flow: &[PaddedPlane; 2],
    picture: &PaddedPlane,
    first: &PaddedPlane,
    warped: &PaddedPlane,
) -> [PaddedPlane; 2] {
    // Each of these quarters a neighbour's weight: in grey levels, grey levels and pixels per
    // pixel.
    let (contrast, error_scale, squeeze_scale) = (3.9, 5f32, 0.3);
    let [trust] = PaddedPlane::build(picture.size(), |y, [row]| {
        vectorised!(simd => {
            let (u, v, first, warped) = (flow[0].row(y, 0), flow[1].rows::<3>(y), first.row(y, 0), warped.row(y, 0));
            for (x, slot) in columns(row) {
                let divergence = u.at(simd, x, 1) - u.at(simd, x, -1) + v[2].at(simd, x, 0) - v[0].at(simd, x, 0);
                let squeeze = divergence.min(0.0) * (0.5 / squeeze_scale);
                let error = (warped.at(simd, x, 0) - first.at(simd, x, 0)) * error_scale.recip();
                let trust = squeeze.mul_add(squeeze, error.mul_add(error, 1.0)).approximate_recip();
                let inside = share_inside(picture.size(), x, y, u.at(simd, x, 0), v[1].at(simd, x, 0));
                slot.set(trust * trust * inside.max(0.01));
            }
        });
    });
    weighted_median(flow, picture, &trust, contrast, 0.15)
}
