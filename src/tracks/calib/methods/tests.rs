use super::rig::{Member, Rig};
use super::*;
use crate::camera::Lens;
use crate::camera::LensModel::*;
use crate::tracks::calib::geometry::{Corner, Pose, Setup, found};
use crate::tracks::calib::scores::{epipolar, truth};
use crate::tracks::calib::simulation::*;
use glam::{DQuat, DVec2, DVec3};

fn robust(views: &[Vec<Corner>], model: LensModel) -> Calibration {
    Solver::Robust.solve(&found(views), SIZE, Model::Named(model)).unwrap()
}

#[track_caller]
fn assert_close(found: &Lens, truth: &Lens, tolerance: f64) {
    let misses = found.parameters().iter().zip(truth.parameters()).map(|(a, b)| (a - b).abs());
    assert!(misses.fold(0.0, f64::max) < tolerance, "{found:?} is not {truth:?}");
}

#[test]
fn exact_corners_give_back_lens_and_warp() {
    for (lens, spread) in [
        (barrel(), 0.35),
        (lens(Fisheye, [170.0, 171.0, 390.0, 310.0], &[0.02, -0.01, 0.002, 0.0]), 1.5),
        (lens(Pinhole, [2000.0, 2000.0, 400.0, 300.0], &[]), 0.05),
        (lens(Omni, [480.0, 481.0, 390.0, 310.0], &[1.7]), 1.4),
        (lens(OmniRadtan, [300.0, 301.0, 390.0, 310.0], &[0.9, -0.1, 0.01, 0.002, -0.001]), 1.4),
        (lens(DoubleSphere, [157.0, 158.0, 405.0, 290.0], &[-0.18, 0.59]), 1.4),
        (lens(Eucm, [190.0, 191.0, 405.0, 290.0], &[0.63, 1.04]), 1.4),
        (lens(Fov, [180.0, 181.0, 405.0, 290.0], &[0.93]), 1.2),
    ] {
        let views = photograph(Setup { lens: &lens, warp: Some(BENT) }, &poses(spread), 0.0, 1);
        let found = robust(&views, lens.model);
        assert_close(&found.lens, &lens, 1e-4);
        assert!(found.warp.unwrap().iter().zip(BENT).all(|(own, real)| (own - real).abs() < 1e-6));
    }
}

/// Its boards are in a ring from 50° to 115° off an axis that is far from the picture's middle.
#[test]
fn a_mirror_camera_is_found_without_a_hint() {
    let ring = |index: i32| {
        let around = |turns: f64| DVec2::from_angle(turns * f64::from(index)).extend(0.0);
        let aim = DQuat::from_axis_angle(around(0.63), 1.3 + 0.15 * f64::from(index % 3));
        let rotation = aim * DQuat::from_axis_angle(around(1.1), 0.3);
        Pose { rotation, translation: aim * DVec3::Z * 2.5 }
    };
    for (centre, xi) in [([400.0, 300.0], 1.0), ([520.0, 240.0], 0.9), ([250.0, 380.0], 1.2)] {
        let truth = lens(Omni, [130.0, 130.0, centre[0], centre[1]], &[xi]);
        let mut views = photograph(Setup::flat(&truth), &Vec::from_iter((0..10).map(ring)), 0.0, 1);
        // A mirror shows the board as from behind.
        views.iter_mut().flatten().for_each(|corner| corner.place.x *= -1.0);
        assert_close(&robust(&views, Omni).lens, &truth, 1e-4);
    }
}

#[test]
fn parts_of_boards_give_the_lens() {
    let mut views = photograph(Setup::flat(&barrel()), &poses(0.35), 0.0, 1);
    for (view, turns) in views.iter_mut().zip(0..) {
        view.retain(|corner| corner.place.dot(DVec2::from_angle(f64::from(turns))) > 0.2);
    }
    assert_close(&robust(&views, OpenCv5).lens, &barrel(), 1e-4);
}

/// It would need a negative alpha.
#[test]
fn a_pincushion_lens_leaves_eucm_at_the_best_pinhole() {
    let truth = lens(OpenCv4, [700.0, 700.0, 410.0, 290.0], &[0.02, 0.0, 0.0, 0.0]);
    let views = photograph(Setup::flat(&truth), &poses(0.2), 0.3, 1);
    let [eucm, pinhole] = [Eucm, Pinhole].map(|model| robust(&views, model).lens);
    assert_close(&eucm, &pinhole, 0.5);
}

#[test]
fn stray_corners_do_not_move_the_robust_lens() {
    let mut views = photograph(Setup::flat(&barrel()), &poses(0.35), 0.01, 1);
    views.iter_mut().flatten().step_by(19).for_each(|corner| corner.pixel += 15.0);
    views[4].rotate_left(7);
    assert_close(&robust(&views, OpenCv5).lens, &barrel(), 0.2);
}

/// The root mean square error of `splined` and of the right plain model, for a lens with ripples
/// of this height.
fn errors_with_ripples(height: f64, seed: u64) -> DVec2 {
    let (truth, poses) = (barrel(), poses(0.35));
    let moved = |pixel: DVec2| pixel + height * (pixel / 90.0).map(f64::sin).perp();
    let mut views = photograph(Setup::flat(&truth), &poses, 0.05, seed);
    views.iter_mut().flatten().for_each(|corner| corner.pixel = moved(corner.pixel));
    let points = poses
        .iter()
        .zip(&views)
        .flat_map(|(pose, view)| view.iter().map(|corner| pose.apply(corner.place.extend(0.0))));
    let samples = Vec::from_iter(points.map(|it| (it, moved(truth.image(it).unwrap()))));
    DVec2::from([Model::Splined, Model::Named(OpenCv5)].map(|model| {
        let lens = Solver::Robust.solve(&found(&views), SIZE, model).unwrap().lens;
        let squares = truth::distances(&lens, &samples).into_iter().map(|miss| miss * miss);
        (squares.sum::<f64>() / samples.len() as f64).sqrt()
    }))
}

/// The error of a single set is mostly that of its focal length, so several are averaged.
#[test]
fn a_spline_follows_ripples_and_stays_stiff_without_them() {
    let smooth: DVec2 = (0..8).map(|seed| errors_with_ripples(0.0, seed)).sum();
    let rippled = errors_with_ripples(1.0, 1);
    assert!(smooth.x < 1.5 * smooth.y && rippled.x < 0.25 * rippled.y, "{smooth} {rippled}");
}

#[cfg(feature = "opencv")]
#[test]
fn both_solvers_agree_on_exact_corners() {
    let views = photograph(Setup::flat(&barrel()), &poses(0.35), 0.0, 1);
    for solver in Solver::ALL {
        let found = solver.solve(&found(&views), SIZE, Model::Named(OpenCv5)).unwrap();
        assert_close(&found.lens, &barrel(), 1e-3);
    }
}

fn mount(camera: usize) -> Pose {
    let rotation = DQuat::from_scaled_axis(DVec3::new(0.02, 0.1, -0.03) * camera as f64);
    Pose { rotation, translation: DVec3::new(-0.4, 0.02, 0.01) * camera as f64 }
}

fn rig_views(camera: usize, error: f64) -> Vec<Vec<Corner>> {
    let poses = Vec::from_iter(poses(0.3).into_iter().map(|pose| mount(camera).after(pose)));
    photograph(Setup::flat(&barrel()), &poses, error, camera as u64)
}

fn rig_of(cameras: &[Vec<Vec<Corner>>]) -> Result<Rig> {
    let keys = Vec::from_iter((0..12).map(|key| key.to_string()));
    let calibrations = Vec::from_iter(cameras.iter().map(|views| robust(views, OpenCv5)));
    let members = cameras.iter().zip(&calibrations).map(|(views, calibration)| {
        let views = keys.iter().zip(views).filter(|(_, view)| !view.is_empty());
        let views = views.map(|(key, view)| (Some(key.as_str()), view.as_slice())).collect();
        Member { name: "one", calibration, views }
    });
    Rig::fit(&Vec::from_iter(members))
}

/// The second camera shares views only with the third, which numbers some boards from the other end.
#[test]
fn a_chain_of_cameras_gives_back_its_mounts() {
    let mut cameras = [0, 1, 2].map(|camera| rig_views(camera, 0.0));
    cameras[0][6..].iter_mut().for_each(Vec::clear);
    cameras[1][..6].iter_mut().for_each(Vec::clear);
    cameras[2].iter_mut().step_by(3).flatten().for_each(|corner| corner.place *= -1.0);
    let rig = rig_of(&cameras).unwrap();
    assert_eq!(rig.simultaneous().count(), 12);
    for (camera, found) in rig.state.mounts.iter().enumerate() {
        let miss = found.after(mount(camera).inverse());
        assert!(miss.translation.length().max(miss.rotation.xyz().length()) < 1e-6, "{miss:?}");
    }
}

/// Across the epipolar line, the errors of two corners add up to √2 times that of a coordinate.
#[test]
fn the_epipolar_error_is_the_noise_and_a_late_picture_is_set_apart() {
    let mut cameras = [0, 1].map(|camera| rig_views(camera, 0.2));
    let late = Pose { translation: DVec3::new(0.0, 0.04, 0.0), ..Pose::IDENTITY };
    let late = mount(1).after(late).after(poses(0.3)[5]);
    cameras[1][5] = photograph(Setup::flat(&barrel()), &[late], 0.2, 9).remove(0);
    let rig = rig_of(&cameras).unwrap();
    assert_eq!(rig.simultaneous().count(), 11);
    let error = epipolar::held_out(&rig.moments, |left_out| rig.without(left_out)).unwrap();
    assert!((error / (0.2 * 2f64.sqrt()) - 1.0).abs() < 0.1, "{error}");
}

#[test]
fn views_of_other_moments_make_no_rig() {
    let mut cameras = [0, 1].map(|camera| rig_views(camera, 0.2));
    cameras[1].rotate_left(1);
    assert!(rig_of(&cameras).err().unwrap().to_string().contains("not simultaneous"));
}
