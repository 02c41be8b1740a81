//! How far drawn pixels are from the exact picture of a primitive, after Hagedorn et al. (2008).

use crate::tracks::raster::span::Span;
use glam::DVec2;

/// In pixels, or for a triangle in square pixels. A point's two are the same.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Errors {
    pub unsigned: f64,
    pub signed: f64,
}

/// Neither the `picture` nor the `spans` are empty.
pub fn errors(picture: &[DVec2], spans: &[Span]) -> Errors {
    let pixels = spans
        .iter()
        .flat_map(|span| (span.start..span.end).map(|x| DVec2::new(x.into(), span.y.into())));
    let count: f64 = spans.iter().map(|span| f64::from(span.end - span.start)).sum();
    match *picture {
        [point] => {
            let distance = pixels.map(|pixel| pixel.distance(point)).sum();
            Errors { unsigned: distance, signed: distance }
        }
        [from, to] => {
            let (along, length) = ((to - from).normalize_or(DVec2::X), from.distance(to));
            let (mut signed, mut unsigned, mut first, mut last) = (0.0, 0.0, f64::MAX, f64::MIN);
            for pixel in pixels {
                let (offset, place) = (along.perp_dot(pixel - from), along.dot(pixel - from));
                (signed, unsigned, first, last) =
                    (signed + offset, unsigned + offset.abs(), first.min(place), last.max(place));
            }
            Errors {
                unsigned: (unsigned + first.abs() + (last - length).abs()) / (count + 2.0),
                signed: (signed / count).abs(),
            }
        }
        _ => {
            let edges = Vec::from_iter(
                picture.iter().copied().zip(picture.iter().copied().cycle().skip(1)),
            );
            let area = edges.iter().map(|(from, to)| from.perp_dot(*to)).sum::<f64>().abs() / 2.0;
            let hit: f64 = spans
                .iter()
                .map(|span| edges.iter().map(|&edge| swept(edge, span)).sum::<f64>().abs())
                .sum();
            // A window that is wholly covered has no error, but for rounding.
            let exact = |area: f64| if area.abs() < 1e-7 { 0.0 } else { area };
            Errors { unsigned: exact(count - hit + area - hit), signed: exact(count - area) }
        }
    }
}

/// The part of a span's area that lies left of an edge, with the sign of the edge's direction. Over
/// a polygon's edges these add up to the area that the two share.
fn swept((from, to): (DVec2, DVec2), span: &Span) -> f64 {
    let [first, second] =
        [from.y, to.y].map(|y| y.clamp(f64::from(span.y) - 0.5, f64::from(span.y) + 0.5));
    if first == second {
        return 0.0;
    }
    let width = f64::from(span.end - span.start);
    let [a, b] = [first, second].map(|y| {
        from.x + (to.x - from.x) * (y - from.y) / (to.y - from.y) - (f64::from(span.start) - 0.5)
    });
    let (low, high) = (a.min(b), a.max(b));
    let (start, end) = (low.clamp(0.0, width), high.clamp(0.0, width));
    let mean = if start == end {
        start
    } else {
        ((end - start) * (end + start) / 2.0 + (high - end) * width) / (high - low)
    };
    mean * (second - first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangles_errors_are_those_of_counting_subpixels() {
        let corners = [DVec2::new(-0.3, 0.2), DVec2::new(4.4, 1.1), DVec2::new(1.7, 3.9)];
        let spans = [
            Span { y: 0, start: 2, end: 5 },
            Span { y: 1, start: 0, end: 4 },
            Span { y: 3, start: 2, end: 3 },
        ];
        let (mut outside, mut missed) = (0.0, 0.0);
        for index in 0..2000 * 2000 {
            let point =
                (DVec2::new((index % 2000).into(), (index / 2000).into()) + 0.5) / 400.0 - 0.5;
            let is_inside = (0..3).all(|side| {
                (corners[(side + 1) % 3] - corners[side]).perp_dot(point - corners[side]) > 0.0
            });
            let is_drawn = spans.iter().any(|span| {
                span.y == point.y.round() as u32
                    && (span.start..span.end).contains(&(point.x.round() as u32))
            });
            outside += f64::from(is_drawn && !is_inside) / 160_000.0;
            missed += f64::from(is_inside && !is_drawn) / 160_000.0;
        }
        let found = errors(&corners, &spans);
        assert!(
            (found.unsigned - outside - missed).abs() < 1e-3
                && (found.signed - outside + missed).abs() < 1e-3,
            "{found:?}"
        );
    }

    #[test]
    fn a_segments_errors_are_its_offsets_and_its_extents() {
        let spans = [Span { y: 0, start: 1, end: 3 }, Span { y: 1, start: 3, end: 4 }];
        let found = errors(&[DVec2::new(0.5, 0.25), DVec2::new(2.75, 0.25)], &spans);
        assert_eq!(
            found,
            Errors { unsigned: (0.25 + 0.25 + 0.75 + 0.5 + 0.25) / 5.0, signed: 0.25 / 3.0 }
        );
    }
}
