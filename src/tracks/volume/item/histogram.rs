//! What values a volume has, and the peaks that they suggest.

use super::transfer::{COLORS, Peak};
use crate::model::{Volume, Voxels};
use crate::paint::Rgb;
use anyhow::{Result, ensure};

pub const BINS: usize = 256;

/// Calls `visit` with known values and how often each occurs; a value may come again.
fn each_value(volume: &Volume, mut visit: impl FnMut(f64, u64)) {
    let mut report = |stored: f64, count| visit(stored * volume.slope + volume.intercept, count);
    let mut counts = vec![0u64; 1 << 16];
    match &volume.voxels {
        Voxels::Bytes(values) => values.iter().for_each(|&it| counts[usize::from(it)] += 1),
        Voxels::Words(values) => values.iter().for_each(|&it| counts[usize::from(it)] += 1),
        Voxels::Floats(values) => {
            values.iter().filter(|it| !it.is_nan()).for_each(|&it| report(it.into(), 1))
        }
    }
    (0..)
        .zip(counts)
        .filter(|it| it.1 > 0)
        .for_each(|(stored, count)| report(stored.into(), count));
}

/// Of the known values.
pub struct Summary {
    pub least: f64,
    pub greatest: f64,
    pub mean: f64,
    pub count: u64,
}

impl Summary {
    pub fn of(volume: &Volume) -> Result<Self> {
        let (mut least, mut greatest, mut sum, mut count) = (f64::MAX, f64::MIN, 0.0, 0);
        each_value(volume, |value, times| {
            (least, greatest) = (least.min(value), greatest.max(value));
            (sum, count) = (sum + value * times as f64, count + times);
        });
        ensure!(count > 0, "none of its values is finite");
        Ok(Self { least, greatest, mean: sum / count as f64, count })
    }

    /// The value of a uniform volume lies in the middle of it.
    pub fn range(&self) -> [f64; 2] {
        let margin = if self.least < self.greatest { 0.0 } else { self.least.abs().max(1.0) / 2.0 };
        [self.least - margin, self.greatest + margin]
    }
}

/// Over a range, with the values beyond it in the outer bins.
pub struct Histogram(pub [u64; BINS]);

impl Histogram {
    pub fn of(volume: &Volume, [low, high]: [f64; 2]) -> Self {
        let mut counts = [0; BINS];
        each_value(volume, |value, times| {
            counts[(((value - low) / (high - low) * BINS as f64) as usize).min(BINS - 1)] += times;
        });
        Self(counts)
    }

    /// The bin in which this share of the voxels is reached.
    fn quantile(&self, share: f64) -> usize {
        let mut left = share * self.0.iter().sum::<u64>() as f64;
        let is_reached = |&count: &u64| {
            left -= count as f64;
            left <= 0.0
        };
        self.0.iter().position(is_reached).unwrap_or(BINS - 1)
    }

    /// The bins that stand out, the fullest first.
    fn modes(&self) -> Vec<usize> {
        /// By how much a mode must exceed the valley towards any fuller one.
        const PROMINENCE: f64 = 1.3;
        let weight = |distance: usize| (-0.5 * (distance as f64 / 3.0).powi(2)).exp();
        let smooth: [f64; BINS] = std::array::from_fn(|bin| {
            (0..BINS).map(|other| weight(bin.abs_diff(other)) * self.0[other] as f64).sum()
        });
        // A few stray voxels are no material.
        let fewest = (1e-4 * self.0.iter().sum::<u64>() as f64).max(8.0);
        let stands_out = |&bin: &usize| {
            let is_fuller = |other: usize| (smooth[other], bin) > (smooth[bin], other);
            let is_valley = |other: usize| smooth[other] * PROMINENCE < smooth[bin];
            let ends = |&other: &usize| is_fuller(other) || is_valley(other);
            let sides = [(0..bin).rev().find(ends), (bin + 1..BINS).find(ends)];
            smooth[bin] >= fewest && !sides.into_iter().flatten().any(is_fuller)
        };
        let mut modes = Vec::from_iter((0..BINS).filter(stands_out));
        modes.sort_by(|&a, &b| smooth[b].total_cmp(&smooth[a]));
        modes
    }

    /// On the three largest modes after the largest, which is taken for the background. Higher
    /// values mostly lie inside, so they are more opaque. `diagonal` is the volume's.
    pub fn suggested_peaks(&self, diagonal: f64) -> Vec<Peak> {
        let middle = |bin: usize| (bin as f64 + 0.5) / BINS as f64;
        let mut taken = Vec::from_iter(self.modes().into_iter().take(4).map(middle));
        let background = taken.len().min(1);
        let distance = |taken: &[f64], place: f64| {
            let others = taken.iter().filter(|&&other| other != place);
            others.map(|other| (other - place).abs()).fold(1.0, f64::min)
        };
        // Without two such modes, peaks go where there are voxels, or else anywhere, and as far
        // from the others as they can.
        let quantiles =
            [0.05, 0.25, 0.5, 0.75, 0.95, 0.99].map(|share| middle(self.quantile(share)));
        for places in [quantiles, [0.15, 0.3, 0.45, 0.6, 0.75, 0.9]] {
            while taken.len() < background + 2 {
                let room = |place: &f64| distance(&taken, *place);
                let free = places.into_iter().filter(|it| !taken.contains(it) && room(it) > 0.05);
                let Some(widest) = free.max_by(|a, b| room(a).total_cmp(&room(b))) else { break };
                taken.push(widest);
            }
        }
        let mut centres = taken[background..].to_vec();
        centres.sort_by(f64::total_cmp);
        let rounded = |value: f64| (value * 1e3).round().max(1.0) / 1e3;
        // Blue, green and red, and the optical depth of each along the whole diagonal.
        let looks = COLORS.iter().zip([4.0, 8.0, 60.0]).skip(3 - centres.len());
        let peak = |(&centre, (&(_, color), thickness)): (&f64, (&(&str, Rgb), f64))| {
            let width = (distance(&taken, centre) / 2.0).clamp(0.02, 0.08);
            let height = (1.0 - (-thickness / diagonal).exp()).min(0.5);
            Peak::new(rounded(centre), rounded(width), rounded(height), color.into())
        };
        centres.iter().zip(looks).map(peak).collect()
    }
}
