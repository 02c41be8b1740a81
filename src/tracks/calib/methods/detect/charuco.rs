//! ChArUco boards. OpenCV reads the markers; the corners between them are found here, so that both
//! layouts work with every version of it.

use super::picture::Picture;
use super::sighting::Points;
use crate::external::opencv::{self, Call};
use crate::tracks::calib::geometry::homography;
use crate::tracks::calib::item::Board;
use anyhow::Result;
use glam::DVec2;
use std::collections::HashMap;

/// The corners of each marker, clockwise from its top left.
type Markers = HashMap<usize, Vec<DVec2>>;

fn markers(picture: &Picture, dictionary: i32) -> Result<Markers> {
    let found: Vec<[f64; 9]> =
        opencv::call(Call::Markers { size: picture.size, dictionary }, &picture.bytes)?;
    let marker = |[id, outline @ ..]: [f64; 9]| {
        (
            id as usize,
            outline.chunks(2).map(|it| picture.level.in_full(DVec2::from_slice(it))).collect(),
        )
    };
    Ok(found.into_iter().map(marker).collect())
}

/// `share` is a marker's side over a square's.
pub fn find(picture: &Picture, board: &Board, share: f64, dictionary: usize) -> Result<Points> {
    const FEWEST: usize = 8;
    let markers = markers(picture, dictionary as i32)?;
    // The two layouts differ in whether the top left square holds a marker.
    let layouts = [0, 1].map(|parity| {
        let each = (0..board.count()).filter_map(|it| predict(&markers, board, share, parity, it));
        let each = Vec::from_iter(each);
        let agreed = Vec::from_iter(each.iter().copied().flatten());
        // On a board of another width, some markers touch by chance, but most do not.
        if 4 * agreed.len() >= 3 * each.len() { agreed } else { Vec::new() }
    });
    let predicted = layouts.into_iter().max_by_key(Vec::len).unwrap_or_default();
    let mut points = Points::new();
    let saddles = picture.refine(predicted.iter().map(|&(_, pixel, room)| (pixel, room)))?;
    for ((index, pixel, room), refined) in predicted.into_iter().zip(saddles) {
        points.extend((refined.distance(pixel) < room.max(2.0)).then_some((index, refined)));
    }
    let place = |point: &(usize, DVec2)| board.point(point.0) - board.point(points[0].0);
    let off_the_line = |along: &(usize, DVec2)| {
        points.iter().filter(|point| place(along).perp_dot(place(point)) != 0.0).count()
    };
    let is_enough = points.len() >= FEWEST.min(board.count())
        && points[1..].iter().all(|along| off_the_line(along) >= 2);
    Ok(if is_enough { points } else { Points::new() })
}

/// If the two markers that touch an inner corner were read: its pixel, if they agree on it, and its
/// distance from them.
fn predict(
    markers: &Markers,
    board: &Board,
    share: f64,
    parity: usize,
    index: usize,
) -> Option<Option<(usize, DVec2, f64)>> {
    const OUTLINE: [(f64, f64); 4] = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)];
    let (column, row) = (index % board.grid().0, index / board.grid().0);
    let squares = [(0, 0), (1, 0), (0, 1), (1, 1)]
        .into_iter()
        .filter(|(x, y)| (column + x + row + y) % 2 == parity);
    let mut pairs = Vec::new();
    for (x, y) in squares {
        let outline = markers.get(&(((row + y) * board.columns + column + x) / 2))?;
        let middle = DVec2::new(x as f64, y as f64) - 0.5;
        pairs.extend(
            OUTLINE
                .map(|corner| middle + DVec2::from(corner) * share)
                .into_iter()
                .zip(outline.iter().copied()),
        );
    }
    let to_picture = homography::between(&pairs)?;
    let (pixel, side) = (to_picture(DVec2::ZERO), pairs[0].1.distance(pairs[2].1) / 2f64.sqrt());
    let room =
        pairs.iter().map(|pair| (pair.1 - pixel).abs().max_element()).fold(f64::INFINITY, f64::min);
    let agree = pairs.iter().all(|&(place, seen)| to_picture(place).distance(seen) < 0.15 * side);
    Some(agree.then_some((index, pixel, room)))
}
