//! The schemes of Steiner et al. (2019): which flows are estimated, and how they align each
//! channel.

use super::fields::{Field, carried, chained, crowding, inside, resample, scaled, weighted_sum};
use super::{Aligned, Window};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Spline, map_planes};
use anyhow::Result;
use std::rc::Rc;

/// Gives the flow from one exposure to another.
pub type Flows<'a> = &'a dyn Fn(isize, isize) -> Result<Rc<Field>>;

/// All but the last match corresponding channels of two images.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    Bidirectional,
    Unidirectional,
    OneFlow,
    TwoFlows,
    Neighbouring,
}

impl Scheme {
    pub const ALL: [Self; 5] = [
        Self::Bidirectional,
        Self::Unidirectional,
        Self::OneFlow,
        Self::TwoFlows,
        Self::Neighbouring,
    ];

    pub fn name(self) -> &'static str {
        ["ccm-b", "ccm-u", "ccm-1", "ccm-2", "ncm"][self as usize]
    }

    pub fn summary(self) -> &'static str {
        [
            "corresponding channels, both directions",
            "corresponding channels, one direction",
            "the first channel's flow for all",
            "the first and the last channel's flows for all; needs four channels",
            "neighbouring channels, chained",
        ][self as usize]
    }

    /// The channels after the first. Without a previous image, only neighbours can be matched.
    pub(super) fn align(self, window: &Window, flows: Flows) -> Result<Vec<Aligned>> {
        let count = window.channels();
        let share = |time: isize| time.abs() as f32 / count as f32;
        // The way back to the previous image, as seen from the reference time.
        let backward = |channel: isize| {
            anyhow::Ok(carried(&*flows(channel, channel - count)?, share(channel)))
        };
        let from_current = |channel: isize, backward: &Field| {
            moved(window, channel, scaled(backward, -share(channel)))
        };
        let channels = 1..count;
        match if window.has_previous() { self } else { Self::Neighbouring } {
            Self::Bidirectional => {
                channels.map(|channel| blended(window, flows, channel)).collect()
            }
            Self::Unidirectional => channels
                .map(|channel| {
                    let (near, far) = if 2 * channel <= count {
                        (channel, channel - count)
                    } else {
                        (channel - count, channel)
                    };
                    Ok(moved(
                        window,
                        near,
                        scaled(&carried(&*flows(near, far)?, share(near)), -share(near)),
                    ))
                })
                .collect(),
            Self::OneFlow => backward(0)
                .map(|flow| channels.map(|channel| from_current(channel, &flow)).collect()),
            Self::TwoFlows => {
                let (first, last) = (backward(0)?, backward(count - 1)?);
                let between = |late: f32| weighted_sum(&first, 1.0 - late, &last, late);
                Ok(channels
                    .map(|channel| {
                        from_current(channel, &between(channel as f32 / (count - 1) as f32))
                    })
                    .collect())
            }
            Self::Neighbouring => {
                let later = if window.has_previous() { count / 2 } else { count - 1 };
                let (mut aligned, earlier) =
                    (chain(window, flows, 1, later)?, chain(window, flows, -1, count - 1 - later)?);
                aligned.extend(earlier.into_iter().rev());
                Ok(aligned)
            }
        }
    }
}

fn moved(window: &Window, time: isize, steps: Field) -> Aligned {
    Aligned {
        values: resample(&Spline::new(&window.padded(time)), &steps),
        seen: Some(inside(&steps)),
        source: Some((time, steps)),
    }
}

/// The `length` exposures in one direction from the reference, each resampled once.
fn chain(window: &Window, flows: Flows, direction: isize, length: isize) -> Result<Vec<Aligned>> {
    let mut aligned: Vec<Aligned> = Vec::new();
    for time in (1..=length).map(|distance| distance * direction) {
        let link = flows(time - direction, time)?;
        let so_far = aligned.last().and_then(|last| last.source.as_ref());
        aligned.push(moved(
            window,
            time,
            so_far.map_or_else(|| (*link).clone(), |(_, steps)| chained(steps, &link)),
        ));
    }
    Ok(aligned)
}

/// Both exposures of a channel. The nearer one weighs more, and one in which the point is hidden
/// less.
fn blended(window: &Window, flows: Flows, channel: isize) -> Result<Aligned> {
    /// The crowding that halves a weight.
    const HIDDEN: f32 = 0.5;
    let count = window.channels();
    let side = |time: isize, other: isize| {
        let share = time.abs() as f32 / count as f32;
        let steps = scaled(&carried(&*flows(time, other)?, share), -share);

        let [weight] = map_planes!(inside = inside(&steps), crowding = crowding(&steps) =>
            [(inside + 1e-4) * (1.0 - share) / (crowding + HIDDEN)]);
        anyhow::Ok((moved(window, time, steps), weight))
    };
    let ((later, later_weight), (earlier, earlier_weight)) =
        (side(channel, channel - count)?, side(channel - count, channel)?);
    let [values] = map_planes!(a = later.values, b = earlier.values, for_a = later_weight, for_b = earlier_weight =>
        [(b - a).mul_add(for_b / (for_a + for_b), a)]);
    let seen = later.seen.zip(earlier.seen).map(|(later, earlier)| {
        let [either] = map_planes!(later = later, earlier = earlier => [later.max(earlier)]);
        either
    });
    let source = if 2 * channel <= count { later.source } else { earlier.source };
    Ok(Aligned { values, source, seen })
}
