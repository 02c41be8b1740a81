//! Exact statistics of per-pixel errors over overlapping regions, without sorting them.

use super::regions::Regions;
use crate::model::{Metric, Score, Statistic};
use fearless_simd::{Level, dispatch};

/// How a statistic is computed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Formula {
    Mean,
    RootMeanSquare,
    /// Of the population.
    Deviation,
    /// Percent of errors above the threshold.
    Above(f64),
    /// The ⌈P·n/100⌉-th smallest error.
    Percentile(usize),
    /// Percent of errors that the caller flagged.
    Flagged,
    /// Spring's weighted area under the curve of inlier shares.
    WeightedArea,
}

/// The statistics of a list, for the declaration of their metric.
pub const fn declared<const N: usize>(formulas: [(Statistic, Formula); N]) -> [Statistic; N] {
    let (mut statistics, mut index) = ([formulas[0].0; N], 0);
    while index < N {
        statistics[index] = formulas[index].0;
        index += 1;
    }
    statistics
}

/// `errors` are finite, not negative and in the order of [`Regions::arrange`]; so are `flags`, if any.
pub fn summarise(
    metric: &Metric,
    formulas: &[(Statistic, Formula)],
    errors: &[f64],
    flags: &[bool],
    regions: &Regions,
) -> Vec<Score> {
    let runs: Vec<RunSums> =
        dispatch!(Level::new(), _simd => sum_runs(formulas, errors, flags, regions));
    let percents: Vec<usize> = formulas
        .iter()
        .filter_map(|(_, formula)| match formula {
            Formula::Percentile(percent) => Some(*percent),
            _ => None,
        })
        .collect();
    let mut percentiles = percentiles(errors, regions, &percents).into_iter();

    let mut scores = Vec::new();
    for (region, members) in &regions.members {
        let total = |part: &dyn Fn(&RunSums) -> f64| {
            members.iter().map(|&run| part(&runs[run])).sum::<f64>()
        };
        let count = total(&|run| run.count);
        let mean = total(&|run| run.sum) / count;
        let variance =
            total(&|run| run.scatter + run.count * (run.sum / run.count - mean).powi(2)) / count;
        for (index, &(statistic, formula)) in formulas.iter().enumerate() {
            let value = match formula {
                Formula::Mean => mean,
                Formula::RootMeanSquare => (variance + mean * mean).sqrt(),
                Formula::Deviation => variance.sqrt(),
                Formula::Percentile(_) => {
                    percentiles.next().expect("one for each region and percent")
                }
                _ => 100.0 * total(&|run| run.tallies[index]) / count,
            };
            scores.push(metric.score(*region, statistic, value, count as u64));
        }
    }
    scores
}

#[inline(always)]
fn sum_runs(
    formulas: &[(Statistic, Formula)],
    errors: &[f64],
    flags: &[bool],
    regions: &Regions,
) -> Vec<RunSums> {
    let mut runs = Vec::new();
    for run in &regions.runs {
        let errors = &errors[run.clone()];
        let count = errors.len() as f64;
        let sum = sum_of(errors, |error| error);
        let mean = sum / count;
        let mut tallies = Vec::new();
        for &(_, formula) in formulas {
            tallies.push(match formula {
                Formula::Above(limit) => {
                    sum_of(errors, |error| if error > limit { 1.0 } else { 0.0 })
                }
                Formula::Flagged => {
                    flags[run.clone()].iter().map(|&flag| u32::from(flag)).sum::<u32>().into()
                }
                Formula::WeightedArea => sum_of(errors, thresholds_weight) / thresholds_weight(0.0),
                _ => 0.0,
            });
        }
        runs.push(RunSums {
            count,
            sum,
            scatter: sum_of(errors, |error| (error - mean) * (error - mean)),
            tallies,
        });
    }
    runs
}

struct RunSums {
    count: f64,
    sum: f64,
    /// Squared deviations from the run's own mean, which do not cancel as raw squares would.
    scatter: f64,
    /// For each statistic that is a share, its numerator.
    tallies: Vec<f64>,
}

/// An error meets the last k of the thresholds i/20, whose weights are proportional to k, …, 1.
#[inline(always)]
fn thresholds_weight(error: f64) -> f64 {
    let met = (101.0 - (error * 20.0).ceil()).clamp(0.0, 100.0);
    met * (met + 1.0)
}

/// A fixed number of partial sums lets this vectorise and give the same bits on every CPU.
#[inline(always)]
fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let mut sums = [0.0; 16];
    let (chunks, rest) = values.as_chunks::<16>();
    for chunk in chunks {
        for lane in 0..16 {
            sums[lane] += term(chunk[lane]);
        }
    }
    sums.iter().sum::<f64>() + rest.iter().map(|&value| term(value)).sum::<f64>()
}

const BINS: usize = 2048;

/// A monotone map onto 64 bins an octave from 2⁻²⁰ to 2¹².
#[inline(always)]
fn bin(error: f64) -> usize {
    const FIRST: u64 = (1023 - 20) << 6;
    ((error.to_bits() >> 46).saturating_sub(FIRST) as usize).min(BINS - 1)
}

/// Each region's percentiles in turn. Histograms tell which bin holds each; only those bins are
/// searched.
fn percentiles(errors: &[f64], regions: &Regions, percents: &[usize]) -> Vec<f64> {
    let mut histograms = vec![[0u32; BINS]; regions.runs.len()];
    for (run, histogram) in regions.runs.iter().zip(&mut histograms) {
        errors[run.clone()].iter().for_each(|&error| histogram[bin(error)] += 1);
    }

    // The errors of the wanted bins are gathered bin by bin. All others overwrite the place 0.
    let (mut starts, mut length) = (vec![[0u32; BINS]; regions.runs.len()], 1);
    let mut searches = Vec::new();
    for (_, members) in &regions.members {
        let count: usize = members.iter().map(|&run| regions.runs[run].len()).sum();
        let mut histogram = [0; BINS];
        for &run in members {
            histogram.iter_mut().zip(&histograms[run]).for_each(|(sum, part)| *sum += part);
        }
        for percent in percents {
            let (mut place, mut holder) = ((percent * count).div_ceil(100) - 1, 0);
            while place >= histogram[holder] as usize {
                place -= histogram[holder] as usize;
                holder += 1;
            }
            for &run in members {
                if starts[run][holder] == 0 {
                    starts[run][holder] = length;
                    length += histograms[run][holder];
                }
            }
            searches.push((members, holder, place));
        }
    }

    let mut kept = vec![0u64; length as usize];
    for (run, starts) in regions.runs.iter().zip(&starts) {
        let mut next = *starts;
        for &error in &errors[run.clone()] {
            let next = &mut next[bin(error)];
            kept[*next as usize] = error.to_bits();
            *next += u32::from(*next != 0);
        }
    }
    let mut bits = Vec::new();
    let search = |(members, holder, place): (&Vec<usize>, usize, usize)| {
        bits.clear();
        for &run in members {
            bits.extend(&kept[starts[run][holder] as usize..][..histograms[run][holder] as usize]);
        }
        f64::from_bits(*bits.select_nth_unstable(place).1)
    };
    searches.into_iter().map(search).collect()
}
