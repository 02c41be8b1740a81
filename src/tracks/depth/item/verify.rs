//! Finds truth that fits the camera's picture far better when it is read another way.

use super::{LATER, load};
use crate::datasets::Doubt;
use crate::formats::map::median_ratio;
use crate::metrics::median;
use crate::model::{Grid, Item, Size};
use anyhow::Result;

/// A range camera's usual error, as a share of the depth.
const USUAL: f64 = 0.02;

/// The median relative error. `None` if they share no known pixel.
pub fn misfit(depth: &Grid<f64>, truth: &Grid<f64>) -> Option<f64> {
    let errors = depth.data().iter().zip(truth.data()).map(|(own, real)| (own / real - 1.0).abs());
    let mut errors = Vec::from_iter(errors.filter(|error| !error.is_nan()));
    (!errors.is_empty()).then(|| median(&mut errors))
}

pub fn upside_down(map: &Grid<f64>) -> Grid<f64> {
    Grid::from_fn(map.size(), |x, y| map.at(x, map.size().height - 1 - y))
}

pub fn doubt(item: &Item) -> Result<Option<Doubt>> {
    let (capture, truth) = load::both(item)?;
    let (depth, truth) = (capture.current().map(f64::from), truth.depth);
    let Some(error) = misfit(&depth, &truth) else {
        let detail = "the picture and the truth share no known pixel".into();
        return Ok(Some(Doubt { problem: "truth does not fit", detail }));
    };
    if error < USUAL {
        return Ok(None);
    }
    let (Size { width, .. }, ratio) = (truth.size(), median_ratio(&depth, &truth).unwrap_or(1.0));
    let mirrored = Grid::from_fn(truth.size(), |x, y| truth.at(width - 1 - x, y));
    let mut readings = vec![
        ("truth is upside down", "with its rows reversed".to_owned(), upside_down(&truth)),
        ("truth is mirrored", "with its columns reversed".into(), mirrored),
        ("truth is inverse depth", "with its inverse".into(), truth.map(f64::recip)),
    ];
    if let Some(camera) = capture.camera.filter(|_| !item.has(LATER)) {
        readings.extend([
            ("picture is range along the ray", "with --radial".into(), camera.range_of(&truth)),
            ("truth is range along the ray", "with --radial-truth".into(), camera.depth_of(&truth)),
        ]);
    }
    // Multipath alone makes a Time-of-Flight camera's ranges up to a fifth too long.
    if !(0.75..=1.0 / 0.75).contains(&ratio) {
        let scaled = truth.map(|depth| depth * ratio);
        readings.push(("truth has the wrong scale", format!("multiplied by {ratio:.4}"), scaled));
    }
    let fits = readings.into_iter().filter_map(|it| Some((misfit(&depth, &it.2)?, it.0, it.1)));
    let best = fits.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 < error / 4.0);
    let facts = format!("the picture is {:.1}% off at the median", 100.0 * error);
    Ok(match best {
        Some((other, problem, how)) => {
            Some(Doubt { problem, detail: format!("{facts}, and {:.1}% {how}", 100.0 * other) })
        }
        None => (error > 0.25).then_some(Doubt { problem: "truth does not fit", detail: facts }),
    })
}
