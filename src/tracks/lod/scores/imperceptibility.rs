//! Wu, Agu and Lindsay's error of a level of detail on one screen, and the knee of its curve.

use crate::model::{Display, Plane, Size};

/// What is lost when the `large` picture shrinks to the `small` one, whose pixels are its blocks.
pub fn screen_term(large: &[Plane], small: &[Plane]) -> f64 {
    let (size, factor) = (small[0].size(), large[0].size().width / small[0].size().width);
    let (mut sums, mut squares) = (Plane::filled(size, 0.0), vec![0.0f32; size.width * factor]);
    for y in 0..size.height * factor {
        squares.fill(0.0);
        for (large, small) in large.iter().zip(small) {
            for ((squares, block), shrunk) in squares
                .chunks_mut(factor)
                .zip(large.row(y).chunks(factor))
                .zip(small.row(y / factor))
            {
                squares
                    .iter_mut()
                    .zip(block)
                    .for_each(|(square, value)| *square += (value - shrunk).powi(2));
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
    let sensitivity =
        |frequency: f64| (0.0499 + 0.2964 * frequency) * (-(0.114 * frequency).powf(1.1)).exp();
    (0..64).map(|step| sensitivity(highest * (0.5 + (f64::from(step) + 0.5) / 128.0))).sum::<f64>()
        / 64.0
}

/// The mean square of the difference of the Haar coefficients, each level weighted by its
/// sensitivity. What the screen leaves `unresolved` of the original is missing too, and counts with
/// the finest level.
pub fn wavelet_term(original: &Plane, other: &Plane, unresolved: f64, display: &Display) -> f64 {
    let (mut averages, mut highest, mut sum) =
        (original.zip_map(other, |a, b| a - b), display.pixels_a_degree() / 2.0, 0.0);
    while averages.size().width.min(averages.size().height) > 1 {
        let mut details = 0.0;
        averages = Plane::from_fn(
            Size::new(averages.size().width / 2, averages.size().height / 2),
            |x, y| {
                let [a, b, c, d] =
                    [0, 1, 2, 3].map(|corner| averages.at(2 * x + corner % 2, 2 * y + corner / 2));
                details += f64::from(
                    (a - b + c - d).powi(2) + (a + b - c - d).powi(2) + (a - b - c + d).powi(2),
                ) / 4.0;
                (a + b + c + d) / 2.0
            },
        );
        sum += band_weight(highest).powi(2) * details;
        highest /= 2.0;
    }
    sum / original.size().pixels() as f64
        + (band_weight(display.pixels_a_degree() / 2.0) * unresolved).powi(2)
}

/// The size at which the error is twice the original's: where simplifying begins to cost more than
/// the screen does. `curve` holds sizes with their errors from the original on, and follows power
/// laws in between. If it ends before that, its last size is the answer.
pub fn knee(curve: &[(usize, f64)]) -> usize {
    let limit = 2.0 * curve[0].1;
    let Some(&[(finer, less), (coarser, more)]) = curve.windows(2).find(|pair| pair[1].1 > limit)
    else {
        return curve[curve.len() - 1].0;
    };
    let share = if less > 0.0 { (limit / less).ln() / (more / less).ln() } else { 0.0 };
    (finer as f64 * (coarser as f64 / finer as f64).powf(share)).round() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stripes_have_their_closed_forms() {
        let display = Display::default();
        let (stripes, grey) = (
            Plane::from_fn(display.screen, |x, _| (x % 2) as f32),
            Plane::filled(display.screen, 0.5),
        );
        assert!(
            (screen_term(std::slice::from_ref(&stripes), &[stripes.binned(4)]) - 0.5).abs() < 1e-6
        );
        // All their power lies in the finest octave, whose mean sensitivity is from SciPy's
        // quadrature.
        assert!(
            (wavelet_term(&stripes, &grey, 0.0, &display) / (0.25 * 0.820812_f64.powi(2)) - 1.0)
                .abs()
                < 1e-4
        );
    }

    #[test]
    fn the_knee_is_where_the_floor_meets_the_slope() {
        let curve = Vec::from_iter(
            (0..=8)
                .map(|step| 65536 >> step)
                .map(|size| (size, 1.0 + (3000.0 / size as f64).powi(2))),
        );
        assert!((knee(&curve) as f64 / 3000.0 - 1.0).abs() < 0.08, "{}", knee(&curve));
    }
}
