//! The midline of a binary picture, and the width at each of its points.

use crate::kernels::distance::{nearest, squared_distance};
use crate::model::{Mask, Size};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: usize,
    pub y: usize,
    pub width: f64,
}

/// In reading order. Beyond the picture is background.
pub fn midline(mask: &Mask) -> Vec<Point> {
    let Size { width, height } = mask.size();
    let background = nearest(&mask.map(|is_set| !is_set));
    let point = |(x, y): (usize, usize)| {
        let to_edge = (x + 1).min(y + 1).min(width - x).min(height - y) as u64;
        let inside = background.as_ref().map_or(u64::MAX, |it| squared_distance(x, y, it.at(x, y)));
        let distance = (inside.min(to_edge * to_edge) as f64).sqrt();
        Point { x, y, width: 2.0 * distance }
    };
    thin(mask).into_iter().map(point).collect()
}

pub fn largest_width(points: &[Point]) -> f64 {
    points.iter().map(|point| point.width).fold(0.0, f64::max)
}

/// Guo and Hall (1989). Bit k of `neighbours` is the kth, anticlockwise from the east.
fn is_deleted(neighbours: usize, pass: usize) -> bool {
    let x = |k: usize| neighbours >> (k % 8) & 1 == 1;
    let count = |holds: &dyn Fn(usize) -> bool| (0..8).step_by(2).filter(|&k| holds(k)).count();
    let crossings = count(&|k| !x(k) && (x(k + 1) || x(k + 2)));
    let pairs = count(&|k| x(k) || x(k + 1)).min(count(&|k| x(k + 1) || x(k + 2)));
    let t = 4 * pass;
    crossings == 1 && (2..=3).contains(&pairs) && !(x(t) && (x(t + 1) || x(t + 2) || !x(t + 7)))
}

/// A pass looks only at pixels whose neighbours have changed since the last of its kind, so a large
/// blob takes time by its area.
fn thin(mask: &Mask) -> Vec<(usize, usize)> {
    const SET: u8 = 1;
    const WAITING: [u8; 2] = [2, 4];
    let Size { width, height } = mask.size();
    let stride = width + 2;
    let mut cells = vec![0; stride * (height + 2)];
    for y in 0..height {
        let row = cells[(y + 1) * stride + 1..].iter_mut().zip(mask.row(y));
        row.for_each(|(cell, &is_set)| *cell = u8::from(is_set));
    }
    let around = |at: usize| {
        let (above, below) = (at - stride, at + stride);
        [at + 1, above + 1, above, above - 1, at - 1, below - 1, below, below + 1]
    };
    let neighbours = |cells: &[u8], at: usize| {
        around(at).iter().rev().fold(0, |code, &other| code << 1 | usize::from(cells[other] & SET))
    };
    let rules = [0, 1].map(|pass| Vec::from_iter((0..256).map(|code| is_deleted(code, pass))));
    let rim = (0..cells.len()).filter(|&at| cells[at] == SET && neighbours(&cells, at) != 255);
    let rim = Vec::from_iter(rim);
    rim.iter().for_each(|&at| cells[at] |= WAITING[0] | WAITING[1]);
    let (mut waiting, mut pass) = ([rim.clone(), rim], 0);
    while waiting.iter().any(|list| !list.is_empty()) {
        let mut deleted = std::mem::take(&mut waiting[pass]);
        deleted.retain(|&at| {
            cells[at] &= !WAITING[pass];
            cells[at] & SET != 0 && rules[pass][neighbours(&cells, at)]
        });
        deleted.iter().for_each(|&at| cells[at] = 0);
        for at in deleted.into_iter().flat_map(around) {
            for (list, mark) in waiting.iter_mut().zip(WAITING) {
                if cells[at] & (SET | mark) == SET {
                    cells[at] |= mark;
                    list.push(at);
                }
            }
        }
        pass = 1 - pass;
    }
    let left = (0..cells.len()).filter(|&at| cells[at] != 0);
    left.map(|at| (at % stride - 1, at / stride - 1)).collect()
}
