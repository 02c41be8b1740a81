//! One picture as OpenCV's detectors take it, and the chessboard detectors.

use super::{Detector, Points, charuco, circles};
use crate::external::opencv::{self, Call};
use crate::model::{Depth, Image, Plane};
use crate::tracks::calib::item::{Board, BoardPattern};
use anyhow::Result;
use glam::DVec2;

pub struct Picture {
    pub size: [usize; 2],
    pub bytes: Vec<u8>,
    /// Unrounded, for refining.
    exact: Plane,
}

/// The points that OpenCV finds in `samples`.
pub fn points(call: Call, samples: &[u8]) -> Result<Vec<DVec2>> {
    Ok(opencv::call::<[f64; 2]>(call, samples)?.into_iter().map(DVec2::from).collect())
}

impl Picture {
    fn new(image: &Image) -> Self {
        let mut luma = image.luma_255().map(|luma| luma as f32);
        // Deep images often use a sliver of their range, as 12-bit and thermal cameras do.
        if image.depth != Depth::Eight {
            let (low, high) = Plane::range([&luma]);
            luma = luma.map(|value| {
                if value.is_finite() && high > low {
                    (value - low) / (high - low) * 255.0
                } else {
                    0.0
                }
            });
        }
        let bytes = luma.data().iter().map(|value| value.round_ties_even() as u8).collect();
        Self { size: [luma.size().width, luma.size().height], bytes, exact: luma }
    }

    /// The saddle near each pixel, from a window that holds nothing further away than its room.
    pub fn refine(
        &self,
        pixels_and_room: impl Iterator<Item = (DVec2, f64)>,
    ) -> Result<Vec<DVec2>> {
        let widest = (self.size[0].max(self.size[1]) as i32 / 256).max(5);
        let start = |(pixel, room): (DVec2, f64)| {
            (pixel.as_vec2().to_array(), widest.min(room as i32).max(2))
        };
        match Vec::from_iter(pixels_and_room.map(start)) {
            none if none.is_empty() => Ok(Vec::new()),
            starts => points(
                Call::Saddles { size: self.size, starts },
                bytemuck::cast_slice(self.exact.data()),
            ),
        }
    }

    fn chessboard(&self, board: &Board, detector: Detector) -> Result<Vec<DVec2>> {
        let (grid, by_sectors) = ([board.columns, board.rows], detector == Detector::Sector);
        let rough = points(Call::Chessboard { size: self.size, grid, by_sectors }, &self.bytes)?;
        if by_sectors {
            return Ok(rough);
        }
        let spacing = |pixel: DVec2| {
            rough
                .iter()
                .map(|other| other.distance(pixel))
                .filter(|&gap| gap > 0.0)
                .fold(f64::INFINITY, f64::min)
        };
        self.refine(rough.iter().map(|&pixel| (pixel, 0.4 * spacing(pixel))))
    }
}

pub fn find(image: &Image, board: &Board, detector: Detector) -> Result<Points> {
    /// OpenCV throws on pictures that are smaller than its filters.
    const SMALLEST: usize = 32;
    if image.size().width.min(image.size().height) < SMALLEST {
        return Ok(Points::new());
    }
    let picture = Picture::new(image);
    match board.pattern {
        BoardPattern::Chess => {
            picture.chessboard(board, detector).map(|grid| from_the_front(grid, board))
        }
        BoardPattern::Circles => {
            circles::find(&picture, board).map(|grid| from_the_front(grid, board))
        }
        BoardPattern::AsymmetricCircles => {
            Ok(circles::find(&picture, board)?.into_iter().enumerate().collect())
        }
        BoardPattern::Charuco { marker_mm, dictionary } => {
            charuco::find(&picture, board, marker_mm / board.pitch_mm, dictionary)
        }
    }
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
