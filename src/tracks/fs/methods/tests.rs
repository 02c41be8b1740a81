use super::prepare::{Correction, Transform};
use super::*;
use crate::kernels::tests::{SIZES, assert_close, at_every_level, noise, with_threads};
use crate::model::{Plane, Size};
use crate::motion::tests::texture;
use std::rc::Rc;

const SIZE: Size = Size::new(112, 96);

/// Channels of one texture whose contrast changes sign, moved by `place(time)`, and their truth.
fn pan(channels: isize, place: impl Fn(f32) -> (f32, f32)) -> (Window, Image) {
    let picture = texture(3);
    let exposure = |channel: isize, time: isize| {
        let ((dx, dy), contrast) = (place(time as f32), [0.7, -0.5, 0.4][channel as usize % 3]);
        // Half the frequencies, so that sampling between pixels is nearly exact.
        Plane::from_fn(SIZE, |x, y| {
            120.0 + contrast * (picture((x as f32 - dx) / 2.0, (y as f32 - dy) / 2.0) - 128.0)
        })
    };
    let image = |time: &dyn Fn(isize) -> isize| Image {
        channels: (0..channels).map(|w| exposure(w, time(w))).collect(),
        depth: Depth::Eight,
    };
    (Window::new(Some(Rc::new(image(&|w| w - channels))), Rc::new(image(&|w| w))), image(&|_| 0))
}

fn inner_error(image: &Image, truth: &Image) -> f32 {
    let inner = (20..SIZE.height - 20).flat_map(|y| (20..SIZE.width - 20).map(move |x| (x, y)));
    let errors = image
        .channels
        .iter()
        .zip(&truth.channels)
        .flat_map(|(a, b)| inner.clone().map(|(x, y)| (a.at(x, y) - b.at(x, y)).abs()));
    errors.fold(0.0, f32::max)
}

fn apply(name: &str, window: &mut Window) -> Image {
    Compensator::named(name).unwrap().apply(window).unwrap().image
}

#[test]
fn every_scheme_restores_a_steady_pan_from_exact_flow_with_as_few_flows_as_it_should() {
    for channels in [2, 3, 4, 7, 32] {
        let speed = 5.3 / channels as f32;
        let (mut window, truth) = pan(channels, |time| (speed * time, -0.6 * speed * time));
        assert!(inner_error(&apply("uncompensated", &mut window), &truth) > 20.0);
        for (scheme, expected) in
            Scheme::ALL.into_iter().zip([2 * (channels - 1), channels - 1, 1, 2, channels - 1])
        {
            let asked = std::cell::Cell::new(0);
            let exact = |from: isize, to: isize| {
                assert_eq!(
                    (to - from).abs(),
                    if scheme == Scheme::Neighbouring { 1 } else { channels }
                );
                asked.set(asked.get() + 1);
                Ok(Rc::new(
                    [1.0, -0.6]
                        .map(|axis| PaddedPlane::filled(SIZE, axis * speed * (to - from) as f32)),
                ))
            };
            let error =
                inner_error(&assemble(&window, &scheme.align(&window, &exact).unwrap()), &truth);
            assert!(error < 0.05, "{scheme:?} with {channels} channels: {error}");
            assert_eq!(asked.get(), expected, "{scheme:?}");
        }
    }
}

#[test]
fn chained_and_carried_flows_follow_a_zoom() {
    let zoom = |rate: f32| {
        [Plane::from_fn(SIZE, |x, _| rate * x as f32), Plane::from_fn(SIZE, |_, y| rate * y as f32)]
            .map(|it| PaddedPlane::from_plane(&it))
    };
    assert!(
        (fields::chained(&zoom(0.1), &zoom(0.2))[0].pixels(30)[40] - 40.0 * (1.1 * 1.2 - 1.0))
            .abs()
            < 1e-4
    );
    assert!((fields::carried(&zoom(0.1), 0.5)[1].pixels(42)[9] - 0.1 * 42.0 / 1.05).abs() < 1e-3);
}

#[test]
fn joint_follows_acceleration_under_inverted_contrast_where_neither_scheme_does() {
    let (mut window, truth) = pan(3, |time| (1.5 * time + 0.35 * time * time, -0.5 * time));
    let mut error = |name| inner_error(&apply(name, &mut window), &truth);
    let errors =
        ["joint", "joint-fast", "ccm-b/intensity/none/huber-l1", "ncm/intensity/none/huber-l1"]
            .map(&mut error);
    // Even with exact flow, steady motion misses by 0.35 · 1 · 2 = 0.7 pixels, or some 5 levels.
    assert!(errors[0].max(errors[1]) < 0.5 && errors[2].min(errors[3]) > 4.0, "{errors:?}");
}

#[test]
fn joint_leaves_a_still_scene_alone_and_keeps_a_spot_that_one_channel_alone_shows() {
    let mut scene = pan(3, |_| (0.0, 0.0)).1;
    scene.channels[1].row_mut(40)[50] = 250.0;
    let scene = Rc::new(scene);
    for name in ["joint", "joint-fast"] {
        let found = apply(name, &mut Window::new(Some(scene.clone()), scene.clone()));
        found.channels.iter().zip(&scene.channels).for_each(|(a, b)| assert_close(a, b, 0.05));
    }
}

#[test]
fn what_has_left_the_picture_in_every_exposure_is_marked_as_filled() {
    let current = pan(2, |time| (3.0 * time, 0.0)).0;
    let channels = [0, 1].map(|time| current.plane(time).clone()).into();
    let mut alone = Window::new(None, Rc::new(Image { channels, depth: Depth::Eight }));
    let exact = |_, _| Ok(Rc::new([3.0, 0.0].map(|step| PaddedPlane::filled(SIZE, step))));
    let aligned = Scheme::Neighbouring.align(&alone, &exact).unwrap();
    let found = Compensated { image: assemble(&alone, &aligned), seconds: 0.0, aligned };
    let strip = Plane::from_fn(SIZE, |x, _| if x + 3 < SIZE.width { 0.0 } else { 255.0 });
    assert!(found.filled().unwrap().channels == [Plane::filled(SIZE, 0.0), strip]);
    assert!(Compensator::Uncompensated.apply(&mut alone).unwrap().filled().is_none());
}

#[test]
fn joint_does_not_depend_on_the_thread_count() {
    for name in ["joint", "joint-fast"] {
        let [alone, shared] = [1, 3].map(|threads| {
            with_threads(threads, || apply(name, &mut pan(4, |time| (time, 0.0)).0))
        });
        assert!(alone == shared, "{name}");
    }
}

#[test]
fn tiny_and_constant_images_stay_as_they_are_with_or_without_a_previous_one() {
    use crate::tracks::{Track, fs::FieldSequentialTrack as Fs};
    let mut names = sets().swap_remove(0).1;
    names.retain(|name| cfg!(feature = "opencv") || !Fs.needs_opencv(&Fs.method(name).unwrap()));
    for (size, depth, value) in [
        (Size::new(1, 1), Depth::Eight, 255.0),
        (Size::new(7, 3), Depth::Float, -3.5),
        (Size::new(70, 50), Depth::Sixteen, 900.0),
    ] {
        let image = Rc::new(Image { channels: vec![Plane::filled(size, value); 4], depth });
        for (name, previous) in
            names.iter().flat_map(|name| [(name, None), (name, Some(image.clone()))])
        {
            let found = apply(name, &mut Window::new(previous, image.clone()));
            found.channels.iter().for_each(|plane| assert_close(plane, &image.channels[0], 0.02));
        }
    }
}

#[test]
fn pac_takes_the_previous_value_where_only_later_channels_change() {
    let image = |rows: [[f32; 3]; 2]| {
        Rc::new(Image {
            channels: rows.map(|row| Plane::new(Size::new(3, 1), row.into())).into(),
            depth: Depth::Eight,
        })
    };
    let mut window = Window::new(
        Some(image([[9.0; 3], [50.0; 3]])),
        image([[9.0, 12.0, 99.0], [55.0, 200.0, 200.0]]),
    );
    assert_eq!(apply("pac", &mut window).channels[1].data(), [55.0, 50.0, 200.0]);
}

#[test]
fn transforms_and_corrections_equal_their_plain_definitions() {
    for size in SIZES {
        let plane = noise(size, 4).map(|value| (20.0 + 90.0 * value).round());
        let check = |transform, correction, expected: &dyn Fn(isize, isize) -> f32| {
            let expected = Plane::from_fn(size, |x, y| expected(x as isize, y as isize));
            at_every_level(|| {
                assert_close(
                    &Preparation(transform, correction).apply(PaddedPlane::from_plane(&plane)),
                    &expected,
                    2e-3,
                )
            });
        };
        check(Transform::Gradient, Correction::None, &|x, y| {
            let sobel = |at: &dyn Fn(isize, isize) -> f32| {
                (-1..2)
                    .map(|side: isize| (2 - side.abs()) as f32 * (at(1, side) - at(-1, side)))
                    .sum::<f32>()
            };
            (sobel(&|i, j| plane.clamped(x + i, y + j))
                .hypot(sobel(&|j, i| plane.clamped(x + i, y + j)))
                / 2.0)
                .min(255.0)
        });
        check(Transform::Census, Correction::None, &|x, y| {
            (0..25)
                .filter(|i| plane.clamped(x + i % 5 - 2, y + i / 5 - 2) < plane.clamped(x, y))
                .count() as f32
                * 255.0
                / 24.0
        });
        let (low, high) = Plane::range([&plane]);
        check(Transform::Intensity, Correction::Global, &|x, y| {
            255.0 * (plane.clamped(x, y) - low) / (high - low).max(1.0)
        });
        check(Transform::Intensity, Correction::Equalised, &|x, y| {
            255.0
                * plane.data().iter().filter(|&&other| other <= plane.clamped(x, y)).count() as f32
                / size.pixels() as f32
        });
    }
}

#[test]
fn local_corrections_have_closed_forms_on_a_checkerboard() {
    let board = PaddedPlane::from_plane(&Plane::from_fn(Size::new(64, 64), |x, y| {
        if (x + y) % 2 == 0 { 140.0 } else { 100.0 }
    }));
    let bright =
        |correction| Preparation(Transform::Intensity, correction).apply(board.clone()).at(32, 32);
    assert!((bright(Correction::Local) - (127.5 + 42.5 * 20.0 / 404f32.sqrt())).abs() < 0.01);
    // Both full bins keep 3 of 256 shares, and the other 250 are spread evenly.
    assert!(
        (bright(Correction::Adaptive) - 255.0 * (6.0 + 141.0 * 250.0 / 256.0) / 256.0).abs() < 0.01
    );
}

#[test]
fn the_grid_is_large_and_holds_its_sets() {
    let names: std::collections::HashSet<String> =
        listed().map(|(compensator, _)| compensator.method().name).collect();
    assert_eq!(names.len(), listed().count());
    let [(_, quick), (_, survey), (_, demo), _] = &sets()[..] else {
        panic!("there are four sets")
    };
    assert!(survey.len() >= 379 && quick.len() >= 20);
    for estimator in ["flow-fields", "huber-l1-quadfit"] {
        assert!(survey.contains(&format!("ncm/gradient/local/{estimator}")));
    }
    assert!(quick.iter().chain(survey).chain(demo).all(|name| names.contains(name)));
    assert!(
        !names.contains("ncm/census/histeq/brox")
            && Compensator::named("ncm/census/histeq/brox").is_ok()
    );
}
