//! How far a ranking would move with other sequences of the same kind.

use super::{Tolerance, ranks, ranks_within};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};
use rayon::prelude::*;

/// What one sequence adds to the methods' costs. Both lists hold one run of methods for each
/// measure.
#[derive(Clone, Debug)]
pub struct Block {
    /// Not finite where a method failed.
    pub sums: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Block {
    pub fn empty(length: usize) -> Self {
        Self { sums: vec![0.0; length], weights: vec![0.0; length] }
    }

    /// Adds a cost and a weight to each place from `start` on.
    pub fn add(&mut self, start: usize, shares: impl Iterator<Item = (f64, f64)>) {
        let places = self.sums[start..].iter_mut().zip(&mut self.weights[start..]);
        for ((sum, total), (cost, weight)) in places.zip(shares) {
            *sum += cost;
            *total += weight;
        }
    }
}

/// So many resamples are summed in one product of matrices, which is many times as fast as adding
/// up blocks.
const BATCH: usize = 125;

/// The blocks as matrices, with a column for each.
struct Terms {
    /// 0 where a method failed.
    sums: DMatrix<f64>,
    /// `None` if all methods have the same, which then do not change their order.
    weights: Option<DMatrix<f64>>,
    /// For each row, the blocks in which its method failed.
    failures: Vec<Vec<usize>>,
}

impl Terms {
    fn new(blocks: &[Block], methods: usize) -> Self {
        let length = blocks[0].sums.len();
        let (mut sums, mut failures) = (DMatrix::zeros(length, blocks.len()), vec![vec![]; length]);
        let columns = sums.as_mut_slice().chunks_mut(length);
        for (index, (block, column)) in blocks.iter().zip(columns).enumerate() {
            for (row, &sum) in block.sums.iter().enumerate() {
                if sum.is_finite() { column[row] = sum } else { failures[row].push(index) }
            }
        }
        let mut runs = blocks.iter().flat_map(|block| block.weights.chunks(methods));
        let weights = runs.any(|run| run.iter().any(|&weight| weight != run[0])).then(|| {
            DMatrix::from_fn(length, blocks.len(), |row, block| blocks[block].weights[row])
        });
        Self { sums, weights, failures }
    }
}

/// For each of the resamples, a column of how often it holds each block.
fn draws(blocks: usize, resamples: &[usize], seed: u64) -> DMatrix<f64> {
    let mut draws = DMatrix::zeros(blocks, resamples.len());
    for (&number, column) in resamples.iter().zip(draws.as_mut_slice().chunks_mut(blocks)) {
        // A stream for each resample keeps the outcome independent of the threads.
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(number as u64);
        (0..blocks).for_each(|_| column[random.random_range(0..blocks as u32) as usize] += 1.0);
    }
    draws
}

/// By mean cost or, with several measures, by the sum of their ranks.
fn places(costs: &[Option<f64>], tolerances: &[Tolerance]) -> Vec<f64> {
    let methods = costs.len() / tolerances.len();
    if let [tolerance] = tolerances {
        return ranks_within(costs, *tolerance);
    }
    let mut totals = vec![Some(0.0); methods];
    for (costs, &tolerance) in costs.chunks(methods).zip(tolerances) {
        let ranks = ranks_within(costs, tolerance);
        totals.iter_mut().flatten().zip(ranks).for_each(|(total, rank)| *total += rank);
    }
    ranks(&totals)
}

/// For each method, the places between which it stays in 95% of the resamples. There is a
/// tolerance for each measure.
pub fn intervals(
    blocks: &[Block],
    tolerances: &[Tolerance],
    resamples: usize,
    seed: u64,
) -> Vec<[f64; 2]> {
    let methods = blocks[0].sums.len() / tolerances.len();
    let terms = Terms::new(blocks, methods);
    let resample = |numbers: &[usize]| {
        let draws = draws(blocks.len(), numbers, seed);
        let (sums, weights) = (&terms.sums * &draws, terms.weights.as_ref().map(|it| it * &draws));
        let cost = |row: usize, column: usize| {
            let has_failed = terms.failures[row].iter().any(|&block| draws[(block, column)] > 0.0);
            let weight = weights.as_ref().map_or(1.0, |weights| weights[(row, column)]);
            Some(sums[(row, column)] / weight).filter(|cost| cost.is_finite() && !has_failed)
        };
        let costs = |column| Vec::from_iter((0..sums.nrows()).map(|row| cost(row, column)));
        Vec::from_iter((0..numbers.len()).map(|column| places(&costs(column), tolerances)))
    };
    let numbers = Vec::from_iter(0..resamples);
    let places: Vec<Vec<f64>> = numbers.par_chunks(BATCH).flat_map_iter(resample).collect();
    let interval = |method: usize| {
        let mut own = Vec::from_iter(places.iter().map(|places| places[method]));
        let tail = resamples.div_ceil(40);
        [tail - 1, resamples - tail]
            .map(|place| *own.select_nth_unstable_by(place, f64::total_cmp).1)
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
        intervals(&blocks, &[Tolerance(0.0)], 4000, 1)
    };
    assert_eq!(with(7), [[1.0, 2.0], [1.0, 2.0], [3.0, 3.0]]);
    assert_eq!(with(5), [[1.0, 1.0], [2.0, 2.0], [3.0, 3.0]]);
}
