//! Why an adapter's line error may lie above the paper's.

use super::item::Primitives;
use super::methods::{self, device_for};
use super::scores::errors;
use super::span::Span;
use crate::gpu::Gpu;
use glam::DVec2;
use statrs::statistics::{Data, Median};

/// The pixels whose centres lie in the rectangle one pixel wide around a segment, which is what
/// Vulkan prescribes for strict lines.
fn rectangle(picture: &[DVec2], side: usize) -> Vec<Span> {
    let [from, to] = *picture else { return Vec::new() };
    let half = (to - from).normalize().perp() / 2.0;
    methods::ideal(&[from + half, to + half, to - half, from - half], side)
}

/// Of the segments that are in view and drawn.
fn median_error(pictures: &[Vec<DVec2>], drawn: &[Vec<Span>]) -> f64 {
    let seen = pictures.iter().zip(drawn).filter(|(it, spans)| !it.is_empty() && !spans.is_empty());
    Data::new(Vec::from_iter(seen.map(|(picture, spans)| errors(picture, spans).unsigned))).median()
}

#[test]
fn a_rectangles_pixels_lie_a_quarter_from_its_line_and_a_thin_lines_nearer_by_the_cosine() {
    for degrees in [10.0, 22.5, 40.0f64] {
        let from = DVec2::new(0.3, 1.2);
        let picture = [from, from + 5000.0 * DVec2::from_angle(degrees.to_radians())];
        let (wide, thin) = (rectangle(&picture, 6000), methods::ideal(&picture, 6000));
        assert!((errors(&picture, &wide).unsigned - 0.25).abs() < 1e-3);
        assert!((errors(&picture, &thin).unsigned - degrees.to_radians().cos() / 4.0).abs() < 1e-3);
    }
}

#[test]
fn every_adapter_has_the_line_error_of_thin_lines_or_of_rectangles() {
    let segments = Primitives { corners: 2, count: 1000, seed: "1".into(), pitch: 1.0 };
    let (points, adapters) = (segments.points(), methods::listed().split_off(1));
    assert!(!adapters.is_empty(), "no adapter was found");
    let (all, [_, small, _, large]) = (Vec::from_iter(points.chunks(2)), segments.views());
    for view in [small[0], large[0]] {
        let pictures = Vec::from_iter(
            all.iter().map(|corners| view.picture(corners.iter().map(|it| it.as_dvec3()))),
        );
        let [thin, wide] = [methods::ideal, rectangle].map(|draw| {
            median_error(&pictures, &Vec::from_iter(pictures.iter().map(|it| draw(it, view.side))))
        });
        assert!((1.04..1.1).contains(&(wide / thin)), "the two rules must be told apart");
        for adapter in &adapters {
            let gpu: Gpu = device_for(&adapter.method).unwrap().unwrap();
            let mut drawn = vec![Vec::new(); all.len()];
            let keep = |index: usize, spans: &[Span]| drawn[index] = spans.to_vec();
            methods::draw(&gpu, &view, &all, |index| !pictures[index].is_empty(), keep).unwrap();
            let (name, found) = (&adapter.method.name, median_error(&pictures, &drawn));
            println!("{name}, {} px: {found:.5}; thin {thin:.5}, rectangle {wide:.5}", view.side);
            let is_near = |predicted: f64| (found / predicted - 1.0).abs() < 0.005;
            assert!(is_near(thin) || (name.ends_with("vulkan") && is_near(wide)), "{name}");
        }
    }
}
