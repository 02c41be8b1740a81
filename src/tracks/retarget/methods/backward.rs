//! Backward warping: each new pixel fetches its colour from the inputs that see its point.

use super::blend::{SAME_SURFACE, Source, right_share};
use super::draw::{BAND, Drawing, Fragment, Primitive};
use super::fill::{Canvas, filled};
use crate::model::{Grid, Plane};
use crate::tracks::retarget::frame::{Color, Curve, Light, mix};
use crate::tracks::retarget::geometry::Motion;
use rayon::prelude::*;

/// The nearest surface that any of the inputs has at each pixel of the target, or NaN.
pub fn warp_disparity(inputs: &[(&Plane, Motion)], threshold: f32) -> Plane {
    let (size, cells) =
        (inputs[0].0.size(), Primitive::Cells { threshold, draws_stretched: false });
    let drawings =
        Vec::from_iter(inputs.iter().map(|&(map, motion)| Drawing::new(map, motion, cells)));
    let mut warped = Plane::filled(size, f32::NAN);
    warped.data_mut().par_chunks_mut(BAND * size.width).enumerate().for_each(|(band, nearest)| {
        let mut layer = vec![Fragment::EMPTY; nearest.len()];
        for drawing in &drawings {
            drawing.draw(band * BAND, &mut layer);
            for (nearest, fragment) in nearest.iter_mut().zip(&layer).filter(|it| it.1.rank > 0) {
                *nearest = nearest.min(fragment.disparity);
            }
        }
    });
    warped
}

pub fn fetch(sources: &[Source; 2], threshold: f32) -> Canvas {
    let disparity = filled(warp_disparity(&sources.map(|it| (it.disparity, it.motion)), threshold));
    let (size, curve) = (disparity.size(), Curve::get());
    let mut canvas = Canvas { colors: Grid::filled(size, [0; 3]), disparity };
    let colors = canvas.colors.data_mut().par_chunks_mut(size.width);
    let rows = colors.zip(canvas.disparity.data_mut().par_chunks_mut(size.width));
    rows.enumerate().for_each(|(y, (colors, disparities))| {
        for (x, (color, disparity)) in colors.iter_mut().zip(disparities).enumerate() {
            let seen_by = |source: &Source| {
                let place = source.motion.back([x as f32, y as f32], *disparity);
                shows(source.disparity, place, *disparity).then(|| {
                    (bicubic(curve, source.colors, place), source.motion.weight(*disparity))
                })
            };
            match sources.each_ref().map(seen_by) {
                [Some(a), Some(b)] => *color = curve.color(mix(a.0, b.0, right_share(a.1, b.1))),
                [Some((light, _)), None] | [None, Some((light, _))] => *color = curve.color(light),
                [None, None] => *disparity = Canvas::EMPTY,
            }
        }
    });
    canvas
}

fn shows(own: &Plane, [x, y]: [f32; 2], disparity: f32) -> bool {
    let is_inside = |place: f32, length: usize| place > -0.5 && place < length as f32 - 0.5;
    is_inside(x, own.size().width)
        && is_inside(y, own.size().height)
        && (own.clamped((x + 0.5) as isize, (y + 0.5) as isize) - disparity).abs() <= SAME_SURFACE
}

/// Catmull and Rom's spline, at a place above −1.
fn bicubic(curve: &Curve, colors: &Grid<Color>, place: [f32; 2]) -> Light {
    let [(left, across), (top, down)] = place.map(|place| {
        let before = (place + 1.0) as isize - 1;
        let (t, s) = (place - before as f32, 1.0 - (place - before as f32));
        let inner = |t: f32| 1.0 + t * t * (1.5 * t - 2.5);
        (before - 1, [-0.5 * t * s * s, inner(t), inner(s), -0.5 * s * t * t])
    });
    let mut sum = [0.0; 3];
    for (y, down) in (top..).zip(down).filter(|(_, weight)| *weight != 0.0) {
        for (x, across) in (left..).zip(across) {
            let light = curve.light(colors.clamped(x, y));
            sum.iter_mut().zip(light).for_each(|(sum, part)| *sum += down * across * part);
        }
    }
    sum
}
