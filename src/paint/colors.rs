//! From values to colours.

use super::ramp::Ramp;
use super::{Legend, Picture, Rgb};
use crate::model::{Depth, Flow, Grid, Image, Plane};
use std::f32::consts::TAU;

const UNKNOWN: Rgb = [0; 3];

/// The colour wheel of Baker et al. (2011), for a vector in units of the one that gets the full
/// colour.
pub(super) fn wheel(u: f32, v: f32) -> Rgb {
    /// Red, yellow, green, cyan, blue, magenta and red again, at their places among 55 steps.
    const STOPS: [(f32, [f32; 3]); 7] = [
        (0., [1., 0., 0.]),
        (15., [1., 1., 0.]),
        (21., [0., 1., 0.]),
        (25., [0., 1., 1.]),
        (36., [0., 0., 1.]),
        (49., [1., 0., 1.]),
        (55., [1., 0., 0.]),
    ];
    let (place, length) = (v.atan2(u).rem_euclid(TAU) / TAU * 54.0, u.hypot(v));
    let next = STOPS.iter().position(|stop| stop.0 > place).unwrap_or(6).max(1);
    let ((from, low), (to, high)) = (STOPS[next - 1], STOPS[next]);
    std::array::from_fn(|channel| {
        let pure = low[channel] + (high[channel] - low[channel]) * (place - from) / (to - from);
        (255.0 * if length <= 1.0 { 1.0 - length * (1.0 - pure) } else { 0.75 * pure }) as u8
    })
}

fn picture(colors: Grid<Rgb>, values: Vec<(String, Plane)>, legend: Legend) -> Picture {
    Picture { colors, values, legend, caption: String::new(), marks: Vec::new() }
}

pub fn flow(flow: &Flow, full: f32) -> Picture {
    let colors = flow.u.zip_map(&flow.v, |u, v| {
        if Flow::is_known(u, v) { wheel(u / full, v / full) } else { UNKNOWN }
    });
    let known = |plane: &Plane| {
        plane.zip_map(&flow.known(), |value, is_known| if is_known { value } else { f32::NAN })
    };
    picture(
        colors,
        vec![("u".into(), known(&flow.u)), ("v".into(), known(&flow.v))],
        Legend::Wheel { full },
    )
}

/// A scale that is centred on 0 gets a diverging map.
pub fn scalar(name: &str, plane: Plane, (low, high): (f32, f32), unit: &'static str) -> Picture {
    let ramp = Ramp::of_scale(low, high);
    let colors = plane.map(|value| {
        if value.is_nan() { ramp.unknown } else { ramp.at((value - low) / (high - low)) }
    });
    picture(colors, vec![(name.into(), plane)], Legend::Ramp { low, high, unit })
}

/// One channel is grey; of more, the first three are red, green and blue. Deep images are stretched
/// to the range of `like`.
pub fn photo(image: Image, like: Option<&Image>) -> Picture {
    let (low, high) = if image.depth == Depth::Eight {
        (0.0, 255.0)
    } else {
        Plane::range(&like.unwrap_or(&image).channels)
    };
    let (low, count) = (low.min(0.0), image.channels.len());
    let level = |channel: usize, x, y| {
        ((image.channels[channel.min(count - 1)].at(x, y) - low) / (high - low) * 255.0 + 0.5) as u8
    };
    let colors = Grid::from_fn(image.size(), |x, y| [0, 1, 2].map(|channel| level(channel, x, y)));
    let name = |channel: usize| match count {
        1 => "value".into(),
        3 => ["r", "g", "b"][channel].into(),
        _ => format!("c{}", channel + 1),
    };
    picture(
        colors,
        image
            .channels
            .into_iter()
            .enumerate()
            .map(|(channel, plane)| (name(channel), plane))
            .collect(),
        Legend::None,
    )
}

#[test]
fn the_wheel_has_middleburys_colours() {
    assert_eq!(
        [(0.0, 0.0), (1.0, 0.0), (0.5, 0.0), (2.0, 0.0)].map(|(u, v)| wheel(u, v)),
        [[255; 3], [255, 0, 0], [255, 127, 127], [191, 0, 0]]
    );
    // Down is 13.5 of the 15 steps from red to yellow, and left 2 of the 11 from cyan to blue.
    assert_eq!([wheel(0.0, 1.0), wheel(-1.0, 0.0)], [[255, 229, 0], [0, 208, 255]]);
}
