//! The solver `opencv`, with OpenCV's default settings.

use crate::camera::{Lens, LensModel};
use crate::model::Size;
use crate::tracks::calib::geometry::View;
use anyhow::Result;
use opencv::calib3d as cv;
use opencv::core::{self, Mat, Point2f, Point3f, TermCriteria, Vector};
use opencv::prelude::*;

pub fn solve(views: &[&View], size: Size, model: LensModel) -> Result<Lens> {
    let attempt = |model, guess| fit(views, size, model, guess).map_err(crate::motion::opencv_failure);
    let mut best = attempt(model, None);
    // The fisheye solver often throws or strays from its own start, so it gets a second chance.
    if model == LensModel::Fisheye && !best.as_ref().is_ok_and(|(rms, _)| *rms < 1.0) {
        let second = attempt(LensModel::OpenCv5, None).and_then(|(_, pinhole)| attempt(model, Some(pinhole)));
        if second.as_ref().is_ok_and(|second| !best.as_ref().is_ok_and(|first| first.0 <= second.0)) {
            best = second;
        }
    }
    Ok(best?.1)
}

fn fit(views: &[&View], size: Size, model: LensModel, guess: Option<Lens>) -> opencv::Result<(f64, Lens)> {
    /// Its default decomposition takes minutes beyond this many views.
    const MANY: usize = 60;
    let places = |view: &&View| {
        view.iter().map(|corner| Point3f::new(corner.place.x as f32, corner.place.y as f32, 0.0)).collect()
    };
    let pixels =
        |view: &&View| view.iter().map(|corner| Point2f::new(corner.pixel.x as f32, corner.pixel.y as f32)).collect();
    let (places, pixels): (Vector<Vector<Point3f>>, Vector<Vector<Point2f>>) =
        (views.iter().map(places).collect(), views.iter().map(pixels).collect());
    let mut lens = guess.map_or(Lens::centred(model, size, 1.0), |guess| guess.as_model(model));
    let (focal, centre) = (lens.focal(), lens.centre());
    let mut matrix = Mat::from_slice_2d(&[[focal.x, 0.0, centre.x], [0.0, focal.y, centre.y], [0.0, 0.0, 1.0]])?;
    let [mut coefficients, mut rotations, mut translations] = [(); 3].map(|()| Mat::default());
    let size = core::Size::new(size.width as i32, size.height as i32);
    let until = |steps| TermCriteria::new(core::TermCriteria_COUNT + core::TermCriteria_EPS, steps, f64::EPSILON);
    let flags = match model {
        LensModel::Pinhole => cv::CALIB_ZERO_TANGENT_DIST | cv::CALIB_FIX_K1 | cv::CALIB_FIX_K2 | cv::CALIB_FIX_K3,
        LensModel::OpenCv4 => cv::CALIB_FIX_K3,
        LensModel::OpenCv5 => 0,
        LensModel::OpenCv8 => cv::CALIB_RATIONAL_MODEL,
        LensModel::OpenCv12 => cv::CALIB_RATIONAL_MODEL | cv::CALIB_THIN_PRISM_MODEL,
        LensModel::OpenCv14 => cv::CALIB_RATIONAL_MODEL | cv::CALIB_THIN_PRISM_MODEL | cv::CALIB_TILTED_MODEL,
        LensModel::Fisheye => cv::Fisheye_CALIB_RECOMPUTE_EXTRINSIC | cv::Fisheye_CALIB_FIX_SKEW,
    };
    let rms = if model == LensModel::Fisheye {
        let flags = flags | guess.map_or(0, |_| cv::Fisheye_CALIB_USE_INTRINSIC_GUESS);
        coefficients = Mat::from_slice_2d(&[[0f64]; 4])?;
        cv::calibrate(
            &places,
            &pixels,
            size,
            &mut matrix,
            &mut coefficients,
            &mut rotations,
            &mut translations,
            flags,
            until(100)?,
        )?
    } else {
        let flags = flags | if views.len() > MANY { cv::CALIB_USE_LU } else { 0 };
        cv::calibrate_camera(
            &places,
            &pixels,
            size,
            &mut matrix,
            &mut coefficients,
            &mut rotations,
            &mut translations,
            flags,
            until(30)?,
        )?
    };
    let matrix = matrix.data_typed::<f64>()?;
    let values =
        [0, 4, 2, 5].map(|index| matrix[index]).into_iter().chain(coefficients.data_typed::<f64>()?.iter().copied());
    lens.parameters_mut().iter_mut().zip(values).for_each(|(parameter, value)| *parameter = value);
    Ok((rms, lens))
}
