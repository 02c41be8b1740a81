//! Fast search: a cell tries what a half-size search and its neighbours found, and walks downhill.

use super::{Search, full, length_penalty, per_cell};
use crate::kernels::simd::*;
use crate::kernels::{PaddedPlane, resize};
use crate::model::{Grid, Plane, Settings, Size};
use glam::IVec2;

/// At this range a full search is one vector wide.
const SEARCHED_IN_FULL: usize = 7;
const AROUND: [IVec2; 4] = [IVec2::NEG_X, IVec2::X, IVec2::NEG_Y, IVec2::Y];

pub fn steps(frames: [&Plane; 2], settings: &Settings, range: usize) -> (Search, Grid<IVec2>) {
    let search = Search::new(frames, settings, range);
    if range <= SEARCHED_IN_FULL {
        let steps = full::steps(&search);
        return (search, steps);
    }
    let half = Size::new(frames[0].size().width.div_ceil(2), frames[0].size().height.div_ceil(2));
    let halves = frames.map(|frame| resize(&PaddedPlane::from_plane(frame), half, 1.0).to_plane());
    let coarse = steps(halves.each_ref(), settings, range.div_ceil(2)).1;
    let near = |steps: &Grid<IVec2>, x: usize, y: usize, offset: IVec2| {
        steps.clamped(x as isize + offset.x as isize, y as isize + offset.y as isize)
    };
    let predicted = per_cell(search.cells, |x, y| {
        let others = AROUND.map(|offset| 2 * near(&coarse, x / 2, y / 2, offset));
        descend(
            &search,
            (x, y),
            2 * near(&coarse, x / 2, y / 2, IVec2::ZERO),
            &[&others[..], &[IVec2::ZERO]].concat(),
        )
    });
    let steps = per_cell(search.cells, |x, y| {
        let (own, others) =
            (predicted.at(x, y), AROUND.map(|offset| near(&predicted, x, y, offset)));
        let has_news = others.iter().any(|other| (*other - own).abs().max_element() > 1);
        if has_news { descend(&search, (x, y), own, &others) } else { own }
    });
    (search, steps)
}

fn descend(search: &Search, cell: (usize, usize), first: IVec2, others: &[IVec2]) -> IVec2 {
    let limit = IVec2::splat(search.range as i32);
    let (mut best, mut tried) = ((f32::INFINITY, first), Vec::with_capacity(32));
    let mut offer = |step: IVec2| {
        let step = step.clamp(-limit, limit);
        if !tried.contains(&step) {
            tried.push(step);
            let cost = vectorised!(simd => search.cost(simd, cell, step)) + length_penalty(step);
            best = if cost < best.0 { (cost, step) } else { best };
        }
        best.1
    };
    let mut centre = others.iter().fold(offer(first), |_, &step| offer(step));
    loop {
        let lowest = AROUND.iter().fold(centre, |_, &offset| offer(centre + offset));
        if lowest == centre {
            return centre;
        }
        centre = lowest;
    }
}
