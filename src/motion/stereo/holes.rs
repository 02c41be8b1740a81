//! Making holes of what is probably wrong, and filling holes.

use crate::model::Plane;

/// KITTI's rule: a hole takes the smaller of the nearest values to its left and right in its row,
/// which is the background, or the only one. An empty row copies the nearest that is not.
pub fn fill_holes(disparity: &mut Plane) {
    let size = disparity.size();
    let mut filled = Vec::new();
    for y in 0..size.height {
        let (row, mut x) = (disparity.row_mut(y), 0);
        while let Some(known) = row[x..].iter().position(|it| it.is_nan()) {
            let start = x + known;
            x = row[start..].iter().position(|it| !it.is_nan()).map_or(row.len(), |it| start + it);
            let ends =
                [start.wrapping_sub(1), x].map(|at| row.get(at).copied().unwrap_or(f32::NAN));
            row[start..x].fill(ends[0].min(ends[1]));
        }
        filled.extend((!row[0].is_nan()).then_some(y));
    }
    for y in 0..size.height {
        let Err(place) = filled.binary_search(&y) else { continue };
        let around = &filled[place.saturating_sub(1)..filled.len().min(place + 1)];
        if let Some(source) = around.iter().min_by_key(|it| it.abs_diff(y)) {
            let row = source * size.width..(source + 1) * size.width;
            disparity.data_mut().copy_within(row, y * size.width);
        }
    }
}

/// Makes holes of the patches of fewer than `least` pixels. Neighbours are of one patch if they
/// differ by at most `step`.
pub fn remove_speckles(disparity: &mut Plane, least: u32, step: f32) {
    /// Pixels of one patch that follow each other in a row.
    struct Run {
        start: u32,
        end: u32,
        parent: u32,
        /// Of the patch, at its root.
        pixels: u32,
    }
    fn root(runs: &mut [Run], mut index: usize) -> usize {
        while runs[index].parent as usize != index {
            runs[index].parent = runs[runs[index].parent as usize].parent;
            index = runs[index].parent as usize;
        }
        index
    }
    let (width, values) = (disparity.size().width, disparity.data_mut());
    let joins = |a: &f32, b: &f32| (a - b).abs() <= step;
    let (mut runs, mut above) = (Vec::<Run>::new(), 0);
    for (y, row) in values.chunks(width).enumerate() {
        let (first, mut end) = (runs.len(), y * width);
        for run in row.chunk_by(joins) {
            let start = end;
            end += run.len();
            if run[0].is_nan() {
                continue;
            }
            let index = runs.len();
            let (parent, pixels) = (index as u32, run.len() as u32);
            runs.push(Run { start: start as u32, end: end as u32, parent, pixels });
            while above < first && (runs[above].start as usize + width) < end {
                let upper = runs[above].start as usize + width..runs[above].end as usize + width;
                let mut shared = upper.start.max(start)..upper.end.min(end);
                if shared.any(|at| joins(&values[at], &values[at - width])) {
                    let (own, other) = (root(&mut runs, index), root(&mut runs, above));
                    if own != other {
                        let (kept, joined) = (own.min(other), own.max(other));
                        runs[joined].parent = kept as u32;
                        runs[kept].pixels += runs[joined].pixels;
                    }
                }
                if upper.end > end {
                    break;
                }
                above += 1;
            }
        }
        above = first;
    }
    for index in 0..runs.len() {
        let patch = root(&mut runs, index);
        if runs[patch].pixels < least {
            values[runs[index].start as usize..runs[index].end as usize].fill(f32::NAN);
        }
    }
}
