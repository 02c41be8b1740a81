//! Pre-integration (Engel et al. 2001): the composite of a segment along which the value is linear.

use super::peaks::{Peaks, stretched};
use glam::Vec4;
use rayon::prelude::*;

pub const SIDE: usize = 256;
/// Into which the narrowest peak's half width is cut at least.
const PARTS_A_WIDTH: f64 = 16.0;

/// Premultiplied colours; the row is the value in front, and the column that behind.
pub struct Table(pub Vec<[f32; 4]>);

#[inline(always)]
pub fn over(front: Vec4, back: Vec4) -> Vec4 {
    front + (1.0 - front.w) * back
}

impl Table {
    pub fn new(peaks: &Peaks, narrowest: f64, step: f32) -> Self {
        let parts = (PARTS_A_WIDTH / narrowest / (SIDE - 1) as f64).ceil() as usize;
        let count = parts * (SIDE - 1);
        let colors = Vec::from_iter(
            (0..count).map(|part| peaks.classify((part as f32 + 0.5) / count as f32)),
        );
        // Segments whose ends are equally far apart give each interval between two entries the same
        // length, so they share the intervals' composites, rising and falling.
        let diagonal = |distance: usize| {
            let length = step / (distance * parts) as f32;
            let interval = |parts: &[Vec4]| {
                parts.iter().map(|&color| stretched(color, length)).fold([Vec4::ZERO; 2], extended)
            };
            let intervals = Vec::from_iter(colors.chunks(parts).map(interval));
            let join = |[rising, falling]: [Vec4; 2], next: &[Vec4; 2]| {
                [over(rising, next[0]), over(next[1], falling)]
            };
            Vec::from_iter(
                intervals.windows(distance).map(|all| all.iter().fold([Vec4::ZERO; 2], join)),
            )
        };
        let diagonals: Vec<_> = (1..SIDE).into_par_iter().map(diagonal).collect();
        let entry = |index: usize| match (index / SIDE, index % SIDE) {
            (front, back) if front == back => {
                stretched(peaks.classify(front as f32 / (SIDE - 1) as f32), step)
            }
            (front, back) => {
                diagonals[front.abs_diff(back) - 1][front.min(back)][usize::from(front > back)]
            }
        };
        Self((0..SIDE * SIDE).map(|index| entry(index).to_array()).collect())
    }

    #[inline(always)]
    pub fn at(&self, front: f32, back: f32) -> Vec4 {
        let [(row, down), (column, right)] = [front, back].map(|value| {
            let place = value * (SIDE - 1) as f32;
            let entry = (place as i32).clamp(0, SIDE as i32 - 2);
            (entry as usize, place - entry as f32)
        });
        let along = |row: usize| {
            let first = row * SIDE + column;
            Vec4::from(self.0[first]).lerp(self.0[first + 1].into(), right)
        };
        along(row).lerp(along(row + 1), down)
    }
}

/// With a part of higher values: behind a rising segment, and in front of a falling one.
fn extended([rising, falling]: [Vec4; 2], part: Vec4) -> [Vec4; 2] {
    [over(rising, part), over(part, falling)]
}
