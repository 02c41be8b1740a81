//! The judge's rules, and its uncertainty against simulation.

use super::choice;
use super::geometry::{Calibration, Corner, Pose, Setup, View, found};
use super::methods::{Model, Solver};
use super::metrics::*;
use super::scores::reprojection::Reprojection;
use super::scores::{Judge, Review, Training, stored_lens, truth};
use super::simulation::*;
use crate::camera::{Lens, LensModel, LensModel::*};
use crate::model::{Evaluation, Measure, NoProgress, Statistic};
use anyhow::ensure;
use glam::{DQuat, DVec3};
use std::path::PathBuf;

fn with_judge<T>(views: &[Vec<Corner>], work: impl FnOnce(Judge) -> T) -> T {
    let pictures = Vec::from_iter((0..views.len()).map(|it| PathBuf::from(format!("{it}.png"))));
    work(Judge { size: SIZE, pictures: &pictures, common: views, own: views, truth: None })
}

fn judged(views: &[Vec<Corner>], calibration: &Calibration, training: Training) -> Evaluation {
    with_judge(views, |judge| judge.judge(calibration, training).unwrap())
}

fn error(evaluation: &Evaluation, statistic: Statistic) -> Option<f64> {
    REPROJECTION.find(EVERY_VIEW, statistic, &evaluation.scores)
}

fn robust(views: &[&View], model: LensModel) -> Calibration {
    Solver::Robust.solve(views, SIZE, Model::Named(model)).unwrap()
}

fn review(calibration: &Calibration, views: &[Vec<Corner>]) -> Review {
    Review::of(calibration, SIZE, &Reprojection::of(&calibration.lens, views))
}

#[test]
fn a_bent_board_is_allowed_for_whoever_found_the_lens() {
    let views = photograph(Setup { lens: &barrel(), warp: Some(BENT) }, &poses(0.35), 0.0, 1);
    let plain = judged(&views, &Calibration::plain(barrel()), Training::Elsewhere);
    assert!(error(&plain, FIT).unwrap() < 0.01 && error(&plain, HELD_OUT).unwrap() < 0.01);
    assert!(FLAT_REPROJECTION.find(EVERY_VIEW, FIT, &plain.scores).unwrap() > 0.1);
    let with_warp = Calibration { warp: Some(BENT), ..Calibration::plain(barrel()) };
    assert_eq!(error(&judged(&views, &with_warp, Training::Unknown), FIT), error(&plain, FIT));
}

#[test]
fn all_detectors_are_scored_on_the_same_corners_and_folds() {
    let common = photograph(Setup::flat(&barrel()), &poses(0.35), 0.3, 1);
    let mut own = photograph(Setup::flat(&barrel()), &poses(0.35), 0.1, 2);
    own[1].clear();
    let lens = Calibration::plain(barrel());
    let (folds, other) = with_judge(&common, |judge| {
        let judge = Judge { own: &own, ..judge };
        (judge.folds(), judge.judge(&lens, Training::Elsewhere).unwrap())
    });
    assert_eq!(folds, Vec::from_iter((0..12).map(|view| Some(view % 5))));
    assert_eq!(
        error(&other, HELD_OUT),
        error(&judged(&common, &lens, Training::Elsewhere), HELD_OUT)
    );
    assert!(REPROJECTION.find(OWN_VIEWS, HELD_OUT, &other.scores).unwrap() < 0.15);
}

#[test]
fn a_failing_fold_costs_only_the_held_out_error() {
    let views = photograph(Setup::flat(&barrel()), &poses(0.35), 0.1, 1);
    let refit = |kept: &[&View], left_out: &[usize]| {
        assert_eq!(kept.len() + left_out.len(), 12);
        ensure!(left_out != [2, 7], "it broke");
        Ok(barrel())
    };
    let evaluation = judged(&views, &Calibration::plain(barrel()), Training::Repeatable(&refit));
    assert!(error(&evaluation, FIT).is_some() && error(&evaluation, HELD_OUT).is_none());
    assert!(evaluation.warnings[0].contains("without fold 3 of 5: it broke"));
}

#[test]
fn every_lens_comes_back_from_its_result() {
    let views = photograph(Setup::flat(&barrel()), &poses(0.35)[..3], 0.1, 1);
    let knots = crate::camera::Knots::new(3, 5, 4, 90).unwrap();
    for model in LensModel::ALL.into_iter().chain([Splined(knots)]) {
        let lens = barrel().as_model(model);
        let result = judged(&views, &Calibration::plain(lens.clone()), Training::Unknown);
        let scores = Vec::from_iter(
            result
                .scores
                .iter()
                .map(|it| (Measure::new(it.metric, it.region, it.statistic), it.value, it.count)),
        );
        assert_eq!(stored_lens(&scores, result.output.as_ref()).unwrap(), lens);
        assert_eq!(stored_lens(&scores, None).is_err(), model == Splined(knots));
    }
}

#[test]
fn deviations_are_the_scatter_of_repeated_calibrations() {
    const TRIALS: u64 = 100;
    let trial = |seed| {
        let views =
            photograph(Setup { lens: &barrel(), warp: Some(BENT) }, &poses(0.35), 0.3, seed);
        let found = robust(&found(&views), OpenCv5);
        let claimed = review(&found, &views).uncertainty.unwrap().deviations();
        let miss = |index: usize| found.lens.parameters()[index] - barrel().parameters()[index];
        DVec3::from([0, 2, 4].map(|index| (miss(index) / claimed[index]).powi(2)))
    };
    let scatter = ((0..TRIALS).map(trial).sum::<DVec3>() / TRIALS as f64).powf(0.5);
    assert!(scatter.abs_diff_eq(DVec3::ONE, 0.25), "{scatter}");
}

/// The share of rays whose true error is within the bound, over seeded sets. `wobble` is the
/// standard deviation of a smooth error that each view has of its own, in pixels.
fn share_within_bound(truth: Setup, spread: f64, model: Model, wobble: f64, trials: u64) -> f64 {
    let poses = poses(spread);
    let trial = |seed| {
        let (mut views, mut noise) = (photograph(truth, &poses, 0.2, seed), noise(1000 + seed));
        for view in &mut views {
            let [a, b, c] = [(); 3].map(|()| noise() * wobble);
            for Corner { place, pixel } in view {
                *pixel += a * place.x * place.x + b * place.x * place.y + c * place.x.powi(3);
            }
        }
        let calibration = Solver::Robust.solve(&found(&views), SIZE, model).unwrap();
        let uncertainty = review(&calibration, &views).uncertainty.unwrap();
        let rays = poses.iter().zip(&views).flat_map(|(pose, view)| {
            view.iter().map(|corner| pose.apply(corner.place.extend(0.0)))
        });
        let samples = Vec::from_iter(rays.map(|ray| (ray, truth.lens.image(ray).unwrap())));
        let misses = truth::distances(&calibration.lens, &samples).into_iter().zip(&samples);
        let within = misses.filter(|(miss, (ray, _))| *miss < uncertainty.bound(*ray).unwrap());
        within.count() as f64 / samples.len() as f64
    };
    let share = (0..trials).map(trial).sum::<f64>() / trials as f64;
    println!("{}, wobble {wobble}: {:.1}% within the bound", model.name(), 100.0 * share);
    share
}

/// The rays of one set err together, so the share over 100 sets has a standard error of about 1.5%.
#[test]
fn the_true_error_is_within_the_95_percent_bound_about_that_often() {
    let wide = lens(Eucm, [190.0, 191.0, 405.0, 290.0], &[0.63, 1.04]);
    for (lens, warp, spread) in [(barrel(), Some(BENT), 0.35), (wide, None, 1.3)] {
        let truth = Setup { lens: &lens, warp };
        let share = share_within_bound(truth, spread, Model::Named(lens.model), 0.0, 100);
        assert!((0.92..0.99).contains(&share), "{share}");
    }
}

/// Both are further from the theory: twelve views give only a rough idea of how they differ, and a
/// spline's bound allows for ripples that this lens does not have.
#[test]
fn the_bound_holds_for_a_spline_and_for_errors_that_a_view_shares() {
    let lens = barrel();
    let truth = Setup { lens: &lens, warp: Some(BENT) };
    for wobble in [0.3, 0.7] {
        assert!(share_within_bound(truth, 0.35, Model::Named(OpenCv5), wobble, 60) > 0.9);
    }
    let wide =
        Setup { lens: &self::lens(Eucm, [240.0, 239.0, 390.0, 310.0], &[0.57, 1.1]), warp: None };
    assert!(share_within_bound(wide, 1.0, Model::Named(Eucm), 1.5, 60) > 0.9);
    assert!(share_within_bound(truth, 0.35, Model::Splined, 0.0, 12) > 0.85);
}

#[test]
fn the_advice_leads_to_the_side_that_no_board_reached() {
    for (turn, side) in [(0.3, "right of"), (-0.3, "left of")] {
        let away = Pose { rotation: DQuat::from_rotation_y(-turn), ..Pose::IDENTITY };
        let poses = Vec::from_iter(poses(0.15).into_iter().map(|pose| away.after(pose)));
        let views = photograph(Setup::flat(&barrel()), &poses, 0.2, 1);
        let advice = review(&robust(&found(&views), OpenCv5), &views).advice(&views[0]).unwrap();
        assert!(advice.contains(side), "{advice}");
    }
}

fn is_refused(views: &[Vec<Corner>], model: LensModel) -> bool {
    let calibration = robust(&found(views), model);
    let (errors, review) =
        (Reprojection::of(&calibration.lens, views), review(&calibration, views));
    let doubts = with_judge(views, |judge| review.lens_doubts(&errors, judge.pictures));
    doubts.into_iter().chain(review.view_doubts()).any(|doubt| doubt.is_fatal)
}

#[test]
fn swapped_sides_and_parallel_views_are_of_no_use() {
    let lens = lens(Pinhole, [900.0, 900.0, 400.0, 300.0], &[]);
    let far = |pose: Pose| Pose { translation: pose.translation * 2.0, ..pose };
    let tilted = Vec::from_iter(poses(0.15).into_iter().map(far));
    let good = photograph(Setup::flat(&lens), &tilted, 0.1, 1);
    let (mut swapped, other) = (good.clone(), "chess:6x9".parse().unwrap());
    for (index, corner) in swapped.iter_mut().flat_map(|view| view.iter_mut().enumerate()) {
        *corner = Corner::of(&other, index, corner.pixel);
    }
    let parallel = |rotation| {
        let poses = Vec::from_iter(tilted.iter().map(|&pose| Pose { rotation, ..pose }));
        photograph(Setup::flat(&lens), &poses, 0.1, 1)
    };
    for model in [Pinhole, OpenCv5, Fisheye, Eucm] {
        assert!(!is_refused(&good, model) && is_refused(&swapped, model), "{model:?}");
        for rotation in [DQuat::IDENTITY, DQuat::from_rotation_x(0.4)] {
            assert!(is_refused(&parallel(rotation), model), "{model:?}, {rotation}");
        }
    }
}

#[test]
fn the_simplest_model_that_fits_is_chosen_and_a_wrong_view_is_named() {
    let chosen = |lens: &Lens| {
        let views = photograph(Setup::flat(lens), &poses(0.35), 0.1, 1);
        let models = [Pinhole, OpenCv4, OpenCv8].map(Model::Named);
        let tried = with_judge(&views, |it| choice::candidates(&it, &models, &NoProgress).unwrap());
        choice::chosen(&[&tried], |_| true).unwrap()[0].model
    };
    assert_eq!(chosen(&barrel().as_model(Pinhole)), Model::Named(Pinhole));
    assert_eq!(chosen(&barrel().as_model(OpenCv4)), Model::Named(OpenCv4));
    let mut views = photograph(Setup::flat(&barrel()), &poses(0.35), 0.1, 1);
    views[7][..9].iter_mut().for_each(|corner| corner.place.y -= 0.25);
    assert_eq!(Vec::from_iter(choice::misfits(&views, SIZE).iter().map(|it| it.0)), [7]);
}
