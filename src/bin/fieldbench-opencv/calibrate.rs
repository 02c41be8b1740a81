//! OpenCV's solvers for a lens, with their default settings.

use crate::modules::{self, calib};
use crate::protocol::Calibration;
use crate::{Timed, size_of, timed};
use opencv::core::{self, Mat, Point2f, Point3f, TermCriteria, Vector};
use opencv::prelude::*;

fn flags(wanted: &Calibration) -> i32 {
    /// Its default decomposition takes minutes beyond this many views.
    const MANY: usize = 60;
    if wanted.is_fisheye {
        let guess = if wanted.is_guess { modules::FISHEYE_USE_INTRINSIC_GUESS } else { 0 };
        return modules::FISHEYE_RECOMPUTE_EXTRINSIC | modules::FISHEYE_FIX_SKEW | guess;
    }
    let model = match wanted.coefficients {
        0 => {
            calib::CALIB_ZERO_TANGENT_DIST
                | calib::CALIB_FIX_K1
                | calib::CALIB_FIX_K2
                | calib::CALIB_FIX_K3
        }
        4 => calib::CALIB_FIX_K3,
        5 => 0,
        8 => calib::CALIB_RATIONAL_MODEL,
        12 => calib::CALIB_RATIONAL_MODEL | calib::CALIB_THIN_PRISM_MODEL,
        _ => {
            calib::CALIB_RATIONAL_MODEL | calib::CALIB_THIN_PRISM_MODEL | calib::CALIB_TILTED_MODEL
        }
    };
    model | if wanted.views.len() > MANY { calib::CALIB_USE_LU } else { 0 }
}

pub fn fit(wanted: &Calibration) -> Timed<Vec<f64>> {
    let places =
        |view: &Vec<[f32; 4]>| view.iter().map(|&[x, y, ..]| Point3f::new(x, y, 0.0)).collect();
    let pixels = |view: &Vec<[f32; 4]>| view.iter().map(|&[.., x, y]| Point2f::new(x, y)).collect();
    let places: Vector<Vector<Point3f>> = wanted.views.iter().map(places).collect();
    let pixels: Vector<Vector<Point2f>> = wanted.views.iter().map(pixels).collect();
    let ([fx, fy, cx, cy], size, flags) = (wanted.matrix, size_of(wanted.size), flags(wanted));
    let mut matrix = Mat::from_slice_2d(&[[fx, 0.0, cx], [0.0, fy, cy], [0.0, 0.0, 1.0]])?;
    let [mut terms, mut turns, mut shifts] = [(); 3].map(|()| Mat::default());
    let until = |steps| {
        TermCriteria::new(core::TermCriteria_COUNT + core::TermCriteria_EPS, steps, f64::EPSILON)
    };
    let (error, seconds) = timed(|| {
        let (matrix, turns, shifts) = (&mut matrix, &mut turns, &mut shifts);
        if wanted.is_fisheye {
            terms = Mat::from_slice_2d(&[[0f64]; 4])?;
            calib::calibrate(
                &places,
                &pixels,
                size,
                matrix,
                &mut terms,
                turns,
                shifts,
                flags,
                until(100)?,
            )
        } else {
            calib::calibrate_camera(
                &places,
                &pixels,
                size,
                matrix,
                &mut terms,
                turns,
                shifts,
                flags,
                until(30)?,
            )
        }
    })?;
    let matrix = matrix.data_typed::<f64>()?;
    Ok((
        [&[error, matrix[0], matrix[4], matrix[2], matrix[5]], terms.data_typed::<f64>()?].concat(),
        seconds,
    ))
}
