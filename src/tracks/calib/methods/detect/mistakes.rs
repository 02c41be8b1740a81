//! Whether a set shows the board that it is said to, and else which one it shows. A part of a large
//! board looks like a small one, so only the whole set can tell.

use super::grey::{Pyramid, grey, quantile};
use super::native::{self, FAMILIES};
use super::sighting::{Finding, Grid, Miss};
use crate::model::Image;
use crate::tracks::calib::item::{Board, BoardPattern};
use anyhow::{Result, bail};
use rayon::prelude::*;

/// Fails, with the remedy, if the pictures show no board or another. `read` gives one of them.
pub fn vet(
    board: &Board,
    findings: &[Finding],
    read: impl Fn(usize) -> Result<Image>,
) -> Result<()> {
    const SAMPLE: usize = 3;
    let usual = usual_smaller_board(board, findings);
    if usual.is_none() && is_borne_out(board, findings) {
        return Ok(());
    }
    // Where the largest grids were seen, or else all over the set.
    let mut order = Vec::from_iter(0..findings.len());
    let step = findings.len().div_ceil(SAMPLE);
    order.sort_by_key(|&index| {
        let Finding { outcome, grid, .. } = &findings[index];
        let points = std::cmp::Reverse(grid.map(|grid| grid.points));
        (matches!(outcome, Err(Miss::Blank)), points, index % step)
    });
    let sample = order.iter().take(SAMPLE).map(|&index| Ok(small_copy(read(index)?)));
    let (sample, is_ever_seen) =
        (sample.collect::<Result<Vec<_>>>()?, findings.iter().any(is_seen));
    if let Some(other) = likeliest_board(board, &sample, is_ever_seen && board.has_tags()).or(usual)
    {
        bail!(
            "the pictures do not show the board {board}{}; give them with --board {other}",
            difference(board, &other)
        );
    }
    if is_ever_seen && other_gap(board, findings).is_none() {
        return Ok(());
    }
    let misses = findings.iter().filter_map(|finding| finding.outcome.as_ref().err().copied());
    let telling = misses.clone().filter(|miss| !matches!(miss, Miss::Blank | Miss::Absent));
    let cause = commonest(telling).or(commonest(misses)).map_or(Miss::OtherTags, |it| it.0);
    bail!(
        "no picture shows the board {board}, as {cause}; a chessboard counts inner corners, a \
         ChArUco board squares, and an AprilGrid tags"
    )
}

/// The board that most pictures show whole, if it is smaller and none shows more of the given one.
/// The largest grids alone do not tell, since things beside a board can add a row to them.
fn usual_smaller_board(board: &Board, findings: &[Finding]) -> Option<Board> {
    let seen = findings.iter().filter(|finding| is_seen(finding) && !board.has_tags());
    let whole = seen.clone().filter(|it| it.grid.is_some_and(|grid| is_whole(&grid, board)));
    let (usual, count) = commonest(whole.clone().filter_map(|it| Some(it.grid?.extent)))?;
    let alike = whole.filter(|it| it.grid.is_some_and(|grid| grid.extent == usual));
    let &[columns, rows] = sizes(board, &Vec::from_iter(alike.cloned())).first()?;
    let other = Board { columns, rows, ..*board };
    let most = findings.iter().flat_map(|it| &it.outcome).map(|it| it.points.len()).max()?;
    (2 * count > seen.count() && most <= other.count() && other.count() < board.count())
        .then_some(other)
}

/// It is searched for dozens of boards.
fn small_copy(image: Image) -> Pyramid {
    const MOST_PIXELS: usize = 3_200_000;
    let pyramid = Pyramid::mended(grey(image));
    let level = pyramid.levels().find(|level| level.plane.size().pixels() <= MOST_PIXELS);
    level.map(|level| Pyramid::new(level.plane.clone())).unwrap_or(pyramid)
}

fn is_seen(finding: &Finding) -> bool {
    matches!(finding.outcome, Ok(_) | Err(Miss::NotWhole | Miss::Overlooked))
}

/// With how often it occurs.
fn commonest<T: PartialEq>(values: impl Iterator<Item = T> + Clone) -> Option<(T, usize)> {
    let count = |value: &T| values.clone().filter(|other| other == value).count();
    values.clone().map(|value| (count(&value), value)).max_by_key(|it| it.0).map(|it| (it.1, it.0))
}

fn is_borne_out(board: &Board, findings: &[Finding]) -> bool {
    let seen = findings.iter().filter(|finding| is_seen(finding));
    let unfitting = findings
        .iter()
        .filter(|it| matches!(it.outcome, Err(Miss::OtherGrid(_) | Miss::OtherTags)))
        .count();
    // OpenCV's detectors tell no grid, but see the whole board.
    let is_spanned = |finding: &Finding| finding.grid.is_none_or(|it| it.extent == extent(board));
    let is_smaller = !board.has_tags()
        && !seen.clone().any(is_spanned)
        && findings.iter().filter_map(|it| it.grid).any(|grid| is_whole(&grid, board));
    // Other pictures may show a tiled floor instead.
    let whole = seen.clone().filter(|it| is_spanned(it) && it.grid.is_none_or(|it| !it.is_cut_off));
    (seen.count() > unfitting || whole.count() >= 3)
        && !is_smaller
        && other_gap(board, findings).is_none()
}

fn extent(board: &Board) -> [usize; 2] {
    let [columns, rows] = board.span();
    [columns.max(rows), columns.min(rows)]
}

/// Whether it is a full rectangle in plain view.
fn is_whole(grid: &Grid, board: &Board) -> bool {
    let share = if board.pattern == BoardPattern::AsymmetricCircles { 2 } else { 1 };
    !grid.is_cut_off && share * grid.points + 1 >= grid.extent[0] * grid.extent[1]
}

/// The gap of the AprilGrid in the pictures, if it is not the board's.
fn other_gap(board: &Board, findings: &[Finding]) -> Option<f64> {
    const TOLERANCE: f64 = 0.015;
    let BoardPattern::AprilGrid { gap, .. } = board.pattern else { return None };
    let seen = findings.iter().filter(|finding| is_seen(finding));
    let mut gaps = Vec::from_iter(seen.filter_map(|it| Some(it.grid?.gap? as f32)));
    let measured = f64::from(quantile(&mut gaps, 0.5));
    (!gaps.is_empty() && (measured - gap).abs() > TOLERANCE)
        .then(|| (measured * 100.0).round() / 100.0)
}

/// Another board that the sample shows much better. If the tags were read in some picture, their
/// kind and dictionary are right.
fn likeliest_board(board: &Board, sample: &[Pyramid], were_tags_read: bool) -> Option<Board> {
    let search = |board: &Board| Vec::from_iter(sample.iter().map(|it| native::search(it, board)));
    let judged = |other: Board| {
        let mut findings = search(&other);
        let mut other = other;
        if let (Some(gap), BoardPattern::AprilGrid { dictionary, .. }) =
            (other_gap(&other, &findings), other.pattern)
        {
            other.pattern = BoardPattern::AprilGrid { gap, dictionary };
            findings = search(&other);
        }
        let points = findings.iter().flat_map(|it| &it.outcome).map(|it| it.points.len());
        let is_likely = other != *board
            && is_borne_out(&other, &findings)
            && points.clone().any(|count| 2 * count > other.count());
        is_likely.then(|| (points.sum::<usize>(), other))
    };
    let mut groups = patterns(board).into_iter().take(if were_tags_read { 1 } else { usize::MAX });
    groups.find_map(|group| {
        let first = Board { pattern: group[0], ..*board };
        let findings = search(&first);
        let clearest = (0..sample.len()).max_by_key(|&it| findings[it].grid.map(|it| it.points))?;
        let sizes = sizes(&first, &findings);
        let boards = sizes.iter().flat_map(|&[columns, rows]| {
            group.iter().map(move |&pattern| Board { pattern, columns, rows, ..*board })
        });
        let is_shown = |other: &Board| native::search(&sample[clearest], other).outcome.is_ok();
        let boards = Vec::from_iter(boards).into_par_iter().filter(is_shown);
        let judged: Vec<_> = boards.filter_map(judged).collect();
        judged.into_iter().rev().max_by_key(|it| it.0).map(|it| it.1)
    })
}

/// The board's own pattern and then the others, in groups that differ only in the dictionary. The
/// chessboard comes last, as a ChArUco board is one too, and the gaps between circles look like one.
fn patterns(board: &Board) -> Vec<Vec<BoardPattern>> {
    let charuco = |marker_mm| {
        FAMILIES.map(|dictionary| BoardPattern::Charuco { marker_mm, dictionary }).to_vec()
    };
    let april = |gap| {
        [20, 17, 18, 19].map(|dictionary| BoardPattern::AprilGrid { gap, dictionary }).to_vec()
    };
    let mut groups = vec![vec![board.pattern]];
    groups.push(match board.pattern {
        BoardPattern::Charuco { marker_mm, .. } => charuco(marker_mm),
        _ => charuco(0.75 * board.pitch_mm),
    });
    groups.extend([0.3, 0.18, 0.5].map(april));
    let plain = [BoardPattern::Circles, BoardPattern::AsymmetricCircles, BoardPattern::Chess];
    groups.extend(plain.map(|pattern| vec![pattern]));
    groups
}

/// The columns and rows that a board of this pattern may have, by the grids that were seen.
fn sizes(board: &Board, findings: &[Finding]) -> Vec<[usize; 2]> {
    let grids = findings.iter().filter_map(|finding| finding.grid);
    let grids = grids.filter(|grid| board.has_tags() || is_whole(grid, board));
    let Some(Grid { extent: [long, short], .. }) = grids.max_by_key(|grid| grid.points) else {
        return Vec::new();
    };
    let mut extents = [[long, short], [short, long]];
    if board.columns < board.rows {
        extents.reverse();
    }
    let size = |[columns, rows]: [usize; 2]| match board.pattern {
        BoardPattern::Charuco { .. } => [columns + 1, rows + 1],
        BoardPattern::AprilGrid { .. } => [columns.div_ceil(2), rows.div_ceil(2)],
        BoardPattern::AsymmetricCircles => [columns / 2, rows],
        _ => [columns, rows],
    };
    let mut sizes = extents.map(size).to_vec();
    if board.has_tags() {
        sizes.extend([[board.columns, board.rows], [board.rows, board.columns]]);
    }
    let mut distinct = Vec::new();
    for size in sizes {
        if size.iter().all(|side| (3..=100).contains(side)) && !distinct.contains(&size) {
            distinct.push(size);
        }
    }
    distinct
}

/// As a clause, where the two spellings might not make it plain.
fn difference(given: &Board, shown: &Board) -> &'static str {
    use BoardPattern::{AprilGrid, Charuco};
    let is_resized = (given.columns, given.rows) != (shown.columns, shown.rows);
    match (given.pattern, shown.pattern) {
        (one, other) if std::mem::discriminant(&one) != std::mem::discriminant(&other) => {
            ", but one of another kind"
        }
        _ if is_resized && (given.columns, given.rows) == (shown.rows, shown.columns) => {
            ", whose columns and rows are swapped"
        }
        _ if is_resized => ", but one of another size",
        (Charuco { dictionary: one, .. }, Charuco { dictionary: other, .. })
        | (AprilGrid { dictionary: one, .. }, AprilGrid { dictionary: other, .. })
            if one != other =>
        {
            ", but tags of another dictionary"
        }
        _ => ", but one with other gaps",
    }
}
