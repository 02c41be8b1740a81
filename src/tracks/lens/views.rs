//! Views of a lens and its scene.

use super::{Subject, View, difference, view};
use crate::camera::Camera;
use crate::datasets::lenses;
use crate::formats::read_image;
use crate::gpu::Gpu;
use crate::model::{Flow, Image, role};
use crate::paint::{self, Picture, percentile};
use crate::render::Tracer;
use anyhow::Result;
use glam::Vec2;

pub fn views() -> (Vec<View>, Vec<View>) {
    let rendered = view("rendered", 2, |it, frame| {
        Ok(if frame == 0 {
            paint::photo(it.estimate(3)?, None)
        } else {
            paint::photo(exact(it)?, None).captioned("the truth")
        })
    });
    let error = view("error", 1, |it, _| {
        let truth = exact(it)?;
        Ok(difference(&it.estimate(3)?, &truth, 0.2 * truth.depth.white() * it.gain))
    });
    let scene = view("scene", 1, |it, _| Ok(paint::photo(exact(it)?, None)));
    (
        vec![rendered, error],
        vec![scene, view("distortion", 1, |it, _| Ok(distortion(&lenses::load(it.item)?.0.scene.lens, it.gain)))],
    )
}

fn exact(subject: &Subject) -> Result<Image> {
    if let Some(path) = subject.item.path(role::PREVIEW) {
        return read_image(&path);
    }
    let (shot, sensor) = lenses::load(subject.item)?;
    Ok(sensor.digitise(&sensor.expose_all(&Tracer::for_any_rays(Gpu::shared()?, &shot.scene)?, 0.0)?))
}

pub(super) fn distortion(camera: &Camera, gain: f32) -> Picture {
    let shifts = camera.for_each_pixel(|pixel| {
        camera.projection.undistort(pixel).map_or(Vec2::NAN, |straight| (pixel - straight).as_vec2())
    });
    let flow = Flow { u: shifts.map(|shift| shift.x), v: shifts.map(|shift| shift.y) };
    paint::flow(&flow, percentile(&shifts.map(Vec2::length), 90).max(0.1) * gain)
        .captioned("the lens's shift, black without a ray")
}
