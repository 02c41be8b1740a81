use super::*;
use crate::tracks::calib::geometry::{Corner, Pose, deviations};
use crate::tracks::calib::item::Board;
use glam::{DQuat, DVec2, DVec3};
use rand::RngExt;
use rand_distr::StandardNormal;

const SIZE: Size = Size { width: 800, height: 600 };

/// Twelve views of a 9×6 board, up to `spread` radians off the axis.
fn photograph(truth: &Calibration, spread: f64, noise: f64, seed: u64) -> Vec<Vec<Corner>> {
    let (board, mut random): (Board, _) =
        ("chess:9x6".parse().unwrap(), crate::render::seeded(seed, "corners"));
    let view = |index: i32| {
        let around = |turns: f64| DVec2::from_angle(turns * f64::from(index)).extend(0.0);
        let aim = DQuat::from_axis_angle(around(2.4), spread * f64::from(index % 3) / 2.0);
        let pose = Pose {
            rotation: aim * DQuat::from_axis_angle(around(1.1), 0.5),
            translation: aim * DVec3::Z * 3.0,
        };
        let corner = |index| {
            let place = Corner::of(&board, index, DVec2::ZERO).place;
            let error =
                DVec2::new(random.sample(StandardNormal), random.sample(StandardNormal)) * noise;
            Corner {
                place,
                pixel: Calibration::pixel(&truth.lens, pose.apply(truth.point(place))) + error,
            }
        };
        (0..board.count()).map(corner).collect()
    };
    (0..12).map(view).collect()
}

fn solve(solver: Solver, views: &[Vec<Corner>], model: LensModel) -> Calibration {
    solver.solve(&Vec::from_iter(views.iter().map(Vec::as_slice)), SIZE, model).unwrap()
}

fn barrel() -> Lens {
    Lens::new(
        LensModel::OpenCv5,
        [510.0, 500.0, 420.0, 280.0],
        &[-0.25, 0.08, 0.002, -0.001, -0.01],
    )
    .unwrap()
}

#[track_caller]
fn assert_close(found: &Lens, truth: &Lens, tolerance: f64) {
    let misses = found.parameters().iter().zip(truth.parameters()).map(|(a, b)| (a - b).abs());
    assert!(misses.fold(0.0, f64::max) < tolerance, "{found:?}");
}

#[test]
fn exact_corners_give_back_lens_and_warp() {
    let fisheye =
        Lens::new(LensModel::Fisheye, [170.0, 171.0, 390.0, 310.0], &[0.02, -0.01, 0.002, 0.0])
            .unwrap();
    let tele = Lens::new(LensModel::Pinhole, [2000.0, 2000.0, 400.0, 300.0], &[]).unwrap();
    for (lens, spread) in [(barrel(), 0.35), (fisheye, 1.5), (tele, 0.05)] {
        let warp = [0.01, -0.004, 0.006, 0.001];
        let found = solve(
            Solver::Robust,
            &photograph(&Calibration { lens: lens.clone(), warp: Some(warp) }, spread, 0.0, 1),
            lens.model,
        );
        // The ridge moves a trace of the stretch into the focal lengths.
        assert_close(&found.lens, &lens, 1e-3);
        assert!(
            found.warp.unwrap().iter().zip(warp).all(|(found, real)| (found - real).abs() < 1e-6)
        );
    }
}

#[test]
fn stray_corners_do_not_move_the_robust_lens() {
    let mut views = photograph(&Calibration::flat(barrel()), 0.35, 0.01, 1);
    views.iter_mut().flatten().step_by(19).for_each(|corner| corner.pixel += 15.0);
    views[4].rotate_left(7);
    assert_close(&solve(Solver::Robust, &views, LensModel::OpenCv5).lens, &barrel(), 0.2);
}

#[test]
fn deviations_are_the_scatter_of_repeated_calibrations() {
    const TRIALS: u64 = 100;
    let trial = |seed| {
        let views = photograph(&Calibration::flat(barrel()), 0.35, 0.3, seed);
        let (found, views) = (
            solve(Solver::Robust, &views, LensModel::OpenCv5),
            Vec::from_iter(views.iter().map(Vec::as_slice)),
        );
        let claimed = deviations(&found, &views, &found.poses(&views)).unwrap();
        [0, 2, 4].map(|index| {
            ((found.lens.parameters()[index] - barrel().parameters()[index]) / claimed[index])
                .powi(2)
        })
    };
    let scatter =
        ((0..TRIALS).map(|seed| DVec3::from(trial(seed))).sum::<DVec3>() / TRIALS as f64).powf(0.5);
    assert!(scatter.abs_diff_eq(DVec3::ONE, 0.25), "{scatter}");
}

#[cfg(feature = "opencv")]
#[test]
fn both_solvers_agree_on_exact_corners() {
    let views = photograph(&Calibration::flat(barrel()), 0.35, 0.0, 1);
    for solver in Solver::ALL {
        assert_close(&solve(solver, &views, LensModel::OpenCv5).lens, &barrel(), 1e-3);
    }
}
