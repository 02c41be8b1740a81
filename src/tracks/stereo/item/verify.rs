//! Whether true disparity fits its views, or would fit them better if a common slip were undone.

use super::load::Pair;
use crate::datasets::Doubt;
use crate::datasets::misfit::{CLEARLY_BETTER, misfit, texture};
use crate::model::{Grid, Plane};

/// The scales of public datasets, and their ratios.
const FACTORS: [f32; 9] = [1.5, 2.0, 3.0, 4.0, 8.0, 16.0, 32.0, 64.0, 256.0];
/// A misfit from which a truth explains the views no better than a wrong one.
const NO_FIT: f32 = 0.9;

pub fn doubt(pair: &Pair) -> Option<Doubt> {
    let (left, right, truth) = (&texture(&pair.left), &texture(&pair.right), &pair.truth.disparity);
    let step = |x, y, factor: f32| {
        Some(truth.at(x, y) as f32).filter(|it| !it.is_nan()).map(|it| (-factor * it, 0.0))
    };
    let fit = |from, to, factor| misfit(from, to, |x, y| step(x, y, factor));
    let turned = misfit(left, right, |x, y| step(x, truth.size().height - 1 - y, 1.0));
    let mut others: Vec<(String, _)> = vec![
        ("with its sign flipped".into(), fit(left, right, -1.0)),
        ("with the left and the right view swapped".into(), fit(right, left, 1.0)),
        ("as that of the right view".into(), fit(right, left, -1.0)),
        ("with its rows upside down".into(), turned),
    ];
    for factor in FACTORS {
        for (verb, by) in [("multiplied", factor), ("divided", factor.recip())] {
            let name = format!("at another scale, {verb} by a factor of {factor}");
            others.push((name, fit(left, right, by)));
        }
    }
    let own = fit(left, right, 1.0);
    let best = others
        .into_iter()
        .filter_map(|(name, misfit)| Some((name, misfit?)))
        .min_by(|a, b| a.1.total_cmp(&b.1));
    let limit = own.unwrap_or(1.0).min(1.0);
    let detail = match best.filter(|best| best.1 < CLEARLY_BETTER * limit) {
        Some((name, misfit)) => format!(
            "the disparity fits the views better {name} (misfit {misfit:.2} against {limit:.2})"
        ),
        None if is_of_right_view(left, right, truth) => {
            "the disparity fits the views better as that of the right view, at its edges".into()
        }
        None if own.is_some_and(|own| own >= NO_FIT) => format!(
            "the disparity does not fit the views (misfit {limit:.2}); check its scale, and that \
             they are rectified"
        ),
        None => return absurdity(pair).map(|detail| Doubt { problem: "absurd truth", detail }),
    };
    Some(Doubt { problem: "suspect truth", detail })
}

/// The maps of the two views differ only beside edges, so they are compared there alone.
fn is_of_right_view(left: &Plane, right: &Plane, truth: &Grid<f64>) -> bool {
    let (size, stored) = (truth.size(), truth.map(|value| value as f32));
    let mut moved = Plane::filled(size, f32::NAN);
    for y in 0..size.height {
        for (x, &value) in stored.row(y).iter().enumerate().filter(|(_, value)| **value >= 0.0) {
            if let Some(slot) = moved.row_mut(y).get_mut((x as f32 + value).round() as usize) {
                *slot = slot.max(value);
            }
        }
    }
    let differs = |x, y| (stored.at(x, y) - moved.at(x, y)).abs() > 2.0;
    let fit = |map: &Plane| misfit(left, right, |x, y| differs(x, y).then(|| (-map.at(x, y), 0.0)));
    fit(&moved).zip(fit(&stored)).is_some_and(|(other, own)| other < CLEARLY_BETTER * own.min(1.0))
}

fn absurdity(pair: &Pair) -> Option<String> {
    let known = pair.truth.disparity.data().iter().filter(|value| !value.is_nan());
    let (count, end) = (known.clone().count(), pair.disparities.min(pair.left.size().width));
    let outside = known.filter(|value| !(0.0..=end as f64).contains(value)).count();
    (outside * 100 > count).then(|| {
        format!("{outside} of {count} disparities are outside the 0 to {end} px that are searched")
    })
}
