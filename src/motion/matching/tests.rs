use super::consistency::Seed;
use super::features::{Features, OUTSIDE, PATCH};
use super::*;
use crate::kernels::simd::*;
use crate::kernels::tests::{at_every_level, noise};
use crate::model::Plane;
use crate::motion::tests::texture;
use glam::IVec2;

const MATCHER: Matcher =
    Matcher { stride: 3, taper: 0, passes: 2, rounds: 1, support: 4, planes: 32 };
const SIZE: Size = Size::new(150, 90);

/// The pixel at the centre of a node of the matcher's grid.
fn centre(x: usize, y: usize) -> Vec2 {
    Vec2::new(x as f32, y as f32) * 3.0 + 1.0
}

fn step([u, v]: &[PaddedPlane; 2], x: usize, y: usize) -> Vec2 {
    Vec2::new(u.pixels(y)[x], v.pixels(y)[x]) * 3.0
}

/// The greatest error of the interpolation of exact matches, which exist only where `is_matched`.
fn interpolation_error(
    picture: impl Fn(usize, usize) -> f32,
    motion: impl Fn(Vec2) -> Vec2,
    is_matched: impl Fn(Vec2) -> bool,
) -> f32 {
    let seeds = Grid::from_fn(Size::new(50, 30), |x, y| match is_matched(centre(x, y)) {
        true => Seed { step: motion(centre(x, y)), weight: 1.0 },
        false => Seed::default(),
    });
    let flow =
        MATCHER.interpolate(&seeds, &PaddedPlane::from_plane(&Plane::from_fn(SIZE, picture)));
    let errors =
        Plane::from_fn(seeds.size(), |x, y| step(&flow, x, y).distance(motion(centre(x, y))));
    assert!(errors.data().iter().all(|error| error.is_finite()));
    Plane::range([&errors]).1
}

#[test]
fn a_road_goes_on_where_it_leaves_the_picture() {
    // The camera drives over a plane whose horizon is the top row. The corners move by 40 pixels.
    let road = |place: Vec2| (place - Vec2::new(75.0, 0.0)) * (1.0 / (1.0 - 0.003 * place.y) - 1.0);
    let stays = |place: Vec2| {
        (place + road(place)).cmplt(extent(SIZE)).all() && (place + road(place)).x > 0.0
    };
    at_every_level(|| {
        let error = interpolation_error(|_, _| 100.0, road, stays);
        assert!(error < 1.0, "{error}");
    });
}

#[test]
fn a_gap_takes_the_motion_from_its_own_side_of_an_edge() {
    let motion =
        |place: Vec2| if place.x < 90.0 { Vec2::new(2.0, 1.0) } else { Vec2::new(-9.0, 0.0) };
    let is_matched = |place: Vec2| !(63.0..90.0).contains(&place.x);
    let error = interpolation_error(|x, _| if x < 90 { 40.0 } else { 200.0 }, motion, is_matched);
    assert!(error < 0.1, "{error}");
    assert!(interpolation_error(|_, _| 40.0, motion, is_matched) > 10.0);
}

#[test]
fn costs_are_sums_of_absolute_differences() {
    // Ramps of one slope differ only in the brightness byte, which is half the grey value.
    at_every_level(|| {
        let ramp = Plane::from_fn(Size::new(70, 30), |x, _| 2.0 * x as f32 + 0.5);
        let features = Features::new(PaddedPlane::from_plane(&ramp));
        vectorised!(simd => {
            let wanted = features.patch(simd, IVec2::new(25, 10));
            assert_eq!(features.cost(&wanted, IVec2::new(25, 29)), 0);
            assert_eq!(features.cost(&wanted, IVec2::new(32, 0)), 7 * (PATCH * PATCH) as u32);
            for outside in [IVec2::new(-1, 5), IVec2::new(70, 5), IVec2::new(5, 30)] {
                assert_eq!(features.cost(&wanted, outside), OUTSIDE);
            }
        });
    });
}

#[test]
fn a_shift_of_a_third_of_the_picture_is_found_and_what_leaves_has_no_matches() {
    let (picture, shift) = (texture(1), Vec2::new(50.4, -12.0));
    let frames = [shift, Vec2::ZERO].map(|shift| {
        let plane = Plane::from_fn(SIZE, |x, y| picture(x as f32 + shift.x, y as f32 + shift.y));
        PaddedPlane::from_plane(&plane)
    });
    let matches = MATCHER.find(frames.each_ref(), 1.0).unwrap();
    for (x, y, density) in [(15, 15, 1.0), (45, 15, 0.0)] {
        assert!(step(&matches.flow, x, y).distance(shift) < 0.5, "{}", step(&matches.flow, x, y));
        assert!((matches.density.pixels(y)[x] - density).abs() < 0.1);
    }
}

#[test]
fn unrelated_frames_have_no_matches() {
    let frames =
        [1, 2].map(|seed| PaddedPlane::from_plane(&noise(SIZE, seed).map(|it| 255.0 * it)));
    assert!(MATCHER.find(frames.each_ref(), 1.0).is_none());
}
