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
    let (backward, evidence) = (
        window.has_previous().then(|| backward(effort, exposures)).flatten(),
        &Evidence::new(exposures.at(0), settings),
    );
    let has_previous = backward.is_some();
    // In a single shot, the global transform may be all there is to find.
    let pixels = effort.registered_pixels * if has_previous { 1 } else { 16 };
    let registration = &Registration::new(exposures.at(0), pixels);
    let matched = backward.map(|steps| (-count, steps)).into_iter().collect();
    let mut search = Search { effort, exposures, evidence, registration, matched };
    let stillness = Stillness { exposures, registration, resolution };

    // Those nearest in time to a reference come first, so that the others can go by way of them.
    let mut channels: Vec<isize> = (1..count).collect();
    if has_previous {
        channels.sort_by_key(|&channel| channel.min(count - channel));
    }
    let align = |channel: isize| {
        let mut times = vec![channel];
        times.extend(has_previous.then_some(channel - count));
        times.sort_by_key(|time| time.abs());
        let mut blended = search.channel(&times);
        let kept = match has_previous {
            true => stillness.in_sequence(channel, &blended),
            false => stillness.in_single_shot(channel, &mut blended),
        };
        (channel, enlarge::enlarge(exposures, &times, blended, &kept))
    };
    channels.into_iter().map(align).collect::<BTreeMap<_, _>>().into_values().collect()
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
