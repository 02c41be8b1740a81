//! One picture as OpenCV's detectors take it, and the chessboard detectors.

use super::grey::{Level, Pyramid, grey};
use super::sighting::{Finding, Miss, Numbering, Points, Sighting};
use super::{Detector, charuco, circles, find_natively, native};
use crate::external::opencv::{self, Call};
use crate::model::{Image, Plane, Stopwatch};
use crate::tracks::calib::item::{Board, BoardPattern};
use anyhow::{Result, bail};
use glam::DVec2;

/// The copy that is searched, which is smaller than a large picture.
pub struct Picture<'a> {
    pub size: [usize; 2],
    pub bytes: Vec<u8>,
    pub level: Level<'a>,
    /// Unrounded and of full size, for refining.
    exact: &'a Plane,
}

fn points(call: Call, samples: &[u8]) -> Result<Vec<DVec2>> {
    Ok(opencv::call::<[f64; 2]>(call, samples)?.into_iter().map(DVec2::from).collect())
}

fn sides(plane: &Plane) -> [usize; 2] {
    [plane.size().width, plane.size().height]
}

impl<'a> Picture<'a> {
    fn new(level: Level<'a>, exact: &'a Plane) -> Self {
        let bytes = level.plane.data().iter().map(|value| (value + 0.5) as u8).collect();
        Self { size: sides(level.plane), bytes, level, exact }
    }

    /// The points that OpenCV finds in `samples`, in pixels of the full picture.
    pub fn search(&self, call: Call, samples: &[u8]) -> Result<Vec<DVec2>> {
        Ok(points(call, samples)?.into_iter().map(|local| self.level.in_full(local)).collect())
    }

    /// The saddle near each pixel, from a window that holds nothing further away than its room.
    pub fn refine(
        &self,
        pixels_and_room: impl Iterator<Item = (DVec2, f64)>,
    ) -> Result<Vec<DVec2>> {
        let size = sides(self.exact);
        let widest = (size[0].max(size[1]) as i32 / 256).max(5);
        let start = |(pixel, room): (DVec2, f64)| {
            (pixel.as_vec2().to_array(), widest.min(room as i32).max(2))
        };
        match Vec::from_iter(pixels_and_room.map(start)) {
            none if none.is_empty() => Ok(Vec::new()),
            starts => {
                points(Call::Saddles { size, starts }, bytemuck::cast_slice(self.exact.data()))
            }
        }
    }

    fn chessboard(&self, board: &Board, detector: Detector) -> Result<Vec<DVec2>> {
        let (grid, by_sectors) = ([board.columns, board.rows], detector == Detector::Sector);
        let rough =
            self.search(Call::Chessboard { size: self.size, grid, by_sectors }, &self.bytes)?;
        if by_sectors && self.level.scale == 1.0 {
            return Ok(rough);
        }
        self.refine_grid(&rough)
    }

    fn refine_grid(&self, rough: &[DVec2]) -> Result<Vec<DVec2>> {
        let spacing = |pixel: DVec2| {
            rough
                .iter()
                .map(|other| other.distance(pixel))
                .filter(|&gap| gap > 0.0)
                .fold(f64::INFINITY, f64::min)
        };
        self.refine(rough.iter().map(|&pixel| (pixel, 0.4 * spacing(pixel))))
    }

    fn board(&self, board: &Board, detector: Detector) -> Result<Points> {
        Ok(match board.pattern {
            BoardPattern::Chess => from_the_front(self.chessboard(board, detector)?, board),
            BoardPattern::Circles => from_the_front(circles::find(self, board)?, board),
            BoardPattern::AsymmetricCircles => {
                circles::find(self, board)?.into_iter().enumerate().collect()
            }
            BoardPattern::Charuco { marker_mm, dictionary } => {
                charuco::find(self, board, marker_mm / board.pitch_mm, dictionary)?
            }
            BoardPattern::AprilGrid { .. } => bail!("only the detector native knows AprilGrids"),
        })
    }
}

/// By one of OpenCV's detectors. The checks around it do not count as its time.
pub fn find(image: Image, board: &Board, detector: Detector) -> Result<Finding> {
    /// OpenCV throws on pictures that are smaller than its filters.
    const SMALLEST: usize = 32;
    /// It takes seconds over larger ones.
    const MOST_PIXELS: usize = 2_400_000;
    let (start, full) = (Stopwatch::start(), grey(image));
    let pyramid = Stopwatch::paused(|| Pyramid::new(full));
    let ended = |outcome, grid| Ok(Finding { outcome, grid, seconds: start.seconds() });
    // It takes minutes over noise.
    let natively = || Stopwatch::paused(|| native::search(&pyramid, board));
    if Stopwatch::paused(|| pyramid.is_blank()) && natively().grid.is_none() {
        return ended(Err(Miss::Blank), None);
    }
    let in_level = |level: Level| match sides(level.plane) {
        [width, height] if width.min(height) < SMALLEST => Ok(Points::new()),
        _ => Picture::new(level, pyramid.full()).board(board, detector),
    };
    let larger = pyramid.levels().take_while(|it| it.plane.size().pixels() > MOST_PIXELS).count();
    let mut points = pyramid.levels().nth(larger).map_or(Ok(Points::new()), in_level)?;
    if points.is_empty() {
        let Finding { outcome, grid, .. } = natively();
        let miss = match outcome {
            Ok(seen) if seen.points.len() == board.count() || board.has_tags() => Miss::Overlooked,
            Ok(_) => Miss::NotWhole,
            Err(miss) => miss,
        };
        // A board that is there may be too small for the copy.
        if miss == Miss::Overlooked && larger > 0 {
            points = pyramid.levels().nth(larger - 1).map_or(Ok(points), in_level)?;
        }
        if points.is_empty() {
            return ended(Err(miss), grid);
        }
    }
    let numbering = if board.has_tags() { Numbering::Exact } else { Numbering::Turned };
    ended(Ok(Sighting::new(points, numbering)), None)
}

/// The part of a chessboard that the native detector finds after OpenCV has `missed` it, with the
/// corners where OpenCV puts them.
pub fn refine_part(image: Image, board: &Board, missed: Finding) -> Result<Finding> {
    let start = Stopwatch::start();
    let (mut finding, pyramid) = find_natively(image, board);
    if let (Ok(sighting), Some(level)) = (&mut finding.outcome, pyramid.levels().next()) {
        let rough = Vec::from_iter(sighting.points.iter().map(|point| point.1.round()));
        let refined = Picture::new(level, pyramid.full()).refine_grid(&rough)?;
        sighting.points.iter_mut().zip(refined).for_each(|(point, pixel)| point.1 = pixel);
        sighting.is_borrowed = true;
    }
    Ok(Finding { seconds: missed.seconds + start.seconds(), ..finding })
}

/// A mirrored order is the board seen from behind, where its warp has the other sign.
fn from_the_front(mut grid: Vec<DVec2>, board: &Board) -> Points {
    if grid.len() == board.count()
        && (grid[1] - grid[0]).perp_dot(grid[board.columns] - grid[0]) < 0.0
    {
        grid.chunks_mut(board.columns).for_each(<[_]>::reverse);
    }
    grid.into_iter().enumerate().collect()
}
