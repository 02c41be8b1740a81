//! Gathers the guesses at one channel, and blends them by their doubts.

use super::evidence::{Credit, Evidence, gap, rough_exp2};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, Spline, map_planes, median};
use crate::tracks::fs::methods::fields::{Field, inside, mean, resample};
use rayon::prelude::*;

/// The doubt of a value that merely repeats the picture's edge.
const OUTSIDE: f32 = 8.0;
/// Stands in where a channel has one exposure alone.
const USUAL_GAP: f32 = 3.0;

/// The guesses from one of the channel's exposures so far.
struct Tally {
    /// Each pixel's least doubt, and the step that has it.
    least: PaddedPlane,
    steps: Field,
    /// Of the weights and the weighted values. A doubt of `least` weighs 1.
    sums: [PaddedPlane; 2],
}

struct Side {
    picture: Spline,
    tally: Option<Tally>,
}

impl Side {
    fn tally(&self) -> &Tally {
        self.tally.as_ref().expect("a hypothesis has been added")
    }

    fn add(
        &mut self,
        values: &PaddedPlane,
        steps: Field,
        doubt: &PaddedPlane,
        inside: &PaddedPlane,
    ) {
        let [weight, sum] = map_planes!(value = values, inside = inside => {
            let weight = rough_exp2((inside - 1.0) * OUTSIDE);
            [weight, weight * value]
        });
        let Some(Tally { least, steps: best, sums }) = self.tally.take() else {
            self.tally = Some(Tally { least: doubt.clone(), steps, sums: [weight, sum] });
            return;
        };
        let [least, u, v, total, sum] = map_planes!(least = least, doubt = doubt, u = best[0], v = best[1], new_u = steps[0], new_v = steps[1],
            total = sums[0], sum = sums[1], weight = weight, value = sum => {
            let (wins, fade) = (doubt.simd_lt(least), rough_exp2(-(doubt - least).abs()));
            [
                doubt.min(least),
                wins.select(new_u, u),
                wins.select(new_v, v),
                wins.select(total.mul_add(fade, weight), weight.mul_add(fade, total)),
                wins.select(sum.mul_add(fade, value), value.mul_add(fade, sum)),
            ]
        });
        self.tally = Some(Tally { least, steps: [u, v], sums: [total, sum] });
    }
}

pub struct Blend<'a> {
    evidence: &'a Evidence<'a>,
    sides: Vec<Side>,
}

/// What the guesses come to.
pub struct Blended {
    pub values: PaddedPlane,
    /// 0 where the best steps to every exposure leave the picture.
    pub seen: PaddedPlane,
    /// For each exposure, its best steps and its share in the values.
    pub sides: Vec<(Field, PaddedPlane)>,
}

impl<'a> Blend<'a> {
    /// For the one or two exposures of a channel.
    pub fn new<'b>(
        evidence: &'a Evidence,
        exposures: impl Iterator<Item = &'b PaddedPlane>,
    ) -> Self {
        let side = |picture| Side { picture: Spline::new(picture), tally: None };
        Self { evidence, sides: exposures.map(side).collect() }
    }

    /// Adds a guess from each exposure, along its `steps`.
    pub fn add(&mut self, credit: Credit, steps: Vec<Field>) {
        let values: Vec<_> = self
            .sides
            .par_iter()
            .zip(&steps)
            .map(|(side, steps)| resample(&side.picture, steps))
            .collect();
        let gap = match &values[..] {
            [one, other] => gap(one, other),
            _ => PaddedPlane::filled(values[0].size(), USUAL_GAP),
        };
        self.sides.par_iter_mut().zip(values).zip(steps).for_each(|((side, values), steps)| {
            let inside = inside(&steps);
            let doubt = self.evidence.doubt(&values, &gap, &inside, credit);
            side.add(&values, steps, &doubt, &inside);
        });
    }

    /// To each exposure, the steps of whichever hypothesis is least in doubt at each pixel.
    pub fn best_steps(&self) -> Vec<Field> {
        self.sides.par_iter().map(|side| side.tally().steps.each_ref().map(median)).collect()
    }

    /// The weighted mean, and the share of each exposure in it.
    fn mean(&self) -> [PaddedPlane; 3] {
        let [one, other] = [0, self.sides.len() - 1].map(|side| self.sides[side].tally());
        let count = if self.sides.len() == 1 { 2.0 } else { 1.0 };
        map_planes!(a = one.least, a_total = one.sums[0], a_sum = one.sums[1], b = other.least, b_total = other.sums[0], b_sum = other.sums[1] => {
            let ratio = rough_exp2(a - b);
            let scale = b_total.mul_add(ratio, a_total).recip();
            [b_sum.mul_add(ratio, a_sum) * scale, a_total * scale * count, b_total * ratio * scale]
        })
    }

    /// The blend so far, and how far each of its values can be relied on.
    pub fn preliminary(&self) -> [PaddedPlane; 2] {
        let [one, other] = [0, self.sides.len() - 1].map(|side| self.sides[side].tally());
        let usual = mean(&one.least);
        let [trust] = map_planes!(a = one.least, b = other.least, a_inside = inside(&one.steps), b_inside = inside(&other.steps) =>
            [rough_exp2(((-a.min(b) + usual) * 0.25).min(1.0)) * a_inside.max(b_inside)]);
        let [values, ..] = self.mean();
        [values, trust]
    }

    pub fn finish(self) -> Blended {
        let ([values, first, second], steps) = (self.mean(), self.best_steps());
        let [seen] = map_planes!(one = inside(&steps[0]), other = inside(&steps[steps.len() - 1]) => [one.max(other)]);
        Blended { values, seen, sides: steps.into_iter().zip([first, second]).collect() }
    }
}
