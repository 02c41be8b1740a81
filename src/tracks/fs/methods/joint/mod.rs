//! This project's own method: several hypotheses of the way to each exposure, weighed at every
//! pixel by evidence that needs no truth.
//!
//! Matching corresponding channels survives any contrast but assumes steady motion. Matching
//! neighbouring ones follows any motion but needs shared structure. One transform for a whole band
//! finds an offset of any length. Each is right somewhere, and none everywhere.

mod blend;
mod effort;
mod enlarge;
mod evidence;
mod exposures;
mod global;
mod hypotheses;
mod imitation;
mod links;
mod stillness;
#[cfg(test)]
mod tests;

pub use evidence::settings;

use super::fields::Field;
use super::{Aligned, Window, edges};
use crate::model::Settings;
use effort::Effort;
use evidence::Evidence;
use exposures::Exposures;
use global::Registration;
use hypotheses::Search;
use links::Link;
use rayon::prelude::*;
use std::collections::BTreeMap;
use stillness::Stillness;

pub const SUMMARY: &str = "several hypotheses of the motion, weighed at each pixel without truth";

pub fn name(is_fast: bool) -> &'static str {
    if is_fast { "joint-fast" } else { "joint" }
}

/// Its own version, then those of the estimators inside it.
pub fn version(is_fast: bool) -> String {
    format!("3.{}", effort::inner_versions(is_fast))
}

/// The channels after the first.
pub(super) fn align(window: &Window, is_fast: bool, settings: &Settings) -> Vec<Aligned> {
    let (effort, count) = (&Effort::new(is_fast), window.channels());
    let resolution = effort.resolution(window.plane(0).size());
    let exposures = &Exposures::new(window, resolution);
    let linked = |has_previous| {
        let with_flows = |(channel, links): (isize, Vec<Link>)| {
            let flows = links::flows(&links, &effort.outlines, &|time| exposures.outline(time));
            (channel, links, flows)
        };
        Vec::from_par_iter(links::order(count, has_previous).into_par_iter().map(with_flows))
    };
    // The planes are too small to keep two cores busy, so whole steps run side by side.
    let may_have_previous = window.has_previous();
    let ((backward, evidence), mut channels) = rayon::join(
        || {
            let backward = may_have_previous.then(|| backward(effort, exposures)).flatten();
            (backward, Evidence::new(exposures.at(0), settings))
        },
        || linked(may_have_previous),
    );
    let has_previous = backward.is_some();
    if has_previous != may_have_previous {
        channels = linked(has_previous);
    }
    // In a single shot, the global transform may be all there is to find.
    let pixels = effort.registered_pixels * if has_previous { 1 } else { 16 };
    let registration = &Registration::new(exposures.at(0), pixels);
    let matched = backward.map(|steps| (-count, steps)).into_iter().collect();
    let mut search = Search { effort, exposures, evidence: &evidence, registration, matched };
    let stillness = &Stillness { exposures, registration, resolution };

    let mut aligned = Vec::from_iter((1..count).map(|_| None));
    let mut slots = BTreeMap::from_iter((1..count).zip(&mut aligned));
    rayon::scope(|scope| {
        for (channel, links, outlines) in channels {
            let (mut blended, slot) = (search.channel(&links, outlines), slots.remove(&channel));
            scope.spawn(move |_| {
                let kept = match has_previous {
                    true => stillness.in_sequence(channel, &blended),
                    false => stillness.in_single_shot(channel, &mut blended),
                };
                let times = Vec::from_iter(links.iter().map(|link| link.to));
                let aligned = enlarge::enlarge(exposures, &times, blended, &kept);
                *slot.expect("each channel comes once") = Some(aligned);
            });
        }
    });
    aligned.into_iter().flatten().collect()
}

/// The flow to the previous reference, or `None` after a cut. As the reference may show nothing but
/// noise, a cut has to show in the last channel too.
fn backward(effort: &Effort, exposures: &Exposures) -> Option<Field> {
    let matched = |time: isize| {
        let [now, before] = [time, time - exposures.count()].map(|time| exposures.at(time));
        let steps = effort.backward.estimate([now.clone(), before.clone()], None);
        (edges::are_matched(now, before, &steps), steps)
    };
    let (is_same_scene, steps) = matched(0);
    (is_same_scene || matched(exposures.count() - 1).0).then_some(steps)
}
