//! Single points with known answers, which the pooled scores of the command line do not show.

use super::methods::Viewer;
use super::scores::errors::{Drawn, at_seam, degrees_between, vertical};
use super::scores::seams::seam_points;
use super::setup::{self, Eye, Head, Setup, View, Walk};
use glam::{DQuat, DVec2, DVec3};
use std::path::Path;

const EYE: DVec3 = DVec3::new(0.5, 1.6, 0.25);
const POINT: DVec3 = DVec3::new(0.0, 1.0, -3.0);

/// A front screen, and a right one whose left edge is at this x.
fn corner(right: f64) -> Setup {
    let text = format!(
        "[[windows]]\nname = 'front'\nsize = [1000, 1000]\ncorners = [[-1, 0, -1], [1, 0, -1], [-1, \
         2, -1]]\n[[windows]]\nname = 'right'\nsize = [1000, 1000]\ncorners = [[{right}, 0, -1], \
         [{right}, 0, 1], [{right}, 2, -1]]"
    );
    setup::toml::decode(Path::new("corner"), &text).unwrap()
}

fn at(position: DVec3) -> Head {
    Head { position, turn: DQuat::IDENTITY }
}

fn drawn(method: &str, window: usize, eye: Eye, head_at: &dyn Fn(f64) -> Head) -> Drawn {
    let (setup, view) = (corner(1.0), View { window, eye });
    let camera = Viewer::named(method).unwrap().camera(&setup, view, head_at).unwrap();
    Drawn { screen: setup.windows[window].screen, matrix: camera.matrix() }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[test]
fn a_point_is_drawn_at_its_known_place_and_depth() {
    let front = drawn("off-axis", 0, Eye::Center, &|_| at(EYE));
    assert!(front.place(POINT).unwrap().abs_diff_eq(DVec3::new(0.307692, 1.369231, -1.0), 1e-6));
    let pixel = (front.normalised(POINT).unwrap() * DVec2::new(1.0, -1.0) + 1.0) * 500.0 - 0.5;
    assert!(pixel.abs_diff_eq(DVec2::new(653.346, 314.885), 1e-3));
    assert_near(front.matrix.project_point3(POINT).z, 0.970201, 1e-6);
    assert_eq!(front.angle(EYE, DVec3::new(0.0, 1.0, 3.0)), 180.0);
}

#[test]
fn angles_gaps_and_kinks_are_the_known_ones() {
    for (method, expected) in [
        ("off-axis", [0.0; 3]),
        ("fixed", [13.0168, 0.0, 2.4147]),
        ("aimed", [1.8558, 9.4256, 11.9702]),
        ("symmetric", [27.3514, 9.7541, 54.7503]),
    ] {
        let [front, right] = [0, 1].map(|window| drawn(method, window, Eye::Center, &|_| at(EYE)));
        let [gap, kink] = at_seam([&front, &right], EYE, (DVec2::X, DVec3::Y), 2.0);
        for (found, expected) in [front.angle(EYE, POINT), gap, kink].into_iter().zip(expected) {
            assert_near(found, expected, 5e-5);
        }
    }
}

#[test]
fn parallax_is_level_unless_the_eyes_toe_in() {
    let head = DVec3::Y;
    let both = |method| [Eye::Left, Eye::Right].map(|eye| drawn(method, 0, eye, &|_| at(head)));
    let parallax = |method, point| {
        let [left, right] = both(method).map(|it| it.place(point).unwrap());
        1e3 * (right - left)
    };
    for (distance, expected) in [(0.5, -64.0), (1.0, 0.0), (3.0, 42.667), (1e9, 64.0)] {
        assert_near(parallax("off-axis", head - DVec3::Z * distance).x, expected, 5e-4);
    }
    let point = DVec3::new(0.8, 1.8, -1.0);
    assert_near(parallax("aimed", point).y.abs(), 40.945, 5e-4);
    assert_near(parallax("off-axis", point).y, 0.0, 1e-9);
    // Of that step up, 1 / √1.64 lies across the line of sight, which is √2.28 long.
    let degrees = vertical(both("aimed").each_ref(), point, point - head, DVec3::X);
    assert_near(degrees, (0.040945 / (1.64f64 * 2.28).sqrt()).atan().to_degrees(), 5e-5);
}

#[test]
fn a_lag_errs_more_with_depth_and_prediction_mends_a_steady_pace() {
    let walk = Walk::decode("0,0,1,0\n1,1,1,0", DQuat::IDENTITY).unwrap();
    for (distance, expected) in [(1.0, 0.0), (3.0, 1.9092), (1e9, 2.8624)] {
        let angle = |method| {
            drawn(method, 0, Eye::Center, &|it| walk.at(it))
                .angle(DVec3::Y, DVec3::Y - DVec3::Z * distance)
        };
        assert_near(angle("lagged:ms=50"), expected, 5e-5);
        assert_near(angle("predicted:ms=50"), 0.0, 1e-9);
    }
}

#[test]
fn a_head_turns_steadily_whatever_the_quaternions_sign() {
    let half = 0.5f64.sqrt();
    let text = format!("t,x,y,z,qx,qy,qz,qw\n0,0,0,0,0,0,0,1\n3,0,0,0,0,-{half},0,-{half}");
    let walk = Walk::decode(&text, DQuat::IDENTITY).unwrap();
    for (time, degrees) in [(1.0, 30f64), (-0.5, -15.0), (9.0, 90.0)] {
        let ahead = DVec3::new(-degrees.to_radians().sin(), 0.0, -degrees.to_radians().cos());
        assert_near(degrees_between(walk.at(time).place(DVec3::NEG_Z), ahead), 0.0, 1e-9);
    }
}

#[test]
fn screens_meet_within_the_bezel_and_no_further() {
    let count = |right| seam_points(&corner(right), at(DVec3::Y)).len();
    // The eye's rays cross the gap at 45° or more, so they miss by over 0.7 of it.
    assert_eq!([1.0, 1.0005, 1.002].map(count), [64, 64, 0]);
}
