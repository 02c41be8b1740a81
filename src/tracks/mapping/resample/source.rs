//! A picture whose faces have a border of their true neighbours, so that sampling knows no seams.

use super::{Filter, stacked};
use crate::model::{Depth, Pixels, Sample, Size, with_samples};
use crate::sphere::{Domain, Layout, MapPoint, Mapping};
use anyhow::Result;
use glam::DVec2;

/// Stands for a map's border, on which a user's formulas may have no value.
pub const INSIDE: f64 = 1.0 - 1e-12;
/// Keeps the colour of an area that is wholly transparent.
pub const LEAST_ALPHA: f32 = 1e-3;
/// Decides for the later pixel between two that are equally near, whatever the rounding.
pub const NEAREST: f32 = 0.501;

pub struct Source<'a> {
    pub(super) mapping: &'a Mapping,
    pub(super) side: usize,
    pub(super) filter: Filter,
    /// Each face with one pixel around it, and a spare row at the end for wide loads.
    pub(super) padded: Pixels,
}

impl<'a> Source<'a> {
    /// The faces of `picture` are [`stacked`]. Its memory is used again.
    pub fn new(mut picture: Pixels, mapping: &'a Mapping, filter: Filter) -> Result<Self> {
        let (layout, channels) = (mapping.layout, picture.channels);
        let side = picture.size.height / layout.faces();
        assert_eq!(picture.size, stacked(layout, side));
        let Size { width, height } = picture.size;
        picture.size = Size::new(width + 2, height + 2 * layout.faces() + 3);
        let count = picture.size.pixels() * channels;
        with_samples!(&mut picture.samples, values => {
            values.reserve_exact(count - values.len());
            values.resize(count, Default::default());
            for row in (0..height).rev() {
                let to = (row + 2 * (row / side) + 1) * (width + 2) + 1;
                values.copy_within(row * width * channels..(row + 1) * width * channels, to * channels);
            }
        });
        let mut source = Self { mapping, side, filter, padded: picture };
        source.fill_border().map(|()| source)
    }

    pub fn channels(&self) -> usize {
        self.padded.channels
    }

    pub fn depth(&self) -> Depth {
        self.padded.depth()
    }

    /// The position of a face's last pixel.
    pub(super) fn last(&self) -> DVec2 {
        DVec2::new((self.side * self.mapping.layout.aspect()) as f64, self.side as f64) - 1.0
    }

    /// Of a pixel of a face or of its border.
    pub(super) fn index(&self, face: usize, pixel: DVec2) -> usize {
        (face * (self.side + 2) + (pixel.y + 1.0) as usize) * self.padded.size.width
            + (pixel.x + 1.0) as usize
    }

    /// A position's distance from the centre of a disc, whose rim has 1. On other maps it is 0.
    pub(super) fn radius(&self, pixel: DVec2) -> f64 {
        let is_disc = self.mapping.layout == Layout::Disc;
        if is_disc { Layout::Disc.point_at(self.side, pixel).length() } else { 0.0 }
    }

    /// Whether colours count by their alpha. Float pictures have that multiplied in already.
    pub(super) fn weighs_by_alpha(&self) -> bool {
        self.padded.has_alpha() && self.depth() != Depth::Float && self.filter != Filter::Nearest
    }

    /// Adds one sample to a sum that [`Self::mean`] ends.
    pub(super) fn add_sample(&self, MapPoint { face, at }: MapPoint, sum: &mut [f64; 4]) {
        let at = match self.filter {
            Filter::Nearest => (at + f64::from(NEAREST)).floor().clamp(DVec2::ZERO, self.last()),
            _ => at.clamp(DVec2::splat(-0.5), self.last() + 0.5),
        };
        let (first, share) = (self.index(face, at.floor()), at - at.floor());
        let (channels, stride) = (self.channels(), self.padded.size.width);
        for (step, mut weight) in [
            (0, (1.0 - share.x) * (1.0 - share.y)),
            (1, share.x * (1.0 - share.y)),
            (stride, (1.0 - share.x) * share.y),
            (stride + 1, share.x * share.y),
        ] {
            let mut pixel = [0.0; 4];
            with_samples!(&self.padded.samples, values => {
                let own = &values[(first + step) * channels..][..channels];
                pixel.iter_mut().zip(own).for_each(|(to, &value)| *to = value.into());
            });
            if self.weighs_by_alpha() {
                weight *= std::mem::replace(&mut pixel[channels - 1], 1.0) + f64::from(LEAST_ALPHA);
            }
            sum.iter_mut().zip(pixel).for_each(|(sum, value)| *sum += weight * value);
        }
    }

    pub(super) fn mean(&self, sum: [f64; 4], count: usize) -> [f32; 4] {
        let (last, mut mean) = (self.channels() - 1, sum.map(|sum| sum / count as f64));
        if self.weighs_by_alpha() {
            let alpha = mean[last];
            mean = mean.map(|value| value / alpha);
            mean[last] = alpha - f64::from(LEAST_ALPHA);
        }
        mean.map(|value| value as f32)
    }

    /// The pixels around the faces, or around the disc, that a bilinear sample can reach.
    fn border(&self) -> Vec<MapPoint> {
        let (last, mut border) = (self.last(), Vec::new());
        let (right, bottom) = (last.x as isize + 1, last.y as isize + 1);
        let reach = 1.0 + 4.0 / self.side as f64;
        for (face, y) in
            (0..self.mapping.layout.faces()).flat_map(|face| (-1..=bottom).map(move |y| (face, y)))
        {
            let point = |x: isize| MapPoint { face, at: DVec2::new(x as f64, y as f64) };
            if self.mapping.layout == Layout::Disc {
                let is_near = |it: &MapPoint| (1.0..reach).contains(&self.radius(it.at));
                border.extend((-1..=right).map(point).filter(is_near));
            } else if y == -1 || y == bottom {
                border.extend((-1..=right).map(point));
            } else {
                border.extend([-1, right].map(point));
            }
        }
        border
    }

    /// Where the map goes on at each of the points outside it.
    fn neighbours(&self, outside: &[MapPoint]) -> Result<Vec<MapPoint>> {
        let Mapping { projection, layout, .. } = self.mapping;
        if projection.domain() != Domain::Sphere {
            return Ok(outside.to_vec());
        }
        let by_rule =
            |it: &MapPoint| Some(MapPoint { at: projection.beyond_border(it.at)?, ..*it });
        if let Some(all) = outside.iter().map(by_rule).collect() {
            return Ok(all);
        }
        // Each is mirrored at the border into the map, and on the sphere back out.
        let pair = |&MapPoint { face, at }: &MapPoint| {
            let within = |at: DVec2| match layout {
                Layout::Disc => at.clamp_length_max(INSIDE),
                _ => at.clamp(DVec2::splat(-INSIDE), DVec2::splat(INSIDE)),
            };
            [within(at), within(2.0 * within(at) - at)].map(|at| MapPoint { face, at })
        };
        let normals = self.mapping.inverse(&Vec::from_iter(outside.iter().flat_map(pair)))?;
        let mirrored = normals.chunks(2).map(|it| 2.0 * it[0].dot(it[1]) * it[0] - it[1]);
        self.mapping.forward(&Vec::from_iter(mirrored))
    }

    fn fill_border(&mut self) -> Result<()> {
        let (layout, side, border) = (self.mapping.layout, self.side, self.border());
        let on_map = |it: &MapPoint| MapPoint { at: layout.point_at(side, it.at), ..*it };
        let neighbours = self.neighbours(&Vec::from_iter(border.iter().map(on_map)))?;
        let colour = |&MapPoint { face, mut at }: &MapPoint| {
            if layout == Layout::Disc {
                // All four taps must lie on the disc.
                at = at.clamp_length_max((1.0 - 2.9 / side as f64).max(0.0));
            }
            let (at, mut sum) = (layout.texel_at(side, at), [0.0; 4]);
            self.add_sample(MapPoint { face, at: at.clamp(DVec2::ZERO, self.last()) }, &mut sum);
            self.mean(sum, 1)
        };
        let colours = Vec::from_iter(neighbours.iter().map(colour));
        for (pixel, colour) in border.iter().zip(colours) {
            let index = self.index(pixel.face, pixel.at);
            set_pixel(&mut self.padded, index, colour);
        }
        Ok(())
    }
}

pub(super) fn set_pixel(picture: &mut Pixels, index: usize, colour: [f32; 4]) {
    let channels = picture.channels;
    with_samples!(&mut picture.samples, values => {
        let own = &mut values[index * channels..][..channels];
        own.iter_mut().zip(colour).for_each(|(to, value)| *to = Sample::rounded(value));
    });
}
