//! The judge: Middlebury's and KITTI's statistics of one estimate, in float64.

mod regions;

pub use regions::Truth;

use super::metrics::*;
use crate::model::{Grid, Metric, Region, Score, Size, Statistic};
use anyhow::{Context, Result, ensure};
use fearless_simd::{Level, dispatch};
use regions::Pixels;

/// The options of Middlebury's rules.
#[derive(Clone, Copy, Default)]
pub struct Rules {
    /// In pixels of the estimate.
    pub max_disparity: Option<f64>,
    pub rounds: bool,
}

pub struct Judge {
    size: Size,
    regions: Vec<Pixels>,
}

/// An estimate at the truth's size and in its pixels. NaN is a hole.
pub struct Estimate {
    pub disparity: Grid<f64>,
    /// By which it was enlarged.
    factor: usize,
}

/// Scores a disparity map by Middlebury's and KITTI's rules.
///
/// All maps run row by row and are `width` pixels wide. What is not finite is unknown. `visible` is
/// a second truth, known only where both views see the point, and adds the region `nonocc`.
/// `foreground` adds the regions `bg` and `fg`.
pub fn score_disparity(
    width: usize,
    estimate: &[f32],
    truth: &[f32],
    visible: Option<&[f32]>,
    foreground: Option<&[bool]>,
) -> Result<Vec<Score>> {
    let size = Size::checked(width as u64, (truth.len() / width.max(1)) as u64)?;
    let lengths = [estimate.len(), truth.len()].into_iter().chain(visible.map(<[f32]>::len));
    for length in lengths.chain(foreground.map(<[bool]>::len)) {
        ensure!(length == size.pixels(), "a map has {length} values, and the truth is {size}");
    }
    let known = |&value: &f32| if value.is_finite() { f64::from(value) } else { f64::NAN };
    let map = |values: &[f32]| Grid::new(size, values.iter().map(known).collect());
    let judge = Judge::new(&Truth {
        disparity: map(truth),
        visible: visible.map(map),
        masks: Vec::new(),
        foreground: foreground.map(|mask| Grid::new(size, mask.into())),
    })?;
    Ok(judge.score(&judge.fit(map(estimate))?, Rules::default()))
}

impl Judge {
    pub fn new(truth: &Truth) -> Result<Self> {
        let regions = truth.regions();
        let is_known = truth.disparity.data().iter().any(|value| !value.is_nan());
        ensure!(is_known, "the true disparity is unknown at every pixel");
        ensure!(!regions.is_empty(), "no pixel of known truth is white in a mask");
        Ok(Self { size: truth.disparity.size(), regions })
    }

    pub fn has(&self, region: Region) -> bool {
        self.regions.iter().any(|it| it.region == region)
    }

    /// One of half or a quarter of the size is enlarged, as Middlebury does.
    pub fn fit(&self, estimate: Grid<f64>) -> Result<Estimate> {
        let own = estimate.size();
        let fits =
            |&factor: &usize| Size::new(own.width * factor, own.height * factor) == self.size;
        let factor = [1, 2, 4].into_iter().find(fits).with_context(|| {
            format!(
                "the estimate's size is {own}, but the truth is {}; it must be the same, or exactly \
                 half or a quarter",
                self.size
            )
        })?;
        let enlarged = |x, y| estimate.at(x / factor, y / factor) * factor as f64;
        let disparity = if factor == 1 { estimate } else { Grid::from_fn(self.size, enlarged) };
        Ok(Estimate { disparity, factor })
    }

    pub fn score(&self, estimate: &Estimate, rules: Rules) -> Vec<Score> {
        let most = rules.max_disparity.map_or(f64::INFINITY, |it| it * estimate.factor as f64);
        let filled = filled(&estimate.disparity);
        let (raw, filled) = (estimate.disparity.data(), filled.data());
        let (mut scores, mut found, mut errors) = (Vec::new(), Vec::new(), Vec::new());
        for Pixels { region, places, truth } in &self.regions {
            let mut sheet = Sheet { scores: &mut scores, region: *region, pixels: places.len() };
            found.clear();
            found.extend(places.iter().map(|&place| raw[place as usize]));
            let held = |value: f64| match rules.rounds {
                true => (value.clamp(0.0, most) + 0.5).floor(),
                false => value.clamp(0.0, most),
            };
            let pairs = || found.iter().zip(truth);
            refill(&mut errors, pairs().map(|(&own, real)| (held(own) - real).abs()));
            sheet.middlebury(&mut errors, truth);

            let error = |(&own, real): (&f64, &f64)| if own < 0.0 { f64::NAN } else { own - real };
            refill(&mut errors, pairs().map(|pair| error(pair).abs()));
            let sparse = Tally::of(&errors, truth, OUT_LIMITS);
            let filled = places.iter().map(|&place| filled[place as usize]);
            refill(&mut errors, filled.zip(truth).map(|(own, real)| (own - real).abs()));
            sheet.kitti(KITTI, &Tally::of(&errors, truth, OUT_LIMITS));
            sheet.share(KITTI, DENSITY, sparse.count, places.len());
            sheet.kitti(KITTI_SPARSE, &sparse);
        }
        scores
    }
}

fn refill(values: &mut Vec<f64>, new: impl Iterator<Item = f64>) {
    values.clear();
    values.extend(new);
}

/// As KITTI's benchmark fills an estimate, whose negative values are holes too. The matchers have
/// their own filling, as a judge shares no code with them.
fn filled(estimate: &Grid<f64>) -> Grid<f64> {
    let (Size { width, height }, mut filled) = (estimate.size(), estimate.clone());
    let mut with_values = Vec::new();
    for y in 0..height {
        let (row, mut last) = (filled.row_mut(y), None::<usize>);
        for x in 0..width {
            let value = row[x];
            if value >= 0.0 {
                if last != Some(x.wrapping_sub(1)) {
                    let background = last.map_or(value, |last| row[last].min(value));
                    row[last.map_or(0, |last| last + 1)..x].fill(background);
                }
                last = Some(x);
            }
        }
        let rest = last.map_or(-1.0, |last| row[last]);
        row[last.unwrap_or(0)..].fill(rest);
        with_values.extend(last.map(|_| y));
    }
    if let Some((&top, &bottom)) = with_values.first().zip(with_values.last()) {
        for y in (0..top).chain(bottom + 1..height) {
            let source = y.clamp(top, bottom) * width;
            filled.data_mut().copy_within(source..source + width, y * width);
        }
    }
    filled
}

/// Of the errors that are not NaN.
struct Tally<const N: usize> {
    count: usize,
    sum: f64,
    squares: f64,
    above: [usize; N],
    outliers: usize,
}

impl<const N: usize> Tally<N> {
    fn of(errors: &[f64], truth: &[f64], limits: [f64; N]) -> Self {
        dispatch!(Level::new(), _simd => Self::counted(errors, truth, limits))
    }

    /// A fixed number of partial sums lets this vectorise and give the same bits on every CPU.
    #[inline(always)]
    fn counted(errors: &[f64], truth: &[f64], limits: [f64; N]) -> Self {
        let (mut count, mut above, mut outliers) = (0, [0; N], 0);
        for (&error, real) in errors.iter().zip(truth) {
            count += usize::from(!error.is_nan());
            outliers += usize::from((error > 3.0) & (20.0 * error > real.abs()));
            for index in 0..N {
                above[index] += usize::from(error > limits[index]);
            }
        }
        let (mut sums, mut squares) = ([0.0; 8], [0.0; 8]);
        let (chunks, rest) = errors.as_chunks::<8>();
        let mut last = [0.0; 8];
        last[..rest.len()].copy_from_slice(rest);
        for chunk in chunks.iter().chain([&last]) {
            for lane in 0..8 {
                let error = if chunk[lane].is_nan() { 0.0 } else { chunk[lane] };
                (sums[lane], squares[lane]) = (sums[lane] + error, squares[lane] + error * error);
            }
        }
        Self { count, sum: sums.iter().sum(), squares: squares.iter().sum(), above, outliers }
    }
}

/// Collects the scores of one region.
struct Sheet<'a> {
    scores: &'a mut Vec<Score>,
    region: Region,
    pixels: usize,
}

impl Sheet<'_> {
    /// Nothing has no score.
    fn add(&mut self, metric: Metric, statistic: Statistic, value: f64, count: usize) {
        self.scores
            .extend((count > 0).then(|| metric.score(self.region, statistic, value, count as u64)));
    }

    fn share(&mut self, metric: Metric, statistic: Statistic, part: usize, count: usize) {
        self.add(metric, statistic, 100.0 * part as f64 / count as f64, count);
    }

    fn middlebury(&mut self, errors: &mut [f64], truth: &[f64]) {
        let Tally { count, sum, squares, above, .. } = Tally::of(errors, truth, BAD_LIMITS);
        let holes = self.pixels - count;
        self.share(MIDDLEBURY, INVALID, holes, self.pixels);
        for (index, bad) in above.into_iter().enumerate() {
            self.share(MIDDLEBURY, BAD[index], bad, self.pixels);
            self.share(MIDDLEBURY, TOTAL_BAD[index], bad + holes, self.pixels);
        }
        self.add(MIDDLEBURY, MEAN, sum / count as f64, count);
        self.add(MIDDLEBURY, ROOT_MEAN_SQUARE, (squares / count as f64).sqrt(), count);
        // The bits of absolute values are in their order, and those of NaN come last. Each search
        // leaves the greater ones behind its place.
        let (bits, mut start): (&mut [u64], _) = (bytemuck::cast_slice_mut(errors), 0);
        for (statistic, percent) in PERCENTILES {
            let place = (percent * count).div_ceil(100).saturating_sub(1);
            let value = f64::from_bits(*bits[start..].select_nth_unstable(place - start).1);
            self.add(MIDDLEBURY, statistic, value, count);
            start = place;
        }
    }

    fn kitti(&mut self, metric: Metric, tally: &Tally<5>) {
        for (statistic, above) in OUT.into_iter().zip(tally.above) {
            self.share(metric, statistic, above, tally.count);
        }
        self.share(metric, OUTLIERS, tally.outliers, tally.count);
        self.add(metric, MEAN, tally.sum / tally.count as f64, tally.count);
    }
}
