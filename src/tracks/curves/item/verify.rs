//! Whether labels are those of curves, and lie on the picture's.

use super::{Tracing, faint_labels};
use crate::datasets::Doubt;
use crate::kernels::distance::{nearest, squared_distance};
use crate::model::{Item, Mask, Size};
use crate::tracks::curves::scores::inversion;
use crate::tracks::curves::scores::midline::{Point, largest_width, midline};
use crate::tracks::curves::scores::pixels::count;
use anyhow::Result;

/// Where a slip has moved a pixel.
type Move = fn(Size, usize, usize) -> (usize, usize);

const MISTAKES: [(&str, Move); 4] = [
    ("upside down", |size, x, y| (x, size.height - 1 - y)),
    ("mirrored", |size, x, y| (size.width - 1 - x, y)),
    ("turned by 180°", |size, x, y| (size.width - 1 - x, size.height - 1 - y)),
    ("transposed", |size, x, y| if size.width == size.height { (y, x) } else { (x, y) }),
];
/// Labels follow dark curves if their midline is darker than its surroundings in this share of
/// the comparisons. Those of another picture come to a half.
const FITS: f64 = 0.62;

pub fn doubt(item: &Item) -> Result<Option<Doubt>> {
    let tracing = Tracing::load(item)?;
    let points = midline(&tracing.truth);
    if points.is_empty() {
        let detail = faint_labels(item)?.unwrap_or("no pixel is labelled".into());
        return Ok(Some(Doubt { problem: "empty truth", detail }));
    }
    let detail = inversion(&tracing.truth)
        .or_else(|| outside_the_mask(&tracing))
        .or_else(|| blob(&points))
        .or_else(|| misfit(&tracing, &points));
    Ok(detail.map(|detail| Doubt { problem: "suspect truth", detail }))
}

fn outside_the_mask(Tracing { truth, field_of_view, .. }: &Tracing) -> Option<String> {
    let outside = truth.zip_map(field_of_view.as_ref()?, |is_true, is_inside| is_true & !is_inside);
    let percent = 100.0 * count(&outside) as f64 / count(truth) as f64;
    (percent > 50.0).then(|| {
        format!("{percent:.0}% of the true pixels are outside the field of view; is it inverted?")
    })
}

fn blob(points: &[Point]) -> Option<String> {
    let largest = largest_width(points);
    let wide = points.iter().filter(|point| point.width > largest / 4.0).count();
    (largest > 20.0 && 5 * wide < points.len()).then(|| {
        format!(
            "a blob is {largest:.0} px wide, over four times most curves, and widens the reach of \
             the matching in the whole picture"
        )
    })
}

/// Each pixel that lies 2 to 4 px outside the labels, with the nearest point of the midline.
fn surroundings(truth: &Mask, points: &[Point]) -> Option<Vec<[(usize, usize); 2]>> {
    let size = truth.size();
    let mut line = Mask::filled(size, false);
    points.iter().for_each(|point| line.row_mut(point.y)[point.x] = true);
    let (outline, middle) = (nearest(truth)?, nearest(&line)?);
    let pixels = (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y)));
    let near =
        pixels.filter(|&(x, y)| (4..=16).contains(&squared_distance(x, y, outline.at(x, y))));
    Some(near.map(|(x, y)| [(x, y), middle.at(x, y).map(|it| it as usize).into()]).collect())
}

fn misfit(tracing: &Tracing, points: &[Point]) -> Option<String> {
    const FEWEST_PAIRS: usize = 500;
    let pairs = surroundings(&tracing.truth, points).filter(|it| it.len() >= FEWEST_PAIRS)?;
    let picture = tracing.scene.dark_curves(&tracing.photo);
    let fit = |moved: Move| {
        let halves = pairs.iter().map(|pair| {
            let [beside, middle] =
                pair.map(|(x, y)| moved(picture.size(), x, y)).map(|(x, y)| picture.at(x, y));
            usize::from(middle < beside) + usize::from(middle <= beside)
        });
        halves.sum::<usize>() as f64 / (2 * pairs.len()) as f64
    };
    let own = fit(|_, x, y| (x, y));
    let others = MISTAKES.map(|(name, moved)| (name, fit(moved)));
    let (name, best) = others.into_iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let [said, other, remedy] = match tracing.scene.is_bright {
        true => ["brighter", "darker", "without"],
        false => ["darker", "brighter", "with"],
    };
    let finding = if 1.0 - own > best.max(FITS) {
        format!("the curves are {other} than their ground; import them {remedy} --bright")
    } else if best > FITS.max(own + 0.1) {
        format!("the labels fit the picture better {name}")
    } else {
        (own < FITS).then(|| "the labels follow no curves of this picture".to_owned())?
    };
    Some(format!("{finding} (the midline is {said} than {:.0}% of its surroundings)", 100.0 * own))
}
