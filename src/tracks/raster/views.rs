//! Views of a set of primitives.

use super::{Subject, View, view};
use crate::datasets::primitives::{Primitives, corners_of};
use crate::model::{Depth, Image, Item, Plane, Size};
use crate::paint::{self, Picture};
use crate::render::primitives::ideal;
use crate::tracks::raster::samples::{BINS, range};
use crate::tracks::raster::{METRICS, REGIONS};
use anyhow::{Context, Result, ensure};

pub fn views(item: &Item) -> (Vec<View>, Vec<View>) {
    let metrics =
        corners_of(item).and_then(|corners| METRICS.get(corners.checked_sub(1)?)).map_or(0, |names| names.len());
    (vec![view("histogram", REGIONS.len() * metrics, histogram)], vec![view("primitives", REGIONS.len(), sample)])
}

/// With a rival, a bihistogram.
fn histogram(subject: &Subject, frame: usize) -> Result<Picture> {
    let (corners, sign, view) = (Primitives::load(subject.item)?.corners, frame / REGIONS.len(), frame % REGIONS.len());
    let shares = |method: Option<&str>| {
        let rows = subject.stored(method)?.channels.swap_remove(0);
        ensure!(rows.size() == Size::new(BINS, 2 * REGIONS.len()), "the stored estimate does not fit the item");
        Ok(rows.row(frame).to_vec())
    };
    let below = subject.rival.map(|rival| shares(Some(rival))).transpose()?;
    let (metric, unit) = (
        METRICS[corners - 1].get(sign).context("there is no such frame")?,
        if corners == 3 { "square pixels" } else { "pixels" },
    );
    let whose = subject
        .rival
        .map(|rival| format!("; above {}, below {rival}", subject.method.unwrap_or_default()))
        .unwrap_or_default();
    Ok(paint::histogram(&shares(subject.method)?, below.as_deref(), range(corners, sign, view))
        .captioned(format!("{metric} in view {}, {unit}{whose}", REGIONS[view])))
}

fn sample(subject: &Subject, frame: usize) -> Result<Picture> {
    let primitives = Primitives::load(subject.item)?;
    let (view, points, shown) =
        (primitives.views()[frame][0], primitives.points(), [400, 40, 8][primitives.corners - 1]);
    let pictures =
        points.chunks(primitives.corners).map(|corners| view.picture(corners.iter().map(|corner| corner.as_dvec3())));
    let mut layers = Plane::filled(Size::new(view.side, view.side), 0.0);
    for span in
        pictures.filter(|picture| !picture.is_empty()).take(shown).flat_map(|picture| ideal(&picture, view.side))
    {
        let step = if primitives.corners == 3 { 31.0 } else { 255.0 };
        layers.row_mut(span.y as usize)[span.start as usize..span.end as usize]
            .iter_mut()
            .for_each(|value| *value = f32::min(*value + step, 255.0));
    }
    Ok(paint::photo(Image { channels: vec![layers], depth: Depth::Eight }, None)
        .captioned(format!("the first that view {} shows", REGIONS[frame])))
}
