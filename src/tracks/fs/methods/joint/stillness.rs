//! Where a channel is passed on as it is, or moved only as a whole.

use super::blend::Blended;
use super::exposures::Exposures;
use super::global::Registration;
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Spline, blur, map_planes};
use crate::model::Plane;
use crate::tracks::fs::methods::edges::Edges;
use crate::tracks::fs::methods::fields::{Field, blur_widely, inside, mean, resample, zero};

/// The squared change, in levels, at which a pixel counts as half still.
const STILL: f32 = 0.5;
/// A smaller mean offset, in pixels of the capture, is the lens's colour error, and stays.
const LEAST_OFFSET: f32 = 0.5;

/// Its methods give the share by which each pixel of the current exposure is kept as it is.
pub struct Stillness<'a> {
    pub exposures: &'a Exposures<'a>,
    pub registration: &'a Registration,
    pub resolution: f32,
}

impl Stillness<'_> {
    /// What has changed neither in the reference nor in the channel since the previous image is
    /// kept, unless it shows that the band has a fixed offset.
    pub fn in_sequence(&self, channel: isize, blended: &Blended) -> PaddedPlane {
        let at = |time: isize| self.exposures.at(time);
        let count = self.exposures.count();
        let [change] = map_planes!(a = at(0), b = at(-count), c = at(channel), d = at(channel - count) =>
            [(a - b) * (a - b) + (c - d) * (c - d)]);
        let [unchanged] =
            map_planes!(change = blur(&change, 3.0) => [(change * STILL.recip() + 1.0).recip()]);
        let is_offset = are_longer(&blended.sides[0].0, &unchanged, LEAST_OFFSET * self.resolution)
            && mean(&unchanged) > 0.02
            && self.offset(channel, &unchanged).is_some();
        if is_offset { PaddedPlane::filled(unchanged.size(), 0.0) } else { unchanged }
    }

    /// Where one transform, or none, does as well everywhere, it takes the place of the blend.
    pub fn in_single_shot(&self, channel: isize, blended: &mut Blended) -> PaddedPlane {
        let size = blended.values.size();
        let all = PaddedPlane::filled(size, 1.0);
        let offset = self.offset(channel, &all);
        let is_offset = offset.is_some();
        let steps = offset.unwrap_or_else(|| zero(size));
        let values = resample(&Spline::new(self.exposures.at(channel)), &steps);
        let rigid = Blended { values, seen: inside(&steps), sides: vec![(steps, all)] };
        // It takes more to touch a band that could stay as it is.
        let is_rigid = self.greatest_gain(&rigid, blended) < if is_offset { 0.03 } else { 0.1 };
        if is_rigid {
            *blended = rigid;
        }
        PaddedPlane::filled(size, f32::from(is_rigid && !is_offset))
    }

    /// The channel's global transform, if it helps the pixels that have `weight`.
    fn offset(&self, channel: isize, weight: &PaddedPlane) -> Option<Field> {
        let picture = self.exposures.at(channel);
        let offset = self.registration.find(picture);
        let helps = || {
            let [before, after] = agreements(self.exposures.at(0), picture, &offset, weight);
            after > before
        };
        (are_longer(&offset, weight, LEAST_OFFSET * self.resolution) && helps()).then_some(offset)
    }

    /// The most agreement that any part of the picture gains by moving on its own.
    fn greatest_gain(&self, rigid: &Blended, free: &Blended) -> f32 {
        let [Edges(wanted), Edges(before), Edges(after)] =
            [self.exposures.at(0), &rigid.values, &free.values].map(Edges::new);
        let (one, other, least) =
            (&rigid.sides[0].0, &free.sides[0].0, LEAST_OFFSET * self.resolution);
        let [weight] = map_planes!(u = one[0], v = one[1], other_u = other[0], other_v = other[1], seen = rigid.seen, other_seen = free.seen =>
            [(u - other_u).abs().max((v - other_v).abs()).simd_gt(least).select(seen * other_seen, seen * 0.0)]);
        let [gain] = map_planes!(a = wanted[0], b = wanted[1], c = before[0], d = before[1], e = after[0], f = after[1], weight = weight =>
            [a.mul_add(e - c, b * (f - d)) * weight]);
        Plane::range([&blur_widely(&gain, 6.0).to_plane()]).1
    }
}

/// On average over the pixels that have `weight`.
fn are_longer(steps: &Field, weight: &PaddedPlane, length: f32) -> bool {
    let [weighted] =
        map_planes!(u = steps[0], v = steps[1], weight = weight => [u.abs().max(v.abs()) * weight]);
    mean(&weighted) > length * mean(weight)
}

/// Of a picture with the reference, before and after it is moved by `offset`.
fn agreements(
    reference: &PaddedPlane,
    picture: &PaddedPlane,
    offset: &Field,
    weight: &PaddedPlane,
) -> [f32; 2] {
    let [weight] = map_planes!(weight = weight, inside = inside(offset) => [weight * inside]);
    let reference = Edges::new(reference);
    [picture, &resample(&Spline::new(picture), offset)]
        .map(|it| reference.agreement(&Edges::new(it), &weight).unwrap_or(0.0))
}

/// Whether a picture hardly fits the reference at all without the offset.
pub fn needs_offset(reference: &PaddedPlane, picture: &PaddedPlane, offset: &Field) -> bool {
    let all = PaddedPlane::filled(picture.size(), 1.0);
    are_longer(offset, &all, 2.0) && {
        let [before, after] = agreements(reference, picture, offset, &all);
        before < 0.4 * after
    }
}
