//! Grids of circles, dark on light or light on dark.

use super::picture::Picture;
use crate::external::opencv::Call;
use crate::tracks::calib::geometry::homography;
use crate::tracks::calib::item::{Board, BoardPattern};
use anyhow::Result;
use glam::DVec2;

pub fn find(picture: &Picture, board: &Board) -> Result<Vec<DVec2>> {
    let (size, grid, is_symmetric) =
        (picture.size, [board.columns, board.rows], board.pattern == BoardPattern::Circles);
    // By default, circles of more than 80 px across are overlooked.
    let largest_area = (picture.bytes.len() / board.count()) as f32;
    let inverted = Vec::from_iter(picture.bytes.iter().map(|value| !value));
    for samples in [&picture.bytes, &inverted] {
        for by_clustering in [false, true] {
            let centres = picture.search(
                Call::Circles { size, grid, is_symmetric, by_clustering, largest_area },
                samples,
            )?;
            if !centres.is_empty() {
                let reordered = is_symmetric.then(|| reorder(&centres, board)).flatten();
                if let Some(grid) =
                    Some(centres).into_iter().chain(reordered).find(|grid| is_smooth(grid, board))
                {
                    return Ok(grid);
                }
            }
        }
    }
    Ok(Vec::new())
}

/// Whether each circle lies about midway between its neighbours, as it does through any lens.
fn is_smooth(grid: &[DVec2], board: &Board) -> bool {
    let is_straight = |first: usize, step: usize| {
        let [a, b, c] = [0, 1, 2].map(|place| grid[first + place * step]);
        b.distance(a.midpoint(c)) < 0.15 * a.distance(c)
    };
    let down = board.columns * if board.pattern == BoardPattern::Circles { 1 } else { 2 };
    (0..grid.len()).all(|index| {
        (index % board.columns + 2 >= board.columns || is_straight(index, 1))
            && (index + 2 * down >= grid.len() || is_straight(index, down))
    })
}

/// OpenCV's clustering finds the right circles of a slanted grid, but often not their order.
/// The four that span the most area are its corners, and they place the others.
fn reorder(centres: &[DVec2], board: &Board) -> Option<Vec<DVec2>> {
    let furthest = |one: DVec2, other: DVec2| {
        let aside = |centre: &DVec2| (other - one).perp_dot(*centre - one);
        centres.iter().copied().max_by(|a, b| aside(a).total_cmp(&aside(b))).unwrap_or(one)
    };
    let area = |[a, b, c, d]: &[DVec2; 4]| (*c - *a).perp_dot(*b - *d);
    let diagonals = centres.iter().flat_map(|&one| centres.iter().map(move |&other| (one, other)));
    let quads =
        diagonals.map(|(one, other)| [one, furthest(one, other), other, furthest(other, one)]);
    let quad = quads.max_by(|a, b| area(a).total_cmp(&area(b)))?;
    let corners = [0, board.columns - 1, board.count() - 1, board.count() - board.columns]
        .map(|index| board.point(index));
    (0..2).find_map(|turn| {
        let to_board = homography::between(&Vec::from_iter(
            (0..4).map(|index| (quad[(index + turn) % 4], corners[index])),
        ))?;
        let at = |index| {
            centres
                .iter()
                .copied()
                .find(|&centre| to_board(centre).distance(board.point(index)) < 0.3)
        };
        (0..board.count()).map(at).collect()
    })
}
