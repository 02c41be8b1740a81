//! Wu, Agu and Lindsay's error of a level of detail on one screen, and the knee of its curve.

use crate::model::{Display, Plane, Size};

/// What is lost when the `large` picture shrinks to the `small` one, whose pixels are its blocks.
pub fn screen_term(large: &[Plane], small: &[Plane]) -> f64 {
    let (size, factor) = (small[0].size(), large[0].size().width / small[0].size().width);
    let (mut sums, mut squares) = (Plane::filled(size, 0.0), vec![0.0f32; size.width * factor]);
    for y in 0..size.height * factor {
        squares.fill(0.0);
        for (large, small) in large.iter().zip(small) {
            for ((squares, block), shrunk) in
                squares.chunks_mut(factor).zip(large.row(y).chunks(factor)).zip(small.row(y / factor))
            {
                squares.iter_mut().zip(block).for_each(|(square, value)| *square += (value - shrunk).powi(2));
            }
        }
        sums.row_mut(y / factor)
            .iter_mut()
            .zip(squares.chunks(factor))
            .for_each(|(sum, block)| *sum += block.iter().map(|square| square.sqrt()).sum::<f32>());
    }
    let squared: f64 = sums.data().iter().map(|&sum| f64::from(sum).powi(2)).sum();
    (squared / (size.pixels() * large.len()) as f64).sqrt() / (factor * factor) as f64
}

/// The mean of Mannos and Sakrison's sensitivity over the octave below `highest` cycles a degree.
fn band_weight(highest: f64) -> f64 {
    let sensitivity = |frequency: f64| (0.0499 + 0.2964 * frequency) * (-(0.114 * frequency).powf(1.1)).exp();
    (0..64).map(|step| sensitivity(highest * (0.5 + (f64::from(step) + 0.5) / 128.0))).sum::<f64>() / 64.0
}

/// The mean square of the difference of the Haar coefficients, each level weighted by its sensitivity.
pub fn wavelet_term(original: &Plane, other: &Plane, display: &Display) -> f64 {
    let (mut averages, mut highest, mut sum) =
        (original.zip_map(other, |a, b| a - b), display.pixels_a_degree() / 2.0, 0.0);
    while averages.size().width.min(averages.size().height) > 1 {
        let mut details = 0.0;
        averages = Plane::from_fn(Size::new(averages.size().width / 2, averages.size().height / 2), |x, y| {
            let [a, b, c, d] = [0, 1, 2, 3].map(|corner| averages.at(2 * x + corner % 2, 2 * y + corner / 2));
            details += f64::from((a - b + c - d).powi(2) + (a + b - c - d).powi(2) + (a - b - c + d).powi(2)) / 4.0;
            (a + b + c + d) / 2.0
        });
        sum += band_weight(highest).powi(2) * details;
        highest /= 2.0;
    }
    sum / original.size().pixels() as f64
}

/// The size at which the curve lies furthest below the line from its coarsest level to the original.
/// `levels` are sizes with their errors, the finest first, and follow power laws in between.
pub fn knee(original: usize, levels: &[(usize, f64)]) -> Option<f64> {
    let (coarsest, worst) = *levels.last().filter(|last| last.1 > 0.0 && levels[0].0 > last.0)?;
    let between = |pair: &[(usize, f64)]| {
        let mix = |a: f64, b: f64, share: f64| a.powf(1.0 - share) * b.powf(share);
        let (finer, coarser) = (pair[0], pair[1]);
        (0..=64)
            .map(move |step| f64::from(step) / 64.0)
            .map(move |share| (mix(finer.0 as f64, coarser.0 as f64, share), mix(finer.1, coarser.1, share)))
    };
    let height = |(size, error): &(f64, f64)| size / (original - coarsest) as f64 + error / worst;
    levels.windows(2).flat_map(between).min_by(|a, b| height(a).total_cmp(&height(b))).map(|(size, _)| size.round())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stripes_have_their_closed_forms() {
        let display = Display::default();
        let (stripes, grey) =
            (Plane::from_fn(display.screen, |x, _| (x % 2) as f32), Plane::filled(display.screen, 0.5));
        assert!((screen_term(std::slice::from_ref(&stripes), &[stripes.binned(4)]) - 0.5).abs() < 1e-6);
        // All their power lies in the finest octave, whose mean sensitivity is from SciPy's quadrature.
        assert!((wavelet_term(&stripes, &grey, &display) / (0.25 * 0.820812_f64.powi(2)) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn a_hyperbolas_knee_is_at_the_geometric_mean() {
        let levels = Vec::from_iter((1..=8).map(|step| (65536 >> step, f64::from(1 << step))));
        assert!((knee(65536, &levels).unwrap() / (256.0 * 65280f64).sqrt() - 1.0).abs() < 0.01);
    }
}
