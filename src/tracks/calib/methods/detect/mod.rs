//! Finds a board in the pictures of a calibration set.

mod cache;
mod charuco;
mod circles;
mod picture;

use crate::formats::read_image;
use crate::model::{Image, Item, Stopwatch};
use crate::tracks::calib::geometry::Corner;
use crate::tracks::calib::item::{Board, BoardPattern, VIEW};
use anyhow::{Context, Result};
use glam::DVec2;
use picture::find;
use rayon::prelude::*;
use std::path::{Path, PathBuf};

/// The index of each point that was found on the board, and its pixel. Empty if the board was not.
type Points = Vec<(usize, DVec2)>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detector {
    Classic,
    Sector,
}

pub struct Detections {
    /// For each picture; empty where no board was found.
    pub views: Vec<Vec<Corner>>,
    /// What detecting took when it was done, without reading the files.
    pub seconds: f64,
}

impl Detector {
    pub const ALL: [Self; 2] = [Self::Classic, Self::Sector];

    pub fn name(self) -> &'static str {
        ["classic", "sector"][self as usize]
    }

    pub fn knows(self, board: &Board) -> bool {
        self == Self::Classic || board.pattern == BoardPattern::Chess
    }

    /// Remembers what it finds in the folder `cache`.
    pub fn detect(self, item: &Item, board: &Board, cache: &Path) -> Result<Detections> {
        let timed = |path: &PathBuf| {
            let (image, start) = (read_image(path)?, Stopwatch::start());
            Ok((
                find(&image, board, self).with_context(|| path.display().to_string())?,
                start.seconds(),
            ))
        };
        let paths: Vec<PathBuf> = item.paths(VIEW).collect();
        let found = cache::remembered(cache, item, self, || paths.par_iter().map(timed).collect())?;
        let corners = |points: &Points| {
            points.iter().map(|&(index, pixel)| Corner::of(board, index, pixel)).collect()
        };
        Ok(Detections {
            views: found.iter().map(|it| corners(&it.0)).collect(),
            seconds: found.iter().map(|it| it.1).sum(),
        })
    }
}

/// `None` if some picture shows the board. Otherwise says so, with the board that they do show, if
/// it is a likely other.
pub fn explain_absence(item: &Item, board: &Board) -> Result<Option<String>> {
    const SAMPLE: usize = 3;
    let paths: Vec<PathBuf> = item.paths(VIEW).collect();
    let shows = |image: &Image, board: &Board| {
        find(image, board, Detector::Classic).is_ok_and(|points| !points.is_empty())
    };
    let sample =
        paths.iter().step_by(paths.len().div_ceil(SAMPLE).max(1)).map(|path| read_image(path));
    let sample = sample.collect::<Result<Vec<Image>>>()?;
    let is_in_sample = |board: &Board| sample.iter().any(|image| shows(image, board));
    if is_in_sample(board) {
        return Ok(None);
    }
    if paths.par_iter().any(|path| read_image(path).is_ok_and(|image| shows(&image, board))) {
        return Ok(None);
    }
    let advice = match likely_boards(board).into_par_iter().find_first(is_in_sample) {
        Some(other) => format!("they show another, so import them with --board {other}"),
        None => "a chessboard counts inner corners, a ChArUco board squares, and the others must \
                 be wholly in view"
            .into(),
    };
    Ok(Some(format!("no picture shows the board {board}; {advice}")))
}

fn likely_boards(board: &Board) -> Vec<Board> {
    let resized = |(columns, rows): (isize, isize)| Board {
        columns: board.columns.saturating_add_signed(columns),
        rows: board.rows.saturating_add_signed(rows),
        ..*board
    };
    let turned = Board { columns: board.rows, rows: board.columns, ..*board };
    let as_pattern = |pattern| Board { pattern, ..*board };
    let mut likely_boards =
        Vec::from([(-1, -1), (1, 1), (-1, 0), (0, -1), (1, 0), (0, 1)].map(resized));
    match board.pattern {
        BoardPattern::Chess => likely_boards
            .extend([BoardPattern::Circles, BoardPattern::AsymmetricCircles].map(as_pattern)),
        BoardPattern::Circles => likely_boards
            .extend([BoardPattern::AsymmetricCircles, BoardPattern::Chess].map(as_pattern)),
        BoardPattern::AsymmetricCircles => {
            likely_boards.extend([
                turned,
                Board { columns: board.columns.div_ceil(2), ..*board },
                as_pattern(BoardPattern::Circles),
            ]);
        }
        BoardPattern::Charuco { marker_mm, .. } => {
            // Each largest dictionary contains the smaller ones of its marker size.
            let others = [3, 7, 11, 15, 16, 20]
                .map(|dictionary| as_pattern(BoardPattern::Charuco { marker_mm, dictionary }));
            likely_boards.insert(0, turned);
            likely_boards.extend(others);
        }
    }
    likely_boards.retain(|other| other.columns.min(other.rows) >= 3 && other != board);
    likely_boards
}
