//! Views of a set of primitives.

use super::item::Primitives;
use super::methods::ideal;
use super::metrics::{self, ERRORS, VIEWS};
use super::scores::{BINS, range};
use crate::datasets::views::{MISFIT, Subject, View, view};
use crate::model::{Depth, Image, Item, Plane, Size};
use crate::paint::{self, Picture};
use anyhow::{Context, Result, ensure};

pub fn of_result(item: &Item) -> Vec<View> {
    vec![view("histogram", VIEWS.len() * metrics::of_item(item).map_or(0, <[_]>::len), histogram)]
}

pub fn of_item() -> Vec<View> {
    vec![view("primitives", VIEWS.len(), sample)]
}

/// With a rival, a bihistogram.
fn histogram(subject: &Subject, frame: usize) -> Result<Picture> {
    let (corners, sign, view) =
        (Primitives::load(subject.item)?.corners, frame / VIEWS.len(), frame % VIEWS.len());
    let shares = |method: Option<&str>| {
        let rows = subject.output_of::<Image>(method)?.channels.swap_remove(0);
        ensure!(rows.size() == Size::new(BINS, 2 * VIEWS.len()), MISFIT);
        Ok(rows.row(frame).to_vec())
    };
    let below = subject.rival.map(|rival| shares(Some(rival))).transpose()?;
    let (metric, unit) = (
        ERRORS[corners - 1].get(sign).context("there is no such frame")?.name,
        if corners == 3 { "square pixels" } else { "pixels" },
    );
    let whose = subject
        .rival
        .map(|rival| format!("; above {}, below {rival}", subject.method.unwrap_or_default()))
        .unwrap_or_default();
    Ok(paint::histogram(&shares(subject.method)?, below.as_deref(), range(corners, sign, view))
        .captioned(format!("{metric} in view {}, {unit}{whose}", VIEWS[view].name)))
}

fn sample(subject: &Subject, frame: usize) -> Result<Picture> {
    let primitives = Primitives::load(subject.item)?;
    let (view, points, shown) =
        (primitives.views()[frame][0], primitives.points(), [400, 40, 8][primitives.corners - 1]);
    let pictures = points
        .chunks(primitives.corners)
        .map(|corners| view.picture(corners.iter().map(|corner| corner.as_dvec3())));
    let mut layers = Plane::filled(Size::new(view.side, view.side), 0.0);
    for span in pictures
        .filter(|picture| !picture.is_empty())
        .take(shown)
        .flat_map(|picture| ideal(&picture, view.side))
    {
        let step = if primitives.corners == 3 { 31.0 } else { 255.0 };
        layers.row_mut(span.y as usize)[span.start as usize..span.end as usize]
            .iter_mut()
            .for_each(|value| *value = f32::min(*value + step, 255.0));
    }
    Ok(paint::photo(Image { channels: vec![layers], depth: Depth::Eight }, None)
        .captioned(format!("the first that view {} shows", VIEWS[frame].name)))
}
