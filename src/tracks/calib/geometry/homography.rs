//! Projective maps of a plane, by the direct linear transform.

use glam::{DMat3, DVec2, DVec3};
use nalgebra::{SMatrix, SVector};

/// Maps each place onto the line along its ray, most of them ahead. Both should be of about unit
/// size.
pub fn to_rays(pairs: &[(DVec2, DVec3)]) -> Option<DMat3> {
    let mut normal = SMatrix::<f64, 9, 9>::zeros();
    for &(place, ray) in pairs {
        let (one, other) = ray.try_normalize()?.any_orthonormal_pair();
        for across in [one, other] {
            let row = SVector::from(
                DMat3::from_cols(across * place.x, across * place.y, across).to_cols_array(),
            );
            normal += row * row.transpose();
        }
    }
    let eigen = normal.try_symmetric_eigen(f64::EPSILON, 1000).filter(|_| pairs.len() >= 4)?;
    let map =
        DMat3::from_cols_slice(eigen.eigenvectors.column(eigen.eigenvalues.imin()).as_slice());
    let ahead: f64 = pairs.iter().map(|&(place, ray)| ray.dot(map * place.extend(1.0))).sum();
    Some(map * ahead.signum()).filter(DMat3::is_finite)
}

/// The map that takes the first of each pair to the second.
pub fn between(pairs: &[(DVec2, DVec2)]) -> Option<impl Fn(DVec2) -> DVec2 + use<>> {
    let frame = |points: Vec<DVec2>| {
        let middle = points.iter().sum::<DVec2>() / points.len() as f64;
        (middle, points.iter().map(|point| point.distance(middle)).fold(0.0, f64::max))
    };
    let (from, to) = pairs.iter().copied().unzip();
    let (from, to) = (frame(from), frame(to));
    let unit = |point: DVec2, (middle, reach): (DVec2, f64)| (point - middle) / reach;
    let map = to_rays(&Vec::from_iter(
        pairs.iter().map(|pair| (unit(pair.0, from), unit(pair.1, to).extend(1.0))),
    ))?;
    Some(move |point| {
        let image = map * unit(point, from).extend(1.0);
        image.truncate() / image.z * to.1 + to.0
    })
}
