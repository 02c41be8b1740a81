//! The judge. It measures distortion through the inverse alone, and knows no method.

mod grid;
mod resampling;
mod tally;

pub use grid::{Grid, SIDE};
pub use resampling::Panorama;

use super::item::Shape;
use super::metrics::{
    self, ANGLE, AREA, GREATEST, ISOTROPY, MASKED, POLAR, ROUNDTRIP, SCALE, TEXEL_AREA,
    TEXEL_ASPECT, TEXELS,
};
use crate::model::{Depth, Image, Mask, Metric, Plane, Region, Score};
use crate::sphere::{Layout, MapPoint, Mapping, longitude_latitude};
use anyhow::{Result, ensure};
use glam::DVec3;
use grid::{STENCIL, STEP};
use rayon::prelude::*;
use std::f64::consts::FRAC_PI_2;
use tally::Tally;

/// In the order of a sample's values. The last two are for cubes.
const LOCAL: [Metric; 7] = [AREA, SCALE, ISOTROPY, ANGLE, TEXELS, TEXEL_ASPECT, TEXEL_AREA];
const EARTH_RADIUS: f64 = 6_371_000.0;

/// The planes of [`Distortion::planes`].
pub const PLANES: [&str; 5] = ["area", "isotropy", "texels", "longitude", "latitude"];

pub struct Distortion {
    pub scores: Vec<Score>,
    /// The faces, each below the one before, at a part of the samples. NaN outside a disc.
    pub planes: Image,
}

/// Of one face or one region.
#[derive(Clone, Copy, Default)]
struct Tallies {
    local: [Tally; LOCAL.len()],
    roundtrip: Tally,
}

impl Tallies {
    fn merged(mut self, other: &Self) -> Self {
        self.local.iter_mut().zip(&other.local).for_each(|(own, other)| own.merge(other));
        self.roundtrip.merge(&other.roundtrip);
        self
    }
}

/// A sample's values in the order of [`LOCAL`]. `ratio` is the map's area over the surface's.
fn measure([p, q]: [DVec3; 2], ratio: f64, central_texel: f64) -> [f64; LOCAL.len()] {
    let (e, f, g, area) = (p.dot(p), p.dot(q), q.dot(q), p.cross(q).length());
    let stretch = (e + g + ((e - g).powi(2) + 4.0 * f * f).sqrt()) / 2.0;
    let isotropy = stretch / area;
    let angle = 2.0 * ((isotropy - 1.0) / (isotropy + 1.0)).max(0.0).asin().to_degrees();
    let texel = (e * g).sqrt() / central_texel;
    [1.0 / (area * ratio), 1.0 / area, isotropy, angle, stretch * ratio, (e / g).sqrt(), texel]
}

pub struct Judge<'a> {
    pub shape: Shape,
    pub mask: Option<&'a Mask>,
    pub mapping: &'a Mapping,
    /// Submitted files have none.
    pub has_forward: bool,
}

impl Judge<'_> {
    pub fn distortion(&self) -> Result<Distortion> {
        let Mapping { projection, layout, .. } = self.mapping;
        let (grid, mut locals) = (Grid::new(*layout), Vec::new());
        let (mut faces, mut pictured, mut central_texel) = (Vec::new(), Vec::new(), 1.0);
        let ratio = layout.area() / self.shape.area();
        for face in 0..layout.faces() {
            let begins_polar = MapPoint::is_polar(face) && !MapPoint::is_polar(face - 1);
            if face == 0 || begins_polar && projection.has_own_polar_faces() {
                locals = projection.inverse(&grid.stencils(face))?;
            }
            let (centre, stencils) =
                locals.as_chunks::<STENCIL>().0.split_last().expect("a grid has points");
            if face == 0 {
                let [p, q] = self.differences(face, centre);
                central_texel = p.length() * q.length();
            }
            let normals =
                Vec::from_iter(stencils.iter().map(|it| self.mapping.normal(face, it[0])));
            let values = |index: usize| {
                measure(self.differences(face, &stencils[index]), ratio, central_texel)
            };
            faces.push(self.tally(&grid, &normals, &values)?);
            pictured.extend(grid.pictured().map(|index| {
                index.map_or([f32::NAN; PLANES.len()], |index| {
                    let (values, place) = (values(index), longitude_latitude(normals[index]));
                    [values[0], values[2], values[4], place.x.to_degrees(), place.y.to_degrees()]
                        .map(|value| value as f32)
                })
            }));
        }
        let size = super::resample::stacked(*layout, grid.pictured_side());
        let plane = |index: usize| Plane::new(size, pictured.iter().map(|it| it[index]).collect());
        let planes =
            Image { channels: (0..PLANES.len()).map(plane).collect(), depth: Depth::Float };
        Ok(Distortion { scores: self.scores(&faces)?, planes })
    }

    /// The derivatives of the point on the surface along X and Y.
    #[inline]
    fn differences(&self, face: usize, stencil: &[DVec3; STENCIL]) -> [DVec3; 2] {
        let ground = |index: usize| self.ground(self.mapping.normal(face, stencil[index]));
        [(ground(1) - ground(2)) / (2.0 * STEP), (ground(3) - ground(4)) / (2.0 * STEP)]
    }

    #[inline]
    fn ground(&self, normal: DVec3) -> DVec3 {
        if self.shape == Shape::Wgs84 { self.shape.body().ground(normal) } else { normal }
    }

    fn is_masked(&self, normal: DVec3) -> bool {
        self.mask.is_some_and(|mask| {
            let place = longitude_latitude(normal) / FRAC_PI_2;
            let pixel = Layout::Rectangle.texel_at(mask.size().height, place).round();
            mask.clamped(pixel.x as isize, pixel.y as isize)
        })
    }

    /// Of all samples of one face, and of those in the mask.
    fn tally(
        &self,
        grid: &Grid,
        normals: &[DVec3],
        values: &(impl Fn(usize) -> [f64; LOCAL.len()] + Sync),
    ) -> Result<[Tallies; 2]> {
        /// Fixed, so that the sums do not depend on the threads.
        const PART: usize = 4096;
        let returned = match self.has_forward {
            true => self.mapping.inverse(&self.mapping.forward(normals)?)?,
            false => Vec::new(),
        };
        let part = |(part, normals): (usize, &[DVec3])| {
            let mut tallies = [Tallies::default(); 2];
            for (index, &normal) in (part * PART..).zip(normals) {
                let (values, is_rim) = (values(index), grid.is_rim(index));
                let missed = returned
                    .get(index)
                    .map(|&back| self.ground(back).distance(self.ground(normal)) * EARTH_RADIUS);
                ensure!(
                    values.iter().chain(&missed).all(|value| value.is_finite()),
                    "its distortion or its round trip is not finite at {:.6}",
                    grid.points[index]
                );
                for own in &mut tallies[..1 + usize::from(self.is_masked(normal))] {
                    own.local.iter_mut().zip(values).for_each(|(it, value)| it.add(value, is_rim));
                    missed.into_iter().for_each(|missed| own.roundtrip.add(missed, is_rim));
                }
            }
            Ok(tallies)
        };
        let parts: Vec<Result<[Tallies; 2]>> =
            normals.par_chunks(PART).enumerate().map(part).collect();
        parts.into_iter().try_fold([Tallies::default(); 2], |[all, masked], part| {
            part.map(|part| [all.merged(&part[0]), masked.merged(&part[1])])
        })
    }

    fn scores(&self, faces: &[[Tallies; 2]]) -> Result<Vec<Score>> {
        let sum = |faces: &[[Tallies; 2]], which: usize| {
            faces.iter().fold(Tallies::default(), |sum, face| sum.merged(&face[which]))
        };
        let (mut regions, is_cube) = (vec![(Region::ALL, sum(faces, 0))], faces.len() > 1);
        if is_cube {
            regions.extend([(metrics::SIDE, sum(&faces[..4], 0)), (POLAR, sum(&faces[4..], 0))]);
        }
        if self.mask.is_some() {
            let masked = sum(faces, 1);
            ensure!(
                !masked.local[0].is_empty(),
                "the mask is so small that none of a face's {SIDE}×{SIDE} samples falls in it"
            );
            regions.push((MASKED, masked));
        }
        let mut scores = Vec::new();
        for (region, Tallies { local, roundtrip }) in regions {
            for (metric, tally) in LOCAL.iter().zip(local).take(if is_cube { 7 } else { 5 }) {
                scores.extend(metric.statistics.iter().map(|&it| tally.score(metric, region, it)));
            }
            scores.extend(self.has_forward.then(|| roundtrip.score(&ROUNDTRIP, region, GREATEST)));
        }
        Ok(scores)
    }
}
