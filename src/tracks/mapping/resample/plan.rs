//! Cuts the target into blocks over which the way to the source is a biquadratic polynomial.

use super::{Comb, Filter, Job};
use crate::sphere::MapPoint;
use anyhow::Result;
use glam::DVec2;

/// The side of the largest block, in texels.
pub const LARGEST: usize = 32;
/// In source pixels, or in texels where those are larger and averaged.
const TOLERANCE: f64 = 0.01;
/// In texels. A node on a face's very border might land on the next face.
const INSET: f64 = 0.01;
/// In a block from −1 to 1: the nine nodes, and then four places that test them.
const PROBES: [[f64; 2]; 13] = [
    [-1.0, -1.0],
    [0.0, -1.0],
    [1.0, -1.0],
    [-1.0, 0.0],
    [0.0, 0.0],
    [1.0, 0.0],
    [-1.0, 1.0],
    [0.0, 1.0],
    [1.0, 1.0],
    [-0.58, -0.58],
    [0.58, -0.58],
    [-0.58, 0.58],
    [0.58, 0.58],
];

/// A rectangle of one face's texels.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub face: usize,
    pub left: usize,
    pub top: usize,
    pub width: usize,
    pub height: usize,
}

impl Block {
    fn size(&self) -> DVec2 {
        DVec2::new(self.width as f64, self.height as f64)
    }

    fn centre(&self) -> DVec2 {
        DVec2::new(self.left as f64, self.top as f64) + (self.size() - 1.0) / 2.0
    }

    /// From the centre to the outer nodes.
    pub fn reach(&self) -> DVec2 {
        self.size() / 2.0 - INSET
    }

    /// Its parts with sides of at most `side`.
    fn cut(self, side: usize) -> impl Iterator<Item = Self> {
        let starts = move |length: usize| (0..length).step_by(side);
        starts(self.height).flat_map(move |y| {
            starts(self.width).map(move |x| Self {
                left: self.left + x,
                top: self.top + y,
                width: side.min(self.width - x),
                height: side.min(self.height - y),
                ..self
            })
        })
    }

    pub fn texels(self) -> impl Iterator<Item = MapPoint> {
        self.cut(1).map(|texel| MapPoint { face: texel.face, at: texel.centre() })
    }
}

pub struct Patch {
    pub block: Block,
    /// The source's face, and a pixel of it that positions count from, to keep them small.
    pub origin: MapPoint,
    /// `[j][i]` goes with sⁱtʲ, where s and t run from −1 to 1 between the outer nodes.
    pub factors: [[DVec2; 3]; 3],
    pub combs: [Comb; 2],
}

#[expect(clippy::large_enum_variant, reason = "it is only returned, and mostly as `Smooth`")]
enum Verdict {
    Smooth(Patch),
    Empty,
    Rough,
}

/// The parabola through values at −1, 0 and 1.
fn parabola([low, middle, high]: [DVec2; 3]) -> [DVec2; 3] {
    [middle, (high - low) / 2.0, (high + low) / 2.0 - middle]
}

/// Its Bézier points, between which it stays.
fn hull([low, middle, high]: [DVec2; 3]) -> [DVec2; 3] {
    [low, 2.0 * middle - (low + high) / 2.0, high]
}

fn along_both(nodes: [[DVec2; 3]; 3], convert: fn([DVec2; 3]) -> [DVec2; 3]) -> [[DVec2; 3]; 3] {
    let transposed = |rows: [[DVec2; 3]; 3]| [0, 1, 2].map(|column| rows.map(|row| row[column]));
    transposed(transposed(nodes.map(convert)).map(convert))
}

impl Job<'_> {
    /// The patches, from top to bottom, and the blocks that no patch fits.
    pub(super) fn plan(&self) -> Result<(Vec<Patch>, Vec<Block>)> {
        /// So many blocks make one batch of under a million points.
        const BATCH: usize = 75_000;
        let (layout, side) = (self.target.mapping.layout, self.target.side);
        let whole =
            |face| Block { face, left: 0, top: 0, width: side * layout.aspect(), height: side };
        let (mut rough, mut patches) = (Vec::from_iter((0..layout.faces()).map(whole)), Vec::new());
        for side in std::iter::successors(Some(LARGEST), |side| (*side > 2).then_some(side / 2)) {
            let parts = std::mem::take(&mut rough).into_iter().flat_map(|block| block.cut(side));
            let mut whole = Vec::new();
            for block in parts {
                let (centre, half) = (block.centre(), (block.size() - 1.0) / 2.0);
                let middle = DVec2::splat((self.target.side as f64 - 1.0) / 2.0);
                let farthest = centre + (half + 0.5).copysign(centre - middle);
                if self.target_radius(farthest) <= 1.0 {
                    whole.push(block);
                } else if self.target_radius(middle.clamp(centre - half, centre + half)) <= 1.0 {
                    rough.push(block);
                }
            }
            for batch in whole.chunks(BATCH) {
                let probes = batch.iter().flat_map(|block| {
                    let (face, centre, reach) = (block.face, block.centre(), block.reach());
                    PROBES.map(|probe| MapPoint { face, at: centre + reach * DVec2::from(probe) })
                });
                let places = self.locate(probes.collect())?;
                for (&block, places) in batch.iter().zip(places.as_chunks().0) {
                    match self.fit(block, places) {
                        Verdict::Smooth(patch) => patches.push(patch),
                        Verdict::Empty => {}
                        Verdict::Rough => rough.push(block),
                    }
                }
            }
        }
        patches.sort_by_key(|Patch { block, .. }| (block.face, block.top / LARGEST, block.left));
        Ok((patches, rough))
    }

    fn fit(&self, block: Block, places: &[MapPoint; PROBES.len()]) -> Verdict {
        let (source, face) = (self.source, places[0].face);
        let radii = places.iter().map(|place| source.radius(place.at));
        let (least, most) = (radii.clone().fold(f64::MAX, f64::min), radii.fold(0.0, f64::max));
        if least - 1.0 > most - least {
            return Verdict::Empty;
        }
        let nodes = [0, 3, 6].map(|row| [0, 1, 2].map(|column| places[row + column].at));
        let is_on_map = |at: &DVec2| {
            at.cmpge(DVec2::splat(-0.5)).all()
                && at.cmple(source.last() + 0.5).all()
                && source.radius(*at) <= 1.0
        };
        if places.iter().any(|place| place.face != face)
            || !along_both(nodes, hull).as_flattened().iter().all(is_on_map)
        {
            return Verdict::Rough;
        }
        let longest = |node: &dyn Fn(usize, usize) -> DVec2| {
            let steps =
                (0..6).map(|it| node(it / 2, it % 2).distance_squared(node(it / 2, it % 2 + 1)));
            steps.fold(0.0, f64::max).sqrt()
        };
        let lengths = DVec2::new(
            longest(&|line, step| nodes[line][step]),
            longest(&|line, step| nodes[step][line]),
        ) / block.reach();
        let scale =
            if source.filter == Filter::Area { lengths.min_element().max(1.0) } else { 1.0 };
        let mut factors = along_both(nodes, parabola);
        let is_met = |([s, t], place): (&[f64; 2], &MapPoint)| {
            let [a, b, c] = factors.map(|[a, b, c]| a + (b + c * s) * s);
            (a + (b + c * t) * t).distance(place.at) <= TOLERANCE * scale
        };
        if !PROBES.iter().zip(places).skip(9).all(is_met) {
            return Verdict::Rough;
        }
        let origin = MapPoint { face, at: factors[0][0].floor() };
        factors[0][0] -= origin.at;
        Verdict::Smooth(Patch {
            block,
            origin,
            factors,
            combs: lengths.to_array().map(|it| self.comb(it)),
        })
    }
}
