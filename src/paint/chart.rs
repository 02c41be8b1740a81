//! Lines over two axes, as a picture.

use super::legend::letter_dots;
use super::{Legend, Picture, Rgb, rounded_up};
use crate::model::{Grid, Plane, Size};
use glam::DVec2;

const SIZE: Size = Size::new(640, 400);
/// The pixels of the lower left and the upper right corner of the plot.
const CORNERS: [DVec2; 2] = [DVec2::new(72.0, 364.0), DVec2::new(616.0, 36.0)];
const INK: Rgb = [235; 3];
/// Okabe and Ito's, which stay apart for colour-blind readers.
const COLORS: [Rgb; 6] =
    [[86, 180, 233], [230, 159, 0], [0, 158, 115], [204, 121, 167], [240, 228, 66], [213, 94, 0]];

pub struct Series {
    pub name: String,
    /// One that is not finite breaks the line.
    pub points: Vec<DVec2>,
}

#[derive(Clone, Copy, Default)]
pub struct Axes<'a> {
    pub x: &'a str,
    pub y: &'a str,
    /// Both have the same scale, as a map's do.
    pub is_isometric: bool,
    /// By default, that of the points.
    pub y_range: Option<(f64, f64)>,
}

/// The values at the [`CORNERS`].
fn extent(series: &[Series], axes: Axes) -> [DVec2; 2] {
    let points = || series.iter().flat_map(|it| &it.points).copied().filter(|it| it.is_finite());
    let mut low = points().reduce(DVec2::min).unwrap_or_default();
    let mut high = points().reduce(DVec2::max).unwrap_or_default();
    let margin = (high.y - low.y) / 40.0;
    (low.y, high.y) = axes.y_range.unwrap_or((low.y - margin, high.y + margin));
    let (middle, pixels) = ((low + high) / 2.0, (CORNERS[1] - CORNERS[0]).abs());
    let mut span = (high - low).max(middle.abs() * 1e-12);
    if axes.is_isometric {
        span = pixels * (span / pixels).max_element();
    }
    let span = span.map(|length| if length > 1e-12 { length } else { 1.0 });
    [middle - span / 2.0, middle + span / 2.0]
}

/// Round values from `low` to `high`, with their labels.
fn ticks(low: f64, high: f64) -> impl Iterator<Item = (f64, String)> {
    let decade = ((high - low) / 6.0).log10().floor();
    let step = f64::from(rounded_up(((high - low) / 6.0 / 10f64.powf(decade)) as f32));
    let step = step * 10f64.powf(decade);
    let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
    let values = (0..8).map(move |index| ((low / step - 1e-9).ceil() + f64::from(index)) * step);
    let inside = values.filter(move |&value| value <= high + 1e-9 * step);
    inside.map(move |value| (value, format!("{:.decimals$}", value + 0.0)))
}

struct Canvas(Grid<Rgb>);

impl Canvas {
    fn dot(&mut self, at: DVec2, color: Rgb) {
        let (x, y) = (at.x.round() as usize, at.y.round() as usize);
        if at.min_element() >= 0.0 && x < SIZE.width && y < SIZE.height {
            self.0.row_mut(y)[x] = color;
        }
    }

    fn line(&mut self, from: DVec2, to: DVec2, color: Rgb) {
        let steps = (to - from).abs().max_element().ceil().max(1.0) as usize;
        (0..=steps).for_each(|step| self.dot(from.lerp(to, step as f64 / steps as f64), color));
    }

    /// `anchor` is the share of the text that lies left of `at`.
    fn text(&mut self, text: &str, at: DVec2, anchor: f64, color: Rgb) {
        let left = (at.x - anchor * 8.0 * text.chars().count() as f64).max(0.0).floor();
        for (x, y) in letter_dots(text) {
            self.dot(DVec2::new(left + f64::from(x), at.y.floor() - 4.0 + f64::from(y)), color);
        }
    }
}

/// With ticks and a key. What lies beyond `y_range` is drawn at its ends.
pub fn chart(series: &[Series], axes: Axes) -> Picture {
    const RULE: Rgb = [56; 3];
    let ([low, high], [origin, far]) = (extent(series, axes), CORNERS);
    let scale = (far - origin) / (high - low);
    let place = |point: DVec2| origin + (point.max(low).min(high) - low) * scale;
    let mut canvas = Canvas(Grid::filled(SIZE, [16; 3]));
    for (x, label) in ticks(low.x, high.x) {
        let foot = place(low.with_x(x));
        canvas.line(foot, foot.with_y(far.y), RULE);
        canvas.text(&label, foot + DVec2::Y * 11.0, 0.5, INK);
    }
    for (y, label) in ticks(low.y, high.y) {
        let start = place(low.with_y(y));
        canvas.line(start, start.with_x(far.x), RULE);
        canvas.text(&label, start - DVec2::X * 6.0, 1.0, INK);
    }
    canvas.text(axes.x, DVec2::new((origin.x + far.x) / 2.0, origin.y + 27.0), 0.5, INK);
    canvas.text(axes.y, DVec2::new(8.0, 22.0), 0.0, INK);
    let mut key = DVec2::new(8.0, 8.0);
    for (Series { name, points }, &color) in series.iter().zip(COLORS.iter().cycle()) {
        canvas.text(name, key, 0.0, color);
        key.x += 8.0 * (name.chars().count() + 3) as f64;
        for stretch in points.split(|point| !point.is_finite()) {
            for (index, &point) in stretch.iter().enumerate() {
                let (from, to) = (place(stretch[index.saturating_sub(1)]), place(point));
                for shift in [DVec2::ZERO, DVec2::X, DVec2::Y] {
                    canvas.line(from + shift, to + shift, color);
                }
            }
        }
    }
    let value = |x: usize, y: usize| low + (DVec2::new(x as f64, y as f64) - origin) / scale;
    let values = vec![
        (axes.x.into(), Plane::from_fn(SIZE, |x, y| value(x, y).x as f32)),
        (axes.y.into(), Plane::from_fn(SIZE, |x, y| value(x, y).y as f32)),
    ];
    let colors = canvas.0;
    Picture { colors, values, legend: Legend::None, caption: String::new(), marks: Vec::new() }
}

#[test]
fn a_line_is_drawn_where_the_readout_has_its_values() {
    let points = [(0.0, 1.0), (4.0, 9.0), (f64::NAN, 0.0), (10.0, 21.0)].map(DVec2::from).into();
    let picture = chart(&[Series { name: String::new(), points }], Axes::default());
    let drawn = (0..SIZE.pixels()).filter(|&index| picture.colors.data()[index] == COLORS[0]);
    let drawn =
        Vec::from_iter(drawn.map(|at| [0, 1].map(|axis| picture.values[axis].1.data()[at])));
    assert!(drawn.len() > 200);
    assert!(drawn.iter().all(|[x, y]| (y - 2.0 * x - 1.0).abs() < 0.2 && !(4.1..9.9).contains(x)));
    assert_eq!(
        Vec::from_iter(ticks(-0.3, 0.7).map(|it| it.1)),
        ["-0.2", "0.0", "0.2", "0.4", "0.6"]
    );
}
