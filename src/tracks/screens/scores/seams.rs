//! Where screens meet or overlap, as an eye sees them.

use super::errors::degrees_between;
use crate::tracks::screens::setup::{Head, Screen, Setup, View};
use glam::{DVec2, DVec3};

const ALONG_EDGE: usize = 32;
/// Screens that touch still do after rounding.
const SLACK: f64 = 1e-9;

/// A point on an edge of one view's screen, from which the eye's ray goes on to another's.
pub struct SeamPoint {
    /// Among the set-up's views.
    pub views: [usize; 2],
    /// On the first.
    pub normalised: DVec2,
    pub edge: DVec3,
}

const CORNERS: [DVec2; 4] =
    [DVec2::NEG_ONE, DVec2::new(1.0, -1.0), DVec2::ONE, DVec2::new(-1.0, 1.0)];

fn borders() -> impl Iterator<Item = [DVec2; 2]> {
    (0..4).map(|side| [CORNERS[side], CORNERS[(side + 1) % 4]])
}

/// From the ray that starts at the origin along a unit `direction`.
fn distance_to_segment(direction: DVec3, from: DVec3, to: DVec3) -> f64 {
    let aside = |point: DVec3| point.reject_from_normalized(direction);
    let nearest = |start: DVec3, step: DVec3| {
        let share =
            (-start.dot(step) / step.length_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        from.lerp(to, share)
    };
    // The nearest point lies beside the ray, or else behind its start.
    let candidates = [nearest(aside(from), aside(to - from)), nearest(from, to - from)];
    let distance = |it: DVec3| if it.dot(direction) > 0.0 { aside(it) } else { it }.length();
    distance(candidates[0]).min(distance(candidates[1]))
}

fn passes(screen: Screen, eye: DVec3, direction: DVec3, bezel: f64) -> bool {
    screen.meet(eye, direction).is_some_and(|(at, _)| at.abs().max_element() <= 1.0)
        || borders().any(|ends| {
            let [from, to] = ends.map(|end| screen.place(end) - eye);
            distance_to_segment(direction, from, to) <= bezel + SLACK
        })
}

/// The axis and the half angle of a cone from the eye that holds the screen with its bezel.
fn cone(screen: Screen, eye: DVec3, bezel: f64) -> (DVec3, f64) {
    let axis = screen.place(DVec2::ZERO) - eye;
    let share = (screen.sides().length() / 2.0 * 1.01 + bezel + SLACK) / axis.length();
    (axis, if share < 1.0 { share.asin().to_degrees() } else { 180.0 })
}

/// Only views for the same eye meet.
pub fn seam_points(setup: &Setup, head: Head) -> Vec<SeamPoint> {
    let placed = |view: View| {
        let (screen, eye) = (setup.screen(view, head), setup.eye(view.eye, head));
        (view, screen, eye, cone(screen, eye, setup.bezel))
    };
    let (all, mut points) = (Vec::from_iter(setup.views().into_iter().map(placed)), Vec::new());
    for (first, &(view, screen, eye, cone)) in all.iter().enumerate() {
        for (second, &(other, neighbour, _, other_cone)) in all.iter().enumerate() {
            let is_apart = || degrees_between(cone.0, other_cone.0) > cone.1 + other_cone.1;
            if first == second || other.eye != view.eye || is_apart() {
                continue;
            }
            for [from, to] in borders() {
                let edge = screen.place(to) - screen.place(from);
                let along =
                    (0..ALONG_EDGE).map(|it| from.lerp(to, (it as f64 + 0.5) / ALONG_EDGE as f64));
                let kept = along.filter(|&normalised| {
                    passes(
                        neighbour,
                        eye,
                        (screen.place(normalised) - eye).normalize(),
                        setup.bezel,
                    )
                });
                points.extend(kept.map(|normalised| SeamPoint {
                    views: [first, second],
                    normalised,
                    edge,
                }));
            }
        }
    }
    points
}
