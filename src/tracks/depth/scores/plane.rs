//! Total-least-squares planes through the points of a flat surface.

use crate::model::{Grid, Mask, Score};
use crate::tracks::depth::metrics::{ON_PLANE, PLANE, ROOT_MEAN_SQUARE, TILT};
use crate::tracks::depth::pinhole::Intrinsics;
use anyhow::{Context, Result};
use nalgebra::{Matrix3, Vector3};

struct Fit {
    normal: Vector3<f64>,
    /// Of the points' distances from the plane.
    root_mean_square: f64,
    points: usize,
}

/// `None` if the points leave the plane open.
fn fit(depth: &Grid<f64>, mask: &Mask, camera: Intrinsics) -> Option<Fit> {
    let width = mask.size().width;
    let inside = (0..mask.data().len()).filter(|&at| mask.data()[at] && !depth.data()[at].is_nan());
    let pixels = Vec::from_iter(inside.map(|at| (at % width, at / width)));
    // Pixels in one line give points in a plane through the camera, whatever the surface is.
    let step =
        |&(x, y): &(usize, usize)| [x as i64 - pixels[0].0 as i64, y as i64 - pixels[0].1 as i64];
    let along = step(pixels.get(1)?);
    pixels.iter().map(step).find(|other| other[0] * along[1] != other[1] * along[0])?;

    let points = Vec::from_iter(pixels.iter().map(|&(x, y)| camera.point(x, y, depth.at(x, y))));
    let count = points.len() as f64;
    let centre = points.iter().sum::<Vector3<f64>>() / count;
    let offsets = || points.iter().map(|point| point - centre);
    let scatter: Matrix3<f64> = offsets().map(|offset| offset * offset.transpose()).sum();
    let axes = scatter.try_symmetric_eigen(f64::EPSILON, 1000)?;
    let normal = axes.eigenvectors.column(axes.eigenvalues.imin()).into_owned();
    let squares: f64 = offsets().map(|offset| offset.dot(&normal).powi(2)).sum();
    Some(Fit { normal, root_mean_square: (squares / count).sqrt(), points: points.len() })
}

pub(super) fn scores(
    estimate: &Grid<f64>,
    truth: &Grid<f64>,
    mask: &Mask,
    camera: Intrinsics,
) -> Result<[Score; 2]> {
    let lacking =
        |whose| format!("the {whose} needs three pixels in the mask that are not in a line");
    let real = fit(truth, mask, camera).with_context(|| lacking("truth"))?;
    let own = fit(estimate, mask, camera).with_context(|| lacking("estimate"))?;
    let tilt = own.normal.cross(&real.normal).norm().atan2(own.normal.dot(&real.normal).abs());
    Ok([(ROOT_MEAN_SQUARE, own.root_mean_square), (TILT, tilt.to_degrees())]
        .map(|(statistic, value)| PLANE.score(ON_PLANE, statistic, value, own.points as u64)))
}
