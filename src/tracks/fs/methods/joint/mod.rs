//! This project's own method: several guesses at the way to each exposure, blended by confidence.
//!
//! Matching corresponding channels survives any contrast but assumes steady motion. Matching each
//! exposure with the reference follows any motion, and starting it from the former keeps it on
//! track.

mod blend;

use super::fields::{Field, carried, inside, scaled, weighted_sum};
use super::{Aligned, Window};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, map_planes, resize_flow};
use crate::motion::{Estimator, Model, Prior};
use std::collections::BTreeMap;

pub const SUMMARY: &str =
    "corresponding channels as the prior for neighbouring ones, blended by confidence";

pub fn name(is_fast: bool) -> &'static str {
    if is_fast { "joint-fast" } else { "joint" }
}

/// Its own version, then those of the estimators inside it.
pub fn version(is_fast: bool) -> String {
    let inner: &[&str] = match is_fast {
        true => &["huber-l1-fast"],
        false => &["huber-l1-fast", "huber-l1-gradient", "brox-fast"],
    };
    let version = |name: &&str| Estimator::named(name).expect("it is built in").method().version;
    format!("2.{}", inner.iter().map(version).collect::<Vec<_>>().join("."))
}

struct Effort {
    /// From the reference to the same channel of the previous image.
    backward: Model,
    /// From the reference to another channel, on this many levels.
    across: Model,
    levels: usize,
    /// Between the two exposures of a later channel.
    own: Option<Model>,
    /// The size at which flow and confidence are worked out, relative to the image.
    resolution: f32,
}

impl Effort {
    fn new(is_fast: bool) -> Self {
        match is_fast {
            true => Self {
                backward: Model::preset(
                    "huber-l1-fast",
                    "resolution=1,smoothing=0,boost=1.5,search=0,spread=0,sharpen=0",
                ),
                across: Model::preset(
                    "huber-l1-fast",
                    "resolution=0.6,smoothing=0,boost=0,search=0,spread=0,sharpen=0",
                ),
                levels: 1,
                own: None,
                resolution: 0.5,
            },
            false => Self {
                backward: Model::preset("huber-l1-fast", ""),
                across: Model::preset("huber-l1-gradient", "warps=2,search=0,spread=0,sharpen=0"),
                levels: 4,
                own: Some(Model::preset("brox-fast", "")),
                resolution: 1.0,
            },
        }
    }
}

/// The channels after the first.
pub(super) fn align(window: &Window, is_fast: bool) -> Vec<Aligned> {
    let (effort, count) = (Effort::new(is_fast), window.channels());
    let judge = blend::Confidence::new(window.working_padded(0), effort.resolution);
    let small = |time: isize| {
        if time == 0 {
            judge.small.clone()
        } else {
            judge.shrunk(&window.working_padded(time)).into_owned()
        }
    };
    let frames = |from, to| [from, to].map(small);
    let backward = match window.has_previous() {
        true => effort.backward.estimate(frames(0, -count), None),
        false => [(); 2].map(|()| PaddedPlane::filled(judge.small.size(), 0.0)),
    };
    // Without a previous image, the prior says only that nothing moves.
    let (pull, levels) =
        if window.has_previous() { (0.15, effort.levels) } else { (0.05, effort.levels + 2) };
    let steady = |time: isize| scaled(&backward, -time as f32 / count as f32);

    let mut matched: BTreeMap<isize, Field> = BTreeMap::new();
    for time in (1..count)
        .flat_map(|distance| [distance, -distance])
        .filter(|time| *time > 0 || window.has_previous())
    {
        let nearest = [time - time.signum(), -time]
            .into_iter()
            .find_map(|known| matched.get_key_value(&known));
        let expected = nearest.map_or_else(
            || steady(time),
            |(&known, steps)| extrapolated(time, (known, steps), (-count, &backward)),
        );
        let prior = Prior { flow: &expected, pull, levels, window: 3.0 };
        matched.insert(time, effort.across.estimate(frames(0, time), Some(&prior)));
    }

    let channel = |channel: isize| {
        let times: Vec<isize> = [channel, channel - count]
            .into_iter()
            .filter(|time| matched.contains_key(time))
            .collect();
        let refined: Vec<Field> = times.iter().filter_map(|time| matched.remove(time)).collect();
        let mut blend = blend::Blend::new(
            &judge,
            times.iter().map(|&time| (time, window.working_padded(time))),
        );
        blend.add(&refined, 1.0);
        blend.add(&times.iter().map(|&time| steady(time)).collect::<Vec<_>>(), 1.0);
        if let (Some(model), &[later, earlier]) = (&effort.own, &times[..]) {
            let steps = |(time, other): (isize, isize)| {
                let share = time.abs() as f32 / count as f32;
                scaled(&carried(&model.estimate(frames(time, other), None), share), -share)
            };
            blend.add(&[(later, earlier), (earlier, later)].map(steps), 2.0);
        }
        let current = window.working_padded(channel);
        let mut seen = PaddedPlane::filled(current.size(), 0.0);
        for steps in &refined {
            [seen] = map_planes!(seen = seen, inside = inside(&resize_flow(steps, current.size())) => [seen.max(inside)]);
        }
        let values = blend.finish(&current, &change(window, channel), window.scale);
        let source = times.into_iter().zip(refined).min_by_key(|(time, _)| time.abs());
        Aligned { values, source, seen: Some(seen) }
    };
    (1..count).map(channel).collect()
}

/// The squared change of the reference and a channel since the previous image.
fn change(window: &Window, channel: isize) -> PaddedPlane {
    if !window.has_previous() {
        return PaddedPlane::filled(window.plane(0).size(), 255.0 * 255.0);
    }
    let [first, own] = [0, channel].map(|time| {
        let before = window.working_padded(time - window.channels());
        let [change] =
            map_planes!(now = window.working_padded(time), before = before => [now - before]);
        change
    });
    let [change] = map_planes!(first = first, own = own => [first.mul_add(first, own * own)]);
    change
}

/// The step to `time`, given those to a nearer exposure and to the start of the previous image. In
/// the past it lies on the parabola through them; in the future, on the line through the nearer
/// one.
fn extrapolated(
    time: isize,
    (near, steps): (isize, &Field),
    (start, backward): (isize, &Field),
) -> Field {
    let [time, near, start] = [time, near, start].map(|time| time as f32);
    let weight =
        if time > 0.0 { time / near } else { time * (time - start) / (near * (near - start)) };
    weighted_sum(steps, weight, backward, (time - weight * near) / start)
}
