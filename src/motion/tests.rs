use super::*;
use crate::kernels::tests::{at_every_level, noise, with_threads};
use crate::model::Size;

fn own_estimators() -> impl Iterator<Item = &'static Estimator> {
    estimators().iter().filter(|estimator| matches!(estimator.family, Family::Native | Family::Gpu))
}

/// Waves of many lengths and directions, defined between pixels too.
pub fn texture(seed: u64) -> impl Fn(f32, f32) -> f32 {
    let waves = noise(Size::new(2, 60), seed);
    move |x, y| {
        let wave = |index: usize| {
            let (rate, (sine, cosine)) =
                (0.04 * 1.06f32.powi(index as i32), (waves.at(0, index) * 6.3).sin_cos());
            (rate * (cosine * x + sine * y) + 6.3 * waves.at(1, index)).sin()
        };
        128.0 + 6.0 * (0..60).map(wave).sum::<f32>()
    }
}

fn pair(size: Size, motion: impl Fn(f32, f32) -> (f32, f32)) -> ([Plane; 2], Flow) {
    let (picture, truth) =
        (texture(1), Flow::from_fn(size.width, size.height, |x, y| motion(x as f32, y as f32)));
    let first = Plane::from_fn(size, |x, y| {
        picture(x as f32 + truth.u.at(x, y), y as f32 + truth.v.at(x, y))
    });
    ([first, Plane::from_fn(size, |x, y| picture(x as f32, y as f32))], truth)
}

fn distances(a: &Flow, b: &Flow) -> Plane {
    a.u.zip_map(&b.u, |a, b| a - b).zip_map(&a.v.zip_map(&b.v, |a, b| a - b), f32::hypot)
}

fn mean_distance(a: &Flow, b: &Flow) -> f32 {
    distances(a, b).data().iter().sum::<f32>() / a.size().pixels() as f32
}

fn estimate(name: &str, [first, second]: &[Plane; 2]) -> Flow {
    Estimator::named(name).unwrap().estimate(first, second).unwrap()
}

fn turning(x: f32, y: f32) -> (f32, f32) {
    (3.3 - 0.01 * y, -2.4 + 0.01 * x)
}

#[test]
fn every_estimator_recovers_a_shift_with_a_turn() {
    let (frames, truth) = pair(Size::new(161, 123), turning);
    for name in own_estimators().map(|estimator| estimator.base_name) {
        let error = mean_distance(&estimate(name, &frames), &truth);
        assert!(error < if name.starts_with("block") { 0.25 } else { 0.12 }, "{name}: {error}");
    }
}

#[test]
fn invariant_data_terms_withstand_a_change_of_lighting() {
    let ([first, second], truth) = pair(Size::new(161, 123), turning);
    let frames = [first, second.map(|value| 0.9 * value + 35.0)];
    let error = |name| mean_distance(&estimate(name, &frames), &truth);
    assert!(error("tv-l1") > 1.0);
    for name in [
        "huber-l1-census",
        "huber-l1-ncc",
        "huber-l1-comp",
        "huber-l2-comp",
        "tgv-census",
        "flow-fields",
        "huber-l1-gradient",
        "block-match:cost=ncc",
    ] {
        assert!(error(name) < 0.3, "{name}: {}", error(name));
    }
}

#[test]
fn patch_search_finds_a_small_object_that_moves_far() {
    let (size, ground, object) = (Size::new(320, 240), texture(1), texture(2));
    let frames = [60, 140].map(|left| {
        Plane::from_fn(size, |x, y| {
            match (left..left + 56).contains(&x) && (90..146).contains(&y) {
                true => object((x - left) as f32, y as f32),
                false => ground(x as f32, y as f32),
            }
        })
    });
    let step = |name| estimate(name, &frames).u.at(88, 118);
    assert!((step("brox") - 80.0).abs() > 20.0);
    for name in ["ldof", "huber-l1", "huber-l1-fast", "flow-fields"] {
        assert!((step(name) - 80.0).abs() < 0.5, "{name}: {}", step(name));
    }
}

#[test]
fn flow_goes_on_where_a_zoom_carries_the_scene_out_of_the_picture() {
    let (frames, truth) = pair(Size::new(240, 180), |x, y| (0.2 * (x - 90.0), 0.2 * (y - 70.0)));
    let error = |name| mean_distance(&estimate(name, &frames), &truth);
    assert!(error("flow-fields") < 0.3, "{}", error("flow-fields"));
    // These match on a level of under 100 pixels, where the zoom leaves few patches alike.
    let without_matches = error("huber-l1-gradient:search=0");
    for name in ["huber-l1-gradient", "huber-l1-fast"] {
        assert!(error(name) < 0.8 * without_matches, "{name}: {}, {without_matches}", error(name));
    }
}

#[test]
fn results_do_not_depend_on_the_thread_count() {
    let (frames, _) =
        pair(Size::new(203, 197), |x, y| if x + y < 190.0 { (4.0, 1.5) } else { (-2.0, 0.0) });
    for name in own_estimators().filter(|it| it.family == Family::Native).map(|it| it.base_name) {
        let [alone, shared] =
            [1, 3].map(|threads| with_threads(threads, || estimate(name, &frames)));
        assert!(alone == shared, "{name}");
    }
}

#[test]
fn instruction_sets_agree() {
    let (frames, _) = pair(Size::new(101, 75), turning);
    for name in ["huber-l1", "ldof", "flow-fields", "lucas-kanade", "block-match-fast"] {
        let best = estimate(name, &frames);
        at_every_level(|| {
            assert!(mean_distance(&estimate(name, &frames), &best) < 0.005, "{name}")
        });
    }
}

#[test]
fn shaders_agree_with_the_processor() {
    let (frames, _) =
        pair(Size::new(131, 99), |x, y| if x + y < 120.0 { turning(x, y) } else { (-2.0, 0.0) });
    for name in ["huber-l1", "block-match"] {
        let distance =
            mean_distance(&estimate(name, &frames), &estimate(&format!("{name}-gpu"), &frames));
        assert!(distance < 0.02, "{name}: {distance}");
    }
}

#[test]
fn tiny_constant_and_saturated_frames_give_finite_flow() {
    for size in
        [Size::new(1, 1), Size::new(7, 3), Size::new(1, 70), Size::new(300, 2), Size::new(65, 49)]
    {
        let (flat, harsh) = (
            |value| Plane::filled(size, value),
            |seed| noise(size, seed).map(|value| 255.0 * value.round()),
        );
        for frames in [
            [flat(0.0), flat(0.0)],
            [flat(255.0), flat(255.0)],
            [flat(0.0), flat(255.0)],
            [harsh(1), harsh(2)],
        ] {
            for name in own_estimators().map(|estimator| estimator.base_name) {
                let flow = estimate(name, &frames);
                assert!(
                    flow.size() == size && flow.known().data().iter().all(|&known| known),
                    "{name} at {size}"
                );
                assert!(
                    frames[0] != frames[1] || mean_distance(&flow, &Flow::zero(size)) < 0.05,
                    "{name} moves at {size}"
                );
            }
        }
    }
}

#[test]
fn the_ends_of_every_range_give_finite_flow() {
    let (frames, _) = pair(Size::new(67, 50), turning);
    for estimator in own_estimators().filter(|estimator| estimator.family == Family::Native) {
        for parameter in estimator.settings.parameters() {
            for value in parameter
                .range_text()
                .split([' ', ','])
                .filter(|word| !["to", "or", "whole", ""].contains(word))
            {
                let name = format!("{}:{}={value}", estimator.base_name, parameter.name);
                assert!(
                    estimate(&name, &frames).known().data().iter().all(|&known| known),
                    "{name}"
                );
            }
        }
    }
}
