//! The ways in which the steps from the reference to a channel's exposures are guessed.

use super::blend::{Blend, Blended};
use super::effort::{Effort, Thorough};
use super::evidence::{Credit, Evidence};
use super::exposures::Exposures;
use super::global::Registration;
use super::imitation::imitation;
use super::links::{Link, flows};
use super::stillness::needs_offset;
use crate::kernels::{PaddedPlane, Spline};
use crate::motion::{Model, Prior};
use crate::tracks::fs::methods::edges::are_matched;
use crate::tracks::fs::methods::fields::{Field, carried, chained, resample, scaled, zero};
use rayon::prelude::*;
use std::collections::BTreeMap;

// Those that are fitted to the reference start with more doubt, as they fit it even where they are
// wrong. The others have to explain both exposures.

/// Nothing moves.
const STILL: Credit = Credit { doubt: 0.3, gap: 1.4, leaving: 0.0 };
/// One transform for each exposure.
const GLOBAL: Credit = Credit { doubt: -1.4, gap: 0.35, leaving: 0.0 };
/// All moves on as it did since the previous reference.
const STEADY: Credit = Credit { doubt: -2.7, gap: 0.3, leaving: 0.0 };
/// All moves steadily between the channel's own two exposures.
const CORRESPONDING: Credit = Credit { doubt: -2.2, gap: 0.3, leaving: 0.0 };
/// Either of those two, and one transform for the band's fixed offset or a jolt of the camera.
const OFFSET: Credit = Credit { doubt: -1.2, gap: 0.2, leaving: 0.0 };
/// From the nearest exposure that is matched already, by intensities.
const NEIGHBOURING: Credit = Credit { doubt: 0.9, gap: 0.0, leaving: 3.0 };
/// The same by outlines, which survive inverted contrast.
const OUTLINES: Credit = Credit { doubt: 2.2, gap: 0.0, leaving: 3.0 };
/// The best steps to the other exposure, and from there the channel's own flow.
const RELAYED: Credit = Credit { doubt: -0.2, gap: 0.5, leaving: 3.0 };
/// The best of all those, refined against the reference.
const REFINED: Credit = Credit { doubt: 2.6, gap: 0.0, leaving: 0.0 };
/// Refined once more, against the reference in this channel's contrast.
const TRANSLATED: Credit = Credit { doubt: 1.5, gap: 0.0, leaving: 0.0 };

/// Works through the channels, and keeps the steps that later ones start from.
pub struct Search<'a> {
    pub effort: &'a Effort,
    pub exposures: &'a Exposures<'a>,
    pub evidence: &'a Evidence<'a>,
    pub registration: &'a Registration,
    /// By the exposure's time. At first it holds the previous reference alone, if there is one.
    pub matched: BTreeMap<isize, Field>,
}

fn each(times: &[isize], steps: &(dyn Fn(isize) -> Field + Sync)) -> Vec<Field> {
    times.par_iter().map(|&time| steps(time)).collect()
}

impl Search<'_> {
    /// `outlines` are the flows of the channel's links.
    pub fn channel(&mut self, links: &[Link], outlines: Vec<Field>) -> Blended {
        let Self { effort, exposures, .. } = *self;
        let times = &Vec::from_iter(links.iter().map(|link| link.to))[..];
        let mut blend = Blend::new(self.evidence, times.iter().map(|&time| exposures.at(time)));
        blend.add(OUTLINES, self.linked(links, outlines));
        if effort.thorough.is_some() || times.len() == 1 {
            blend.add(GLOBAL, each(times, &|time| self.registration.find(exposures.at(time))));
        }
        match &effort.thorough {
            None => {
                if let Some(steps) = self.steady(times) {
                    // The search for an offset is spared where none is missed.
                    let fits = are_matched(exposures.at(0), exposures.at(times[0]), &steps[0]);
                    if fits || !self.add_offset(&mut blend, times[0], &steps) {
                        blend.add(STEADY, steps);
                    }
                }
            }
            Some(models) => {
                let flows = flows(links, &models.neighbouring, &|time| exposures.at(time));
                blend.add(NEIGHBOURING, self.linked(links, flows));
                match *times {
                    [near, far] => {
                        self.add_corresponding(&mut blend, &models.corresponding, [near, far])
                    }
                    _ => blend.add(STILL, vec![zero(exposures.at(0).size())]),
                }
                self.add_refined(&mut blend, models, times);
            }
        }
        let blended = blend.finish();
        self.matched.extend(
            times.iter().zip(&blended.sides).map(|(&time, (steps, _))| (time, steps.clone())),
        );
        blended
    }

    /// The steps from the reference to the end of each link, given the flow along it.
    fn linked(&self, links: &[Link], flows: Vec<Field>) -> Vec<Field> {
        let steps = |(link, flow): (&Link, Field)| match self.matched.get(&link.from) {
            Some(steps) => chained(steps, &flow),
            None => flow,
        };
        links.par_iter().zip(flows).map(steps).collect()
    }

    fn steady(&self, times: &[isize]) -> Option<Vec<Field>> {
        let count = self.exposures.count();
        let backward = self.matched.get(&-count)?;
        Some(each(times, &|time| scaled(backward, -time as f32 / count as f32)))
    }

    /// Adds steps that assume steady motion with the transform that they lack, and tells whether
    /// they are of no use without it. Both lead to the same moment, so one transform serves both.
    fn add_offset(&self, blend: &mut Blend, near: isize, steps: &[Field]) -> bool {
        let guess = resample(&Spline::new(self.exposures.at(near)), &steps[0]);
        let offset = self.registration.find(&guess);
        blend.add(OFFSET, steps.iter().map(|steps| chained(&offset, steps)).collect());
        needs_offset(self.exposures.at(0), &guess, &offset)
    }

    /// What follows from matching a channel with itself, which survives any contrast.
    fn add_corresponding(&self, blend: &mut Blend, model: &Model, times: [isize; 2]) {
        let (exposures, [near, far]) = (self.exposures, times);
        let flows = each(&times, &|time| {
            model.estimate([time, near + far - time].map(|time| exposures.at(time).clone()), None)
        });
        let steps = each(&times, &|time| {
            let share = time.abs() as f32 / exposures.count() as f32;
            scaled(&carried(&flows[usize::from(time == far)], share), -share)
        });
        if !self.add_offset(blend, near, &steps) {
            blend.add(CORRESPONDING, steps);
            blend.add(STILL, each(&times, &|_| zero(exposures.at(0).size())));
            self.steady(&times).into_iter().for_each(|steps| blend.add(STEADY, steps));
        }
        let best = blend.best_steps();
        blend.add(RELAYED, vec![chained(&best[1], &flows[1]), chained(&best[0], &flows[0])]);
    }

    fn add_refined(&self, blend: &mut Blend, models: &Thorough, times: &[isize]) {
        let refined = |blend: &Blend, model: &Model, first: &PaddedPlane, pull, levels, window| {
            let refine = |(&time, flow)| {
                let prior = Prior { flow: &flow, pull, levels, window };
                model.estimate([first.clone(), self.exposures.at(time).clone()], Some(&prior))
            };
            times.par_iter().zip(blend.best_steps()).map(refine).collect()
        };
        let reference = self.exposures.at(0);
        blend.add(REFINED, refined(blend, &models.refining, reference, 0.1, 3, 3.0));
        let [values, trust] = blend.preliminary();
        let translated = imitation(reference, &values, &trust, 1);
        blend.add(TRANSLATED, refined(blend, &models.translated, &translated, 0.02, 4, 0.0));
    }
}
