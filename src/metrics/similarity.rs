//! The structural similarity (SSIM) of Wang et al. (2004).

use crate::model::{Better, Metric, Plane, Region, Size, Statistic};
use fearless_simd::{Level, dispatch};

pub const SIMILARITY: Metric = Metric {
    name: "ssim",
    title: "structural similarity",
    unit: "",
    better: Better::Higher,
    meaning: "How alike the local structure of each channel is to the truth; 1 is identical.",
    statistics: &[Statistic::new("avg", "mean").pooled(1)],
    regions: &[Region::ALL],
    default_regions: &[Region::ALL],
};

const WINDOW: usize = 11;

/// How many windows fit into a picture.
pub fn similarity_windows(size: Size) -> usize {
    size.width.saturating_sub(WINDOW - 1) * size.height.saturating_sub(WINDOW - 1)
}

/// Over all windows, of which one at least must fit. `scaled` takes a value of the first (0) or
/// the second (1) plane to the scale of 0 to 255.
pub fn similarity_sum(planes: [&Plane; 2], scaled: impl Fn(usize, f32) -> f64) -> f64 {
    dispatch!(Level::new(), _ => sum_windows(planes, scaled))
}

#[inline(always)]
fn sum_windows(planes: [&Plane; 2], scaled: impl Fn(usize, f32) -> f64) -> f64 {
    let (size, [c1, c2]) =
        (planes[0].size(), [0.01, 0.03].map(|share: f64| (share * 255.0).powi(2)));
    let taps: [f64; WINDOW] =
        std::array::from_fn(|index| (-0.5 * ((index as f64 - 5.0) / 1.5).powi(2)).exp());
    let taps = taps.map(|tap| tap / taps.iter().sum::<f64>());
    let inner = size.width - (WINDOW - 1);
    // Both values, the sum of their squares and their product: of one row, and filtered along the
    // last rows.
    let mut moments = [(); 4].map(|()| vec![0.0; size.width]);
    let mut recent = [(); 4].map(|()| [(); WINDOW].map(|()| vec![0.0; inner]));
    let (mut means, mut sums) = ([(); 4].map(|()| vec![0.0; inner]), vec![0.0; inner]);
    for y in 0..size.height {
        for (x, (&a, &b)) in planes[0].row(y).iter().zip(planes[1].row(y)).enumerate() {
            let (a, b) = (scaled(0, a), scaled(1, b));
            (moments[0][x], moments[1][x], moments[2][x], moments[3][x]) =
                (a, b, a * a + b * b, a * b);
        }
        for ((moment, recent), mean) in moments.iter().zip(&mut recent).zip(&mut means) {
            weighted_sum(&taps, std::array::from_fn(|tap| &moment[tap..]), &mut recent[y % WINDOW]);
            weighted_sum(
                &taps,
                std::array::from_fn(|tap| &recent[(y + 1 + tap) % WINDOW][..]),
                mean,
            );
        }
        if y + 1 >= WINDOW {
            for ((((sum, a), b), squares), product) in
                sums.iter_mut().zip(&means[0]).zip(&means[1]).zip(&means[2]).zip(&means[3])
            {
                let (both, each) = (a * b, a * a + b * b);
                *sum += (2.0 * both + c1) * (2.0 * (product - both) + c2)
                    / ((each + c1) * (squares - each + c2));
            }
        }
    }
    sums.iter().sum()
}

#[inline(always)]
fn weighted_sum(taps: &[f64; WINDOW], rows: [&[f64]; WINDOW], sums: &mut [f64]) {
    let rows = rows.map(|row| &row[..sums.len()]);
    for (x, slot) in sums.iter_mut().enumerate() {
        let mut sum = 0.0;
        for tap in 0..WINDOW {
            sum += taps[tap] * rows[tap][x];
        }
        *slot = sum;
    }
}
