//! Which estimated pose belongs to which true one.

use crate::model::pose::{Pose, Trajectory, nearest};
use crate::model::text::counted;
use anyhow::{Result, ensure};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// In seconds, as in evo.
pub const DEFAULT_MAX_DIFF: f64 = 0.01;
/// That of TUM's `associate.py`.
const TUM_MAX_DIFF: f64 = 0.02;
const FEWEST: usize = 3;

/// Equally many of both.
pub struct Pairs {
    pub estimate: Vec<Pose>,
    pub truth: Vec<Pose>,
    /// The truth's, if both files have times.
    pub times: Option<Vec<f64>>,
}

impl Pairs {
    /// As evo pairs them. There are at least three.
    pub fn new(estimate: &Trajectory, truth: &Trajectory, max_diff: f64) -> Result<Self> {
        let (Some(own), Some(real)) = (&estimate.times, &truth.times) else {
            let (own, real) = (estimate.poses.len(), truth.poses.len());
            ensure!(
                own == real,
                "the estimate has {} and the truth {real}; without times in both, poses pair by \
                 line, so they must be equally many",
                counted(own, "pose")
            );
            ensure!(own >= FEWEST, "it has {}, and scores need {FEWEST}", counted(own, "pose"));
            let (estimate, truth) = (estimate.poses.clone(), truth.poses.clone());
            return Ok(Self { estimate, truth, times: None });
        };
        let matches = |few: &[f64], many: &[f64]| {
            let all = few.iter().enumerate().map(|(index, &time)| (index, nearest(many, time)));
            Vec::from_iter(all.filter(|&(a, b)| (few[a] - many[b]).abs() <= max_diff))
        };
        let indices = match own.len() <= real.len() {
            true => matches(own, real),
            false => matches(real, own).into_iter().map(|(a, b)| (b, a)).collect(),
        };
        let span = |times: &[f64]| format!("{:.3} to {:.3} s", times[0], times[times.len() - 1]);
        ensure!(
            indices.len() >= FEWEST,
            "its times give {} within {max_diff} s, and scores need {FEWEST}: the estimate spans {} \
             and the truth {}; in `score odometry`, --offset shifts the estimate's times and \
             --max-diff widens the window",
            counted(indices.len(), "pose pair"),
            span(own),
            span(real)
        );
        Ok(Self::at(estimate, truth, &indices))
    }

    /// As TUM's scripts pair them: the closest first, and each pose once. No time repeats.
    pub fn of_tum(estimate: &Trajectory, truth: &Trajectory) -> Self {
        let [own, real] = [estimate, truth].map(|it| it.times.as_deref().unwrap_or_default());
        Self::at(estimate, truth, &closest_first(own, real))
    }

    fn at(estimate: &Trajectory, truth: &Trajectory, indices: &[(usize, usize)]) -> Self {
        Self {
            estimate: indices.iter().map(|pair| estimate.poses[pair.0]).collect(),
            truth: indices.iter().map(|pair| truth.poses[pair.1]).collect(),
            times: truth.times.as_ref().map(|times| indices.iter().map(|it| times[it.1]).collect()),
        }
    }

    /// Takes the estimate's first pose to the truth's.
    pub fn origin(&self) -> Pose {
        self.truth[0] * self.estimate[0].inverse()
    }
}

/// The closest of the remaining pairs are always neighbours in time, so only those are listed.
fn closest_first(estimate: &[f64], truth: &[f64]) -> Vec<(usize, usize)> {
    let marked = |times: &[f64], is_true: bool| {
        Vec::from_iter(times.iter().enumerate().map(|(index, &time)| (time, is_true, index)))
    };
    let mut all = [marked(estimate, false), marked(truth, true)].concat();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let candidate = |left: usize, right: usize| {
        let (a, b) = (all.get(left)?, all.get(right)?);
        let (own, real) = if a.1 { (b.2, a.2) } else { (a.2, b.2) };
        let apart = (b.0 - a.0).abs();
        // The bits of numbers that are not negative are in their order.
        (a.1 != b.1 && apart < TUM_MAX_DIFF).then_some(Reverse((
            apart.to_bits(),
            real,
            own,
            left,
            right,
        )))
    };
    let mut neighbours =
        Vec::from_iter((0..all.len()).map(|at| Some((at.wrapping_sub(1), at + 1))));
    let mut heap = BinaryHeap::from_iter((0..all.len()).filter_map(|at| candidate(at, at + 1)));
    let mut pairs = Vec::new();
    while let Some(Reverse((_, real, own, left, right))) = heap.pop() {
        let (Some((before, _)), Some((_, after))) = (neighbours[left], neighbours[right]) else {
            continue;
        };
        (neighbours[left], neighbours[right]) = (None, None);
        pairs.push((own, real));
        if let Some(Some((_, next))) = neighbours.get_mut(before) {
            *next = after;
        }
        if let Some(Some((previous, _))) = neighbours.get_mut(after) {
            *previous = before;
        }
        heap.extend(candidate(before, after));
    }
    pairs.sort_unstable();
    pairs
}

/// Of poses with one time, only the last. `None` without times.
pub fn without_repeats(path: &Trajectory) -> Option<Trajectory> {
    let times = path.times.as_ref()?;
    let kept = (0..times.len()).filter(|&index| times.get(index + 1) != Some(&times[index]));
    let (times, poses) = kept.map(|index| (times[index], path.poses[index])).unzip();
    Some(Trajectory { times: Some(times), poses })
}

#[test]
fn neighbours_give_the_pairs_that_sorting_all_candidates_gives() {
    use rand::RngExt;
    let mut random = crate::render::seeded(1, "pairs");
    for _ in 0..200 {
        // On a binary grid, so that there are many exact ties.
        let mut times = || {
            let chosen = (0..60).filter(|_| random.random_bool(0.4));
            Vec::from_iter(chosen.map(|tick| f64::from(tick) / 256.0))
        };
        let (estimate, truth) = (times(), times());
        let all = (0..truth.len()).flat_map(|real| (0..estimate.len()).map(move |own| (own, real)));
        let apart = |&(own, real): &(usize, usize)| (estimate[own] - truth[real]).abs();
        let mut all = Vec::from_iter(all.filter(|pair| apart(pair) < 0.02));
        all.sort_by(|a, b| apart(a).total_cmp(&apart(b)));
        let mut expected: Vec<(usize, usize)> = Vec::new();
        for pair in all {
            if expected.iter().all(|taken| taken.0 != pair.0 && taken.1 != pair.1) {
                expected.push(pair);
            }
        }
        expected.sort_unstable();
        assert_eq!(closest_first(&estimate, &truth), expected);
    }
}
