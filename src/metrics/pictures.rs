//! How far a colour picture is from the true one, on stored values scaled to 0 to 255. Both have
//! one size, and grey counts as three equal channels.

use super::{Formula, similarity_sum, similarity_windows};
use crate::model::{Grid, Image, Statistic};

/// The statistics of [`rgb_distances`]. The first is the default.
pub const COLOR_ERROR_FORMULAS: [(Statistic, Formula); 3] = [
    (Statistic::new("avg", "root mean square").pooled(2), Formula::RootMeanSquare),
    (Statistic::new("a95", "95th percentile"), Formula::Percentile(95)),
    (Statistic::share("r10.0", "share above 10"), Formula::Above(10.0)),
];

fn scales(images: [&Image; 2]) -> [f64; 2] {
    assert_eq!(images[0].size(), images[1].size());
    images.map(|image| 255.0 / f64::from(image.depth.white()))
}

pub fn rgb_distances(image: &Image, truth: &Image) -> Grid<f64> {
    let ([own, real], mut squares) = (scales([image, truth]), Grid::filled(truth.size(), 0.0));
    for (found, expected) in image.rgb().into_iter().zip(truth.rgb()) {
        for ((sum, &a), &b) in squares.data_mut().iter_mut().zip(found.data()).zip(expected.data())
        {
            *sum += (f64::from(a) * own - f64::from(b) * real).powi(2);
        }
    }
    squares.map(f64::sqrt)
}

/// The mean SSIM of red, green and blue, and the number of windows, unless none fits.
pub fn similarity(image: &Image, truth: &Image) -> Option<(f64, u64)> {
    let (scales, windows) = (scales([image, truth]), similarity_windows(truth.size()));
    let sum = |(found, expected)| {
        similarity_sum([found, expected], |side, value| f64::from(value) * scales[side])
    };
    (windows > 0).then(|| {
        let total: f64 = image.rgb().into_iter().zip(truth.rgb()).map(sum).sum();
        (total / (3 * windows) as f64, windows as u64)
    })
}

#[test]
fn flat_pictures_have_closed_forms() {
    use crate::model::{Depth, Plane, Size};
    let flat = |values: &[f32], depth| Image {
        channels: values.iter().map(|&value| Plane::filled(Size::new(13, 12), value)).collect(),
        depth,
    };
    let (grey, truth) = (flat(&[2570.0], Depth::Sixteen), flat(&[13.0, 14.0, 10.0], Depth::Eight));
    assert!((rgb_distances(&grey, &truth).at(5, 5) - 5.0).abs() < 1e-12);
    let luminance = |b: f64| (20.0 * b + 6.5025) / (100.0 + b * b + 6.5025);
    let (mean, windows) = similarity(&grey, &truth).unwrap();
    assert!((mean - (luminance(13.0) + luminance(14.0) + 1.0) / 3.0).abs() < 1e-9 && windows == 6);
}
