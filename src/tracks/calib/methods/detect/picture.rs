//! One picture as OpenCV's detectors take it, and the chessboard detectors.

use super::{Detector, Points, charuco, circles};
use crate::model::{Depth, Image, Plane};
use crate::tracks::calib::item::{Board, BoardPattern};
use anyhow::Result;
use glam::DVec2;
use opencv::core::{self, Mat, Point2f, TermCriteria, Vector};
use opencv::prelude::*;
use opencv::{calib3d, imgproc};

pub struct Picture {
    pub bytes: Mat,
    /// Unrounded, for refining.
    exact: Mat,
}

pub fn pixels(points: &Vector<Point2f>) -> Vec<DVec2> {
    points.iter().map(|point| DVec2::new(point.x.into(), point.y.into())).collect()
}

pub fn pattern_size(board: &Board) -> core::Size {
    core::Size::new(board.columns as i32, board.rows as i32)
}

impl Picture {
    fn new(image: &Image) -> opencv::Result<Self> {
        let mut luma = image.luma_255().map(|luma| luma as f32);
        // Deep images often use a sliver of their range, as 12-bit and thermal cameras do.
        if image.depth != Depth::Eight {
            let (low, high) = Plane::range([&luma]);
            luma = luma
                .map(|value| if value.is_finite() && high > low { (value - low) / (high - low) * 255.0 } else { 0.0 });
        }
        let exact = Mat::new_rows_cols_with_data(luma.size().height as i32, luma.size().width as i32, luma.data())?
            .try_clone()?;
        let mut bytes = Mat::default();
        exact.convert_to_def(&mut bytes, core::CV_8U)?;
        Ok(Self { bytes, exact })
    }

    /// The nearby saddle, from a window that holds nothing further away than `room` pixels.
    pub fn refine(&self, pixel: DVec2, room: f64) -> opencv::Result<DVec2> {
        let half = (self.exact.cols().max(self.exact.rows()) / 256).max(5).min(room as i32).max(2);
        let mut points = Vector::from_elem(Point2f::new(pixel.x as f32, pixel.y as f32), 1);
        let until = TermCriteria::new(core::TermCriteria_COUNT + core::TermCriteria_EPS, 40, 1e-4)?;
        imgproc::corner_sub_pix(&self.exact, &mut points, core::Size::new(half, half), core::Size::new(-1, -1), until)?;
        Ok(pixels(&points)[0])
    }

    fn chessboard(&self, board: &Board, detector: Detector) -> opencv::Result<Vec<DVec2>> {
        let (size, mut corners) = (pattern_size(board), Vector::new());
        if detector == Detector::Sector {
            let flags = calib3d::CALIB_CB_EXHAUSTIVE | calib3d::CALIB_CB_ACCURACY;
            let is_found = calib3d::find_chessboard_corners_sb(&self.bytes, size, &mut corners, flags)?;
            return Ok(if is_found { pixels(&corners) } else { Vec::new() });
        }
        if !calib3d::find_chessboard_corners_def(&self.bytes, size, &mut corners)? {
            return Ok(Vec::new());
        }
        let rough = pixels(&corners);
        let spacing = |pixel: DVec2| {
            rough.iter().map(|other| other.distance(pixel)).filter(|&gap| gap > 0.0).fold(f64::INFINITY, f64::min)
        };
        rough.iter().map(|&pixel| self.refine(pixel, 0.4 * spacing(pixel))).collect()
    }
}

pub fn find(image: &Image, board: &Board, detector: Detector) -> Result<Points> {
    /// OpenCV throws on pictures that are smaller than its filters.
    const SMALLEST: usize = 32;
    if image.size().width.min(image.size().height) < SMALLEST {
        return Ok(Points::new());
    }
    let search = |picture: Picture| match board.pattern {
        BoardPattern::Chess => picture.chessboard(board, detector).map(|grid| from_the_front(grid, board)),
        BoardPattern::Circles => circles::find(&picture, board).map(|grid| from_the_front(grid, board)),
        BoardPattern::AsymmetricCircles => Ok(circles::find(&picture, board)?.into_iter().enumerate().collect()),
        BoardPattern::Charuco { marker_mm, dictionary } => {
            charuco::find(&picture, board, marker_mm / board.pitch_mm, dictionary)
        }
    };
    Picture::new(image).and_then(search).map_err(crate::motion::opencv_failure)
}

/// A mirrored order is the board seen from behind, where its warp has the other sign.
fn from_the_front(mut grid: Vec<DVec2>, board: &Board) -> Points {
    if grid.len() == board.count() && (grid[1] - grid[0]).perp_dot(grid[board.columns] - grid[0]) < 0.0 {
        grid.chunks_mut(board.columns).for_each(<[_]>::reverse);
    }
    grid.into_iter().enumerate().collect()
}
