//! Which inputs see each pixel of a true view, and where its depth edges are. The warping here is
//! the judge's own, so that a fault of the methods cannot hide itself.

use crate::metrics::dilate;
use crate::model::{Grid, Mask, Plane};
use crate::tracks::retarget::geometry::{Eye, Mapping, Motion, Target};
use crate::tracks::retarget::item::{Shot, Truth};

/// Disparities that differ by more pixels belong to different surfaces.
const STEP: f32 = 1.0;
const AT_EDGE: u8 = 4;

pub fn inputs_that_see(class: u8) -> u8 {
    class % AT_EDGE
}

pub fn is_at_edge(class: u8) -> bool {
    class >= AT_EDGE
}

/// For each new eye.
pub fn classes(shot: &Shot) -> Vec<Grid<u8>> {
    let left = completed(shot.disparities.left.clone());
    let size = left.size();
    let right = completed(shot.disparities.right.clone().unwrap_or_else(|| {
        warped(&[(&left, Target::new(Mapping::Baseline(1.0), Eye::Right).motion(Eye::Left, size))])
    }));
    let classes = |(target, truth): (Target, &Truth)| {
        let inputs = [(&left, Eye::Left), (&right, Eye::Right)]
            .map(|(disparity, source)| (disparity, target.motion(source, size)));
        let own = truth.disparity.clone().unwrap_or_else(|| warped(&inputs));
        let edges = dilate(&steps(&completed(own.clone())), 4);
        Grid::from_fn(size, |x, y| {
            let seeing =
                inputs.iter().filter(|input| sees(input, [x as f32, y as f32], own.at(x, y)));
            seeing.count() as u8 + AT_EDGE * u8::from(edges.at(x, y))
        })
    };
    shot.targets().zip(&shot.truths).map(classes).collect()
}

/// What is unknown lies behind an edge: it gets the larger of the row's next known values.
fn completed(mut disparity: Plane) -> Plane {
    for y in 0..disparity.size().height {
        let row = disparity.row_mut(y);
        let carry = |last: &mut f32, &value: &f32| {
            *last = if value.is_nan() { *last } else { value };
            Some(*last)
        };
        let before = Vec::from_iter(row.iter().scan(f32::NAN, carry));
        let after = Vec::from_iter(row.iter().rev().scan(f32::NAN, carry));
        for ((value, before), after) in row.iter_mut().zip(before).zip(after.into_iter().rev()) {
            *value = before.max(after);
        }
    }
    disparity
}

/// Each pixel covers a rectangle that reaches halfway to its neighbours on the same surface.
fn warped(inputs: &[(&Plane, Motion)]) -> Plane {
    /// Bounds the work for points right before the new camera.
    const REACH: f32 = 8.0;
    let size = inputs[0].0.size();
    let mut nearest = Plane::filled(size, f32::NAN);
    for (disparity, motion) in inputs {
        for (x, y) in (0..size.height).flat_map(|y| (0..size.width).map(move |x| (x, y))) {
            let own = disparity.at(x, y);
            let centre = motion.forward([x as f32, y as f32], own);
            if centre[0].is_nan() {
                continue;
            }
            let border = |right: isize, down: isize| {
                let other = disparity.clamped(x as isize + right, y as isize + down);
                let between = if (other - own).abs() <= STEP { own.midpoint(other) } else { own };
                motion
                    .forward([x as f32 + right as f32 / 2.0, y as f32 + down as f32 / 2.0], between)
            };
            let span = |axis: usize, ends: [[f32; 2]; 2], length: usize| {
                let [a, b] =
                    ends.map(|end| end[axis].clamp(centre[axis] - REACH, centre[axis] + REACH));
                a.min(b).ceil() as usize..(a.max(b).ceil() as usize).min(length)
            };
            let columns = span(0, [border(-1, 0), border(1, 0)], size.width);
            for row in span(1, [border(0, -1), border(0, 1)], size.height) {
                for column in columns.clone() {
                    nearest.row_mut(row)[column] = nearest.at(column, row).min(own);
                }
            }
        }
    }
    nearest
}

/// Whether one of the pixels around the point's place in the input has its disparity.
fn sees((input, motion): &(&Plane, Motion), pixel: [f32; 2], disparity: f32) -> bool {
    let [x, y] = motion.back(pixel, disparity);
    let is_inside = |place: f32, length: usize| (-0.5..=length as f32 - 0.5).contains(&place);
    let has_it = |x: f32, y: f32| (input.clamped(x as isize, y as isize) - disparity).abs() <= STEP;
    is_inside(x, input.size().width)
        && is_inside(y, input.size().height)
        && [y.floor(), y.ceil()].into_iter().any(|y| has_it(x.floor(), y) || has_it(x.ceil(), y))
}

/// By forward differences.
fn steps(disparity: &Plane) -> Mask {
    Mask::from_fn(disparity.size(), |x, y| {
        let (own, x, y) = (disparity.at(x, y), x as isize, y as isize);
        [(x + 1, y), (x, y + 1)]
            .into_iter()
            .any(|(x, y)| (disparity.clamped(x, y) - own).abs() > STEP)
    })
}
