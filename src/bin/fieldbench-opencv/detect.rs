//! OpenCV's detectors of corners, circles and markers. Each gives no points if it finds no board.

use crate::modules::boards;
use crate::modules::features::{Feature2D, SimpleBlobDetector, SimpleBlobDetector_Params};
use crate::protocol::Sides;
use crate::{Timed, size_of, timed};
use opencv::core::{self, Mat, Point2f, Ptr, TermCriteria, Vector};
use opencv::imgproc;

fn numbers(points: impl IntoIterator<Item = Point2f>) -> impl Iterator<Item = f64> {
    points.into_iter().flat_map(|point| [point.x.into(), point.y.into()])
}

/// `search` says whether the points that it leaves are a board.
fn grid_of(search: impl FnOnce(&mut Vector<Point2f>) -> opencv::Result<bool>) -> Timed<Vec<f64>> {
    let mut points = Vector::new();
    let (is_found, seconds) = timed(|| search(&mut points))?;
    Ok((numbers(points).filter(|_| is_found).collect(), seconds))
}

pub fn chessboard(picture: &Mat, grid: Sides, by_sectors: bool) -> Timed<Vec<f64>> {
    let flags = boards::CALIB_CB_EXHAUSTIVE | boards::CALIB_CB_ACCURACY;
    grid_of(|corners| match by_sectors {
        true => boards::find_chessboard_corners_sb(picture, size_of(grid), corners, flags),
        false => boards::find_chessboard_corners_def(picture, size_of(grid), corners),
    })
}

pub fn circles(
    picture: &Mat,
    grid: Sides,
    is_symmetric: bool,
    by_clustering: bool,
    max_area: f32,
) -> Timed<Vec<f64>> {
    let pattern = if is_symmetric {
        boards::CALIB_CB_SYMMETRIC_GRID
    } else {
        boards::CALIB_CB_ASYMMETRIC_GRID
    };
    let flags = pattern | if by_clustering { boards::CALIB_CB_CLUSTERING } else { 0 };
    grid_of(|centres| {
        let parameters =
            SimpleBlobDetector_Params { max_area, ..SimpleBlobDetector_Params::default()? };
        let blobs: Ptr<Feature2D> = SimpleBlobDetector::create(parameters)?.into();
        // It throws on some pictures without a board.
        Ok(boards::find_circles_grid(picture, size_of(grid), centres, flags, Some(&blobs))
            .unwrap_or(false))
    })
}

pub fn markers(picture: &Mat, dictionary: i32) -> Timed<Vec<f64>> {
    let (mut outlines, mut ids) = (Vector::<Vector<Point2f>>::new(), Vector::<i32>::new());
    let ((), seconds) = timed(|| {
        #[cfg(markers_in_objdetect)]
        {
            use opencv::objdetect::{
                self, ArucoDetector, ArucoDetectorTraitConst, DetectorParameters, RefineParameters,
            };
            let dictionary = objdetect::get_predefined_dictionary_i32(dictionary)?;
            let detector = ArucoDetector::new(
                &dictionary,
                &DetectorParameters::default()?,
                RefineParameters::new_def()?,
            )?;
            detector.detect_markers_def(picture, &mut outlines, &mut ids)?;
        }
        #[cfg(not(markers_in_objdetect))]
        opencv::aruco::detect_markers_def(
            picture,
            &opencv::aruco::get_predefined_dictionary_i32(dictionary)?,
            &mut outlines,
            &mut ids,
        )?;
        Ok(())
    })?;
    let marker =
        |(id, outline): (i32, Vector<Point2f>)| [f64::from(id)].into_iter().chain(numbers(outline));
    Ok((ids.into_iter().zip(outlines).flat_map(marker).collect(), seconds))
}

pub fn saddles(picture: &Mat, starts: &[([f32; 2], i32)]) -> Timed<Vec<f64>> {
    let until = TermCriteria::new(core::TermCriteria_COUNT + core::TermCriteria_EPS, 40, 1e-4)?;
    let refine = |&([x, y], half): &([f32; 2], i32)| {
        let mut points = Vector::from_elem(Point2f::new(x, y), 1);
        imgproc::corner_sub_pix(
            picture,
            &mut points,
            core::Size::new(half, half),
            core::Size::new(-1, -1),
            until,
        )?;
        points.get(0)
    };
    let (points, seconds) =
        timed(|| starts.iter().map(refine).collect::<opencv::Result<Vec<_>>>())?;
    Ok((numbers(points).collect(), seconds))
}
