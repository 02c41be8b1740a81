//! Paints texels whose every sample goes through both mappings.

use super::plan::Block;
use super::source::set_pixel;
use super::{Comb, Filter, Job};
use crate::model::Pixels;
use crate::sphere::MapPoint;
use anyhow::Result;
use glam::DVec2;
use rayon::prelude::*;

/// Points in one call of a mapping.
const BATCH: usize = 200_000;
/// In texels, for measuring a texel's length in the source.
const STEP: f64 = 0.25;

impl Job<'_> {
    pub(super) fn paint_exactly(&self, blocks: &[Block], picture: &mut Pixels) -> Result<()> {
        let mut texels = blocks
            .iter()
            .flat_map(|block| block.texels())
            .filter(|texel| self.target_radius(texel.at) <= 1.0);
        loop {
            let batch = Vec::from_iter(texels.by_ref().take(BATCH / 5));
            if batch.is_empty() {
                return Ok(());
            }
            let combed = self.combed(&batch)?;
            for ((texel, _), (sum, count)) in combed.iter().zip(self.sums(&combed)?) {
                let mut colour = self.source.mean(sum, count);
                if self.target.adds_alpha {
                    colour[self.channels - 1] = self.source.depth().white();
                }
                let row = texel.face * self.target.side + texel.at.y as usize;
                let index = row * picture.size.width + texel.at.x as usize;
                set_pixel(picture, index, colour);
            }
        }
    }

    /// Those of the texels whose centre the source shows, with their samples.
    fn combed(&self, texels: &[MapPoint]) -> Result<Vec<(MapPoint, [Comb; 2])>> {
        let around = [DVec2::ZERO, DVec2::X, DVec2::NEG_X, DVec2::Y, DVec2::NEG_Y];
        let around = &around[..if self.source.filter == Filter::Area { 5 } else { 1 }];
        let probes = texels.iter().flat_map(|texel| {
            around.iter().map(|side| MapPoint { at: texel.at + side * STEP, ..*texel })
        });
        let places = self.locate(probes.collect())?;
        let combs = |places: &[MapPoint]| {
            // A seam may lie on one side, and then the other tells the length.
            [1, 3].map(|first| {
                let sides =
                    places.iter().skip(first).take(2).filter(|it| it.face == places[0].face);
                let length =
                    sides.map(|side| side.at.distance(places[0].at) / STEP).reduce(f64::min);
                self.comb(length.unwrap_or(self.most_samples))
            })
        };
        let shown = texels.iter().zip(places.chunks(around.len()));
        Ok(shown
            .filter(|(_, places)| self.source.radius(places[0].at) <= 1.0 + 1e-9)
            .map(|(&texel, places)| (texel, combs(places)))
            .collect())
    }

    /// For each texel, the sum of its samples and their number.
    fn sums(&self, texels: &[(MapPoint, [Comb; 2])]) -> Result<Vec<([f64; 4], usize)>> {
        let mut samples =
            texels.iter().enumerate().flat_map(|(owner, &(texel, [across, down]))| {
                (0..across.count * down.count).map(move |it| {
                    let offset = DVec2::new(
                        across.offset(it % across.count),
                        down.offset(it / across.count),
                    );
                    (owner, MapPoint { at: texel.at + offset, ..texel })
                })
            });
        let mut sums = vec![([0.0; 4], 0); texels.len()];
        loop {
            let (owners, places): (Vec<usize>, Vec<MapPoint>) =
                samples.by_ref().take(BATCH).unzip();
            if owners.is_empty() {
                return Ok(sums);
            }
            let colour = |mut place: MapPoint| {
                // What lies beyond a hemisphere takes the colour of its rim.
                let (radius, centre) = (self.source.radius(place.at), self.source.last() / 2.0);
                if radius > 1.0 {
                    place.at = centre + (place.at - centre) / radius;
                }
                let mut colour = [0.0; 4];
                self.source.add_sample(place, &mut colour);
                colour
            };
            let colours: Vec<_> =
                self.locate(places)?.into_par_iter().with_min_len(2048).map(colour).collect();
            for (owner, colour) in owners.into_iter().zip(colours) {
                let (sum, count) = &mut sums[owner];
                sum.iter_mut().zip(colour).for_each(|(sum, value)| *sum += value);
                *count += 1;
            }
        }
    }
}
