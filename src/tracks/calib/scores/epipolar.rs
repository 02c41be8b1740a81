//! Scores a rig by how far corners lie from the epipolar curves of their partners.

use super::FOLDS;
use crate::camera::Projection;
use crate::tracks::calib::geometry::Corner;
use crate::tracks::calib::geometry::adjust::State;
use glam::{DVec2, DVec3};

/// From a pixel to the image of the plane through its camera's centre with this normal, to the
/// first order.
fn distance(projection: &Projection, pixel: DVec2, normal: DVec3) -> Option<f64> {
    let (ray, normal) = (projection.ray(pixel)?, normal.try_normalize()?);
    let [x, y, z] = projection.lens.slopes(ray, |_, _| {})?.by_point;
    let along = |shift: DVec3| x * shift.x + y * shift.y + z * shift.z;
    let tangent = along(normal.cross(ray)).try_normalize()?;
    Some((along(normal * normal.dot(ray))).perp_dot(tangent).abs())
}

/// The root mean square in pixels, over both directions of all pairs of cameras. Simultaneous
/// moment k is in fold k mod 5, and `refit` gives the rig without the moments of a fold. It is
/// `None` if no corner was seen twice, and infinite if a lens has no ray for one.
pub fn held_out(
    moments: &[Vec<(usize, Vec<Corner>)>],
    refit: impl Fn(&[usize]) -> State,
) -> Option<f64> {
    let shared = Vec::from_iter((0..moments.len()).filter(|&moment| moments[moment].len() > 1));
    let mut squares = Vec::new();
    for first in 0..FOLDS.min(shared.len()) {
        let fold = Vec::from_iter(shared[first..].iter().copied().step_by(FOLDS));
        let State { lenses, mounts, .. } = refit(&fold);
        let projections = Vec::from_iter(lenses.into_iter().map(Projection::new));
        let pairs = fold.iter().map(|&moment| &moments[moment]).flat_map(|views| {
            views.iter().flat_map(move |one| views.iter().map(move |other| (one, other)))
        });
        for ((from, view), (to, partners)) in pairs.filter(|(one, other)| one.0 != other.0) {
            let between = mounts[*to].after(mounts[*from].inverse());
            for corner in view {
                let is_same = |other: &&Corner| other.place.abs_diff_eq(corner.place, 1e-9);
                let Some(partner) = partners.iter().find(is_same) else { continue };
                let miss = projections[*from].ray(corner.pixel).and_then(|ray| {
                    let normal = between.translation.cross(between.rotation * ray);
                    distance(&projections[*to], partner.pixel, normal)
                });
                squares.push(miss.map_or(f64::INFINITY, |miss| miss * miss));
            }
        }
    }
    (!squares.is_empty()).then(|| (squares.iter().sum::<f64>() / squares.len() as f64).sqrt())
}

#[test]
fn in_a_rectified_pair_it_is_the_difference_of_the_rows() {
    use crate::camera::{Lens, LensModel};
    use crate::tracks::calib::geometry::Pose;
    let lens = Lens::centred(LensModel::Pinhole, crate::model::Size::new(640, 480), 500.0);
    let view = |shift: DVec2| {
        let places = [DVec2::ONE, DVec2::NEG_X, DVec2::Y];
        places.map(|place| Corner { place, pixel: place * 200.0 + 240.0 + shift }).to_vec()
    };
    let moments = [vec![(0, view(DVec2::ZERO)), (1, view(DVec2::new(-30.0, 0.25)))]];
    let mounts = vec![Pose::IDENTITY, Pose { translation: DVec3::NEG_X, ..Pose::IDENTITY }];
    let state = State { lenses: vec![lens; 2], mounts, warp: None, poses: Vec::new() };
    assert!((held_out(&moments, |_| state.clone()).unwrap() - 0.25).abs() < 1e-4);
}
