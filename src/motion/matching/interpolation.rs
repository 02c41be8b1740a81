//! From scattered matches to a motion for every patch.
//!
//! Each node of the grid takes the affine motion that explains most of the matches near it, where
//! nearness is measured along paths that avoid the picture's edges, as in Revaud et al.'s EpicFlow.
//! It starts from the plane that [`surfaces`] gives it, and keeps that where no match is near.

use super::affine::{Affine, Sample};
use super::consistency::Seed;
use super::surfaces::{self, Motions};
use super::{Matcher, extent};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, blur, columns, map_planes, resize};
use crate::model::Grid;

/// The side of the largest square of nodes that is fitted.
const WIDEST: usize = 15;
/// In pixels: how far a match may be from a motion that it supports.
const TOLERANCE: f32 = 2.0;
/// The support that a plane has without any match.
const BONUS: f32 = 0.3;
/// Lighter matches are left out.
const SLIGHT: f32 = 0.001;
/// The share of a link that even the strongest edge leaves.
const WEAKEST_LINK: f32 = 0.01;

impl Matcher {
    /// The flow at each patch, in steps of their grid.
    pub(super) fn interpolate(
        &self,
        seeds: &Grid<Seed>,
        picture: &PaddedPlane,
    ) -> [PaddedPlane; 2] {
        let (grid, spacing) = (seeds.size(), extent(picture.size()) / extent(seeds.size()));
        let edges = edges(&resize(&blur(picture, 1.0), grid, 1.0));
        let offered = surfaces::motions(seeds, &links(&edges, 0.5, 0.9), spacing, self.planes);
        let seeds = PaddedPlane::build(grid, |y, rows| {
            let [u, v, weight] = rows.map(bytemuck::cast_slice_mut::<_, f32>);
            for (x, seed) in seeds.row(y).iter().enumerate() {
                (u[x], v[x], weight[x]) = (seed.step.x, seed.step.y, seed.weight);
            }
        });
        let links = links(&edges, 0.8, self.support as f32 / (self.support + 1) as f32);
        let [u, v] = Nodes { seeds, links, support: self.support as isize }.fit(&offered);
        map_planes!(u = u, v = v => [u * spacing.x.recip(), v * spacing.y.recip()])
    }
}

/// The change in brightness from each node to the right and downwards, relative to the changes
/// around it, so that texture does not count as many edges.
fn edges(guide: &PaddedPlane) -> [PaddedPlane; 2] {
    let [across, down] = PaddedPlane::build(guide.size(), |y, [across, down]| {
        let (own, below) = (guide.row(y, 0), guide.row(y, 1));
        vectorised!(simd => for (x, across) in columns(across) {
            across.set((own.at(simd, x, 1) - own.at(simd, x, 0)).abs());
            down[x / LANES].set((below.at(simd, x, 0) - own.at(simd, x, 0)).abs());
        });
    });
    let [both] = map_planes!(across = across, down = down => [across + down]);
    map_planes!(across = across, down = down, usual = blur(&both, 4.0) => {
        let gain = usual.mul_add(0.5, 8.0).recip();
        [across * gain, down * gain]
    })
}

/// The share of a weight that passes each edge: `decay` where there is none.
fn links([across, down]: &[PaddedPlane; 2], gain: f32, decay: f32) -> [PaddedPlane; 2] {
    map_planes!(across = across, down = down => {
        let (across, down) = (across.mul_add(gain, 1.0), down.mul_add(gain, 1.0));
        [(across * across).recip().max(WEAKEST_LINK) * decay, (down * down).recip().max(WEAKEST_LINK) * decay]
    })
}

struct Nodes {
    /// The matches' steps and their weights.
    seeds: [PaddedPlane; 3],
    links: [PaddedPlane; 2],
    support: isize,
}

impl Nodes {
    /// Each node picks the best of the motions `offered` around it and of its own match, and fits
    /// that to its samples.
    fn fit(&self, offered: &Motions) -> [PaddedPlane; 2] {
        let (far, centre) = (self.support.min(2), WIDEST as isize / 2);
        PaddedPlane::build(offered[0].size(), |y, [u, v]| {
            vectorised!(simd => {
                let zero = splat(simd, 0.0);
                let mut samples = Vec::with_capacity((2 * self.support as usize + 1).pow(2));
                let mut nearness = [[zero; WIDEST]; WIDEST];
                for (x, u) in columns(u) {
                    self.gather(x, y, &mut nearness, &mut samples);
                    let mut best = Affine([
                        [self.seeds[0].row(y, 0).at(simd, x, 0), zero, zero],
                        [self.seeds[1].row(y, 0).at(simd, x, 0), zero, zero],
                    ]);
                    let has_match = self.seeds[2].row(y, 0).at(simd, x, 0).simd_gt(0.0);
                    let mut most = has_match.select(best.support(&samples, TOLERANCE), zero);
                    for (dx, dy) in [(0, 0), (-far, 0), (far, 0), (0, -far), (0, far)] {
                        let rival = seen_from(simd, offered, x, y, dx, dy);
                        let near = nearness[(centre + dy) as usize][(centre + dx) as usize];
                        let support = near.mul_add(BONUS, rival.support(&samples, TOLERANCE));
                        best.replace_where(support.simd_gt(most), &rival);
                        most = most.max(support);
                    }
                    let fitted = best.refitted(&samples, 1.5 * TOLERANCE);
                    u.set(fitted[0]);
                    v[x / LANES].set(fitted[1]);
                }
            });
        })
    }

    /// The matches around the nodes from (x, y) on. A node's `nearness` is the product of the links
    /// along the best path to it that never turns back.
    #[inline(always)]
    fn gather<S: Simd>(
        &self,
        x: usize,
        y: usize,
        nearness: &mut [[Lanes<S>; WIDEST]; WIDEST],
        samples: &mut Vec<Sample<S>>,
    ) {
        let (simd, size) = (nearness[0][0].simd, self.links[0].size());
        let (zero, centre) = (splat(simd, 0.0), WIDEST as isize / 2);
        samples.clear();
        for dy in (0..=self.support).chain((-self.support..0).rev()) {
            let row = (centre + dy) as usize;
            if y.wrapping_add_signed(dy) >= size.height {
                nearness[row] = [zero; WIDEST];
                continue;
            }
            let across = self.links[0].row(y, dy).window(x);
            let down = self.links[1].row(y, dy - isize::from(dy > 0)).window(x);
            let mut seeds = [across; 3];
            for (window, plane) in seeds.iter_mut().zip(&self.seeds) {
                *window = plane.row(y, dy).window(x);
            }
            for dx in (0..=self.support).chain((-self.support..0).rev()) {
                let column = (centre + dx) as usize;
                let mut near = if (dx, dy) == (0, 0) { zero + 1.0 } else { zero };
                if dx != 0 {
                    near = nearness[row][column.wrapping_add_signed(-dx.signum())]
                        * across.at(simd, dx - isize::from(dx > 0));
                }
                if dy != 0 {
                    let inner = nearness[row.wrapping_add_signed(-dy.signum())][column];
                    near = near.max(inner * down.at(simd, dx));
                }
                let place = counting(simd, x) + dx as f32;
                near = (place.simd_ge(0.0) & place.simd_lt(size.width as f32)).select(near, zero);
                nearness[row][column] = near;
                let weight = near * seeds[2].at(simd, dx);
                if weight.simd_gt(SLIGHT).any_true() {
                    samples.push(Sample {
                        offset: [dx as f32, dy as f32],
                        step: [seeds[0].at(simd, dx), seeds[1].at(simd, dx)],
                        weight,
                    });
                }
            }
        }
    }
}

/// The motions of the nodes (dx, dy) away, or of the nearest that exist, continued to these.
#[inline(always)]
fn seen_from<S: Simd>(
    simd: S,
    motions: &Motions,
    x: usize,
    y: usize,
    dx: isize,
    dy: isize,
) -> Affine<S> {
    let (size, own) = (motions[0].size(), counting(simd, x));
    let back_x = own - (own + dx as f32).max(0.0).min(size.width as f32 - 1.0);
    let back_y = y as f32 - y.saturating_add_signed(dy).min(size.height - 1) as f32;
    let mut affine = Affine([[own; 3]; 2]);
    for (motion, planes) in affine.0.iter_mut().zip(motions.chunks(3)) {
        for (values, plane) in motion.iter_mut().zip(planes) {
            *values = plane.row(y, dy).at(simd, x, dx);
        }
        motion[0] = motion[1].mul_add(back_x, motion[2].mul_add(back_y, motion[0]));
    }
    affine
}
