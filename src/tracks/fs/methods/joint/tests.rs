use crate::kernels::tests::assert_close;
use crate::model::{Depth, Image, Plane, Size};
use crate::motion::tests::texture;
use crate::tracks::fs::methods::{Compensated, Compensator, Window};
use std::rc::Rc;

const SIZE: Size = Size::new(112, 96);
const BOTH: [&str; 2] = ["joint", "joint-fast"];
/// Beyond the reach of a pyramid on so small a picture.
const OFFSETS: [(f32, f32); 3] = [(0.0, 0.0), (19.5, -8.25), (-12.0, 16.75)];

/// Three channels of one texture, the second inverted and the third faint, each moved by its `place`.
/// The second alone has a bright spot at (56, 48).
fn image(seed: u64, place: impl Fn(usize) -> (f32, f32)) -> Rc<Image> {
    let picture = texture(seed);
    let channel = |channel: usize| {
        let (dx, dy) = place(channel);
        Plane::from_fn(SIZE, |x, y| {
            let (x, y) = (x as f32 - dx, y as f32 - dy);
            let spot = f32::from(channel == 1) * (-(x - 56.0).hypot(y - 48.0).powi(2) / 6.0).exp();
            100.0 + [0.7, -0.5, 0.1][channel] * (picture(x / 2.0, y / 2.0) - 128.0) + 100.0 * spot
        })
    };
    Rc::new(Image { channels: (0..3).map(channel).collect(), depth: Depth::Eight })
}

fn scene() -> Rc<Image> {
    image(3, |_| (0.0, 0.0))
}

fn apply(name: &str, previous: Option<Rc<Image>>, current: Rc<Image>) -> Compensated {
    Compensator::named(name).unwrap().apply(&mut Window::new(previous, current)).unwrap()
}

/// The root mean square away from the border, in the worse of the later channels.
fn inner_error(found: &Compensated) -> f32 {
    let of_channel = |(found, truth): (&Plane, &Plane)| {
        let inner = (22..SIZE.height - 22).flat_map(|y| (22..SIZE.width - 22).map(move |x| (x, y)));
        let squares: Vec<f32> =
            inner.map(|(x, y)| (found.at(x, y) - truth.at(x, y)).powi(2)).collect();
        (squares.iter().sum::<f32>() / squares.len() as f32).sqrt()
    };
    found.image.channels.iter().zip(&scene().channels).map(of_channel).fold(0.0, f32::max)
}

#[test]
fn a_single_shot_is_aligned_and_what_a_band_missed_is_marked() {
    let shot = || image(3, |channel| OFFSETS[channel]);
    assert!(inner_error(&apply("uncompensated", None, shot())) > 10.0);
    for name in BOTH {
        let found = apply(name, None, shot());
        assert!(inner_error(&found) < 1.0, "{name}: {}", inner_error(&found));
        // The second band lacks the 20 columns on the right and the 8 rows at the top.
        let filled = &found.filled().unwrap().channels[1];
        let places = [(90, 50), (94, 50), (50, 10), (50, 6), (0, 95)];
        assert_eq!(places.map(|(x, y)| filled.at(x, y)), [0.0, 255.0, 0.0, 255.0, 0.0], "{name}");
    }
}

#[test]
fn a_still_shot_without_a_predecessor_stays_as_it_is() {
    for name in BOTH {
        let found = apply(name, None, scene());
        assert!(found.image == *scene(), "{name}");
        found
            .filled()
            .unwrap()
            .channels
            .iter()
            .for_each(|mask| assert_close(mask, &Plane::filled(SIZE, 0.0), 0.0));
    }
}

#[test]
fn fixed_offsets_are_not_mistaken_for_stillness() {
    let shot = image(3, |channel| OFFSETS[channel]);
    for name in BOTH {
        let error = inner_error(&apply(name, Some(shot.clone()), shot.clone()));
        assert!(error < 1.0, "{name}: {error}");
    }
}

#[test]
fn nothing_comes_from_before_a_cut() {
    let (other, shot) = (image(8, |_| (0.0, 0.0)), image(3, |channel| (2.0 * channel as f32, 0.0)));
    for name in BOTH {
        let [after_cut, alone] =
            [Some(other.clone()), None].map(|previous| apply(name, previous, shot.clone()).image);
        assert!(after_cut == alone, "{name}");
    }
}

#[test]
fn a_moving_spot_that_one_channel_alone_shows_keeps_its_brightness() {
    let from = |start: f32| {
        image(3, move |channel| (2.5 * (start + channel as f32), -(start + channel as f32)))
    };
    for name in BOTH {
        let found = apply(name, Some(from(-3.0)), from(0.0)).image.channels[1].at(56, 48);
        assert!((found - scene().channels[1].at(56, 48)).abs() < 3.0, "{name}: {found}");
    }
}
