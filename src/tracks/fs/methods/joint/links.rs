//! The order in which exposures are matched, each by way of the nearest that is matched already.

use crate::kernels::PaddedPlane;
use crate::motion::Model;
use crate::tracks::fs::methods::fields::Field;
use rayon::prelude::*;

/// The times of two exposures.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: isize,
    pub to: isize,
}

/// The channels after the first, each with the links to its exposures, the nearer first. Channels
/// that are nearest in time to a reference come first, so that the others can go by way of them.
pub fn order(count: isize, has_previous: bool) -> Vec<(isize, Vec<Link>)> {
    let (mut channels, mut known) = (Vec::from_iter(1..count), vec![0]);
    if has_previous {
        channels.sort_by_key(|&channel| channel.min(count - channel));
        known.insert(0, -count);
    }
    let link = |channel: isize| {
        let mut times = vec![channel];
        times.extend(has_previous.then_some(channel - count));
        times.sort_by_key(|time| time.abs());
        let nearest = |to: isize| known.iter().min_by_key(|it| (it.abs_diff(to), it.abs(), **it));
        let links = Vec::from_iter(
            times.iter().map(|&to| Link { from: nearest(to).copied().unwrap_or(0), to }),
        );
        known.extend(times);
        (channel, links)
    };
    channels.into_iter().map(link).collect()
}

/// The flow along each link, between the pictures of its two times.
pub fn flows<'a>(
    links: &[Link],
    model: &Model,
    picture: &(dyn Fn(isize) -> &'a PaddedPlane + Sync),
) -> Vec<Field> {
    let flow =
        |link: &Link| model.estimate([link.from, link.to].map(|it| picture(it).clone()), None);
    links.par_iter().map(flow).collect()
}
