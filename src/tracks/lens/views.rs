//! Views of a lens and its scene.

use super::item::{self, PREVIEW};
use crate::datasets::views::{Subject, View, difference, distortion, view};
use crate::formats::read_image;
use crate::gpu::Gpu;
use crate::model::Image;
use crate::paint;
use crate::render::Tracer;
use anyhow::Result;

pub fn of_result() -> Vec<View> {
    let rendered = view("rendered", 2, |it, frame| {
        Ok(if frame == 0 {
            paint::photo(it.image(3)?, None)
        } else {
            paint::photo(exact(it)?, None).captioned("the truth")
        })
    });
    let error = view("error", 1, |it, _| {
        let truth = exact(it)?;
        Ok(difference(&it.image(3)?, &truth, 0.2 * truth.depth.white() * it.gain))
    });
    vec![rendered, error]
}

pub fn of_item() -> Vec<View> {
    vec![
        view("scene", 1, |it, _| Ok(paint::photo(exact(it)?, None))),
        view("distortion", 1, |it, _| Ok(distortion(&item::load(it.item)?.0.lens, it.gain))),
    ]
}

fn exact(subject: &Subject) -> Result<Image> {
    if let Some(path) = subject.item.path(PREVIEW) {
        return read_image(&path);
    }
    let (scene, sensor) = item::load(subject.item)?;
    Ok(sensor.digitise(&sensor.expose_all(&Tracer::for_any_rays(Gpu::shared()?, &scene)?, 0.0)?))
}
