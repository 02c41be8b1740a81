//! The errors of a trajectory, as evo, TUM's scripts and KITTI's development kit define them.

use super::pairs::without_repeats;
use super::{Fit, Pairs};
use crate::metrics::median;
use crate::model::pose::{Pose, Trajectory, nearest};
use crate::model::{Metric, Region, Score};
use crate::tracks::odometry::metrics::*;
use glam::{DAffine3, DMat3, DVec3};

/// In degrees. Unlike acos, it holds for small angles of matrices that are not quite orthonormal.
pub fn angle(pose: &Pose) -> f64 {
    let matrix = pose.rotation.matrix();
    let sine = (matrix - matrix.transpose()).norm() / 8f64.sqrt();
    sine.atan2((matrix.trace() - 1.0) / 2.0).to_degrees()
}

fn length(pose: &Pose) -> f64 {
    pose.translation.vector.norm()
}

fn distance(a: &Pose, b: &Pose) -> f64 {
    (a.translation.vector - b.translation.vector).norm()
}

#[derive(Default)]
struct Sheet(Vec<Score>);

impl Sheet {
    fn summarise(&mut self, metric: Metric, region: Region, mut errors: Vec<f64>) {
        if errors.is_empty() {
            return;
        }
        let count = errors.len();
        let mean_of = |term: &dyn Fn(f64) -> f64| {
            errors.iter().map(|&error| term(error)).sum::<f64>() / count as f64
        };
        let (mean, rms) = (mean_of(&|it| it), mean_of(&|it| it * it).sqrt());
        let deviation = mean_of(&|it| (it - mean).powi(2)).sqrt();
        let [least, largest] =
            [f64::min, f64::max].map(|pick| errors.iter().copied().fold(errors[0], pick));
        let values = [rms, mean, median(&mut errors), deviation, least, largest];
        for (statistic, value) in SUMMARY.into_iter().zip(values) {
            if metric.statistics.contains(&statistic) {
                self.0.push(metric.score(region, statistic, value, count as u64));
            }
        }
    }

    fn absolute(
        &mut self,
        region: Region,
        pairs: &Pairs,
        has_angle: bool,
        moved: &dyn Fn(&Pose) -> Pose,
    ) {
        let both = || pairs.estimate.iter().map(moved).zip(&pairs.truth);
        self.summarise(ATE, region, both().map(|(own, real)| distance(&own, real)).collect());
        if has_angle {
            let angles = both().map(|(own, real)| angle(&(real.inverse() * own)));
            self.summarise(ATE_ROT, region, angles.collect());
        }
    }

    fn relative(&mut self, region: Region, errors: &[Pose]) {
        self.summarise(RPE, region, errors.iter().map(length).collect());
        self.summarise(RPE_ROT, region, errors.iter().map(angle).collect());
    }
}

/// `pairs` are of these two trajectories.
pub fn score_path(estimate: &Trajectory, truth: &Trajectory, pairs: &Pairs) -> Vec<Score> {
    let (mut sheet, count) = (Sheet::default(), pairs.truth.len());
    let (fit, origin) = (Fit::new(pairs), pairs.origin());
    sheet.absolute(SE3, pairs, fit.fixes_rotation, &|pose| fit.apply(pose, 1.0));
    if let Some(scale) = fit.scale {
        sheet.absolute(SIM3, pairs, fit.fixes_rotation, &|pose| fit.apply(pose, scale));
    }
    sheet.absolute(ORIGIN, pairs, true, &|pose| origin * pose);
    sheet.absolute(RAW, pairs, true, &|pose| *pose);

    let step = |poses: &[Pose]| poses[0].inverse() * poses[1];
    let steps = pairs.estimate.windows(2).zip(pairs.truth.windows(2));
    sheet.relative(
        FRAME,
        &Vec::from_iter(steps.map(|(own, real)| step(real).inverse() * step(own))),
    );

    if let Some((estimate, truth)) = without_repeats(estimate).zip(without_repeats(truth)) {
        let pairs = Pairs::of_tum(&estimate, &truth);
        if !pairs.truth.is_empty() {
            let fit = Fit::new(&pairs);
            sheet.absolute(TUM, &pairs, false, &|pose| fit.apply(pose, 1.0));
        }
        sheet.relative(TUM, &errors_in_a_second(&estimate, &truth).unwrap_or_default());
    }

    let (shifts, turns) = segment_errors(pairs).into_iter().unzip();
    sheet.summarise(SEGMENT, Region::ALL, shifts);
    sheet.summarise(SEGMENT_ROT, Region::ALL, turns);

    let (last, real) = (origin * pairs.estimate[count - 1], &pairs.truth[count - 1]);
    let span = |times: &Vec<f64>| times[times.len() - 1] - times[0];
    let spans = pairs.times.as_ref().map(span).zip(truth.times.as_ref().map(span));
    let coverage = spans.filter(|it| it.1 > 0.0).map_or(100.0, |(own, all)| 100.0 * own / all);
    let mut scores = sheet.0;
    scores.push(DRIFT.score(Region::ALL, END, distance(&last, real), 1));
    scores.push(DRIFT_ROT.score(Region::ALL, END, angle(&(real.inverse() * last)), 1));
    for (statistic, value) in
        [(PAIRS, Some(count as f64)), (SCALE, fit.scale), (COVERAGE, Some(coverage))]
    {
        scores.extend(value.map(|value| POSES.score(Region::ALL, statistic, value, count as u64)));
    }
    scores
}

/// Those of TUM's `evaluate_rpe.py --fixed_delta`, without its random choice of 10,000.
fn errors_in_a_second(estimate: &Trajectory, truth: &Trajectory) -> Option<Vec<Pose>> {
    let (own, real) = (estimate.times.as_ref()?, truth.times.as_ref().filter(|it| it.len() > 1)?);
    let farthest = 2.0 * median(&mut Vec::from_iter(real.windows(2).map(|it| it[1] - it[0])));
    let true_pose = |time: f64| {
        let index = nearest(real, time);
        ((real[index] - time).abs() <= farthest).then(|| truth.poses[index])
    };
    let error = |start: usize| {
        let end = Some(nearest(own, own[start] + 1.0)).filter(|end| end + 1 < own.len())?;
        let back = true_pose(own[end])?.inverse() * true_pose(own[start])?;
        Some(estimate.poses[start].inverse() * estimate.poses[end] * back)
    };
    Some((0..own.len()).filter_map(error).collect())
}

/// In percent, and in degrees in 100 m.
fn segment_errors(pairs: &Pairs) -> Vec<(f64, f64)> {
    let steps = pairs.truth.windows(2).map(|poses| distance(&poses[0], &poses[1]));
    let mut travelled = vec![0.0];
    steps.for_each(|step| travelled.push(travelled[travelled.len() - 1] + step));
    // KITTI inverts the whole matrix, which differs from transposing one that is rounded.
    let general = |pose: &Pose| DAffine3 {
        matrix3: DMat3::from_cols_slice(pose.rotation.matrix().as_slice()),
        translation: DVec3::from_slice(pose.translation.vector.as_slice()),
    };
    let mut errors = Vec::new();
    for start in (0..travelled.len()).step_by(10) {
        for hundreds in (1..=8).map(f64::from) {
            let end = travelled.partition_point(|&it| it <= travelled[start] + 100.0 * hundreds);
            if end < travelled.len() {
                let motion =
                    |poses: &[Pose]| general(&poses[start]).inverse() * general(&poses[end]);
                let error = motion(&pairs.estimate).inverse() * motion(&pairs.truth);
                let trace =
                    error.matrix3.x_axis.x + error.matrix3.y_axis.y + error.matrix3.z_axis.z;
                let degrees = ((trace - 1.0) / 2.0).clamp(-1.0, 1.0).acos().to_degrees();
                errors.push((error.translation.length() / hundreds, degrees / hundreds));
            }
        }
    }
    errors
}
