//! How far a ranking would move with other sequences of the same kind.

use super::ranks;
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use rayon::prelude::*;

/// What one sequence adds to the methods' costs. Both lists hold one run of methods for each
/// measure.
#[derive(Clone, Debug)]
pub struct Block {
    /// Infinite where a method failed.
    pub sums: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Block {
    pub fn empty(length: usize) -> Self {
        Self { sums: vec![0.0; length], weights: vec![0.0; length] }
    }

    fn add(&mut self, other: &Self, times: f64) {
        for (totals, parts) in [(&mut self.sums, &other.sums), (&mut self.weights, &other.weights)]
        {
            totals.iter_mut().zip(parts).for_each(|(total, part)| *total += times * part);
        }
    }

    /// By mean cost or, with several measures, by the sum of their ranks.
    pub fn places(&self, methods: usize) -> Vec<f64> {
        let mut totals = vec![Some(0.0); methods];
        for (sums, weights) in self.sums.chunks(methods).zip(self.weights.chunks(methods)) {
            let costs = sums
                .iter()
                .zip(weights)
                .map(|(sum, weight)| Some(sum / weight).filter(|cost| cost.is_finite()));
            totals
                .iter_mut()
                .flatten()
                .zip(ranks(&costs.collect::<Vec<_>>()))
                .for_each(|(total, rank)| *total += rank);
        }
        ranks(&totals)
    }
}

/// For each method, the places between which it stays in 95% of the resamples.
pub fn intervals(blocks: &[Block], methods: usize, resamples: usize, seed: u64) -> Vec<[f64; 2]> {
    let resample = |number: usize| {
        // A stream for each resample keeps the outcome independent of the threads.
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(number as u64);
        let mut draws = vec![0u32; blocks.len()];
        (0..blocks.len())
            .for_each(|_| draws[random.random_range(0..blocks.len() as u32) as usize] += 1);
        let mut total = Block::empty(blocks[0].sums.len());
        blocks
            .iter()
            .zip(draws)
            .filter(|(_, times)| *times > 0)
            .for_each(|(block, times)| total.add(block, times.into()));
        total.places(methods)
    };
    let places: Vec<Vec<f64>> = (0..resamples).into_par_iter().map(resample).collect();
    let interval = |method: usize| {
        let mut own = Vec::from_iter(places.iter().map(|places| places[method]));
        own.sort_unstable_by(f64::total_cmp);
        let tail = resamples.div_ceil(40);
        [own[tail - 1], own[resamples - tail]]
    };
    (0..methods).map(interval).collect()
}

#[test]
fn intervals_follow_the_binomial_law() {
    // The second method is first when 11 or more of 20 draws favour it: with 7 of 20 such sequences
    // that has probability 0.053, and with 5 only 0.004.
    let with = |wins: usize| {
        let sums = |index: usize| {
            if index < wins { vec![2.0, 1.0, f64::INFINITY] } else { vec![1.0, 2.0, 0.0] }
        };
        let blocks =
            Vec::from_iter((0..20).map(|index| Block { sums: sums(index), weights: vec![1.0; 3] }));
        intervals(&blocks, 3, 4000, 1)
    };
    assert_eq!(with(7), [[1.0, 2.0], [1.0, 2.0], [3.0, 3.0]]);
    assert_eq!(with(5), [[1.0, 1.0], [2.0, 2.0], [3.0, 3.0]]);
}
